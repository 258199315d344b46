"""One outage in three steps: right after it, after overloads have tripped, and after the best
redispatch."""

from functools import cached_property, lru_cache

import numpy as np

from engine.arrays import Bools, Floats
from engine.grid.network import Network
from engine.scenario import Scenario
from engine.solver.load_shed.shed import Flow, two_buses
from engine.solver.load_shed.snapshot import snapshot
from engine.solver.power_flow.ac import AcSolver
from engine.solver.power_flow.balance import Dispatch
from engine.solver.power_flow.dc import DcSolver
from engine.solver.power_flow.redispatch import Redispatch, least_redispatch
from engine.solver.power_flow.rules import USUAL_RULES, FlowRules
from engine.solver.power_flow.schedule import range_mw, schedule_of
from engine.solver.power_flow.single_outages import single_outage_flows
from engine.solver.power_flow.solution import PowerFlow, Solver
from engine.solver.power_flow.trips import rounds_of_trips, trip_loadings, tripping


@lru_cache(maxsize=4)
def dc_solver(grid: Network) -> DcSolver:
    return DcSolver(grid)


class Outage:
    """The steps of one outage. Each is solved when it is first asked for.

    `before` is the dispatch when the outage strikes, if that is not the scenario's own. The
    capacity model has no flows, so under it the flows are those of the DC model.
    """

    def __init__(
        self,
        scenario: Scenario,
        state: Bools,
        flow: Flow = "dc",
        rules: FlowRules = USUAL_RULES,
        before: Dispatch | None = None,
    ) -> None:
        self.scenario, self.state, self.flow = scenario, state, flow
        self.rules = rules
        self.schedule = schedule_of(scenario, rules.slack_limits and flow != "ac")
        self.before = before or self.schedule.dispatch

    @cached_property
    def solver(self) -> Solver:
        if self.flow == "ac":
            return AcSolver(self.scenario.grid, self.schedule.slack, self.rules)
        return dc_solver(self.scenario.grid)

    @cached_property
    def intact(self) -> PowerFlow:
        """The flows with nothing out, not even what the scenario has out."""
        if self.before is self.schedule.dispatch and not self.state.any():
            return self.at_once
        return self.solver.solve(np.zeros_like(self.state), self.schedule.dispatch)

    @cached_property
    def at_once(self) -> PowerFlow:
        """The flows right after the outage, before anything trips and before any operator acts."""
        return self.solver.solve(self.state, self.before)

    @cached_property
    def rounds(self) -> list[PowerFlow]:
        """The flows at once, and then after each round of trips."""
        return rounds_of_trips(self.solver, self.at_once, self.trip_loading)

    @cached_property
    def trip_loading(self) -> Floats:
        return trip_loadings(self.scenario, self.rules.trip_at)

    @property
    def tripped(self) -> list[Bools]:
        """Per round, the branches that trip in it."""
        return [tripping(flow.loading, self.trip_loading) for flow in self.rounds[:-1]]

    @cached_property
    def lossless(self) -> PowerFlow:
        """The flows at once under DC flow, even if this outage is under AC flow."""
        if self.flow == "ac":
            return dc_solver(self.scenario.grid).solve(self.state, self.before)
        return self.at_once

    @cached_property
    def unmoved(self) -> PowerFlow:
        """The flows from which the redispatch starts.

        Without the losses of AC flow, the slack unit may be outside its range. The other units then
        share the excess first, so that it does not count as a move by the operators.
        """
        units, output_mw = self.scenario.grid.generators, self.before.output_mw
        within_mw = np.clip(output_mw, *range_mw(units))
        if np.array_equal(within_mw, output_mw):
            return self.lossless
        return dc_solver(self.scenario.grid).solve(
            self.state, self.before._replace(output_mw=within_mw)
        )

    @cached_property
    def redispatch(self) -> Redispatch:
        grid = self.scenario.grid
        return least_redispatch(
            dc_solver(grid), snapshot(grid, self.state, self.flow), self.unmoved
        )

    def has_solved(self, step: str) -> bool:
        """Whether the property of that name is known already."""
        return step in vars(self)

    def then(self, more: Bools) -> "Outage":
        """A further outage, after the operators have cleared any overload that this one left."""
        return Outage(self.scenario, self.state | more, self.flow, self.rules, self.adjusted)

    @cached_property
    def adjusted(self) -> Dispatch:
        """The dispatch once operators have cleared any overload with the least redispatch under DC
        flow."""
        if not self.lossless.overloaded.any():
            return self.lossless.dispatch
        return Outage(self.scenario, self.state, before=self.before).redispatch.dispatch


def warm_up() -> None:
    """Compile the single outages, or load them from disk."""
    grid = two_buses()
    solver = DcSolver(grid)
    base = solver.solve(grid.intact(1)[0], Dispatch(np.full(1, 2.0), np.ones(2), np.zeros(0)))
    single_outage_flows(solver, base, np.array([0]))
