"""One set of a hazard's events, through which any scenario on the same network can be put."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine.consequence.losses.any_table import LossTable, loss_table
from engine.consequence.losses.event_loss import Detail
from engine.consequence.settings import EventSettings, RestorationSettings
from engine.errors import excerpt, located
from engine.hazards.catalogue import HAZARDS
from engine.hazards.hazard import Hazard
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import is_small


def known_hazard(name: str) -> str:
    if name not in HAZARDS:
        raise ValueError(f"{excerpt(name)} is not one of {', '.join(HAZARDS)}")
    return name


class Case(NamedTuple):
    """One hazard as it is set up. Each footprint is one."""

    title: str
    name: str
    values: Mapping[str, Any]  # its settings


def cases_of(names: Iterable[str], values: Mapping[str, Mapping[str, Any]]) -> list[Case]:
    """Of these hazards, with the settings of each by its name. No two have the same title."""
    cases: list[Case] = []
    for name in names:
        with located(f"settings of {name}"):
            variants = HAZARDS[name].variants(values.get(name, {}))
        for title, own in variants.items():
            taken = any(title == case.title for case in cases)
            cases.append(
                Case(f"{title} ({HAZARDS[name].title.lower()})" if taken else title, name, own)
            )
    return cases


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
        in_money: bool = False,
    ) -> "CommonEvents":
        """Each purpose has events of its own, and none has those of the hazard's own study.

        `values` are the hazard's settings, and `effort` multiplies its usual number of events.
        A restoration that is counted `in_money` follows no paper's rules.
        """
        kind = HAZARDS[name]
        with located(f"settings of {name}"):
            settings = _settings_of(name, scenario, values, in_money)
        small, large = kind.planning_samples(settings)
        samples = max(2, round(effort * (small if is_small(scenario.grid) else large)))
        own = {"seed": stream(seed, purpose), "samples": samples}
        hazard = kind(scenario, settings.model_copy(update=own))
        usual = hazard.energy_sampling() if hazard.restoration_settings else hazard.peak_sampling()
        # On a large network the events are few, and small batches keep every core busy.
        batch = usual.batch if is_small(scenario.grid) else min(usual.batch, 12)
        return cls(hazard, Sampling(samples, batch), runner)

    @property
    def unit(self) -> str:
        return "MWh" if self.hazard.restoration_settings else "MW"

    def table(self, located: bool = False) -> LossTable:
        return loss_table(self.hazard, self.sampling, self.runner, Detail(located=located))

    def outcome(self, scenario: Scenario, located: bool = False) -> LossTable:
        added = scenario.measures[len(self.hazard.given.measures) :]
        return self.table(located).with_measures(added, self.runner)


def _settings_of(
    name: str, scenario: Scenario, values: Mapping[str, Any], in_money: bool
) -> EventSettings:
    settings = HAZARDS[name].settings_type.checked(values).for_model(scenario).without_ac()
    followed = isinstance(settings, RestorationSettings) and settings.followed
    return settings.through_time(scenario) if in_money and followed else settings


def warnings_of(hazard: Hazard[Any]) -> list[str]:
    """The hazard's own warnings, and those about its restoration."""
    profile = hazard.restoration.timeline.profile if hazard.restoration_settings else None
    return [*hazard.warnings, *(profile.warnings if profile else ())]


def warm_up() -> None:
    for hazard in HAZARDS.values():
        hazard.warm_up()
