"""The search for the plan with the best score that stays within the limits.

If the combinations are few, all are tried. Otherwise candidates are added by gain per cost, and
the result is improved by adding, dropping and swapping. DERs are sized beside what is chosen.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from engine.errors import InputError, counted
from engine.grid.network import Network
from engine.measures.measure import GRID
from engine.results import amount
from engine.sampling.estimates import difference
from engine.sizing import is_small
from engine.studies.planning.candidates.candidate import Candidate, Plan, cost_of, dearest_first
from engine.studies.planning.candidates.proposing import work_to_weigh
from engine.studies.planning.search.scoring import Scorer
from engine.studies.planning.search.supply import Found, Supply, is_sized

_MOST_COMBINATIONS = 130
_TRANCHES = 6  # in which DERs compete with the other candidates
_LITTLE_WORK, _NOISE = 400, 1e-9


class Search:
    """All of it on the scorer's events. What it has simulated serves other targets too."""

    def __init__(
        self, candidates: Sequence[Candidate], supply: Supply | None, scorer: Scorer, grid: Network
    ) -> None:
        self.supply, self.scorer, self.grid, self.settings = supply, scorer, grid, scorer.settings
        self.forced = Plan(one for one in candidates if one.choice == "in")
        self.free = [one for one in candidates if one.choice == "free"]
        self.is_thorough = is_small(grid)
        if (cost := cost_of(self.forced)) > self.settings.most_cost:
            raise InputError(
                f"the projects that are forced in cost {amount(cost)} M, which is over the budget"
            )

    def best(self) -> Found:
        ders_alone = self.supply.best_beside(self.forced) if self.supply else Found(self.forced, "")
        ders_mw = sum(sorted(one.supply_mw for one in ders_alone.plan - self.forced))
        # DERs compete with the other candidates to lower a loss, or if the budget is short of both.
        has_both = bool(self.free and ders_mw)
        if not (compete := has_both and bool(self.scorer.limits)):
            plan, method = self._best_without_ders()
            compete = has_both and cost_of(plan | ders_alone.plan) > self.settings.most_cost
        if compete:
            plan = Plan(one for one in self._by_gain_per_cost(ders_mw) if not is_sized(one))
            method = f"{counted(len(self.free), 'candidate')} and DERs competed by gain per cost: a heuristic."
        sure = self._without_the_lucky(plan)
        if lucky := len(plan - sure):
            method += (
                f" It left out {counted(lucky, 'project')} whose gain on the events of the search "
                "could be chance."
            )
        if self.supply and (ders_mw or self.is_thorough):
            sure, claim = self._with_best_ders(self.supply, sure, ders_alone)
            method = f"{method} {claim}"
        return Found(sure, method.strip())

    def nearest_misses(self, chosen: Plan, count: int) -> list[Candidate]:
        """Of the proposed candidates that were left out, those that alone save most for their cost."""
        ratios = {
            one: 1 + self._gain_alone(one) / max(self._lifetime_cost(one), _NOISE)
            for one in self.free
            if not (one.name or any(map(one.is_alternative_to, chosen)))
        }
        saving = (one for one in ratios if ratios[one] > 1e-4)
        return sorted(saving, key=ratios.__getitem__, reverse=True)[:count]

    # Changes to a plan

    @property
    def _has_limits(self) -> bool:
        """Whether candidates compete, for a budget or to meet a target."""
        return self.settings.budget is not None or bool(self.scorer.limits)

    def _lifetime_cost(self, candidate: Candidate) -> float:
        return candidate.lifetime_cost(self.settings.discounting)

    def _added(self, plan: Plan, candidate: Candidate) -> Plan:
        """With the candidate in place of any alternative. Unchanged, if that breaks a limit."""
        rivals = set(filter(candidate.is_alternative_to, plan))
        changed = (plan - rivals) | {candidate}
        supply_mw = sum(one.supply_mw for one in changed) if candidate.supply_mw else 0
        is_allowed = (
            self.forced.isdisjoint(rivals)
            and cost_of(changed) <= self.settings.most_cost
            and supply_mw <= self.settings.most_supply_mw + _NOISE
        )
        return changed if is_allowed else plan

    def _doubled(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """A proposed candidate that has no site, such as more crews, can be bought at twice the size."""
        firsts = [one.measures[0] for one in dearest_first(candidates) if not one.name]
        return [
            self.settings.priced(one.step(one.target, 2 * one.amount, self.grid), self.grid)
            for one in firsts
            if not one.site()
        ]

    def _gain_alone(self, candidate: Candidate) -> float:
        return self.scorer.gain(self.forced, self._added(self.forced, candidate))

    # Finding a plan

    def _best_without_ders(self) -> Found:
        most = _MOST_COMBINATIONS if self.is_thorough else 4
        every = list(islice(self._combinations(self.forced, self.free), most + 1))
        candidates = counted(len(self.free), "candidate")
        if len(every) <= most:
            in_all = ", in every combination" if len(self.free) > 1 else ""
            method = f"The search simulated {candidates}{in_all}." if self.free else ""
            return Found(self._improved(self.scorer.best_of(every)), method)
        plans = [self._improved(self._by_gain_per_cost(ders_mw=0))]
        if self.is_thorough:
            plans.append(self._improved(self._with_all_protection(plans[0])))
        method = f"{candidates} were added and dropped while that helped: a heuristic."
        return Found(self.scorer.best_of(plans), method)

    def _combinations(self, plan: Plan, rest: Sequence[Candidate]) -> Iterator[Plan]:
        yield plan
        for position, candidate in enumerate(rest):
            if (larger := self._added(plan, candidate)) > plan:
                yield from self._combinations(larger, rest[position + 1 :])

    def _by_gain_per_cost(self, ders_mw: float) -> Plan:
        """Adds whatever gains most for its cost, until nothing gains. Up to `ders_mw` of DERs
        compete in tranches.

        What a candidate gained last is taken as a bound on what it gains now, so only the one that
        leads is simulated again (Minoux's lazy greedy algorithm).
        """
        plan, tranches = self.forced, 0
        best_alone = self.scorer.best_of([plan, *(self._added(plan, one) for one in self.free)])
        # None stands for the next tranche of DERs.
        rates: dict[Candidate | None, float] = dict.fromkeys([*self.free, None], np.inf)
        options: dict[Candidate | None, Plan] = {}  # those that were weighed beside this plan
        while rates[leader := max(rates, key=rates.__getitem__)] > 0:
            if leader not in options:
                option = options[leader] = (
                    self._added(plan, leader)
                    if leader
                    else self._with_tranches(plan, tranches + 1, ders_mw)
                )
                added_cost = max(cost_of(option) - cost_of(plan), _NOISE)
                rates[leader] = self.scorer.gain(plan, option) / added_cost
                continue
            plan, options = options[leader], {}
            if leader:
                rates |= dict.fromkeys(self._doubled([leader]), rates[leader])
            else:
                tranches += 1
            if not (self.settings.seeks_net_benefit or self.scorer.excess(plan)):
                break
        # One large candidate may beat many that each gain more for their cost.
        return self.scorer.best_of([plan, best_alone])

    def _with_tranches(self, plan: Plan, count: int, ders_mw: float) -> Plan:
        """With so many tranches in place of the plan's DERs, as far as there is room."""
        if not (self.supply and ders_mw and count <= _TRANCHES):
            return plan
        others = Plan(one for one in plan if not is_sized(one))
        total_mw = min(count * ders_mw / _TRANCHES, self.supply.room_mw(others))
        if total_mw <= 1.02 * sum(one.supply_mw for one in plan - others):
            return plan
        return self.supply.share_beside(others, total_mw, self.forced)

    def _improved(self, plan: Plan) -> Plan:
        """Each round weighs every single change, and makes as many of the good ones as helps."""
        hopeful = [one for one in self.free if self._may_yet_gain(one)]
        for _ in range(12 if self.is_thorough else 3):
            droppable = dearest_first(plan - self.forced)
            addable = [one for one in (*hopeful, *self._doubled(plan)) if one not in plan]
            changes = {one: self._flipped(plan, [one]) for one in (*droppable, *addable)}
            self.scorer.simulate([plan, *changes.values()])
            gains = {one: self.scorer.gain(plan, changed) for one, changed in changes.items()}
            good = sorted((one for one in gains if gains[one] > 0), key=lambda one: -gains[one])
            options = [
                self._flipped(plan, good[:count]) for count in (1, len(good) // 2, len(good))
            ]
            if not good and self.is_thorough and self._has_limits:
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

    def _flipped(self, plan: Plan, candidates: Sequence[Candidate]) -> Plan:
        """Without those of the candidates that it has, and with the others as far as they fit."""
        changed = plan.difference(candidates)
        for one in candidates:
            if one not in plan and not any(map(one.is_alternative_to, changed - plan)):
                changed = self._added(changed, one)
        return changed

    def _may_yet_gain(self, candidate: Candidate) -> bool:
        """Whether it is worth weighing again, beside other candidates."""
        if self.is_thorough:
            return self._gain_alone(candidate) > -0.6 * self._lifetime_cost(candidate)
        return work_to_weigh(candidate, self.scorer.outcome) < _LITTLE_WORK

    def _with_all_protection(self, plan: Plan) -> Plan:
        """A second start, for protection that helps only together, such as two barriers in a row.

        While it is over the budget, it loses whatever is least missed for its cost.
        """
        protection = (one for one in self.free if one.measures[0].acts_on != GRID)
        for candidate in sorted(protection, key=self._lifetime_cost):
            if not any(map(candidate.is_alternative_to, plan)):
                plan |= {candidate}
        while cost_of(plan) > self.settings.most_cost:
            fewer = {one: plan - {one} for one in dearest_first(plan - self.forced) if one.cost}
            self.scorer.simulate([plan, *fewer.values()])
            gains = {one: self.scorer.gain(plan, rest) / one.cost for one, rest in fewer.items()}
            plan = fewer[max(gains, key=gains.__getitem__)]
        return plan

    def _with_best_ders(self, supply: Supply, plan: Plan, ders_alone: Found) -> Found:
        """The best of the plan, the plan with DERs, and DERs alone."""
        beside = ders_alone if plan == self.forced else supply.best_beside(plan)
        claims = {plan: ""} | {found.plan: found.method for found in (beside, ders_alone)}
        plans = list(claims)
        if self.is_thorough and not self.scorer.limits:  # DERs may make a candidate needless
            plans = [self._improved(one) for one in plans]
        best = self.scorer.best_of(plans)
        if self.settings.seeks_net_benefit:
            best = self._without_the_lucky(best)
        return Found(best, claims.get(best, "") if any(map(is_sized, best)) else "")

    # Luck

    def _without_the_lucky(self, plan: Plan) -> Plan:
        """Among many candidates, some gain on the sampled events by chance. Those are dropped."""
        while own := dearest_first(plan - self.forced):
            self.scorer.simulate([plan, *(plan - {one} for one in own)])
            margins = {one: self._margin(plan, one) for one in own}
            lucky = [one for one in own if margins[one] <= 0 and not self._is_needed(plan, one)]
            if not lucky:
                break
            lucky.sort(key=margins.__getitem__)
            one_at_a_time = self.is_thorough or self.scorer.targets  # the others may then gain more
            plan = plan.difference(lucky[:1] if one_at_a_time else lucky)
        return plan

    def _margin(self, plan: Plan, candidate: Candidate) -> float:
        """Its net benefit in the plan, with the benefit lowered by one standard error."""
        without, built = (self.scorer.simulated(one).cost for one in (plan - {candidate}, plan))
        saved = difference(without, built)
        error = 0.0 if saved.terms is None else saved.terms.std() / np.sqrt(len(saved.terms))
        return float(saved.value - error - self._lifetime_cost(candidate))

    def _is_needed(self, plan: Plan, candidate: Candidate) -> bool:
        """Whether it lowers a loss that is limited: clearly, or in every event that it changes."""
        rest = plan - {candidate}
        if self.scorer.excess(rest) <= self.scorer.excess(plan):
            return False
        if is_sized(candidate):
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
