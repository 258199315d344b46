"""A few events that stand for all, where there is no time to restore each of them again.

They are picked by priority sampling (Duffield, Lund and Thorup, Journal of the ACM 54(6), 2007).
The events that matter most are certain to be picked, sums stay unbiased, and a larger sample holds
every smaller one.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.valuation import Valuation
from engine.sampling.draws import uniforms

USUAL_VALUES = Valuation()


def subsample(numbers: Ints, importance: Floats, count: int) -> Floats:
    """For each of the events with these numbers, how many it stands for: 0 unless it is one of the
    `count` that are picked. An event with no importance is never picked."""
    priority = importance / uniforms(0, "subsample", numbers)[:, 0]
    threshold = np.sort(priority)[-count - 1] if len(numbers) > count else 0.0
    return np.where(priority > threshold, np.maximum(threshold / importance.clip(min=1e-200), 1), 0)


def weighted_costs(table: EventLossTable, values: Valuation = USUAL_VALUES) -> Floats:
    """Per row, in millions: its sampling weight × the cost of its lost load and repairs.

    An importance takes the usual values, so that a change of prices picks the same events.
    """
    return table.weights * (values.cost_of(table.by_duration_mwh) + table.repair_cost)


def mixed(parts: Sequence[ArrayLike], shares: Sequence[float]) -> Floats:
    """An importance to which each part, whatever its unit, gives its share."""
    sizes = [np.abs(np.asarray(part, float)) for part in parts]
    each = (share * size / (size.sum() or 1) for size, share in zip(sizes, shares, strict=True))
    return sum(each, np.zeros(len(sizes[0])))
