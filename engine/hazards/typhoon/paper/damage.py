"""A typhoon through time: when its towers fall and its conductors break."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.caching import cached_property
from engine.consequence.damage import Damage, Event
from engine.hazards.fragility.wind import TRIP_COST
from engine.hazards.fragility.wind_repair import (
    LINE,
    TOWER,
    WaitForCalm,
    WindRepairSettings,
    work_hours,
)
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import Wind
from engine.limits import MOST_STORM_STEPS
from engine.sampling.draws import paired_uniforms


@dataclass(frozen=True, eq=False)
class StormDamage:
    """In each period of about an hour, a line's towers and its conductors may each fail, whether
    or not the line is still up. So a stronger line suffers some of a weaker one's damage, and no
    other."""

    exposure: Exposure
    storm: Storm
    settings: WindRepairSettings
    among: Ints | None = None  # the only units that can suffer, if those are known

    @property
    def _units(self) -> Ints:
        return np.arange(len(self.exposure.units)) if self.among is None else self.among

    @cached_property
    def wind_ms(self) -> Floats:
        """(branches, steps): the most of the wind at a line's ends and its middle."""
        lines, units = self.exposure.lines, self._units
        start, end = lines.start[units], lines.end[units]
        series_ms = Wind(self.storm, self.exposure.settings).series_ms(
            np.vstack([start, (start + end) / 2, end])
        )
        wind_ms = np.zeros((len(lines.start), len(self.storm)))
        wind_ms[units] = series_ms.reshape(3, -1, len(self.storm)).max(axis=0)
        return wind_ms[self.exposure.units.of_branch]

    @cached_property
    def _firsts(self) -> Ints:
        """The first step of each period."""
        return np.arange(0, len(self.storm), max(1, round(1 / self.storm.step_hours)))

    @cached_property
    def _chances(self) -> tuple[Ints, Floats]:
        """Whatever can happen: rows of (0 for towers or 1 for conductors, unit, period), and the
        chance of each."""
        chance = -np.expm1(
            -np.add.reduceat(self.exposure.by_step(self.storm, self.among), self._firsts, axis=2)
        )
        cells = np.argwhere(chance > 0)
        cells[:, 1] = self._units[cells[:, 1]]
        return cells, chance[chance > 0]

    def event(self, number: int) -> Event:
        exposure, settings, (cells, chance) = self.exposure, self.settings, self._chances
        parts = 2 * exposure.keys[cells[:, 1]] + cells[:, 0]
        keys = parts * MOST_STORM_STEPS + cells[:, 2]
        hit = paired_uniforms(settings.seed, "typhoon in time", number, keys) < chance
        is_line, unit, period = cells[hit].T
        first, last = self._firsts[period], np.r_[self._firsts[1:], len(self.storm)][period]
        step = first + (last - first) * paired_uniforms(settings.seed, "moment", number, keys[hit])
        work = work_hours(
            np.where(is_line, settings.line_repair_hours, settings.tower_repair_hours),
            self.wind_ms[exposure.first_branch[unit], step.astype(int)],
            paired_uniforms(settings.seed, "repair", number, parts[hit]),
        )
        costs = np.where(is_line, TRIP_COST, exposure.structure_costs[unit]).tolist()
        rows = zip(unit, step * self.storm.step_hours, work, is_line, costs, strict=True)
        damage = tuple(
            Damage(exposure.slots[k], float(hour), float(hours), LINE if line else TOWER, cost=cost)
            for k, hour, hours, line, cost in rows
        )
        if settings.safe_wind_ms is None:
            return Event(damage)
        calm = WaitForCalm(self.wind_ms, self.storm.step_hours, settings.safe_wind_ms)
        return Event(damage, safe_from=calm)
