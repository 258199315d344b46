"""The published tables for earthquakes, and for cold and heat."""

from typing import Literal, get_args

# FEMA, Hazus 5.1 Earthquake Model, from the NHERI SimCenter's library. Per class, the median peak
# ground acceleration in g and the spread β, for slight, moderate, extensive and complete damage.
HAZUS = "Hazus 5.1, through the NHERI SimCenter's library"
QuakeState = Literal["slight", "moderate", "extensive", "complete"]
DAMAGE_STATES: tuple[QuakeState, ...] = get_args(QuakeState)
QUAKE_CURVES: dict[str, tuple[float, ...]] = {
    "Low voltage, anchored": (0.15, 0.70, 0.29, 0.55, 0.45, 0.45, 0.90, 0.45),
    "Low voltage, unanchored": (0.13, 0.65, 0.26, 0.50, 0.34, 0.40, 0.74, 0.40),
    "Medium voltage, anchored": (0.15, 0.60, 0.25, 0.50, 0.35, 0.40, 0.70, 0.40),
    "Medium voltage, unanchored": (0.10, 0.60, 0.20, 0.50, 0.30, 0.40, 0.50, 0.40),
    "High voltage, anchored": (0.11, 0.50, 0.15, 0.45, 0.20, 0.35, 0.47, 0.40),
    "High voltage, unanchored": (0.09, 0.50, 0.13, 0.40, 0.17, 0.35, 0.38, 0.35),
    "Small plant, anchored": (0.10, 0.55, 0.21, 0.55, 0.48, 0.50, 0.78, 0.50),
    "Small plant, unanchored": (0.10, 0.50, 0.17, 0.50, 0.42, 0.50, 0.58, 0.55),
    "Large plant, anchored": (0.10, 0.60, 0.25, 0.60, 0.52, 0.55, 0.92, 0.55),
    "Large plant, unanchored": (0.10, 0.60, 0.22, 0.55, 0.49, 0.50, 0.79, 0.50),
}
# Hazus's: by state, a repair's cost as a share of a substation's, and of a plant's.
SUBSTATION_COST_SHARES, PLANT_COST_SHARES = (0.05, 0.11, 0.55, 1.0), (0.08, 0.35, 0.72, 1.0)

# Murphy, Sowell and Apt (2019), through NREL's ReEDS: the share of each type of unit that is on
# forced outage at these temperatures, in the north-eastern United States.
MURPHY = "Murphy, Sowell and Apt 2019, through NREL's ReEDS"
TEMPERATURES_C = (-15, -10, -5, 0, 5, 10, 15, 20, 25, 30, 35)
_TURBINE = (0.199, 0.099, 0.051, 0.031, 0.024, 0.021, 0.024, 0.027, 0.031, 0.039, 0.066)
OUTAGE_RATES: dict[str, tuple[float, ...]] = {
    "Combined cycle": (0.149, 0.081, 0.048, 0.033, 0.027, 0.025, 0.028, 0.035, 0.035, 0.041, 0.072),
    "Gas turbine": _TURBINE,
    "Diesel": (0.212, 0.170, 0.137, 0.116, 0.106, 0.102, 0.104, 0.136, 0.135, 0.143, 0.175),
    "Hydro": (0.070, 0.043, 0.031, 0.027, 0.026, 0.026, 0.027, 0.027, 0.024, 0.029, 0.082),
    "Nuclear": (0.019, 0.018, 0.017, 0.018, 0.018, 0.019, 0.021, 0.027, 0.037, 0.066, 0.124),
    "Steam": (0.133, 0.112, 0.099, 0.091, 0.086, 0.083, 0.084, 0.086, 0.094, 0.114, 0.140),
    "Wind": _TURBINE,  # assumed: they have no curve for it
}
