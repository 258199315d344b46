"""Whether a change to a plan pays, found from as few restorations as will settle it.

A race starts with a few of the events that the change can affect, those that matter most first. It
takes more only while they could turn the verdict. A close call then goes on to
further events, of which only those that the change can affect are restored.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.losses.reach import Measures, protected_by
from engine.consequence.valuation import Valuation
from engine.errors import InputError
from engine.grid.network import Network
from engine.measures.measure import GRID
from engine.sampling.batching import pieces
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.studies.planning.candidates.candidate import Candidate, Plan, dearest_first, measures_of
from engine.studies.planning.settings import Settings
from engine.studies.planning.subsample import mixed, subsample, weighted_costs
from engine.studies.risk.rated_hazards import RatedHazard
from engine.studies.risk.year import Year

# Of each hazard's events, how many a race restores at first and at most.
_RESTORED_IF_SMALL, _RESTORED_IF_LARGE = (50, 1200), (12, 108)
_RESTORED_ROUGHLY = 20  # to put in order what does not pay
_MOST_DRAWN = 4  # times as many events as the search has
_DRAWS_PER_PIECE = 25
_CLEAR = 2  # standard errors between a saving and its cost
_TRIFLE = 0.002  # of the cost of all events


class _Saving(NamedTuple):
    """In millions of present value."""

    value: float
    error: float  # its standard error
    subsample_error: float  # the part of that which restoring all of the events would remove
    reached: int  # the most events of one hazard that the change can affect


class Race:
    def __init__(
        self,
        year: Year,
        guesses: Mapping[Candidate, Sequence[Floats]],
        grid: Network,
        settings: Settings,
        runner: Runner,
    ) -> None:
        """`guesses` are the screen's savings by hazard and event, for the candidates that it chose."""
        self._hazards = [_HazardEvents(one, settings, runner) for one in year.hazards]
        self._guesses, self._grid, self._settings, self._runner = guesses, grid, settings, runner
        self._first, most = _RESTORED_IF_SMALL if is_small(grid) else _RESTORED_IF_LARGE
        self._most = max(round(most * settings.effort), self._first)
        self._trifle = _TRIFLE * settings.discounting.annuity * year.cost().value
        self.savings: dict[tuple[Plan, Plan], float] = {}  # of present value, from one to the other

    def gain(self, plan: Plan, changed: Plan) -> float:
        """How much greater the changed plan's net benefit is, in millions."""
        if changed < plan:
            return -self.gain(changed, plan)
        before, after = (
            math.fsum(one.lifetime_cost(self._settings.discounting) for one in side)
            for side in (plan, changed)
        )
        if plan != changed and (plan, changed) not in self.savings:
            with self._runner.quietly(1 - 0.95 ** len(self.savings), "Weighing projects"):
                self.savings[plan, changed] = self._raced(plan, changed, after - before)
        return self.savings.get((plan, changed), 0.0) - (after - before)

    def clearly_saves(self, plan: Plan, changed: Plan, least: float) -> bool:
        """Whether the first events of a race already show that it saves at least so much."""
        with self._runner.quietly(1 - 0.95 ** len(self.savings), "Weighing projects"):
            first = self._saving(plan, changed, 1, self._first)
        return first.value - _CLEAR * first.error > least

    def expect(self, guesses: Mapping[Candidate, Sequence[Floats]]) -> None:
        """Take the screen's savings for further candidates."""
        self._guesses = {**self._guesses, **guesses}

    def rough_saving(self, plan: Plan, changed: Plan) -> float:
        """That of their race, if they have run one, and else from only a few events."""
        if (plan, changed) in self.savings:
            return self.savings[plan, changed]
        return self._saving(plan, changed, 1, _RESTORED_ROUGHLY).value

    def look_at(self, plan: Plan, candidate: Candidate, guess: Sequence[Floats]) -> None:
        """Note in `savings` what the first events of a race say of a candidate that was screened out."""
        self.expect({candidate: guess})
        with self._runner.quietly(1, "Looking for the nearest misses"):
            self.savings[plan, plan | {candidate}] = self._saving(
                plan, plan | {candidate}, 1, self._first
            ).value

    def _raced(self, plan: Plan, changed: Plan, cost: float) -> float:
        """The screen's candidates were chosen for doing well on the search's events, perhaps by luck.
        So protection must confirm a gain on further events, and a gain that has had none is lowered
        by its standard error. Nor is it worth many restorations to settle a trifle.

        The planner's own candidates are not dropped merely because the first events spared them,
        and under a budget it matters how much each gains.
        """
        is_screened = not (plan ^ changed).isdisjoint(self._guesses)
        is_protection = _protected(measures_of(plan ^ changed), self._grid) is not None
        times, count, events = 1, self._first, max(one.count for one in self._hazards)
        while True:
            value, error, subsample_error, reached = self._saving(plan, changed, times, count)
            gains, is_close = value > cost, abs(value - cost) < _CLEAR * error
            wants_more = abs(value - cost) < _CLEAR * subsample_error
            if is_screened:
                wants_more &= subsample_error > self._trifle
                wants_further = gains and (is_close or is_protection) if times == 1 else is_close
            elif gains and self._settings.budget is not None:
                wants_more = wants_further = True
            else:
                wants_further = is_close or (not gains and reached < self._first)
            # Only the damage of further events is known, which tells nothing of an addition's reach.
            would_reach = reached + (reached if is_protection else times * events)
            if wants_more and count < min(reached, self._most):
                count = min(3 * count, self._most)
            elif wants_further and times < _MOST_DRAWN and would_reach <= self._most:
                times *= 2
            else:
                return value - error * (is_screened and gains and times == 1)

    def _saving(self, plan: Plan, changed: Plan, times: int, count: int) -> _Saving:
        """From `count` of `times` as many events as the search has."""
        differing, reached, sums = dearest_first(plan ^ changed), 0, np.zeros(3)
        for at, events in enumerate(self._hazards):
            guesses = [self._guesses[one][at] for one in differing if one in self._guesses]
            numbers, importance = events.importance(measures_of(differing), guesses, times)
            reached = max(reached, int(np.count_nonzero(importance)))
            stands_for = subsample(numbers, importance, count)
            if (picked := stands_for > 0).any():
                before, after = events.yearly_costs(numbers[picked], plan, changed)
                terms = np.zeros(len(numbers))
                terms[picked] = stands_for[picked] * (before - after) / len(numbers)
                unpicked = terms[picked] ** 2 @ (1 - 1 / stands_for[picked])
                sums += (
                    terms.sum(),
                    len(terms) * terms.var(),
                    min(unpicked, len(terms) * terms.var()),
                )
        annuity = self._settings.discounting.annuity
        error, subsample_error = (annuity * np.sqrt(sums[1:])).tolist()
        return _Saving(annuity * float(sums[0]), error, subsample_error, reached)


class _HazardEvents:
    """Those of the search's table, and further ones that are drawn when a race needs them."""

    def __init__(self, hazard: RatedHazard, values: Valuation, runner: Runner) -> None:
        self._table, self._per_year = hazard.table, hazard.per_year
        self._values, self._runner = values, runner
        self._costs = weighted_costs(hazard.table)
        self._further: dict[int, Event] = {}
        self.count = self._drawn = hazard.table.drawn

    def importance(
        self, measures: Measures, guesses: Sequence[Floats], times: int
    ) -> tuple[Ints, Floats]:
        """The events' numbers, and how much the measures can matter in each: 0 if not at all."""
        table = self._table
        parts = [table.reach.of_any(measures) * one for one in (self._costs, sum(guesses))]
        known = mixed(parts, (1, 3))
        if times == 1 or not any(table.events.feels(type(one)) for one in measures):
            return table.numbers, known
        further, slots = (
            self._draw(times * self.count),
            _protected(measures, table.events.scenario.grid),
        )
        usual = known[known > 0].mean() if known.any() else 1.0
        reached = [usual * _may_change(event, slots) for event in further.values()]
        return np.r_[table.numbers, list(further)].astype(int), np.r_[known, reached]

    def _draw(self, draws: int) -> dict[int, Event]:
        """The events beyond the table's, up to so many draws."""
        events = self._table.events
        if draws > self._drawn:
            events.prepare_events(self._runner)
            work = pieces(range(self._drawn, draws), _DRAWS_PER_PIECE)
            for part in self._runner.answers(events.events, work):
                self._further |= part
            self._drawn = draws
        return {number: event for number, event in self._further.items() if number < draws}

    def yearly_costs(self, numbers: Ints, *plans: Plan) -> list[Floats]:
        """With each plan built, each of these events' cost × its weight × the yearly rate."""
        table = self._table.of_only(numbers.tolist(), self._runner, self._further)
        options = list(map(measures_of, plans))
        built = table.with_each(options, self._runner, "", skip_lossless_events=True)
        return [self._per_year * weighted_costs(one, self._values) for one in built]


def _protected(measures: Measures, grid: Network) -> set[int] | None:
    """The components that these measures protect. None if any of them does something else."""
    try:
        each = [protected_by(one, grid) if one.acts_on != GRID else None for one in measures]
    except InputError:  # it stands on a line that another measure adds
        return None
    return None if None in each else {slot for slots in each for slot in slots or ()}


def _may_change(event: Event, slots: set[int] | None) -> bool:
    if event.conditions is not None:
        return True
    return any(slots is None or not slots.isdisjoint(hit.components) for hit in event.damage)
