"""Making a plan meet its targets on other events than those that it was tuned to."""

from collections.abc import Mapping

import numpy as np

from engine.consequence.losses.any_table import LossTable
from engine.errors import listing
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from engine.studies.common_events import CommonEvents
from engine.studies.planning.goals import GOAL_WORDS, Goal, risk_of
from engine.studies.planning.search import Choice, Search
from engine.studies.planning.siting import CLOSE

_ROUNDS, _NO_WASTE = 4, 0.01


def confirmed(search: Search, first: Choice, check: CommonEvents) -> Choice:
    """The cheapest plan found whose whole interval meets the targets on the `check` events.

    Each time, the targets are moved by as much as the plan misses or clears them there, and the
    search is run again. Where that fails, the `check` events hold losses that the search never
    saw, and it is run on those too. If nothing passes, the first plan stands.
    """
    passed = _tightened(search, first, check)
    if passed is None:
        wider = Search(search.scenario, search.settings, check, search.budget)
        passed = _tightened(wider, wider.best(), check)
    return passed or first


def _tightened(search: Search, choice: Choice, check: CommonEvents) -> Choice | None:
    targets, passed = search.settings.targets, []
    for _ in range(_ROUNDS):
        outcome = check.outcome(search.scenario.with_added(choice.portfolio.measures))
        excess = {goal: _upper(risk_of(outcome, goal)) - limit for goal, limit in targets.items()}
        if max(excess.values()) <= 1e-6:
            passed.append(choice)
            if any(excess[goal] >= -_NO_WASTE * limit for goal, limit in targets.items()):
                break
        risks = search.risks(choice.portfolio)
        moved = {
            goal: max(risks[goal].value - excess[goal] - 2 * CLOSE * limit, 0)
            for goal, limit in targets.items()
        }
        again = search.best(moved)
        if again.portfolio == choice.portfolio or search.score(again.portfolio, 2 * CLOSE):
            break
        choice = again
    return min(passed, key=lambda choice: choice.portfolio.cost, default=None)


def _upper(risk: Estimate) -> float:
    """With too few events to bound it, the estimate itself must do."""
    return risk.high if risk.high is not None and np.isfinite(risk.high) else risk.value


def verdict(targets: Mapping[Goal, float], after: LossTable, unit: str, reachable: bool) -> str:
    """A sentence on the targets, with a space before it; nothing if there are none."""
    risks = {goal: risk_of(after, goal) for goal in targets}
    if missed := [goal for goal, limit in targets.items() if (risks[goal].low or 0) > limit + 1e-6]:
        left = listing([f"{estimated(risks[goal], unit)} of {GOAL_WORDS[goal]}" for goal in missed])
        if reachable:
            return (
                f" The target is missed: {left} is left. More effort may find a plan that meets it."
            )
        return f" The target is out of reach with what is allowed: the best found leaves {left}."
    if any(risks[goal].value > limit + 1e-6 for goal, limit in targets.items()):
        return " The target is not met, but lies within the interval."
    if any(_upper(risks[goal]) > limit + 1e-6 for goal, limit in targets.items()):
        return " The target is met, though it lies within the interval."
    if any(not risk.value for risk in risks.values()):
        return " The target is met on the sampled events."
    return " The target is met." if targets else ""
