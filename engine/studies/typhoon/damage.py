"""The expected shed from one typhoon or from many, without bias and with an interval.

States with few failures are enumerated, which also gives the paper's SE and IISE values. All
other states are sampled, so the two parts together leave nothing out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.flow.shed import ShedSolver
from engine.hazards.fragility import Lines
from engine.hazards.storms import Storm
from engine.sampling.batching import batches
from engine.sampling.draws import paired_uniforms, weighted_picks
from engine.sampling.estimates import Moments
from engine.sampling.failures import Enumeration, chance_of_at_least, draw_at_least
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan, sample
from engine.sampling.weighted import Losses
from engine.scenario import Scenario
from engine.sizing import batch_size, is_quick
from engine.studies.ranking import gains_if_safe
from engine.studies.typhoon.exposure import Exposure, total_hazards
from engine.studies.typhoon.settings import ExposureSettings

_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class _HazardTask:
    storm: Callable[[int], Storm]
    lines: Lines
    settings: ExposureSettings

    def __call__(self, batch: range) -> Floats:
        return total_hazards(self.lines, [self.storm(k) for k in batch], self.settings)


@dataclass(eq=False)
class Ensemble:
    """Storms with their probabilities. It remembers the hazard of each line that it has met."""

    storm: Callable[[int], Storm]  # by its number; must be picklable
    probability: Floats
    _known: dict[bytes, Floats] = field(default_factory=dict)

    def meet(self, exposures: Sequence[Exposure], runner: Runner) -> None:
        """Work out the hazards of all these lines in one pass over the storms."""
        rows = {
            row.tobytes(): row for exposure in exposures for row in np.column_stack(exposure.lines)
        }
        new = np.array([row for key, row in rows.items() if key not in self._known])
        if len(new):
            start, end = (np.ascontiguousarray(part) for part in (new[:, :3], new[:, 3:6]))
            task = _HazardTask(
                self.storm, Lines(start, end, *new[:, 6:].T.copy()), exposures[0].settings
            )
            work = batches(len(self.probability), max(8, min(250, 30_000 // len(new))))
            hazard = np.vstack(list(runner.map(task, work, "Following the wind")))
            self._known |= {
                row.tobytes(): column for row, column in zip(new, hazard.T, strict=True)
            }

    def hazard(self, exposure: Exposure) -> Floats:
        """(storms, units), for lines that it has met."""
        return np.column_stack(
            [self._known[row.tobytes()] for row in np.column_stack(exposure.lines)]
        )


class _Batch(NamedTuple):
    rows: Floats  # storm, weight, shed, critical shed, islands, solver status
    gains: Moments


@dataclass(frozen=True, eq=False)
class Events:
    """The sampled part: storms chosen by `proposal`, and in each a state that is not enumerated."""

    exposure: Exposure
    hazard: Floats
    probability: Floats
    proposal: Floats
    listed: Enumeration
    ranked: int = 0  # corridors are ranked on this many samples

    @cached_property
    def solver(self) -> ShedSolver:
        scenario = self.exposure.scenario
        return ShedSolver(scenario.grid, self.exposure.settings.flow, scenario.state)

    @property
    def chunks(self) -> list[slice]:
        """Of the storms, small enough for a table of storms by sets."""
        return [slice(part.start, part.stop) for part in batches(len(self.probability), 500)]

    @property
    def listed_chances(self) -> Floats:
        return np.asarray(
            sum(
                self.probability[part] @ self.listed.probabilities(self.hazard[part])
                for part in self.chunks
            )
        )

    def states(self, failed: Bools) -> Bools:
        states = self.solver.grid.intact(len(failed))
        states[:, self.solver.grid.slots.branches] = self.exposure.units.branches_of(failed)
        return states

    def draw(self, samples: Ints) -> tuple[Ints, Bools, Floats]:
        """Each sample's storm, state and weight."""
        seed = self.exposure.settings.seed
        storm = weighted_picks(seed, "storm", samples, self.proposal)
        draws = paired_uniforms(seed, "typhoon", samples[:, None], self.exposure.first_branch)
        failed, weight = draw_at_least(
            self.hazard[storm], self.listed.sizes, self.listed.order + 1, draws
        )
        return storm, self.states(failed), weight * self.probability[storm] / self.proposal[storm]

    def __call__(self, batch: range) -> _Batch:
        samples = np.arange(batch.start, batch.stop)
        storm, states, weight = self.draw(samples)
        shed = self.solver.solve(states)
        ranked = samples < self.ranked
        gains = gains_if_safe(
            self.solver,
            self.exposure.corridors,
            states[ranked],
            samples[ranked],
            self.exposure.settings.seed,
        )
        rows = np.array([storm, weight, shed.total_mw, shed.critical_mw, shed.islands, shed.status])
        return _Batch(rows, Moments.of(gains * weight[ranked, None]))


@dataclass(frozen=True, eq=False)
class Damage:
    events: Events
    shed: Losses
    critical: Losses
    storm: Ints  # per sample
    islands: Floats
    status: Ints
    by_storm_mw: Floats  # each storm's part of the expected shed
    enumerated_mw: float  # plain state enumeration (SE)
    incremented_mw: float  # impact-increment state enumeration (IISE)
    gains: Moments  # per corridor, the fall in expected shed if it cannot fail


def events_of(exposure: Exposure, ensemble: Ensemble, runner: Runner) -> Events:
    """Storms are chosen by their harm to the grid without measures, so measures meet the same ones."""
    scenario, settings, probability = exposure.scenario, exposure.settings, ensemble.probability
    bare = Exposure.of(scenario.without_measures(), settings)
    ensemble.meet([exposure, bare], runner)
    hazard = ensemble.hazard(exposure)
    bare_hazard = ensemble.hazard(bare)
    budget = (
        (70_000 if len(probability) == 1 else 3000)
        if is_quick(scenario.grid, settings.flow)
        else 1000
    )
    listed = Enumeration.within(budget, probability @ -np.expm1(-hazard), settings.order)
    beyond = chance_of_at_least(
        bare_hazard, np.ones(bare_hazard.shape[1], dtype=np.int64), settings.order + 1
    )
    harm = probability * (beyond * (1 - np.expm1(-bare_hazard).sum(axis=1)) + 1e-300)
    return Events(
        exposure, hazard, probability, 0.97 * harm / harm.sum() + 0.03 * probability, listed
    )


def assess(events: Events, plan: Plan, runner: Runner, ranked: int = 0) -> Damage:
    listed, solver, probability = events.listed, events.solver, events.probability
    chunks, chances = events.chunks, events.listed_chances
    states = events.states(listed.failed())
    if not ranked:  # only the mean is wanted, to which unlikely states add nothing
        states[chances < _NEGLIGIBLE / len(chances)] = False
    exact = solver.solve(states)
    by_storm_mw = probability * np.concatenate(
        [listed.probabilities(events.hazard[part]) @ exact.total_mw for part in chunks]
    )
    exact_mw = float(by_storm_mw.sum())
    incremented_mw = np.nan
    exact_gains = np.zeros(len(events.exposure.corridors))
    if ranked:
        together = sum(
            probability[part] @ listed.products(-np.expm1(-events.hazard[part])) for part in chunks
        )
        incremented_mw = float(together @ listed.increments(exact.total_mw))
        exact_gains = chances @ gains_if_safe(solver, events.exposure.corridors, states, None, 0)

    def terms(batch: _Batch) -> Floats:
        return exact_mw + batch.rows[1] * batch.rows[2]

    parts, gains = [], Moments.of(np.zeros((0, len(exact_gains))))
    for batch in sample(runner, replace(events, ranked=ranked), plan, terms, "MW"):
        parts.append(batch.rows)
        gains += batch.gains
    storm, weight, shed_mw, critical_mw, islands, status = np.hstack(parts)
    storm = storm.astype(int)
    return Damage(
        events=events,
        shed=Losses(shed_mw, weight, exact.total_mw, chances),
        critical=Losses(critical_mw, weight, exact.critical_mw, chances),
        storm=storm,
        islands=islands,
        status=np.r_[exact.status, status],
        by_storm_mw=by_storm_mw
        + np.bincount(storm, weight * shed_mw, len(probability)) / len(storm),
        enumerated_mw=exact_mw,
        incremented_mw=incremented_mw,
        gains=gains.shifted(exact_gains),
    )


def sampling_plan(scenario: Scenario, settings: ExposureSettings) -> Plan:
    """Unless told otherwise: to ±2 % where states are quick to solve, and to ±5 % elsewhere."""
    small = is_quick(scenario.grid, settings.flow)
    batch = batch_size(scenario.grid, settings.flow)
    if settings.samples:
        return Plan(settings.samples, batch, settings.precision)
    return Plan(
        100_000 if small else 3000,
        batch,
        settings.precision or (2 if small else 5),
        4000 if small else 200,
    )
