"""The search for a plan: DERs by optimisation, the other measures by trying them."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.results import percent
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario
from engine.studies.planning.candidates import Candidate, candidates_of
from engine.studies.planning.settings import Settings
from engine.studies.planning.siting import Siting
from engine.studies.planning.trial import Outcomes, Trial

_MOST_LISTED, _MOST_PICKS, _TRANCHES = 130, 25, 6


class Plan(NamedTuple):
    picks: tuple[Candidate, ...] = ()
    ders: tuple[Candidate, ...] = ()

    @property
    def cost(self) -> float:
        return round(float(sum(candidate.cost for candidate in self.parts)), 9)

    @property
    def parts(self) -> tuple[Candidate, ...]:
        return self.picks + self.ders

    def on(self, scenario: Scenario) -> Scenario:
        return scenario.changed(
            measures=[*scenario.measures, *(candidate.measure for candidate in self.parts)]
        )


def risk_of(outcomes: Outcomes, name: str) -> Estimate:
    if name == "cvar":
        return outcomes.total.tail_risk("")["cvar95_"]
    return (outcomes.critical if name == "critical" else outcomes.total).mean()


class PlanSearch:
    def __init__(self, scenario: Scenario, settings: Settings, trial: Trial, budget: float) -> None:
        self.scenario, self.settings, self.trial, self.budget = scenario, settings, trial, budget
        self.sites, self.candidates = candidates_of(scenario, settings, trial)
        self.der = settings.option("der")
        self.targets = settings.targets
        self.method = ""
        self.path = [Plan()]  # the plans passed on the way, each dearer than the last
        self._risks: dict[frozenset[tuple[Candidate, int]], dict[str, float]] = {}
        self._sitings: dict[tuple[Candidate, ...], Siting] = {}

    def score(self, plan: Plan) -> float:
        """The risk; or with targets how far it is above them, which is 0 once they are met."""
        key = frozenset((part, plan.parts.count(part)) for part in plan.parts)
        if key not in self._risks:
            outcomes = self.trial.outcomes(plan.on(self.scenario))
            self._risks[key] = {
                name: risk_of(outcomes, name).value for name in {self.settings.goal, *self.targets}
            }
        risks = self._risks[key]
        return (
            sum(max(risks[name] - limit, 0) for name, limit in self.targets.items())
            if self.targets
            else risks[self.settings.goal]
        )

    def _rank(self, plan: Plan) -> tuple[float, float]:
        return float(f"{self.score(plan):.9g}"), plan.cost

    def _siting(self, picks: tuple[Candidate, ...]) -> Siting:
        if picks not in self._sitings:
            scenario, trial = Plan(picks).on(self.scenario), self.trial
            self._sitings[picks] = Siting(
                scenario,
                trial.shortfalls(scenario),
                trial.flow,
                self.sites,
                self.der.size,
                trial.runner,
            )
        return self._sitings[picks]

    def room_mw(self, picks: tuple[Candidate, ...]) -> float:
        most_mw = self.settings.der_budget_mw
        affordable_mw = max(self.budget - Plan(picks).cost, 0) / self.der.unit_cost
        return min(
            affordable_mw, self.scenario.grid.load_mw, np.inf if most_mw is None else most_mw
        )

    def with_ders(self, picks: tuple[Candidate, ...], sizes_mw: Floats) -> Plan:
        """Sizes are rounded down, to about a thousandth of their sum, so that the budget holds."""
        step = 10.0 ** np.floor(np.log10(max(sizes_mw.sum(), 1e-3)) - 2.5)
        rounded = np.floor(np.where(sizes_mw > 0.01 * sizes_mw.sum(), sizes_mw, 0) / step + 1e-6)
        rounded[rounded.argmax()] += np.floor(
            min(sizes_mw.sum() / step - rounded.sum(), self.der.size / step - rounded.max()) + 1e-6
        )
        sites = zip(self.scenario.grid.buses.id[self.sites], rounded * step, strict=True)
        return Plan(
            picks,
            tuple(
                Candidate(f"der:{bus}:{mw:.6g}", mw * self.der.unit_cost)
                for bus, mw in sorted(sites, key=lambda s: -s[1])
                if mw > 0
            ),
        )

    def _aim(self) -> str:
        return next(iter(self.targets), self.settings.goal)

    def _completed(self, picks: tuple[Candidate, ...]) -> tuple[Plan, float]:
        """These picks with the best DERs beside them, and the gap to the bound on those."""
        if not len(self.sites):
            return Plan(picks), 0.0
        siting = self._siting(picks)
        if (
            self.targets
            and (sizes_mw := siting.meeting(self.targets, self.room_mw(picks))) is not None
        ):
            return self.with_ders(picks, sizes_mw), 0.0
        sizes_mw, gap = siting.within(self._aim(), self.room_mw(picks))
        return self.with_ders(picks, sizes_mw), gap

    def _affordable(
        self, chosen: tuple[Candidate, ...], rest: Sequence[Candidate]
    ) -> Iterator[Plan]:
        yield Plan(chosen)
        for position, candidate in enumerate(rest):
            if Plan((*chosen, candidate)).cost <= self.budget and len(chosen) < _MOST_PICKS:
                yield from self._affordable(
                    (*chosen, candidate), rest[position + (not candidate.repeatable) :]
                )

    def best(self) -> Plan:
        if not self.candidates:
            plan, gap = self._completed(())
            self.method = (
                "The DERs are optimal on the sampled events, at the sites "
                f"tried{f', to within {percent(gap)}' * bool(gap)}."
            )
            if len(self.sites):
                total_mw = plan.cost / self.der.unit_cost
                self.path += [
                    self.with_ders(
                        (), self._siting(()).within(self._aim(), share * total_mw, 0.02)[0]
                    )
                    for share in (0.25, 0.5, 0.75)
                ]
            return plan
        every = (
            []
            if len(self.sites)
            else list(islice(self._affordable((), self.candidates), _MOST_LISTED + 1))
        )
        if 0 < len(every) <= _MOST_LISTED:
            self.method = (
                f"All {len(every)} affordable combinations were tried, so this is the best on the "
                "sampled events."
            )
            for plan in sorted(every, key=lambda plan: plan.cost):
                self.path += [plan] * (self.score(plan) < self.score(self.path[-1]))
            return min(every, key=self._rank)
        self.method = (
            "The measures were picked by gain per cost, each judged again after every pick. That "
            "is a heuristic."
        )
        picks = self._greedy()
        if len(self.sites):
            self.method += " The DERs are then optimal beside them."
            plans = [self._completed(chosen)[0] for chosen in dict.fromkeys([picks, ()])]
            return min(
                plans,
                key=lambda plan: (
                    (0, plan.cost)
                    if self.targets and self._nearly_meets(plan)
                    else self._rank(plan)
                ),
            )
        return self._swapped(Plan(picks))

    def _nearly_meets(self, plan: Plan) -> bool:
        return self.score(plan) <= 0.02 * sum(self.targets.values()) + 1e-6

    def _greedy(self) -> tuple[Candidate, ...]:
        """One more tranche of DERs, placed as if they were alone, competes with each other measure."""
        plan = Plan()
        der_mw = 0.0
        tranche_mw = min(self.room_mw(()), 0.25 * self.scenario.grid.load_mw) / _TRANCHES
        tranches: dict[float, Floats] = {}
        for turn in range(_MOST_PICKS):
            options = [
                plan._replace(picks=(*plan.picks, c))
                for c in self.candidates
                if c.repeatable or c not in plan.picks
            ]
            more_mw = min(der_mw + tranche_mw, self.room_mw(plan.picks)) if len(self.sites) else 0
            if more_mw > 1.02 * der_mw:
                if more_mw not in tranches:
                    tranches[more_mw] = self._siting(()).within(self._aim(), more_mw, 0.05)[0]
                options.append(self.with_ders(plan.picks, tranches[more_mw]))
            options = [option for option in options if plan.cost < option.cost <= self.budget]
            self.trial.runner.announce(1 - 0.85**turn, f"Choosing measure {turn + 1}")
            rates = [
                (self.score(plan) - self.score(option)) / (option.cost - plan.cost)
                for option in options
            ]
            if not rates or max(rates) * self.budget_scale <= 1e-4 * self.score(Plan()):
                break
            chosen = options[int(np.argmax(rates))]
            plan, der_mw = chosen, more_mw if chosen.picks == plan.picks else der_mw
            self.path.append(plan)
        return plan.picks

    @property
    def budget_scale(self) -> float:
        return min(
            self.budget,
            sum(candidate.cost for candidate in self.candidates)
            + self.der.unit_cost * self.room_mw(()),
        )

    def _swapped(self, plan: Plan) -> Plan:
        """Drop a measure, swap it for another, or add one, while that helps."""
        for _ in range(_MOST_PICKS):
            kept = [
                plan.picks,
                *(plan.picks[:k] + plan.picks[k + 1 :] for k in range(len(plan.picks))),
            ]
            near = [
                Plan(picks + more)
                for picks in kept
                for more in [(), *((c,) for c in self.candidates if c not in picks)]
            ]
            better = min((other for other in near if other.cost <= self.budget), key=self._rank)
            if self._rank(better) >= self._rank(plan):
                break
            plan = better
        return plan
