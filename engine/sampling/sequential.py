"""Sampling with a running estimate, which can stop once that is precise enough."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Floats
from engine.sampling.batching import batches
from engine.sampling.estimates import unseen_share
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner

Answer = TypeVar("Answer")
_FEWEST_LOSSES = 50  # with fewer, the interval is too rough to stop on


@dataclass(frozen=True)
class Sampling:
    """How many events are drawn."""

    samples: int  # at most
    batch: int
    precision: float | None = None  # half the 95 % interval, in per cent of the estimate
    fewest: int = 0  # before `precision` may stop it
    ranked: int = 0  # assets are ranked on this many; with none, only the losses are worked out


def sample(
    runner: Runner,
    task: Callable[[range], Answer],
    sampling: Sampling,
    terms: Callable[[Answer], Floats],
    unit: str,
    offset: float = 0.0,
) -> Iterator[Answer]:
    """Batches in order. The estimate that is watched is `offset` plus the mean of their `terms`.

    The stop is judged batch by batch in that order, so it is the same on any number of workers.
    """
    work = batches(sampling.samples, sampling.batch)
    watched, losses = Moments.of(np.zeros(0)), 0
    runner.report(0.0, "Sampling")
    for batch, answer in zip(work, runner.answers(task, work), strict=False):
        yield answer
        values = terms(answer)
        if not len(values) or not (sampling.precision or runner.is_watched):
            continue
        watched += Moments.of(values)
        losses += int(np.count_nonzero(values))
        value, margin = offset + float(watched.mean), float(np.mean(watched.margins()))
        done = batch.stop / sampling.samples
        if sampling.precision and losses >= _FEWEST_LOSSES and value > 0:
            unseen = abs(float(watched.mean)) * unseen_share(watched.count)
            precise = (sampling.precision / 100 * value / max(margin, unseen, 1e-100)) ** 2
            done = max(done, min(precise, batch.stop / max(sampling.fewest, 1)))
        runner.report(min(done, 1.0), _so_far(value, margin, unit))
        if done >= 1:
            return


def _so_far(value: float, margin: float, unit: str) -> str:
    if not np.isfinite(margin):
        return "Sampling"
    digits = 1 - int(np.floor(np.log10(margin))) if margin >= 0.01 else 3
    value, margin, places = round(value, digits), round(margin, digits), max(digits, 0)
    return f"{value:,.{places}f} ± {margin:,.{places}f} {unit} so far"
