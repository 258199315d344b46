"""Whom a loss of load leaves without supply: customers, and critical facilities.

The customers out at a bus are its customers times the share of its load that is lost. So they do
not rise and fall with the load through the day. A facility is without supply while its bus has
lost half of its load or more.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.customers import customers_of
from engine.sampling.estimates import are_alike
from engine.scenario import Scenario

WITHOUT_SUPPLY_FROM = 0.5 - 1e-9  # the share of a bus's load, less any error of rounding


class PeopleOut(NamedTuple):
    """In one event."""

    customers_out: float = 0.0  # the most at any one time
    customer_hours: float = 0.0
    facilities: Ints = np.zeros(0, np.int64)  # the positions of those that lose supply
    facility_hours: Floats = np.zeros(0)  # of each of those


NOBODY_OUT = PeopleOut()


@dataclass(frozen=True, eq=False)
class People:
    """The customers and facilities of one scenario."""

    scenario: Scenario

    @cached_property
    def customers_per_mw(self) -> Floats:
        """Per bus, of its load in this scenario."""
        customers, load_mw = customers_of(self.scenario.network), self.scenario.grid.demand_mw
        return np.divide(customers, load_mw, out=np.zeros(len(load_mw)), where=load_mw > 0)

    @cached_property
    def even_per_mw(self) -> float | None:
        """The customers per MW, if every load that counts has the same, as when all are estimated alike."""
        scenario = self.scenario
        per_mw = self.customers_per_mw[(scenario.grid.demand_mw > 0) & scenario.counted_buses]
        return float(per_mw[0]) if are_alike(per_mw) else None

    @cached_property
    def facility_buses(self) -> Ints:
        """The row of each facility's bus."""
        rows = self.scenario.network.bus_row
        return np.array([rows[one.bus] for one in self.scenario.facilities], dtype=np.int64)

    def need_buses(self, event: Event) -> bool:
        """Whether it takes the loss at each bus to count them, which is slower than its total."""
        return bool(self.scenario.facilities) or not self._follow_the_total(event)

    def _follow_the_total(self, event: Event) -> bool:
        load_moves_evenly = event.conditions is None or event.conditions.load_scale.shape[1] == 1
        return load_moves_evenly and self.even_per_mw is not None

    def customers_by_step(self, event: Event, trajectory: Trajectory) -> Floats:
        """How many are out in each step. The trajectory must be located if they `need_buses`."""
        if self._follow_the_total(event):
            at_own_load_mw = trajectory.total_mw / trajectory.load_share.clip(min=1e-9)
            return np.asarray(at_own_load_mw * (self.even_per_mw or 0))
        assert trajectory.bus_mw is not None
        grid, buses = self.scenario.grid, np.flatnonzero(trajectory.bus_mw.any(axis=0))
        at_buses = (self.customers_per_mw * grid.demand_mw)[buses]
        return np.asarray(trajectory.lost_shares(grid, buses) @ at_buses)

    def out_in(self, event: Event, trajectory: Trajectory) -> PeopleOut:
        """The trajectory must be located if they `need_buses`."""
        grid, hours = self.scenario.grid, trajectory.steps.hours
        customers = self.customers_by_step(event, trajectory)
        found = PeopleOut(float(customers.max()), float(hours @ customers))
        if not self.scenario.facilities:
            return found
        is_out = trajectory.lost_shares(grid, self.facility_buses) >= WITHOUT_SUPPLY_FROM
        losing = np.flatnonzero(is_out.any(axis=0))
        return found._replace(facilities=losing, facility_hours=hours @ is_out[:, losing])
