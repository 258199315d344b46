"""Which islands keep their lights on, by the grid's island rule.

Buses that an HVDC link joins count as one island.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled_when_ready
from engine.grid.fuels import forms_grid
from engine.grid.network import Network
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.states import States


class Fates(NamedTuple):
    """What becomes of each bus under the island rule, with a row for each state."""

    dark: Bools  # per bus: it is out, or its island has no source or does not survive
    outranked: Bools  # per bus: it is dark only for being outside the largest island, or also so
    islands: Ints


class _Graph(NamedTuple):
    in_service: Bools  # per component
    first_generator: int
    first_bus: int
    starts: Ints  # of the branches and links
    ends: Ints
    edge_slot: Ints
    unit_bus: Ints
    feeds: Bools  # per bus: whether a negative load there can keep an island alive
    demand_mw: Floats
    system: Ints  # per bus, its island in the intact grid; empty unless only the largest survives


class Survival:
    """Applies one grid's island rule to its states. The components that `out` flags are out in
    every state."""

    def __init__(self, grid: Network, out: Bools | None = None) -> None:
        self.grid, slots, rule = grid, grid.slots, grid.island_rule
        starts, ends = grid.ends
        edge_slot = np.r_[slots.branches, slots.links]
        system = np.zeros(0, np.int64)
        if rule == "largest":
            system = label_islands(len(grid.buses), starts, ends, grid.in_service[edge_slot])
        self._counts = forms_grid(grid.generators) if rule == "grid-forming" else True
        # Where every source forms a grid, an island without such a source has no supply anyway.
        self.matters = rule == "largest" or (
            rule == "grid-forming"
            and not (np.all(self._counts) and (grid.buses.load_mw >= 0).all())
        )
        self._graph = _Graph(
            in_service=grid.in_service.copy() if out is None else grid.in_service & ~out,
            first_generator=slots.generators.start,
            first_bus=slots.buses.start,
            starts=starts,
            ends=ends,
            edge_slot=edge_slot,
            unit_bus=grid.generators.bus.copy(),
            feeds=(grid.buses.load_mw < 0) & (rule != "grid-forming"),
            demand_mw=grid.demand_mw.copy(),
            system=system,
        )

    def fates(self, states: States) -> Fates:
        count, buses = len(states.out), len(self.grid.buses)
        capacity_mw = self.grid.generators.capacity_mw[None]
        sources = (
            (states.capacity_mw if states.has_conditions else capacity_mw) > 0
        ) & self._counts
        dark, outranked = np.empty((2, count, buses), dtype=bool)
        fates = Fates(dark, outranked, np.zeros(count, np.int64))
        _find_fates(
            self._graph, np.array(states.out, order="C"), np.array(sources, order="C"), fates
        )
        return fates

    def without_collapsed(self, states: States, fates: Fates) -> States:
        """The same states, with every source of a dark island out as well."""
        grid, out = self.grid, states.out.copy()
        out[:, grid.slots.generators] |= fates.dark[:, grid.generators.bus]
        out[:, grid.slots.buses] |= fates.dark & (grid.buses.load_mw < 0)
        return states._replace(out=out)

    def applied(self, states: States) -> States:
        """The same states, with the sources of every island that does not survive taken out too. A
        solver that knows no island rule then finds the right shed."""
        if not self.matters:
            return states
        return self.without_collapsed(states, self.fates(states))


@compiled_when_ready
def _find_fates(graph: _Graph, states: Bools, sources: Bools, fates: Fates) -> None:
    """`sources` has a row for each state, or one for all."""
    buses, first_bus = len(graph.demand_mw), graph.first_bus
    up, closed = np.empty(len(graph.in_service), np.bool_), np.empty(len(graph.starts), np.bool_)
    for s in range(len(states)):
        for slot in range(len(up)):
            up[slot] = graph.in_service[slot] and not states[s, slot]
        for k in range(len(closed)):
            at_live_buses = up[first_bus + graph.starts[k]] and up[first_bus + graph.ends[k]]
            closed[k] = up[graph.edge_slot[k]] and at_live_buses
        island = label_islands(buses, graph.starts, graph.ends, closed)
        fed, load_mw = np.zeros(buses, np.bool_), np.zeros(buses)
        for unit in range(len(graph.unit_bus)):
            if up[graph.first_generator + unit] and sources[min(s, len(sources) - 1), unit]:
                fed[island[graph.unit_bus[unit]]] = True
        for bus in range(buses):
            fed[island[bus]] |= graph.feeds[bus]
            load_mw[island[bus]] += graph.demand_mw[bus]

        # Of two islands with the same load, one that has a source is taken as the larger.
        largest = np.full(buses, -1, np.int64)
        for bus in range(buses):
            if island[bus] == bus and up[first_bus + bus]:
                fates.islands[s] += 1
                if len(graph.system):
                    rival = largest[graph.system[bus]]
                    ahead_mw = load_mw[bus] - load_mw[rival]
                    if rival < 0 or ahead_mw > 0 or (ahead_mw == 0 and fed[bus] > fed[rival]):
                        largest[graph.system[bus]] = bus
        for bus in range(buses):
            outranked = len(graph.system) > 0 and largest[graph.system[bus]] != island[bus]
            fates.outranked[s, bus] = outranked
            fates.dark[s, bus] = outranked or not (fed[island[bus]] and up[first_bus + bus])
