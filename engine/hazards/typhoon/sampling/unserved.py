"""A quick guess at the energy that some damage leaves unserved, from islands alone."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled, inlined


class SupplyGraph(NamedTuple):
    """The nodes are the buses and then the plants' units. Each unit has an edge to its bus."""

    load_mw: Floats  # per node
    capacity_mw: Floats
    ends: Ints  # (edges, 2): nodes
    parts: Ints  # (edges, 3): an edge is out while any of these parts is; −1 stands for none


@inlined
def _root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inlined
def _join(parent: Ints, load_mw: Floats, capacity_mw: Floats, a: int, b: int) -> None:
    """Makes one island of the two whose roots these are."""
    a, b = min(a, b), max(a, b)
    parent[b] = a
    load_mw[a] += load_mw[b]
    capacity_mw[a] += capacity_mw[b]


@compiled
def unserved_mwh(graph: SupplyGraph, repair_hours: Floats, restart_hours: float) -> Floats:
    """For each row of `repair_hours` (draws, parts): the load beyond its island's capacity, summed
    over time, and the rest of each lesser island's load until it restarts or is joined again.

    All damage comes at once, every repair starts at once, and no line has a limit.
    """
    ends, parts = graph.ends, graph.parts
    found = np.zeros(len(repair_hours))
    out, out_hours = np.empty(len(ends), np.int64), np.empty(len(ends))
    for draw in range(len(repair_hours)):
        load_mw, capacity_mw = graph.load_mw.copy(), graph.capacity_mw.copy()
        parent, count = np.arange(len(load_mw)), 0
        for edge in range(len(ends)):
            hours = 0.0
            for column in range(3):
                if parts[edge, column] >= 0:
                    hours = max(hours, repair_hours[draw, parts[edge, column]])
            a, b = _root(parent, ends[edge, 0]), _root(parent, ends[edge, 1])
            if hours > 0:
                out[count], out_hours[count] = edge, hours
                count += 1
            elif a != b:
                _join(parent, load_mw, capacity_mw, a, b)
        for at in np.argsort(out_hours[:count]):
            a, b = _root(parent, ends[out[at], 0]), _root(parent, ends[out[at], 1])
            if a == b:
                continue
            served_a, served_b = min(load_mw[a], capacity_mw[a]), min(load_mw[b], capacity_mw[b])
            together_mw = min(load_mw[a] + load_mw[b], capacity_mw[a] + capacity_mw[b])
            found[draw] += (together_mw - served_a - served_b) * out_hours[at]
            found[draw] += min(served_a, served_b) * min(out_hours[at], restart_hours)
            _join(parent, load_mw, capacity_mw, a, b)
    return found
