"""The model of Liu and others: a round wind, and towers and spans that fail at an hourly rate."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.caching import cached_property
from engine.grid.network import Network
from engine.hazards.fragility.wind import FIELD, LineFragility
from engine.hazards.typhoon.compiled import paper_fragility, wind
from engine.hazards.typhoon.compiled.paper_fragility import Curves, Lines
from engine.hazards.typhoon.exposure import Exposure, Sites
from engine.hazards.typhoon.model import Model
from engine.hazards.typhoon.paper import storms
from engine.hazards.typhoon.paper.damage import PaperDamage
from engine.hazards.typhoon.settings import ExposureSettings, StormSettings
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import Wind
from engine.settings import Changes
from engine.sizing import is_small

_TOWER_SPACING_M = 500


def _curves(settings: ExposureSettings) -> Curves:
    return Curves(
        towers_per_km=1000 / (settings.tower_spacing_m or _TOWER_SPACING_M),
        tower_steepness=float(settings.tower_steepness),
        span_slope=float(settings.span_slope),
        span_offset=float(settings.span_offset),
        reach_km=float(settings.reach_km),
    )


class PaperWind(Wind):
    """The same on every side of the eye, and over land as over water."""

    @cached_property
    def eye(self) -> wind.Eye:
        eye = self.storm.eye(self.settings.profile or "batts")
        return eye._replace(peak_ms=eye.peak_ms * self.settings.wind_scale)

    def strongest_between(self, points: Floats, first: int, last: int) -> Floats:
        return wind.strongest_wind_ms(points, self.eye, first, last)

    def series_ms(self, points: Floats) -> Floats:
        return wind.wind_by_step_ms(points, self.eye)

    def failure_rates(self, table: Lines, by_step: bool) -> Floats:
        curves, spacing_km = _curves(self.settings), float(self.settings.spacing_km)
        return paper_fragility.failure_rates(table, self.eye, curves, spacing_km, by_step)


class PaperModel(Model):
    name, title = "paper", "The model of Liu et al."
    in_words = (
        "Damage comes from the model of Liu et al., which was chosen in place of the default one."
    )
    damage_verb = "bring down"
    curves_title = "Failure within an hour of steady wind"

    usual_values = {
        "profile": "batts",
        "tower_spacing_m": _TOWER_SPACING_M,
        "repair_order": "most-load-first",
    }
    usual_extras = {"recovery": False, "sensitivity": False}
    unused_group = FIELD
    keeps_paper_rules = True

    damage, wind = PaperDamage, PaperWind
    landfalling, drawn = staticmethod(storms.landfalling), staticmethod(storms.drawn)

    def sites(self, grid: Network, settings: ExposureSettings) -> Sites:
        return Sites.of(grid, can_fail=False, is_farm=False)

    def part_table(self, exposure: Exposure, lines: LineFragility) -> Lines:
        return exposure.line_table(lines)

    def fallen_structures(self, exposure: Exposure, rates: Floats) -> Floats:
        """Each tower has an equal share of its line's rate, and falls once at most."""
        towers_per_km = _curves(exposure.settings).towers_per_km
        towers = np.maximum(exposure.lines.length_km * towers_per_km, 1e-9)
        return np.asarray(-np.expm1(-rates / towers) @ towers)

    def fragility_curves(self, settings: ExposureSettings) -> pd.DataFrame:
        curves = _curves(settings)
        tower_ms, span_ms = float(settings.tower_design_ms), float(settings.span_design_ms)
        top_ms = 2.1 * max(tower_ms, span_ms)
        speeds = np.linspace(0.25 * top_ms, top_ms, 160)
        towers = [
            paper_fragility.tower_rate(speed, tower_ms, curves.tower_steepness) for speed in speeds
        ]
        spans = [
            paper_fragility.span_rate(speed, span_ms, curves.span_slope, curves.span_offset)
            for speed in speeds
        ]
        return pd.DataFrame(
            {
                "wind_ms": speeds,
                "One tower": -np.expm1(-np.array(towers)),
                "One km of span": -np.expm1(-np.array(spans)),
            }
        )

    def other_curves(self, grid: Network, settings: ExposureSettings) -> dict[str, Changes]:
        return {"The field model": {"model": "field", "profile": None, "tower_spacing_m": None}}

    def restorations(self, grid: Network, settings: StormSettings, usual: int) -> int:
        return settings.samples or (1000 if is_small(grid) else 40)

    def warm_up(self, storm: Storm, settings: ExposureSettings) -> None:
        place, one = storm.eye().place[:1], np.ones(1)
        PaperWind(storm, settings).failure_rates(Lines(place, place, one, one, one, one), False)
