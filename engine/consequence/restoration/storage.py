"""Batteries during a restoration. They start full, and recharge when there is power to spare."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.batteries import battery_hours, usable_batteries
from engine.grid.network import Buses, Links
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import TALLIES, TOTAL
from engine.solver.load_shed.horizon import Horizon, Schedule
from engine.solver.load_shed.shed import ANY_SHED_MW, ShedSolver
from engine.solver.load_shed.states import States, Steps

_RESERVE_WEIGHT, _CHARGING_WEIGHT = 1e-4, 5e-5  # against the least weight of any real load
_WINDOW_HOURS, _APPLIED_HOURS = 12, 5
_EMPTY_MWH = 1e-6
# Before a sampled moment, the hours at which steps start. Two have their middles at 4 and at 2 hours,
# so that batteries of those usual sizes run empty on time.
_LEAD_IN_HOURS = np.array([12, 8.5, 5.5, 2.5, 1.5, 0])


class Dispatch(NamedTuple):
    """What is shed in each step, and what the batteries do."""

    steps: Steps
    shed_mw: Floats  # (steps, tallies)
    discharge_mw: Floats  # (steps, batteries); negative while charging
    stored_mwh: Floats  # in all batteries, at each step's end
    status: Ints
    bus_mw: Floats  # (steps, buses), if asked for: the shed at each bus without the batteries

    def take(self, rows: Ints) -> "Dispatch":
        arrays = (values[rows] for values in self[1:])
        return Dispatch._make([self.steps.take(rows), *arrays])


class Batteries:
    """The batteries of the solver's grid, and two ways to run them."""

    def __init__(self, solver: ShedSolver) -> None:
        self.solver, self.grid = solver, solver.grid
        self.rows = np.flatnonzero(usable_batteries(self.grid))
        self.power_mw = self.grid.generators.capacity_mw[self.rows]
        self.energy_mwh = self.power_mw * battery_hours(self.grid)

    def idle(self, steps: Steps, shed_mw: Floats, status: Ints, bus_mw: Floats) -> Dispatch:
        """With the batteries full throughout, given the shed without them."""
        count = len(shed_mw)
        stored_mwh = np.full(count, self.energy_mwh.sum())
        return Dispatch(
            steps, shed_mw, np.zeros((count, len(self.rows))), stored_mwh, status, bus_mw
        )

    def as_needed(self, idle: Dispatch) -> Dispatch:
        """Without foresight: a battery runs whenever that lowers the shed. A step is split where
        one runs empty or full."""
        steps, block = idle.steps, 32 if is_small(self.grid) else 1

        @lru_cache(maxsize=4)
        def solved(first: int, flags: bytes) -> tuple[Floats, Floats]:
            states = steps.states.take(slice(first, first + block))
            return self.sparingly(states, *np.frombuffer(flags, bool).reshape(2, -1))

        stored_mwh, rows = self.energy_mwh, []
        for step, (hour, left_hours) in enumerate(zip(*steps[:2], strict=True)):
            # Once empty or full within a step, a battery stays so, or two could trade for ever.
            emptied, filled = np.zeros((2, len(self.rows)), dtype=bool)
            while True:
                giving = (stored_mwh > _EMPTY_MWH) & ~emptied
                taking = (stored_mwh < self.energy_mwh - _EMPTY_MWH) & ~filled
                shed_mw, discharge_mw = idle.shed_mw[step], idle.discharge_mw[step]
                if taking.any() or (giving.any() and shed_mw[TOTAL]):
                    answers = solved(step - step % block, giving.tobytes() + taking.tobytes())
                    shed_mw, discharge_mw = (values[step % block] for values in answers)
                moving = discharge_mw != 0
                room_mwh = np.where(discharge_mw > 0, stored_mwh, stored_mwh - self.energy_mwh)
                hours = (room_mwh[moving] / discharge_mw[moving]).min(initial=left_hours)
                stored_mwh = stored_mwh - hours * discharge_mw
                emptied |= moving & (stored_mwh <= _EMPTY_MWH)
                filled |= moving & (stored_mwh >= self.energy_mwh - _EMPTY_MWH)
                rows.append((step, hour, hours, shed_mw, discharge_mw, stored_mwh.sum()))
                hour, left_hours = hour + hours, left_hours - hours
                if left_hours <= 1e-9:
                    break
        source, start, length, shed, discharge, stored = map(np.array, zip(*rows, strict=True))
        split = steps.take(source)._replace(start_hours=start, length_hours=length)
        return Dispatch(split, shed, discharge, stored, idle.status[source], idle.bus_mw[source])

    def at_moments(
        self, idle: Dispatch, moments: Floats, states_at: Callable[[Floats], States]
    ) -> Dispatch:
        """In steps that are each solved at one random moment, which are at these hours.

        What a battery can give then depends on the hours before. So ahead of each moment at which
        one could help, they are run as needed through the half day that leads up to it.
        """
        needy = np.flatnonzero(idle.shed_mw[:, TOTAL] > 0)
        least_mw, _ = self.sparingly(idle.steps.states.take(needy), self.energy_mwh > 0)
        helped = needy[(least_mw < idle.shed_mw[needy] - 1e-6).any(axis=1)]
        if not len(helped):
            return idle
        # The last step of each lead-in is the moment itself. It has no length, and alone counts.
        edges = np.maximum(
            moments[helped, None] - _LEAD_IN_HOURS, np.r_[0, moments[helped[:-1]]][:, None]
        )
        lengths = np.diff(edges, append=edges[:, -1:])
        counts = np.broadcast_to(_LEAD_IN_HOURS == 0, edges.shape)
        start, length, is_moment = (one[counts | (lengths > 0)] for one in (edges, lengths, counts))
        steps = Steps(start, length, 1.0 * is_moment, states_at(start + length / 2))
        # Any shed without the batteries makes `as_needed` solve the step with them.
        shed_mw, status = np.ones((len(start), len(TALLIES))), np.zeros(len(start), np.int64)
        run = self.as_needed(self.idle(steps, shed_mw, status, np.zeros((len(start), 0))))
        run, found = run.take(np.flatnonzero(run.steps.repeats)), idle.take(np.arange(len(moments)))
        found.shed_mw[helped], found.discharge_mw[helped] = run.shed_mw, run.discharge_mw
        found.stored_mwh[helped] = run.stored_mwh
        return found

    def looking_ahead(self, idle: Dispatch, levels: bool = False) -> Dispatch:
        """By the look-ahead program, run only over the steps that need it.

        `levels` follows the batteries' charge even where the shed is known without it.
        """
        steps, full_mwh = idle.steps, self.energy_mwh
        needy = np.flatnonzero(idle.shed_mw[:, TOTAL] > 0)
        found = idle.take(np.arange(len(idle.status)))  # a copy

        # With batteries at full power, each step's shed is a lower bound. Where they hold the
        # energy for that without recharging, it is the answer.
        least_mw, discharge_mw = self.sparingly(steps.states.take(needy), full_mwh > 0)
        helped = (least_mw < idle.shed_mw[needy] - 1e-6).any(axis=1)
        found.shed_mw[needy], found.discharge_mw[needy] = least_mw, discharge_mw
        still_needed_mwh = np.cumsum((discharge_mw * steps.hours[needy, None])[::-1], axis=0)[::-1]
        elapsed = np.cumsum(steps.length_hours) - steps.length_hours
        at, count, stored_mwh = 0, len(elapsed) - 1, full_mwh
        while at < count:
            ahead = np.flatnonzero(helped & (needy >= at) & (needy < count))
            full = (stored_mwh >= full_mwh - _EMPTY_MWH).all()
            if levels:
                if full and not len(ahead):
                    break
            elif not len(ahead) or (still_needed_mwh[ahead[0]] <= stored_mwh + 1e-9).all():
                break
            at = int(needy[ahead[0]]) if full else at
            applied, seen = np.searchsorted(
                elapsed[:count], elapsed[at] + np.array([_APPLIED_HOURS, _WINDOW_HOURS])
            )
            if not levels and seen > needy[ahead[-1]]:  # the last step in need is in sight
                applied = seen = needy[ahead[-1]] + 1
            applied = seen if seen == count else applied
            window = steps._replace(start_hours=elapsed).take(slice(at, seen))
            schedule = self.schedule(window, stored_mwh)
            kept = applied - at
            found.shed_mw[at:applied] = schedule.shed_mw[:kept].round(6)
            found.discharge_mw[at:applied] = schedule.discharge_mw[:kept]
            found.stored_mwh[at:applied] = schedule.stored_mwh[:kept].sum(axis=1)
            at, stored_mwh = int(applied), schedule.stored_mwh[kept - 1]
        return found

    def schedule(
        self,
        steps: Steps,
        stored_mwh: Floats,
        ramp_mw_per_hour: Floats | None = None,
        before_mw: Floats | None = None,
    ) -> Schedule:
        """`Horizon.solve`, under the grid's island rule."""
        ruled = steps._replace(states=self.solver.survival.applied(steps.states))
        return self._horizon.solve(ruled, stored_mwh, ramp_mw_per_hour, before_mw)

    @cached_property
    def _horizon(self) -> Horizon:
        return Horizon(self.grid, self.solver.model, self.energy_mwh)

    def sparingly(
        self, states: States, giving: Bools, taking: Bools | None = None
    ) -> tuple[Floats, Floats]:
        """The least shed, and the least that each battery must give for it. Those flagged as
        `taking` charge with whatever power is left."""
        count, grid = len(states.out), self.grid
        if taking is None or not taking.any():
            solver, dummy_scale = self._discharging, 1.0 * giving
        else:
            solver, dummy_scale = self._charging, 1.0 * np.r_[giving, taking]
        added = len(dummy_scale)
        out, load_scale, capacity_mw, rating_share = states.filled(grid, len(grid.buses))
        # An empty battery still forms its island's grid, so that the sun can charge it again.
        out = self.solver.survival.applied(States(out, load_scale, capacity_mw)).out
        capacity_mw = capacity_mw * ~out[:, grid.slots.generators]
        capacity_mw[:, self.rows] *= giving
        out = np.insert(out, np.repeat([grid.slots.links.stop, grid.slots.size], added), False, 1)
        load_scale = np.hstack([load_scale, np.tile(dummy_scale, (count, 1))])
        bus_mw = solver.solve(States(out, load_scale, capacity_mw, rating_share), buses=True).bus_mw
        real_mw, dummy_mw = np.split(bus_mw, [len(grid.buses)], axis=1)
        batteries = len(self.rows)
        # A battery whose capacity the event has cut cannot feed all of its own reserve load.
        discharge_mw = dummy_mw[:, :batteries] - (
            self.power_mw * giving - capacity_mw[:, self.rows]
        )
        if added > batteries:
            discharge_mw += dummy_mw[:, batteries:] - self.power_mw * dummy_scale[batteries:]
        discharge_mw[np.abs(discharge_mw) < ANY_SHED_MW] = 0
        return real_mw @ self.solver.model.tally, discharge_mw

    @cached_property
    def _discharging(self) -> ShedSolver:
        return self._wired(charging=False)

    @cached_property
    def _charging(self) -> ShedSolver:
        return self._wired(charging=True)

    def _wired(self, charging: bool) -> ShedSolver:
        """The grid with each battery on a bus of its own, feeding a reserve load of its own size
        that is all but worthless. The solver sheds that load, which frees the battery, only when
        nothing else will do. Charging is one more such load, worth even less."""
        grid, batteries, parts = self.grid, len(self.rows), 1 + charging
        own = len(grid.buses) + np.arange(parts * batteries)
        home, power_mw = grid.generators.bus[self.rows], np.tile(self.power_mw, parts)
        weight = np.repeat([_RESERVE_WEIGHT, _CHARGING_WEIGHT][:parts], batteries)
        dummies = Buses(
            id=grid.buses.id.max() + 1 + np.arange(len(own)),
            load_mw=power_mw,
            weight=weight * grid.buses.weight.min(),
        )
        feeds = Links(
            from_bus=np.r_[own[:batteries], home][: len(own)],
            to_bus=np.r_[home, own[batteries:]],
            min_mw=0 * power_mw,
            max_mw=power_mw,
        )
        bus = grid.generators.bus.copy()
        bus[self.rows] = own[:batteries]
        wired = grid.replace(
            buses=grid.buses.extended(dummies),
            generators=grid.generators.replace(bus=bus),
            links=grid.links.extended(feeds),
            island_rule="all",  # `sparingly` applies the rule, to the real buses
        )
        places = np.repeat([grid.slots.links.stop, grid.slots.size], len(own))
        out = np.insert(~self.solver.model.in_service, places, False)
        return ShedSolver(wired, self.solver.flow, out)
