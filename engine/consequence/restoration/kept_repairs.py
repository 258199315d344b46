"""An event's repairs, kept so that they need not be planned again after a source is added.

Crews that look ahead do not count on added sources, so a source changes their work only if it is
damaged itself.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.consequence.damage import Damage, Event
from engine.consequence.restoration.crews import Repair
from engine.consequence.restoration.restorer import Restoration
from engine.grid.network import Network


def repair_times(
    restoration: Restoration, event: Event, repairs: Sequence[Repair]
) -> Floats | None:
    """(repairs, 3): each one's position in the event's damage, its start and its end.

    None unless crews had to look ahead, since the repairs are then not worth keeping.
    """
    is_planned = restoration.settings.repair_order == "look-ahead"
    if not (is_planned and len(repairs) > (restoration.crews or np.inf)):
        return None
    position = {_identity(hit): k for k, hit in enumerate(event.damage)}
    return np.array([(position[_identity(one.damage)], one.start, one.end) for one in repairs])


def _identity(hit: Damage) -> tuple[object, ...]:
    return hit.components, hit.kind, hit.hour, hit.needs_crew


def repairs_again(
    times: Floats, was: Event, grid_was: Network, event: Event, grid: Network
) -> list[Repair] | None:
    """Those of the `event` on a `grid` that only has more sources, if its damage is as it `was`."""
    first_added, added = grid_was.slots.generators.stop, grid.slots.size - grid_was.slots.size
    if len(event.damage) != len(was.damage):
        return None
    for before, now in zip(was.damage, event.damage, strict=True):
        components = tuple(slot + added * (slot >= first_added) for slot in before.components)
        if now != (components, *before[1:]):
            return None
    return [Repair(event.damage[int(k)], start, end) for k, start, end in times.tolist()]
