"""The search for the plan with the best score that stays within the limits.

Candidates are added by gain per cost. On a small network the result is then improved by adding,
dropping and swapping, or all combinations are tried if they are few. DERs at a few sites are sized
beside what is chosen.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Protocol

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.grid.network import Network
from engine.measures.measure import GRID
from engine.results import amount
from engine.sampling.estimates import difference
from engine.sizing import is_small
from engine.studies.planning.candidates.candidate import Candidate, Plan, cost_of, dearest_first
from engine.studies.planning.candidates.screening import Guess
from engine.studies.planning.search.racing import Race
from engine.studies.planning.search.scoring import Scorer
from engine.studies.planning.search.supply import Found, Supply, is_sized

_MOST_COMBINATIONS = 130
_TRANCHES = 6  # in which DERs compete with the other candidates
_LEAST_SHARE = 0.02  # of the loss, that a candidate must avoid to be bought for a target
_NEAR_ENOUGH = 0.6  # of its cost, that a candidate may lose alone and still be tried beside others
_NOISE = 1e-9


class Judge(Protocol):
    def gain(self, plan: Plan, changed: Plan) -> float:
        """How much better the changed plan is."""


def _protects(candidate: Candidate) -> bool:
    return candidate.measures[0].acts_on != GRID and bool(candidate.measures[0].site())


class Search:
    """What it has simulated serves other targets too."""

    def __init__(
        self,
        candidates: Sequence[Candidate],
        screened_shares: Mapping[Candidate, float],
        supply: Supply | None,
        scorer: Scorer,
        race: Race | None,
        grid: Network,
    ) -> None:
        """`screened_shares` are those of the loss that the screen credits its candidates with. There
        is a `race` if the goal is the net benefit."""
        self.supply, self.scorer, self.race, self.grid = supply, scorer, race, grid
        self.screened_shares, self.settings = screened_shares, scorer.settings
        self.forced = Plan(one for one in candidates if one.choice == "in")
        self.offered = [one for one in candidates if one.choice == "free"]
        self.free = self.offered  # less those that prove hopeless
        self.best_of_all: Plan | None = None  # once every combination has been tried
        self.is_thorough = is_small(grid)
        if (cost := cost_of(self.forced)) > self.settings.most_cost:
            raise InputError(
                f"the projects that are forced in cost {amount(cost)} M, which is over the budget"
            )

    def with_more(self, guesses: Sequence[Guess]) -> "Search":
        """On the same events, among all that was offered and these candidates of the screen's."""
        whole = self.scorer.whole_score
        shares = {one.candidate: one.saving / whole for one in guesses}
        if self.race:
            self.race.expect({one.candidate: one.by_event for one in guesses})
        candidates, shares = (
            [*self.forced, *self.offered, *shares],
            {**self.screened_shares, **shares},
        )
        return Search(candidates, shares, self.supply, self.scorer, self.race, self.grid)

    def best(self) -> Found:
        self.free = [one for one in self.free if not self._is_hopeless(one)]
        ders_alone = self.supply.best_beside(self.forced) if self.supply else Found(self.forced, "")
        ders_mw = sum(sorted(one.supply_mw for one in ders_alone.plan - self.forced))
        # DERs compete with the other candidates to lower a loss, or if the budget is short of both.
        has_both = bool(self.free and ders_mw)
        if not (compete := has_both and bool(self.scorer.limits)):
            plan, method = self._best_without_ders()
            compete = has_both and cost_of(plan | ders_alone.plan) > self.settings.most_cost
        if compete:
            plan = self._without_sized_ders(self._by_gain_per_cost(ders_mw))
            method = "They competed with DERs by gain per cost: a heuristic."
        if self.is_thorough or self.scorer.limits:
            plan = self._with_close_winners(self._without_losers(plan))
        if self.supply and (ders_mw or self.is_thorough):
            plan, claim = self._with_best_ders(self.supply, plan, ders_alone)
            method = f"{method} {claim}"
        return Found(plan, method.strip())

    def without_padding(self, plan: Plan) -> Plan:
        """Without what neither pays nor brings the planner's targets much nearer, unless it is what
        meets one. A target that is out of reach, or in doubt, would else buy whatever helps at all."""
        scorer, targets = self.scorer, self.settings.targets

        def losses(of: Plan) -> Floats:
            return np.array([scorer.simulated(of).losses[goal].value for goal in targets])

        limits = np.array(list(targets.values()))
        for one in dearest_first(self._without_sized_ders(plan) - self.forced):
            rest = plan - {one}
            meets_one = (losses(plan) <= limits) & (losses(rest) > limits)
            helps_much = losses(rest) - losses(plan) >= _LEAST_SHARE * losses(Plan())
            pays = self.race is not None and self.race.gain(rest, plan) > 0
            if not (pays or meets_one.any() or helps_much.any()):
                plan = rest
        return plan

    def savings_found(self) -> dict[Candidate, float]:
        """In present value, of each candidate that was simulated as one more in some plan.
        There are none unless the goal is the net benefit."""
        if not self.race:
            return {}
        found = {
            one: self.scorer.saving(self.forced, self.forced | {one})
            for one in self.free
            if self.scorer.has_simulated(self.forced | {one})
        }
        for (plan, changed), saving in self.race.savings.items():
            if plan < changed and len(changed - plan) == 1:
                found |= dict.fromkeys(changed - plan, saving)
        return found

    # Changes to a plan

    @property
    def _has_limits(self) -> bool:
        """Whether candidates compete, for a budget or to meet a target."""
        return self.settings.budget is not None or bool(self.scorer.limits)

    @property
    def judge(self) -> Race | Scorer:
        """On a large network, a net benefit is raced, and not simulated on every event."""
        return (
            self.race if self.race and not (self.is_thorough or self.scorer.limits) else self.scorer
        )

    def _lifetime_cost(self, candidate: Candidate) -> float:
        return candidate.lifetime_cost(self.settings.discounting)

    def _without_sized_ders(self, plan: Plan) -> Plan:
        return Plan(one for one in plan if not is_sized(one))

    def _added(self, plan: Plan, candidate: Candidate) -> Plan:
        """With the candidate in place of any alternative. Unchanged, if that breaks a limit. Of a
        group of sites, it takes as many as the limits allow."""
        rivals = set(filter(candidate.is_alternative_to, plan))

        def breaks_a_limit(part: Candidate) -> bool:
            changed = (plan - rivals) | {part}
            supply_mw = sum(one.supply_mw for one in changed) if part.supply_mw else 0
            return (
                cost_of(changed) > self.settings.most_cost
                or supply_mw > self.settings.most_supply_mw + _NOISE
            )

        parts = self._first_parts(candidate) if breaks_a_limit(candidate) else [candidate]
        fitting = bisect_left(parts, True, key=breaks_a_limit)
        if not fitting or not self.forced.isdisjoint(rivals):
            return plan
        return (plan - rivals) | {parts[fitting - 1]}

    def _first_parts(self, candidate: Candidate) -> list[Candidate]:
        """Of a proposed group: its first measure, its first two, and so on. Any other is one part."""
        count = 1 if candidate.name or len(candidate.places) == 1 else len(candidate.measures)
        return [*map(candidate.first, range(1, count)), candidate]

    def _just_enough(self, plan: Plan, larger: Plan) -> Plan:
        """The larger plan meets the targets. It gets no more of its last group than that needs."""
        if len(larger - plan) != 1 or not plan < larger:
            return larger
        parts = self._first_parts(*(larger - plan))
        enough = bisect_left(parts[:-1], True, key=lambda one: not self.scorer.excess(plan | {one}))
        return plan | {parts[enough]}

    def doubled(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """A proposed candidate that has no site, such as more crews, can be bought at twice the size,
        unless the screen has weighed its sizes."""
        firsts = [one.measures[0] for one in dearest_first(candidates) if not one.name]
        return [
            self.settings.priced(one.step(one.target, 2 * one.amount, self.grid), self.grid)
            for one in firsts
            if not (one.site() or one.usual_sizes(one.target, self.grid))
        ]

    def _gain_alone(self, candidate: Candidate) -> float:
        return self.judge.gain(self.forced, self._added(self.forced, candidate))

    def _is_hopeless(self, candidate: Candidate) -> bool:
        """Whether one of the screen's candidates loses its race by far, before a thorough search
        would try it in many plans. Protection may yet gain beside more of it."""
        if not (self.race and self.is_thorough) or self.scorer.limits or _protects(candidate):
            return False
        if candidate not in self.screened_shares:
            return False
        larger, cost = self._added(self.forced, candidate), self._lifetime_cost(candidate)
        if self.race.clearly_saves(self.forced, larger, (1 - _NEAR_ENOUGH) * cost):
            return False  # whether it pays may be a close call, which would take long to settle
        return self.race.gain(self.forced, larger) < -_NEAR_ENOUGH * cost

    def _hoped_gain(self, candidate: Candidate, judge: Race | Scorer) -> float:
        """Before it is simulated: that with twice the screen's saving. The planner's own candidates
        have no such bound, and so are always simulated."""
        if candidate not in self.screened_shares:
            return np.inf
        whole = self.scorer.whole_score if judge is self.scorer else self.scorer.whole_cost
        return 2 * self.screened_shares[candidate] * whole - self._lifetime_cost(candidate)

    # Finding a plan

    def _best_without_ders(self) -> Found:
        if not self.free:
            self.best_of_all = self.forced
            return Found(self.forced, "")
        if not self.is_thorough:
            plan = self._by_gain_per_cost(ders_mw=0)
            return Found(
                self._with_the_rest_together(plan),
                "They were tried in order of gain per cost: a heuristic.",
            )
        if every := self.every_combination():
            method = "Every combination was tried." if len(self.free) > 1 else ""
            self.best_of_all = self.scorer.best_of(every)
            return Found(self._improved(self.best_of_all), method)
        first = self._improved(self._by_gain_per_cost(ders_mw=0))
        protected = self._within_budget(self._with_protection(first))
        second = self._improved(protected, leaving_out=self._far_behind(first))
        method = "They were added and dropped while that helped: a heuristic."
        best = self.scorer.best_of([first, second])
        return Found(first if best == first else self._improved(second), method)

    def every_combination(self, most: int | None = None) -> list[Plan]:
        """Within the limits. There are none if they are too many to try."""
        most = (most or _MOST_COMBINATIONS) if self.is_thorough else 0
        every = list(islice(self._combinations(self.forced, self.free), most + 1))
        return every if len(every) <= most else []

    def _combinations(self, plan: Plan, rest: Sequence[Candidate]) -> Iterator[Plan]:
        yield plan
        for position, candidate in enumerate(rest):
            if (larger := self._added(plan, candidate)) > plan:
                yield from self._combinations(larger, rest[position + 1 :])

    def _by_gain_per_cost(self, ders_mw: float) -> Plan:
        """Adds whatever gains most for its cost, until nothing gains. Up to `ders_mw` of DERs
        compete in tranches.

        On a large network, a target only adds to the plan that pays. A race knows better what pays
        than the search's own few events do.
        """
        start = self.forced
        if self.race and self.scorer.limits and not self.is_thorough:
            start = self._added_while_they_gain(start, self.race, ders_mw=0)
        plan = self._added_while_they_gain(start, self.judge, ders_mw)
        if not self._has_limits:
            return plan
        # One large candidate may beat many that each gain more for their cost.
        gain = partial(self.judge.gain, start)
        large = [one for one in self.free if self._hoped_gain(one, self.judge) > gain(plan)]
        return max([plan, *(self._added(start, one) for one in large)], key=gain)

    def _added_while_they_gain(self, plan: Plan, judge: Race | Scorer, ders_mw: float) -> Plan:
        hopes = {one: self._hoped_gain(one, judge) for one in self.free}
        steps = self.in_greedy_order(plan, self.free, judge, hopes, ders_mw, self._has_limits)
        return [plan, *steps][-1]

    def in_greedy_order(
        self,
        plan: Plan,
        candidates: Sequence[Candidate],
        judge: Judge,
        hopes: Mapping[Candidate, float],
        ders_mw: float = 0,
        compete: bool = True,
        may_double: bool = True,
    ) -> Iterator[Plan]:
        """The plan after each step, which adds whatever gains most for its cost.

        What a candidate gained last, or else the hope for it, is taken as a bound on what it gains
        now. So only the one that leads is simulated (Minoux's lazy greedy algorithm). Where they do
        not `compete`, one that gains is taken at once.
        """
        tranches, addable = 0, [one for one in candidates if one not in plan]
        # None stands for the next tranche of DERs.
        rates: dict[Candidate | None, float] = {None: np.inf}
        rates |= {one: hopes.get(one, np.inf) / max(one.cost, _NOISE) for one in addable}
        options: dict[Candidate | None, Plan] = {}  # those that were weighed beside this plan
        while (bound := rates[leader := max(rates, key=rates.__getitem__)]) > 0:
            if leader not in options:
                option = options[leader] = (
                    self._added(plan, leader)
                    if leader
                    else self._with_tranches(plan, tranches + 1, ders_mw)
                )
                added_cost = max(cost_of(option) - cost_of(plan), _NOISE)
                rates[leader] = judge.gain(plan, option) / added_cost
                is_proposed = not leader or leader in self.screened_shares
                if is_proposed and judge is self.scorer and self._is_a_trifle(plan, option):
                    rates[leader] = 0
                if compete or bound == np.inf or rates[leader] <= 0:
                    continue
            smaller, plan, options = plan, options[leader], {}
            if leader:
                larger = self.doubled([leader]) if may_double else []
                rates |= dict.fromkeys(larger, max(bound, rates[leader]))
                rates[leader] = 0
            else:
                tranches += 1
            if not (self.settings.seeks_net_benefit or self.scorer.excess(plan)):
                yield self._just_enough(smaller, plan)
                return
            yield plan

    def _is_a_trifle(self, plan: Plan, larger: Plan) -> bool:
        """Whether it neither pays nor brings a target much nearer. A target that is out of reach
        would otherwise buy whatever helps at all."""
        scorer = self.scorer
        if not (scorer.targets and (excess := scorer.excess(larger))):
            return False
        pays = scorer.money(larger) < scorer.money(plan)
        return not pays and scorer.excess(plan) - excess < _LEAST_SHARE

    def _with_tranches(self, plan: Plan, count: int, ders_mw: float) -> Plan:
        """With so many tranches in place of the plan's DERs, as far as there is room."""
        if not (self.supply and ders_mw and count <= _TRANCHES):
            return plan
        others = self._without_sized_ders(plan)
        total_mw = min(count * ders_mw / _TRANCHES, self.supply.room_mw(others))
        if total_mw <= 1.02 * sum(one.supply_mw for one in plan - others):
            return plan
        return self.supply.share_beside(others, total_mw, self.forced)

    def _improved(self, plan: Plan, leaving_out: Sequence[Candidate] = ()) -> Plan:
        """Each round weighs every single change, and makes as many of the good ones as helps."""
        hopeful = [one for one in self._hopeful() if one not in leaving_out]
        for _ in range(12):
            droppable = dearest_first(plan - self.forced)
            addable = [one for one in (*hopeful, *self.doubled(plan)) if one not in plan]
            changes = {one: self._flipped(plan, [one]) for one in (*droppable, *addable)}
            self.scorer.simulate([plan, *changes.values()])
            gains = {one: self.scorer.gain(plan, changed) for one, changed in changes.items()}
            good = sorted((one for one in gains if gains[one] > 0), key=lambda one: -gains[one])
            options = [
                self._flipped(plan, good[:count]) for count in (1, len(good) // 2, len(good))
            ]
            if not good and self._has_limits:
                options = [
                    self._added(plan - {old}, new)
                    for old in droppable
                    for new in addable
                    if new not in self.free or gains[old] + self._gain_alone(new) > 0
                ]
            if (better := self.scorer.best_of([plan, *options])) == plan:
                break
            plan = better
        return plan

    def _hopeful(self) -> list[Candidate]:
        """Those that come near enough to a gain alone to be weighed again beside others."""
        self.scorer.simulate(self._added(self.forced, one) for one in self.free)
        return [
            one
            for one in self.free
            if self._gain_alone(one) > -_NEAR_ENOUGH * self._lifetime_cost(one)
        ]

    def _far_behind(self, plan: Plan) -> list[Candidate]:
        """Those that lose by far beside this plan, and so will hardly gain beside more protection.
        Each can change most events, which makes it slow to try. Under a limit, any may be needed."""
        if self._has_limits:
            return []
        return [
            one
            for one in self._hopeful()
            if not _protects(one)
            and self.scorer.gain(plan, self._added(plan, one))
            < -_NEAR_ENOUGH * self._lifetime_cost(one)
        ]

    def _flipped(self, plan: Plan, candidates: Sequence[Candidate]) -> Plan:
        """Without those of the candidates that it has, and with the others as far as they fit."""
        changed = plan.difference(candidates)
        for one in candidates:
            if one not in plan and not any(map(one.is_alternative_to, changed - plan)):
                changed = self._added(changed, one)
        return changed

    def _with_protection(self, plan: Plan) -> Plan:
        """With all that protects a site. Some help only together, such as two barriers in a row."""
        for candidate in sorted(filter(_protects, self.free), key=self._lifetime_cost):
            if not any(map(candidate.is_alternative_to, plan)):
                plan |= {candidate}
        return plan

    def _within_budget(self, plan: Plan) -> Plan:
        """While it is over the budget, it loses whatever is least missed for its cost."""
        while cost_of(plan) > self.settings.most_cost:
            fewer = {one: plan - {one} for one in dearest_first(plan - self.forced) if one.cost}
            self.scorer.simulate([plan, *fewer.values()])
            gains = {one: self.scorer.gain(plan, rest) / one.cost for one, rest in fewer.items()}
            plan = fewer[max(gains, key=gains.__getitem__)]
        return plan

    def _with_the_rest_together(self, plan: Plan) -> Plan:
        """With the protection that did not gain one at a time, if it gains together."""
        larger = self._with_protection(plan)
        may_fit = len(larger - plan) > 1 and cost_of(larger) <= self.settings.most_cost
        return (
            self._without_losers(larger) if may_fit and self.judge.gain(plan, larger) > 0 else plan
        )

    def _with_best_ders(self, supply: Supply, plan: Plan, ders_alone: Found) -> Found:
        """The best of the plan, the plan with DERs, and DERs alone."""
        beside = ders_alone if plan == self.forced else supply.best_beside(plan)
        claims = {plan: ""} | {found.plan: found.method for found in (beside, ders_alone)}
        best = self.scorer.best_of(claims)
        if self._is_a_trifle(plan, best):
            best = plan
        if self.race and best != plan:  # DERs may make another candidate needless
            best = self._without_losers(best)
        return Found(best, claims.get(best, "") if any(map(is_sized, best)) else "")

    # Luck

    def _without_losers(self, plan: Plan) -> Plan:
        """Among many candidates, some gain on the sampled events by chance. One stays if a limit
        needs it, or if it wins its race. They go one at a time, since one may gain once another
        is gone. Those that gain only together must also pay together."""
        race = self.race
        if self.scorer.limits or not race:
            for one in dearest_first(plan - self.forced):
                if not (self._is_needed(plan, one) or (race and race.gain(plan - {one}, plan) > 0)):
                    plan -= {one}
            return plan
        while own := dearest_first(plan - self.forced):
            gains = {one: race.gain(plan - {one}, plan) for one in own}
            worst = min(own, key=gains.__getitem__)
            if gains[worst] > 0 and race.gain(self.forced, plan) > 0:
                break
            plan -= {worst}
        return plan

    def _with_close_winners(self, plan: Plan) -> Plan:
        """With those that lost on the search's events, but win their race on more."""
        if not self.race or self.scorer.limits:
            return plan
        hopeful = self._hopeful()
        for one in sorted(self.free, key=self._gain_alone, reverse=True):
            is_close = one in hopeful or one not in self.screened_shares
            if is_close and (larger := self._added(plan, one)) > plan:
                plan = larger if self.race.gain(plan, larger) > 0 else plan
        return plan

    def _is_needed(self, plan: Plan, candidate: Candidate) -> bool:
        """Whether it lowers a loss that is limited. One that the screen picked among many must do so
        clearly, or in every event that it changes."""
        if is_sized(candidate):
            return True
        rest = plan - {candidate}
        if self.scorer.excess(rest) <= self.scorer.excess(plan):
            return False
        if candidate.name and not self.is_thorough:
            return True
        without, built = (self.scorer.simulated(one).losses for one in (rest, plan))
        for goal in self.scorer.limits:
            mean = "expected" if goal == "cvar" else goal
            fall = difference(without[mean], built[mean])
            in_events = fall.parts or (() if fall.terms is None else (fall.terms,))
            is_never_worse = all(part.min() > -_NOISE for part in in_events)
            if fall.value > 0 and (is_never_worse or (fall.low or 0) > 0):
                return True
        return False
