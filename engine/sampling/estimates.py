"""A number with its 95 % interval, and arithmetic on such numbers."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from engine.sampling.moments import Moments


@dataclass(frozen=True)
class Estimate:
    """A number; with an interval and a sample count if it was sampled.

    `terms` holds what each sample adds to it. Two estimates made on the same events can be
    compared through them, far more sharply than through their intervals.
    """

    value: float
    low: float | None = None
    high: float | None = None
    samples: int | None = None
    terms: Floats | None = field(default=None, repr=False, compare=False)


def mean(terms: Floats, least: float = 0.0, most: float = np.inf, offset: float = 0.0) -> Estimate:
    """`offset` plus the mean of `terms`, which is known to lie between `least` and `most`."""
    moments = Moments.of(terms)
    value, (below, above) = offset + float(moments.mean), moments.margins()
    low = max(value - float(below), min(least, value))
    high = min(value + float(above), max(most, value))
    return Estimate(value, low, high, len(terms), terms)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """The estimate times a factor that is not negative."""
    if not factor:
        return Estimate(0.0)
    low, high = (None if end is None else end * factor for end in (estimate.low, estimate.high))
    terms = None if estimate.terms is None else estimate.terms * factor
    return Estimate(estimate.value * factor, low, high, estimate.samples, terms)


def total(first: Estimate, second: Estimate) -> Estimate:
    """The sum of two independent estimates, whose margins add as their variances do."""
    value = first.value + second.value
    below = np.hypot(first.value - (first.low or 0), second.value - (second.low or 0))
    above = np.hypot((first.high or 0) - first.value, (second.high or 0) - second.value)
    return Estimate(value, value - float(below), value + float(above))


def difference(after: Estimate, before: Estimate) -> Estimate:
    """After less before. It has an interval if both were sampled on the same events."""
    value = after.value - before.value
    if after.terms is None or before.terms is None or len(after.terms) != len(before.terms):
        return Estimate(value)
    terms = after.terms - before.terms
    below, above = Moments.of(terms).margins()
    return Estimate(value, value - float(below), value + float(above), len(terms), terms)
