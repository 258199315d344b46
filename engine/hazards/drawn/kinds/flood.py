"""Floods: water takes out a substation, with any plant at it. Lines pass over it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.errors import listing
from engine.grid.names import find_bus
from engine.grid.substations import substations
from engine.grid.titles import slot_title
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.exposure.values import (
    protection_at_substations,
)
from engine.hazards.fragility.flood import barrier_heights, flood_fragility, held_depths
from engine.hazards.fragility.states import Fragility
from engine.measures.measure import Measure
from engine.measures.sites import Barrier
from engine.results import amount


class Flood(Kind):
    curve_title = "Chance that a substation goes out"
    limits = "A flood acts on substations and their plants. Scour of towers, and cables, are not modelled."

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        depth_m = exposure.at_substations
        return [flood_fragility(self.scenario, exposure.substations, depth_m, self.settings)]

    def warnings(self, exposure: Exposure) -> list[str]:
        sites, grid = substations(self.grid), self.grid
        height_m, depth_m = (
            protection_at_substations(self.scenario, Barrier),
            exposure.at_substations,
        )
        held_m = held_depths(self.scenario, self.settings)
        built = Counter(
            int(sites.of_bus[find_bus(grid, one.target)])
            for one in self.scenario.measures
            if isinstance(one, Barrier)
        )
        names = {
            site: slot_title(grid, grid.slots.buses.start + sites.head[site]).short
            for site in built
        }
        found = []
        if low := [
            f"{names[site]} ({amount(depth_m[site], 'm')} against {amount(height_m[site], 'm')})"
            for site in built
            if depth_m[site] > held_m[site]
        ]:
            found.append(
                f"At its deepest the water overtops the barrier at {listing(low)}. "
                f"A barrier needs {amount(self.settings.freeboard_m, 'm')} of freeboard."
            )
        if several := [names[site] for site, count in built.items() if count > 1]:
            found.append(
                f"Barriers do not add up: at {listing(several)} only the highest counts, and each is paid for."
            )
        return found

    def sizes_for(
        self, kind: type[Measure], site: str, exposures: Sequence[Exposure]
    ) -> list[float]:
        """The barriers that keep out each map's depth, and three depths between each two maps."""
        if kind is not Barrier:
            return []
        depths_m = [max(one.at_buses[find_bus(self.grid, site)], 0) for one in exposures]
        quarters = np.arange(4 * len(depths_m) - 3) / 4
        return barrier_heights(np.interp(quarters, range(len(depths_m)), depths_m), self.settings)

    def curves(self) -> pd.DataFrame:
        depth_m = np.linspace(0, 2.5 * self.settings.flood_median_m, 120)
        return pd.DataFrame(
            {"depth_m": depth_m, "Substation": self.settings.outage_chance(depth_m)}
        )
