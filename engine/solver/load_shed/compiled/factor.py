"""DC power flow by a sparse LDLᵀ factorisation whose pattern is worked out once per network.

An outage only sets entries to zero, so the pattern of the intact network serves every state.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled_when_ready, compiled_within
from engine.errors import InputError
from engine.limits import MOST_FILL
from engine.solver.load_shed.compiled.lanes import LANES, subtract_lanes

Indices = NDArray[np.uint32]  # unsigned, so that numba does not test them for wrapping


class Pattern(NamedTuple):
    """Column k of L holds the rows `row[start[k]:start[k + 1]]`, in the order of elimination."""

    place: Ints  # per bus, its turn in the elimination
    start: Ints
    row: Indices
    column: Indices
    update: Indices  # for each pair of entries in a column, the later entry that it changes
    entry: Indices  # per branch, its entry in L
    from_place: Indices  # and the turns of its ends
    to_place: Indices


def analyse(buses: int, from_bus: Ints, to_bus: Ints) -> Pattern:
    """Order the buses by minimum degree, and find the entries that elimination fills in."""
    ends = list(zip(from_bus.tolist(), to_bus.tolist(), strict=True))
    neighbours: list[set[int]] = [set() for _ in range(buses)]
    for a, b in ends:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    queue = sorted((len(near), bus) for bus, near in enumerate(neighbours))
    place, work = [-1] * buses, 0
    order: list[int] = []
    while queue:
        degree, bus = heapq.heappop(queue)
        if place[bus] >= 0 or degree != len(neighbours[bus]):
            continue
        work += degree**2 // 2
        if work > MOST_FILL:
            raise InputError(
                "the network is far more densely meshed than any real one, and is too large to solve"
            )
        place[bus] = len(order)
        order.append(bus)
        for other in neighbours[bus]:
            neighbours[other] |= neighbours[bus]
            neighbours[other] -= {bus, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    columns = [sorted(place[other] for other in neighbours[bus]) for bus in order]
    start = np.cumsum([0, *map(len, columns)], dtype=np.int64)
    turns = [sorted((place[a], place[b])) for a, b in ends]
    row = np.array([turn for turns_below in columns for turn in turns_below], np.int64)
    column = np.repeat(np.arange(buses), np.diff(start))
    keys = column * buses + row  # ascending, so entries can be looked up
    later = start[column + 1] - np.arange(len(row)) - 1
    first = np.repeat(np.arange(len(row)), later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    update = np.searchsorted(keys, row[first] * buses + row[second])
    entry = np.searchsorted(keys, [low * buses + high for low, high in turns])
    places = np.array(place, np.int64)
    indices = row, column, update, entry, places[from_bus], places[to_bus]
    return Pattern(places, start, *(one.astype(np.uint32) for one in indices))


@compiled_when_ready
def factorise(pattern: Pattern, susceptance: Floats, reference: Bools) -> tuple[Floats, Floats]:
    """L below its diagonal, and 1/D. Each island's last bus is its `reference`, at angle 0."""
    place, start, row, _, update, entry, from_place, to_place = pattern
    lower, pivot = np.zeros(len(row)), np.zeros(len(place))
    for branch in range(len(susceptance)):
        if susceptance[branch] != 0.0:
            lower[entry[branch]] -= susceptance[branch]
            pivot[from_place[branch]] += susceptance[branch]
            pivot[to_place[branch]] += susceptance[branch]
    done = 0
    for k in range(len(place)):
        pivot[k] = 0.0 if reference[k] else 1.0 / pivot[k]
        for p in range(start[k], start[k + 1]):
            multiplier = lower[p] * pivot[k]
            pivot[row[p]] -= multiplier * lower[p]
            for q in range(p + 1, start[k + 1]):
                lower[update[np.uint64(done)]] -= multiplier * lower[np.uint64(q)]
                done += 1
            lower[p] = multiplier
    return lower, pivot


@compiled_when_ready
def substitute(
    row: Indices, column: Indices, lower: Floats, inverse_pivot: Floats, x: Floats
) -> None:
    """Turn injections into angles, in place and in the order of elimination.

    One flat loop over the entries runs several times faster than a short loop per column.
    """
    for p in range(len(row)):
        x[row[p]] -= lower[p] * x[column[p]]
    for k in range(len(x)):
        x[k] *= inverse_pivot[k]
    for p in range(len(row) - 1, -1, -1):
        x[column[p]] -= lower[p] * x[row[p]]


@compiled_within
def substitute_many(
    row: Indices, column: Indices, lower: Floats, inverse_pivot: Floats, x: Floats
) -> None:
    """`substitute` for `LANES` sets of injections side by side, in less time than two take."""
    for p in range(len(row)):
        subtract_lanes(x, row[p], column[p], lower[p])
    by_bus = x.reshape(len(inverse_pivot), LANES)
    for k, factor in enumerate(inverse_pivot):
        for lane in range(LANES):
            by_bus[k, lane] *= factor
    for p in range(len(row) - 1, -1, -1):
        subtract_lanes(x, column[p], row[p], lower[p])
