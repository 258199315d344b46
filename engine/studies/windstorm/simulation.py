"""Windstorms drawn and followed, a batch at a time."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.flow.over_time import Course
from engine.hazards.repair import Repair
from engine.scenario import Scenario
from engine.studies.recovery.crews import Episode, Recovery
from engine.studies.windstorm.resilience_index import ResilienceIndex
from engine.studies.windstorm.settings import Settings
from engine.studies.windstorm.weather import Weather


class _Batch(NamedTuple):
    episodes: list[Episode]
    resilience: Floats  # (samples, hours)
    served: Floats


@dataclass(frozen=True, eq=False)
class Simulation:
    scenario: Scenario
    settings: Settings

    @cached_property
    def recovery(self) -> Recovery:
        return Recovery(
            self.scenario, self.settings, Weather(self.scenario, self.settings).corridors
        )

    @cached_property
    def weather(self) -> Weather:
        return Weather(self.scenario, self.settings, self.recovery.repair_factor)

    @cached_property
    def index(self) -> ResilienceIndex:
        settings = self.settings
        return ResilienceIndex(
            self.recovery.solver,
            settings.generator_weights,
            settings.critical_weight,
            settings.routes,
        )

    @property
    def hours(self) -> Floats:
        return np.arange(float(self.weather.wind_ms.shape[1]))

    def replay(self, number: int) -> tuple[list[Repair], Course]:
        repairs = self.recovery.repairs(self.weather.faults(number), self.weather.wind_ms, 1.0)
        return repairs, self.recovery.follow(repairs)

    def __call__(self, batch: range) -> _Batch:
        episodes, states, shed_mw = [], [], []
        for number in batch:
            episode, course = self.recovery.episode(
                number, self.weather.faults(number), self.weather.wind_ms, 1.0
            )
            at = course.interval_at(self.hours)
            episodes.append(episode)
            states.append(course.states[at])
            shed_mw.append(course.shed_mw[at])
        index = self.index.of(np.vstack(states)).reshape(len(batch), -1)
        return _Batch(
            episodes, index, 1 - np.array(shed_mw) / max(self.scenario.grid.load_mw, 1e-9)
        )


def energy_of(batch: _Batch) -> Floats:
    return np.array([episode.figures["ens_mwh"] for episode in batch.episodes])
