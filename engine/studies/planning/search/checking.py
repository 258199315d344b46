"""A second set of events checks that a plan meets its targets, since the search is tuned to its own."""

from engine.studies.planning.search.scoring import Scorer
from engine.studies.planning.search.search import Search
from engine.studies.planning.search.siting import CLOSE
from engine.studies.planning.search.supply import Found

_ROUNDS, _NO_WASTE = 4, 0.01


def meeting_targets(search: Search, found: Found, check: Scorer) -> Found | None:
    """The best plan found whose whole interval meets the targets on the events of the check.

    Each time, the search's targets are moved by as much as its plan misses or clears them there,
    and it is run again. None if no plan passes.
    """
    targets, passed = check.targets, []
    for _ in range(_ROUNDS):
        above = check.above_limits(found.plan)
        if not check.excess(found.plan):
            passed.append(found)
            if any(above[goal] >= -_NO_WASTE * limit for goal, limit in targets.items()):
                break
        losses = search.scorer.simulated(found.plan).losses
        search.scorer.targets = {
            goal: max(losses[goal].value - above[goal] - CLOSE * limit, 0)
            for goal, limit in targets.items()
        }
        again = search.best()
        if again.plan == found.plan or search.scorer.excess(again.plan):
            break
        found = again
    return min(passed, key=lambda one: check.score(one.plan), default=None)
