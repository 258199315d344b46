"""The mean of sampled values and its 95 % interval, for many quantities at once.

Losses are skewed: most events lose little, and a few lose most of the total. A sample that has
missed those few has both a low mean and a low variance, so Student's interval is too short at the
top. Two things widen it: a correction for skewness, and an allowance for the unseen tail.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse, special

from engine.arrays import Floats

# Chosen by simulation, for a coverage near 95 % on lognormal, Pareto and simulated losses.
_TAIL_VALUES = 50  # the largest values, to which a Pareto tail is fitted
# Allow for a value so large that only one in 20 samples of this size would hold it.
_UNSEEN_ODDS = 20
_MOST_UNSEEN = 10  # the allowance is at most this many times the largest value
_MOST_CELLS = 500_000  # how many cells of a sparse table are made dense at once


@dataclass(frozen=True)
class Moments:
    """A running summary, so that memory does not grow with the samples. Two can be added."""

    count: int
    mean: Floats
    squares: Floats  # the sums of the second and third powers of deviations from the mean
    cubes: Floats
    extremes: Floats  # the smallest and the largest values, in rising order along the first axis

    @classmethod
    def of(cls, terms: Floats) -> Self:
        """From values of shape (samples,) or (samples, quantities)."""
        mean = terms.sum(axis=0) / max(len(terms), 1)
        deviation = terms - mean
        squared = deviation * deviation
        return cls(
            len(terms),
            mean,
            squared.sum(axis=0),
            (squared * deviation).sum(axis=0),
            _extremes(terms),
        )

    @classmethod
    def of_sparse(cls, terms: sparse.csr_array) -> "Moments":
        """Like `of`, for a table (samples, quantities) that is mostly 0. It is never made dense as
        a whole."""
        count, quantities = terms.shape
        used = np.unique(terms.indices)
        terms, step = terms[:, used], max(_MOST_CELLS // max(len(used), 1), 1)
        parts = (cls.of(terms[row : row + step].toarray()) for row in range(0, count, step))
        total = sum(parts, cls.of(np.zeros((0, len(used)))))

        def widened(values: Floats) -> Floats:
            whole = np.zeros((*values.shape[:-1], quantities))
            whole[..., used] = values
            return whole

        return cls(count, *map(widened, (total.mean, total.squares, total.cubes, total.extremes)))

    def __add__(self, other: "Moments") -> "Moments":
        """By the pairwise formulas of Pébay (2008), Sandia report SAND2008-6212."""
        if not (self.count and other.count):
            return self if self.count else other
        a, b, gap = self.count, other.count, other.mean - self.mean
        count = a + b
        cubes = self.cubes + other.cubes + gap**3 * (a * b * (a - b) / count**2)
        cubes += 3 * gap * (a * other.squares - b * self.squares) / count
        return Moments(
            count,
            self.mean + gap * (b / count),
            self.squares + other.squares + gap**2 * (a * b / count),
            cubes,
            _extremes(np.concatenate([self.extremes, other.extremes])),
        )

    @property
    def variance(self) -> Floats:
        return self.squares / max(self.count - 1, 1)

    def margins(self) -> tuple[Floats, Floats]:
        """How far the 95 % interval reaches below the mean, and above it."""
        if self.count < 2:
            return np.full(np.shape(self.mean), np.inf), np.full(np.shape(self.mean), np.inf)
        error = np.sqrt(self.variance / self.count)
        skew = self.cubes / np.maximum(self.squares**1.5, 1e-300)  # that of the mean
        student = special.stdtrit(self.count - 1, 0.975)

        def margin(side: int) -> Floats:
            outermost = (side * self.extremes)[::-side][:_TAIL_VALUES]
            unseen = _unseen_value(outermost, side * self.mean)
            return np.asarray(np.hypot(error * _hall(student, side * skew), unseen / self.count))

        return margin(-1), margin(1)

    def columns(
        self, name: str, least: float = -np.inf, offset: Floats | float = 0.0
    ) -> dict[str, Floats]:
        """Each mean plus `offset`, and its interval, as the columns of a table."""
        mean, (below, above) = self.mean + offset, self.margins()
        return {name: mean, "low": np.maximum(mean - below, least), "high": mean + above}


def _extremes(values: Floats) -> Floats:
    """The `_TAIL_VALUES` smallest and largest of the values, in rising order along the first axis."""
    ordered = np.sort(values, axis=0)
    if len(ordered) <= 2 * _TAIL_VALUES:
        return ordered
    return np.concatenate([ordered[:_TAIL_VALUES], ordered[-_TAIL_VALUES:]])


def _hall(student: float, skew: Floats) -> Floats:
    """Student's multiplier, corrected for skewness by the cubic transformation of Hall (1992),
    "On the removal of skewness by transformation", J. R. Statist. Soc. B 54(1)."""
    shifted = student + skew / 6
    root = np.cbrt(1 - skew * shifted)
    return np.asarray(3 * shifted / (1 + root + root**2))


def _unseen_value(largest: Floats, mean: Floats) -> Floats:
    """How much larger than the `largest` values, which are in falling order, one that was not drawn
    may be.

    A Pareto tail is fitted to those above the mean by Hill's estimator (1975). Its index is capped
    at the value beyond which the distribution would have no mean.
    """
    in_tail = largest > np.maximum(mean, 0)
    count = in_tail.sum(axis=0)
    base = np.where(count > 0, np.where(in_tail, largest, np.inf).min(axis=0), 1.0)
    logs = np.log(np.where(in_tail, largest, base) / base).sum(axis=0)
    index = np.where(count > 1, np.minimum(logs / np.maximum(count - 1, 1), 1), 1)
    unseen = np.minimum(base * ((_UNSEEN_ODDS * count) ** index - 1), _MOST_UNSEEN * largest[0])
    return np.where(count > 0, unseen, 0.0)
