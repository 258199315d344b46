"""One set of a hazard's events, through which any scenario on the same network can be put."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator

from engine.consequence.energy import Energy, energy_losses, restoration_of
from engine.consequence.peak import Peak, peak_losses
from engine.errors import excerpt, located
from engine.hazards.catalogue import HAZARDS
from engine.hazards.hazard import Hazard
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import is_small

Outcome = Peak | Energy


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
            settings = kind.settings_type.checked(values).without_ac()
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


def warnings_of(hazard: Hazard[Any]) -> list[str]:
    """The hazard's own warnings, and those about its restoration."""
    week = restoration_of(hazard).timeline.week if hazard.restoration_settings else None
    return [*hazard.warnings, *(week.warnings if week else ())]


def warm_up() -> None:
    for hazard in HAZARDS.values():
        hazard.warm_up()
