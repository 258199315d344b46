"""The outages most likely to shed load, for a screening that cannot try them all."""

from itertools import combinations

import numpy as np

from engine.arrays import Floats
from engine.grid.network import Network
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.shed import ShedSolver

Pair = tuple[int, int]
_PAIRED_WORST = 30


def likely_singles(scenario: Scenario, branches: list[int], count: int) -> list[int]:
    """Up to half are those that cut off most load, and the rest those that carry most."""
    grid = scenario.grid
    flow_mw = ShedSolver(grid, "dc", scenario.state).solve(grid.intact(1), flows=True).flow_mw[0]
    short_mw = _short_without(grid, branches)
    radial = sorted(short_mw, key=lambda branch: -short_mw[branch])[: (count + 1) // 2]
    loaded = sorted(branches, key=lambda branch: -abs(flow_mw[branch]))
    return sorted(list(dict.fromkeys(radial + loaded))[:count])


def _short_without(grid: Network, branches: list[int]) -> dict[int, float]:
    """Per branch whose loss splits the grid and leaves one side short of capacity: by how much."""
    import networkx as nx  # slow to load, and seldom needed

    starts, ends = grid.branches.from_bus[branches], grid.branches.to_bus[branches]
    pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
    bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(pairs))))
    units = grid.generators
    supply_mw = np.bincount(units.bus, units.capacity_mw * units.in_service, len(grid.buses))
    needed_mw, found = grid.demand_mw - supply_mw, {}
    for position, pair in enumerate(pairs):
        if frozenset(pair) in bridges:
            island = label_islands(len(needed_mw), starts, ends, np.arange(len(pairs)) != position)
            short_mw = np.bincount(island, needed_mw)[island[list(pair)]].max()
            if short_mw > 0:
                found[branches[position]] = float(short_mw)
    return found


def likely_pairs(grid: Network, branches: list[int], shed_mw: Floats) -> list[Pair]:
    """Those that meet at a bus, and those among the worst single outages."""
    worst = sorted(branches[k] for k in np.argsort(-shed_mw, kind="stable")[:_PAIRED_WORST])
    groups = (*_at_each_bus(grid, branches).values(), worst)
    return sorted({pair for group in groups for pair in combinations(group, 2)})


def likeliest_pairs(
    grid: Network, in_service: list[int], alone_mw: dict[int, float], count: int
) -> list[Pair]:
    """By what each branch sheds alone, plus the load of any bus that only the two serve."""
    tried = likely_pairs(grid, list(alone_mw), np.array(list(alone_mw.values())))
    at_stake_mw = {(a, b): alone_mw[a] + alone_mw[b] for a, b in tried}
    for bus, group in _at_each_bus(grid, in_service).items():
        if len(group) == 2 and group[0] in alone_mw and group[1] in alone_mw:
            at_stake_mw[group[0], group[1]] += grid.demand_mw[bus]
    return sorted(sorted(at_stake_mw, key=lambda pair: -at_stake_mw[pair])[:count])


def _at_each_bus(grid: Network, branches: list[int]) -> dict[int, list[int]]:
    at_bus: dict[int, list[int]] = {}
    for branch in branches:
        for bus in (grid.branches.from_bus[branch], grid.branches.to_bus[branch]):
            at_bus.setdefault(int(bus), []).append(branch)
    return at_bus
