"""From the settings to a chosen plan: screen the candidates, search among the best, and check any target."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from engine.consequence.losses.event_loss import LOCATED_AND_RANKED, PLAIN
from engine.errors import counted, listing
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.planning.candidates.candidate import Candidate, Plan, dearest_first
from engine.studies.planning.candidates.clues import clues_from
from engine.studies.planning.candidates.own import given_plan, is_built, own_candidates
from engine.studies.planning.candidates.proposing import Proposals, propose
from engine.studies.planning.candidates.screening import Guess, Screen
from engine.studies.planning.outcomes import CHECKING, CHOOSING, Outcome, YearlyOutcome, outcome_for
from engine.studies.planning.search.checking import meeting_targets
from engine.studies.planning.search.racing import Race
from engine.studies.planning.search.scoring import Scorer
from engine.studies.planning.search.search import Search
from engine.studies.planning.search.supply import Supply
from engine.studies.planning.settings import Settings

_WITH_CLUES = LOCATED_AND_RANKED._replace(located=False, instants=True)
_MISSES = 2
_SPARE = 1.5  # times what a target needs is proposed, since the screen may overrate it


class Selection(NamedTuple):
    chosen: list[Candidate]
    others: list[Candidate]  # to appraise beside them: the planner's own, and the nearest misses
    method: str  # in words
    are_targets_in_reach: bool = True  # on the events of the search
    screened: Sequence[Guess] = ()
    simulated: Plan = Plan()
    savings: Mapping[Candidate, float] = {}  # see `Search.savings_found`


def choose(scenario: Scenario, settings: Settings, runner: Runner) -> Selection:
    own = own_candidates(scenario, settings)
    if settings.given is not None:
        given = dearest_first(given_plan(scenario, settings, own))
        return Selection(given, [], "The plan was given, and only judged.")
    built = [f"“{one.name}”" for one in own if is_built(one, scenario)]
    own = [one for one in own if not is_built(one, scenario)]
    with runner.part(0, 0.6):
        search, screened = search_on(CHOOSING, scenario, settings, own, runner)
    with runner.part(0.6, 0.9 if settings.targets else 1):
        found = search.best()
    in_reach = not (settings.targets and search.scorer.excess(found.plan))
    if settings.targets and in_reach:
        with runner.part(0.9, 1):
            with runner.quietly(0, "Checking the plan on other events"):
                outcome = outcome_for(CHECKING, scenario, settings, runner)
            check = Scorer(outcome, settings, runner, to_upper_ends=True)
            if not (passed := meeting_targets(search, found, check)):
                # The check's events hold losses that the search never saw, so it runs on them too.
                wider, _ = search_on(CHECKING, scenario, settings, own, runner)
                passed = meeting_targets(wider, wider.best(), check)
        found = passed or found
    plan = search.without_padding(found.plan) if settings.targets else found.plan
    others = [one for one in own if one not in plan]
    if not settings.may_buy_at_a_loss and (is_small(scenario.grid) or not plan):
        others += _nearest_misses(search, plan, own, screened)
    savings = search.savings_found()
    simulated = search.scorer.candidates_simulated.union(savings, plan, others)
    method = f"{_how_many(screened, simulated)} {found.method}".strip()
    if built:
        method = (
            f"The scenario has {listing(built, 9)} already, so no plan buys that again. {method}"
        )
    return Selection(dearest_first(plan), others, method, in_reach, screened, simulated, savings)


def search_on(
    purpose: str, scenario: Scenario, settings: Settings, own: Sequence[Candidate], runner: Runner
) -> tuple[Search, Sequence[Guess]]:
    """A search on the events of this purpose, and the candidates that were screened for it."""
    grid, detail = scenario.grid, _WITH_CLUES if settings.propose else PLAIN
    with runner.part(0, 0.8):
        outcome = outcome_for(purpose, scenario, settings, runner, detail)
    scorer, proposals, whole = Scorer(outcome, settings, runner), Proposals(), 1.0
    if not settings.seeks_net_benefit and outcome.loss("expected").value <= ANY_SHED_MW:
        own = [one for one in own if one.choice == "in"]  # there is nothing to gain
    elif settings.propose and outcome.tables:
        with runner.part(0.8, 1):
            clues = clues_from(outcome, settings, runner)
            screen = Screen(clues, grid, settings, _wanted_share(outcome, settings))
            proposals, whole = propose(screen, own, runner), screen.whole
    shortlisted, race = proposals.shortlisted, None
    if settings.seeks_net_benefit and isinstance(outcome, YearlyOutcome):
        by_event = {one.candidate: one.by_event for one in shortlisted}
        race = Race(outcome.year, by_event, grid, settings, runner)
    shares = {one.candidate: one.saving / whole for one in shortlisted}
    supply = Supply(proposals.supply, scorer, grid, runner) if proposals.supply else None
    candidates = [*own, *proposals.listed, *shares]
    return Search(candidates, shares, supply, scorer, race, grid), proposals.screened


def _wanted_share(outcome: Outcome, settings: Settings) -> float:
    """Of the loss, how much the candidates should be able to avoid, whether or not that pays."""
    if not settings.targets:
        return 0.0 if settings.seeks_net_benefit else _SPARE
    left = (limit / max(outcome.loss(goal).value, 1e-9) for goal, limit in settings.targets.items())
    return _SPARE * max(1 - min(left), 0)


def _nearest_misses(
    search: Search, plan: Plan, own: Sequence[Candidate], screened: Sequence[Guess]
) -> list[Candidate]:
    """Of the proposed candidates that were left out, those whose simulation saves most for their
    cost, each of another kind. The screen's best of a few more kinds are raced for this."""
    assert search.race
    guesses = {one.candidate: one.by_event for one in screened if one.saving > 0}
    for one in _first_of_each_kind(guesses, [*plan, *own, *search.savings_found()], _MISSES + 1):
        search.race.look_at(plan, one, guesses[one])
    ratios = {
        one: saving / max(one.lifetime_cost(search.settings.discounting), 1e-9)
        for one, saving in search.savings_found().items()
    }
    saving = sorted((one for one in ratios if ratios[one] > 1e-4), key=lambda one: -ratios[one])
    return _first_of_each_kind(saving, [*plan, *own], _MISSES)


def _first_of_each_kind(
    candidates: Iterable[Candidate], taken: Sequence[Candidate], kinds: int
) -> list[Candidate]:
    """Of the first so many kinds, and with no alternative to any that is taken."""
    places, found = {place for one in taken for place in one.places}, dict[str, Candidate]()
    for one in candidates:
        if places.isdisjoint(one.places):
            found.setdefault(one.measures[0].kind(), one)
    return list(found.values())[:kinds]


def sites_simulated(simulated: Plan) -> int:
    """A group counts once for each of its sites, and one of the planner's own projects once."""
    places = {place for one in simulated if not one.name for place in one.places}
    return len(places) + sum(bool(one.name) for one in simulated)


def _how_many(screened: Sequence[Guess], simulated: Plan) -> str:
    count = counted(sites_simulated(simulated), "candidate")
    in_groups = any(len(one.places) > 1 and not one.name for one in simulated)
    how = ", some of them in groups." if in_groups else "."
    if not screened:
        return f"It simulated {count}{how}"
    return (
        f"The search screened {counted(len(screened), 'candidate')} by an estimate of what each "
        f"saves, and simulated {count}{how}"
    )
