"""Where each bus goes in the one-line drawing."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from engine.arrays import Floats
from engine.grid.geography import to_plane_km
from engine.grid.network import Network

SPACING = 80.0  # drawing units between neighbouring buses
SMALL = 300  # up to this many buses, each gets a full symbol and a place on a lattice
_PIVOTS = 120


@lru_cache(maxsize=8)
def positions(network: Network) -> Floats:
    """(buses, 2): the network's own drawing, else its coordinates, else an automatic layout."""
    buses = network.buses
    if np.isfinite([buses.x, buses.y]).all():
        return np.column_stack([buses.x, buses.y])
    if np.isfinite([buses.latitude, buses.longitude]).all() and len(buses) > SMALL:
        return _fanned_out(_scaled(to_plane_km(buses.latitude, buses.longitude) * [1, -1], 1.5))
    points = by_graph_distance(network)
    if len(buses) > SMALL:
        return _fanned_out(_scaled(points, 1.5))
    return snapped(_scaled(points / np.maximum(np.ptp(points, axis=0), 1) * [2, 1], 2.2))


def moved_positions(network: Network, moved: Mapping[int, tuple[float, float]]) -> Floats:
    """The `positions`, but with each bus that the planner has dragged at its new place."""
    points = positions(network).copy()
    for bus, point in moved.items():
        points[network.bus_row[bus]] = point
    return points


def _scaled(points: Floats, cells_per_bus: float) -> Floats:
    """The points, scaled so that the drawing has about this many lattice cells for each bus."""
    width, height = np.maximum(np.ptp(points, axis=0), 1e-9)
    area = max(width * height, max(width, height) ** 2 / 4)
    return (points - points.min(axis=0)) * SPACING * np.sqrt(cells_per_bus * len(points) / area)


def _fanned_out(points: Floats) -> Floats:
    """Set the buses of one substation in a ring, so that each can be seen and clicked."""
    _, site, count = np.unique(points.round(), axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(site, kind="stable")
    turn = np.empty(len(points))
    turn[order] = np.arange(len(points)) - (np.cumsum(count) - count)[site[order]]
    angle = 2 * np.pi * turn / count[site]
    radius = np.where(count[site] > 1, 6 + 3.0 * count[site], 0)
    return points + radius[:, None] * np.column_stack([np.sin(angle), -np.cos(angle)])


def snapped(points: Floats) -> Floats:
    """Move each point to a lattice cell of its own, with the least movement in all."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    margin = 1 + int(np.sqrt(len(points)) / 2)
    across, down = (np.arange(-margin, top / SPACING + margin) for top in points.max(axis=0))
    cells = np.array([(x, y) for x in across for y in down]) * SPACING
    cost = ((points[:, None] - cells) ** 2).sum(axis=2)
    return np.asarray(cells[linear_sum_assignment(cost)[1]])


def by_graph_distance(network: Network) -> Floats:
    """Points whose distances follow the number of hops, long side across.

    Classical scaling on distances to a few pivot buses, refined by stress majorisation. Time
    and memory grow with the buses, not with their square as in networkx's Kamada-Kawai.
    """
    count = len(network.buses)
    ends = np.array(list(network.circuits), dtype=np.int64).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count))
    pivots = np.unique(np.linspace(0, count - 1, count if count <= SMALL else _PIVOTS).astype(int))
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 2

    squared = hops**2 - (hops**2).mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squared - squared.mean(axis=1)[:, None], full_matrices=False)
    points = np.zeros((count, 2))
    points[:, : len(sizes[:2])] = axes[:, :2] * np.sqrt(sizes[:2])
    points *= hops.max() / max(np.ptp(points), 1e-9)
    # Separates buses that coincide.
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)

    moved, anchor = np.nonzero(hops)
    length = np.r_[hops[moved, anchor], np.ones(ends.size)]
    moved, anchor = np.r_[moved, ends[0], ends[1]], np.r_[pivots[anchor], ends[1], ends[0]]
    weight = length**-2
    total = np.maximum(np.bincount(moved, weight, count), 1e-9)
    place = points[:, 0] + 1j * points[:, 1]
    for _ in range(200 if count <= SMALL else 12):
        offset = place[moved] - place[anchor]
        wanted = weight * (place[anchor] + length * offset / np.maximum(np.abs(offset), 1e-9))
        pulled = np.bincount(moved, wanted.real, count) + 1j * np.bincount(
            moved, wanted.imag, count
        )
        place = (place + 3 * pulled / total) / 4
    points = np.column_stack([place.real, place.imag]) - [place.real.mean(), place.imag.mean()]
    return np.asarray(points @ np.linalg.eigh(points.T @ points)[1][:, ::-1])
