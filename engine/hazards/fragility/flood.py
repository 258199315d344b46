"""What standing water does to a substation, for floods and for a typhoon's surge."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, sums
from engine.grid.names import find_bus
from engine.hazards.fragility.structures import lognormal
from engine.measures.measure import Measure
from engine.measures.prices import PLANT_PER_MW, battery_per_mw, bus_values
from engine.measures.sites import Barrier
from engine.measures.sources import Storage
from engine.scenario import Scenario
from engine.settings import StudySettings, setting
from engine.solver.load_shed.substations import substations

FLOODED = "Flooded"  # the kind of damage
# Hazus's flood model, at second hand: the repair as a share of the cost, by depth.
_DEPTH_M = 0.3048 * np.arange(11)
_SUBSTATION_COST_SHARE = (0, 0.02, 0.04, 0.06, 0.07, 0.08, 0.09, 0.10, 0.12, 0.14, 0.15)
_PLANT_COST_SHARE = (0, 0.02, 0.05, 0.07, 0.10, 0.12, 0.15, 0.17, 0.20, 0.25, 0.30)


class FloodCurve(StudySettings):
    flood_median_m: float = setting(
        1.2,
        "Half go out at",
        "Hazus's threshold of 4 ft for substations, at second hand.",
        unit="m",
        place="flood",
        gt=0,
        le=100,
    )
    flood_spread: float = setting(
        0.3,
        "Spread β",
        "The standard deviation of the depth's logarithm (assumed).",
        place="flood",
        ge=0.01,
        le=3,
    )
    flood_repair_hours: float = setting(
        72,
        "Repair takes",
        "One crew's work, once the water has gone (assumed).",
        unit="h",
        place="flood",
        gt=0,
        le=10_000,
    )

    freeboard_m: float = setting(
        0.3,
        "Freeboard",
        "A barrier holds only water that stays this far under its top, for waves and error (assumed).",
        unit="m",
        place="flood",
        ge=0,
        le=10,
    )

    def flooding(self, depth_m: Floats) -> Floats:
        """The chance that a substation goes out."""
        return lognormal(depth_m, self.flood_median_m, self.flood_spread)


class Flooded(NamedTuple):
    """Per substation."""

    chance: Floats
    cost: Floats  # of its repair and that of its plants, in millions


def flooded(
    scenario: Scenario, depth_m: Floats, curve: FloodCurve, with_barriers: bool = True
) -> Flooded:
    """From the depth at each substation. A barrier keeps all water out until it is overtopped."""
    depth_m = np.where(depth_m > 0, depth_m, 0.0)
    if with_barriers:
        depth_m = np.where(depth_m > held_depths(scenario, curve), depth_m, 0.0)
    site = substations(scenario.grid).of_bus[scenario.grid.generators.bus]
    plant_values = sums(site, unit_values(scenario), len(depth_m))
    cost = substation_values(scenario) * np.interp(depth_m, _DEPTH_M, _SUBSTATION_COST_SHARE)
    cost += plant_values * np.interp(depth_m, _DEPTH_M, _PLANT_COST_SHARE)
    return Flooded(curve.flooding(depth_m), cost)


def held_depths(scenario: Scenario, curve: FloodCurve) -> Floats:
    """Per substation, the deepest water that its barrier keeps out. Under 0 where it has none."""
    return np.asarray(at_substations(scenario, Barrier) - curve.freeboard_m).round(9)


def barrier_heights(
    kind: type[Measure], depths_m: Iterable[float], curve: FloodCurve
) -> list[float]:
    """The next half metre that keeps each depth out. None for any other kind of measure."""
    needed_m = (round(depth + curve.freeboard_m, 9) for depth in depths_m if depth > 0)
    return sorted({math.ceil(2 * height) / 2 for height in needed_m}) if kind is Barrier else []


def substation_values(scenario: Scenario) -> Floats:
    """What each substation costs, with the positions that measures add, in millions."""
    return sums(substations(scenario.grid).of_bus, bus_values(scenario.grid))


def unit_values(scenario: Scenario) -> Floats:
    """What each unit in service costs, in millions. An added battery is priced by its hours."""
    units = scenario.system.grid.generators
    per_mw = np.full(len(units), PLANT_PER_MW)
    per_mw[units.kind == "storage"] = [
        battery_per_mw(one.hours) for one in scenario.measures if isinstance(one, Storage)
    ]
    return np.asarray(per_mw * units.capacity_mw.clip(min=0) * units.in_service)


def at_substations(scenario: Scenario, kind: type[Measure]) -> Floats:
    """Per substation, the largest amount of a measure of this kind; or −1 where there is none."""
    grid = scenario.grid
    amounts = np.full(len(grid.buses), -1.0)
    for measure in scenario.measures:
        if isinstance(measure, kind):
            row = find_bus(grid, measure.target)
            amounts[row] = max(amounts[row], measure.amount)
    return substations(grid).highest(amounts)
