"""The cases of the sensitivity that must be simulated: a sturdier grid, and uncertain assumptions.

Each case restores a subsample of the events again, chiefly those in which the plan saves most.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.consequence.damage import Event
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.reach import Measures
from engine.consequence.settings import EventSettings, RestorationSettings
from engine.consequence.valuation import Valuation
from engine.hazards.fewer_failures import FewerFailures
from engine.sampling.runner import Runner
from engine.settings import Changes
from engine.studies.planning.appraisal.appraisal import TriedAssumption
from engine.studies.planning.appraisal.sensitivity import FAILING_SHARE
from engine.studies.planning.subsample import USUAL_VALUES, mixed, subsample, weighted_costs
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import Year
from engine.validation import SHARE

AS_NAMED = "As named"  # in place of a value that would tell less than its case's title
_FEWEST_EVENTS = 30
# The settings that leave an event's damage as it is.
_OF_RESTORATION = RestorationSettings.model_fields.keys() - EventSettings.model_fields.keys()


class Comparison(NamedTuple):
    """The measures without something, and with it."""

    without: Measures
    built: Measures


class OtherAssumptions:
    """The savings of some comparisons under them. The first comparison is that of the whole plan."""

    def __init__(
        self, year: Year, comparisons: Sequence[Comparison], share: float, runner: Runner
    ) -> None:
        """Each case restores this `share` of a hazard's events."""
        self._share = share
        self._comparisons, self._values, self._runner = comparisons, year.values, runner
        # Hazards that the plan leaves alone are not run.
        self._hazards = [one for one in year.hazards if one.table.reach.felt(comparisons[0].built)]
        self._usual = {one: self._savings(one, one.table, year.values) for one in self._hazards}

    def sturdier_shares(self) -> list[float]:
        """Per comparison, how much of its saving is left if failures are less likely."""
        changes = []
        with self._runner.quietly(0, "A sturdier grid"):
            for one in self._hazards:
                fewer = FewerFailures(one.events, FAILING_SHARE)
                changes.append(self._change(one, one.with_events(fewer), fewer.thinned))
        return [max(share, 0) for share in self._shares(changes)]

    def tried(self) -> list[list[TriedAssumption]]:
        """Per comparison, its saving under each assumption that a hazard calls uncertain. Hazards
        that give the same title change together."""
        by_title: dict[str, dict[RatedHazard, Changes]] = {}
        for hazard in self._hazards:
            for title, changes in hazard.uncertain().items():
                by_title.setdefault(title, {})[hazard] = changes
        found: list[list[TriedAssumption]] = [[] for _ in self._comparisons]
        # A pass with every row tries them, since one more pass would repeat the whole search.
        this_pass = self._runner.this_pass
        if (
            by_title
            and this_pass.unfinished
            and this_pass.puts_off("the hazards' other assumptions")
        ):
            return found
        for done, (title, own) in enumerate(by_title.items()):
            with self._runner.quietly(done / len(by_title), title):
                shares = self._shares(list(map(self._change_under, own, own.values())))
            words = ", ".join(dict.fromkeys(map(_in_words, own, own.values())))
            for cases, share in zip(found, shares, strict=True):
                cases.append(TriedAssumption(title, words, share))
        return found

    def _change_under(self, hazard: RatedHazard, changes: Changes) -> Floats:
        if not changes.keys() <= _OF_RESTORATION:
            return self._change(hazard, hazard.under(changes))
        other = hazard.with_events(hazard.events.restored_under(changes))
        return self._change(hazard, other, lambda event, _: event)

    def _change(
        self,
        hazard: RatedHazard,
        other: RatedHazard,
        damage_from: Callable[[Event, int], Event] | None = None,
    ) -> Floats:
        """Per comparison, how much more it saves in a year against the `other` hazard.

        `damage_from` gives an event of that from the usual one and its number, with no more damage.
        Without it the events are drawn again, and any of them may then be changed by the plan.
        """
        table, (whole, *_) = hazard.table, self._savings(hazard, hazard.table, USUAL_VALUES)
        reached = table.reach.of_any(self._comparisons[0].built) | (damage_from is None)
        importance = mixed([whole, reached * weighted_costs(table), reached], (16, 3, 1))
        count = max(round(self._share * len(table)), _FEWEST_EVENTS)
        stands_for = subsample(table.numbers, importance, count)
        numbers = table.numbers[stands_for > 0].tolist()
        drawn = {n: damage_from(table.rows[n].event, n) for n in numbers} if damage_from else {}
        few = other.table.of_only(numbers, self._runner, drawn)
        now = (
            self._savings(other, few, self._values)
            @ stands_for[np.isin(table.numbers, few.numbers)]
        )
        return np.asarray(now - self._usual[hazard] @ stands_for) / len(table)

    def _savings(self, hazard: RatedHazard, table: EventLossTable, values: Valuation) -> Floats:
        """(comparisons, rows): the saving in each event × its weight × the yearly rate."""
        options = list(dict.fromkeys(side for one in self._comparisons for side in one))
        tables = table.with_each(options, self._runner, "Judging each project")
        costs = dict(zip(options, (weighted_costs(one, values) for one in tables), strict=True))
        each = [costs[one.without] - costs[one.built] for one in self._comparisons]
        return hazard.per_year * np.array(each)

    def _shares(self, changes: Sequence[Floats]) -> list[float]:
        nothing = np.zeros(len(self._comparisons))
        usual = sum((one.mean(axis=1) for one in self._usual.values()), nothing)
        each = zip(usual, sum(changes, nothing), strict=True)
        return [float(1 + change / was) if was > 0 else 1.0 for was, change in each]


def _in_words(hazard: RatedHazard, changes: Changes) -> str:
    """The changed values, with their units. A factor or a choice is told by the case's title."""
    fields, words = type(hazard.events.settings).model_fields, []
    for name, value in changes.items():
        unit = fields[name].json_schema_extra["unit"]
        if unit == SHARE:
            value, unit = 100 * value, "%"
        is_told = isinstance(value, int | float) and not isinstance(value, bool) and unit != "×"
        words.append(f"{value:.3g} {unit}".strip() if is_told else AS_NAMED)
    return ", ".join(dict.fromkeys(words))
