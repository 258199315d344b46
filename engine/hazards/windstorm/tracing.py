"""Which generator feeds which load, and by how many routes it could."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled


class Graph(NamedTuple):
    """Bus b's edges are `edge[first[b]:first[b + 1]]`, and lead to `neighbour[...]`."""

    first: Ints
    neighbour: Ints
    edge: Ints
    direction: Floats  # 1 if the edge's flow is counted away from b, else -1


def graph_of(buses: int, from_bus: Ints, to_bus: Ints) -> Graph:
    own = np.r_[from_bus, to_bus]
    order = np.argsort(np.r_[from_bus, to_bus], kind="stable")
    edge = np.tile(np.arange(len(from_bus)), 2)
    direction = np.repeat([1.0, -1.0], len(from_bus))
    return Graph(
        np.searchsorted(own[order], np.arange(buses + 1)),
        np.r_[to_bus, from_bus][order],
        edge[order],
        direction[order],
    )


@compiled
def trace(graph: Graph, sources: Ints, supply_mw: Floats, flow_mw: Floats) -> Floats:
    """(buses, sources): each source's share of the power at each bus, by proportional sharing."""
    first, neighbour, edge, direction = graph
    buses = len(supply_mw)
    through_mw = supply_mw.copy()
    waiting = np.zeros(buses, np.int64)
    for bus in range(buses):
        for p in range(first[bus], first[bus + 1]):
            if direction[p] * flow_mw[edge[p]] < -1e-9:
                through_mw[bus] -= direction[p] * flow_mw[edge[p]]
                waiting[bus] += 1
    order, count = np.empty(buses, np.int64), 0  # upstream first; buses on a loop of flow come last
    for bus in range(buses):
        if waiting[bus] == 0:
            order[count] = bus
            count += 1
    done = 0
    while done < count:
        for p in range(first[order[done]], first[order[done] + 1]):
            if direction[p] * flow_mw[edge[p]] > 1e-9:
                waiting[neighbour[p]] -= 1
                if waiting[neighbour[p]] == 0:
                    order[count] = neighbour[p]
                    count += 1
        done += 1
    for bus in range(buses):
        if waiting[bus] > 0:
            order[count] = bus
            count += 1

    shares = np.zeros((buses, len(sources)))
    column = np.full(buses, -1)
    mixed = np.empty(len(sources))
    for g in range(len(sources)):
        column[sources[g]] = g
    for sweep in range(1000):
        change = 0.0
        for bus in order[done if sweep else 0 :]:
            if through_mw[bus] > 1e-9:
                for g in range(len(sources)):
                    mixed[g] = supply_mw[bus] if g == column[bus] else 0.0
                for p in range(first[bus], first[bus + 1]):
                    inflow_mw = -direction[p] * flow_mw[edge[p]]
                    for g in range(len(sources) if inflow_mw > 1e-9 else 0):
                        mixed[g] += inflow_mw * shares[neighbour[p], g]
                for g in range(len(sources)):
                    change = max(change, mixed[g] / through_mw[bus] - shares[bus, g])
                    shares[bus, g] = mixed[g] / through_mw[bus]
        if change < 1e-10:
            break
    return shares


@compiled
def all_routes(graph: Graph, sources: Ints, closed: Bools, most_steps: int) -> Floats:
    """(buses, sources): the simple paths between them. Empty if that takes over `most_steps`.

    Parallel circuits are separate routes, but are walked once and counted together.
    """
    first, neighbour, edge, _ = graph
    buses = len(first) - 1
    begin = np.zeros(buses + 1, np.int64)
    target = np.empty(len(edge), np.int64)
    width = np.empty(len(edge))
    count = 0
    for bus in range(buses):
        for p in range(first[bus], first[bus + 1]):
            if closed[edge[p]]:
                at = begin[bus]
                while at < count and target[at] != neighbour[p]:
                    at += 1
                if at == count:
                    target[at], width[at] = neighbour[p], 0.0
                    count += 1
                width[at] += 1
        begin[bus + 1] = count

    routes = np.zeros((buses, len(sources)))
    on_path = np.zeros(buses, np.bool_)
    path = np.empty(buses, np.int64)
    following = np.empty(buses, np.int64)
    ways = np.empty(buses)
    for g in range(len(sources)):
        depth, path[0], following[0], ways[0] = 0, sources[g], begin[sources[g]], 1.0
        on_path[sources[g]], routes[sources[g], g] = True, 1.0
        while depth >= 0:
            p = following[depth]
            if p == begin[path[depth] + 1]:
                on_path[path[depth]] = False
                depth -= 1
                continue
            following[depth] += 1
            if not on_path[target[p]]:
                depth += 1
                path[depth] = target[p]
                following[depth] = begin[target[p]]
                ways[depth] = ways[depth - 1] * width[p]
                on_path[target[p]] = True
                routes[target[p], g] += ways[depth]
                most_steps -= 1
                if most_steps < 0:
                    return np.zeros((0, 0))
    return routes


@compiled
def short_routes(graph: Graph, sources: Ints, intact: Bools, closed: Bools) -> Floats:
    """(buses, sources): the paths at most one hop longer than the shortest in the intact network.

    Such a walk cannot visit a bus twice, so the paths can be counted without listing them.
    """
    first, neighbour, edge, _ = graph
    buses = len(first) - 1
    routes = np.zeros((buses, len(sources)))
    queue = np.empty(buses, np.int64)
    for g in range(len(sources)):
        hops = np.full(buses, -1)
        direct = np.zeros(buses)
        longer = np.zeros(buses)
        queue[0], hops[sources[g]], direct[sources[g]], count, done = sources[g], 0, 1.0, 1, 0
        while done < count:
            bus = queue[done]
            done += 1
            for p in range(first[bus], first[bus + 1]):
                other = neighbour[p]
                if intact[edge[p]] and hops[other] < 0:
                    hops[other], queue[count] = hops[bus] + 1, other
                    count += 1
                if closed[edge[p]]:
                    if hops[other] == hops[bus] + 1:
                        direct[other] += direct[bus]
                    else:
                        longer[bus] += direct[other] if hops[other] == hops[bus] else longer[other]
            routes[bus, g] = direct[bus] + longer[bus]
    return routes
