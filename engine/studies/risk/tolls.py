"""What each event costs, kept event by event so that any of them can be worked out again."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.energy import Curve, Energy, restoration_of
from engine.consequence.instants import Instants, instants_of
from engine.consequence.restoration import Restoration
from engine.consequence.trajectory import Trajectory
from engine.flow.dispatch import PROVED
from engine.hazards.hazard import Hazard
from engine.sampling.batching import batches
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.studies.risk.threats import Threat

SURVEYED_HOURS = 24  # surveys of the value of lost load ask about outages of up to a day
_FEW_STEPS = 8


class Toll(NamedTuple):
    """Of one event."""

    energy_mwh: Floats  # per tally
    repair_cost: float
    late_mwh: float  # the part that is lost over `SURVEYED_HOURS` after the first
    curve: Curve
    buses: Ints  # the rows of those that lose energy, if that was asked for
    bus_mwh: Floats
    status: Ints  # the solver's, where it is not the usual one

    @classmethod
    def of(cls, event: Event, trajectory: Trajectory) -> "Toll":
        steps, lost_mw = trajectory.steps, trajectory.total_mw
        late_from = steps.start_hours[(lost_mw > 0).argmax()] + SURVEYED_HOURS
        late_share = ((trajectory.end_hours - late_from) / steps.length_hours.clip(min=1e-9)).clip(
            0, 1
        )
        bus_mwh = np.zeros(0) if trajectory.bus_mwh is None else trajectory.bus_mwh
        return cls(
            trajectory.energy_mwh,
            sum(hit.cost for hit in event.damage),
            float((late_share * steps.hours) @ lost_mw),
            Curve(*steps[:2], lost_mw),
            np.flatnonzero(bus_mwh),
            bus_mwh[bus_mwh != 0],
            trajectory.status[trajectory.status != PROVED],
        )


class Restorer:
    """Restores events, and those that are alike only once."""

    def __init__(self, restoration: Restoration, located: bool) -> None:
        self.restoration, self.located = restoration, located
        self._known: dict[Any, tuple[Event, Trajectory, Toll]] = {}  # of the short ones

    def __call__(self, event: Event) -> tuple[Trajectory, Toll]:
        known = self._known.get(event.damage)
        if not (
            known
            and known[0].conditions is event.conditions
            and known[0].safe_from == event.safe_from
        ):
            trajectory = self.restoration.restore(event, located=self.located)
            known = event, trajectory, Toll.of(event, trajectory)
            if len(trajectory.loss_mw) <= _FEW_STEPS:
                self._known[event.damage] = known
        return known[1:]


@dataclass(frozen=True, eq=False)
class Account:
    """One threat's events, and their tolls."""

    threat: Threat
    events: Sequence[Event]
    tolls: Sequence[Toll]
    gains: Moments | None = None  # per asset, of the weighted energy saved if it never fails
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
    gains: Moments | None
    instants: Instants | None


@dataclass(frozen=True, eq=False)
class _Task:
    hazard: Hazard[Any]
    located: bool
    ranked: bool

    @cached_property
    def restoration(self) -> Restoration:
        return restoration_of(self.hazard)

    def __call__(self, batch: range) -> _Batch:
        events = [self.hazard.event(number) for number in batch]
        followed, tolls = zip(*map(Restorer(self.restoration, self.located), events), strict=True)
        if not self.ranked:
            return _Batch(events, list(tolls), None, None)
        solver, seed = self.restoration.solver, self.hazard.settings.seed
        instants = instants_of(solver, seed, batch, followed)
        weights = np.array([[event.weight] for event in events])
        gains = Moments.of(weights * instants.gains_mwh(solver, self.hazard.assets, seed, batch))
        return _Batch(events, list(tolls), gains, instants)


def batch_of(hazard: Hazard[Any]) -> int:
    """How many events make one piece of work."""
    return 100 if is_small(hazard.scenario.grid) else 2


def accounts_of(
    threats: Sequence[Threat], runner: Runner, located: bool = False, ranked: bool = False
) -> list[Account]:
    """`located` shares each loss out among the buses, and `ranked` weighs the assets."""
    found = []
    for done, threat in enumerate(threats):
        with runner.part(done / len(threats), (done + 1) / len(threats)):
            with runner.quietly(0, threat.title):
                threat.hazard.prepare_events(runner)
            work = batches(threat.samples, batch_of(threat.hazard))
            parts = list(runner.map(_Task(threat.hazard, located, ranked), work, threat.title))
        found.append(
            Account(
                threat,
                [event for part in parts for event in part.events],
                [toll for part in parts for toll in part.tolls],
                reduce(add, (part.gains for part in parts if part.gains)) if ranked else None,
                [part.instants for part in parts if part.instants],
            )
        )
    return found
