"""A typical sample of a hazard's study, hour by hour, without the scenario's measures and with them.

Both sides meet the same event, with the same random draws. Each is restored just as the study
restored it, so the area under its curve is that sample's row of the event loss table.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.consequence.people import People
from engine.errors import InputError
from engine.grid.substations import substations
from engine.hazards.hazard import Hazard
from engine.results import Result
from engine.sampling.runner import Runner
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.hazard_events import OwnEvents
from engine.studies.shared_settings import OwnYear

MOMENTS = 100  # that are shown of one event
_LEAD_HOURS = 3  # shown before the first damage
_SHARE_AFTER = 0.03  # of the time that is shown, after all load is back
_LEAST_SHARE_OF_DAMAGE = 0.45  # of the moments, for the time until nine in ten failures
# A loss that is off the mean by this factor is as untypical as a share saved that is off by this much.
_LOSS_FACTOR, _SHARE_DIFFERENCE = 1.5, 0.1


class Standing(NamedTuple):
    """How one side stands at some hour; or of the whole event, its worst and its totals."""

    lost_mw: float
    customers_out: float
    components_out: int
    lost_mwh: float  # so far
    out: Bools  # per component
    lost_by_bus: Floats  # in MW at some hour, and in MWh for the whole event


class Side:
    """One sample on one scenario. Its arrays have an entry for each step of time, in order."""

    def __init__(self, hazard: Hazard[Any], number: int) -> None:
        self.hazard, self.scenario, self.event = hazard, hazard.scenario, hazard.event(number)
        trajectory = hazard.restoration.restore(self.event, number, located=True)
        assert trajectory.bus_mw is not None and trajectory.bus_mwh is not None
        self.start_hours, self._steps = trajectory.every_step()
        self.lost_mw = trajectory.total_mw[self._steps]
        self._so_far_mwh = np.r_[0, np.cumsum(np.diff(self.start_hours) * self.lost_mw[:-1])]
        self._customers = People(self.scenario).customers_by_step(self.event, trajectory)
        self._out = trajectory.steps.states.out & self.scenario.grid.in_service
        self._bus_mw, self._bus_mwh = trajectory.bus_mw, trajectory.bus_mwh

    @cached_property
    def back_hour(self) -> float:
        """From when all load is served again. 0 if none is ever lost."""
        return float(self.start_hours[1:][self.lost_mw[:-1] > ANY_SHED_MW].max(initial=0))

    def at(self, hour: float) -> Standing:
        step = self._steps[np.searchsorted(self.start_hours, hour, side="right") - 1]
        return Standing(
            float(self._bus_mw[step].sum()),
            float(self._customers[step]),
            self._count(self._out[step]),
            float(np.interp(hour, self.start_hours, self._so_far_mwh)),
            self._out[step],
            self._bus_mw[step],
        )

    @cached_property
    def in_all(self) -> Standing:
        ever_out = np.asarray(self._out.any(axis=0))
        return Standing(
            float(self.lost_mw.max()),
            float(self._customers.max()),
            self._count(ever_out),
            float(self._so_far_mwh[-1]),
            ever_out,
            self._bus_mwh,
        )

    def _count(self, out: Bools) -> int:
        """Of circuits, transformers, units and links. All the buses of a substation count as one."""
        grid = self.scenario.grid
        buses: Ints = np.flatnonzero(out[grid.slots.buses])
        return int(out.sum()) - len(buses) + len(np.unique(substations(grid).of_bus[buses]))


def can_be_played(result: Result) -> bool:
    """Whether the study followed its events through their restoration."""
    return result.by_sample is not None


def typical_pair(without: pd.DataFrame, with_them: pd.DataFrame) -> int:
    """The number of the sample that is nearest to the mean, both in what it loses without the
    measures and in the share of that which they save. Each table is a `Result.by_sample`.

    A sample that is typical only in its loss may by luck have all of it saved, or none. Samples
    that lose nothing are left out, also of the mean loss.
    """
    samples = without.join(with_them["ens_mwh"].rename("left_mwh"), how="inner")
    losing = samples[samples["ens_mwh"] > 0]
    if not len(losing):
        return int(samples["left_mwh"].idxmax())
    weights, lost_mwh, left_mwh = losing[["weight", "ens_mwh", "left_mwh"]].to_numpy().T
    mean_share_left = (samples["weight"] @ samples["left_mwh"]) / (weights @ lost_mwh)
    off_in_loss = np.log(lost_mwh / np.average(lost_mwh, weights=weights)) / np.log(_LOSS_FACTOR)
    off_in_share = (left_mwh / lost_mwh - mean_share_left) / _SHARE_DIFFERENCE
    return int(losing.index[np.hypot(off_in_loss, off_in_share).argmin()])


@dataclass(frozen=True, eq=False)
class Playback:
    number: int  # of the sample, from 0
    sides: tuple[Side, ...]  # without the measures and with them; only one if there are none

    @classmethod
    def of(cls, year: OwnYear, result: Result) -> Self:
        """Where no measure acts, the sample is the study's own typical one, the median."""
        bare, runner = result.without_measures or result, Runner(workers=1)
        if bare.by_sample is None or result.by_sample is None:
            raise InputError("this study does not follow its events through their restoration")
        number = result.settings["typical_sample"] - 1
        if result.without_measures:
            number = typical_pair(bare.by_sample, result.by_sample)
        years = (year.without_measures(), year) if year.scenario.measures else (year,)
        hazards = [
            OwnEvents.of(one.setup, one.scenario, one.sampling, runner).hazard for one in years
        ]
        sides = tuple(Side(hazard, number) for hazard in hazards)
        return cls(number, sides)

    @cached_property
    def hours(self) -> Floats:
        """The moments that are shown: from shortly before the first damage until both sides have
        all their load back. They are evenly spaced while most things fail, and then further apart."""
        failures = [hit.hour for side in self.sides for hit in side.event.damage] or [0.0]
        losing = np.concatenate([side.start_hours[side.lost_mw > 0] for side in self.sides])
        first = max(np.floor(losing.min(initial=min(failures))) - _LEAD_HOURS, 0)
        back = max(side.back_hour for side in self.sides)
        repaired = max(side.start_hours[-1] for side in self.sides)
        last = max(back or repaired, max(failures), first + 1)
        last += _SHARE_AFTER * (last - first)
        even_step = (last - first) / (MOMENTS - 1)
        mostly_failed = float(np.quantile(failures, 0.9))
        step = min(even_step, (mostly_failed - first) / (_LEAST_SHARE_OF_DAMAGE * MOMENTS))
        moment = np.arange(MOMENTS)
        later = (moment - (_LEAST_SHARE_OF_DAMAGE * MOMENTS if step else 0)).clip(min=0)
        hours = step * moment + (even_step - step) * moment[-1] * (later / later[-1]) ** 2
        per_hour = next((k for k in (1, 2, 4) if k * step >= 1), 60)  # so the clock has round times
        return np.asarray(first + np.ceil(hours * per_hour - 1e-6) / per_hour)
