"""Of all the dispatches that shed the least load, the one that moves the units least."""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, sums
from engine.solver.load_shed.highs import linear_program, solved
from engine.solver.load_shed.snapshot import Snapshot
from engine.solver.power_flow.balance import Dispatch
from engine.solver.power_flow.dc import DcSolver, Equations
from engine.solver.power_flow.solution import PowerFlow

_WITHIN_MW = 1e-6
_MOST_FACTORS = 400_000  # limits times sources; beyond this the search would take many seconds
_LIMITS_PER_ROUND = 30
_LINK_COST = 0.1  # against 1 for a MW by which a unit moves


class Redispatch(NamedTuple):
    shot: Snapshot  # with the flows and the supply of this dispatch
    dispatch: Dispatch
    least: bool  # whether it moves the units least; if not, it only sheds the least load


class _Sources(NamedTuple):
    """What can move: the generators, then the negative loads, then the HVDC links."""

    bus: Ints
    from_bus: Ints  # of the links
    low_mw: Floats
    high_mw: Floats
    found_mw: Floats  # in the snapshot
    wanted_mw: Floats  # at once


def least_redispatch(solver: DcSolver, shot: Snapshot, at_once: PowerFlow) -> Redispatch:
    """The dispatch nearest to that of `at_once` which sheds the same load at each bus as the
    snapshot does. Both must be of the same state.

    A unit that draws power may go on doing so, as long as that costs no load.
    """
    grid, sources = solver.grid, _sources(shot, at_once)
    chosen_mw, least = sources.found_mw, False
    if shot.flow == "dc":
        equations = solver.equations(at_once.topology)
        if answer := _nearest(sources, shot, equations, at_once.topology.island):
            (chosen_mw, flow_mw), least = answer, True
            supply = slice(len(sources.bus) - len(grid.links))
            shot = dataclasses.replace(
                shot,
                flow_mw=np.r_[flow_mw, chosen_mw[supply.stop :]],
                supply_mw=sums(sources.bus[supply], chosen_mw[supply], len(grid.buses)),
            )
    load_mw, negative = grid.buses.load_mw, grid.buses.load_mw < 0
    output_mw, given_mw, link_mw = np.split(
        chosen_mw, np.cumsum([len(grid.generators), negative.sum()])
    )
    served = (1 - shot.shed_mw / np.where(load_mw > 0, load_mw, 1)) * ~shot.dark
    served[negative] = given_mw / -load_mw[negative]
    return Redispatch(shot, Dispatch(output_mw, served, link_mw), least)


def _sources(shot: Snapshot, at_once: PowerFlow) -> _Sources:
    grid, live, now = shot.grid, at_once.topology.live, at_once.dispatch
    units, links, negative = grid.generators, grid.links, np.flatnonzero(grid.buses.load_mw < 0)
    negative_mw = -grid.buses.load_mw[negative]
    bus = np.r_[units.bus, negative]
    most_mw = np.r_[
        units.capacity_mw * live[grid.slots.generators], negative_mw * ~shot.dark[negative]
    ]
    share = shot.supply_mw / np.maximum(sums(bus, most_mw, len(grid.buses)), 1e-12)
    linked = live[grid.slots.links]
    return _Sources(
        bus=np.r_[bus, links.to_bus],
        from_bus=links.from_bus,
        low_mw=np.r_[
            np.minimum(now.output_mw, 0), 0 * negative_mw, np.minimum(links.min_mw, 0) * linked
        ],
        high_mw=np.r_[most_mw, np.maximum(links.max_mw, 0) * linked],
        found_mw=np.r_[most_mw * share[bus], shot.flow_mw[len(grid.branches) :]],
        wanted_mw=np.r_[now.output_mw, negative_mw * now.served[negative], now.link_mw],
    )


def _nearest(
    sources: _Sources, shot: Snapshot, equations: Equations, island: Ints
) -> tuple[Floats, Floats] | None:
    """The output of each source that moves them least, and the flows that result. None if so many
    limits bind that the search would take too long.

    The unknowns are each source's rise and fall. A branch's limit is added once a solution breaks
    it. Flows are worked out as changes from the snapshot's own dispatch, so that dispatch is always
    feasible.
    """
    count, links = len(sources.bus), len(sources.from_bus)
    places = np.r_[sources.bus, sources.from_bus], np.r_[:count, count - links : count]
    injects = sparse.csr_array(
        (np.repeat([1.0, -1.0], [count, links]), places), (len(island), count)
    )
    low_mw = np.minimum(sources.low_mw, sources.found_mw)
    high_mw = np.maximum(sources.high_mw, sources.found_mw)
    start_mw = np.clip(sources.wanted_mw, low_mw, high_mw)
    away_mw = start_mw - sources.found_mw
    home = np.unique(island, return_inverse=True)[1]
    members = sparse.csr_array((np.ones(len(home)), (home, np.arange(len(home)))))
    balance = members @ injects
    cost = np.repeat([1.0, _LINK_COST], [count - links, links])
    highs = linear_program(
        np.r_[cost, cost], np.zeros(2 * count), np.r_[high_mw - start_mw, start_mw - low_mw],
        sparse.hstack([balance, -balance]), -balance @ away_mw, -balance @ away_mw,
    )  # fmt: skip

    rating_mw, found_mw = shot.grid.branches.rating_mw, shot.flow_mw[: len(shot.grid.branches)]
    limit_mw = np.maximum(np.where(rating_mw > 0, rating_mw, np.inf), np.abs(found_mw))
    entered: Bools = np.zeros(len(limit_mw), dtype=bool)
    still_mw = equations.flow_mw(np.zeros(len(island)))  # what phase shifts alone drive
    while count * entered.sum() <= _MOST_FACTORS and solved(highs):
        rise_mw, fall_mw = np.reshape(highs.getSolution().col_value, (2, count))
        moved_mw = away_mw + rise_mw - fall_mw
        flow_mw = found_mw + equations.flow_mw(injects @ moved_mw) - still_mw
        excess = np.where(entered, 0, (np.abs(flow_mw) - _WITHIN_MW) / limit_mw - 1)
        broken = np.argsort(-excess, kind="stable")[: min((excess > 0).sum(), _LIMITS_PER_ROUND)]
        if not len(broken):
            return sources.found_mw + moved_mw, flow_mw
        factors = np.array([equations.distribution_factors(row) for row in broken]) @ injects
        factors[np.abs(factors) < 1e-9] = 0
        rows = sparse.csr_array(np.hstack([factors, -factors]))
        now_mw = found_mw[broken] + factors @ away_mw
        highs.addRows(
            len(broken), -limit_mw[broken] - now_mw, limit_mw[broken] - now_mw, rows.nnz,
            rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data,
        )  # fmt: skip
        entered[broken] = True
    return None
