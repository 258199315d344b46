"""The expected shed of several scenarios that differ by a circuit or a stronger line, in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.consequence.events import EventSet
from engine.consequence.standing import net_of
from engine.sampling.batching import batches
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Losses
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver

_NEGLIGIBLE = 1e-12
_EVENTS_AT_ONCE = 10


@dataclass(frozen=True, eq=False)
class _Task:
    whole: Scenario
    variants: Sequence[EventSet[Any]]
    circuits: Sequence[int | None]

    @cached_property
    def solver(self) -> ShedSolver:
        return ShedSolver(self.whole.grid, self.variants[0].settings.flow, self.whole.state)

    def widened(self, at: int, out: Bools) -> Bools:
        """A variant's states on the whole grid, where the other variants' circuits are out."""
        own, circuit = len(self.variants[0].scenario.grid.branches), self.circuits[at]
        added = np.ones((len(out), len(self.whole.grid.branches) - own), dtype=bool)
        if circuit is not None:
            added[:, circuit] = out[:, own]
        return np.hstack([out[:, :own], added, out[:, own + (circuit is not None) :]])

    def losses_mw(self, at: int, shed_mw: Floats) -> Floats:
        intact = self.widened(at, self.variants[at].scenario.grid.intact(1))
        return net_of(shed_mw, self.solver.solve(intact).total_mw)

    def __call__(self, batch: range) -> tuple[Floats, Floats]:
        """(events, variants): weights, and the shed. Each event's variants follow each other."""
        samples = [one.states(np.arange(batch.start, batch.stop)) for one in self.variants]
        out = np.stack([self.widened(at, one.states.out) for at, one in enumerate(samples)], axis=1)
        shed_mw = self.solver.on_a_trail().solve(out.reshape(-1, out.shape[2])).total_mw
        return np.column_stack([one.weights for one in samples]), shed_mw.reshape(out.shape[:2])


def paired_means(
    whole: Scenario,
    variants: Sequence[EventSet[Any]],
    circuits: Sequence[int | None],
    samples: int,
    runner: Runner,
) -> list[Estimate]:
    """The same as `peak_losses` gives for each, for events without conditions.

    The first variant adds nothing to the grid. `whole` has every added circuit, and `circuits` says
    which of those, if any, each variant has.
    """
    for variant in variants:
        variant.prepare(runner)
    task = _Task(whole, variants, circuits)
    answers = runner.map(task, batches(samples, _EVENTS_AT_ONCE), "Trying options")
    weights, shed_mw = map(np.vstack, zip(*answers, strict=True))
    found = []
    for at, variant in enumerate(variants):
        states, chances = variant.listed()
        likely = chances >= _NEGLIGIBLE / max(len(chances), 1)
        listed_mw = task.solver.solve(task.widened(at, states.out[likely])).total_mw
        sampled_mw, exact_mw = (task.losses_mw(at, own) for own in (shed_mw[:, at], listed_mw))
        found.append(Losses(sampled_mw, weights[:, at], exact_mw, chances[likely]).mean())
    return found
