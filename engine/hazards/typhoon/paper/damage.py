"""The paper's model through time: when towers fall and conductors break."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.caching import cached_property
from engine.consequence.damage import Damage, Event
from engine.hazards.fragility.wind import TRIP_COST
from engine.hazards.fragility.wind_repair import (
    LINE,
    TOWER,
    WaitForCalm,
    work_hours,
)
from engine.hazards.typhoon.model import StormDamage
from engine.limits import MOST_STORM_STEPS
from engine.sampling.draws import paired_uniforms


class PaperDamage(StormDamage):
    """In each period of about an hour, a line's towers and its conductors may each fail, whether
    or not the line is still up. So a stronger line suffers some of a weaker one's damage, and no
    other."""

    is_heavy = True

    @property
    def _lines(self) -> Ints:
        return np.arange(self.exposure.line_count) if self.among is None else self.among

    @cached_property
    def wind_ms(self) -> Floats:
        """(branches, steps): the most of the wind at a line's ends and its middle."""
        table, lines = self.exposure.lines, self._lines
        start, end = table.start[lines], table.end[lines]
        series_ms = self.wind.series_ms(np.vstack([start, (start + end) / 2, end]))
        wind_ms = np.zeros((len(table.start), len(self.storm)))
        wind_ms[lines] = series_ms.reshape(3, -1, len(self.storm)).max(axis=0)
        return wind_ms[self.exposure.line_of_branch]

    @cached_property
    def _first_steps(self) -> Ints:
        """The first step of each period."""
        return np.arange(0, len(self.storm), max(1, round(1 / self.storm.step_hours)))

    @cached_property
    def _chances(self) -> tuple[Ints, Floats]:
        """Every failure that can happen, as rows of (0 for towers or 1 for conductors, line, period), and the
        chance of each."""
        chance = -np.expm1(
            -np.add.reduceat(
                self.exposure.rates_by_step(self.wind, self.among), self._first_steps, axis=2
            )
        )
        cells = np.argwhere(chance > 0)
        cells[:, 1] = self._lines[cells[:, 1]]
        return cells, chance[chance > 0]

    def event(self, number: int) -> Event:
        exposure, settings, (cells, chance) = self.exposure, self.settings, self._chances
        is_span, line, period = cells.T
        repair_keys = 2 * exposure.keys[line] + is_span
        keys = repair_keys * MOST_STORM_STEPS + period
        hit = paired_uniforms(settings.seed, "typhoon in time", number, keys) < chance
        is_span, line, period = cells[hit].T
        first, last = (
            self._first_steps[period],
            np.r_[self._first_steps[1:], len(self.storm)][period],
        )
        step = first + (last - first) * paired_uniforms(settings.seed, "moment", number, keys[hit])
        work = work_hours(
            np.where(is_span, settings.line_repair_hours, settings.tower_repair_hours),
            self.wind_ms[exposure.first_branch[line], step.astype(int)],
            paired_uniforms(settings.seed, "repair", number, repair_keys[hit]),
        )
        costs = np.where(is_span, TRIP_COST, exposure.structure_costs[line]).tolist()
        rows = zip(line, step * self.storm.step_hours, work, is_span, costs, strict=True)
        damage = tuple(
            Damage(exposure.slots[k], float(hour), float(hours), LINE if span else TOWER, cost=cost)
            for k, hour, hours, span, cost in rows
        )
        if settings.safe_wind_ms is None:
            return Event(damage)
        calm = WaitForCalm(self.wind_ms, self.storm.step_hours, settings.safe_wind_ms)
        return Event(damage, safe_from=calm)
