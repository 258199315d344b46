"""Wildfires: all that is inside is switched off while the fire lasts, and some of it is damaged."""

import pandas as pd

from engine.arrays import Floats
from engine.consequence.restoration.profile import Season
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.exposure.parts import Parts
from engine.hazards.exposure.values import (
    line_values_per_km,
    substation_repair_costs,
)
from engine.hazards.fragility.states import DamageState, Fragility


class Fire(Kind):
    usual_season = Season(middle_day=225, spread_days=45)  # late summer
    curve_title = "Chances inside the perimeter"
    limits = "All of the perimeter burns all the time. Smoke, and shut-offs ahead of a fire, are not modelled."

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        lines, sites, grid = exposure.lines, exposure.substations, self.grid
        lines_inside = exposure.intensity_at(lines) * grid.branches.overhead[lines.rows]
        line_costs = self.settings.fire_rebuilt_km * line_values_per_km(grid)[lines.rows]
        site_costs = substation_repair_costs(grid)[sites.rows]
        return [
            self._in_the_fire(lines, lines_inside, line_costs),
            self._in_the_fire(sites, exposure.intensity_at(sites), site_costs),
        ]

    def _in_the_fire(self, parts: Parts, inside: Floats, cost: Floats) -> Fragility:
        """`inside` is each part's chance of being in the fire. It is 1, except between the
        perimeters of two return periods."""
        settings = self.settings
        return Fragility(parts, [
            DamageState("Switched off", inside, settings.lasts_hours, needs_crew=False),
            DamageState("Burnt", inside * settings.fire_damaged_share, settings.fire_repair_hours, cost),
        ])  # fmt: skip

    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"state": ["Switched off", "Damaged"], "Inside": [1, self.settings.fire_damaged_share]}
        )
