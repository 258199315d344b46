"""A portfolio and its projects, on events that had no part in choosing them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.grid.reference import BRANCH, Reference
from engine.hazards.fewer_failures import FewerFailures
from engine.measures.measure import WIND_STRENGTH
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import SHARE, Changes
from engine.sizing import is_small
from engine.studies.planning.appraised import FAILING_SHARE, Appraised, TriedAssumption
from engine.studies.planning.projects import Candidate, measures_of
from engine.studies.planning.settings import Settings, plannable
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import Year

_STEPS = 4  # of the curve of risk against spending
_Pair = tuple[Sequence[Candidate], Sequence[Candidate]]  # without something, and with it


class Judged(NamedTuple):
    before: Year
    after: Year
    plan: Appraised
    chosen: list[Appraised]  # each as what is lost if it alone is dropped, the best ratio first
    others: list[Appraised]  # each as what is gained if it alone is added, in the same order
    steps: list[tuple[float, Year]]  # the cost of the best few, and the year with them
    rule_of_thumb: Appraised | None
    dropped: list[Candidate]  # chosen, but losing on these events, and so among the others


def judge(
    scenario: Scenario,
    settings: Settings,
    before: Year,
    chosen: list[Candidate],
    others: list[Candidate],
    runner: Runner,
) -> Judged:
    with runner.part(0, 0.35):
        is_given = settings.given is not None
        kept = chosen if is_given else without_losers(scenario, settings, before, chosen, runner)
    dropped = [one for one in chosen if one not in kept]
    chosen, others = kept, [*dropped, *others]
    pairs: list[_Pair] = [((), chosen)]
    pairs += [([other for other in chosen if other is not one], chosen) for one in chosen]
    for one in others:
        rest = [other for other in chosen if one.places.isdisjoint(other.places)]
        pairs.append((rest, [*rest, one]))
    subjects = [chosen, *([one] for one in (*chosen, *others))]
    with runner.part(0.35, 0.45):
        found = _appraised(before, settings, pairs, subjects, runner)
    if chosen:
        of_plan = pairs[: 1 + len(chosen)]
        with runner.part(0.45, 0.65):
            shares = _sturdier_shares(before, of_plan, runner)
        with runner.part(0.65, 0.8):
            # Where each run is slow, only the whole plan is tried, and its projects move with it.
            tries_each = is_small(scenario.grid)
            tried = _tried_assumptions(before, of_plan if tries_each else of_plan[:1], runner)
        for at, share in enumerate(shares):
            found[at] = replace(found[at], sturdier_share=share, tried=tried[at * tries_each])
    ranked = sorted(found[1 : 1 + len(chosen)], key=_ratio, reverse=True)
    misses = sorted(found[1 + len(chosen) :], key=_ratio, reverse=True)
    if not chosen and misses and misses[0].saved.value > 0:
        with runner.part(0.45, 0.8):
            (cases,) = _tried_assumptions(before, [((), misses[0].projects)], runner)
        misses[0] = replace(misses[0], tried=cases)
    counts = sorted({round(len(chosen) * step / _STEPS) for step in range(_STEPS + 1)})
    best_few = [[one.projects[0] for one in ranked[:count]] for count in counts]
    with runner.part(0.8, 0.9):
        years = before.with_each(list(map(measures_of, best_few)), runner, "Spending less")
    with runner.part(0.9, 1):
        wanted = (
            is_small(scenario.grid)
            if settings.beside_hardening is None
            else settings.beside_hardening
        )
        usual = _top_ranked(scenario, settings, before, found[0].cost) if wanted else []
        rule = _appraised(before, settings, [((), usual)], [usual], runner) if usual else [None]
    steps = [
        (sum(one.cost for one in few), year) for few, year in zip(best_few, years, strict=True)
    ]
    return Judged(before, years[-1], found[0], ranked, misses, steps, rule[0], dropped)


def _ratio(one: Appraised) -> float:
    return one.benefit.value / max(one.cost, 1e-9)


def without_losers(
    scenario: Scenario,
    settings: Settings,
    year: Year,
    chosen: list[Candidate],
    runner: Runner,
    skip_lossless_events: bool = False,
) -> list[Candidate]:
    """Those that are forced in, and those that gain on the year's events, each and together.

    On a small network they are dropped one at a time, since one may gain once another is gone.
    """
    forced = [one for one in chosen if one.choice == "in"]
    while free := [one for one in chosen if one.choice != "in"]:
        pairs: list[_Pair] = [(forced, chosen)]
        pairs += [([other for other in chosen if other is not one], chosen) for one in free]
        subjects = [free, *([one] for one in free)]
        together, *each = _appraised(year, settings, pairs, subjects, runner, skip_lossless_events)
        each.sort(key=lambda one: one.net_benefit.value)
        losers = sum(one.net_benefit.value <= 0 for one in each)
        if not losers and together.net_benefit.value > 0:
            break
        worst = [
            one.projects[0] for one in each[: 1 if is_small(scenario.grid) else max(losers, 1)]
        ]
        chosen = [one for one in chosen if one not in worst]
    return chosen


def _appraised(
    year: Year,
    settings: Settings,
    pairs: Sequence[_Pair],
    subjects: Sequence[Sequence[Candidate]],
    runner: Runner,
    skip_lossless_events: bool = False,
) -> list[Appraised]:
    options = list(dict.fromkeys(measures_of(side) for pair in pairs for side in pair))
    each = year.with_each(options, runner, "Judging each project", skip_lossless_events)
    years = dict(zip(options, each, strict=True))
    return [
        Appraised.between(
            years[measures_of(without)], years[measures_of(built)], subject, settings.appraisal
        )
        for (without, built), subject in zip(pairs, subjects, strict=True)
    ]


def _savings(year: Year, pairs: Sequence[_Pair], runner: Runner, doing: str) -> Floats:
    """(pairs, the year's hazards): what is saved in a year."""
    options = list(dict.fromkeys(measures_of(side) for pair in pairs for side in pair))
    costs = {
        option: np.array([built.of_only(one).cost().value for one in built.hazards])
        for option, built in zip(options, year.with_each(options, runner, doing), strict=True)
    }
    return np.array([costs[measures_of(was)] - costs[measures_of(now)] for was, now in pairs])


def _shares(tried: Floats, usual: Floats) -> list[float]:
    return [float(now / was) if was > 0 else 1.0 for now, was in zip(tried, usual, strict=True)]


def _changed_by(year: Year, projects: Sequence[Candidate]) -> list[RatedHazard]:
    """The hazards of which these projects can change any event."""
    return [one for one in year.hazards if one.table.reach.felt(measures_of(projects))]


def _sturdier_shares(year: Year, pairs: Sequence[_Pair], runner: Runner) -> list[float]:
    """How much of each saving is left if failures are less likely."""
    changed = _changed_by(year, pairs[0][1])
    thinned = [one.with_events(FewerFailures(one.events, FAILING_SHARE)) for one in changed]
    with runner.quietly(0, "A sturdier grid"):
        sturdier = Year.solved(thinned, year.values, runner)
    usual, fewer = (
        _savings(one, pairs, runner, "A sturdier grid").sum(axis=1) for one in (year, sturdier)
    )
    return _shares(fewer.clip(min=0), usual)


def _tried_assumptions(
    year: Year, pairs: Sequence[_Pair], runner: Runner
) -> list[list[TriedAssumption]]:
    """Per pair, its saving under each assumption that a hazard calls uncertain.

    Hazards that give the same title change together. Those that the plan leaves alone are not run.
    """
    changed = _changed_by(year, pairs[0][1])
    by_title: dict[str, dict[int, Changes]] = {}
    for at, hazard in enumerate(year.hazards):
        for title, changes in hazard.uncertain().items() if hazard in changed else ():
            by_title.setdefault(title, {})[at] = changes
    usual = _savings(year, pairs, runner, "Judging each project")
    found: list[list[TriedAssumption]] = [[] for _ in pairs]
    for done, (title, own) in enumerate(by_title.items()):
        hazards = [year.hazards[at].under(changes) for at, changes in own.items()]
        tried = usual.copy()
        with runner.quietly(done / len(by_title), title):
            other = Year.solved(hazards, year.values, runner)
            tried[:, list(own)] = _savings(other, pairs, runner, title)
        words = ", ".join(dict.fromkeys(map(_in_words, hazards, own.values())))
        for cases, share in zip(found, _shares(tried.sum(axis=1), usual.sum(axis=1)), strict=True):
            cases.append(TriedAssumption(title, words, share))
    return found


def _in_words(hazard: RatedHazard, changes: Changes) -> str:
    """The changed values, with their units."""
    fields, words = type(hazard.events.settings).model_fields, []
    for name, value in changes.items():
        unit = fields[name].json_schema_extra["unit"]
        if unit == SHARE:
            value, unit = 100 * value, "%"
        words.append(
            f"{value:.3g} {unit}".strip() if isinstance(value, int | float) else str(value)
        )
    return ", ".join(words)


def _top_ranked(
    scenario: Scenario, settings: Settings, year: Year, budget: float
) -> list[Candidate]:
    """The usual rule: harden the corridors that rank highest, for as long as the money lasts.

    The ranking is that of the events which then judge it, which favours the rule.
    """
    kinds = [kind for kind in plannable() if kind.acts_on == WIND_STRENGTH and kind.numbers()]
    felt = [one for one in year.hazards for kind in kinds[:1] if one.events.feels(kind)]
    picks: list[Candidate] = []
    for name in Year(felt, settings).by_asset()["asset"] if felt and budget else ():
        if (asset := Reference.parse(name)).kind == BRANCH:
            one = settings.priced(
                kinds[0].step(asset, settings.offer(kinds[0]).size, scenario.grid), scenario.grid
            )
            picks += [one] if one.cost + sum(other.cost for other in picks) <= budget else []
    return picks
