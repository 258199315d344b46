"""A solved power flow, DC or AC."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from engine.arrays import Bools, Floats
from engine.grid.network import Network
from engine.solver.power_flow.balance import Dispatch, Topology

OVERLOADED = 1 + 1e-6  # a loading above this is more than rounding


class AcPart(NamedTuple):
    voltage_pu: Floats  # per bus; NaN in the dark
    carried_mva: Floats  # per branch, at the end that carries more
    output_mw: Floats  # per generator, with its part of the losses
    losses_mw: float
    beyond_mvar: Bools  # per bus: its units give or take more than their reactive limits allow


@dataclass(frozen=True, eq=False)
class PowerFlow:
    grid: Network
    topology: Topology
    dispatch: Dispatch
    flow_mw: Floats  # per branch, at its from end
    ac: AcPart | None = None
    diverged: bool = False  # AC flow was asked for and found no solution, so this is DC flow

    @cached_property
    def loading(self) -> Floats:
        """Per branch, as a share of its rating. NaN if it has none."""
        return loading_of(self.grid, self.ac.carried_mva if self.ac else self.flow_mw)

    @property
    def overloaded(self) -> Bools:
        return self.loading > OVERLOADED

    @property
    def voltage_violated(self) -> Bools:
        """Per bus, whether its voltage is outside its limits. Never under DC flow, which has no
        voltages."""
        buses = self.grid.buses
        if not self.ac:
            return np.zeros(len(buses), dtype=bool)
        low = self.ac.voltage_pu < buses.min_voltage_pu - 1e-6
        return low | (self.ac.voltage_pu > buses.max_voltage_pu + 1e-6)

    @property
    def output_mw(self) -> Floats:
        return self.ac.output_mw if self.ac else self.dispatch.output_mw

    @property
    def lost_mw(self) -> Floats:
        """Per bus, the load that is cut off, or shed for lack of supply."""
        return np.asarray(self.grid.demand_mw * (1 - self.dispatch.served)).round(6)

    @property
    def consequential_mw(self) -> float:
        return float(self.grid.demand_mw[self.topology.dark].sum())


def loading_of(grid: Network, carried: Floats) -> Floats:
    """Each flow as a share of its branch's rating, for flows of shape (..., branches). NaN without
    a rating."""
    rating_mw = grid.branches.rating_mw
    return np.asarray(np.abs(carried) / np.where(rating_mw > 0, rating_mw, np.nan))


def loading_words(loading: float) -> str:
    """A loading in per cent. A slight overload gets a decimal, so that it never reads 100 %."""
    if OVERLOADED < loading < 1.005:
        return f"{max(100 * loading, 100.1):.1f} %"
    return f"{100 * loading:,.0f} %"


class Solver(Protocol):
    def solve(self, state: Bools, before: Dispatch) -> PowerFlow:
        """The flows at once, when `state` is out and the grid ran at `before`."""
