"""One event: damage to any component, and load, capacity and ratings by the hour."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.grid.network import Network
from engine.solver.load_shed.states import States


class Damage(NamedTuple):
    """One thing to repair. It takes out any branches, units, links or buses."""

    components: tuple[int, ...]  # their places in a state
    hour: float
    work_hours: float  # for one crew, before any factor on repair times
    kind: str  # such as "Tower". Damage of two kinds to one component is repaired separately
    needs_crew: bool = True  # or else it is over by itself after its `work_hours`
    cost: float = 0.0  # of the repair, in millions
    own_staff: bool = False  # a plant's own people repair it at once, and not the grid's crews


class Conditions(NamedTuple):
    """A row for each hour from the event's start. After the last, all is as usual again."""

    load_scale: Floats  # (hours, 1) or (hours, buses): multiples of the usual load
    capacity_share: Floats  # (hours, 1) or (hours, generators): shares of the usual capacity
    rating_share: Floats | None = None  # (hours, branches): shares of the usual ratings

    def changes(self) -> list[int]:
        """The hours at which any of them changes, and the one at which all end."""
        rows = np.hstack([values for values in self if values is not None])
        return [*(np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1).tolist(), len(rows)]


class StaysSafe:
    """Marks an event's `safe_from` under which a place that is safe never turns unsafe again."""


class Event(NamedTuple):
    damage: tuple[Damage, ...]
    weight: float = 1.0  # its likelihood ratio: under 1 if it was drawn more often than it happens
    conditions: Conditions | None = None
    # The first hour, from a given one on, at which a crew can work on this damage.
    safe_from: Callable[[Damage, float], float] | None = None
    began: float | None = None  # of an event on record: its start, in hours since 1970 (UTC)
    draw: int = 0  # if its hazard kept one of several draws of its damage: the number of that one

    def worst_state(self, grid: Network) -> States:
        """With all the damage at once, in the hour with the least capacity to spare."""
        out = grid.intact(1)
        out[0, [slot for damage in self.damage for slot in damage.components]] = True
        if self.conditions is None:
            return States.of(out)
        load_scale, capacity_share, rating_share = self.conditions
        units = grid.generators
        running_mw = (
            units.capacity_mw * grid.working(grid.in_service & ~out[0])[grid.slots.generators]
        )
        spare_mw = (capacity_share * running_mw).sum(axis=1) - (load_scale * grid.demand_mw).sum(
            axis=1
        )
        if rating_share is None:
            hour, ratings = int(spare_mw.argmin()), None
        else:  # of equal hours, the one with the lowest ratings
            hour = int(np.lexsort((rating_share.sum(axis=1), spare_mw))[0])
            ratings = rating_share[hour, None]
        return States(
            out, load_scale[hour, None], capacity_share[hour, None] * units.capacity_mw, ratings
        )
