"""The search for the portfolio whose benefit exceeds its cost by most."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice

import numpy as np

from engine.consequence.losses.reach import Measures
from engine.errors import InputError, counted
from engine.measures.measure import GRID
from engine.results import amount
from engine.sampling.estimates import Estimate, difference, scaled
from engine.sampling.runner import Runner
from engine.studies.planning.projects import Candidate, measures_of
from engine.studies.planning.settings import Settings
from engine.studies.risk.year import Year

Picks = frozenset[int]  # places in the list of candidates
_MOST_TRIED, _LITTLE_WORK, _NOISE = 130, 400, 1e-9


def work_to_weigh(year: Year, measures: Measures) -> float:
    """Roughly what it takes to simulate these measures, in states with little damage."""
    total = 0.0
    for table in (one.table for one in year.hazards):
        for row in compress(table.rows.values(), table.reach.of_any(measures)):
            total += np.count_nonzero(row.curve.loss_mw) * (1 + len(row.event.damage) / 40) ** 1.5
    return total


class NetBenefitSearch:
    def __init__(
        self,
        candidates: Sequence[Candidate],
        year: Year,
        runner: Runner,
        settings: Settings,
        thorough: bool,
    ) -> None:
        """`thorough` tries every combination if they are few, and otherwise swaps and a second start."""
        self.candidates, self.year, self.runner = candidates, year, runner
        self.settings, self.thorough = settings, thorough
        self.forced = frozenset(k for k, one in enumerate(candidates) if one.choice == "in")
        self.free = [k for k, one in enumerate(candidates) if one.choice == "free"]
        self.whole_cost = [one.cost + one.running_cost(settings.appraisal) for one in candidates]
        self._losses: dict[Picks, Estimate] = {}
        self._rounds = 0
        if (cost := self._capital(self.forced)) > settings.most_cost + _NOISE:
            raise InputError(
                f"the projects that are forced in cost {amount(cost)} M, which is over the budget"
            )

    def best(self) -> tuple[list[Candidate], str]:
        """The projects, and how they were found."""
        every = list(islice(self._combinations(self.forced, self.free), _MOST_TRIED + 1))
        if len(every) <= (_MOST_TRIED if self.thorough else 4):
            self._work_out(every)
            picks = max(every, key=self._value)
            method = f"The search simulated {counted(len(self.free), 'candidate')}"
            method += ", in every combination." if len(self.free) > 1 else "."
        else:
            found = [self._improved(self.forced, self.free)]
            if self.thorough:  # from the other end, for protection that helps only together
                protective = [
                    k for k in self.free if self.candidates[k].measures[0].acts_on != GRID
                ]
                cheapest_first = sorted(protective, key=lambda k: self.whole_cost[k])
                start = self._cut_to_budget(self._with(found[0], cheapest_first, np.inf))
                is_tight = np.isfinite(self.settings.most_cost)
                found.append(
                    self._improved(start, self.free if is_tight else sorted(start - self.forced))
                )
            picks = max(found, key=self._value)
            method = f"{counted(len(self.free), 'candidate')} were added and dropped while that helped: a heuristic."
        sure = self._without_the_lucky(picks)
        if dropped := len(picks - sure):
            method += (
                f" It left out {counted(dropped, 'project')} whose gain on the events of the search "
                "could be chance."
            )
        return [self.candidates[k] for k in sorted(sure)], method

    def nearest_misses(self, chosen: Sequence[Candidate], count: int) -> list[Candidate]:
        """Of the candidates that were tried alone and are not the planner's, those with the best ratios."""
        taken = {place for one in chosen for place in one.places}
        ratios = {
            k: (self._losses[self.forced].value - self._losses[alone].value)
            / max(self.whole_cost[k], _NOISE)
            for k in self.free
            if (alone := self.forced | {k}) in self._losses and self.forced in self._losses
        }
        ranked = (
            self.candidates[k] for k in sorted(ratios, key=lambda k: -ratios[k]) if ratios[k] > 0
        )
        return [one for one in ranked if not one.name and taken.isdisjoint(one.places)][:count]

    def _capital(self, picks: Iterable[int]) -> float:
        return sum(self.candidates[k].cost for k in picks)

    def _rivals(self, picks: Picks, k: int) -> Picks:
        return frozenset(
            one
            for one in picks
            if not self.candidates[one].places.isdisjoint(self.candidates[k].places)
        )

    def _fits(self, picks: Picks, k: int, most_cost: float | None = None) -> bool:
        most_cost = self.settings.most_cost if most_cost is None else most_cost
        return not self._rivals(picks, k) and self._capital(picks | {k}) <= most_cost + _NOISE

    def _with(self, picks: Picks, more: Iterable[int], most_cost: float | None = None) -> Picks:
        for k in more:
            picks |= {k} if self._fits(picks, k, most_cost) else set()
        return picks

    def _combinations(self, picks: Picks, rest: Sequence[int]) -> Iterator[Picks]:
        yield picks
        for at, k in enumerate(rest):
            if self._fits(picks, k):
                yield from self._combinations(picks | {k}, rest[at + 1 :])

    def _work_out(self, options: Iterable[Picks]) -> None:
        if not (new := [picks for picks in dict.fromkeys(options) if picks not in self._losses]):
            return
        self._rounds += 1
        with self.runner.part(1 - 0.6 ** (self._rounds - 1), 1 - 0.6**self._rounds):
            measures = [measures_of(self.candidates[k] for k in sorted(picks)) for picks in new]
            years = self.year.with_each(
                measures, self.runner, "Weighing projects", skip_lossless_events=True
            )
        for picks, year in zip(new, years, strict=True):
            self._losses[picks] = scaled(year.cost(), self.settings.appraisal.annuity)

    def _value(self, picks: Picks) -> float:
        """The net benefit, less that of losing nothing. Of equals, the one with fewer projects wins."""
        self._work_out([picks])
        return -self._losses[picks].value - sum(self.whole_cost[k] + _NOISE for k in picks)

    def _flipped(self, picks: Picks, k: int) -> Picks:
        """Without this project if it is in; or else with it, in place of any alternative, if it fits."""
        if k in picks:
            return picks - {k}
        rest = picks - (self._rivals(picks, k) - self.forced)
        return rest | {k} if self._fits(rest, k) else picks

    def _improved(self, picks: Picks, free: list[int]) -> Picks:
        """Each round weighs every single change, and makes as many of the good ones together as helps."""
        for _ in range(12 if self.thorough else 3):
            near = {k: self._flipped(picks, k) for k in free}
            self._work_out([picks, *near.values()])
            gain = {k: self._value(other) - self._value(picks) for k, other in near.items()}
            free = [k for k in free if k in picks or self._may_yet_pay(k, gain[k])]
            good = sorted((k for k in free if gain[k] > 0), key=lambda k: -gain[k])
            options = [near[k] for k in good[:1]] + self._together(picks, good, gain)
            if not good and self.thorough and np.isfinite(self.settings.most_cost):
                options = [
                    self._flipped(picks - {out}, k)
                    for out in picks - self.forced
                    for k in free
                    if k not in picks
                ]
            self._work_out(options)
            if self._value(better := max([picks, *options], key=self._value)) <= self._value(picks):
                break
            picks = better
        return picks

    def _cut_to_budget(self, picks: Picks) -> Picks:
        """Again and again without the project that is least missed for its cost."""
        while self._capital(picks) > self.settings.most_cost + _NOISE:
            fewer = {k: picks - {k} for k in sorted(picks - self.forced) if self.candidates[k].cost}
            self._work_out([picks, *fewer.values()])
            missed = {
                k: (self._value(picks) - self._value(rest)) / self.candidates[k].cost
                for k, rest in fewer.items()
            }
            picks = fewer[min(missed, key=missed.__getitem__)]
        return picks

    def _may_yet_pay(self, k: int, gain: float) -> bool:
        """Whether it is worth weighing again, beside other projects."""
        if self.thorough:
            return gain > -0.6 * self.whole_cost[k]
        return gain > 0 or work_to_weigh(self.year, self.candidates[k].measures) < _LITTLE_WORK

    def _together(self, picks: Picks, good: Sequence[int], gain: dict[int, float]) -> list[Picks]:
        """All the good changes at once, and the better half; within a budget, also by gain per cost."""
        orders = [good, good[: len(good) // 2]]
        if np.isfinite(self.settings.most_cost):
            orders.append(
                sorted(good, key=lambda k: -gain[k] / max(self.candidates[k].cost, _NOISE))
            )
        options = []
        for order in orders:
            dropped = picks - set(order)
            options.append(self._with(dropped, (k for k in order if k not in picks)))
        return options

    def _without_the_lucky(self, picks: Picks) -> Picks:
        """Among many candidates, some pay on the sampled events by chance. So each must still pay
        with its benefit lowered by one standard error."""
        while own := sorted(picks - self.forced):
            self._work_out([picks, *(picks - {k} for k in own)])
            margins = {}
            for k in own:
                saved = difference(self._losses[picks - {k}], self._losses[picks])
                error = (
                    0.0 if saved.terms is None else saved.terms.std() / np.sqrt(len(saved.terms))
                )
                margins[k] = saved.value - error - self.whole_cost[k]
            if not (
                unsure := sorted((k for k in own if margins[k] <= 0), key=lambda k: margins[k])
            ):
                break
            picks -= set(unsure[:1] if self.thorough else unsure)
        return picks
