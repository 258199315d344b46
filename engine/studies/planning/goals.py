"""What a plan can aim at. Each load's loss counts with the load's weight."""

from typing import Final, Literal

from engine.consequence.losses.any_table import LossTable
from engine.sampling.estimates import Estimate
from engine.solver.load_shed.compiled.model import WEIGHTED, WEIGHTED_CRITICAL

Goal = Literal["expected", "critical", "cvar"]
NET_BENEFIT: Final = "net-benefit"  # the goal that counts money, and not one kind of loss
CVAR_TAIL = 0.05
GOAL_WORDS: dict[Goal, str] = {
    "expected": "expected loss",
    "critical": "expected critical loss",
    "cvar": "loss in the worst 5 % of events",
}


def risk_of(outcome: LossTable, goal: Goal) -> Estimate:
    if goal == "cvar":
        return outcome.losses(WEIGHTED).conditional_value_at_risk(CVAR_TAIL)
    return outcome.losses(WEIGHTED_CRITICAL if goal == "critical" else WEIGHTED).mean()
