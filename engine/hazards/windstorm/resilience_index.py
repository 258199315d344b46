"""The windstorm paper's index (23): traced power, weighted by the share of its routes that remain."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.hazards.windstorm.settings import Settings
from engine.hazards.windstorm.tracing import all_routes, graph_of, short_routes, trace
from engine.scenario import Scenario
from engine.sizing import is_very_large
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States

_MOST_STEPS = 1_000_000  # of counting every route; beyond this only the short ones are counted
_NO_LIMIT = 2**62
_MOST_TRACED = 100  # sources, on a very large network


def _source_buses(grid: Network) -> Ints:
    units = grid.generators
    has_supply = (units.capacity_mw > 0) | (units.kind != "unit")
    return np.union1d(units.bus[has_supply], np.flatnonzero(grid.buses.load_mw < 0))


def _traced(grid: Network) -> tuple[Ints, Floats]:
    """The sources that are traced, and how many each stands for.

    On a very large network they are taken at even steps through the sources' summed capacity.
    """
    sources, units = _source_buses(grid), grid.generators
    if not is_very_large(grid) or len(sources) <= _MOST_TRACED:
        return sources, np.ones(len(sources))
    size_mw = np.bincount(units.bus, units.capacity_mw, len(grid.buses))
    size_mw = (size_mw + np.maximum(-grid.buses.load_mw, 0))[sources]
    step_mw = size_mw.sum() / _MOST_TRACED
    picks = np.searchsorted(np.cumsum(size_mw), step_mw * (np.arange(_MOST_TRACED) + 0.5))
    chosen, times = np.unique(picks, return_counts=True)
    return sources[chosen], times * step_mw / size_mw[chosen]


class _Tracer:
    """The power that reaches each load from each source in one scenario, and the routes."""

    def __init__(self, scenario: Scenario, sources: Ints) -> None:
        self.grid, self.sources = scenario.grid, sources
        self.solver = ShedSolver(self.grid, "dc", scenario.state)
        self.graph = graph_of(len(self.grid.buses), *self.grid.ends)
        self.intact = self.closed(scenario.state)

    def closed(self, out: Bools) -> Bools:
        """Per branch and then per link, whether it can carry power with these components out."""
        up, slots = self.grid.working(self.solver.model.in_service & ~out), self.grid.slots
        return np.asarray(np.r_[up[slots.branches], up[slots.links]])

    def routes(self, closed: Bools, every_route: bool) -> Floats:
        """(buses, sources): the number of routes between them."""
        if every_route:
            return all_routes(self.graph, self.sources, closed, _NO_LIMIT)
        return short_routes(self.graph, self.sources, self.intact, closed)

    def powers(self, states: States) -> Iterator[tuple[Floats, Floats]]:
        """Per state: the MW served at each bus, and (buses, sources) its part from each source."""
        shed = self.solver.solve(states, flows=True, pro_rata=not is_very_large(self.grid))
        served_mw = states.filled(self.grid).load_scale * self.grid.demand_mw - shed.bus_mw
        for served, supply_mw, flow_mw in zip(served_mw, shed.supply_mw, shed.flow_mw, strict=True):
            shares = trace(self.graph, self.sources, supply_mw.copy(), flow_mw.copy())
            yield served, served[:, None] * shares


class ResilienceIndex:
    """The index is 1 on the intact grid without measures. Routes are compared with that grid's,
    so an added circuit cannot raise the number that a state must have."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        grid, self.with_routes = scenario.grid, settings.routes
        self.scenario, (sources, self.stands_for) = scenario, _traced(grid)
        self.is_thinned = len(sources) < len(_source_buses(grid))
        self.tracer = _Tracer(scenario, sources)
        bare = _Tracer(scenario.without_measures(), sources) if scenario.measures else self.tracer
        by_bus = np.ones(len(grid.buses))
        by_bus[[find_bus(grid, bus) for bus in settings.generator_weights]] = list(
            settings.generator_weights.values()
        )
        self.by_load = grid.buses.weight * np.where(
            grid.buses.critical, settings.critical_weight, 1
        )
        self.weights = self.by_load[:, None] * by_bus[sources]

        counted = all_routes(bare.graph, _source_buses(bare.grid), bare.intact, _MOST_STEPS)
        self.every_route = bool(counted.size)
        self.intact_routes = bare.routes(bare.intact, self.every_route)
        self.whole = float(self._worth(*next(bare.powers(States.of(bare.grid.intact(1))))).sum())

    def _worth(self, served_mw: Floats, power_mw: Floats) -> Floats:
        """(buses, sources): the weighted power. If only some sources are traced, theirs is scaled
        up to all that is served."""
        if not self.is_thinned:
            return self.weights * power_mw
        power_mw = power_mw * self.stands_for
        traced = max(float((self.by_load @ power_mw).sum()), 1e-9)
        return self.weights * power_mw * float(self.by_load @ served_mw / traced)

    def of(self, states: States) -> Floats:
        """Per state, from 0 to 1. Power that arrives has a route, even if it is too long to be counted."""
        if not self.whole:
            return np.ones(len(states.out))
        first, inverse = states.distinct()
        states, tracer, values = states.take(first), self.tracer, []
        for out, powers in zip(states.out, tracer.powers(states), strict=True):
            closed, worth = tracer.closed(out), self._worth(*powers)
            if self.with_routes and (closed != tracer.intact).any():
                routes = np.maximum(tracer.routes(closed, self.every_route), 1)
                worth *= np.minimum(routes / np.maximum(self.intact_routes, 1), 1)
            values.append(worth.sum())
        load_scale = states.filled(tracer.grid).load_scale[:, 0].clip(min=1e-9)
        return np.clip(np.array(values) / (self.whole * load_scale), 0, 1)[inverse]

    @cached_property
    def _every_source(self) -> tuple[_Tracer, Floats]:
        """A tracer that leaves no source out, and the intact routes of its sources."""
        if not self.is_thinned:
            return self.tracer, self.intact_routes
        sources = _source_buses(self.scenario.grid)
        bare = _Tracer(self.scenario.without_measures(), sources)
        return _Tracer(self.scenario, sources), bare.routes(bare.intact, self.every_route)

    def feeders(self, state: States, bus: int) -> pd.DataFrame:
        """For one load in one state: what each source gives it, and by how many routes it could."""
        tracer, intact_routes = self._every_source
        power_mw = next(tracer.powers(state))[1][bus]
        routes = tracer.routes(tracer.closed(state.out[0]), self.every_route)[bus]
        table = pd.DataFrame({
            "generator_bus": tracer.grid.buses.id[tracer.sources],
            "power_mw": power_mw.round(6),
            "routes": np.maximum(routes, power_mw > 1e-6),
            "routes_intact": intact_routes[bus],
        })  # fmt: skip
        return table.sort_values("power_mw", ascending=False, kind="stable", ignore_index=True)
