"""A restoration trajectory: the state of the grid and the load lost, from an event to its end."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.restoration.crews import Repair
from engine.consequence.restoration.profile import WEEK_HOURS
from engine.grid.fuels import is_firm_plant
from engine.grid.network import Network
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.solver.load_shed.states import States, Steps

_NEAR_WORST = 0.95
_NO_LOSS, _USUAL_LOAD = np.zeros(2), np.ones(2)  # in two steps
TRAPEZOID = (
    "fall_mw_per_hour", "deepest_mw", "low_hours", "recovery_mw_per_hour", "outage_hours",
    "mean_loss_mw",
)  # fmt: skip


class Curve(NamedTuple):
    """Start, duration and lost MW of each step of a trajectory, for plotting."""

    start_hours: Floats
    length_hours: Floats
    loss_mw: Floats
    load_share: Floats  # the load in each step, as a multiple of the grid's own

    @classmethod
    def without_loss(cls, end_hour: float) -> "Curve":
        """Of an event that is over at this hour."""
        return cls(np.array([0, end_hour]), np.array([end_hour, 0]), _NO_LOSS, _USUAL_LOAD)

    def shortened(self) -> "Curve":
        """The same, with each run of steps that lose nothing as one step. Repairs go on for weeks
        after the load is back, and a plan keeps the curves of thousands of events."""
        start, length, loss_mw, load_share = self
        joins = (loss_mw[:-2] == 0) & (loss_mw[1:-1] == 0)  # the last step stays
        joins &= start[1:-1] - start[:-2] - length[:-2] < 1e-9  # unless weeks are left out between
        kept = np.delete(np.arange(len(start)), 1 + np.flatnonzero(joins))
        return Curve(start[kept], np.add.reduceat(length, kept), loss_mw[kept], load_share[kept])

    def lost_share(self, hours: Floats, served_mw: float) -> Floats:
        """At these hours, the share of the load that is lost. `served_mw` is that at the grid's own."""
        step = step_at(self.start_hours, self.length_hours, hours)
        return np.asarray(self.loss_mw[step] / (served_mw * self.load_share[step]).clip(min=1e-9))

    def trapezoid(self, energy_mwh: float) -> dict[str, float]:
        """The resilience trapezoid: how fast service falls, how low, how long it stays within
        5 % of that, and how fast it recovers."""
        lost_mw, starts, ends = self.loss_mw, self.start_hours, self.start_hours + self.length_hours
        some, deepest_mw = np.flatnonzero(lost_mw > ANY_SHED_MW), lost_mw.max()
        if not len(some):
            return dict.fromkeys(TRAPEZOID, 0.0)
        worst = np.flatnonzero(lost_mw >= _NEAR_WORST * deepest_mw)
        begins, bottoms, turns, over = (
            starts[some[0]],
            starts[worst[0]],
            ends[worst[-1]],
            ends[some[-1]],
        )
        return {
            "fall_mw_per_hour": deepest_mw / max(bottoms - begins, 1),
            "deepest_mw": deepest_mw,
            "low_hours": turns - bottoms,
            "recovery_mw_per_hour": deepest_mw / max(over - turns, 1),
            "outage_hours": over - begins,
            # The resilience triangle's area over its length: equation (6) of the typhoon paper.
            "mean_loss_mw": energy_mwh / (over - begins),
        }


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The last step has no length, and stands for all time after the event."""

    steps: Steps  # a battery's capacity in a step is what it gives then
    loss_mw: Floats  # (steps, tallies): the shed, less what would be shed without the event
    load_share: Floats  # the load in each step, as a multiple of the grid's own
    stored_mwh: Floats  # in all batteries, at each step's end
    status: Ints  # the solver's, per step
    repairs: list[Repair]
    usual: States | None = None  # each step without the event, if load is shed even then
    bus_mw: Floats | None = None  # (steps, buses), if located: each bus's part of the loss

    @property
    def bus_mwh(self) -> Floats | None:
        return None if self.bus_mw is None else self.steps.hours @ self.bus_mw

    def lost_shares(self, grid: Network, buses: Ints) -> Floats:
        """(steps, these buses): the share of each one's load that is lost. It must be located."""
        assert self.bus_mw is not None
        scale = self.steps.states.load_scale
        scale = scale[:, buses] if scale.shape[1] > 1 else scale if scale.size else np.ones(1)
        load_mw = (scale * grid.demand_mw[buses]).clip(min=1e-9)
        return np.asarray((self.bus_mw[:, buses] / load_mw).clip(max=1))

    @property
    def total_mw(self) -> Floats:
        return self.loss_mw[:, TOTAL]

    @property
    def curve(self) -> Curve:
        return Curve(
            self.steps.start_hours, self.steps.length_hours, self.total_mw, self.load_share
        )

    @property
    def energy_mwh(self) -> Floats:
        """The energy not supplied, per tally."""
        return self.steps.hours @ self.loss_mw

    @property
    def end_hours(self) -> Floats:
        return self.steps.start_hours + self.steps.length_hours

    @property
    def duration_hours(self) -> float:
        """From the start until the last moment with any loss."""
        return float(self.end_hours[self.total_mw > ANY_SHED_MW].max(initial=0))

    def step_at(self, hours: Floats) -> Ints:
        return step_at(self.steps.start_hours, self.steps.length_hours, hours)

    def every_step(self) -> tuple[Floats, Ints]:
        """For drawing, with the weeks that were left out put back: the hour at which each step
        starts, and the step whose figures it has."""
        step = np.repeat(np.arange(len(self.total_mw)), self.steps.repeats.astype(int))
        weeks_later = np.arange(len(step)) - np.searchsorted(step, step)
        start_hours = self.steps.start_hours[step] + WEEK_HOURS * weeks_later
        order = np.argsort(start_hours, kind="stable")
        return start_hours[order], step[order]

    def while_out(self, steps: Ints, grid: Network) -> States:
        """These steps' states, with a repaired unit counted as out until it is at full output."""
        states, units = self.steps.states.take(steps), grid.slots.generators
        is_firm = is_firm_plant(grid.generators)
        for repair in self.repairs if states.has_conditions else ():
            repaired = self.steps.start_hours[steps] >= repair.back
            for slot in set(repair.damage.components) & set(range(units.start, units.stop)):
                if not is_firm[slot - units.start]:
                    continue
                full_mw = grid.generators.capacity_mw[slot - units.start]
                rising = repaired & (states.capacity_mw[:, slot - units.start] < full_mw)
                states.out[rising, slot] = True
                states.capacity_mw[rising, slot - units.start] = full_mw
        return states


def step_at(start_hours: Floats, length_hours: Floats, hours: Floats) -> Ints:
    """The step that holds each hour. An hour of a week that was left out gets its stand-in."""
    step = np.searchsorted(start_hours, hours, side="right") - 1
    beyond_hours = hours - start_hours[step] - length_hours[step]
    left_out = (beyond_hours > 1e-9) & (step < len(start_hours) - 1)
    earlier = hours - left_out * (beyond_hours // WEEK_HOURS + 1) * WEEK_HOURS
    return np.searchsorted(start_hours, earlier, side="right") - 1
