"""What standing water does to a substation, for floods and for a typhoon's surge."""

import math
from collections.abc import Iterable

import numpy as np

from engine.arrays import Floats, sums
from engine.grid.substations import substations
from engine.hazards.exposure.parts import Parts
from engine.hazards.exposure.values import protection_at_substations, substation_values, unit_values
from engine.hazards.fragility.states import DamageState, Fragility
from engine.hazards.fragility.structures import lognormal
from engine.measures.sites import Barrier
from engine.scenario import Scenario
from engine.settings import StudySettings, setting

# Hazus's flood model, at second hand: the repair as a share of the cost, by depth.
_DEPTH_M = 0.3048 * np.arange(11)
_SUBSTATION_COST_SHARE = (0, 0.02, 0.04, 0.06, 0.07, 0.08, 0.09, 0.10, 0.12, 0.14, 0.15)
_PLANT_COST_SHARE = (0, 0.02, 0.05, 0.07, 0.10, 0.12, 0.15, 0.17, 0.20, 0.25, 0.30)


class FloodCurve(StudySettings):
    flood_median_m: float = setting(
        1.2,
        "Half go out at",
        "The depth of water at which half of the substations go out. The usual value is Hazus's "
        "threshold of 4 ft, at second hand.",
        unit="m",
        place="flood",
        gt=0,
        le=100,
    )
    flood_spread: float = setting(
        0.3,
        "Spread β",
        "The standard deviation of the logarithm of the depth at which a substation goes out (assumed).",
        place="flood",
        ge=0.01,
        le=3,
    )
    flood_repair_hours: float = setting(
        72,
        "Repair takes",
        "How long one crew needs for the repair, once the water has gone (assumed).",
        unit="h",
        place="flood",
        gt=0,
        le=10_000,
    )

    freeboard_m: float = setting(
        0.3,
        "Freeboard",
        "A barrier holds only if the water stays this far below its top. The margin allows for "
        "waves and for error in the depth (assumed).",
        unit="m",
        place="flood",
        ge=0,
        le=10,
    )

    def outage_chance(self, depth_m: Floats) -> Floats:
        """The chance that a substation goes out in water so deep."""
        return lognormal(depth_m, self.flood_median_m, self.flood_spread)


def flood_fragility(
    scenario: Scenario, sites: Parts, depth_m: Floats, curve: FloodCurve, with_barriers: bool = True
) -> Fragility:
    """The damage to the substations in `sites`, from the depth at each of the grid's substations.

    A barrier keeps all water out until it is overtopped. The cost includes the plants at the site.
    """
    grid = scenario.grid
    depth_m = np.where(depth_m > 0, depth_m, 0.0)
    if with_barriers:
        depth_m = np.where(depth_m > held_depths(scenario, curve), depth_m, 0.0)
    site_of_unit = substations(grid).of_bus[grid.generators.bus]
    plant_values = sums(site_of_unit, unit_values(scenario), len(depth_m))
    cost = substation_values(grid) * np.interp(depth_m, _DEPTH_M, _SUBSTATION_COST_SHARE)
    cost += plant_values * np.interp(depth_m, _DEPTH_M, _PLANT_COST_SHARE)
    chance = curve.outage_chance(depth_m[sites.rows])
    flooded = DamageState("Flooded", chance, curve.flood_repair_hours, cost[sites.rows])
    return Fragility(sites, [flooded])


def held_depths(scenario: Scenario, curve: FloodCurve) -> Floats:
    """Per substation, the deepest water that its barrier keeps out. Under 0 where it has none."""
    return np.asarray(protection_at_substations(scenario, Barrier) - curve.freeboard_m).round(9)


def barrier_heights(depths_m: Iterable[float], curve: FloodCurve) -> list[float]:
    """The heights of barrier that keep these depths out, rounded up to half a metre."""
    needed_m = (round(depth + curve.freeboard_m, 9) for depth in depths_m if depth > 0)
    return sorted({math.ceil(2 * height) / 2 for height in needed_m})
