"""One set of a hazard's events, through which any scenario on the same network can be put."""

from dataclasses import dataclass
from typing import Any

from engine.consequence.losses.any_table import LossTable, loss_table
from engine.consequence.losses.event_loss import Detail
from engine.consequence.settings import EventSettings, RestorationSettings
from engine.hazards.hazard import Hazard
from engine.hazards.setups import HazardSetup
from engine.sampling.draws import stream
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import is_small


@dataclass(frozen=True, eq=False)
class CommonEvents:
    """AC flow is too slow for so many runs, so DC takes its place."""

    hazard: Hazard[Any]
    sampling: Sampling
    runner: Runner

    @classmethod
    def drawn(
        cls,
        setup: HazardSetup,
        scenario: Scenario,
        purpose: str,
        seed: int,
        effort: float,
        runner: Runner,
        in_money: bool = False,
    ) -> "CommonEvents":
        """Each purpose has events of its own, and none has those of the hazard's own study.

        `effort` multiplies the hazard's usual number of events.
        A restoration that is counted `in_money` follows no paper's rules.
        """
        kind, settings = setup.hazard_type, _settings_of(setup, scenario, in_money)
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


def _settings_of(setup: HazardSetup, scenario: Scenario, in_money: bool) -> EventSettings:
    settings = setup.settings.for_model(scenario).without_ac()
    followed = isinstance(settings, RestorationSettings) and settings.followed
    return settings.through_time(scenario) if in_money and followed else settings
