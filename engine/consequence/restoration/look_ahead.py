"""A repair order that looks ahead to the set of repairs which serves all load."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.consequence.restoration.crews import Repair
from engine.consequence.restoration.repair_rates import RepairRater

_NEW_SHARE = 0.25  # with this much more damage than was planned for, overloads are looked at anew


class LookAhead:
    """A chooser for one event. It plans for all damage that is known, reachable yet or not."""

    def __init__(self, rater: RepairRater) -> None:
        self.rater = rater
        self._priority: dict[Repair, tuple[float, float]] = {}  # its rate, and less its hours
        self._relieving: dict[Repair, float] = {}
        self._planned_for = 0

    def __call__(
        self, ready: Sequence[Repair], blocked: Sequence[Repair], free: int, opens: Floats
    ) -> Repair | None:
        """The one with the highest rate; or else the shortest, if no needed one must then wait."""
        waiting = [*ready, *blocked]
        if not all(map(self._priority.__contains__, waiting)):
            self._plan(waiting)
        first = max(ready, key=self._priority.__getitem__)
        if self._is_needed(first):
            return first
        soon = sum(
            self._is_needed(repair) and hours < first.damage.work_hours
            for repair, hours in zip(blocked, opens, strict=True)
        )
        return first if free > soon else None

    def _is_needed(self, repair: Repair) -> bool:
        rate, _ = self._priority[repair]
        return rate > 0

    def _plan(self, waiting: list[Repair]) -> None:
        takes_out = self.rater.grid.intact(len(waiting))
        rows = [row for row, repair in enumerate(waiting) for _ in repair.damage.components]
        takes_out[rows, [slot for repair in waiting for slot in repair.damage.components]] = True
        work_hours = np.array([repair.damage.work_hours for repair in waiting]).clip(min=1e-9)
        rates = self.rater.reconnecting(takes_out, work_hours)
        known, others = len(self._priority.keys() | waiting), np.flatnonzero(rates == 0)
        if len(others) and known > (1 + _NEW_SHARE) * self._planned_for:
            self._planned_for = known
            relieving = self.rater.relieving(takes_out[others], work_hours[others]).tolist()
            self._relieving = dict(zip((waiting[k] for k in others), relieving, strict=True))
        for repair, rate, hours in zip(waiting, rates.tolist(), work_hours.tolist(), strict=True):
            self._priority[repair] = rate or self._relieving.get(repair, 0.0), -hours
