"""One state in full: who is served, what flows where, and why load is shed."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.names import find, references_in
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.solver.load_shed.ac import AcPoint, ac_program
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.shed import ANY_SHED_MW, Flow, ShedSolver, solver_notes
from engine.solver.load_shed.states import States

# A limit that causes less than this share of the costliest one's shed is not named.
_LEAST_SHARE_NAMED = 0.05


@dataclass(frozen=True, eq=False)
class Snapshot:
    grid: Network
    flow: Flow
    up: Bools  # per component: in service, not out, and so are its buses
    islands: int
    island: Ints  # per bus: 1 for the island with most load, 2 for the next; 0 if the bus is out
    dark: Bools  # per bus: no source can reach it, or its island does not survive
    collapsed: Bools  # per bus: dark only by the island rule
    shed_mw: Floats  # per bus
    supply_mw: Floats  # per bus
    flow_mw: Floats  # per branch, then per HVDC link
    binding: Bools  # per component: more capacity there would lower the shed
    worth: Floats  # per component: the weighted shed that one more MW of its limit saves
    total_mw: float
    critical_mw: float
    no_supply_mw: float  # the three causes, which add up to the total
    short_mw: float
    congestion_mw: float
    notes: tuple[str, ...]
    ac: AcPoint | None = None

    @property
    def is_stand_in(self) -> bool:
        """Whether AC flow was asked for and did not converge, so that all of this is DC flow."""
        return self.flow == "ac" and self.ac is None

    def limits(self, slots: Ints | slice) -> list[Reference]:
        """Those of these components whose limit binds. Of more than two, the costliest first."""
        binding = np.zeros_like(self.binding)
        binding[slots] = self.binding[slots]
        names = references_in(self.grid, binding)
        if len(names) > 2 and not binding[self.grid.slots.generators].any():
            names.sort(key=lambda name: -self.worth[find(self.grid, name)].sum().round(6))
        return names

    @property
    def loading(self) -> Floats:
        """Per branch, then per HVDC link, flow as a share of the limit. NaN if there is none."""
        links = self.grid.links
        forward = self.flow_mw[len(self.grid.branches) :] >= 0
        limit_mw = np.r_[
            self.grid.branches.rating_mw, np.where(forward, links.max_mw, -links.min_mw)
        ]
        carried = (
            np.r_[self.ac.flow_mva, self.flow_mw[len(self.ac.flow_mva) :]]
            if self.ac
            else self.flow_mw
        )
        return np.abs(carried) / np.where(limit_mw > 0, limit_mw, np.nan)


def snapshot(grid: Network, state: Bools, flow: Flow = "dc") -> Snapshot:
    """Solve one state, in which `state` flags the components that are out."""
    solver, states = ShedSolver(grid, flow), States.of(state[None])
    shed = solver.solve(states, flows=True)
    by_capacity_mw = float(ShedSolver(grid, "capacity").solve(state[None]).total_mw[0])
    branches, generators, links, buses = grid.tables()
    slots = grid.slots
    up = grid.working(grid.in_service & ~state)
    bus_up = up[slots.buses]

    starts, ends = grid.ends
    island = label_islands(len(buses), starts, ends, np.r_[up[slots.branches], up[slots.links]])
    sources_mw = np.bincount(
        generators.bus, generators.capacity_mw * up[slots.generators], len(buses)
    )
    sources_mw = sources_mw + np.maximum(-buses.load_mw, 0) * bus_up
    dark = solver.survival.fates(states).dark[0]
    live_islands = np.unique(island[bus_up])
    number = np.zeros(len(buses), dtype=np.int64)
    by_load = np.argsort(-np.bincount(island, grid.demand_mw)[live_islands], kind="stable")
    number[live_islands[by_load]] = np.arange(1, len(live_islands) + 1)

    total_mw = float(shed.total_mw[0])
    no_supply_mw = float(grid.demand_mw[dark].sum())
    standing = grid.in_service & ~solver.survival.applied(states).out[0]
    congestion_mw = max(total_mw - by_capacity_mw, 0.0)
    return Snapshot(
        grid=grid,
        flow=flow,
        up=up,
        islands=int(shed.islands[0]),
        island=number[island],
        dark=dark,
        collapsed=dark & (np.bincount(island, sources_mw, len(buses))[island] > 0),
        shed_mw=shed.bus_mw[0],
        supply_mw=shed.supply_mw[0],
        flow_mw=shed.flow_mw[0] * ~dark[starts],
        binding=(shed.binding[0] > _LEAST_SHARE_NAMED * shed.binding.max())
        & (congestion_mw > ANY_SHED_MW),
        worth=shed.binding[0],
        total_mw=total_mw,
        critical_mw=float(shed.critical_mw[0]),
        no_supply_mw=no_supply_mw,
        short_mw=max(by_capacity_mw - no_supply_mw, 0.0),
        congestion_mw=congestion_mw,
        notes=tuple(solver_notes(shed.status, per_bus=bool(shed.total_mw.max() > ANY_SHED_MW))),
        ac=ac_program(grid).solve(standing) if flow == "ac" else None,
    )
