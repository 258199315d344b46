"""Tornadoes, derechos and gust maps: the hurricane's curves, on the gust of a footprint."""

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints, sums
from engine.consequence.restoration.profile import Season
from engine.errors import InputError
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.kind import Fragility, Kind, State
from engine.hazards.fragility.structures import lognormal, structure_words
from engine.hazards.fragility.wind import (
    SUBSTATION_SHARE,
    TRIP_COST,
    TRIP_RATE,
    USUAL_DESIGN_MS,
    structure_costs,
    structures_of,
)


class Wind(Kind):
    usual_season = Season(middle_day=150, spread_days=50)  # late spring
    curve_title = "Chance that a structure falls"
    limits = "The curves are those of hurricanes, and are not checked against tornadoes. Wind farms keep running."

    def fragilities(self, exposure: Exposure) -> list[Fragility]:
        sites, settings = exposure.substations, self.settings
        chance = lognormal(
            sites.intensity, settings.substation_median_ms, settings.substation_spread
        )
        cost = SUBSTATION_SHARE * self.substation_values(sites)
        state = State("Substation", chance, settings.substation_repair_hours, cost)
        return [self._of_lines(exposure), Fragility(sites, [state])]

    def _of_lines(self, exposure: Exposure) -> Fragility:
        """Structures fall several at a time, and however narrow the path, one stands in it."""
        grid, settings, rows = self.grid, self.settings, exposure.lines.rows
        read = exposure.read
        kept = np.isfinite(read.value) & np.isin(read.branch, rows)
        branch, share, gust_ms = read.branch[kept], read.share[kept], read.value[kept]
        km, count = share * grid.length_km[branch], len(grid.branches)
        if np.isnan(km).any():
            raise InputError("wind needs each line's length, or else the buses' coordinates")
        structures, falling = self._structures(branch, share, gust_ms)
        groups = structures / settings.structures_per_fall
        survives = np.exp(sums(branch, groups * np.log1p(-falling.clip(max=1 - 1e-16)), count))
        worst = np.zeros(count)
        np.maximum.at(worst, branch, falling)
        falls = np.maximum(1 - survives, worst)[rows]
        expected = sums(branch, structures * falling, count)[rows]
        fallen = np.maximum(expected / np.maximum(falls, 1e-300), 1)  # if any falls
        excess_ms = (
            gust_ms / self._strength(grid.branches.span_design_ms)[branch] - settings.trip_from_ms
        ).clip(min=0)
        trips = (
            TRIP_RATE
            * settings.trip_scale
            * settings.lasts_hours
            * sums(branch, km * excess_ms**2, count)[rows]
        )
        named, curves = structures_of(grid, settings), settings.structure_curves
        hours_each = settings.tower_repair_hours * np.array(
            [curves[named[row]].repair_share for row in rows]
        )
        overhead, patrol_hours = grid.branches.overhead[rows], settings.line_repair_hours
        return Fragility(exposure.lines, [
            State("Trip", overhead * (1 - (1 - falls) * np.exp(-trips)), patrol_hours, TRIP_COST),
            State(
                "Structures", overhead * falls, np.round(patrol_hours + fallen * hours_each).clip(min=patrol_hours),
                TRIP_COST + fallen * structure_costs(grid, settings)[rows],
            ),
        ])  # fmt: skip

    def _structures(self, branch: Ints, share: Floats, gust_ms: Floats) -> tuple[Floats, Floats]:
        """Per stretch: how many structures it has, and the chance that one of them falls."""
        branches, settings = self.grid.branches, self.settings
        named = np.array(structures_of(self.grid, settings))[branch]
        felt_ms = gust_ms / self._strength(branches.tower_design_ms)[branch]
        spacing_m, falling = np.ones(len(branch)), np.zeros(len(branch))
        for name, curve in settings.structure_curves.items():
            own = named == name
            spacing_m[own], falling[own] = curve.spacing_m, curve.falling(felt_ms[own])
        given = branches.towers[branch]
        on_line = np.where(np.isnan(given), 1000 * self.grid.length_km[branch] / spacing_m, given)
        return share * on_line, (settings.structure_scale * falling).clip(max=1)

    def _strength(self, design_ms: Floats) -> Floats:
        """Per branch: a design wind stretches its curves, as in a hurricane."""
        own_ms = np.nan_to_num(design_ms, nan=USUAL_DESIGN_MS) + self.grid.branches.hardened_ms
        return np.asarray(own_ms / USUAL_DESIGN_MS)

    def curves(self) -> pd.DataFrame:
        settings, gust_ms = self.settings, np.linspace(30, 120, 120)
        used = set(structures_of(self.grid, settings))
        table = pd.DataFrame({"gust_ms": gust_ms})
        for name, curve in settings.structure_curves.items():
            if name in used:
                table[structure_words(name)] = (
                    settings.structure_scale * curve.falling(gust_ms)
                ).clip(max=1)
        table["Substation"] = lognormal(
            gust_ms, settings.substation_median_ms, settings.substation_spread
        )
        return table
