"""From repairs to steps of time, each with its outages, load and capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.consequence.damage import Conditions, Event
from engine.consequence.restoration.course import Course, Outage, Ramp, out_at
from engine.consequence.restoration.crews import Repair
from engine.consequence.restoration.islands import Blackout, Separations
from engine.consequence.restoration.long_steps import long_starts, most_steps
from engine.consequence.restoration.profile import ALL_YEAR, WEEK_HOURS, Profile, Season, profile_of
from engine.consequence.settings import RestorationSettings
from engine.grid.batteries import usable_batteries
from engine.grid.fuels import is_solar, is_wind_or_solar
from engine.sampling.draws import paired_uniforms, uniforms
from engine.scenario import Scenario
from engine.solver.load_shed.states import States, Steps


class Circumstances(NamedTuple):
    """What is left to chance in an event, besides its damage."""

    first_row: int = 0  # of the profile
    load_factor: float = 1.0  # on the profile's load, which still stays within its peak
    unavailable: tuple[int, ...] = ()  # the rows of the added sources that do not run
    moment: float = 0.5  # where in each step, from 0 to 1, the grid's state is read
    shift: float = 0.0  # of the long steps, if the event is sampled in time

    def read_hours(self, start_hours: Floats, length_hours: Floats) -> Floats:
        """Only within a long step does the state change, so only there does the moment matter."""
        return start_hours + self.moment * length_hours


@dataclass(frozen=True, eq=False)
class Timeline:
    """A repaired unit returns after its restart time, and then ramps up. Since every other unit
    may spill, that ramp is the only one that can bind, and it acts as a cap on capacity."""

    scenario: Scenario
    settings: RestorationSettings
    season: Season = ALL_YEAR

    @cached_property
    def profile(self) -> Profile | None:
        return profile_of(self.settings, self.scenario.grid, self.season)

    def circumstances(self, event: Event, number: int) -> Circumstances:
        """Those of the event with this number. No measure changes them for what else there is."""
        grid, seed = self.scenario.grid, self.settings.seed
        start, (start_draw, *in_time) = (0, 1.0), _draws(seed, number)
        if self.profile and event.began is not None:
            start = self.profile.recorded_start(event.began, grid), 1.0
        elif self.profile:
            start = self.profile.drawn_start(start_draw)
        unavailable = []
        for kind, rows in self._added_sources.items():
            draws = paired_uniforms(seed, f"{kind} runs", number, grid.generators.bus[rows])
            unavailable += rows[draws > self.settings.availability_in_use].tolist()
        return Circumstances(*start, tuple(sorted(unavailable)), *in_time)

    @cached_property
    def _added_sources(self) -> dict[str, np.ndarray]:
        """The rows of each kind. Those of one kind at one bus are one plant, and run or fail together."""
        kinds = self.scenario.grid.generators.kind
        return {kind: np.flatnonzero(kinds == kind) for kind in set(kinds) - {"unit"}}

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

    def course(self, repairs: Sequence[Repair], conditions: Conditions | None) -> Course:
        """What an event with these repairs and conditions does."""
        grid, restart_hours = self.scenario.grid, self.restart_hours
        outages = [
            (slot, repair.damage.hour, repair.back + restart_hours[slot] * repair.damage.needs_crew)
            for repair in repairs
            for slot in repair.damage.components
        ]
        by_itself = {
            slot for one in repairs if not one.damage.needs_crew for slot in one.damage.components
        }
        first_unit, rates = grid.slots.generators.start, self.ramp_mw_per_hour
        ramps = [
            Ramp(unit, back, back + grid.generators.capacity_mw[unit] / rates[unit], rates[unit])
            for slot, _, back in outages
            if slot not in by_itself
            and 0 <= (unit := slot - first_unit) < len(rates)
            and rates[unit] < np.inf
        ]
        return Course(grid, outages, ramps, self._blackouts(outages), conditions)

    def steps(self, course: Course, circumstances: Circumstances) -> Steps:
        """From hour 0 until all is back at full output, and then one step of no length.

        Steps are hourly only where something varies by the hour. Too many are sampled in time.
        """
        grid, settings, start = self.scenario.grid, self.settings, course.change_hours()
        has_storage = bool(usable_batteries(grid).any())
        looks_ahead = has_storage and settings.storage_dispatch == "look-ahead"
        repeats = np.ones(len(start))
        if self.profile or course.ramps or looks_ahead:
            weeks_alike = not self.profile or self.profile.is_week
            start, repeats = _hourly(start, weeks_alike and (looks_ahead or not has_storage))
        most = most_steps(grid, settings, follows_weather=course.conditions is not None)
        if is_sample := len(start) - 1 > most:
            change_hours = course.outage_hours + ([0] if course.conditions else [])
            start = long_starts(change_hours, start[-1], int(most), circumstances.shift)
            repeats = np.ones(len(start))
        length = np.append(start[1:] - start[:-1], 0)
        if repeats.max() > 1:
            length = np.minimum(length, 1.0)
        read = circumstances.read_hours(start, length)
        states = course.states_at(read, self.usual_at(read, circumstances), start + length)
        return Steps(start, length, repeats, states, is_sample)

    def every_hour(self, course: Course, circumstances: Circumstances, more_hours: float) -> Steps:
        """With no shortcut, and for so much longer. Ramps are left to the look-ahead program."""
        changes = course.change_hours()
        start = np.union1d(changes, np.arange(np.ceil(changes[-1] + more_hours) + 1))
        length = np.append(start[1:] - start[:-1], 0)
        usual = self.usual_at(start, circumstances)
        states = course._replace(ramps=()).states_at(start, usual, start + length)
        return Steps(start, length, np.ones(len(start)), states)

    def usual(self, steps: Steps, circumstances: Circumstances) -> States:
        """The grid in these steps, had there been no event."""
        hours = circumstances.read_hours(steps.start_hours, steps.length_hours)
        return self.usual_at(hours, circumstances)

    def usual_at(self, hours: Floats, circumstances: Circumstances) -> States:
        """The same at these hours from the event's start."""
        grid = self.scenario.grid
        states = States.of(grid.intact(len(hours)))
        if self.profile or circumstances.unavailable:
            states = states.filled(grid)
        if profile := self.profile:
            rows = (circumstances.first_row + hours.astype(int)) % len(profile)
            load_scale = profile.load_scale[rows] * circumstances.load_factor
            states.load_scale[:, 0] = load_scale.clip(max=1)
            nameplate_mw = self.scenario.system.grid.generators.capacity_mw
            for units, shares in zip(self._weathered, (profile.solar, profile.wind), strict=True):
                if units.any():
                    states.capacity_mw[:, units] = np.outer(shares[rows], nameplate_mw[units])
        if circumstances.unavailable:
            states.capacity_mw[:, circumstances.unavailable] = 0
        return states

    def hardest_usual(self) -> States:
        """One state that is as hard to serve as any hour with no event can be."""
        grid = self.scenario.grid
        states = States.of(grid.intact(1)).filled(grid)
        if self.profile:
            states.capacity_mw[:, np.logical_or(*self._weathered)] = 0
        if self.added_sources_may_idle:
            states.capacity_mw[:, grid.generators.kind != "unit"] = 0
        return states

    @cached_property
    def _weathered(self) -> tuple[Bools, Bools]:
        """Per generator, whether it follows the profile's sun, and whether its wind."""
        units = self.scenario.grid.generators
        follows = (units.kind != "unit") | (self.scenario.assumptions.renewables == "scheduled")
        return is_solar(units) & follows, is_wind_or_solar(units) & ~is_solar(units) & follows

    @property
    def dark_hours(self) -> float:
        """How long an island waits for its restart. Under the other island rules it never goes
        dark, or never restarts."""
        restarts = self.scenario.grid.island_rule == "grid-forming"
        return self.settings.island_restart_hours if restarts else 0.0

    @property
    def added_sources_may_idle(self) -> bool:
        return bool(self._added_sources) and self.settings.availability_in_use < 1

    def _blackouts(self, outages: Sequence[Outage]) -> list[Blackout]:
        if not (outages and self.dark_hours):
            return []
        hours = np.unique([span[1:] for span in outages])
        # Only a failure cuts a source off, so no blackout lasts until the later repairs.
        over = max(hour for _, hour, _ in outages) + self.dark_hours
        hours = np.union1d(hours[hours < over], hours[-1:])
        out = out_at(self.scenario.grid, hours, outages)
        return self.separations.blackouts(hours, out, self.dark_hours)

    @cached_property
    def separations(self) -> Separations:
        return Separations(self.scenario)


@lru_cache(maxsize=10_000)
def _draws(seed: int, number: int) -> tuple[float, float, float]:
    """For an event's start, its moment and its shift. A plan asks for each event's many times."""
    moment, shift = uniforms(seed, "long steps", [number], 2)[0].tolist()
    return float(uniforms(seed, "start", [number])[0, 0]), moment, shift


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
