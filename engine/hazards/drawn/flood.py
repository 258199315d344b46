"""Floods: water takes out a substation, with any plant at it. Lines pass over it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.grid.names import find_bus
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kind import Fragility, Kind, State
from engine.hazards.flooding import FLOODED, barrier_heights, flooded
from engine.measures.measure import Measure


class Flood(Kind):
    curve_title = "Chance that a substation goes out"
    limits = "A flood acts on substations and their plants. Scour of towers, and cables, are not modelled."

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        parts, found = (
            exposure.substations,
            flooded(self.scenario, exposure.at_substations, self.settings),
        )
        state = State(
            FLOODED,
            found.chance[parts.rows],
            self.settings.flood_repair_hours,
            found.cost[parts.rows],
        )
        return [Fragility(parts, [state])]

    def sizes_for(
        self, kind: type[Measure], site: str, exposures: Sequence[Exposure]
    ) -> list[float]:
        return barrier_heights(kind, (one.at_buses[find_bus(self.grid, site)] for one in exposures))

    def curves(self) -> pd.DataFrame:
        depth_m = np.linspace(0, 2.5 * self.settings.flood_median_m, 120)
        return pd.DataFrame({"depth_m": depth_m, "Substation": self.settings.flooding(depth_m)})
