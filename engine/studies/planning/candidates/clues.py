"""First guesses at what supply, ratings and protection would save, from the sampled losses.

They rest on the marginal values at a few moments, take no simulation, and are meant to err on the
high side. A saving is in millions of present value if the goal is the net benefit, and otherwise
in the unit of the loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.ranking import marginal_values
from engine.consequence.shortfalls import shortfalls_of
from engine.consequence.standing import net_of
from engine.hazards.hazard import Hazard
from engine.measures.measure import Measure
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.sizing import is_small
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from engine.studies.planning.outcomes import Outcome
from engine.studies.planning.settings import Settings

_MOST_CELLS = 4_000_000  # moments × buses


class Moments(NamedTuple):
    """States in which load is lost, which stand for all of a hazard's loss. One entry for each."""

    states: States
    event: Ints  # its event's row in the table
    per_mw: Floats  # the saving, if one MW less is lost there
    loss_mw: Floats
    short_hours: Floats  # how long its event is short of that much


class Margins(NamedTuple):
    """What the solver says of those moments."""

    shed_mw: Floats  # with any standing shed
    bus_mw: Floats  # (moments, buses): the shed
    price: Floats  # (moments, buses): the fall in shed per MW of supply; over 1 behind a limit
    binding: Floats  # (moments, branches): the same for one more MW of rating


class Blame(NamedTuple):
    """The loss that failures cause."""

    repairs: Floats  # per component
    shares: Floats  # per component, its share in the loss of the events that damage it
    if_safe: Floats  # per asset, the load that is saved if it alone never fails
    at_bus: Floats  # per bus, the load that is lost there
    whole: float  # all that the hazard loses


@dataclass(frozen=True, eq=False)
class Clues:
    """Those of one hazard."""

    hazard: Hazard[Any]
    event_count: int
    moments: Moments
    margins: Margins
    blame: Blame

    def of_protecting(self, slots: Sequence[int]) -> float:
        """The load that is saved if these components never fail.

        A substation may stand behind another that has failed, so its own load counts in any case.
        Two failures in a row also hide each other's worth. Only a small network has the time to
        try everything that shares the blame.
        """
        grid, blame = self.hazard.scenario.grid, self.blame
        assets, first_bus = (
            np.unique(self.hazard.assets.of_component[slots]),
            grid.slots.buses.start,
        )
        return float(
            max(
                blame.if_safe[assets[assets >= 0]].sum(),
                blame.at_bus[[slot - first_bus for slot in slots if slot >= first_bus]].sum(),
                blame.shares[slots].sum() * is_small(grid),
            )
        )

    def of_rating(self, branches: Sequence[int], added_mw: float) -> float:
        """The saving from more rating on these branches."""
        saved_mw = self.margins.binding[:, branches].sum(axis=1) * added_mw
        return float(self.moments.per_mw @ np.minimum(saved_mw, self.moments.loss_mw))

    def of_supply(self, bus: int, size_mw: float, hours: float) -> float:
        """The saving from supply at this bus, which lasts for so many hours.

        Each MW saves one at most. On a large network it serves only the shed at its own bus.
        """
        moments, need_mw = self.moments, self.moments.loss_mw
        if not is_small(self.hazard.scenario.grid):
            need_mw = np.minimum(self.margins.bus_mw[:, bus], need_mw)
        lasts = np.minimum(hours / moments.short_hours.clip(min=1e-9), 1)
        used_mw = lasts * np.minimum(need_mw, size_mw)
        return float((moments.per_mw * self.margins.price[:, bus].clip(max=1)) @ used_mw)

    @property
    def of_first_mw(self) -> Floats:
        """Per bus, the saving from the first MW of supply there."""
        return np.asarray(self.moments.per_mw @ self.margins.price)

    def of_building(self, measures: Sequence[Measure]) -> float:
        """A sharper guess, from solving the moments again with these measures, less one standard
        error. What is built is taken never to fail."""
        hazard, moments = self.hazard, self.moments
        built = hazard.scenario.with_added(measures)
        solver = ShedSolver(built.grid, hazard.settings.flow, built.state)
        shed_mw = solver.solve(moments.states.with_more(hazard.scenario.grid, built.grid)).total_mw
        saved = moments.per_mw * np.minimum(self.margins.shed_mw - shed_mw, moments.loss_mw)
        each = np.bincount(moments.event, saved, self.event_count)
        return float(each.sum() - each.std() * np.sqrt(len(each)))


def clues_from(outcome: Outcome, settings: Settings, runner: Runner) -> list[Clues]:
    """One for each of the outcome's tables. Those through time need `Detail.instants`."""
    return [
        _through_time(table, rate, settings)
        if isinstance(table, EventLossTable)
        else _at_peak(table, runner)
        for table, rate in outcome.tables
    ]


def _through_time(table: EventLossTable, rate: float, settings: Settings) -> Clues:
    hazard, rows = cast(Hazard[Any], table.events), list(table.rows.values())
    grid, lost_mwh = hazard.scenario.grid, table.energy_mwh[:, TOTAL]
    in_money = settings.seeks_net_benefit
    scale = rate * (settings.discounting.annuity if in_money else 1)
    per_event = scale * table.weights / len(table)
    lost_load = settings.cost_of(table.by_duration_mwh) if in_money else lost_mwh
    per_mwh = lost_load / lost_mwh.clip(min=1e-9)

    every = [row.instants for row in rows if row.instants]
    cells = np.cumsum([len(one.event) * len(grid.buses) for one in every])
    instants = every[: max(1, int(np.searchsorted(cells, _MOST_CELLS)))]
    event = np.searchsorted(table.numbers, np.concatenate([one.event for one in instants]))
    hours = np.concatenate([one.hours for one in instants]) * len(every) / len(instants)
    loss_mw = np.concatenate([net_of(one.shed.total_mw, one.standing_mw) for one in instants])
    moments = Moments(
        States.joined([one.states for one in instants], grid),
        event,
        hours * (per_event * per_mwh)[event],
        loss_mw,
        lost_mwh[event] / loss_mw.clip(min=1e-9),
    )

    event_losses = per_event * (lost_load + in_money * table.repair_cost)
    repairs, shares = np.zeros((2, grid.slots.size))
    for weight, loss, row in zip(per_event, event_losses, rows, strict=True):
        for hit in row.event.damage:
            repairs[hit.components[0]] += in_money * weight * hit.cost
            shares[hit.components[0]] += loss / len(row.event.damage)
    savings = table.savings(per_mwh)
    # On a large network a few lucky events would otherwise make many assets look promising.
    error = np.sqrt(savings.variance / savings.count) * (not is_small(grid))
    mean_per_mwh = float(table.weights @ lost_load) / max(float(table.weights @ lost_mwh), 1e-300)
    blame = Blame(
        repairs,
        shares,
        if_safe=scale * (savings.mean - error / 2),
        at_bus=scale * mean_per_mwh * table.by_bus,
        whole=float(event_losses.sum()),
    )
    margins = _margins(hazard.restoration.solver, moments.states)
    return Clues(hazard, len(table), moments, margins, blame)


def _at_peak(table: PeakLossTable, runner: Runner) -> Clues:
    """The moments are the likeliest of the states that lose load."""
    hazard = cast(Hazard[Any], table.events)
    grid = hazard.scenario.grid
    found = shortfalls_of(hazard, Sampling(table.drawn, table.batch), runner, through_time=False)
    kept = np.argsort(-found.weights, kind="stable")[: _MOST_CELLS // len(grid.buses)]
    states, weights = found.states.take(kept), found.weights[kept]
    margins = _margins(ShedSolver(grid, hazard.settings.flow, hazard.scenario.state), states)
    loss_mw = margins.shed_mw
    moments = Moments(states, found.event[kept], weights, loss_mw, np.zeros(len(kept)))

    shares = (weights * loss_mw) @ (marginal_values(grid, margins.price) * states.out)
    if_safe, asset = np.zeros(len(hazard.assets)), hazard.assets.of_component
    np.maximum.at(if_safe, asset[asset >= 0], shares[asset >= 0])
    blame = Blame(0 * shares, shares, if_safe, np.zeros(len(grid.buses)), float(weights @ loss_mw))
    return Clues(hazard, len(found.chances), moments, margins, blame)


def _margins(solver: ShedSolver, states: States) -> Margins:
    shed = solver.solve(states, flows=True, prices=True, pro_rata=False)
    heaviest = solver.grid.buses.weight.max()
    price = shed.price.clip(min=0) / heaviest
    return Margins(shed.total_mw, shed.bus_mw, price, shed.binding[:, solver.grid.slots.branches])
