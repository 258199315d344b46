"""One set of a hazard's events, through which any scenario on the same network can be put."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator

from engine.consequence.energy import Energy, energy_losses, restoration_of
from engine.consequence.peak import Peak, peak_losses
from engine.consequence.settings import RestorationSettings
from engine.errors import excerpt, located
from engine.hazards.catalogue import HAZARDS
from engine.hazards.hazard import Hazard
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.settings import Changes
from engine.sizing import first_estimate_seconds, is_small, is_tiny

Outcome = Peak | Energy
_EFFORTS = (2, 1.5, 1, 0.7, 0.5, 0.35, 0.25, 0.2, 0.15, 0.1, 0.07, 0.05, 0.035)


def known_hazard(name: str) -> str:
    if name not in HAZARDS:
        raise ValueError(f"{excerpt(name)} is not one of {', '.join(HAZARDS)}")
    return name


HazardName = Annotated[str, AfterValidator(known_hazard)]


@dataclass(frozen=True, eq=False)
class CommonEvents:
    """AC flow is too slow for so many runs, so DC takes its place."""

    hazard: Hazard[Any]
    sampling: Sampling
    runner: Runner

    @classmethod
    def drawn(
        cls,
        name: str,
        scenario: Scenario,
        values: Mapping[str, Any],
        purpose: str,
        seed: int,
        effort: float,
        runner: Runner,
    ) -> "CommonEvents":
        """Each purpose has events of its own, and none has those of the hazard's own study.

        `values` are the hazard's settings, and `effort` multiplies its usual number of events.
        """
        kind = HAZARDS[name]
        with located(f"settings of {name}"):
            settings = kind.settings_type.checked(values).for_model(scenario).without_ac()
        small, large = kind.planning_samples(settings)
        samples = max(2, round(effort * (small if is_small(scenario.grid) else large)))
        own = {"seed": stream(seed, purpose), "samples": samples}
        hazard = kind(scenario, settings.model_copy(update=own))
        usual = hazard.energy_sampling() if hazard.restoration_settings else hazard.peak_sampling()
        return cls(hazard, Sampling(samples, usual.batch), runner)

    @property
    def unit(self) -> str:
        return "MWh" if self.hazard.restoration_settings else "MW"

    def outcome(self, scenario: Scenario, located: bool = False) -> Outcome:
        """What the scenario loses: through restoration if the events have one, else at their worst.

        `located` also shares the expected loss out among the buses, in `by_bus`.
        """
        losses = energy_losses if self.hazard.restoration_settings else peak_losses
        return losses(self.hazard.on(scenario), self.sampling, self.runner, located=located)


class Drawing(NamedTuple):
    """What a hazard's common events cost, for a first estimate."""

    events: int  # at an effort of 1
    event_seconds: float
    shortcuts: Changes  # to the hazard's settings
    followed: bool  # through their restoration

    @classmethod
    def trimmed(cls, name: str, scenario: Scenario, values: Mapping[str, Any]) -> "Drawing":
        """With the hazard's shortcuts. `values` are its settings."""
        kind = HAZARDS[name]
        settings = kind.settings_type.checked(values).for_model(scenario).without_ac()
        shortcuts = kind.shortcuts(scenario, settings)
        settings = settings.model_copy(update=shortcuts)
        small, large = kind.planning_samples(settings)
        events = small if is_small(scenario.grid) else large
        followed = isinstance(settings, RestorationSettings) and settings.followed
        return cls(events, kind.workload(scenario, settings).event_seconds, shortcuts, followed)


def first_comparison(
    scenario: Scenario,
    scenarios: int,
    hazards: Mapping[str, Mapping[str, Any]],
    effort: float,
) -> Changes | None:
    """A first estimate of so many scenarios against these hazards, each with its settings:
    against all of them with less effort, or if that does not fit, against the first alone."""
    grid = scenario.grid
    drawings = {name: Drawing.trimmed(name, scenario, values) for name, values in hazards.items()}

    def seconds(names: list[str], effort: float) -> float:
        each = (drawings[name] for name in names)
        return scenarios * sum(max(2, effort * one.events) * one.event_seconds for one in each)

    if is_tiny(grid) and effort * scenarios <= 10:
        return {}
    shortcuts = {name: one.shortcuts for name, one in drawings.items()}
    for names in (list(hazards), list(hazards)[:1]):
        for less in (effort, *(step for step in _EFFORTS if step < effort)):
            if seconds(names, less) <= first_estimate_seconds(grid):
                alone = {} if len(names) == len(hazards) else {"against": names[0]}
                return {"effort": less, "hazards": shortcuts, **alone}
    return None


def warnings_of(hazard: Hazard[Any]) -> list[str]:
    """The hazard's own warnings, and those about its restoration."""
    week = restoration_of(hazard).timeline.week if hazard.restoration_settings else None
    return [*hazard.warnings, *(week.warnings if week else ())]


def warm_up() -> None:
    for hazard in HAZARDS.values():
        hazard.warm_up()
