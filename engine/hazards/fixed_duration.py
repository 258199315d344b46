"""A hazard whose events have no time, as one whose outages last a set number of hours."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.consequence.damage import Conditions, Damage, Event
from engine.consequence.settings import RestorationSettings, SupplySettings
from engine.errors import InputError
from engine.hazards.hazard import Hazard
from engine.measures.measure import Measure
from engine.scenario import Scenario
from engine.settings import Changes
from engine.solver.load_shed.states import States


class FixedDuration(Hazard[RestorationSettings]):
    def __init__(
        self, timeless: Hazard[Any], hours: float, settings: RestorationSettings | None = None
    ) -> None:
        """Without `settings`, load and supply behave as the timeless hazard's settings say."""
        own = timeless.settings
        shared = {
            key: getattr(own, key) for key in SupplySettings.model_fields if hasattr(own, key)
        }
        super().__init__(timeless.scenario, settings or RestorationSettings(**shared))
        self.timeless, self.hours, self.assets = timeless, hours, timeless.assets

    @cached_property
    def digest(self) -> str:
        return f"{super().digest}/{self.timeless.digest}/{self.hours}"

    def on(self, scenario: Scenario) -> "FixedDuration":
        return FixedDuration(self.timeless.on(scenario), self.hours, self.settings)

    def under(self, changes: Changes) -> "FixedDuration":
        return FixedDuration(self.timeless, self.hours, self.settings.model_copy(update=changes))

    def feels(self, measure: type[Measure]) -> bool:
        return self.timeless.feels(measure)

    def occurrences(self, numbers: Ints) -> Ints:
        return self.timeless.occurrences(numbers)

    def no_event(self, draws: int) -> InputError:
        return self.timeless.no_event(draws)

    def events(self, numbers: Sequence[int]) -> dict[int, Event]:
        made, states, weights = self.timeless.states(np.array(numbers))
        return {
            number: self._lasting(states.take(np.array([row])), float(weights[row]))
            for row, number in enumerate(made.tolist())
        }

    def event(self, number: int) -> Event:
        return self.events([number])[number]

    def _lasting(self, state: States, weight: float) -> Event:
        """The event in which this one state holds for all of the hours."""
        damage = tuple(
            Damage((slot,), 0.0, self.hours, "Out", needs_crew=False)
            for slot in np.flatnonzero(state.out[0]).tolist()
        )
        if not state.has_conditions:
            return Event(damage, weight)
        grid = self.scenario.grid
        capacity_share = state.capacity_mw / grid.generators.capacity_mw.clip(min=1e-300)
        one_hour = (state.load_scale, capacity_share, state.ratings(grid))
        hourly = (np.repeat(values, math.ceil(self.hours), axis=0) for values in one_hour)
        return Event(damage, weight, Conditions(*hourly))

    @property
    def warnings(self) -> list[str]:
        return self.timeless.warnings
