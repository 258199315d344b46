"""Events at their worst moment: the load lost, in MW."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.by_bus import loss_by_bus, shed_by_bus
from engine.consequence.events import EventSet
from engine.consequence.ranking import gains_if_safe
from engine.consequence.standing import net_of
from engine.grid.names import describe
from engine.results import descending
from engine.sampling.batching import batches, pieces
from engine.sampling.losses import Losses
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling, sample
from engine.sizing import batch_size, is_small, is_very_large
from engine.solver.load_shed.compiled.model import CRITICAL, TOTAL
from engine.solver.load_shed.shed import ANY_SHED_MW, Shed, ShedSolver
from engine.solver.load_shed.starts import Start, ends_of, solve_from, started
from engine.solver.load_shed.states import States

_NEGLIGIBLE = 1e-12
_EVENTS_LISTED, _MOST_STARTS = 100, 1000
Starts = Mapping[int, Start | None]  # by the event's number


class _Rows(NamedTuple):
    """One row per event."""

    ids: Ints
    weights: Floats
    loss_mw: Floats  # (events, tallies)
    islands: Ints
    status: Ints


class _Sums(NamedTuple):
    """Of weighted values."""

    gains: Moments  # per asset, the fall in loss if it cannot fail
    bus_loss: Moments
    bus_hits: Floats
    located_mw: Floats  # per bus, if asked for


@dataclass(frozen=True, eq=False)
class _Task:
    events: EventSet[Any]
    ranked: int
    bus_table: bool
    located: bool
    starts: Starts

    @cached_property
    def solver(self) -> ShedSolver:
        scenario = self.events.scenario
        return ShedSolver(scenario.grid, self.events.settings.flow, scenario.state)

    @cached_property
    def standing(self) -> Shed:
        return self.solve(States.of(self.solver.grid.intact(1)))

    def solve(self, states: States, prices: bool = False, solver: ShedSolver | None = None) -> Shed:
        solver = solver or self.solver
        if self.bus_table and not is_very_large(solver.grid):
            return solver.solve(states, buses=True, prices=prices)
        if self.bus_table or self.located:
            return shed_by_bus(solver, states, prices)
        return solver.solve(states, prices=prices)

    def located_mw(self, shed: Shed, loss_mw: Floats, weights: Floats) -> Floats:
        """Per bus, the weighted sum of its part in these states' losses."""
        if not self.located:
            return np.zeros(0)
        grid, usual_mw = self.solver.grid, self.standing.bus_mw
        return weights @ loss_by_bus(grid, loss_mw[:, TOTAL], shed.bus_mw, usual_mw)

    def __call__(self, batch: range) -> tuple[_Rows, _Sums]:
        ids, states, weights = self.events.states(np.arange(batch.start, batch.stop))
        ranked = ids < self.ranked
        # With prices, and with where the states end, the ranking need not solve them again.
        priced, solver = bool(ranked.any()) and not is_small(self.solver.grid), self.solver
        if priced or self.starts:
            solver = started(solver, states, list(map(self.starts.get, ids.tolist())))
        shed = self.solve(states, priced, solver)
        standing = self.standing
        loss_mw = net_of(shed.mw, standing.mw)
        bus_mw = np.zeros((len(ids), 0))
        if self.bus_table:  # shed that only moves from one bus to another is no loss
            bus_mw = net_of(shed.bus_mw, standing.bus_mw) * (loss_mw[:, TOTAL, None] > 0)
        gains = np.zeros((0, len(self.events.assets)))
        if ranked.any():
            gains = weights[ranked, None] * gains_if_safe(
                self.solver,
                self.events.assets,
                states.take(ranked),
                standing.total_mw,
                ids[ranked],
                self.events.settings.seed,
                shed.take(ranked) if priced else None,
                list(compress(ends_of(solver, len(ids)), ranked)) if priced else (),
            )
        return _Rows(ids, weights, loss_mw, shed.islands, shed.status), _Sums(
            Moments.of(gains),
            Moments.of(weights[:, None] * bus_mw),
            weights @ (bus_mw > ANY_SHED_MW),
            self.located_mw(shed, loss_mw, weights),
        )


@dataclass(frozen=True, eq=False)
class Peak:
    """What sampled events lose at their worst, beyond the standing shed."""

    events: EventSet[Any]
    drawn: int  # draws that made no event included
    rows: _Rows
    sums: _Sums
    listed_mw: Floats  # (states, tallies), for the states whose chances are known exactly
    listed_chances: Floats
    listed_gains: Floats
    status: Ints  # the solver's, for every state that counts
    by_bus: Floats  # if located: each bus's part of the expected loss, in MW

    def losses(self, tally: int = TOTAL) -> Losses:
        rows = self.rows
        listed = self.listed_mw[:, tally], self.listed_chances
        return Losses(rows.loss_mw[:, tally], rows.weights, *listed, self.events.unusual.outage)

    @property
    def most_mw(self) -> float:
        """No event sheds more than all the load, which its weather may raise."""
        return float(self.rows.loss_mw[:, TOTAL].max(initial=self.events.scenario.grid.load_mw))

    def ranking(self) -> pd.DataFrame:
        """Per asset, how far the expected loss falls if it cannot fail."""
        assets = self.events.assets
        columns = self.sums.gains.columns("index_mw", offset=self.listed_gains)
        return descending(pd.DataFrame({assets.column: assets.names, **columns}), "index_mw")

    def buses(self) -> pd.DataFrame:
        """Where the sampled events lose load."""
        grid = self.events.scenario.grid
        table = pd.DataFrame({
            "bus": grid.buses.id,
            "name": grid.buses.name,
            **self.sums.bus_loss.columns("expected_shed_mw", least=0),
            "shedding_share": self.sums.bus_hits / len(self.rows.ids),
            "load_mw": grid.demand_mw,
            "critical": grid.buses.critical,
        })  # fmt: skip
        return descending(table[grid.demand_mw > 0], "expected_shed_mw")

    def examples(self, worst_only: bool) -> pd.DataFrame:
        """Sampled events from the worst down: the worst, or evenly by rank to the mildest loss."""
        rows = self.rows
        order = np.argsort(-rows.loss_mw[:, TOTAL], kind="stable")
        order = order[rows.weights[order] > 0]
        losing = order[rows.loss_mw[order, TOTAL] > ANY_SHED_MW]
        if len(losing) and not worst_only:
            order = losing[np.unique(np.linspace(0, len(losing) - 1, _EVENTS_LISTED).astype(int))]
        chosen, grid = order[:_EVENTS_LISTED], self.events.scenario.grid
        out = self.events.states(rows.ids[chosen]).states.out if len(chosen) else grid.intact(0)
        return pd.DataFrame({
            "event": rows.ids[chosen] + 1,
            "shed_mw": rows.loss_mw[chosen, TOTAL],
            "critical_shed_mw": rows.loss_mw[chosen, CRITICAL],
            "islands": rows.islands[chosen],
            "circuits_out": out[:, grid.slots.branches].sum(axis=1),
            "out": [", ".join(describe(grid, state)) for state in out],
        })  # fmt: skip


def _ends(task: _Task, batch: range) -> Starts:
    ids, states, _ = task.events.states(np.arange(batch.start, batch.stop))
    return dict(zip(ids.tolist(), solve_from(task.solver, states, [])[1], strict=True))


def starts_of(events: EventSet[Any], sampling: Sampling, runner: Runner) -> Starts:
    """For `peak_losses` of the same events with a few more measures, or fewer."""
    events.prepare(runner)
    task = partial(_ends, _Task(events, 0, False, False, {}))
    parts = runner.answers(task, batches(min(sampling.samples, _MOST_STARTS), sampling.batch))
    return {number: start for part in parts for number, start in part.items()}


def peak_losses(
    events: EventSet[Any],
    sampling: Sampling,
    runner: Runner,
    *,
    located: bool = False,
    bus_table: bool = False,
    every_listed: bool = False,
    starts: Starts | None = None,
) -> Peak:
    """Solve the events' worst states, on as many workers as the runner has.

    `located` also gives `Peak.by_bus`, and `bus_table` what `Peak.buses` needs. `starts` only save time.
    `every_listed` also solves the listed states that are too unlikely to count.
    """
    events.prepare(runner)
    task = _Task(events, sampling.ranked, bus_table, located, starts or {})
    states, chances = events.listed()
    if not every_listed:  # a ranking must tell tiny losses apart, unless there are far greater ones
        unlisted = max(1 - chances.sum(), 0) if sampling.ranked else 1
        likely = chances >= _NEGLIGIBLE * unlisted / max(len(chances), 1)
        states, chances = states.take(likely), chances[likely]
    listed = task.solver.solve(states)
    listed_mw, listed_gains = net_of(listed.mw, task.standing.mw), np.zeros(len(events.assets))
    if sampling.ranked and len(chances):
        standing_mw = task.standing.total_mw
        listed_gains = chances @ gains_if_safe(
            task.solver, events.assets, states, standing_mw, shed=listed
        )

    def terms(batch: tuple[_Rows, _Sums]) -> Floats:
        return batch[0].weights * batch[0].loss_mw[:, TOTAL]

    parts, sums = [], None
    known_mw = float(chances @ listed_mw[:, TOTAL])
    for rows, more in sample(runner, task, sampling, terms, "MW", known_mw):
        parts.append(rows)
        sums = more if sums is None else _Sums(*(a + b for a, b in zip(sums, more, strict=True)))  # type: ignore[operator]
    assert sums is not None
    drawn = min(len(parts) * sampling.batch, sampling.samples)
    rows = _Rows._make(map(np.concatenate, zip(*parts, strict=True)))
    if not len(rows.ids):
        raise events.no_event(drawn)
    status = np.r_[listed.status, rows.status]
    by_bus = sums.located_mw / len(rows.ids)
    if located:
        losing = np.flatnonzero(chances * listed_mw[:, TOTAL] > 0)
        for part in pieces(losing, batch_size(events.scenario.grid)):
            by_bus += task.located_mw(task.solve(states.take(part)), listed_mw[part], chances[part])
    return Peak(events, drawn, rows, sums, listed_mw, chances, listed_gains, status, by_bus)
