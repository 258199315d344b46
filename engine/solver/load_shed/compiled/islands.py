"""Which buses stay joined to which."""

import numpy as np

from engine.arrays import Bools, Ints
from engine.compiled import compiled_when_ready, compiled_within


@compiled_when_ready
def label_islands(buses: int, from_bus: Ints, to_bus: Ints, closed: Bools) -> Ints:
    """Per bus, the lowest bus row in its island."""
    parent = np.arange(buses)
    for edge in range(len(closed)):
        if closed[edge]:
            a, b = from_bus[edge], to_bus[edge]
            while parent[a] != a:
                parent[a] = parent[parent[a]]
                a = parent[a]
            while parent[b] != b:
                parent[b] = parent[parent[b]]
                b = parent[b]
            parent[max(a, b)] = min(a, b)
    for bus in range(buses):
        parent[bus] = parent[parent[bus]]
    return parent


@compiled_within
def join_islands(island: Ints, from_bus: Ints, to_bus: Ints, closed: Bools) -> Ints:
    """The labels after more connections are closed."""
    starts = np.empty(len(closed), np.int64)
    ends = np.empty(len(closed), np.int64)
    for edge in range(len(closed)):
        starts[edge], ends[edge] = island[from_bus[edge]], island[to_bus[edge]]
    joined = label_islands(len(island), starts, ends, closed)
    for bus in range(len(island)):
        joined[bus] = joined[island[bus]]
    return joined
