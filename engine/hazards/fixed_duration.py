"""A hazard whose events have no time, as one whose outages last a set number of hours."""

import math
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.consequence.damage import Conditions, Damage, Event
from engine.consequence.settings import RestorationSettings, SupplySettings
from engine.hazards.hazard import Hazard
from engine.sampling.batching import pieces
from engine.scenario import Scenario
from engine.settings import Changes


class FixedDuration(Hazard[RestorationSettings]):
    def __init__(
        self,
        timeless: Hazard[Any],
        hours: float,
        kept_share: float | None = None,
        settings: RestorationSettings | None = None,
    ) -> None:
        """`kept_share` is that of the draws which make an event."""
        own = timeless.settings
        shared = {
            key: getattr(own, key) for key in SupplySettings.model_fields if hasattr(own, key)
        }
        super().__init__(timeless.scenario, settings or RestorationSettings(**shared))
        self.timeless, self.hours, self.assets = timeless, hours, timeless.assets
        self.kept_share = kept_share or self._kept_share(own.samples)

    def _kept_share(self, draws: int) -> float:
        kept = sum(len(self.timeless.states(ids).ids) for ids in pieces(np.arange(draws), 500))
        if not kept:
            raise self.timeless.no_event(draws)
        return kept / draws

    def on(self, scenario: Scenario) -> "FixedDuration":
        return FixedDuration(self.timeless.on(scenario), self.hours, self.kept_share, self.settings)

    def under(self, changes: Changes) -> "FixedDuration":
        settings = self.settings.model_copy(update=changes)
        return FixedDuration(self.timeless, self.hours, self.kept_share, settings)

    def occurrences(self, numbers: Ints) -> Ints:
        return self.timeless.occurrences(numbers)

    def event(self, number: int) -> Event:
        ids, states, weights = self.timeless.states(np.array([number]))
        if not len(ids):
            return Event((), 0.0)
        damage = tuple(
            Damage((slot,), 0.0, self.hours, "Out", needs_crew=False)
            for slot in np.flatnonzero(states.out[0]).tolist()
        )
        conditions = None
        if states.has_conditions:
            share = states.capacity_mw / self.scenario.grid.generators.capacity_mw.clip(min=1e-300)
            hourly = (states.load_scale, share, states.ratings(self.scenario.grid))
            conditions = Conditions(
                *(np.repeat(one, math.ceil(self.hours), axis=0) for one in hourly)
            )
        return Event(damage, float(weights[0]) / self.kept_share, conditions)

    @property
    def warnings(self) -> list[str]:
        return self.timeless.warnings
