"""Where the lines run: along their real routes where those are known, and else straight."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.grid.geography import KM_PER_DEGREE, Path, distance_km, near_longitude
from engine.grid.network import Network
from engine.limits import MOST_KEPT_POINTS
from engine.packing import MOST_SHAPE_BYTES, pack, unpack

_UNITS_PER_DEGREE = 100_000  # about a metre


class Legs(NamedTuple):
    """The straight pieces that the branches are made of, sorted by branch. A branch without a known
    route has one leg. Longitudes do not jump at the dateline."""

    branch: Ints
    start: Floats  # (legs, 2): latitude and longitude
    end: Floats
    share: Floats  # of the branch's length

    @property
    def km(self) -> Floats:
        return distance_km(*self.start.T, *self.end.T)

    def of(self, branches: Ints) -> "Legs":
        """The legs of these branches. In the result, `branch` is a position in `branches`."""
        first, last = (np.searchsorted(self.branch, branches, side) for side in ("left", "right"))
        position = np.repeat(np.arange(len(branches)), last - first)
        rows = first[position] + ranks_within(last - first)
        return Legs(position, self.start[rows], self.end[rows], self.share[rows])

    def at(self, legs: Ints, along: Floats) -> Floats:
        """The places that lie these shares of the way along these legs."""
        return self.start[legs] + along[:, None] * (self.end - self.start)[legs]


def ranks_within(counts: Ints) -> Ints:
    """Each item's position within its group, for groups of these sizes: 0, 1, 0, 1, 2 for sizes 2
    and 3."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def pack_routes(routes: Mapping[int, Floats]) -> str:
    """The routes as one piece of text. They are given by the branch's row, as (latitude, longitude)
    points that start at its from bus."""
    points = np.round(np.vstack(list(routes.values())) * _UNITS_PER_DEGREE).astype(np.int32)
    return pack(
        branch=np.array(list(routes), dtype=np.int32),
        count=np.array([len(one) for one in routes.values()], dtype=np.int32),
        steps=np.diff(points, axis=0, prepend=np.zeros((1, 2), np.int32)),
    )


@lru_cache(maxsize=8)
def routes_in(packed: str, tolerance_km: float = 0.0) -> dict[int, Floats]:
    """The opposite of `pack_routes`. Bends that are smaller than the tolerance are straightened."""
    branch, count, steps = unpack(packed, "branch", "count", "steps", most_bytes=MOST_SHAPE_BYTES)
    fits = branch.shape == count.shape and count.ndim == 1 and steps.shape == (count.sum(), 2)
    if not (fits and branch.dtype.kind == count.dtype.kind == steps.dtype.kind == "i"):
        raise InputError("the saved routes are damaged; upload them again")
    if len(steps) > MOST_KEPT_POINTS:
        raise InputError(f"the saved routes are over the limit of {MOST_KEPT_POINTS:,} points")
    if count.min(initial=2) < 2:
        raise InputError("a saved route has under two points; upload them again")
    routes = np.split(np.cumsum(steps, axis=0) / _UNITS_PER_DEGREE, np.cumsum(count)[:-1])
    if tolerance_km:
        import shapely

        lines = (shapely.linestrings(one).simplify(tolerance_km / KM_PER_DEGREE) for one in routes)
        routes = [shapely.get_coordinates(line) for line in lines]
    return dict(zip(branch.tolist(), routes, strict=False))


@lru_cache(maxsize=8)
def route_lengths_km(network: Network, packed: str | None) -> dict[int, float]:
    """The length of each branch that has a route, by the branch's row."""
    routes = routes_of(network, packed)
    return {row: float(Path(points).km[-1]) for row, points in routes.items()}


def routes_of(grid: Network, packed: str | None, tolerance_km: float = 0.0) -> dict[int, Floats]:
    """Each branch's route as (latitude, longitude) points, by the branch's row.

    A circuit without a route of its own follows that of another circuit between its buses.
    """
    if not packed:
        return {}
    own, starts, routes = routes_in(packed, tolerance_km), grid.branches.from_bus, {}
    if not all(0 <= row < len(starts) for row in own):
        raise InputError("they are those of another network; upload them again")
    for circuits in grid.circuits.values():
        known = next((row for row in circuits if row in own), None)
        for row in circuits if known is not None else ():
            like = row if row in own else known
            assert like is not None
            routes[row] = own[like] if starts[row] == starts[like] else own[like][::-1]
    return routes


def legs_of(grid: Network, packed: str | None, tolerance_km: float = 0.0) -> Legs:
    """The legs of every branch. `packed` holds the routes that are known, from `pack_routes`."""
    buses, branches = grid.buses, grid.branches
    routes = routes_of(grid, packed, tolerance_km)
    counts = np.ones(len(branches), dtype=np.int64)
    counts[list(routes)] = [len(points) - 1 for points in routes.values()]
    branch, first = np.repeat(np.arange(len(branches)), counts), np.cumsum(counts) - counts
    places = np.column_stack([buses.latitude, buses.longitude])
    start, end = places[branches.from_bus[branch]], places[branches.to_bus[branch]]
    for row, points in routes.items():
        own = slice(first[row], first[row] + counts[row])
        start[own], end[own] = points[:-1], points[1:]
    for ends in (start, end):
        ends[:, 1] = near_longitude(ends[:, 1], buses.longitude[0])
    km = np.nan_to_num(distance_km(*start.T, *end.T)) + 1e-9
    return Legs(branch, start, end, km / np.bincount(branch, km)[branch])
