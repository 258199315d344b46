"""The one way from an event to its loss through time: crews, load profiles, ramps and storage."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.by_bus import loss_by_bus, shed_by_bus
from engine.consequence.damage import Conditions, Event
from engine.consequence.restoration.course import Course
from engine.consequence.restoration.crews import (
    Aid,
    Chooser,
    Repair,
    crew_hours_beyond,
    first_come,
    most_load_first,
    schedule,
)
from engine.consequence.restoration.easy_hours import HourlyShed, hourly_shed
from engine.consequence.restoration.look_ahead import LookAhead
from engine.consequence.restoration.profile import ALL_YEAR, Season
from engine.consequence.restoration.remembering import remembering_solver
from engine.consequence.restoration.repair_rates import RepairRater
from engine.consequence.restoration.spares import SparePool
from engine.consequence.restoration.storage import Batteries, Dispatch
from engine.consequence.restoration.timeline import Circumstances, Timeline
from engine.consequence.restoration.trajectory import Trajectory
from engine.consequence.settings import RestorationSettings
from engine.consequence.standing import net_of
from engine.consequence.territory import counting_solver
from engine.grid.batteries import usable_batteries
from engine.grid.names import describe
from engine.measures.terms import AID_PER_CREW_DAY
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.model import TALLIES, TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States, Steps

_FORESIGHT_HOURS = 48  # as in the cascade paper
_NOTICED_MW, _TRACE_MW = 0.01, 1e-9


@dataclass(frozen=True, eq=False)
class Restoration:
    """Restores any event on one scenario. AC flow is too slow for this, so DC takes its place."""

    scenario: Scenario
    settings: RestorationSettings
    season: Season = ALL_YEAR

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.scenario, self.settings, self.season)

    @cached_property
    def solver(self) -> ShedSolver:
        return ShedSolver(self.scenario.grid, self.settings.without_ac().flow, self.scenario.state)

    @cached_property
    def counting_solver(self) -> ShedSolver:
        """Its shed is that of the territory. Crews and batteries serve the whole grid, by `solver`."""
        has_territory = self.scenario.has_territory
        return counting_solver(self.scenario, self.solver.flow) if has_territory else self.solver

    @cached_property
    def batteries(self) -> Batteries:
        return Batteries(self.solver)

    @property
    def crews(self) -> int | None:
        return self.settings.crews and self.settings.crews + self.scenario.system.added_crews

    @property
    def aid_crews(self) -> int:
        """Those that arrive later, with any that a measure has contracted."""
        return (self.settings.aid_crews or 0) + self.scenario.system.contracted_crews

    def restore(
        self,
        event: Event,
        number: int = 0,
        levels: bool = False,
        located: bool = False,
        repairs: Sequence[Repair] | None = None,
    ) -> Trajectory:
        """The event's `number` decides the hour at which it starts, and which added sources run.

        `levels` follows the batteries' charge even where the loss is known without it, and
        `located` shares the loss out among the buses. Any `repairs` that are known are not planned again.
        """
        circumstances = self.timeline.circumstances(event, number)
        repairs = self.repairs(event) if repairs is None else self._with_spares(repairs, event)
        return self.follow(repairs, event.conditions, circumstances, levels, located)

    def repairs(self, event: Event, in_order_of_failure: bool = False) -> list[Repair]:
        """When each repair begins and ends."""
        factor = self.settings.repair_scale * self.scenario.system.repair_factor
        damage = [
            hit._replace(work_hours=factor * hit.work_hours)
            if hit.needs_crew and factor != 1
            else hit
            for hit in event.damage
        ]
        settings, order = self.settings, self.settings.repair_order
        choose: Chooser
        if in_order_of_failure or order == "first-come" or not self.crews:
            choose = first_come
        elif order == "look-ahead":
            choose = LookAhead(self._repair_rater)
        else:
            choose = partial(most_load_first, self._without_storage.on_a_trail())
        aid = Aid(self.aid_crews, settings.aid_hours)
        return self._with_spares(schedule(damage, self.crews, choose, event.safe_from, aid), event)

    def _with_spares(self, repairs: Sequence[Repair], event: Event) -> list[Repair]:
        pool = self._spares
        return pool.sent_out(repairs, event.safe_from) if pool.count else list(repairs)

    @cached_property
    def _spares(self) -> SparePool:
        return SparePool(self.scenario.grid, self.scenario.system.spares)

    def aid_cost(self, repairs: Sequence[Repair]) -> float:
        """In millions, for the contracted crews that these repairs call on. They are the last to be
        called, and the first to leave."""
        if not (self.crews and (contracted := self.scenario.system.contracted_crews)):
            return 0.0
        others = self.crews + self.aid_crews - contracted
        return AID_PER_CREW_DAY * crew_hours_beyond(repairs, others) / 24

    def follow(
        self,
        repairs: Sequence[Repair],
        conditions: Conditions | None,
        circumstances: Circumstances,
        levels: bool = False,
        located: bool = False,
    ) -> Trajectory:
        """The loss in each step: the shed, less that of the same step with no event.

        With a territory it is always located, and is that of the territory's buses alone.
        """
        scenario = self.scenario
        located = located or scenario.has_territory
        course = self.timeline.course(repairs, conditions)
        steps = self.timeline.steps(course, circumstances)
        found = self._dispatch(steps, course, circumstances, levels, located)
        loss_mw, usual = found.shed_mw, None
        calm = self._without_event(steps, circumstances, located) if loss_mw.any() else None
        if calm:
            start = np.union1d(found.steps.start_hours, calm.steps.start_hours)
            found, calm = _split(found, start), _split(calm, start)
            loss_mw, usual = net_of(found.shed_mw, calm.shed_mw), self._as_run(calm)
        loss_mw[-1] = 0
        steps = found.steps._replace(states=self._as_run(found))
        bus_mw = self._loss_by_bus(loss_mw[:, TOTAL], found, calm) if located else None
        if bus_mw is not None and scenario.has_territory:
            bus_mw *= scenario.counted_buses
            loss_mw = bus_mw @ self.solver.model.tally
        load_share = steps.states.load_share(scenario.grid, scenario.counted_buses)
        return Trajectory(
            steps,
            loss_mw,
            load_share,
            found.stored_mwh,
            found.status,
            list(repairs),
            usual,
            bus_mw,
        )

    def shed_plainly(self, event: Event) -> tuple[Steps, Floats]:
        """The cascade paper's own form, which the shortcuts are tested against: at every step,
        a program with every unit's ramp looks 48 hours ahead. Gives the steps and their shed."""
        timeline, batteries = self.timeline, self.batteries
        course = timeline.course(self.repairs(event), event.conditions)
        over_hour = course.change_hours()[-1]
        steps = timeline.every_hour(course, timeline.circumstances(event, 0), _FORESIGHT_HOURS)
        steps = steps._replace(states=steps.states.filled(self.scenario.grid))
        count = int(np.searchsorted(steps.start_hours, over_hour))
        stored_mwh, output_mw, shed_mw = batteries.energy_mwh, None, []
        for at in range(count):
            seen = np.searchsorted(steps.start_hours, steps.start_hours[at] + _FORESIGHT_HOURS)
            planned = batteries.schedule(
                steps.take(slice(at, seen)), stored_mwh, self.timeline.ramp_mw_per_hour, output_mw
            )
            stored_mwh, output_mw = planned.stored_mwh[0], planned.output_mw[0]
            shed_mw.append(planned.shed_mw[0])
        return steps.take(slice(count)), np.reshape(shed_mw, (count, len(TALLIES)))

    def repair_table(self, repairs: Sequence[Repair]) -> pd.DataFrame:
        """In the order of work. A unit is back only once it has restarted."""
        grid, rows = self.scenario.grid, []
        for turn, repair in enumerate(sorted(repairs, key=lambda repair: repair.start), 1):
            components, hour, _, kind, needs_crew, *_ = repair.damage
            out = grid.intact(1)[0]
            out[list(components)] = True
            names = describe(grid, out)
            back = repair.back + needs_crew * self.timeline.restart_hours[list(components)].max(
                initial=0
            )
            rows.append((turn, ", ".join(names), kind, *map(float, (hour, repair.start, back))))
        columns = ["turn", "branch", "damage", "failed_hour", "start_hour", "repaired_hour"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def _without_storage(self) -> ShedSolver:
        grid, out = self.scenario.grid, self.scenario.state.copy()
        out[grid.slots.generators.start + self.batteries.rows] = True
        return remembering_solver(grid, self.solver.flow, out)

    @cached_property
    def _repair_rater(self) -> RepairRater:
        """Crews do not count on batteries, or on added sources, which may not run."""
        grid, out = self.scenario.grid, self.scenario.state.copy()
        out[grid.slots.generators] |= usable_batteries(grid) | (grid.generators.kind != "unit")
        profile = self.timeline.profile
        load_scale = profile.usual_peak if profile else 1.0
        return RepairRater(remembering_solver(grid, self.solver.flow, out), load_scale)

    @cached_property
    def _may_shed_anyway(self) -> bool:
        """Whether an hour can shed load with no event, and without the batteries."""
        return bool(self._without_storage.solve(self.timeline.hardest_usual()).mw.any())

    def _without_event(
        self, steps: Steps, circumstances: Circumstances, located: bool
    ) -> Dispatch | None:
        """The same hours had there been no event. None if they would have shed nothing."""
        if not self._may_shed_anyway:
            return None
        usual = steps._replace(states=self.timeline.usual(steps, circumstances))
        calm = self._dispatch(usual, self.timeline.course([], None), circumstances, located=located)
        return calm if calm.shed_mw.any() else None

    def _loss_by_bus(self, loss_mw: Floats, found: Dispatch, calm: Dispatch | None) -> Floats:
        grid, losing = self.scenario.grid, np.flatnonzero(loss_mw)
        bus_mw = np.zeros((len(loss_mw), len(grid.buses)))
        if not len(losing):
            return bus_mw
        usual_mw = self._shed_by_bus(calm, losing) if calm else 0.0
        shed_mw = self._shed_by_bus(found, losing)
        bus_mw[losing] = loss_by_bus(grid, loss_mw[losing], shed_mw, usual_mw)
        return bus_mw

    def _shed_by_bus(self, dispatch: Dispatch, steps: Ints) -> Floats:
        """Of these steps, only those in which a battery lowers the shed need solving again."""
        bus_mw = dispatch.bus_mw[steps]
        helped = (dispatch.discharge_mw[steps] > 0).any(axis=1) | (
            bus_mw.sum(axis=1) > dispatch.shed_mw[steps, TOTAL] + _NOTICED_MW
        )
        if helped.any():
            states = self._as_run(dispatch.take(steps[helped]))
            bus_mw[helped] = shed_by_bus(self.solver, states).bus_mw
        return bus_mw

    def _dispatch(
        self,
        steps: Steps,
        course: Course,
        circumstances: Circumstances,
        levels: bool = False,
        located: bool = False,
    ) -> Dispatch:
        idle = self.batteries.idle(steps, *self._shed_without_storage(steps.states, located))
        if not (self.batteries.energy_mwh.any() and idle.shed_mw.any()):
            return idle
        if steps.is_sample:

            def states_at(hours: Floats) -> States:
                return course.states_at(
                    hours, self.timeline.usual_at(hours, circumstances), hours + 1
                )

            moments = circumstances.read_hours(steps.start_hours, steps.length_hours)
            return self.batteries.at_moments(idle, moments, states_at)
        if self.settings.storage_dispatch == "as-needed":
            return self.batteries.as_needed(idle)
        filled = steps._replace(states=steps.states.filled(self.scenario.grid))
        return self.batteries.looking_ahead(idle._replace(steps=filled), levels)

    def _shed_without_storage(self, states: States, located: bool = False) -> HourlyShed:
        return hourly_shed(self._without_storage.on_a_trail(), states, located)

    def _as_run(self, dispatch: Dispatch) -> States:
        """The steps' states, with each battery's capacity at what it gives. One that is idle keeps
        a trace of it, since it still forms its island's grid."""
        if not len(self.batteries.rows):
            return dispatch.steps.states
        states = dispatch.steps.states.filled(self.scenario.grid)
        capacity_mw = states.capacity_mw.copy()
        trace_mw = capacity_mw[:, self.batteries.rows].clip(max=_TRACE_MW)
        capacity_mw[:, self.batteries.rows] = np.maximum(dispatch.discharge_mw, trace_mw)
        return states._replace(capacity_mw=capacity_mw)


def _split(dispatch: Dispatch, start: Floats) -> Dispatch:
    """The same dispatch in steps that begin at these hours, which include its own."""
    own = dispatch.steps
    if len(start) == len(own.start_hours):
        return dispatch
    rows = np.searchsorted(own.start_hours, start, side="right") - 1
    ends = np.minimum(np.r_[start[1:], start[-1]], (own.start_hours + own.length_hours)[rows])
    found = dispatch.take(rows)
    return found._replace(steps=found.steps._replace(start_hours=start, length_hours=ends - start))
