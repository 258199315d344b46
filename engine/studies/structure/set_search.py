"""Search for the least and the most harmful sets of each size."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.states import distinct_rows

Set = frozenset[int]


class Search:
    """Remembers every set that it has tried. `evaluate` gives the harm of several at once."""

    def __init__(self, count: int, evaluate: Callable[[Sequence[Set]], Iterable[float]]) -> None:
        self.count, self._evaluate = count, evaluate
        self.tried: list[dict[Set, float]] = [{} for _ in range(count + 1)]

    def harm(self, sets: Sequence[Set]) -> list[float]:
        if new := [one for one in dict.fromkeys(sets) if one not in self.tried[len(one)]]:
            for one, harm in zip(new, self._evaluate(new), strict=True):
                self.tried[len(one)][one] = harm
        return [self.tried[len(one)][one] for one in sets]

    def top(self, size: int, sign: int, count: int = 1) -> list[Set]:
        """The most harmful found, or with `sign` −1 the least."""
        found = self.tried[size]
        return sorted(found, key=lambda one: -sign * found[one])[:count]

    def step(self, size: int, toward: int, width: int, candidates: int) -> None:
        """From the best and the worst few sets of one size, try adding an element, or dropping one."""
        sets = []
        for sign in (1, -1):
            likely = [element for (element,) in self.top(1, sign, candidates)]
            for one in self.top(size, sign, width):
                sets += (
                    [one | {e} for e in likely if e not in one]
                    if toward > size
                    else [one - {e} for e in sorted(one)]
                )
        self.harm(sets)

    def restoring_order(self) -> list[tuple[int, float]]:
        """From all out, always bring back the element that leaves least harm."""
        out, order = frozenset(range(self.count)), []
        while out:
            harm, element = min(
                zip(self.harm([out - {e} for e in sorted(out)]), sorted(out), strict=True)
            )
            out -= {element}
            order.append((element, harm))
        return order


def starving_cuts(short_mw: Floats, ends: Ints, fixed: Ints, width: int = 10) -> list[Set]:
    """For each number of corridors, those that cut off the region shortest of supply.

    Regions grow or shrink a bus at a time. `short_mw` is each bus's load less its capacity,
    `ends` the corridors' buses, and `fixed` those of the branches that cannot be cut.
    """
    lowest = label_islands(
        len(short_mw), fixed[:, 0].copy(), fixed[:, 1].copy(), np.ones(len(fixed), dtype=bool)
    )
    site = np.unique(lowest, return_inverse=True)[1]
    short_mw = np.bincount(site, short_mw).astype(float)
    ends = site[ends]
    single = regions = np.eye(len(short_mw), dtype=bool)
    for _ in range(min(len(short_mw), 30)):
        near = np.vstack([regions, (regions[:, None] ^ single).reshape(-1, len(short_mw))])
        near = near[distinct_rows(near)[0]]
        sizes = (near[:, ends[:, 0]] != near[:, ends[:, 1]]).sum(axis=1)
        order = np.lexsort((-(near @ short_mw), sizes))
        place = np.arange(len(order)) - np.searchsorted(sizes[order], sizes[order])
        regions = near[order[(place < width) & (sizes[order] <= 12)]]
    return [
        frozenset(np.flatnonzero(one[ends[:, 0]] != one[ends[:, 1]]).tolist()) for one in regions
    ]
