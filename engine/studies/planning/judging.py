"""A portfolio and its projects, on events that had no part in choosing them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.measures.measure import WIND_STRENGTH
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.planning.appraised import FAILING_SHARE, Appraised
from engine.studies.planning.ledger import Ledger
from engine.studies.planning.projects import Project, measures_of
from engine.studies.planning.settings import Settings, plannable
from engine.studies.risk.year import Year

_STEPS = 4  # of the curve of risk against spending
_Pair = tuple[Sequence[Project], Sequence[Project]]  # without something, and with it


class Judged(NamedTuple):
    before: Year
    after: Year
    plan: Appraised
    chosen: list[Appraised]  # each as what is lost if it alone is dropped, the best ratio first
    others: list[Appraised]  # each as what is gained if it alone is added
    steps: list[tuple[float, Year]]  # the cost of the best few, and the year with them
    rule_of_thumb: Appraised | None


def judge(
    scenario: Scenario,
    settings: Settings,
    before: Year,
    chosen: list[Project],
    others: list[Project],
    runner: Runner,
) -> Judged:
    ledger = Ledger(before.accounts, runner, located=True)
    pairs: list[_Pair] = [((), chosen)]
    pairs += [([other for other in chosen if other is not one], chosen) for one in chosen]
    for one in others:
        rest = [other for other in chosen if one.places.isdisjoint(other.places)]
        pairs.append((rest, [*rest, one]))
    subjects = [chosen, *([one] for one in (*chosen, *others))]
    with runner.part(0, 0.55):
        found = _appraised(ledger, settings, pairs, subjects, "Judging each project")
    with runner.part(0.55, 0.8):
        shares = _sturdier_shares(ledger, settings, pairs[: 1 + len(chosen)] if chosen else [])
    found[: len(shares)] = [
        replace(one, sturdier_share=share) for one, share in zip(found, shares, strict=False)
    ]
    ranked = sorted(
        found[1 : 1 + len(chosen)], key=lambda one: -one.benefit.value / max(one.cost, 1e-9)
    )
    counts = sorted({round(len(chosen) * step / _STEPS) for step in range(_STEPS + 1)})
    best_few = [[one.projects[0] for one in ranked[:count]] for count in counts]
    with runner.part(0.8, 0.9):
        years = [
            Year(one, settings)
            for one in ledger.with_each(list(map(measures_of, best_few)), "Spending less")
        ]
    with runner.part(0.9, 1):
        wanted = (
            is_small(scenario.grid)
            if settings.beside_hardening is None
            else settings.beside_hardening
        )
        usual = _top_ranked(scenario, settings, before, found[0].cost) if wanted else []
        rule = (
            _appraised(ledger, settings, [((), usual)], [usual], "Hardening the top ranked")
            if usual
            else [None]
        )
    steps = [
        (sum(one.cost for one in few), year) for few, year in zip(best_few, years, strict=True)
    ]
    return Judged(before, years[-1], found[0], ranked, found[1 + len(chosen) :], steps, rule[0])


def _appraised(
    ledger: Ledger,
    settings: Settings,
    pairs: Sequence[_Pair],
    subjects: Sequence[Sequence[Project]],
    doing: str,
) -> list[Appraised]:
    options = list(dict.fromkeys(measures_of(side) for pair in pairs for side in pair))
    years = {
        one: Year(own, settings)
        for one, own in zip(options, ledger.with_each(options, doing), strict=True)
    }
    return [
        Appraised.between(
            years[measures_of(without)], years[measures_of(built)], subject, settings.appraisal
        )
        for (without, built), subject in zip(pairs, subjects, strict=True)
    ]


def _sturdier_shares(ledger: Ledger, settings: Settings, pairs: Sequence[_Pair]) -> list[float]:
    """How much of each saving is left if failures are less likely."""
    changed = ledger.changed_by(measures_of(pairs[0][1])) if pairs else []
    sturdier = Ledger(changed, ledger.runner, failing_share=FAILING_SHARE)
    usual, fewer = (
        _appraised(one, settings, pairs, [()] * len(pairs), "A sturdier grid")
        for one in (ledger, sturdier)
    )
    return [
        max(b.saved.value / a.saved.value, 0) if a.saved.value > 0 else 1
        for a, b in zip(usual, fewer, strict=True)
    ]


def _top_ranked(scenario: Scenario, settings: Settings, year: Year, budget: float) -> list[Project]:
    """The usual rule: harden the corridors that rank highest, for as long as the money lasts.

    The ranking is that of the events which then judge it, which favours the rule.
    """
    kinds = [kind for kind in plannable() if kind.acts_on == WIND_STRENGTH and kind.numbers()]
    felt = [one for one in year.accounts for kind in kinds[:1] if one.threat.feels(kind)]
    picks: list[Project] = []
    for name in Year(felt, settings).by_asset()["asset"] if felt and budget else ():
        if ":" not in name:
            one = settings.priced(
                kinds[0].step(name, settings.offer(kinds[0]).size, scenario.grid), scenario.grid
            )
            picks += [one] if one.cost + sum(other.cost for other in picks) <= budget else []
    return picks
