"""Sampling with a running estimate, which can stop once that is precise enough."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.arrays import Floats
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
    ranked: int = 0  # on how many of them a study ranks the assets
    is_usual_precision: bool = False  # nobody asked for it. It then holds for the last mean alone


def until_precise(
    runner: Runner,
    work: Sequence[range],
    answers: Iterator[Answer],
    sampling: Sampling,
    watched: Callable[[Answer], Floats],
    unit: str,
    offset: float = 0.0,
) -> Iterator[tuple[range, Answer]]:
    """Each batch of draws with its answer, until every watched mean is as precise as is asked.

    `watched` gives an answer's terms of those means, in the shape (events, means). The first mean
    has `offset` added to it, and is reported in `unit`. The stop is judged batch by batch in their
    order, so it is the same on any number of workers.
    """
    moments, losses = Moments.of(np.zeros(0)), 0
    runner.report(0.0, "Sampling")
    for batch, answer in zip(work, answers, strict=False):
        yield batch, answer
        if not (sampling.precision or runner.is_watched) or not len(terms := watched(answer)):
            continue
        moments += Moments.of(terms)
        losses += int(np.count_nonzero(terms[:, 0]))
        values, margins = moments.mean.copy(), np.mean(moments.margins(), axis=0)
        values[0] += offset
        done = batch.stop / sampling.samples
        if sampling.precision and losses >= _FEWEST_LOSSES and values[0] > 0:
            errors = np.maximum(margins, np.abs(moments.mean) * unseen_share(moments.count))
            each = sampling.precision / 100 * values / errors.clip(min=1e-100)
            precise = (each[-1] if sampling.is_usual_precision else each.min()) ** 2
            done = max(done, min(precise, batch.stop / max(sampling.fewest, 1)))
        if sampling.precision and not losses and 0 < sampling.fewest <= batch.stop and not offset:
            done = 1  # a loss of nothing has no precision to reach
        runner.report(min(done, 1.0), _so_far(float(values[0]), float(margins[0]), unit))
        if done >= 1:
            return


def _so_far(value: float, margin: float, unit: str) -> str:
    if not margin <= value:  # which would say nothing yet
        return "Sampling"
    digits = 1 - int(np.floor(np.log10(margin))) if margin >= 0.01 else 3
    value, margin, places = round(value, digits), round(margin, digits), max(digits, 0)
    return f"{value:,.{places}f} ± {margin:,.{places}f} {unit} per event so far"
