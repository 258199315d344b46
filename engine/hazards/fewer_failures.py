"""A hazard's events on a sturdier grid, for the sensitivity of a plan."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from engine.consequence.damage import Event
from engine.consequence.events import EventSet
from engine.measures.measure import Measure
from engine.sampling.draws import paired_uniforms
from engine.sampling.runner import Runner
from engine.scenario import Scenario


class FewerFailures(EventSet[Any]):
    """The same events, with each component's damage only `share` times as likely."""

    def __init__(self, usual: EventSet[Any], share: float) -> None:
        super().__init__(usual.scenario, usual.settings)
        self.usual, self.share = usual, share
        self.assets, self.season = usual.assets, usual.season

    @cached_property
    def digest(self) -> str:
        return f"{self.usual.digest}/{self.share} of the failures"

    @property
    def given(self) -> Scenario:
        return self.usual.given

    def on(self, scenario: Scenario) -> Self:
        return type(self)(self.usual.on(scenario), self.share)

    def feels(self, measure: type[Measure]) -> bool:
        return self.usual.feels(measure)

    def prepare_events(self, runner: Runner) -> None:
        self.usual.prepare_events(runner)

    def events(self, numbers: Sequence[int]) -> dict[int, Event]:
        drawn = self.usual.events(numbers)
        return {number: self.thinned(event, number) for number, event in drawn.items()}

    def event_again(self, number: int, earlier: Self, was: Event) -> Event:
        return self.thinned(self.usual.event_again(number, earlier.usual, was), number)

    def thinned(self, event: Event, number: int) -> Event:
        if not event.damage:
            return event
        slots = self.scenario.grid.slots
        first = np.array([hit.components[0] for hit in event.damage])
        starts = np.array([0, slots.generators.start, slots.links.start, slots.buses.start])
        table = np.searchsorted(starts, first, side="right") - 1
        keys = len(starts) * (first - starts[table]) + table  # which no added component changes
        draws = paired_uniforms(self.settings.seed, "fewer failures", number, keys)
        kept = (hit for hit, draw in zip(event.damage, draws, strict=True) if draw < self.share)
        return event._replace(damage=tuple(kept))
