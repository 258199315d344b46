"""One number by which a search compares plans, whatever its goal. Lower is better."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from engine.sampling.estimates import Estimate, scaled
from engine.sampling.runner import Runner
from engine.studies.planning.candidates.candidate import Plan, measures_of
from engine.studies.planning.goals import Goal
from engine.studies.planning.outcomes import Outcome, YearlyOutcome
from engine.studies.planning.settings import Settings

# Millions, for an excess as large as the whole loss. It is so high that the loss comes before money.
_PENALTY = 1e8
_NO_LOSS = 1e-6  # MW or MWh
_PER_CANDIDATE = 1e-6  # millions, so that of two equal plans the smaller wins


class Simulated(NamedTuple):
    """What the events lose with one plan built."""

    losses: dict[Goal, Estimate]
    cost: Estimate  # the present value of lost load and repairs, if the goal is the net benefit


class Scorer:
    """Simulates each plan once, on one set of events.

    A score is the plan's lifetime cost, plus a penalty on any loss above a target. The goal of net
    benefit adds the cost of lost load and repairs. A goal of least loss has a target of 0, unless
    one is set. So it buys all that helps, and with a target the cheapest plan that meets it.
    """

    def __init__(
        self, outcome: Outcome, settings: Settings, runner: Runner, to_upper_ends: bool = False
    ) -> None:
        """`to_upper_ends` asks the whole interval of a loss to meet its target."""
        self.outcome, self.settings, self.runner = outcome, settings, runner
        self.to_upper_ends = to_upper_ends
        self.targets: Mapping[Goal, float] = settings.targets  # a check may move them
        self._simulated = {Plan(): self._figures_of(outcome)}
        self._rounds = 0

    @property
    def limits(self) -> Mapping[Goal, float]:
        """Above these, each kind of loss is penalised."""
        if self.targets or self.settings.seeks_net_benefit:
            return self.targets
        return {self.settings.loss_goal: 0.0}

    def simulate(self, plans: Iterable[Plan]) -> None:
        """Several at once, so that the workers have enough to do."""
        if not (new := [plan for plan in dict.fromkeys(plans) if plan not in self._simulated]):
            return
        self._rounds += 1
        with self.runner.part(1 - 0.9 ** (self._rounds - 1), 1 - 0.9**self._rounds):
            options = list(map(measures_of, new))
            outcomes = self.outcome.with_each(
                options, self.runner, "Weighing projects", in_search=True
            )
        self._simulated.update(zip(new, map(self._figures_of, outcomes), strict=True))

    def _figures_of(self, outcome: Outcome) -> Simulated:
        settings, cost = self.settings, Estimate(0.0)
        if settings.seeks_net_benefit and isinstance(outcome, YearlyOutcome):
            cost = scaled(outcome.year.cost(), settings.discounting.annuity)
        goals: set[Goal] = {"expected", settings.loss_goal, *settings.targets}
        return Simulated({goal: outcome.loss(goal) for goal in goals}, cost)

    def simulated(self, plan: Plan) -> Simulated:
        self.simulate([plan])
        return self._simulated[plan]

    def above_limits(self, plan: Plan) -> dict[Goal, float]:
        """By how much each loss is above its limit. It is negative where there is room."""
        losses = self.simulated(plan).losses
        return {
            goal: (upper_end(losses[goal]) if self.to_upper_ends else losses[goal].value) - limit
            for goal, limit in self.limits.items()
        }

    def excess(self, plan: Plan) -> float:
        """The loss above the limits, as a share of that with nothing built. 0 if they are met."""
        unplanned = self._simulated[Plan()].losses
        return sum(
            above / max(unplanned[goal].value, _NO_LOSS)
            for goal, above in self.above_limits(plan).items()
            if above > _NO_LOSS
        )

    def money(self, plan: Plan) -> float:
        """The score without any penalty."""
        discounting = self.settings.discounting
        spent = math.fsum(one.lifetime_cost(discounting) + _PER_CANDIDATE for one in plan)
        return spent + self.simulated(plan).cost.value

    def score(self, plan: Plan) -> float:
        return self.money(plan) + _PENALTY * self.excess(plan)

    def gain(self, plan: Plan, changed: Plan) -> float:
        """How much better the changed plan is."""
        return self.score(plan) - self.score(changed)

    def saving(self, plan: Plan, changed: Plan) -> float:
        """The fall in the cost of lost load and repairs."""
        return self.simulated(plan).cost.value - self.simulated(changed).cost.value

    @property
    def whole_cost(self) -> float:
        """Of lost load and repairs, with nothing built."""
        return self._simulated[Plan()].cost.value

    @property
    def whole_score(self) -> float:
        """The most that a plan could gain, before its own cost, by avoiding all of the loss."""
        return self.whole_cost + _PENALTY * bool(self.limits)

    def has_simulated(self, plan: Plan) -> bool:
        return plan in self._simulated

    @property
    def candidates_simulated(self) -> Plan:
        return Plan().union(*self._simulated)

    def best_of(self, plans: Iterable[Plan]) -> Plan:
        """Of equals, the first."""
        self.simulate(plans := list(plans))
        return min(plans, key=self.score)


def upper_end(loss: Estimate) -> float:
    """That of its interval. With too few events to bound it, the estimate itself must do."""
    return loss.high if loss.high is not None and math.isfinite(loss.high) else loss.value
