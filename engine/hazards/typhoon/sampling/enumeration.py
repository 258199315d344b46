"""Independent failures: the states with few of them listed exactly, and the rest sampled.

`rates` are cumulative, of shape (storms, parts): a part fails with probability 1 − exp(−rate).
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled


@dataclass(frozen=True, eq=False)
class Enumeration:
    """Every set of at most `order` parts among the `core` ones."""

    parts: int  # how many there are in all
    core: Ints  # the numbers of the likeliest to fail
    order: int
    sets: list[Ints]  # per size from 0, (sets, size) positions in `core`

    @classmethod
    def within(cls, budget: int, likelihood: Floats, order: int) -> "Enumeration":
        """The core is as many of the likeliest parts as keep the sets within the budget."""

        def sets_among(count: int) -> int:
            return sum(comb(count, size) for size in range(order + 1))

        count = bisect_right(range(len(likelihood) + 1), budget, key=sets_among) - 1
        core = np.sort(np.argsort(-likelihood, kind="stable")[:count])
        sets = [
            np.array(list(combinations(range(count), size)), dtype=np.int64).reshape(
                comb(count, size), size
            )
            for size in range(min(order, count) + 1)
        ]
        return cls(len(likelihood), core, order, sets)

    @property
    def sizes(self) -> Ints:
        """What each part adds to a state's count. A state is listed if its count is at most the order."""
        return np.where(np.isin(np.arange(self.parts), self.core), 1, self.order + 1)

    def failed(self) -> Bools:
        """(sets, parts): whether the part is in the set."""
        flags = [np.zeros((len(sets), self.parts), dtype=bool) for sets in self.sets]
        for own, sets in zip(flags, self.sets, strict=True):
            np.put_along_axis(own, self.core[sets], True, axis=1)
        return np.vstack(flags)

    def products(self, factors: Floats) -> Floats:
        """(storms, sets): the product of each set's factors."""
        return np.hstack([factors[:, self.core[sets]].prod(axis=2) for sets in self.sets])

    def chances(self, as_built: Floats, rates: Floats) -> Floats:
        """(storms, sets): the chance that exactly these parts fail, and that those which would
        have failed as built are a listed set too."""
        chances = np.exp(-as_built.sum(axis=1, keepdims=True)) * self.products(np.expm1(as_built))
        for position in np.flatnonzero((rates < as_built)[:, self.core].any(axis=0)):
            part = self.core[position]
            holds = 1 - np.expm1(-rates[:, [part]]) / np.minimum(
                np.expm1(-as_built[:, [part]]), -1e-300
            )
            for size, sets in enumerate(self.sets[1:], 1):
                own = sets[(sets == position).any(axis=1)]
                saved = chances[:, self._rows(own)] * holds.clip(min=0)
                chances[:, self._rows(own)] -= saved
                chances[:, self._rows(own[own != position].reshape(len(own), size - 1))] += saved
        return chances

    def increments(self, impact: Floats) -> Floats:
        """Each set's impact beyond that of its subsets: ΔI of the impact-increment method."""
        return np.concatenate([
            sum(
                (-1) ** (size - kept) * impact[self._rows(sets[:, list(columns)])]
                for kept in range(size + 1)
                for columns in combinations(range(size), kept)
            )
            for size, sets in enumerate(self.sets)
        ])  # fmt: skip

    def _rows(self, sets: Ints) -> Ints:
        """Where these sets of one size stand among all, by the combinatorial number system."""
        size = sets.shape[1]
        later = self._choose[len(self.core) - 1 - sets, size - np.arange(size)].sum(axis=1)
        return np.asarray(sum(map(len, self.sets[: size + 1])) - 1 - later)

    @cached_property
    def _choose(self) -> Ints:
        sizes = range(len(self.sets) + 1)
        return np.array([[comb(n, k) for k in sizes] for n in range(len(self.core) + 1)])


@compiled
def _tails(chance: Floats, sizes: Ints, least: int, keep: bool) -> Floats:
    """[part, storm, n]: the chance that the parts from this one on add n or more to the count."""
    tails = np.zeros((len(sizes) + 1 if keep else 1, len(chance), least + 1))
    for storm in range(len(chance)):
        tails[len(sizes) * keep, storm, 0] = 1.0
    for part in range(len(sizes) - 1, -1, -1):
        own, later = part * keep, (part + 1) * keep
        for storm in range(len(chance)):
            p = chance[storm, part]
            for n in range(least, -1, -1):
                tails[own, storm, n] = (
                    p * tails[later, storm, max(n - sizes[part], 0)]
                    + (1 - p) * tails[later, storm, n]
                )
    return tails


@compiled
def _draw_as_needed(
    chance: Floats, sizes: Ints, tails: Floats, draws: Floats, needed: Ints, failed: Bools
) -> None:
    """Draw each part again, given what its row still needs, until that is nothing."""
    for row in range(len(chance)):
        left, part = needed[row], 0
        while left and part < len(sizes):
            fewer = max(left - sizes[part], 0)
            failed[row, part] = (
                draws[row, part] * tails[part, row, left]
                < chance[row, part] * tails[part + 1, row, fewer]
            )
            left, part = fewer if failed[row, part] else left, part + 1


def chance_of_at_least(rates: Floats, sizes: Ints, least: int) -> Floats:
    """Per storm, the chance that the sizes of the parts that fail add up to `least`."""
    return _tails(-np.expm1(-rates), sizes, least, keep=False)[0, :, least]


def draw_at_least(rates: Floats, sizes: Ints, least: int, draws: Floats) -> tuple[Bools, Floats]:
    """A state per row, and a weight, such that weighted means are over states with a count ≥ `least`.

    Where such states are rare they are drawn directly, each part given what is still needed. Where
    they are common the plain draw is kept, so that a change to one part leaves the others alone.
    """
    chance = -np.expm1(-rates)
    tails = _tails(chance, sizes, least, keep=True)
    share = tails[0, :, least]
    direct = (share < 0.5) & (share > 0)
    failed = draws < chance
    _draw_as_needed(chance, sizes, tails, draws, least * direct, failed)
    return failed, np.where(direct, share, failed @ sizes >= least)
