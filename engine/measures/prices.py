"""What equipment costs, in millions of US dollars of about 2024.

Lines and substations are from MISO's Transmission Cost Estimation Guide for MTEP24, at second
hand. Between its voltages the cost is interpolated; beyond them it is that of the nearest.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, sums
from engine.grid.geography import KM_PER_MILE
from engine.grid.network import Network

_KV = (69, 115, 138, 161, 230, 345, 500, 765)
_LINE_PER_MILE = (1.8, 2.0, 2.05, 2.1, 2.25, 3.6, 4.5, 5.6)
_RECONDUCTOR_PER_MILE = (0.33, 0.39, 0.39, 0.39, 0.39, 0.62, 0.83, 1.14)
_POSITION = (1.7, 2.0, 2.3, 2.6, 3.0, 4.9, 7.3, 21.9)
PLANT_PER_MW = 1.0  # assumed
CURRENCY, YEAR = "USD", 2024
QUOTED_KV, QUOTED_HOURS = 230, 3  # what a unit cost is for, where it is scaled
MISO = "MISO's cost guide for MTEP24"
ASSUMED = "Assumed"
REFERENCES = (
    "MISO. Transmission Cost Estimation Guide for MTEP24. 2024",
    "NREL. Annual Technology Baseline: utility-scale battery storage. 2024",
    "LBNL. Interruption Cost Estimate (ICE) Calculator, version 2. 2026",
    "Public Utility Commission of Texas. Value of lost load for the ERCOT region. 2024",
)


def line_per_km(kv: ArrayLike) -> Floats:
    """The cost of one km of a new overhead circuit at this voltage."""
    return np.asarray(np.interp(np.asarray(kv), _KV, _LINE_PER_MILE) / KM_PER_MILE)


def reconductoring_per_km(kv: ArrayLike) -> Floats:
    return np.asarray(np.interp(np.asarray(kv), _KV, _RECONDUCTOR_PER_MILE) / KM_PER_MILE)


def rebuilding_per_km(kv: ArrayLike) -> Floats:
    """The cost of rebuilding one km of line on stronger structures.

    It is 1.5 to 1.9 million a mile up to 230 kV. Above that it rises with the voltage as the cost
    of a new line does.
    """
    per_mile = np.interp(np.asarray(kv), (69, 230), (1.5, 1.9))
    return np.asarray(per_mile / KM_PER_MILE * np.maximum(line_per_km(kv) / line_per_km(230), 1))


def battery_per_mw(hours: float) -> float:
    """The cost of one MW of a battery that lasts this long.

    It lies on the straight line through NREL's 907 USD a kW for 2 hours and 1,501 for 4 hours (ATB
    2024, for 2026).
    """
    return 0.907 + (hours - 2) * (1.501 - 0.907) / 2


def position(kv: ArrayLike) -> Floats:
    """One position in a substation: the breakers and bus work for a line, transformer or feeder."""
    return np.asarray(np.interp(np.asarray(kv), _KV, _POSITION))


@lru_cache(maxsize=8)
def bus_values(network: Network) -> Floats:
    """Per bus, what its part of the substation costs: a position for each branch, and one for load.

    A junction has none.
    """
    count, in_use = len(network.buses), ~network.branches.switch
    positions = sums(network.branches.from_bus, in_use, count) + sums(
        network.branches.to_bus, in_use, count
    )
    positions = (positions + (network.demand_mw > 0)) * ~network.buses.junction
    return np.asarray(positions * position(network.buses.kv))
