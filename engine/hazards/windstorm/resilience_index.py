"""The windstorm paper's index (23): traced power, weighted by the share of its routes that remain."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.flow.shed import ShedSolver
from engine.flow.states import States
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.hazards.windstorm.settings import Settings
from engine.hazards.windstorm.tracing import all_routes, graph_of, short_routes, trace
from engine.scenario import Scenario

_MOST_STEPS = 1_000_000  # of counting every route; beyond this only the short ones are counted
_NO_LIMIT = 2**62


def _source_buses(grid: Network) -> Ints:
    units = grid.generators
    has_supply = (units.capacity_mw > 0) | (units.kind != "unit")
    return np.union1d(units.bus[has_supply], np.flatnonzero(grid.buses.load_mw < 0))


class _Tracer:
    """The power that reaches each load from each source in one scenario, and the routes."""

    def __init__(self, scenario: Scenario, sources: Ints) -> None:
        self.grid, self.sources = scenario.grid, sources
        self.solver = ShedSolver(self.grid, "dc", scenario.state)
        self.graph = graph_of(len(self.grid.buses), *self.grid.ends)
        self.intact = self.closed(scenario.state)

    def closed(self, out: Bools) -> Bools:
        """Per branch, then per link."""
        up, slots = self.grid.working(self.solver.model.in_service & ~out), self.grid.slots
        return np.asarray(np.r_[up[slots.branches], up[slots.links]])

    def routes(self, closed: Bools, every_route: bool) -> Floats:
        """(buses, sources)"""
        if every_route:
            return all_routes(self.graph, self.sources, closed, _NO_LIMIT)
        return short_routes(self.graph, self.sources, self.intact, closed)

    def powers(self, states: States) -> Iterator[Floats]:
        """Per state, (buses, sources): the MW that each load gets from each source."""
        shed = self.solver.solve(states, flows=True)
        served_mw = states.filled(self.grid).load_scale * self.grid.demand_mw - shed.bus_mw
        for served, supply_mw, flow_mw in zip(served_mw, shed.supply_mw, shed.flow_mw, strict=True):
            yield served[:, None] * trace(
                self.graph, self.sources, supply_mw.copy(), flow_mw.copy()
            )


class ResilienceIndex:
    """Its yardstick is the intact grid without measures, so that an added circuit cannot raise
    the number of routes that count as whole."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        grid, self.with_routes = scenario.grid, settings.routes
        sources = _source_buses(grid)
        self.tracer = _Tracer(scenario, sources)
        bare = _Tracer(scenario.without_measures(), sources) if scenario.measures else self.tracer
        by_bus = np.ones(len(grid.buses))
        by_bus[[find_bus(grid, bus) for bus in settings.generator_weights]] = list(
            settings.generator_weights.values()
        )
        by_load = grid.buses.weight * np.where(grid.buses.critical, settings.critical_weight, 1)
        self.weights = by_load[:, None] * by_bus[sources]

        counted = all_routes(bare.graph, _source_buses(bare.grid), bare.intact, _MOST_STEPS)
        self.every_route = bool(counted.size)
        self.intact_routes = bare.routes(bare.intact, self.every_route)
        self.whole = float((self.weights * next(bare.powers(States.of(bare.grid.intact(1))))).sum())

    def of(self, states: States) -> Floats:
        """Per state, from 0 to 1. Power that arrives has a route, even if it is too long to be counted."""
        if not self.whole:
            return np.ones(len(states.out))
        first, inverse = states.distinct()
        states, tracer, values = states.take(first), self.tracer, []
        for out, power_mw in zip(states.out, tracer.powers(states), strict=True):
            closed, worth = tracer.closed(out), self.weights * power_mw
            if self.with_routes and (closed != tracer.intact).any():
                routes = np.maximum(tracer.routes(closed, self.every_route), 1)
                worth *= np.minimum(routes / np.maximum(self.intact_routes, 1), 1)
            values.append(worth.sum())
        load_scale = states.filled(tracer.grid).load_scale[:, 0].clip(min=1e-9)
        return np.clip(np.array(values) / (self.whole * load_scale), 0, 1)[inverse]

    def feeders(self, state: States, bus: int) -> pd.DataFrame:
        """For one load in one state: what each source gives it, and by how many routes it could."""
        tracer = self.tracer
        power_mw = next(tracer.powers(state))[bus]
        routes = tracer.routes(tracer.closed(state.out[0]), self.every_route)[bus]
        table = pd.DataFrame({
            "generator_bus": tracer.grid.buses.id[tracer.sources],
            "power_mw": power_mw.round(6),
            "routes": np.maximum(routes, power_mw > 1e-6),
            "routes_intact": self.intact_routes[bus],
        })  # fmt: skip
        return table.sort_values("power_mw", ascending=False, kind="stable", ignore_index=True)
