"""A quick guess at the energy that some damage leaves unserved, from islands alone."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled, inlined


class SupplyGraph(NamedTuple):
    """The nodes are the buses and then the plants' units. Each unit has an edge to its bus."""

    need_mw: Floats  # per node: a bus's load, or minus a unit's capacity
    ends: Ints  # (edges, 2): nodes
    parts: Ints  # (edges, 3): an edge is out while any of these parts is; −1 stands for none


@inlined
def _root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inlined
def _join(parent: Ints, need_mw: Floats, first: int, second: int) -> float:
    """Join the islands of these two nodes. Returns by how many MW that lowers the shortfall."""
    a, b = _root(parent, first), _root(parent, second)
    if a == b:
        return 0.0
    a, b = min(a, b), max(a, b)
    apart_mw = max(need_mw[a], 0.0) + max(need_mw[b], 0.0)
    parent[b] = a
    need_mw[a] += need_mw[b]
    return float(apart_mw - max(need_mw[a], 0.0))


@compiled
def unserved_mwh(graph: SupplyGraph, repair_hours: Floats) -> Floats:
    """For each row of `repair_hours` (draws, parts): the load beyond its island's capacity, summed
    over time. All damage comes at once, every repair starts at once, and no line has a limit."""
    ends, parts = graph.ends, graph.parts
    found = np.zeros(len(repair_hours))
    out, out_hours = np.empty(len(ends), np.int64), np.empty(len(ends))
    for draw in range(len(repair_hours)):
        parent, need_mw, count = np.arange(len(graph.need_mw)), graph.need_mw.copy(), 0
        for edge in range(len(ends)):
            hours = 0.0
            for column in range(3):
                if parts[edge, column] >= 0:
                    hours = max(hours, repair_hours[draw, parts[edge, column]])
            if hours > 0:
                out[count], out_hours[count] = edge, hours
                count += 1
            else:
                _join(parent, need_mw, ends[edge, 0], ends[edge, 1])
        for at in np.argsort(out_hours[:count]):
            served_mw = _join(parent, need_mw, ends[out[at], 0], ends[out[at], 1])
            found[draw] += served_mw * out_hours[at]
    return found
