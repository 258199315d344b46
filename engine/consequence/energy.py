"""Events followed until all is repaired: the energy not supplied, in MWh."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.durations import energy_by_duration
from engine.consequence.events import EventSet
from engine.consequence.instants import instants_of
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.restoration.trajectory import TRAPEZOID, Curve, Trajectory
from engine.consequence.standing import standing_shed_mw
from engine.results import descending
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Losses
from engine.sampling.moments import Moments
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling, sample
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.compiled.model import TOTAL

_CURVES_KEPT = 2000
FIRST_COME = "first_come_ens_mwh"


class _Batch(NamedTuple):
    weights: Floats
    energy_mwh: Floats  # (events, tallies)
    curves: list[Curve]
    status: Ints  # the solver's, where it is not the usual one
    figures: dict[str, Floats]  # per event: the usual ones, and the hazard's own
    sums: dict[str, Moments]  # of weighted values: "gains", and the hazard's own curves
    bus_mwh: Floats  # per bus, if located: the weighted sum of its part in the events' losses
    by_duration_mwh: Floats  # per event, if located


@dataclass(frozen=True, eq=False)
class _Task:
    events: EventSet[Any]
    ranked: int
    located: bool

    @cached_property
    def restoration(self) -> Restoration:
        return restoration_of(self.events)

    def __call__(self, batch: range) -> _Batch:
        events = [self.events.event(number) for number in batch]
        followed = [
            self.restoration.restore(event, number, located=self.located)
            for number, event in zip(batch, events, strict=True)
        ]
        weights = np.array([event.weight for event in events])
        figures: dict[str, Floats] = {}
        sums = {}
        if self.ranked:
            own = self.events.observe(followed)
            rows = [self._figures(*each) for each in zip(batch, events, followed, strict=True)]
            figures = {
                name: np.array([row[name] for row in rows]) for name in rows[0]
            } | own.figures
            ranked = batch[: max(self.ranked - batch.start, 0)]
            curves = own.curves | {"gains": self._gains_mwh(ranked, followed[: len(ranked)])}
            sums = {
                name: Moments.of(weights[: len(values), None] * values)
                for name, values in curves.items()
            }
        status = np.concatenate([one.status for one in followed])
        bus_mwh = (
            weights @ np.array([one.bus_mwh for one in followed]) if self.located else np.zeros(0)
        )
        grid = self.events.scenario.grid
        return _Batch(
            weights,
            np.array([one.energy_mwh for one in followed]),
            [one.curve for one in followed if batch.start < _CURVES_KEPT],
            status[status != PROVED],
            figures,
            sums,
            bus_mwh,
            np.array([energy_by_duration(one, grid) for one in followed if self.located]),
        )

    def _figures(self, number: int, event: Event, trajectory: Trajectory) -> dict[str, float]:
        restoration, figures = self.restoration, {}
        if restoration.crews and restoration.settings.repair_order != "first-come":
            repairs = restoration.repairs(event, in_order_of_failure=True)
            circumstances = restoration.timeline.circumstances(event, number)
            unordered = restoration.follow(repairs, event.conditions, circumstances)
            figures[FIRST_COME] = unordered.energy_mwh[TOTAL]
        return (
            figures
            | trajectory.trapezoid()
            | {"faults": sum(one.damage.needs_crew for one in trajectory.repairs)}
        )

    def _gains_mwh(self, batch: range, followed: Sequence[Trajectory]) -> Floats:
        solver, seed = self.restoration.solver, self.events.settings.seed
        return instants_of(solver, seed, batch, followed).gains_mwh(
            self.restoration, self.events.assets, seed, batch
        )


@dataclass(eq=False)
class Energy:
    """What sampled events lose until all is repaired, beyond the standing shed."""

    events: EventSet[Any]
    weights: Floats
    energy_mwh: Floats  # (events, tallies)
    curves: list[Curve]  # of the first events
    status: Ints
    by_bus: Floats  # if located: each bus's part of the expected energy not supplied, in MWh
    figures: dict[str, Floats] = field(default_factory=dict)
    sums: dict[str, Moments] = field(default_factory=dict)
    # If located: each event's `energy_by_duration`.
    by_duration_mwh: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def drawn(self) -> int:
        return len(self.weights)

    def losses(self, tally: int = TOTAL) -> Losses:
        return self._losses_of(self.energy_mwh[:, tally], self.events.unusual_through_time.damage)

    def figure(self, name: str) -> Losses:
        unusual = self.events.unusual_through_time
        # Where repairs of several lengths have left a figure the same, it does not depend on them.
        lengths_differ = len({curve.start_hours[-1] for curve in self.curves}) > 1
        chance = unusual.outage if name == "deepest_mw" or lengths_differ else unusual.damage
        return self._losses_of(self.figures[name].astype(float), chance)

    def _losses_of(self, values: Floats, unusual_chance: float) -> Losses:
        """Damage that has lost nothing may yet do so at an hour that was not drawn."""
        return Losses(values, self.weights, unusual_chance=unusual_chance if values.any() else 1.0)

    def usual_figures(self) -> dict[str, Estimate]:
        """The means of those figures that every restoration has."""
        names = [name for name in (FIRST_COME, *TRAPEZOID, "faults") if name in self.figures]
        return {name: self.figure(name).mean() for name in names}

    def ranking(self) -> pd.DataFrame:
        """Per asset, how far the expected energy not supplied falls if it never fails."""
        assets = self.events.assets
        columns = self.sums["gains"].columns("index_mwh")
        return descending(pd.DataFrame({assets.column: assets.names, **columns}), "index_mwh")

    @property
    def typical(self) -> int:
        """The event in the middle of those that lose energy."""
        order = np.argsort(self.energy_mwh[:, TOTAL], kind="stable")
        losing = order[self.energy_mwh[order, TOTAL] > 0]
        return int(losing[len(losing) // 2]) if len(losing) else 0

    def end_hour(self, share: float) -> float:
        """The hour by which this share of the events is over, and at least 1."""
        return max(float(np.quantile([curve.start_hours[-1] for curve in self.curves], share)), 1)

    def served(self, hours: Floats) -> pd.DataFrame:
        """The resilience curve: the mean share of each hour's load that is served."""
        served_mw = served_usually_mw(self.events)
        shares = np.array([curve.lost_share(hours, served_mw) for curve in self.curves])
        lost = Moments.of(shares * self.weights[: len(shares), None]).columns("mean", least=0)
        return pd.DataFrame({
            "hour": hours,
            "served": 1 - lost["mean"],
            "low": np.maximum(1 - lost["high"], 0),
            "high": 1 - lost["low"],
        })  # fmt: skip


def served_usually_mw(events: EventSet[Any]) -> float:
    """The load less the standing shed; never quite 0, so that it can divide."""
    scenario = events.scenario
    standing_mw = standing_shed_mw(scenario, events.settings.without_ac().flow)
    return max(scenario.grid.load_mw - standing_mw, 1e-9)


def restoration_of(events: EventSet[Any]) -> Restoration:
    assert events.restoration_settings, "these events have no time"
    return Restoration(events.scenario, events.restoration_settings, events.season)


def energy_losses(
    events: EventSet[Any], sampling: Sampling, runner: Runner, *, located: bool = False
) -> Energy:
    """Restore the events, on as many workers as the runner has. `located` gives `Energy.by_bus`."""

    def terms(batch: _Batch) -> Floats:
        return batch.weights * batch.energy_mwh[:, TOTAL]

    events.prepare_events(runner)
    parts, sums = [], dict[str, Moments]()
    bus_mwh = np.zeros(len(events.scenario.grid.buses) if located else 0)
    for batch in sample(runner, _Task(events, sampling.ranked, located), sampling, terms, "MWh"):
        bus_mwh += batch.bus_mwh
        sums = {name: sums[name] + own for name, own in batch.sums.items()} if sums else batch.sums
        parts.append(batch._replace(sums={}, bus_mwh=np.zeros(0)))
    weights = np.concatenate([part.weights for part in parts])
    return Energy(
        events,
        weights,
        np.concatenate([part.energy_mwh for part in parts]),
        [curve for part in parts for curve in part.curves],
        np.concatenate([part.status for part in parts]),
        bus_mwh / len(weights),
        {name: np.concatenate([part.figures[name] for part in parts]) for name in parts[0].figures},
        sums,
        np.concatenate([part.by_duration_mwh for part in parts]),
    )
