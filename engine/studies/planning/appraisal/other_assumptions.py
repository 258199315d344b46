"""The cases of the sensitivity that must be simulated: a sturdier grid, and uncertain assumptions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.consequence.losses.reach import Measures
from engine.hazards.fewer_failures import FewerFailures
from engine.sampling.runner import Runner
from engine.settings import SHARE, Changes
from engine.studies.planning.appraisal.appraisal import TriedAssumption
from engine.studies.planning.appraisal.sensitivity import FAILING_SHARE
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import Year


class Comparison(NamedTuple):
    """The measures without something, and with it."""

    without: Measures
    built: Measures


def sturdier_shares(year: Year, comparisons: Sequence[Comparison], runner: Runner) -> list[float]:
    """How much of each saving is left if failures are less likely."""
    doing = "A sturdier grid"
    thinned = [
        one.with_events(FewerFailures(one.events, FAILING_SHARE))
        for one in _changed_by(year, comparisons)
    ]
    with runner.quietly(0, doing):
        sturdier = Year.solved(thinned, year.values, runner)
    usual, fewer = (
        _savings(one, comparisons, runner, doing).sum(axis=1) for one in (year, sturdier)
    )
    return _shares(fewer.clip(min=0), usual)


def tried_assumptions(
    year: Year, comparisons: Sequence[Comparison], runner: Runner
) -> list[list[TriedAssumption]]:
    """Per comparison, its saving under each assumption that a hazard calls uncertain.

    Hazards that give the same title change together. Those that the plan leaves alone are not run.
    """
    changed = _changed_by(year, comparisons)
    by_title: dict[str, dict[int, Changes]] = {}
    for at, hazard in enumerate(year.hazards):
        for title, changes in hazard.uncertain().items() if hazard in changed else ():
            by_title.setdefault(title, {})[at] = changes
    found: list[list[TriedAssumption]] = [[] for _ in comparisons]
    # A pass with every row tries them, since one more pass would repeat the whole search.
    this_pass = runner.this_pass
    if by_title and this_pass.unfinished and this_pass.puts_off("the hazards' other assumptions"):
        return found
    usual = _savings(year, comparisons, runner, "Judging each project")
    for done, (title, own) in enumerate(by_title.items()):
        hazards = [year.hazards[at].under(changes) for at, changes in own.items()]
        tried = usual.copy()
        with runner.quietly(done / len(by_title), title):
            other = Year.solved(hazards, year.values, runner)
            tried[:, list(own)] = _savings(other, comparisons, runner, title)
        words = ", ".join(dict.fromkeys(map(_in_words, hazards, own.values())))
        for cases, share in zip(found, _shares(tried.sum(axis=1), usual.sum(axis=1)), strict=True):
            cases.append(TriedAssumption(title, words, share))
    return found


def _changed_by(year: Year, comparisons: Sequence[Comparison]) -> list[RatedHazard]:
    """The hazards of which any event can be changed by what is built."""
    built = tuple(dict.fromkeys(measure for one in comparisons for measure in one.built))
    return [one for one in year.hazards if one.table.reach.felt(built)]


def _savings(year: Year, comparisons: Sequence[Comparison], runner: Runner, doing: str) -> Floats:
    """(comparisons, the year's hazards): what is saved in a year."""
    options = list(dict.fromkeys(side for one in comparisons for side in one))
    costs = {
        option: np.array([built.of_only(one).cost().value for one in built.hazards])
        for option, built in zip(options, year.with_each(options, runner, doing), strict=True)
    }
    return np.array([costs[one.without] - costs[one.built] for one in comparisons])


def _shares(tried: Floats, usual: Floats) -> list[float]:
    return [float(now / was) if was > 0 else 1.0 for now, was in zip(tried, usual, strict=True)]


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
