"""For answers that take whichever loss a hazard has: through time, or else at its peak."""

from typing import Any

from engine.consequence.events import EventSet
from engine.consequence.losses.event_loss import PLAIN, Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling

LossTable = EventLossTable | PeakLossTable


def loss_table(
    events: EventSet[Any], sampling: Sampling, runner: Runner, detail: Detail = PLAIN
) -> LossTable:
    kind = EventLossTable if events.restoration_settings else PeakLossTable
    return kind.of(events, sampling, runner, detail)
