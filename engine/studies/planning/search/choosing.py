"""From the settings to a chosen plan: propose candidates, search among them, and check the result."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED, PLAIN
from engine.errors import counted
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.planning.candidates.candidate import Candidate, dearest_first
from engine.studies.planning.candidates.own import given_plan, own_candidates
from engine.studies.planning.candidates.proposing import Proposals, propose
from engine.studies.planning.outcomes import CHECKING, CHOOSING, outcome_for
from engine.studies.planning.search.checking import meeting_targets, without_losers
from engine.studies.planning.search.scoring import Scorer
from engine.studies.planning.search.search import Search
from engine.studies.planning.search.supply import Supply
from engine.studies.planning.settings import Settings

_WITH_CLUES = LOCATED_AND_RANKED._replace(instants=True)
_MOST_MISSES = 2


class Selection(NamedTuple):
    chosen: list[Candidate]
    others: list[Candidate]  # to appraise beside them: the planner's own, and the nearest misses
    method: str  # in words
    are_targets_in_reach: bool = True  # on the events of the search


def choose(scenario: Scenario, settings: Settings, runner: Runner) -> Selection:
    own = own_candidates(scenario, settings)
    if settings.given is not None:
        given = dearest_first(given_plan(scenario, settings, own))
        return Selection(given, [], "The plan was given, and only judged.")
    with runner.part(0, 0.8):
        with runner.part(0, 0.4):
            search, left_out = search_on(CHOOSING, scenario, settings, own, runner)
        with runner.part(0.4, 1):
            found = search.best()
    in_reach, failed = not search.scorer.excess(found.plan), list[Candidate]()
    must_meet = bool(settings.targets) and in_reach
    must_pay = settings.seeks_net_benefit and found.plan != search.forced
    with runner.part(0.8, 1):
        if must_meet or must_pay:
            with runner.quietly(0, "Checking the plan on other events"):
                outcome = outcome_for(CHECKING, scenario, settings, runner)
            check = Scorer(outcome, settings, runner, to_upper_ends=True)
        if must_meet:
            if not (passed := meeting_targets(search, found, check)):
                # The check's events hold losses that the search never saw, so it runs on them too.
                wider, _ = search_on(CHECKING, scenario, settings, own, runner)
                passed = meeting_targets(wider, wider.best(), check)
            found = passed or found
        if must_pay:
            failed = dearest_first(found.plan - without_losers(search, found.plan, check))
    plan, method = found.plan.difference(failed), [found.method, left_out]
    misses = [one for one in failed if not one.name][:_MOST_MISSES]
    if failed:
        method.append(
            f"It left out {counted(len(failed), 'project')} that lost on a second set of events."
        )
    elif not settings.may_buy_at_a_loss:
        misses = search.nearest_misses(plan, _MOST_MISSES if is_small(scenario.grid) else not plan)
    others = [one for one in own if one not in plan] + misses
    return Selection(dearest_first(plan), others, " ".join(filter(None, method)), in_reach)


def search_on(
    purpose: str, scenario: Scenario, settings: Settings, own: Sequence[Candidate], runner: Runner
) -> tuple[Search, str]:
    """A search on the events of this purpose, and in words what it leaves out."""
    grid = scenario.grid
    outcome = outcome_for(
        purpose, scenario, settings, runner, _WITH_CLUES if settings.propose else PLAIN
    )
    scorer, proposals, left_out = Scorer(outcome, settings, runner), Proposals(), ""
    if not settings.seeks_net_benefit and outcome.loss("expected").value <= ANY_SHED_MW:
        own = [one for one in own if one.choice == "in"]
        left_out = "On the sampled events there is nothing to gain."
    elif settings.propose and outcome.tables:
        with runner.part(1, 1):
            proposals = propose(outcome, grid, settings, own, runner)
        if not settings.ders_only:
            left_out = "Other sites were ruled out by a rough estimate of what they save."
        if proposals.untried:
            left_out += f" More effort would simulate {proposals.untried} more."
    supply = Supply(proposals.supply, scorer, grid, runner) if proposals.supply else None
    return Search([*own, *proposals.candidates], supply, scorer, grid), left_out
