"""A storm's event on a scenario with more measures, with only the changed parts drawn again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Damage, Event
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field.damage import AfterTheStorm

# By the event's number, and a part's key and strength: an event that holds that part's damage.
Drawn = dict[tuple[int, int, bytes], tuple[Event, list[Damage]]]
_MOST_KEPT = 100_000


@dataclass(frozen=True)
class _EachItsOwn:
    """An event's `safe_from`: that of the event in which each damage was drawn."""

    origins: dict[tuple[int, ...], tuple[Event, tuple[int, ...]]]  # with its components there

    def __call__(self, damage: Damage, hour: float) -> float:
        event, components = self.origins[damage.components]
        return (
            event.safe_from(damage._replace(components=components), hour)
            if event.safe_from
            else hour
        )


def _rows(exposure: Exposure) -> Floats:
    """Per part, all that its damage depends on besides the storm and its key."""
    return np.column_stack([*exposure.parts.whole, exposure.structure_costs])


@dataclass(frozen=True, eq=False)
class Redrawing:
    """A part's damage depends on that part alone, and a stronger one suffers only some of it."""

    exposure: Exposure
    earlier: Exposure
    drawn: Drawn  # shared by all scenarios that meet the same storms

    @cached_property
    def _strengths(self) -> list[bytes]:
        return [row.tobytes() for row in _rows(self.exposure)]

    @cached_property
    def _now(self) -> tuple[Ints, set[int], list[int]]:
        """Per earlier part its number now; those that are stronger or dearer now; and those that
        are new. An added one that has changed may be another under the same name, so it is new."""
        number = {key: part for part, key in enumerate(self.exposure.keys.tolist())}
        now = np.array([number[key] for key in self.earlier.keys.tolist()], dtype=np.int64)
        changed = now[(_rows(self.earlier) != _rows(self.exposure)[now]).any(axis=1)]
        known = np.setdiff1d(now, changed[~self.exposure.original[changed]])
        return now, set(changed.tolist()), np.setdiff1d(np.arange(len(number)), known).tolist()

    def event(self, number: int, was: Event, draw_among: Callable[[Ints], Event]) -> Event:
        exposure, (now, changed, new) = self.exposure, self._now
        found: dict[int, tuple[Event, list[Damage]]] = {}
        for hit, part in zip(was.damage, now[self.earlier.parts_in(was)].tolist(), strict=True):
            found.setdefault(part, (was, []))[1].append(hit)
        keys = {
            part: (number, int(exposure.keys[part]), self._strengths[part])
            for part in (*changed.intersection(found), *new)
        }
        again = {part: self.drawn.get(key) for part, key in keys.items()}
        if unknown := [part for part, known in again.items() if known is None]:
            event = draw_among(np.sort(unknown))
            parts = exposure.parts_in(event).tolist()
            if len(self.drawn) > _MOST_KEPT:
                self.drawn.clear()
            for part in unknown:
                own = [hit for hit, of in zip(event.damage, parts, strict=True) if of == part]
                again[part] = self.drawn[keys[part]] = event, own
        found |= {part: known for part, known in again.items() if known}
        damage, origins = [], {}
        for part, (event, hits) in sorted(found.items()):
            for hit in hits:
                damage.append(hit._replace(components=exposure.slots[part]))
                origins[exposure.slots[part]] = event, hit.components
        safe_from: Callable[[Damage, float], float] = _EachItsOwn(origins)
        if isinstance(was.safe_from, AfterTheStorm):  # the same, and quicker
            safe_from = AfterTheStorm({hit.components[0]: safe_from(hit, 0.0) for hit in damage})
        return was._replace(damage=tuple(damage), safe_from=safe_from)
