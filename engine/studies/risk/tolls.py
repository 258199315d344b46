"""What each event costs, kept event by event so that any of them can be worked out again."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.durations import bus_energy_by_duration, energy_by_duration, has_own_mix
from engine.consequence.energy import Energy, restoration_of
from engine.consequence.instants import Instants, instants_of
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.restoration.trajectory import Curve, Trajectory
from engine.consequence.valuation import Valuation
from engine.grid.network import Network
from engine.hazards.hazard import Hazard
from engine.sampling.batching import batches
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.compiled.model import TOTAL
from engine.studies.risk.rated_hazards import RatedHazard


class Toll(NamedTuple):
    """Of one event."""

    energy_mwh: Floats  # per tally
    repair_cost: float
    by_duration_mwh: Floats  # see `energy_by_duration`
    curve: Curve
    buses: Ints  # the rows of those that lose energy, if that was asked for
    bus_mwh: Floats
    bus_by_duration_mwh: Floats
    status: Ints  # the solver's, where it is not the usual one

    @classmethod
    def of(cls, event: Event, trajectory: Trajectory, grid: Network) -> "Toll":
        bus_mwh = trajectory.bus_mwh
        bus_mwh = np.zeros(0) if bus_mwh is None else bus_mwh
        buses = np.flatnonzero(bus_mwh)
        return cls(
            trajectory.energy_mwh,
            sum(hit.cost for hit in event.damage),
            energy_by_duration(trajectory, grid),
            trajectory.curve,
            buses,
            bus_mwh[buses],
            bus_energy_by_duration(trajectory, grid, buses),
            trajectory.status[trajectory.status != PROVED],
        )


def restored(
    restoration: Restoration, located: bool, event: Event, number: int
) -> tuple[Trajectory, Toll]:
    """The event with this number. Buses that have their own mix of customers are always `located`."""
    grid = restoration.scenario.grid
    trajectory = restoration.restore(event, number, located=located or has_own_mix(grid))
    return trajectory, Toll.of(event, trajectory, grid)


@dataclass(frozen=True, eq=False)
class Account:
    """One threat's events, and their tolls."""

    threat: RatedHazard
    events: Sequence[Event]
    tolls: Sequence[Toll]
    gains: Moments | None = None  # per asset, of the weighted energy saved if it never fails
    cost_gains: Moments | None = None  # the same in millions
    instants: Sequence[Instants] = ()

    @cached_property
    def weights(self) -> Floats:
        return np.array([event.weight for event in self.events])

    @cached_property
    def yearly(self) -> Floats:
        """Per event: the mean of this times any of its figures is that figure for a year."""
        return self.threat.per_year * self.weights

    @cached_property
    def energy_mwh(self) -> Floats:
        """(events, tallies)"""
        return np.array([toll.energy_mwh for toll in self.tolls])

    @cached_property
    def by_duration_mwh(self) -> Floats:
        """Each event's `energy_by_duration`."""
        return np.array([toll.by_duration_mwh for toll in self.tolls])

    @cached_property
    def repair_cost(self) -> Floats:
        return np.array([toll.repair_cost for toll in self.tolls])

    @cached_property
    def energy(self) -> Energy:
        """The same as any hazard's own study has it."""
        hazard = self.threat.hazard
        by_bus = np.zeros(len(hazard.scenario.grid.buses))
        for weight, toll in zip(self.weights, self.tolls, strict=True):
            by_bus[toll.buses] += weight * toll.bus_mwh / len(self.tolls)
        curves, status = (
            [toll.curve for toll in self.tolls],
            np.concatenate([toll.status for toll in self.tolls]),
        )
        sums = {"gains": self.gains} if self.gains else {}
        return Energy(hazard, self.weights, self.energy_mwh, curves, status, by_bus, sums=sums)


class _Batch(NamedTuple):
    events: list[Event]
    tolls: list[Toll]
    gains: Moments | None = None
    cost_gains: Moments | None = None
    instants: Instants | None = None


def mean_prices(tolls: Sequence[Toll], values: Valuation) -> Floats:
    """Per event, the millions that one of its lost MWh costs on average."""
    cost = values.cost_of(np.array([toll.by_duration_mwh for toll in tolls]))
    return cost / np.array([max(toll.energy_mwh[TOTAL], 1e-9) for toll in tolls])


@dataclass(frozen=True, eq=False)
class _Task:
    hazard: Hazard[Any]
    located: bool
    ranked_by: Valuation | None

    @cached_property
    def restoration(self) -> Restoration:
        return restoration_of(self.hazard)

    def __call__(self, batch: range) -> _Batch:
        events = [self.hazard.event(number) for number in batch]
        restore = partial(restored, self.restoration, self.located)
        followed, tolls = zip(*map(restore, events, batch), strict=True)
        if not self.ranked_by:
            return _Batch(events, list(tolls))
        solver, seed = self.restoration.solver, self.hazard.settings.seed
        instants = instants_of(solver, seed, batch, followed)
        weights = np.array([[event.weight] for event in events])
        gains_mwh = weights * instants.gains_mwh(self.restoration, self.hazard.assets, seed, batch)
        cost_gains = gains_mwh * mean_prices(tolls, self.ranked_by)[:, None]
        return _Batch(events, list(tolls), Moments.of(gains_mwh), Moments.of(cost_gains), instants)


def batch_of(hazard: Hazard[Any]) -> int:
    """How many events make one piece of work."""
    return 100 if is_small(hazard.scenario.grid) else 2


def _sum_of(parts: Sequence[Moments]) -> Moments | None:
    return reduce(add, parts) if parts else None


def accounts_of(
    threats: Sequence[RatedHazard],
    runner: Runner,
    located: bool = False,
    ranked_by: Valuation | None = None,
) -> list[Account]:
    """`located` shares each loss out among the buses, and `ranked_by` weighs the assets at its prices."""
    found = []
    for done, threat in enumerate(threats):
        with runner.part(done / len(threats), (done + 1) / len(threats)):
            with runner.quietly(0, threat.title):
                threat.hazard.prepare_events(runner)
            work = batches(threat.samples, batch_of(threat.hazard))
            parts = list(runner.map(_Task(threat.hazard, located, ranked_by), work, threat.title))
        found.append(
            Account(
                threat,
                [event for part in parts for event in part.events],
                [toll for part in parts for toll in part.tolls],
                _sum_of([part.gains for part in parts if part.gains]),
                _sum_of([part.cost_gains for part in parts if part.cost_gains]),
                [part.instants for part in parts if part.instants],
            )
        )
    return found
