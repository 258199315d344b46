"""Restoring the grid after one cascade, hour by hour, with storage, PV and units that restart."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.flow.horizon import Horizon, Steps
from engine.flow.over_time import TimeSolver
from engine.flow.shed import ANY_SHED_MW, Shed, ShedSolver
from engine.formats.bundled import bundled_json
from engine.grid.network import Network
from engine.scenario import Scenario
from engine.studies.cascade.events import Event
from engine.studies.cascade.settings import STARTS, Settings

WEEK_HOURS, HORIZON_HOURS = 168, 48
_WINDOW_HOURS, _APPLIED_HOURS = 12, 5
_SCREENED_STEPS = 12


class Outcome(NamedTuple):
    steps: Steps
    repeats: Floats  # how often each step counts: a week can stand for many
    shed_mw: Floats
    critical_mw: Floats
    stored_mwh: Floats  # in all batteries, at each step's end

    def energy_mwh(self, critical: bool = False) -> float:
        return float(
            (self.critical_mw if critical else self.shed_mw)
            @ (self.steps.length_hours * self.repeats)
        )

    @property
    def duration_hours(self) -> float:
        return float(
            (self.steps.start_hours + self.steps.length_hours)[self.shed_mw > ANY_SHED_MW].max(
                initial=0
            )
        )


@dataclass(frozen=True, eq=False)
class Restoration:
    given: Scenario
    settings: Settings

    @cached_property
    def scenario(self) -> Scenario:
        """With storage and PV at every load, and PV at its full rating."""
        settings, grid = self.settings, self.given.grid
        loads = [(bus, mw) for bus, mw in zip(grid.buses.id, grid.demand_mw, strict=True) if mw]
        added = [
            f"storage:{bus}:{settings.storage_share * mw}:{settings.storage_hours}"
            for bus, mw in loads
            if settings.storage_share
        ]
        added += [f"pv:{bus}:{settings.pv_share * mw}" for bus, mw in loads if settings.pv_share]
        return self.given.changed(measures=[*self.given.measures, *added], pv_output=1)

    @property
    def grid(self) -> Network:
        return self.scenario.grid

    @cached_property
    def week(self) -> Floats:
        """(hours, 2): load as a share of the week's peak, and PV output. Longer events repeat it."""
        profile = np.array(self.settings.profile or bundled_json("profile"))
        first = STARTS.get(str(self.settings.start), self.settings.start)
        week = profile[(int(first) + np.arange(WEEK_HOURS)) % len(profile)]
        if not week[:, 0].any():
            raise InputError("the profile has no load in the week of the event")
        return np.asarray(week / [week[:, 0].max(), 1])

    @cached_property
    def _units(self) -> tuple[Floats, Floats]:
        """Each generator's ramp rate, and the hours that it needs to shut down and start."""
        units, settings = self.grid.generators, self.settings
        usual = (
            units.capacity_mw * settings.ramp_per_hour
            if settings.ramp_per_hour
            else np.full(len(units), np.inf)
        )
        ramps = np.where(
            units.kind != "unit",
            np.inf,
            np.where(np.isnan(units.ramp_mw_per_hour), usual, units.ramp_mw_per_hour),
        )
        return ramps, np.nan_to_num(units.restart_hours, nan=settings.restart_hours)

    @cached_property
    def _batteries(self) -> TimeSolver:
        return TimeSolver(self.grid, "dc", self.scenario.state, self.scenario.system.storage_hours)

    @cached_property
    def solver(self) -> ShedSolver:
        return ShedSolver(self.grid, "dc", self.scenario.state)

    @cached_property
    def _horizon(self) -> Horizon:
        return Horizon.of(self.grid, self.scenario.state, self._batteries.energy_mwh)

    def slots(self, event: Event) -> np.ndarray:
        """Where its branches, then its units, stand in a state."""
        return np.r_[event.branches, self.grid.slots.generators.start + event.units]

    def back_hours(self, event: Event) -> Floats:
        """When each branch, then each unit, returns."""
        return (
            self.scenario.system.repair_factor * event.repair_hours
            + np.r_[np.zeros(len(event.branches)), self._units[1][event.units]]
        )

    def _steps(self, event: Event, plain: bool) -> tuple[Steps, Floats, int]:
        """The steps, their repeats, and how many of them belong to the event.

        It lasts until the last unit is back at full output. Shortcuts: a returning unit's ramp is a
        cap on its capacity, since all others can spill; and of weeks with no change, two are solved.
        """
        grid = self.grid
        back_hours = self.back_hours(event)
        ramps = self._units[0][event.units]
        units_back = back_hours[len(event.branches) :]
        ramped = units_back + grid.generators.capacity_mw[event.units] / ramps
        changes = np.unique(np.r_[0, back_hours, ramped])
        end = changes[-1] + HORIZON_HOURS * plain
        start = np.union1d(changes[changes < end], np.arange(end))
        repeats = np.ones(len(start))
        skips = np.zeros(0) if plain else np.diff(changes) // WEEK_HOURS - 3
        for quiet in np.flatnonzero(skips > 0):
            cut = np.floor(changes[quiet]) + 2 * WEEK_HOURS + 1
            repeats[(start >= cut - WEEK_HOURS) & (start < cut)] += skips[quiet]
            repeats[(start >= cut) & (start < cut + skips[quiet] * WEEK_HOURS)] = 0
        start, repeats = start[repeats > 0], repeats[repeats > 0]
        length = np.minimum(np.diff(start, append=end), 1.0)
        states = grid.intact(len(start))
        states[:, self.slots(event)] = start[:, None] < back_hours
        load_scale, sun = self.week[start.astype(int) % WEEK_HOURS].T
        capacity_mw = grid.generators.capacity_mw * np.where(
            grid.generators.kind == "pv", sun[:, None], 1
        )
        if not plain:
            running_hours = np.maximum((start + length)[:, None] - units_back, 1e-12)
            capacity_mw[:, event.units] = np.minimum(
                capacity_mw[:, event.units], ramps * running_hours
            )
        return (
            Steps(start, length, states, load_scale, capacity_mw),
            repeats,
            int((start < changes[-1]).sum()),
        )

    def without_storage(self, steps: Steps) -> Shed:
        capacity_mw = steps.capacity_mw * (self.grid.generators.kind != "storage")
        return self.solver.solve_each(
            steps.states, np.outer(steps.load_scale, self.grid.buses.load_mw), capacity_mw
        )

    def _bare_shed(self, steps: Steps) -> Floats:
        """The shed and the critical shed. Between two repairs, if the hardest hour is served then all are."""
        shed_mw = np.zeros((2, len(steps.states)))
        doubtful = np.ones(len(steps.states), dtype=bool)
        if len(doubtful) > _SCREENED_STEPS and not self.grid.branches.shift_deg.any():
            firsts = np.flatnonzero(np.diff(steps.states.sum(axis=1), prepend=-1))
            hardest = steps.take(firsts)._replace(
                load_scale=np.maximum.reduceat(steps.load_scale, firsts),
                capacity_mw=np.minimum.reduceat(steps.capacity_mw, firsts),
            )
            doubtful = np.repeat(
                self.without_storage(hardest).total_mw > 0, np.diff(firsts, append=len(doubtful))
            )
        rows = np.flatnonzero(doubtful)
        first, inverse = rows, np.arange(len(rows))
        if len(rows) > WEEK_HOURS:  # an hour that is as it was a week ago needs no solving
            hour = steps.start_hours[rows].astype(int) % WEEK_HOURS
            when = WEEK_HOURS * steps.states[rows].sum(axis=1) + hour
            _, distinct, inverse = np.unique(
                when + 1j * steps.capacity_mw[rows].sum(axis=1),
                return_index=True,
                return_inverse=True,
            )
            first = rows[distinct]
        if len(rows):
            shed = self.without_storage(steps.take(first))
            shed_mw[:, rows] = shed.total_mw[inverse], shed.critical_mw[inverse]
        return shed_mw

    def restore(self, event: Event, levels: bool = False) -> Outcome:
        """Without storage the steps are independent, and with it only those that would shed need care.

        `levels` follows the batteries' charge even where the shed is known without it.
        """
        steps, repeats, count = self._steps(event, plain=False)
        bare_mw, critical_mw = self._bare_shed(steps)
        full_mwh = self._batteries.energy_mwh
        outcome = Outcome(steps, repeats, bare_mw, critical_mw, np.full(count, full_mwh.sum()))
        needy = np.flatnonzero(bare_mw > 0)
        if not (len(needy) and full_mwh.any()):
            return outcome

        # With batteries at full power, each step's shed is a lower bound. Where they hold the
        # energy for that without recharging, it is the answer.
        some = steps.take(needy)
        least_mw, least_critical_mw, output_mw = self._batteries.at_full_power(
            some.states, some.load_scale, some.capacity_mw
        )
        helped = least_mw < bare_mw[needy] - 1e-6
        outcome.shed_mw[needy], outcome.critical_mw[needy] = least_mw, least_critical_mw
        still_needed_mwh = np.cumsum(
            (output_mw * (some.length_hours * repeats[needy])[:, None])[::-1], axis=0
        )[::-1]
        at = 0
        stored_mwh = full_mwh
        elapsed = np.cumsum(steps.length_hours) - steps.length_hours
        while at < count:
            ahead = np.flatnonzero(helped & (needy >= at))
            full = (stored_mwh >= full_mwh - 1e-6).all()
            if (full or not levels) and not (
                len(ahead) and (levels or (still_needed_mwh[ahead[0]] > stored_mwh + 1e-9).any())
            ):
                break
            at = int(needy[ahead[0]]) if full else at
            applied, seen = np.searchsorted(
                elapsed, elapsed[at] + np.array([_APPLIED_HOURS, _WINDOW_HOURS])
            )
            seen = seen if levels else min(seen, needy[ahead[-1]] + 1)
            applied = seen if seen == count or (not levels and seen > needy[ahead[-1]]) else applied
            window = steps._replace(start_hours=elapsed).take(slice(at, seen))
            schedule = self._horizon.solve(window, stored_mwh)
            kept = applied - at
            outcome.shed_mw[at:applied] = schedule.shed_mw[:kept].round(6)
            outcome.critical_mw[at:applied] = schedule.critical_mw[:kept].round(6)
            outcome.stored_mwh[at:applied] = schedule.stored_mwh[:kept].sum(axis=1)
            at, stored_mwh = int(applied), schedule.stored_mwh[kept - 1]
        return outcome

    def restore_plainly(self, event: Event) -> Outcome:
        """The paper's form, which the shortcuts are tested against: at every step, look 48 hours ahead."""
        steps, repeats, count = self._steps(event, plain=True)
        stored_mwh, before_mw, rows = self._batteries.energy_mwh, None, []
        for at in range(count):
            seen = int(np.searchsorted(steps.start_hours, steps.start_hours[at] + HORIZON_HOURS))
            schedule = self._horizon.solve(
                steps.take(slice(at, seen)), stored_mwh, self._units[0], before_mw
            )
            stored_mwh, before_mw = schedule.stored_mwh[0], schedule.output_mw[0]
            rows.append((schedule.shed_mw[0], schedule.critical_mw[0], stored_mwh.sum()))
        return Outcome(steps.take(slice(count)), repeats[:count], *np.transpose(rows))
