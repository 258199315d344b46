"""Wildfires: all that is inside is switched off while the fire lasts, and some of it is damaged."""

import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Bools
from engine.consequence.restoration.profile import Season
from engine.hazards.drawn.exposure import Exposure, Parts
from engine.hazards.drawn.kinds.kind import Fragility, Kind, State
from engine.hazards.fragility.wind import SUBSTATION_SHARE
from engine.measures.prices import line_per_km


class Fire(Kind):
    usual_season = Season(middle_day=225, spread_days=45)  # late summer
    curve_title = "Chances inside the perimeter"
    limits = "All of the perimeter burns all the time. Smoke, and shut-offs ahead of a fire, are not modelled."

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        lines, sites, branches = exposure.lines, exposure.substations, self.grid.branches
        rebuilding = self.settings.fire_rebuilt_km * line_per_km(
            self.grid.buses.kv[branches.from_bus[lines.rows]]
        )
        return [
            self._inside(lines, branches.overhead[lines.rows], rebuilding),
            self._inside(sites, True, SUBSTATION_SHARE * self.substation_values(sites)),
        ]

    def _inside(self, parts: Parts, in_the_open: Bools | bool, cost: ArrayLike) -> Fragility:
        """The intensity is 1, except between the perimeters of two return periods."""
        settings, inside = self.settings, parts.intensity * in_the_open
        return Fragility(parts, [
            State("Switched off", inside, settings.lasts_hours, needs_crew=False),
            State("Burnt", inside * settings.fire_damaged_share, settings.fire_repair_hours, cost),
        ])  # fmt: skip

    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"state": ["Switched off", "Damaged"], "Inside": [1, self.settings.fire_damaged_share]}
        )
