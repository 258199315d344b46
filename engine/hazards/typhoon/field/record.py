"""The model beside what three hurricanes did in Texas.

The synthetic grid has the real one's load and extent, but not its lines, and nothing under
115 kV. So only orders of magnitude compare.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.consequence.restoration.restorer import Restoration
from engine.formats.bundled import bundled_network
from engine.formats.tracks.reader import bundled_tracks
from engine.formats.tracks.track import choose, hours_at
from engine.hazards.fragility.wind import FALLEN_STRUCTURES, TRIP
from engine.hazards.typhoon import storms
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field import fit
from engine.hazards.typhoon.field.damage import FieldDamage
from engine.hazards.typhoon.field.settings import PastStorm
from engine.hazards.typhoon.settings import StormSettings
from engine.hazards.typhoon.winds import wind_of
from engine.scenario import Scenario
from engine.settings import Changes

_RESTORATIONS = 10


class Observed(NamedTuple):
    storm: str
    landfall: tuple[int, int, int, int]  # year, month, day and hour, UTC
    circuits: float  # from 100 kV
    structures: float
    restoration: str
    source: str


OBSERVED = (
    Observed(
        "HARVEY", (2017, 8, 26, 3), 97, 766, "Over half back in 5 days",
        "Circuits: ERCOT, some by flood. Structures: AEP Texas, with 69 kV",
    ),
    Observed(
        "IKE", (2008, 9, 13, 7), 99, 60, "96 % of lines in service in 4 days, all in 7",
        "CenterPoint. It reported damage to 30 % of its system, which is assumed to be 99 circuits",
    ),
    Observed(
        "BERYL", (2024, 7, 8, 9), 18, 16, "",
        "CenterPoint. The circuits are assumed: 18 is the geometric mean of reports of 10 and 31",
    ),
)  # fmt: skip
# Latitude, longitude and Ike's greatest 10-minute wind at 10 m on land, in m/s: NOAA's H*Wind
# (Powell and others 1998), its 1-minute winds × 0.88.
IKE_ON_LAND = np.array([
    (29.52, -96.22, 15.4), (32.54, -95.44, 16.3), (32.24, -95.81, 17.6), (28.80, -96.05, 18.6),
    (29.85, -95.98, 19.5), (31.93, -94.70, 21.3), (31.94, -94.99, 23.2), (29.48, -95.68, 25.2),
    (29.73, -95.64, 26.7), (29.86, -95.58, 28.1), (30.09, -95.59, 29.3), (29.40, -95.00, 30.4),
    (29.75, -95.00, 30.8), (29.23, -95.31, 31.1), (30.38, -95.38, 31.3), (29.80, -95.42, 31.6),
    (30.31, -95.44, 31.9), (29.86, -95.38, 32.4), (30.19, -95.42, 33.0), (29.51, -94.52, 35.2),
])  # fmt: skip
CAVEATS = (
    "The grid is the synthetic Texas, which has none of the real lines and no 69 kV. Only orders of "
    "magnitude compare.",
    "The rate of trips is fitted to these three counts of circuits. “Left out” gives each storm's "
    "count from a fit to the other two. The wind, the structures and the repair are not fitted.",
    "Flooding is not modelled, and took out circuits in Harvey and four substations in Ike.",
    "Customers lose supply mostly through distribution, which is not modelled.",
)


def on_texas(settings: StormSettings) -> tuple[Scenario, StormSettings]:
    """These settings less whatever is of another grid: its voltages, its lines and its crews."""
    scenario = Scenario(network=bundled_network("texas2000"))
    own = ("structure_by_kv", "structure_by_line", "tower_design_by_kv", "span_design_by_kv")
    changes: Changes = {name: {} for name in own}
    changes |= {"crews": None, "aid_crews": None}
    return scenario, settings.model_copy(update=changes).for_model(scenario)


def observed_storms() -> list[PastStorm]:
    """With their circuits alone, which is what the rate of trips is fitted to."""
    tracks = bundled_tracks()
    return [PastStorm(track=choose(tracks, one.storm), circuits=one.circuits) for one in OBSERVED]


def damage_table(settings: StormSettings) -> pd.DataFrame:
    """A row per storm: what was observed, and what these settings give."""
    scenario, settings = on_texas(settings)
    exposure, past, rows = Exposure.of(scenario, settings), observed_storms(), []
    left_out = [np.nan] * len(past)
    is_fitted = settings.storm_model.can_be_fitted
    if is_fitted:
        # Without the prior, which is centred on the fit to all three.
        left_out = fit.fitted(scenario, settings, past, np.inf).table["left_out_circuits"].tolist()
    for seen, one, left_out_circuits in zip(OBSERVED, past, left_out, strict=True):
        storm = storms.recorded_near(
            one.track, scenario.grid.buses, settings.reach_km, settings.step_minutes
        )
        wind = wind_of(storm, settings)
        circuits, structures = exposure.counts(exposure.rates_by_step(wind).sum(axis=2))
        back = _days_back(FieldDamage(exposure, wind, settings), seen) if is_fitted else ""
        rows.append({
            "storm": one.track.title, "observed_circuits": seen.circuits, "model_circuits": circuits,
            "left_out_circuits": left_out_circuits, "observed_structures": seen.structures,
            "model_structures": structures, "observed_restoration": seen.restoration,
            "model_restoration": back, "source": seen.source,
        })  # fmt: skip
    return pd.DataFrame(rows)


def _days_back(damage: FieldDamage, seen: Observed) -> str:
    """In words, the days from landfall until half of the circuits that went out are back, and
    until all are. Each is the median of a few events."""
    restoration, days = Restoration(damage.exposure.scenario, damage.settings), []
    landfall = hours_at(*seen.landfall) - (damage.storm.start_hours or 0)
    for number in range(_RESTORATIONS):
        repairs = restoration.repairs(damage.event(number), in_order_of_failure=True)
        if ends := [one.end for one in repairs if one.damage.kind in (TRIP, FALLEN_STRUCTURES)]:
            days.append((np.quantile(ends, [0.5, 1]) - landfall) / 24)
    if not days:
        return ""
    half, whole = np.median(days, axis=0)
    return f"Half back in {half:.1f} days, all in {whole:.1f}"


def wind_table(settings: StormSettings) -> pd.DataFrame:
    """Ike's strongest wind at twenty places on land."""
    storm = storms.recorded(choose(bundled_tracks(), "IKE"), settings.step_minutes)
    latitude, longitude, observed_ms = IKE_ON_LAND.T
    return pd.DataFrame({
        "latitude": latitude, "longitude": longitude, "observed_wind_ms": observed_ms,
        "peak_wind_ms": wind_of(storm, on_texas(settings)[1]).at_places(latitude, longitude),
    })  # fmt: skip


def wind_errors(table: pd.DataFrame) -> tuple[float, float]:
    """The bias and the root mean square error, in m/s."""
    errors_ms = table["peak_wind_ms"] - table["observed_wind_ms"]
    return float(errors_ms.mean()), float(np.sqrt((errors_ms**2).mean()))


def in_words(settings: StormSettings) -> list[str]:
    """The model with these settings beside the three storms, and what limits the comparison."""
    scenario, settings = on_texas(settings)
    exposure, found = Exposure.of(scenario, settings), []
    for seen, one in zip(OBSERVED, observed_storms(), strict=True):
        storm = storms.recorded_near(
            one.track, scenario.grid.buses, settings.reach_km, settings.step_minutes
        )
        circuits, structures = exposure.counts(exposure.parts.total_rates(wind_of(storm, settings)))
        found.append(
            f"{one.track.title} took out {seen.circuits} circuits and {seen.structures} structures. "
            f"The model gives {circuits:.0f} and {structures:.0f}."
        )
    return [
        " ".join(found),
        f"The rate of trips is fitted to those counts of circuits. {CAVEATS[0]}",
    ]
