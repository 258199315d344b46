"""What a plan can aim at: the greatest net benefit, or the least of one kind of loss."""

from typing import Final, Literal

from engine.solver.load_shed.compiled.model import WEIGHTED, WEIGHTED_CRITICAL

Goal = Literal["net-benefit", "expected", "critical", "cvar"]
NET_BENEFIT: Final = "net-benefit"
CVAR_TAIL = 0.05
LOSS_WORDS: dict[Goal, str] = {
    "expected": "expected loss",
    "critical": "expected critical loss",
    "cvar": "loss in the worst 5 % of events",
}


def tally_of(goal: Goal) -> int:
    """The load whose loss a goal or a target counts. Each load counts with its weight."""
    return WEIGHTED_CRITICAL if goal == "critical" else WEIGHTED
