"""What a study is: a question with its settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import Changes, StudySettings

Settings = TypeVar("Settings", bound=StudySettings)


@dataclass(frozen=True)
class Study(Generic[Settings]):
    name: str  # as on the command line
    title: str
    settings_type: type[Settings]
    run: Callable[[Scenario, Settings, Runner], Result]
    compared: bool = True  # whether a second run without the measures tells anything
    of_events: bool = True  # whether its events come on top of what the scenario has out
    assumes: bool = True  # whether the scenario's assumptions can change its result
    warm_up: Callable[[], None] | None = None  # compiles any code of its own
    # Whether opening its page starts it. Only a study that gives no early answers needs to say.
    starts_unasked: Callable[[Scenario, Settings], bool] = lambda scenario, settings: True
    # For the cautious result that stands beside one of its own: any changes to its settings, and
    # that result's figures as a sentence, where its summary has none.
    cautious_settings: Callable[[Result], Changes] | None = None
    cautious_words: Callable[[Result], str] | None = None
