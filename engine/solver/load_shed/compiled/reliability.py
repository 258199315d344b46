"""All-terminal reliability: the chance that a graph stays connected when its edges fail at random.

The graph is reduced, the rest becomes a decision diagram, and both are then evaluated in bulk.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled
from engine.solver.load_shed.compiled.islands import label_islands

PENDANT, SERIES, PARALLEL = 0, 1, 2
MOST_NODES = 200_000
_WIDEST_FRONTIER, _MOST_VERTICES = 11, 500


class Diagram(NamedTuple):
    """Node 0 is "disconnected", node 1 "connected", and the last is the root."""

    reductions: Ints  # rows of (kind, edge, other edge); the result takes the first edge's place
    edge: Ints
    if_failed: Ints
    if_working: Ints

    @property
    def size(self) -> int:
        return len(self.reductions) + len(self.edge)


def build_diagram(vertices: int, edges: Ints) -> Diagram | None:
    """For a connected graph. None if it would be too large."""
    reductions, left = _reduced(vertices, edges)
    nodes: list[tuple[int, int, int]] | None = [(0, 0, 0), (0, 1, 1)]
    if left:
        order = _edge_order(left)
        nodes = _frontier_search([(edge, *left[edge]) for edge in order]) if order else None
    if nodes is None:
        return None
    edge, if_failed, if_working = np.array(nodes, dtype=np.int64).T.copy()
    return Diagram(np.array(reductions, dtype=np.int64).reshape(-1, 3), edge, if_failed, if_working)


def _reduced(
    vertices: int, edges: Ints
) -> tuple[list[tuple[int, int, int]], dict[int, tuple[int, int]]]:
    """Remove vertices with one or two neighbours, until there is none."""
    near: list[dict[int, int]] = [{} for _ in range(vertices)]
    for edge, (a, b) in enumerate(edges.tolist()):
        near[a][b] = near[b][a] = edge
    reductions, pending = [], list(range(vertices))
    while pending:
        vertex = pending.pop()
        if len(near[vertex]) not in (1, 2):
            continue
        (a, first), (b, second) = [*near[vertex].items(), *near[vertex].items()][:2]
        for other in near[vertex]:
            del near[other][vertex]
        pending += near[vertex]
        near[vertex] = {}
        reductions.append((PENDANT if a == b else SERIES, first, second))
        if b in near[a]:
            reductions.append((PARALLEL, near[a][b], first))
        elif a != b:
            near[a][b] = near[b][a] = first
    return reductions, {
        edge: (a, b) for a in range(vertices) for b, edge in near[a].items() if a < b
    }


def _edge_order(edges: dict[int, tuple[int, int]]) -> list[int] | None:
    """An order that keeps few vertices half finished, if one is found. This is the estimate of the work."""
    near: dict[int, set[int]] = {}
    for a, b in edges.values():
        near.setdefault(a, set()).add(b)
        near.setdefault(b, set()).add(a)
    best: tuple[float, dict[int, int]] = np.inf, {}
    for start in list(near)[:: 1 + len(near) // 40] if len(near) <= _MOST_VERTICES else ():
        turn = {start: 0}
        unseen = {v: len(near[v] - {start}) for v in near}
        frontier = {start}
        work = 0.0
        while frontier and len(frontier) < _WIDEST_FRONTIER:
            options = sorted({v for u in frontier for v in near[u] if v not in turn})
            growth = [
                (
                    (unseen[v] > 0) - sum(unseen[u] == 1 for u in near[v] & frontier),
                    unseen[v] - len(near[v]),
                )
                for v in options
            ]
            vertex = options[growth.index(min(growth))]
            turn[vertex] = len(turn)
            for other in near[vertex]:
                unseen[other] -= 1
            frontier = {v for v in (*frontier, vertex) if unseen[v]}
            work += 3.0 ** len(frontier)
        if not frontier and work < best[0]:
            best = work, turn
    return (
        sorted(edges, key=lambda edge: sorted((best[1][v] for v in edges[edge]), reverse=True))
        if best[1]
        else None
    )


def _frontier_search(edges: list[tuple[int, int, int]]) -> list[tuple[int, int, int]] | None:
    """A node stands for how the half-finished vertices are joined so far."""
    last = {vertex: level for level, (_, *ends) in enumerate(edges) for vertex in ends}
    frontier: list[int] = []
    states: dict[tuple[int, ...], int] = {(): 0}
    levels, count = [], 0
    for level, (_, a, b) in enumerate(edges):
        fresh = [vertex for vertex in (a, b) if vertex not in frontier]
        frontier += fresh
        staying = [at for at, vertex in enumerate(frontier) if last[vertex] > level]
        at_a, at_b = frontier.index(a), frontier.index(b)
        following: dict[tuple[int, ...], int] = {}
        children = []
        for state in states:
            apart = (*state, *range(100, 100 + len(fresh)))
            for groups in (
                apart,
                [apart[at_a] if group == apart[at_b] else group for group in apart],
            ):
                names: dict[int, int] = {}
                kept = tuple(names.setdefault(groups[at], len(names)) for at in staying)
                if len(names) == len(set(groups)):
                    children.append(following.setdefault(kept, len(following)) + 2)
                else:  # a group is finished, which is only right if it is the whole graph
                    children.append(int(not staying and len(set(groups)) == 1))
        levels.append(children)
        frontier = [frontier[at] for at in staying]
        states = following
        count = count + len(following)
        if count > MOST_NODES:
            return None

    nodes, below = [(0, 0, 0), (0, 1, 1)], [0, 1]
    for (edge, _, _), children in zip(reversed(edges), reversed(levels), strict=True):
        pairs = [
            (below[failed], below[working])
            for failed, working in zip(children[::2], children[1::2], strict=True)
        ]
        distinct = {pair: len(nodes) + k for k, pair in enumerate(dict.fromkeys(pairs))}
        nodes += [(edge, *pair) for pair in distinct]
        below = [0, 1, *(distinct[pair] for pair in pairs)]
    return nodes


@compiled
def reliabilities(diagram: Diagram, chances: Floats, outages: Ints) -> Floats:
    """Per row of `outages`, with those edges certain to fail and the others by their chance."""
    reductions, edge, if_failed, if_working = diagram
    results = np.empty(len(outages))
    block = max(4, min(64, 200_000 // len(edge)))
    fails = np.empty((len(chances), block))
    values = np.zeros((len(edge), block))
    factor = np.empty(block)
    for first in range(0, len(outages), block):  # many outages at once, so that the loops vectorise
        count = min(block, len(outages) - first)
        for s in range(block):
            factor[s] = values[1, s] = 1.0
            for e in range(len(chances)):
                fails[e, s] = chances[e]
            for e in outages[first + min(s, count - 1)]:
                fails[e, s] = 1.0
        for row in range(len(reductions)):
            kind = reductions[row, 0]
            one = fails[reductions[row, 1]]
            other = fails[reductions[row, 2]]
            for s in range(block):
                if kind == PENDANT:
                    factor[s] *= 1 - one[s]
                elif kind == PARALLEL:
                    one[s] *= other[s]
                else:
                    attached = 1 - one[s] * other[s]
                    factor[s] *= attached
                    one[s] = 1 - (1 - one[s]) * (1 - other[s]) / max(attached, 1e-300)
        for node in range(2, len(edge)):
            p = fails[edge[node]]
            failed = values[if_failed[node]]
            working = values[if_working[node]]
            value = values[node]
            for s in range(block):
                value[s] = p[s] * failed[s] + (1 - p[s]) * working[s]
        for s in range(count):
            results[first + s] = factor[s] * values[len(edge) - 1, s]
    return results


@compiled
def pieces_left(vertices: int, starts: Ints, ends: Ints, closed: np.ndarray) -> Ints:
    """Per row of `closed`, how many pieces the graph is in."""
    pieces = np.zeros(len(closed), np.int64)
    for row in range(len(closed)):
        label = label_islands(vertices, starts, ends, closed[row])
        for vertex in range(vertices):
            pieces[row] += label[vertex] == vertex
    return pieces
