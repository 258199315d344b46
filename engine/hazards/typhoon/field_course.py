"""The field model through time: what trips or falls when, and the work that brings it back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri
from scipy.stats import poisson

from engine.arrays import Floats, Ints
from engine.consequence.damage import Damage, Event
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field_fragility import Parts
from engine.hazards.typhoon.field_parts import SUBSTATION, stopping_ms, structures_of
from engine.hazards.typhoon.settings import StormSettings
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import Wind
from engine.sampling.draws import paired_uniforms

TRIP, STRUCTURES = "Trip", "Structures"  # the kinds of damage to a line
_REPAIR_SPREAD = 0.5  # assumed: the standard deviation of the logarithm of a repair's time


@dataclass(frozen=True)
class AfterTheStorm:
    """An event's `safe_from`: crews start once the wind at a place has dropped for good."""

    calm_hour: dict[int, float]  # by the first component of the damage

    def __call__(self, damage: Damage, hour: float) -> float:
        return max(hour, self.calm_hour.get(damage.components[0], 0.0))


@dataclass(frozen=True, eq=False)
class FieldDamage:
    """Each part has a random resistance, and fails when its cumulative rate passes that. So a
    stronger part fails later or not at all, and loses no more structures. Times are whole hours."""

    exposure: Exposure
    storm: Storm
    settings: StormSettings

    @cached_property
    def _cumulative(self) -> Floats:
        """(2, parts, hours): the rates of structures and of trips, up to the end of each hour."""
        steps = np.cumsum(self.exposure.by_step(self.storm), axis=2)
        return steps[:, :, self._last_steps]

    @cached_property
    def _last_steps(self) -> Ints:
        hours = np.arange(1, np.ceil(self.storm.hours[-1]) + 1)
        return np.maximum(np.searchsorted(self.storm.hours, hours + 1e-9) - 1, 0)

    def _windy_hours(self, parts: Ints, above_ms: Floats) -> tuple[Floats, Floats]:
        """When the wind at each of these parts first passes a speed, and when it last does."""
        own = self.exposure.parts
        assert isinstance(own, Parts)
        series = Wind(self.storm, self.settings).series_ms
        wind_ms = np.maximum(series(own.start[parts]), series(own.end[parts]))
        windy = (
            wind_ms * (own.gust_factor[parts] / self.settings.gust_per_mean)[:, None]
            > above_ms[:, None]
        )
        first, last = windy.argmax(axis=1), windy.shape[1] - windy[:, ::-1].argmax(axis=1)
        hours = self.storm.step_hours * np.array([first, last]) * windy.any(axis=1)
        return np.floor(hours[0]), np.ceil(hours[1] - 1e-9)

    @cached_property
    def _kinds(self) -> np.ndarray:
        return np.array([TRIP] * len(self.exposure.units) + self.exposure.sites.kind, dtype=object)

    @cached_property
    def _stops(self) -> tuple[Damage, ...]:
        """Farms stop in every event alike, and start again by themselves."""
        is_farm = ~np.isin(self._kinds, (TRIP, SUBSTATION))
        farms = np.flatnonzero(is_farm & (self._cumulative[0, :, -1] > 0))
        above_ms = np.array([stopping_ms(kind, self.settings) for kind in self._kinds[farms]])
        rows = zip(farms, *self._windy_hours(farms, above_ms), strict=True)
        return tuple(
            Damage(self.exposure.slots[k], float(start), float(end - start), self._kinds[k], False)
            for k, start, end in rows
            if end > start
        )

    @cached_property
    def _hours_per_structure(self) -> Floats:
        exposure, curves = self.exposure, self.settings.structure_curves
        named = structures_of(exposure.scenario.grid, self.settings)
        shares = [curves[named[row]].repair_share for row in exposure.first_branch]
        return self.settings.tower_repair_hours * np.r_[shares, np.zeros(len(exposure.sites.kind))]

    def event(self, number: int) -> Event:
        settings, total = self.settings, self._cumulative[:, :, -1]

        def draws(purpose: str, parts: Ints | slice = slice(None)) -> Floats:
            return paired_uniforms(settings.seed, purpose, number, self.exposure.keys[parts])

        resistance = -np.log([draws("structure falls"), draws("circuit trips")])
        failing = (resistance < total) & np.isin(self._kinds, (TRIP, SUBSTATION))
        hit = np.flatnonzero(failing.any(axis=0))
        passed = (self._cumulative[:, hit] > resistance[:, hit, None]).any(axis=0)
        falls, is_line = failing[0, hit], self._kinds[hit] == TRIP
        beyond = np.maximum(total[0, hit] - resistance[0, hit], 1e-300)
        further = poisson.ppf(draws("more structures", hit), beyond)
        fallen = falls * (1 + further) * settings.structures_per_fall
        mean_hours = np.where(is_line, settings.line_repair_hours, settings.substation_repair_hours)
        mean_hours = mean_hours + fallen * self._hours_per_structure[hit]
        luck = np.exp(_REPAIR_SPREAD * ndtri(draws("repair", hit)) - _REPAIR_SPREAD**2 / 2)
        work_hours = np.maximum(np.round(mean_hours * luck), 1)
        kinds = np.where(falls & is_line, STRUCTURES, self._kinds[hit])
        damage = [
            Damage(self.exposure.slots[k], float(hour), float(hours), kind)
            for k, hour, hours, kind in zip(
                hit, passed.argmax(axis=1), work_hours, kinds, strict=True
            )
        ]
        calm_hours = self._windy_hours(hit, np.full(len(hit), settings.safe_wind_ms or 0.0))[1]
        calm = {
            one.components[0]: float(hour) for one, hour in zip(damage, calm_hours, strict=True)
        }
        return Event((*damage, *self._stops), safe_from=AfterTheStorm(calm))
