"""Extreme outages: the load curtailed, on average, by random outages close to generators."""

from dataclasses import dataclass, replace
from operator import add
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, counted
from engine.flow.shed import ANY_SHED_MW, Flow, ShedSolver, solver_notes
from engine.grid.corridors import Corridors, corridors_of
from engine.grid.network import Network
from engine.hazards import extreme
from engine.results import Result, amount, descending, percent
from engine.sampling import estimates
from engine.sampling.draws import uniforms
from engine.sampling.estimates import Moments
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan, sample
from engine.scenario import Scenario
from engine.settings import SampledSettings, ac_samples_setting, flow_setting, setting
from engine.sizing import batch_size, is_quick, is_small
from engine.studies.ranking import gains_if_safe

MEASURES = ("der", "pv", "storage", "parallel")
_WORST_LISTED = 100


class Settings(SampledSettings):
    samples: int | None = setting(
        None, "Events drawn", "Only those that reach the threshold are kept.", ge=1, le=10_000_000
    )
    flow: Flow = flow_setting()
    ac_samples: int | None = ac_samples_setting()
    min_corridors: int = setting(
        1, "Fewest corridors out", "Each event takes out at least this many.", place="more", ge=1
    )
    max_corridors: int | None = setting(
        None,
        "Most corridors out",
        "Each event takes out at most this many.",
        place="more",
        ge=1,
        le=2000,
    )
    threshold: int | None = setting(
        None,
        "Proximity threshold",
        "An event is extreme if at least this many of its corridors touch a generator bus.",
        place="more",
        ge=0,
    )


@dataclass(frozen=True)
class Events:
    """The study's random events. They do not depend on the scenario's measures."""

    corridors: Corridors
    near: Bools
    samples: int
    fewest: int
    most: int
    threshold: int
    seed: int

    @classmethod
    def of(cls, scenario: Scenario, settings: Settings) -> "Events":
        corridors = corridors_of(scenario.network)
        if not len(corridors):
            raise InputError(
                "the network has no lines in service, and transformers do not fail here"
            )
        near = extreme.near_generators(scenario.network, corridors)
        fewest = settings.min_corridors
        most = settings.max_corridors or max(extreme.usual_most(len(corridors)), fewest)
        if most > len(corridors):
            raise InputError(
                f"an event cannot take out {most} corridors: there are {len(corridors)}"
            )
        if fewest > most:
            raise InputError(f"min_corridors ({fewest}) is more than max_corridors ({most})")
        threshold = settings.threshold
        if threshold is None:
            threshold = extreme.usual_threshold(near, fewest, most)
        samples = settings.samples or (
            10_000 if is_quick(scenario.network, settings.flow) else 1000
        )
        return cls(
            corridors.within(scenario.grid), near, samples, fewest, most, threshold, settings.seed
        )

    def draw(self, samples: Ints) -> Bools:
        """(samples, corridors): what fails."""
        size_draw = uniforms(self.seed, "outage size", samples)[:, 0]
        corridor_draws = uniforms(self.seed, "corridors", samples, len(self.corridors))
        return extreme.draw_outages(size_draw, corridor_draws, self.fewest, self.most)

    def kept(self, grid: Network, batch: range) -> tuple[Ints, Bools]:
        """The samples of a batch that reach the threshold, and their states."""
        samples = np.arange(batch.start, batch.stop)
        failed = self.draw(samples)
        keep = (failed & self.near).sum(axis=1) >= self.threshold
        states = grid.intact(int(keep.sum()))
        states[:, grid.slots.branches] = self.corridors.branches_of(failed[keep])
        return samples[keep], states


class _Batch(NamedTuple):
    events: Floats  # rows: sample, shed, critical shed, islands, solver status
    bus_shed: Moments
    bus_hits: Floats
    gains: Moments


@dataclass(frozen=True)
class _Task:
    events: Events
    solver: ShedSolver
    ranked_samples: int

    def __call__(self, batch: range) -> _Batch:
        samples, states = self.events.kept(self.solver.grid, batch)
        shed = self.solver.solve(states, buses=True)
        ranked = samples < self.ranked_samples
        gains = gains_if_safe(
            self.solver, self.events.corridors, states[ranked], samples[ranked], self.events.seed
        )
        return _Batch(
            np.array([samples, shed.total_mw, shed.critical_mw, shed.islands, shed.status]),
            Moments.of(shed.bus_mw),
            (shed.bus_mw > ANY_SHED_MW).sum(axis=0),
            Moments.of(gains),
        )


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    grid, events = scenario.grid, Events.of(scenario, settings)
    ranked_samples = (
        200 if settings.flow == "ac" else max(500, events.samples // 5, 20_000 * is_small(grid))
    )
    task = _Task(events, ShedSolver(grid, settings.flow, scenario.state), ranked_samples)
    parts, sums = [], None
    plan = Plan(events.samples, batch_size(grid, settings.flow), settings.precision)
    for part in sample(runner, task, plan, lambda batch: batch.events[1], "MW"):
        parts.append(part.events)
        sums = part[1:] if sums is None else tuple(map(add, sums, part[1:]))
    samples, shed_mw, critical_mw, islands, status = np.hstack(parts)
    events = replace(events, samples=min(len(parts) * plan.batch, plan.samples))
    if sums is None or not len(samples):
        raise InputError(_nothing_kept(events))
    bus_shed, bus_hits, gains = sums

    kept = np.zeros(events.samples, dtype=bool)
    kept[samples.astype(int)] = True
    metrics = {
        "elc_mw": estimates.mean(shed_mw, most=grid.load_mw),
        "eclc_mw": estimates.mean(critical_mw, most=grid.load_mw),
        "hilp_share": estimates.share(kept),
        "shedding_share": estimates.share(shed_mw > ANY_SHED_MW),
        **estimates.tail_risk(shed_mw, "mw", grid.load_mw),
    }
    ranking = pd.DataFrame({
        "branch": events.corridors.names, **gains.columns("index_mw"), "near_generator": events.near
    })  # fmt: skip
    buses = pd.DataFrame({
        "bus": grid.buses.id,
        "name": grid.buses.name,
        **bus_shed.columns("expected_shed_mw", least=0),
        "shedding_share": bus_hits / len(samples),
        "load_mw": grid.demand_mw,
        "critical": grid.buses.critical,
    })[grid.demand_mw > 0]  # fmt: skip
    worst = np.argsort(-shed_mw, kind="stable")[:_WORST_LISTED]
    failed = events.draw(samples[worst].astype(int))
    worst_events = pd.DataFrame({
        "event": samples[worst].astype(int) + 1,
        "shed_mw": shed_mw[worst],
        "critical_shed_mw": critical_mw[worst],
        "islands": islands[worst].astype(int),
        "proximity_index": (failed & events.near).sum(axis=1),
        "out": [", ".join(np.array(events.corridors.names)[row]) for row in failed],
    })  # fmt: skip

    notes = solver_notes(status, per_bus=True)
    if gains.count < len(samples):
        notes.append(f"Corridors are ranked on the first {gains.count:,} extreme events.")
    elc_mw = metrics["elc_mw"].value
    return Result(
        summary=(
            f"Of {counted(events.samples, 'random outage')}, {len(samples):,} reach the proximity "
            f"threshold of {events.threshold}. On average these shed {amount(elc_mw, 'MW')}, "
            f"{percent(elc_mw / max(grid.load_mw, 1e-9))} of the load."
        ),
        metrics=metrics,
        tables={
            "ranking": descending(ranking, "index_mw"),
            "buses": descending(buses, "expected_shed_mw"),
            "events": worst_events,
            "histogram": estimates.histogram(shed_mw, "mw"),
            "exceedance": estimates.exceedance(shed_mw, "shed_mw"),
            "proximity": _proximity(events),
        },
        notes=notes,
        settings={
            "samples": events.samples,
            "max_corridors": events.most,
            "threshold": events.threshold,
        },
    )


def _proximity(events: Events) -> pd.DataFrame:
    at_least = extreme.index_distribution(events.near, events.fewest, events.most)
    index = np.flatnonzero(at_least > 1e-4)
    exactly = at_least - np.r_[at_least[1:], 0]
    return pd.DataFrame(
        {"proximity_index": index, "share": exactly[index], "kept": index >= events.threshold}
    )


def _nothing_kept(events: Events) -> str:
    usual = extreme.usual_threshold(events.near, events.fewest, events.most)
    remedy = (
        f"Lower the threshold to {usual}, raise max_corridors, or draw"
        if usual < events.threshold
        else "Draw"
    )
    return (
        f"none of the {events.samples:,} events reaches the proximity threshold of "
        f"{events.threshold}. {remedy} more samples"
    )
