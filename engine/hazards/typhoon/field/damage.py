"""The field model through time: what trips or falls when, and the work that brings it back."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, pdtr, pdtrik

from engine.arrays import Floats, Ints
from engine.caching import cached_property
from engine.consequence.damage import Damage, Event, StaysSafe
from engine.grid.fuels import is_solar
from engine.hazards.exposure.parts import SUBSTATION
from engine.hazards.fragility.wind import FALLEN_STRUCTURES, TRIP
from engine.hazards.typhoon.compiled.field_fragility import FieldParts
from engine.hazards.typhoon.field.parts import stopping_ms
from engine.hazards.typhoon.field.wind import FieldWind
from engine.hazards.typhoon.model import StormDamage
from engine.sampling.draws import paired_uniforms

# With fewer pieces than this, it is quicker to follow the wind over all than to rule any out.
_MANY_PIECES = 500
_REPAIR_SPREAD = 0.5  # assumed: the standard deviation of the logarithm of a repair's time


@dataclass(frozen=True)
class AfterTheStorm(StaysSafe):
    """An event's `safe_from`: crews start once the wind at a place has dropped for good."""

    calm_hour: dict[int, float]  # by the first component of the damage

    def __call__(self, damage: Damage, hour: float) -> float:
        return max(hour, self.calm_hour.get(damage.components[0], 0.0))


class FieldDamage(StormDamage):
    """Each part has a random resistance, and fails when its cumulative rate passes that. So a
    stronger part fails later or not at all, and loses no more structures. Times are whole hours."""

    def event(self, number: int) -> Event:
        exposure, total, resistance = self.exposure, self._totals, self._resistance(number)
        failing = (resistance < total) & ~exposure.is_farm
        hit = np.flatnonzero(failing.any(axis=0))
        hours = (self._cumulative(hit) > resistance[:, hit, None]).any(axis=0).argmax(axis=1)
        kinds, mean_hours, costs = self._repairs(number, hit, total[0, hit] - resistance[0, hit])
        normal = ndtri(self._draws("repair", number, hit))
        factor = np.exp(_REPAIR_SPREAD * normal - _REPAIR_SPREAD**2 / 2)
        work_hours = np.maximum(np.round(mean_hours * factor), 1)
        rows = zip(hit, hours, work_hours, kinds, costs, strict=True)
        damage = [
            Damage(exposure.slots[part], float(hour), float(work), kind, cost=float(cost))
            for part, hour, work, kind, cost in rows
        ]
        _, calm_hours = self._windy_hours(hit, np.full(len(hit), self.settings.safe_wind_ms or 0.0))
        calm = {
            one.components[0]: float(hour) for one, hour in zip(damage, calm_hours, strict=True)
        }
        return Event((*damage, *self._stops), safe_from=AfterTheStorm(calm))

    def only_event(self, number: int) -> Event:
        """Follows the wind only over the parts whose resistance this storm could pass."""
        tables, wind = self.exposure.parts, self.wind
        if self.among is not None or len(tables.pieces.start) < _MANY_PIECES:
            return self.event(number)
        assert isinstance(wind, FieldWind) and isinstance(tables.pieces, FieldParts)
        ceilings = tables.summed(wind.rate_ceilings(tables.pieces), axis=1)
        at_risk = np.flatnonzero((self._resistance(number) < ceilings).any(axis=0))
        return replace(self, among=at_risk).event(number)

    def _draws(self, purpose: str, number: int, parts: Ints | slice = slice(None)) -> Floats:
        return paired_uniforms(self.settings.seed, purpose, number, self.exposure.keys[parts])

    def _resistance(self, number: int) -> Floats:
        """(2, parts): the cumulative rates at which a structure falls, and the circuit trips."""
        purposes = "structure falls", "circuit trips"
        return np.asarray(-np.log([self._draws(purpose, number) for purpose in purposes]))

    def _repairs(self, number: int, hit: Ints, beyond: Floats) -> tuple[list[str], Floats, Floats]:
        """For each damaged part: the kind of damage, its mean hours of work, and its cost.

        `beyond` is how far each one's rate of falls has passed its resistance. If it has, there is
        one fall, and a Poisson number of further ones with that mean.
        """
        exposure, settings = self.exposure, self.settings
        is_line = hit < exposure.line_count
        lines, sites, beyond = hit[is_line], hit[~is_line], beyond[is_line]
        draws = self._draws("more structures", number, lines)
        falls = (beyond > 0) * (1 + poisson_quantile(draws, np.maximum(beyond, 1e-300)))
        rows, fallen = exposure.first_branch[lines], falls * settings.structures_per_fall
        line_hours = exposure.fragility.repair_hours(
            rows, fallen, settings.line_repair_hours, settings.tower_repair_hours
        )
        return (
            [FALLEN_STRUCTURES if count else TRIP for count in falls] + [SUBSTATION] * len(sites),
            np.r_[line_hours, np.full(len(sites), settings.substation_repair_hours)],
            np.r_[exposure.fragility.repair_cost(rows, fallen), exposure.structure_costs[sites]],
        )

    @cached_property
    def _totals(self) -> Floats:
        """(2, parts): the rates of falls and of trips, over the whole storm."""
        exposure, among = self.exposure, self.among
        if among is None:
            return exposure.parts.total_rates(self.wind)
        totals = np.zeros((2, len(exposure.keys)))
        totals[:, among] = exposure.parts.take(among).total_rates(self.wind)
        return totals

    def _cumulative(self, parts: Ints) -> Floats:
        """(2, parts, hours): the same up to the end of each hour, for these parts."""
        by_step = self.exposure.rates_by_step(self.wind, parts)
        return np.cumsum(by_step, axis=2)[:, :, self._last_steps]

    @cached_property
    def _last_steps(self) -> Ints:
        """The last step that has ended by the end of each hour."""
        hours = np.arange(1, np.ceil(self.storm.hours[-1]) + 1)
        return np.maximum(np.searchsorted(self.storm.hours, hours + 1e-9) - 1, 0)

    def _windy_hours(self, parts: Ints, above_ms: Floats) -> tuple[Floats, Floats]:
        """The hour in which the wind at each of these parts first passes its speed, and the hour
        after which it stays below. A line meets the stronger wind of its two ends."""
        table, is_line = self.exposure.parts.whole, parts < self.exposure.line_count
        assert isinstance(table, FieldParts)
        wind_ms = self.wind.series_ms(table.start[parts])
        at_end_ms = self.wind.series_ms(table.end[parts[is_line]])
        wind_ms[is_line] = np.maximum(wind_ms[is_line], at_end_ms)
        on_land = table.gust_factor[parts] / self.settings.gust_per_mean
        windy = wind_ms * on_land[:, None] > above_ms[:, None]
        first, last = windy.argmax(axis=1), windy.shape[1] - windy[:, ::-1].argmax(axis=1)
        start, end = self.storm.step_hours * np.array([first, last]) * windy.any(axis=1)
        return np.floor(start), np.ceil(end - 1e-9)

    @cached_property
    def _stops(self) -> tuple[Damage, ...]:
        """Farms stop in every event alike, and start again by themselves."""
        exposure = self.exposure
        stops = self._totals[0, exposure.is_farm] > 0
        parts = np.flatnonzero(exposure.is_farm)[stops]
        solar = is_solar(exposure.scenario.grid.generators)[exposure.sites.farms.rows[stops]]
        kinds = np.where(solar, "Solar farm stops", "Wind farm stops").tolist()
        starts, ends = self._windy_hours(parts, stopping_ms(exposure)[stops])
        return tuple(
            Damage(exposure.slots[part], float(start), float(end - start), kind, needs_crew=False)
            for part, kind, start, end in zip(parts, kinds, starts, ends, strict=True)
            if end > start
        )


def poisson_quantile(chance: Floats, mean: Floats) -> Floats:
    """The same as `scipy.stats.poisson.ppf`, whose import would add half a second to every start."""
    nearest = np.round(pdtrik(chance, mean))
    return np.asarray(nearest + (pdtr(nearest, mean) < chance))
