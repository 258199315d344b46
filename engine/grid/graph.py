"""Searches on a graph of buses, for code that runs once and not for each of many states.

For those, see the compiled `label_islands` of the load-shed solver.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from engine.arrays import Ints

_ALL_SOURCES = -1  # a node that is joined to every source, so that one search starts from all


def connected_groups(buses: int, starts: Ints, ends: Ints) -> Ints:
    """Per bus, the number from 0 of the group that the edges between these bus rows join it to."""
    edges = sparse.csr_array((np.ones(len(starts)), (starts, ends)), shape=(buses, buses))
    return np.asarray(csgraph.connected_components(edges, directed=False)[1], dtype=np.int64)


def outward_from(
    sources: Iterable[int], edges: Iterable[Sequence[int]]
) -> Iterator[tuple[int, int]]:
    """Each node that can be reached from the sources, nearest first, as (the node before it, itself)."""
    import networkx as nx  # takes 0.15 s to load, and most runs never come here

    graph = nx.Graph()
    graph.add_node(_ALL_SOURCES)
    graph.add_edges_from((_ALL_SOURCES, source) for source in sources)
    graph.add_edges_from(edges)
    return (edge for edge in nx.bfs_edges(graph, _ALL_SOURCES) if edge[0] != _ALL_SOURCES)
