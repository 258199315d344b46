"""The field model: a lopsided wind that weakens over land, structures that fall in its gusts,
circuits that trip, substations that fail and farms that stop."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.grid.fuels import is_wind_or_solar
from engine.grid.network import Network
from engine.grid.substations import substations
from engine.hazards.fragility.structures import WEAK_TOWER, Structure, all_like, structure_words
from engine.hazards.fragility.wind import USUAL_DESIGN_MS, LineFragility, structures_of
from engine.hazards.typhoon.compiled.field_fragility import FieldParts
from engine.hazards.typhoon.compiled.swaths import swaths_ms
from engine.hazards.typhoon.exposure import Exposure, Sites
from engine.hazards.typhoon.field import record, storms
from engine.hazards.typhoon.field.damage import FieldDamage
from engine.hazards.typhoon.field.parts import field_parts
from engine.hazards.typhoon.field.wind import FieldWind
from engine.hazards.typhoon.model import Model
from engine.hazards.typhoon.settings import PAPER, ExposureSettings, StormSettings
from engine.hazards.typhoon.storms import Storm
from engine.settings import Changes

_TRIP_RATE_ERROR = 3  # the 95 % interval of `TRIP_RATE` reaches about so many times either way
_SAFE_WIND_MS = 15.0  # in more wind than this, no repair starts (assumed)


class FieldModel(Model):
    name, title = "field", "The field model"
    in_words = "Damage comes from the default model, which is compared with three real hurricanes."
    damage_verb = "take out"
    curves_title = "Chance that a structure falls"

    usual_values = {
        "profile": "holland",
        "repair_order": "look-ahead",
        "safe_wind_ms": _SAFE_WIND_MS,
    }
    usual_extras = {"recovery": True, "sensitivity": True}
    unused_group = PAPER
    limits_crews = forecasts_are_uncertain = draws_damage_quickly = True
    has_substations = has_trips = has_structure_types = can_be_fitted = leads_with_energy = True

    damage, wind = FieldDamage, FieldWind
    landfalling, drawn = staticmethod(storms.landfalling), staticmethod(storms.drawn)

    def sites(self, grid: Network, settings: ExposureSettings) -> Sites:
        can_fail = substations(grid).can_fail & settings.substations
        return Sites.of(grid, can_fail, is_wind_or_solar(grid.generators))

    def part_table(self, exposure: Exposure, lines: LineFragility) -> FieldParts:
        return field_parts(exposure, lines)

    def fallen_structures(self, exposure: Exposure, rates: Floats) -> Floats:
        return np.asarray(exposure.settings.structures_per_fall * rates.sum(axis=-1))

    def fragility_curves(self, settings: ExposureSettings) -> pd.DataFrame:
        """By the storm's strongest gust. Types of structure that share a curve share a column."""
        curves = settings.structure_curves
        types: dict[tuple[str, float, float], list[Structure]] = {}
        for name, curve in curves.items():
            types.setdefault((curve.shape, curve.median_ms, curve.spread), []).append(name)
        gust_ms = np.linspace(25, 110, 120)
        felt_ms = gust_ms * USUAL_DESIGN_MS / settings.tower_design_ms
        table = pd.DataFrame({"gust_ms": gust_ms})
        for first, *others in types.values():
            label = structure_words(first).replace("Lattice tower", "Tower")
            chance = settings.structure_scale * curves[first].falling(felt_ms)
            table[label.replace("Wood pole", "Pole") if others else label] = chance.clip(max=1)
        return table

    def other_curves(self, grid: Network, settings: ExposureSettings) -> dict[str, Changes]:
        curves, trips = settings.structure_curves, settings.trip_scale
        cases: dict[str, Changes] = {
            "Towers, few trips": {
                "own_curves": all_like("lattice-tower", curves),
                "trip_scale": trips / _TRIP_RATE_ERROR,
            },
            "Poles, many trips": {
                "own_curves": all_like("wood-pole", curves),
                "trip_scale": trips * _TRIP_RATE_ERROR,
            },
        }
        if "lattice-tower" in structures_of(grid, settings):
            cases["Weak towers"] = {"own_curves": curves | {"lattice-tower": WEAK_TOWER}}
        return cases

    def restorations(self, grid: Network, settings: StormSettings, usual: int) -> int:
        return min(settings.samples or usual, usual)

    def checks(self, settings: StormSettings) -> list[str]:
        return record.in_words(settings)

    def warm_up(self, storm: Storm, settings: ExposureSettings) -> None:
        place, one = storm.eye().place[:1], np.ones(1)
        line = FieldParts(place, place, one, one, one, one, one, one, one)
        wind = FieldWind(storm, settings)
        _ = wind.failure_rates(line, False), wind.rate_ceilings(line)
        swaths_ms(place.T.copy(), wind.eye, np.array([0, len(storm)]))
