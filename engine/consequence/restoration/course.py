"""What one event does to the grid, from when to when, and so the grid's state at any hour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.consequence.damage import Conditions
from engine.consequence.restoration.islands import Blackout
from engine.grid.network import Network
from engine.solver.load_shed.states import States

# A component's place in a state, and the hours at which it goes out and comes back.
Outage = tuple[int, float, float]


class Ramp(NamedTuple):
    """A repaired unit on its way to full output."""

    unit: int
    start_hour: float
    end_hour: float
    mw_per_hour: float


class Course(NamedTuple):
    grid: Network
    outages: Sequence[Outage]
    ramps: Sequence[Ramp]
    blackouts: Sequence[Blackout]
    conditions: Conditions | None

    @property
    def outage_hours(self) -> list[float]:
        """Those of every failure and every return."""
        return [hour for outage in self.outages for hour in outage[1:]]

    def change_hours(self) -> Floats:
        """Hour 0, and every hour at which the event changes anything, in order."""
        spans = (*self.outages, *self.ramps, *self.blackouts)
        hours = [hour for span in spans for hour in span[1:3]]
        return np.unique([0.0, *hours, *(self.conditions.changes() if self.conditions else ())])

    def states_at(self, hours: Floats, usual: States, step_ends: Floats) -> States:
        """At these hours, which are in order. `usual` has them with no event, and is written into.

        A unit that ramps has the output that it reaches by the end of the hour, or of the step.
        """
        states = usual._replace(out=out_at(self.grid, hours, self.outages))
        if self.blackouts or self.conditions or self.ramps:
            states = states.filled(self.grid)
        for units, dark_from, dark_until in self.blackouts:
            states.capacity_mw[slice(*hours.searchsorted([dark_from, dark_until])), units] = 0
        if self.conditions:
            states = _under(self.conditions, states, hours)
        for ramp in self.ramps:
            rows = slice(*hours.searchsorted([ramp.start_hour, ramp.end_hour]))
            until = np.minimum(step_ends[rows], np.floor(hours[rows]) + 1)
            states.capacity_mw[rows, ramp.unit] = np.minimum(
                states.capacity_mw[rows, ramp.unit], ramp.mw_per_hour * (until - ramp.start_hour)
            )
        return states


def out_at(grid: Network, hours: Floats, outages: Sequence[Outage]) -> Bools:
    """(hours, components): what is out at these hours, which are in order."""
    out = grid.intact(len(hours))
    spans = hours.searchsorted(np.reshape([span[1:] for span in outages], (-1, 2))).tolist()
    for (slot, _, _), (first, last) in zip(outages, spans, strict=True):
        out[first:last, slot] = True
    return out


def _under(conditions: Conditions, states: States, hours: Floats) -> States:
    """The states with the event's conditions on top."""
    rows = np.minimum(hours.astype(int), len(conditions.load_scale))

    def at_hours(values: Floats) -> Floats:
        return np.vstack([values, np.ones(values.shape[1])])[rows]

    return States(
        states.out,
        states.load_scale * at_hours(conditions.load_scale),
        states.capacity_mw * at_hours(conditions.capacity_share),
        None if conditions.rating_share is None else at_hours(conditions.rating_share),
    )
