"""A repair order that looks ahead to the set of repairs which serves all load.

Choosing the one repair that restores most misses those that help only together, and lets long
repairs that restore nothing hold up crews. So the order is found from its end: first all that can
wait until load is served, and then of the rest, again and again, the one that is least missed.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.caching import cached_property
from engine.consequence.restoration.crews import CRITICAL_WORTH, Repair
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import WEIGHTED, WEIGHTED_CRITICAL
from engine.solver.load_shed.shed import ShedSolver

_NEGLIGIBLE_MW = 1e-3
_NEW_SHARE = 0.25  # with this much more damage than was planned for, the plan is made anew


class LookAhead:
    """A chooser for one event. It plans for all damage that is known, reachable yet or not."""

    def __init__(self, solver: ShedSolver) -> None:
        self.solver = solver
        self._needed: list[Repair] = []  # in the order of work
        self._known: set[Repair] = set()
        self._planned_for = 0

    @cached_property
    def _floor_mw(self) -> float:
        return float(self._shed_mw([[]])[0])

    def __call__(
        self, ready: Sequence[Repair], blocked: Sequence[Repair], free: int, opens: Floats
    ) -> Repair | None:
        """The first that is needed; or else the shortest, if no needed one must then wait for it."""
        self._update([*ready, *blocked])
        if needed := next(filter(set(ready).__contains__, self._needed), None):
            return needed
        shortest = min(ready, key=lambda repair: repair.damage.work_hours)
        soon = sum(
            repair in self._needed and hours < shortest.damage.work_hours
            for repair, hours in zip(blocked, opens, strict=True)
        )
        return shortest if free > soon else None

    def _update(self, waiting: list[Repair]) -> None:
        if not (new := [repair for repair in waiting if repair not in self._known]):
            return
        self._needed = [repair for repair in self._needed if repair in waiting]
        self._known.update(new)
        if len(self._known) > (1 + _NEW_SHARE) * self._planned_for:
            self._planned_for = len(self._known)
            self._needed = self._ordered(*self._split(waiting, []))
        else:
            later = [one for one in waiting if one not in self._needed and one not in new]
            self._needed += self._split(new, later)[0]

    def _shed_mw(self, outages: Sequence[Sequence[Repair]], enough_mw: float = np.inf) -> Floats:
        """With each of these sets still out, and all else repaired. Above `enough_mw` it may be too low."""
        states = self.solver.grid.intact(len(outages))
        for state, repairs in zip(states, outages, strict=True):
            state[[slot for repair in repairs for slot in repair.damage.components]] = True
        shed_mw = self.solver.at_least(states, enough_mw)
        return np.asarray(shed_mw[:, WEIGHTED] + CRITICAL_WORTH * shed_mw[:, WEIGHTED_CRITICAL])

    def _split(
        self, repairs: list[Repair], later: list[Repair]
    ) -> tuple[list[Repair], list[Repair]]:
        """Those that are needed, and those that can wait besides `later`. Long ones wait first.

        A group that cannot wait whole is halved, so that few states are solved.
        """
        needed, groups = [], [sorted(repairs, key=lambda repair: -repair.damage.work_hours)]
        floor_mw = max(self._shed_mw([later])[0], self._floor_mw) if later else self._floor_mw
        too_many: set[frozenset[Repair]] = (
            set()
        )  # once a first half waits, the whole comes up again
        while groups:
            group = groups.pop()
            waiting = frozenset(later + group)
            if waiting not in too_many and self._sheds_only(floor_mw, later + group):
                later = later + group
                continue
            too_many.add(waiting)
            if len(group) == 1:
                needed += group
            else:
                groups += [group[len(group) // 2 :], group[: len(group) // 2]]
        return needed, later

    def _sheds_only(self, floor_mw: float, out: list[Repair]) -> bool:
        return bool(self._shed_mw([out], floor_mw + 1)[0] <= floor_mw + _NEGLIGIBLE_MW)

    def _ordered(self, needed: list[Repair], later: list[Repair]) -> list[Repair]:
        """Last comes the one whose absence sheds least per hour of its work. On a large network
        a third of them are placed at a time."""
        order: list[Repair] = []
        while len(needed) > 1:
            now_mw, *each_mw = self._shed_mw([later, *([*later, repair] for repair in needed)])
            work_hours = np.array([repair.damage.work_hours for repair in needed]).clip(min=1e-9)
            least_first = np.argsort(
                (np.array(each_mw) - now_mw).round(4) / work_hours, kind="stable"
            )
            count = 1 if is_small(self.solver.grid) else -(-len(needed) // 3)
            last = [needed[k] for k in least_first[:count]]
            order, later = last[::-1] + order, later + last
            needed = [repair for repair in needed if repair not in last]
        return needed + order
