"""What a study is: a question with its settings."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.consequence.settings import EventSettings
from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import Changes, StudySettings
from engine.strict import Strict
from engine.studies.shared_settings import OwnYear, YearlySettings

Settings = TypeVar("Settings", bound=StudySettings)


@dataclass(frozen=True)
class Inputs(Generic[Settings]):
    """All that a study's result depends on. engine/project/inputs.py takes it from a project."""

    scenario: Scenario
    settings: Settings
    year: OwnYear | None = None  # for a hazard's own study

    def without_measures(self) -> "Inputs[Settings]":
        settings = self.settings.on(self.scenario).without_measures(self.scenario)
        year = self.year.without_measures() if self.year else None
        return Inputs(self.scenario.without_measures(), settings, year)

    @property
    def fingerprint(self) -> str:
        """Equal for inputs that give equal results."""
        parts: list[Strict] = [self.settings]
        if self.year:
            parts += [self.year.sampling, *self.year.alike]
        content = [self.scenario.fingerprint, *(part.model_dump_json() for part in parts)]
        return hashlib.sha256("/".join(content).encode()).hexdigest()


@dataclass(frozen=True)
class Study(Generic[Settings]):
    name: str  # as on the command line
    title: str
    settings_type: type[Settings]
    run: Callable[
        ..., Result
    ]  # of a scenario, settings and a runner; a hazard's, of `OwnYear` and a runner
    compared: bool = True  # whether a second run without the measures tells anything
    of_events: bool = True  # whether its events come on top of what the scenario has out
    assumes: bool = True  # whether the scenario's assumptions can change its result
    warm_up: Callable[[], None] | None = None  # compiles any code of its own
    # Whether opening its page starts it. Only a study that gives no early answers needs to say.
    starts_unasked: Callable[[Scenario, Settings], bool] = lambda scenario, settings: True
    # How many times larger each pass is than the last. It is more where a pass repeats much work.
    pass_growth: int = 4
    has_many_jobs: bool = False  # each too short to be worth starting workers, as in a search
    # For the cautious result that stands beside one of its own: any changes to its settings, and
    # that result's figures as a sentence, where its summary has none.
    cautious_settings: Callable[[Result], Changes] | None = None
    cautious_words: Callable[[Result], str] | None = None

    @property
    def counts_territory(self) -> bool:
        """Whether its losses are those of the scenario's territory. Studies of hazards count them
        so; those of outages and of structure are of the whole grid."""
        return issubclass(self.settings_type, EventSettings | YearlySettings)

    def answer(self, inputs: Inputs[Settings], runner: Runner) -> Result:
        """For one scenario, with nothing beside it."""
        if inputs.year:
            return self.run(inputs.year, runner)
        settings = inputs.settings.on(inputs.scenario)
        return self.run(inputs.scenario.assuming(settings.usual_assumptions), settings, runner)
