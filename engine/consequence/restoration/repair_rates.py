"""How much load each repair restores per hour of its work, for crews that look ahead.

Choosing the one repair that restores most misses those that help only together, and lets long
repairs that restore nothing hold up crews. So the repairs are rated in two steps: first those that
join the islands up again, and then those of the rest that relieve the overloads. Both are heuristics.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, sums
from engine.caching import cached_property
from engine.consequence.restoration.crews import CRITICAL_WORTH
from engine.consequence.restoration.remembering import digest_of, remembered
from engine.grid.fuels import forms_grid
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.compiled.model import WEIGHTED, WEIGHTED_CRITICAL
from engine.solver.load_shed.compiled.pieces import Pieces, reconnection_rates
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States

_NEGLIGIBLE_MW = 1e-3
_MOST_ROUNDS = 12  # of relieving overloads
# Each round takes the repairs that promise at least half as much as the best, up to a quarter of all.
_NEAR_BEST, _MOST_SHARE = 0.5, 0.25


class _Gaps(NamedTuple):
    """The connections that some repairs keep open."""

    connections: Ints
    kept_open: Bools  # (repairs, these connections)


class _Shortage(NamedTuple):
    """What one state sheds."""

    shed_mw: float
    worth: float  # the same, with each MW counted as the crews value it
    price: Floats  # per node, how far that falls with one more MW of supply there


class RepairRater:
    """For any damage to the solver's grid, at this multiple of its load.

    It sees the grid as a graph. The nodes are the buses, and then the units. A connection is a
    branch or a link, or joins a unit to its bus. `takes_out` has a row for each repair, which flags
    the components that are out until it is done. All other damage is taken as repaired.
    """

    def __init__(self, solver: ShedSolver, load_scale: float) -> None:
        self.solver, self.grid, self.load_scale = solver, solver.grid, load_scale
        self._digest = digest_of(solver)
        branches, units, links, buses = self.grid.tables()
        (starts, ends), slots = self.grid.ends, self.grid.slots
        self._starts = np.r_[starts, len(buses) + np.arange(len(units))]
        self._ends = np.r_[ends, units.bus]
        # (3, connections): the component itself and its buses, all of which must work.
        self._needs = np.array([
            np.r_[slots.branches, slots.links, slots.generators],
            slots.buses.start + np.r_[starts, units.bus],
            slots.buses.start + self._ends,
        ])  # fmt: skip
        self._in_service = solver.model.in_service[self._needs].all(axis=0)
        self._carries_mw = np.r_[
            np.where(branches.rating_mw > 0, branches.rating_mw, np.inf),
            np.maximum(links.max_mw, -links.min_mw),
            units.capacity_mw,
        ]

    def reconnecting(self, takes_out: Bools, work_hours: Floats) -> Floats:
        """The rates of the repairs that the islands need. Those of the others are 0."""
        return self._remembered(self._reconnecting, takes_out, work_hours)

    def relieving(self, takes_out: Bools, work_hours: Floats) -> Floats:
        """The rates of the repairs that lower the shed behind overloads. Those of the others are 0."""
        return self._remembered(self._relieving, takes_out, work_hours)

    def _remembered(
        self, rate: Callable[[Bools, Floats], Floats], takes_out: Bools, work_hours: Floats
    ) -> Floats:
        """More crews or spares meet the same damage, and so need not rate it again."""
        question = f"{rate.__name__}/{self.load_scale!r}/{len(work_hours)}/".encode()
        damage = work_hours.tobytes() + np.flatnonzero(takes_out).tobytes()
        return remembered(lambda: rate(takes_out, work_hours), self._digest + question + damage)

    def _reconnecting(self, takes_out: Bools, work_hours: Floats) -> Floats:
        grid, gaps = self.grid, self._gaps(takes_out)
        buses, units = grid.buses, grid.generators
        closed = self._in_service.copy()
        closed[gaps.connections] = False
        island = label_islands(len(buses) + len(units), self._starts, self._ends, closed)
        firsts, piece = np.unique(island, return_inverse=True)
        count, (of_bus, of_unit) = len(firsts), np.split(piece, [len(buses)])
        demand_mw = self.load_scale * grid.demand_mw
        load_mw = sums(of_bus, demand_mw, count)
        keeps_alive = units.capacity_mw > 0
        if grid.island_rule == "grid-forming":
            keeps_alive &= forms_grid(units)
        elif grid.island_rule == "largest":
            keeps_alive &= of_unit == load_mw.argmax()
        pieces = Pieces(
            starts=piece[self._starts[gaps.connections]],
            ends=piece[self._ends[gaps.connections]],
            kept_open=gaps.kept_open,
            load_mw=load_mw,
            load_worth=sums(
                of_bus, demand_mw * buses.weight * (1 + CRITICAL_WORTH * buses.critical), count
            ),
            capacity_mw=sums(of_unit, units.capacity_mw, count),
            forms_grid=np.bincount(of_unit[keeps_alive], minlength=count) > 0,
        )
        return reconnection_rates(pieces, work_hours)

    def _relieving(self, takes_out: Bools, work_hours: Floats) -> Floats:
        """In each round the marginal values of supply show which repairs promise most. Those are
        done, and share the fall in the shed that follows."""
        gaps, solver = self._gaps(takes_out), self.solver.on_a_trail()
        starts, ends = self._starts[gaps.connections], self._ends[gaps.connections]
        rates, left = np.zeros(len(work_hours)), np.arange(len(work_hours))
        shortage = self._shortage(solver, takes_out)
        for _ in range(_MOST_ROUNDS):
            if shortage.worth <= _NEGLIGIBLE_MW or shortage.worth <= self._standing_worth:
                break
            carried_mw = np.minimum(self._carries_mw[gaps.connections], shortage.shed_mw)
            worth = np.abs(shortage.price[starts] - shortage.price[ends]) * carried_mw
            hours_to_close = (work_hours[left] @ gaps.kept_open[left]).clip(min=1e-9)
            promise = (gaps.kept_open[left] * (worth / hours_to_close)).max(axis=1, initial=0)
            if not promise.any():
                break
            count = min((promise >= _NEAR_BEST * promise.max()).sum(), 1 + _MOST_SHARE * len(left))
            best = np.argsort(-promise, kind="stable")[: int(count)]
            taken, left = left[best], np.delete(left, best)
            before, shortage = shortage, self._shortage(solver, takes_out[left])
            restored = max(before.worth - shortage.worth, _NEGLIGIBLE_MW)
            rates[taken] = restored * promise[best] / (promise[best] @ work_hours[taken])
        return rates

    def _gaps(self, takes_out: Bools) -> _Gaps:
        is_down = np.asarray(takes_out.any(axis=0))[self._needs].any(axis=0)
        connections = np.flatnonzero(self._in_service & is_down)
        kept_open = takes_out[:, self._needs[:, connections]].any(axis=1)
        return _Gaps(connections, np.ascontiguousarray(kept_open))

    def _shortage(self, solver: ShedSolver, takes_out: Bools) -> _Shortage:
        state = States.of(np.asarray(takes_out.any(axis=0))[None]).filled(self.grid)
        state.load_scale[:] = self.load_scale
        shed = solver.solve(state, prices=True)
        # Rounded, so that the solver's last digits cannot decide between equal repairs.
        price = (shed.price[0] + CRITICAL_WORTH * shed.critical_price[0]).round(6)
        return _Shortage(
            shed.total_mw[0],
            shed.mw[0, WEIGHTED] + CRITICAL_WORTH * shed.mw[0, WEIGHTED_CRITICAL],
            np.r_[price, np.zeros(len(self.grid.generators))],
        )

    @cached_property
    def _standing_worth(self) -> float:
        """Just above what is shed with all repaired."""
        return self._shortage(self.solver, self.grid.intact(1)).worth + _NEGLIGIBLE_MW
