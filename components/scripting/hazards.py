"""A hazard of one's own, from a function that draws one event."""

import math
import re
import uuid
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import ClassVar, NamedTuple

import numpy as np

from engine.consequence import damage
from engine.consequence.assets import Assets
from engine.consequence.settings import RestorationSettings
from engine.errors import InputError, excerpt, located
from engine.grid.names import find
from engine.hazards.catalogue import HAZARDS
from engine.hazards.hazard import Hazard
from engine.scenario import Scenario
from engine.studies.catalogue import studies

REGISTERED: set[str] = set()


class Damage(NamedTuple):
    """One thing to repair."""

    asset: str  # such as "15-21", "bus:7" or "gen:7"
    repair_hours: float  # for one crew
    hour: float = 0.0  # when it fails, from the event's start
    cost: float = 0.0  # in millions


Draw = Callable[[np.random.Generator], Iterable[Damage]]


class _OwnHazard(Hazard[RestorationSettings]):
    settings_type = RestorationSettings
    draw: ClassVar[Draw]
    names: ClassVar[tuple[str, ...]]
    rate: ClassVar[float | None]

    def __init__(self, scenario: Scenario, settings: RestorationSettings) -> None:
        super().__init__(scenario, settings)
        with located(f"assets of {self.name}"):
            # A circuit that a measure adds is not the one that is named.
            self._slots = {
                name: tuple(
                    slot for own in scenario.existing([name]) for slot in find(scenario.grid, own)
                )
                for name in self.names
            }
            self.assets = Assets.named(scenario.grid, self.names)

    @cached_property
    def digest(self) -> str:
        """Nobody knows what `draw` depends on, so no later run may use this one's losses."""
        return uuid.uuid4().hex

    @property
    def own_per_year(self) -> float | None:
        return self.rate

    def event(self, number: int) -> damage.Event:
        hits = type(self).draw(np.random.default_rng([self.settings.seed, number]))
        if isinstance(hits, Damage | str) or not isinstance(hits, Iterable):
            raise InputError(f"{self.name}: draw must give a list of Damage, not {hits!r}")
        return damage.Event(tuple(map(self._checked, hits)))

    def _checked(self, hit: Damage) -> damage.Damage:
        if not isinstance(hit, Damage):
            raise InputError(f"{self.name}: draw must give a list of Damage, not of {hit!r}")
        if not self._slots.get(hit.asset):
            raise InputError(
                f"{self.name} damages {excerpt(str(hit.asset))}, which is not among its assets"
            )
        if not all(isinstance(number, Real) and 0 <= number < math.inf for number in hit[1:]):
            raise InputError(
                f"{self.name}: hours and costs must be numbers from 0, not those of {hit}"
            )
        slots = self._slots[hit.asset]
        return damage.Damage(
            slots, float(hit.hour), float(hit.repair_hours), "Damage", cost=float(hit.cost)
        )


def register_hazard(
    name: str,
    draw: Draw,
    *,
    assets: Sequence[str],
    per_year: float | None = None,
    title: str | None = None,
) -> None:
    """Make `name` a study, for as long as this process runs. With `per_year`, `risk` and `plan` count it.

    `draw` gives the damage of one event, to any of `assets`. It must take all of its random numbers
    from the generator that it is given. Registering a name again replaces it.
    """
    if (
        not re.fullmatch(r"[a-z][a-z0-9-]*", name)
        or name == "all"
        or (name in studies() and name not in REGISTERED)
    ):
        raise InputError(
            f"{excerpt(name)} cannot name a hazard: use small letters, and no study's name"
        )
    if per_year is not None and not 0 < per_year < math.inf:
        raise InputError(f"per_year must be above 0, not {per_year}")
    own = {
        "name": name, "title": title or name.capitalize(), "draw": staticmethod(draw),
        "names": tuple(dict.fromkeys([assets] if isinstance(assets, str) else assets)), "rate": per_year,
    }  # fmt: skip
    HAZARDS[name] = type("OwnHazard", (_OwnHazard,), own)
    REGISTERED.add(name)
