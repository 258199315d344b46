"""A second set of events checks what the search chose, since the search is tuned to its own."""

from engine.sizing import is_small
from engine.studies.planning.candidates.candidate import Plan, dearest_first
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


def without_losers(search: Search, plan: Plan, check: Scorer) -> Plan:
    """The candidates that are forced in, and those that gain in the check, each and together.

    On a small network they are dropped one at a time, since one may gain once another is gone.
    """
    while own := dearest_first(plan - search.forced):
        check.simulate([search.forced, plan, *(plan - {one} for one in own)])
        gains = {one: check.gain(plan - {one}, plan) for one in own}
        losers = sum(gain <= 0 for gain in gains.values())
        if not losers and check.gain(search.forced, plan) > 0:
            break
        own.sort(key=gains.__getitem__)
        one_at_a_time = is_small(search.grid) or check.targets
        plan = plan.difference(own[: 1 if one_at_a_time else max(losers, 1)])
    return plan
