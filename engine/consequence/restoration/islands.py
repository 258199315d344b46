"""Islands through time: one that is cut off goes dark, and is restarted after a delay."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, sums
from engine.grid.fuels import is_firm_plant
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.load_shed.states import States


class Blackout(NamedTuple):
    """Sources that give nothing for a while."""

    units: Ints  # rows of the generators
    start_hour: float
    end_hour: float


class Separations:
    """When the grid splits, a part rides through only if it has over half of the load and capacity.

    Only the file's own units count in that, so that no source which a measure adds changes it.
    """

    def __init__(self, scenario: Scenario) -> None:
        grid, own = scenario.grid, scenario.network.generators
        self._grid, self._in_service = grid, grid.in_service & ~scenario.state
        capacity_mw = sums(own.bus, own.capacity_mw * own.in_service, len(grid.buses))
        self._size_mw = grid.demand_mw + capacity_mw
        self._whole_mw = self._island_mw(grid.intact(1), np.arange(len(grid.buses)))

    def _island_mw(self, out: Bools, buses: Ints) -> Floats:
        """(states, these buses): the load and capacity of the island that each stands in."""
        grid, (starts, ends) = self._grid, self._grid.ends
        up = grid.working(self._in_service & ~out)
        closed = np.hstack([up[:, grid.slots.branches], up[:, grid.slots.links]]).ravel()
        # All states are labelled at once, as one graph that has a copy of the grid for each.
        first_bus = len(grid.buses) * np.arange(len(out))[:, None]
        starts, ends = (first_bus + starts).ravel(), (first_bus + ends).ravel()
        island = label_islands(len(out) * len(grid.buses), starts, ends, closed)
        return sums(island, np.tile(self._size_mw, len(out)))[island[first_bus + buses]]

    def parted(self, out: Bools, buses: Ints) -> Bools:
        """(states, these buses): whether each stands in a part that does not ride through."""
        island_mw, whole_mw = self._island_mw(out, buses), self._whole_mw[:, buses]
        return np.asarray((island_mw <= whole_mw / 2) & (island_mw < whole_mw))

    def rejoined(self, states: States) -> States:
        """States of a restoration in which something has been put back. A dark plant that this
        joins to the grid again was never cut off, and so has its capacity."""
        if not states.has_conditions:
            return states
        units = self._grid.generators
        dark = (states.capacity_mw == 0) & (units.capacity_mw > 0) & is_firm_plant(units)
        rows = np.flatnonzero(dark.any(axis=1))
        dark[rows] &= ~self.parted(states.out[rows], units.bus)
        return states._replace(capacity_mw=np.where(dark, units.capacity_mw, states.capacity_mw))

    def blackouts(self, hours: Floats, out: Bools, restart_hours: float) -> list[Blackout]:
        """Given what is `out` from each of these hours on, until at the last all is back.

        A source that a failure cuts off waits for `restart_hours`, or until it is joined again.
        """
        parted = self.parted(out, self._grid.generators.bus)
        newly = parted & np.diff(parted, axis=0, prepend=False)
        found = []
        for change in np.flatnonzero(newly.any(axis=1)).tolist():
            units, start = np.flatnonzero(newly[change]), float(hours[change])
            joined = hours[change + parted[change:, units].argmin(axis=0)]
            ends = np.minimum(joined, start + restart_hours)
            found += [Blackout(units[ends == end], start, float(end)) for end in np.unique(ends)]
        return found
