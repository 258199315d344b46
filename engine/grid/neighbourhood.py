"""The few buses around one component, laid out as a tidy one-line drawing."""

from functools import lru_cache
from itertools import combinations

import numpy as np

from engine.arrays import Floats, Ints
from engine.grid.network import Network

MOST_BUSES = 14
_COLUMNS, _ROWS = 5, 4
_CELL = (245, 105)  # drawing units from one place to the next
_STARTS = 4
# What the layout avoids, counted as cells of added line.
_CROSSING, _THROUGH_A_BUS = 4, 25

Pairs = tuple[tuple[int, int], ...]


def buses_of(network: Network, slots: list[int]) -> list[int]:
    """The rows of the buses at which these components stand."""
    branches, generators, links, buses = network.tables()
    rows = np.arange(len(buses))
    starts = np.r_[branches.from_bus, generators.bus, links.from_bus, rows]
    ends = np.r_[branches.to_bus, generators.bus, links.to_bus, rows]
    return list(dict.fromkeys(np.column_stack([starts[slots], ends[slots]]).ravel().tolist()))


def neighbourhood(network: Network, centre: list[int]) -> Ints:
    """The rows of up to `MOST_BUSES` buses: the `centre`, then the buses one branch away, then two,
    and so on. Where not all at one distance fit, those of the highest voltage are taken."""
    starts, ends = network.ends
    chosen = np.array(centre[:MOST_BUSES])
    while len(chosen) < MOST_BUSES:
        joined = np.r_[ends[np.isin(starts, chosen)], starts[np.isin(ends, chosen)]]
        ring = np.setdiff1d(joined, chosen)
        if not len(ring):
            break
        ring = ring[np.argsort(-network.buses.kv[ring], kind="stable")]
        chosen = np.r_[chosen, ring][:MOST_BUSES]
    return chosen


def tidy_positions(network: Network, rows: Ints) -> Floats:
    """(rows, 2): each bus in a cell of a lattice, with short lines that seldom cross."""
    place_of = {row: k for k, row in enumerate(rows.tolist())}
    starts, ends = network.ends
    within = np.isin(starts, rows) & np.isin(ends, rows) & (starts != ends)
    pairs = {
        (min(place_of[a], place_of[b]), max(place_of[a], place_of[b]))
        for a, b in zip(starts[within].tolist(), ends[within].tolist(), strict=True)
    }
    cells = _best_cells(len(rows), tuple(sorted(pairs)))
    return np.column_stack([cells.real, cells.imag]) * _CELL


@lru_cache(maxsize=32)
def _best_cells(count: int, pairs: Pairs) -> np.ndarray:
    """From a few random starts, swap the contents of two cells for as long as that helps."""
    lattice = (np.arange(_COLUMNS)[:, None] + 1j * np.arange(_ROWS)).ravel()
    swaps = np.tile(np.arange(len(lattice)), (len(lattice) * (len(lattice) - 1) // 2, 1))
    for swap, (a, b) in zip(swaps, combinations(range(len(lattice)), 2), strict=True):
        swap[[a, b]] = b, a
    random, found = np.random.default_rng(0), []
    for _ in range(_STARTS):
        cells, least = random.permutation(lattice), np.inf
        while (costs := _untidiness(cells[swaps][:, :count], pairs)).min() < least - 1e-9:
            cells, least = cells[swaps[costs.argmin()]], costs.min()
        found.append((least, cells[:count]))
    return min(found, key=lambda one: one[0])[1]


def _untidiness(cells: np.ndarray, pairs: Pairs) -> Floats:
    """A score for each layout, which is lower if its lines are short, seldom cross and pass through
    no bus. `cells` has the shape (layouts, buses), and holds each place as x + iy."""
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    start, line = cells[:, first], cells[:, second] - cells[:, first]
    # (layouts, lines, buses): each bus as seen along a line, which then runs from 0 to 1.
    seen = (cells[:, None, :] - start[:, :, None]) / line[:, :, None]
    aside = np.round(seen.imag * np.abs(line)[:, :, None], 6)
    through = (np.abs(aside) < 0.3) & (np.abs(seen.real - 0.5) < 0.45)
    straddles = aside[:, :, first] * aside[:, :, second] < 0
    crossings = (straddles & straddles.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2
    middle = complex(_COLUMNS - 1, _ROWS - 1) / 2
    off_centre = np.abs(cells[:, :2] - middle).sum(axis=1)
    return np.asarray(
        np.abs(line).sum(axis=1)
        + _CROSSING * crossings
        + _THROUGH_A_BUS * through.sum(axis=(1, 2))
        + off_centre / 2
    )
