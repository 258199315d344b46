"""From repairs to steps of time, each with its outages, load and capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.consequence.crews import Repair
from engine.consequence.damage import Conditions
from engine.consequence.long_steps import fewer_starts, most_steps
from engine.consequence.profile import WEEK_HOURS, Week, week_of
from engine.consequence.settings import RestorationSettings
from engine.flow.states import States, Steps
from engine.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Timeline:
    """A repaired unit returns after its restart time, and then ramps up. Since every other unit
    may spill, that ramp is the only one that can bind, and it acts as a cap on capacity."""

    scenario: Scenario
    settings: RestorationSettings

    @cached_property
    def week(self) -> Week | None:
        return week_of(self.settings, self.scenario.grid)

    @cached_property
    def ramp_mw_per_hour(self) -> Floats:
        """Per generator: its own, or else that of the settings."""
        units, share = self.scenario.grid.generators, self.settings.ramp_per_hour
        usual = units.capacity_mw * share if share else np.inf
        ramps = np.where(units.ramp_mw_per_hour > 0, units.ramp_mw_per_hour, usual)
        return np.where((units.kind == "unit") & (ramps > 0), ramps, np.inf)

    @cached_property
    def restart_hours(self) -> Floats:
        """Per component: how long it stays out after its repair."""
        grid = self.scenario.grid
        hours = np.zeros(grid.slots.size)
        own = grid.generators.restart_hours
        hours[grid.slots.generators] = np.where(own >= 0, own, self.settings.restart_hours)
        return hours

    def steps(
        self,
        repairs: Sequence[Repair],
        conditions: Conditions | None = None,
        foresight_hours: float = 0,
    ) -> Steps:
        """From hour 0 until all is back at full output, and then one step of no length.

        Steps are hourly only where something varies by the hour. With `foresight_hours` they
        run on for that long, and take no shortcut: ramps are left to the look-ahead program.
        """
        grid, settings = self.scenario.grid, self.settings
        outages = [
            (
                slot,
                repair.damage.hour,
                repair.end + self.restart_hours[slot] * repair.damage.needs_crew,
            )
            for repair in repairs
            for slot in repair.damage.components
        ]
        by_itself = {
            slot for one in repairs if not one.damage.needs_crew for slot in one.damage.components
        }
        first_unit, ramps = grid.slots.generators.start, self.ramp_mw_per_hour
        ramping = [
            (unit, back, back + grid.generators.capacity_mw[unit] / ramps[unit])
            for slot, _, back in outages
            if slot not in by_itself
            and 0 <= (unit := slot - first_unit) < len(ramps)
            and ramps[unit] < np.inf
        ]
        changes = {0.0, *(hour for span in outages + ramping for hour in span[1:])}
        if conditions:
            changes.update(conditions.changes())
        start = np.array(sorted(changes))

        has_storage = bool(self.scenario.system.storage_hours)
        looks_ahead = has_storage and settings.storage_dispatch == "look-ahead"
        repeats = np.ones(len(start))
        if foresight_hours:
            start = np.union1d(start, np.arange(np.ceil(start[-1] + foresight_hours) + 1))
            repeats = np.ones(len(start))
        elif self.week or ramping or looks_ahead:
            start, repeats = _hourly(start, skip_weeks=looks_ahead or not has_storage)
        most = most_steps(grid, settings, len(changes))
        merged = len(start) - 1 > most and not foresight_hours
        if merged:
            start = fewer_starts(start, [hour for span in outages for hour in span[1:]], int(most))
            repeats = np.ones(len(start))
        length = np.append(start[1:] - start[:-1], 0)
        if repeats.max() > 1:
            length = np.minimum(length, 1.0)
        # The moment at which each step's outages are read, and that of its ramps.
        read, ramped = (start + length / 2,) * 2 if merged else (start, start + length)

        states = self.usual(start)
        spans = read.searchsorted(np.reshape([span[1:] for span in outages], (-1, 2))).tolist()
        for (slot, _, _), (first, last) in zip(outages, spans, strict=True):
            states.out[first:last, slot] = True
        if conditions:
            states = _under(conditions, states.filled(grid), start)
        if ramping and not foresight_hours:
            states = states.filled(grid)
            for unit, back, at_full in ramping:
                rows = slice(read.searchsorted(back), read.searchsorted(at_full))
                reached_mw = ramps[unit] * (ramped[rows] - back)
                states.capacity_mw[rows, unit] = np.minimum(
                    states.capacity_mw[rows, unit], reached_mw
                )
        return Steps(start, length, repeats, states)

    def usual(self, hours: Floats) -> States:
        """The grid at these hours, with no event."""
        out = self.scenario.grid.intact(len(hours))
        if self.week is None:
            return States.of(out)
        hour = hours.astype(int) % WEEK_HOURS
        return States(out, self.week.load_scale[hour, None], self._capacity_mw[hour])

    @cached_property
    def _capacity_mw(self) -> Floats:
        """(hours of the week, generators)"""
        assert self.week
        units = self.scenario.system.grid.generators
        return units.capacity_mw * np.where(units.kind == "pv", self.week.pv_output[:, None], 1)


def _hourly(changes: Floats, skip_weeks: bool) -> tuple[Floats, Floats]:
    """The start of each step, and how often it counts. Of many weeks in which nothing changes,
    the second stands for all but the first and the last."""
    start = np.union1d(changes, np.arange(changes[-1])) if changes[-1] > 1 else changes
    repeats = np.ones(len(start))
    if skip_weeks and changes[-1] > 4 * WEEK_HOURS:
        skips = np.diff(changes) // WEEK_HOURS - 3
        for quiet in np.flatnonzero(skips > 0):
            cut = np.floor(changes[quiet]) + 2 * WEEK_HOURS + 1
            repeats[(start >= cut - WEEK_HOURS) & (start < cut)] += skips[quiet]
            repeats[(start >= cut) & (start < cut + skips[quiet] * WEEK_HOURS)] = 0
    return start[repeats > 0], repeats[repeats > 0]


def _under(conditions: Conditions, states: States, start: Floats) -> States:
    """The states with the event's conditions on top."""
    hour = np.minimum(start.astype(int), len(conditions.load_scale))

    def at_start(values: Floats) -> Floats:
        return np.vstack([values, np.ones(values.shape[1])])[hour]

    return States(
        states.out,
        states.load_scale * at_start(conditions.load_scale),
        states.capacity_mw * at_start(conditions.capacity_share),
        None if conditions.rating_share is None else at_start(conditions.rating_share),
    )
