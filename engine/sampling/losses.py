"""The distribution of a loss, from weighted events. Every hazard's estimates come from here."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.sampling import estimates
from engine.sampling.estimates import Estimate

Z_95 = 1.959964
_FEWEST_IN_TAIL = 5


class _Curve(NamedTuple):
    """An exceedance curve, with a row for each distinct loss and a last one for infinity."""

    levels: Floats  # the losses, in rising order
    chance: Floats  # of losing at least that much
    low: Floats  # the ends of that chance's 95 % interval
    high: Floats
    weight: Floats  # the weight of a typical sampled event that loses at least that much

    @property
    def with_interval(self) -> tuple[Floats, Floats, Floats]:
        return self.chance, self.low, self.high


@dataclass(frozen=True, eq=False)
class Losses:
    """Sampled events, on top of any outcomes whose probabilities are known exactly.

    The expectation of f(loss) is estimated as the mean of weight × f(sampled), plus the sum of
    probability × f(exact). In plain sampling every weight is 1, and nothing is exact.
    """

    sampled: Floats
    weights: Floats
    exact: Floats = field(default_factory=lambda: np.zeros(0))
    probabilities: Floats = field(default_factory=lambda: np.zeros(0))
    # A known upper bound on the chance that an event differs from the most usual one. If all samples
    # are alike, it limits the width of the intervals. At 0, their loss is certain.
    unusual_chance: float = 1.0

    def mean(self, most: float = np.inf) -> Estimate:
        """The expected loss, which cannot exceed `most`."""
        known = float(self.exact @ self.probabilities)
        terms = self.weights * self.sampled
        found = estimates.mean(terms, known, most, known, self.unusual_chance)
        if found.value <= most:
            return found
        return replace(found, value=most, low=min(found.low or 0, most), high=most)

    def share_above(self, level: float) -> Estimate:
        """The chance of losing more than `level`."""
        curve = self._curve
        row = np.searchsorted(curve.levels, level, side="right")
        chance, low, high = (float(values[row]) for values in curve.with_interval)
        return Estimate(chance, low, high, len(self.sampled), self.weights * (self.sampled > level))

    def at_least(self, levels: Floats) -> Floats:
        """(3, levels): the chance of losing at least so much, and the ends of its interval."""
        return np.array(self._curve.with_interval)[:, np.searchsorted(self._curve.levels, levels)]

    def value_at_risk(self, tail: float, most: float = np.inf) -> Estimate:
        """The loss that is exceeded with a chance of at most `tail`. Its interval is where the
        band of the exceedance curve crosses that chance."""
        curve = self._curve
        value, low, high = (
            float(curve.levels[chance > tail + 1e-12].max(initial=0))
            for chance in curve.with_interval
        )
        return Estimate(value, low, min(high, max(most, value)), len(self.sampled))

    def once_in(self, events: float, most: float = np.inf) -> Estimate:
        """The loss that is reached once in so many events, on average."""
        return self.value_at_risk((1 - 1e-9) / events - 1e-12, most)

    def conditional_value_at_risk(self, tail: float, most: float = np.inf) -> Estimate:
        """The mean loss of the worst `tail` of events, in Rockafellar and Uryasev's form (2000)."""
        threshold = self.value_at_risk(tail, most)
        sampled, exact = (
            np.maximum(losses - threshold.value, 0) / tail for losses in (self.sampled, self.exact)
        )
        known = threshold.value + float(exact @ self.probabilities)
        found = estimates.mean(self.weights * sampled, most=most, offset=known)
        weight = self._curve.weight[np.searchsorted(self._curve.levels, threshold.value)]
        is_known = threshold.low == threshold.high and self._unseen_chance < tail
        if len(sampled) * tail < _FEWEST_IN_TAIL * weight and not is_known:  # too few to bound it
            low, high = threshold.low, max(most, found.value)
        else:  # it is never under the value at risk, whatever the events beyond that happen to be
            low, high = found.low, max(found.high or 0, threshold.high or 0)
        return Estimate(found.value, low, high, found.samples, found.terms)

    def tail_risk(self, unit: str, most: float = np.inf) -> dict[str, Estimate]:
        """VaR and CVaR at 95 and 99 %, by their metrics' names."""
        found = {}
        for percent, tail in ((95, 0.05), (99, 0.01)):
            found[f"var{percent}_{unit}"] = self.value_at_risk(tail, most)
            found[f"cvar{percent}_{unit}"] = self.conditional_value_at_risk(tail, most)
        return found

    def exceedance(
        self, column: str, negligible: float = 1e-4, rarest: float = 1e-9, points: int = 160
    ) -> pd.DataFrame:
        """The CCDF: the chance of losing at least so much, with a band, in at most `points` rows.

        It starts at the chance of any loss.
        """
        levels, chance, low, high, _ = self._curve
        rows = np.flatnonzero((levels > negligible) & (chance >= rarest) & (chance > 0))
        if len(rows) > points:  # evenly on both logarithmic axes
            picks = [
                np.searchsorted(axis, np.linspace(axis[0], axis[-1], points // 2))
                for axis in (np.log(levels[rows]), -np.log(chance[rows]))
            ]
            rows = rows[np.unique(np.minimum(picks, len(rows) - 1))]
        columns = {column: levels, "probability": chance, "low": low, "high": high}
        return pd.DataFrame({name: values[rows] for name, values in columns.items()})

    def histogram(self, unit: str, bins: int = 24) -> pd.DataFrame:
        """The chance of each range of losses, in bins of a round width."""
        losses = np.r_[self.sampled, self.exact]
        rough = max(float(losses.max()), 1e-9) / bins if losses.any() else 1.0
        decade = 10 ** np.floor(np.log10(rough))
        width = decade * next(step for step in (1, 2, 2.5, 5, 10) if step * decade >= rough)
        chances = np.r_[self.weights / len(self.weights), self.probabilities]
        share = np.bincount((losses // width).astype(int), chances)
        start = np.arange(len(share)) * width
        return pd.DataFrame({f"from_{unit}": start, f"to_{unit}": start + width, "share": share})

    @property
    def _unseen_chance(self) -> float:
        return self.unusual_chance if estimates.are_alike(self.weights * self.sampled) else 1.0

    @cached_property
    def _curve(self) -> _Curve:
        count = len(self.sampled)
        levels, row = np.unique(np.r_[self.sampled, self.exact, np.inf], return_inverse=True)

        def from_top(rows: np.ndarray, values: np.ndarray) -> Floats:
            return np.cumsum(np.bincount(rows, values, len(levels))[::-1], dtype=float)[::-1]

        exact = from_top(row[count:-1], self.probabilities)
        total, squares, events = (
            from_top(row[:count], values)
            for values in (self.weights, self.weights**2, 1.0 * (self.weights > 0))
        )
        # A weighted share has the mean and variance of `weight` times a plain share, so Wilson's
        # interval serves. Above the last few events, their weight stands for those not drawn.
        weight = squares / np.maximum(total, 1e-300)
        last = max(int((events >= _FEWEST_IN_TAIL).sum()) - 1, 0)
        weight[last:] = np.maximum(weight[last:], weight[last])
        band = wilson(np.minimum(total / count / np.maximum(weight, 1e-300), 1), count)
        chance, low, high = (
            np.minimum(exact + part, 1) for part in (total / count, *(weight * end for end in band))
        )
        if (unseen := self._unseen_chance) < 1:
            low, high = np.maximum(low, chance - unseen), np.minimum(high, chance + unseen)
        return _Curve(levels, chance, low, high, weight)


def wilson(share: Floats, count: int) -> tuple[Floats, Floats]:
    """Wilson's 95 % interval for a share (1927), which stays honest with no hits or few."""
    spread = Z_95**2 / count
    margin = np.sqrt(spread * share * (1 - share) + spread**2 / 4)
    low, high = ((share + spread / 2 + side * margin) / (1 + spread) for side in (-1, 1))
    return np.clip(low, 0, share), np.clip(high, share, 1)
