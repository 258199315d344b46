"""How supply meets load in the seconds after an outage, with no operator involved."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, sums
from engine.errors import SolverError
from engine.grid.fuels import is_wind_or_solar
from engine.grid.network import Network
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.compiled.survival import Survival
from engine.solver.load_shed.highs import linear_program, solved
from engine.solver.load_shed.states import States

_BALANCED_MW = 1e-7
_SHED_COST = 1e4  # against 1 for a MW by which a link leaves its schedule


class Dispatch(NamedTuple):
    """An operating point without losses."""

    output_mw: Floats  # per generator
    served: Floats  # per bus, the share of its load that is connected
    link_mw: Floats


class Topology(NamedTuple):
    """What is joined to what in one state."""

    up: Bools  # per component: in service, not out, and so are its buses
    dark: Bools  # per bus
    live: Bools  # per component: up, and not in the dark
    island: Ints  # per bus, the lowest row of the buses that branches join it to
    islands: int  # how many there are; islands that an HVDC link joins count as one


class Balancer:
    """Matches supply to load in each island, as governors and load shedding relays would.

    Conventional units share any shortage or surplus in proportion to their size, each within its
    range. Wind, solar and added sources move only after those, and load is shed last.
    """

    def __init__(self, grid: Network) -> None:
        self.grid, self._survival = grid, Survival(grid)
        units = grid.generators
        self._moves_last = is_wind_or_solar(units) | (units.kind != "unit")
        self._ends = grid.branches.from_bus.copy(), grid.branches.to_bus.copy()
        self.drawn_mw = grid.buses.load_mw + grid.buses.shunt_mw  # per bus, when all is served

    def topology(self, state: Bools) -> Topology:
        grid, fates = self.grid, self._survival.fates(States.of(state[None]))
        up = grid.working(grid.in_service & ~state)
        lit = up.copy()
        lit[grid.slots.buses] &= ~fates.dark[0]
        live = grid.working(lit)
        island = label_islands(len(grid.buses), *self._ends, live[grid.slots.branches])
        return Topology(up, fates.dark[0], live, island, int(fates.islands[0]))

    def injection_mw(self, dispatch: Dispatch) -> Floats:
        """Per bus, the net power that it puts into the branches."""
        grid, count = self.grid, len(self.grid.buses)
        net_mw = sums(grid.generators.bus, dispatch.output_mw, count)
        net_mw = net_mw - dispatch.served * self.drawn_mw
        np.add.at(net_mw, grid.links.to_bus, dispatch.link_mw)
        np.subtract.at(net_mw, grid.links.from_bus, dispatch.link_mw)
        return net_mw

    def balanced(
        self, before: Dispatch, topology: Topology, losses_mw: Floats | float = 0.0
    ) -> Dispatch:
        """The dispatch in which each island meets its load, and any `losses_mw` per bus."""
        grid, live, island = self.grid, topology.live, topology.island
        count, units = len(island), grid.generators
        running = live[grid.slots.generators]
        dispatch = Dispatch(
            before.output_mw * running,
            before.served * ~topology.dark,
            before.link_mw * live[grid.slots.links],
        )
        need_mw = sums(island, losses_mw - self.injection_mw(dispatch), count)
        if np.abs(need_mw).max() < _BALANCED_MW:
            return dispatch

        output_mw, unit_island = dispatch.output_mw, island[units.bus]
        rise_mw = np.maximum(units.capacity_mw * running - output_mw, 0)
        fall_mw = np.maximum(output_mw, 0)
        load_mw = dispatch.served * self.drawn_mw
        if live[grid.slots.links].any():
            by_units = (sums(unit_island, room_mw, count) for room_mw in (fall_mw, rise_mw))
            link_mw = self._link_transfers(dispatch, topology, need_mw, load_mw, *by_units)
            dispatch = dispatch._replace(link_mw=link_mw)
            need_mw = sums(island, losses_mw - self.injection_mw(dispatch), count)

        sign, left_mw = np.sign(need_mw), np.abs(need_mw)
        room_mw = np.where(sign[unit_island] > 0, rise_mw, fall_mw)
        size_mw = np.maximum(units.capacity_mw, np.abs(output_mw))
        for turn in (~self._moves_last, self._moves_last):
            moved_mw = _shared_among_units(left_mw, unit_island, size_mw, room_mw * turn)
            output_mw = output_mw + sign[unit_island] * moved_mw
            left_mw = left_mw - sums(unit_island, moved_mw, count)
            if left_mw.max() < _BALANCED_MW:
                return dispatch._replace(output_mw=output_mw)

        # What is left is a shortage that loads must bear, or a surplus that negative loads must.
        gives_way = sign[island] * load_mw > 0
        whole_mw = sums(island, np.abs(load_mw) * gives_way, count)
        cut = np.clip(left_mw / np.maximum(whole_mw, _BALANCED_MW), 0, 1)
        return Dispatch(
            output_mw, dispatch.served * (1 - cut[island] * gives_way), dispatch.link_mw
        )

    def _link_transfers(
        self,
        dispatch: Dispatch,
        topology: Topology,
        need_mw: Floats,
        load_mw: Floats,
        fall_mw: Floats,
        rise_mw: Floats,
    ) -> Floats:
        """The transfer on each HVDC link.

        The links hold their schedule, unless an island's own units cannot balance it. Then they
        move as little as they must to shed the least load. `fall_mw` and `rise_mw` are how far the
        units of each island can lower and raise their output.
        """
        links, island, now_mw = self.grid.links, topology.island, dispatch.link_mw
        ends = island[[links.from_bus, links.to_bus]]
        linked_islands, sides = np.unique(ends, return_inverse=True)
        if ((-fall_mw <= need_mw) & (need_mw <= rise_mw))[linked_islands].all():
            return now_mw
        live, count = topology.live[self.grid.slots.links], len(links)
        imports = sparse.csr_array(
            (np.repeat([-1.0, 1.0], count), (sides.ravel(), np.tile(np.arange(count), 2))),
            (len(linked_islands), count),
        )
        one = sparse.eye_array(len(linked_islands))
        shed_mw, spill_mw = (
            sums(island, np.maximum(side * load_mw, 0), len(island))[linked_islands]
            for side in (1, -1)
        )
        more_mw = np.maximum(np.maximum(links.max_mw, 0) - now_mw, 0) * live
        less_mw = np.maximum(now_mw - np.minimum(links.min_mw, 0), 0) * live
        high = np.r_[more_mw, less_mw, shed_mw, spill_mw]
        highs = linear_program(
            np.repeat([1, _SHED_COST, 2.0], [2 * count, len(linked_islands), len(linked_islands)]),
            np.zeros(len(high)),
            high,
            sparse.hstack([imports, -imports, one, -one]),
            (need_mw - rise_mw)[linked_islands],
            (need_mw + fall_mw)[linked_islands],
        )
        if not solved(highs):
            raise SolverError("no transfers on the HVDC links balance the islands")
        moved_mw = np.array(highs.getSolution().col_value)
        return np.asarray(now_mw + moved_mw[:count] - moved_mw[count : 2 * count])


def _shared_among_units(
    need_mw: Floats, unit_island: Ints, size_mw: Floats, room_mw: Floats
) -> Floats:
    """How far each unit moves to meet its island's `need_mw`. The units share in proportion to
    their size, and what one has no room for goes to the others."""
    moved_mw, free = np.zeros(len(unit_island)), room_mw > 0
    while free.any():
        left_mw = need_mw - sums(unit_island, moved_mw, len(need_mw))
        sizes_mw = sums(unit_island, size_mw * free, len(need_mw))
        share_mw = (
            size_mw * free * left_mw[unit_island] / np.maximum(sizes_mw[unit_island], _BALANCED_MW)
        )
        full = free & (share_mw >= room_mw)
        if not full.any():
            return np.asarray(moved_mw + share_mw)
        moved_mw[full], free = room_mw[full], free & ~full
    return moved_mw
