"""The field model through time: what trips or falls when, and the work that brings it back."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, pdtr, pdtrik

from engine.arrays import Bools, Floats, Ints
from engine.caching import cached_property
from engine.consequence.damage import Damage, Event
from engine.hazards.fragility.wind import TRIP_COST
from engine.hazards.typhoon.compiled.field_fragility import Parts
from engine.hazards.typhoon.exposure import Exposure, total_rates
from engine.hazards.typhoon.field.parts import SUBSTATION, stopping_ms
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
    among: Ints | None = None  # the only parts that can suffer, if those are known

    @cached_property
    def _totals(self) -> Floats:
        """(2, parts): the rates of structures and of trips, over the whole storm."""
        exposure, among = self.exposure, self.among
        if among is None:
            return np.asarray(total_rates(exposure.parts, [self.storm], self.settings)[0])
        totals = np.zeros((2, len(exposure.keys)))
        totals[:, among] = total_rates(exposure.parts.take(among), [self.storm], self.settings)[0]
        return totals

    def _cumulative(self, parts: Ints) -> Floats:
        """(2, parts, hours): the same up to the end of each hour, for these parts."""
        return np.cumsum(self.exposure.by_step(self.storm, parts), axis=2)[:, :, self._last_steps]

    @cached_property
    def _last_steps(self) -> Ints:
        hours = np.arange(1, np.ceil(self.storm.hours[-1]) + 1)
        return np.maximum(np.searchsorted(self.storm.hours, hours + 1e-9) - 1, 0)

    def _windy_hours(self, parts: Ints, above_ms: Floats) -> tuple[Floats, Floats]:
        """When the wind at each of these parts first passes a speed, and when it last does."""
        own = self.exposure.parts.whole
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
    def _is_farm(self) -> Bools:
        return ~np.isin(self.exposure.kinds, ("", SUBSTATION))

    @cached_property
    def _stops(self) -> tuple[Damage, ...]:
        """Farms stop in every event alike, and start again by themselves."""
        farms, kinds = np.flatnonzero(self._is_farm & (self._totals[0] > 0)), self.exposure.kinds
        above_ms = np.array([stopping_ms(kind, self.settings) for kind in kinds[farms]])
        rows = zip(farms, *self._windy_hours(farms, above_ms), strict=True)
        return tuple(
            Damage(self.exposure.slots[k], float(start), float(end - start), str(kinds[k]), False)
            for k, start, end in rows
            if end > start
        )

    def event(self, number: int) -> Event:
        settings, exposure, total = self.settings, self.exposure, self._totals

        def draws(purpose: str, parts: Ints | slice = slice(None)) -> Floats:
            return paired_uniforms(settings.seed, purpose, number, self.exposure.keys[parts])

        resistance = -np.log([draws("structure falls"), draws("circuit trips")])
        failing = (resistance < total) & ~self._is_farm
        hit = np.flatnonzero(failing.any(axis=0))
        passed = (self._cumulative(hit) > resistance[:, hit, None]).any(axis=0)
        falls, is_line = failing[0, hit], exposure.kinds[hit] == ""
        beyond = np.maximum(total[0, hit] - resistance[0, hit], 1e-300)
        further = poisson_quantile(draws("more structures", hit), beyond)
        fallen = falls * (1 + further) * settings.structures_per_fall
        mean_hours = np.where(is_line, settings.line_repair_hours, settings.substation_repair_hours)
        mean_hours = mean_hours + fallen * settings.tower_repair_hours * exposure.repair_shares[hit]
        luck = np.exp(_REPAIR_SPREAD * ndtri(draws("repair", hit)) - _REPAIR_SPREAD**2 / 2)
        work_hours = np.maximum(np.round(mean_hours * luck), 1)
        kinds = np.where(is_line, np.where(falls, STRUCTURES, TRIP), SUBSTATION).tolist()
        each = exposure.structure_costs[hit]
        costs = np.where(is_line, TRIP_COST + fallen * each, each)
        rows = zip(hit, passed.argmax(axis=1), work_hours, kinds, costs.tolist(), strict=True)
        damage = [
            Damage(exposure.slots[k], float(hour), float(hours), kind, cost=cost)
            for k, hour, hours, kind, cost in rows
        ]
        calm_hours = self._windy_hours(hit, np.full(len(hit), settings.safe_wind_ms or 0.0))[1]
        calm = {
            one.components[0]: float(hour) for one, hour in zip(damage, calm_hours, strict=True)
        }
        return Event((*damage, *self._stops), safe_from=AfterTheStorm(calm))


def poisson_quantile(chance: Floats, mean: Floats) -> Floats:
    """As `scipy.stats` gives it, whose import would add half a second to every start."""
    nearest = np.round(pdtrik(chance, mean))
    return np.asarray(nearest + (pdtr(nearest, mean) < chance))
