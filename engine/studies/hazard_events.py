"""Which events of a hazard every study takes, and how many. It is decided here alone, so that one
quantity has one value on the hazard's page, in Risk, in Compare and in a plan.

A hazard has its own events, which its page shows, and those that stand for a year. Often they are
the same. They differ where the page keeps a paper's rules, or shows one return period of many.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from engine.consequence.losses.any_table import LossTable, loss_table
from engine.consequence.losses.event_loss import PLAIN, Detail
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.settings import EventSettings, RestorationSettings
from engine.consequence.valuation import Valuation
from engine.errors import counted
from engine.hazards.hazard import Hazard
from engine.hazards.setups import HazardSetup
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import batch_size, is_small, is_very_large, restorations_per_batch
from engine.studies.shared_settings import YearlySampling

USUAL_PRECISION = 10  # per cent of a hazard's cost, unless the planner sets a precision or a number
# That takes at most so many times the usual number of events, or else so many events if it is more.
_MOST_TIMES_UNASKED, _MOST_EVENTS_UNASKED = 4, 200
_MOST_FOR_PRECISION = 100  # times the usual number of events, for a precision that is set
_FEWER_IF_VERY_LARGE = 6  # times fewer events than on a large network


def yearly_settings(settings: EventSettings, scenario: Scenario) -> EventSettings:
    """Those of a year's events: all of them, followed through time under DC flow."""
    return settings.for_model(scenario).through_time(scenario).without_ac().for_a_year()


def usual_yearly_samples(setup: HazardSetup, scenario: Scenario, effort: float) -> int:
    settings, grid = yearly_settings(setup.settings, scenario), scenario.grid
    small, large = setup.hazard_type.yearly_samples(settings)
    usual = (
        small if is_small(grid) else large / (_FEWER_IF_VERY_LARGE if is_very_large(grid) else 1)
    )
    return max(2, round(effort * usual))


def yearly_sampling(setup: HazardSetup, scenario: Scenario, shared: YearlySampling) -> Sampling:
    """How many events stand for a year. If the hazard and the project each set a number, the larger.

    With a `precision`, the usual number is the fewest, and one that is set the most. With neither,
    it goes on to the usual precision.
    """
    usual = usual_yearly_samples(setup, scenario, shared.effort)
    own = setup.hazard_type.chosen_restorations(setup.settings, scenario.grid)
    chosen, batch = max(own or 0, shared.samples or 0), restorations_per_batch(scenario.grid)
    if shared.precision:
        most = chosen or _MOST_FOR_PRECISION * usual
        return Sampling(most, batch, shared.precision, fewest=min(usual, most), ranked=most)
    sampling = Sampling(chosen or usual, batch, setup.settings.precision)
    sampling = _going_on(sampling, chosen)
    return _to_usual_precision(replace(sampling, ranked=sampling.samples), chosen, shared.effort)


@dataclass(frozen=True)
class OwnEvents:
    """A hazard's events as its own page has them."""

    hazard: Hazard[Any]
    at_peak: Sampling
    through_time: Sampling | None  # None if they are not followed through their restoration
    are_a_years: bool  # whether the yearly figures are of these very events

    @classmethod
    def of(
        cls, setup: HazardSetup, scenario: Scenario, shared: YearlySampling, runner: Runner
    ) -> Self:
        settings = setup.settings.on(scenario)
        scenario_in_use = scenario.assuming(settings.usual_assumptions)
        hazard = runner.this_pass.built_once(
            (setup.kind, scenario.fingerprint, settings.model_dump_json()),
            lambda: setup.hazard_type(scenario_in_use, settings),
        )
        at_peak = _with_effort(hazard.peak_sampling(), settings.samples, shared.effort)
        per_step = batch_size(hazard.scenario.grid, settings.flow)  # as in a `PeakLossTable`
        hazard = hazard.prepared_for(runner.this_pass.most_rows(at_peak.samples, per_step))
        if not hazard.restoration_settings:
            return cls(hazard, at_peak, None, are_a_years=False)
        chosen = hazard.chosen_restorations(settings, scenario.grid)
        usual = _with_effort(hazard.energy_sampling(), chosen, shared.effort)
        if not (hazard.per_year and hazard.key() == _key_of_a_year(setup, scenario)):
            if setup.footprint and not is_small(scenario.grid):  # whose usual number is small
                usual = _to_usual_precision(usual, chosen, shared.effort)
            return cls(hazard, at_peak, _going_on(usual, chosen), are_a_years=False)
        yearly = yearly_sampling(setup, scenario, shared)
        ranked = yearly.ranked if usual.ranked >= usual.samples else usual.ranked
        return cls(hazard, at_peak, replace(yearly, ranked=ranked), are_a_years=True)

    @property
    def unit(self) -> str:
        """That of `main_table`."""
        return EventLossTable.unit if self.through_time else PeakLossTable.unit

    def main_table(self, runner: Runner, detail: Detail = PLAIN) -> LossTable:
        """That of the page's main figure: the energy not supplied if it has that, and else the shed."""
        return loss_table(self.hazard, self.through_time or self.at_peak, runner, detail)


def with_the_rules_of_money(setup: HazardSetup, scenario: Scenario) -> HazardSetup:
    """If its restoration is followed: by limited crews and under no paper's rules, as in Risk."""
    settings = setup.settings.for_model(scenario)
    if isinstance(settings, RestorationSettings) and settings.followed:
        settings = settings.through_time(scenario)
    return setup.with_settings(settings)


def _key_of_a_year(setup: HazardSetup, scenario: Scenario) -> str:
    settings = yearly_settings(setup.settings, scenario).model_copy(update={"samples": 1})
    return setup.hazard_type(scenario, settings).key()


def _with_effort(usual: Sampling, chosen_samples: int | None, effort: float) -> Sampling:
    """Effort multiplies the usual number of events, and not one that the planner has chosen."""
    if chosen_samples or effort == 1:
        return usual
    return replace(
        usual,
        samples=max(2, round(effort * usual.samples)),
        fewest=round(effort * usual.fewest),
        ranked=math.ceil(effort * usual.ranked),
    )


def _going_on(usual: Sampling, chosen_samples: int | None) -> Sampling:
    """A precision takes as many further events as it needs, unless the planner has set a number."""
    if chosen_samples or not usual.precision or usual.is_usual_precision:
        return usual
    return replace(usual, samples=_MOST_FOR_PRECISION * usual.samples, fewest=usual.samples)


def _to_usual_precision(usual: Sampling, chosen_samples: int | None, effort: float) -> Sampling:
    """Unless the planner has set a number or a precision, or asks for a quick look by less effort.

    More effort narrows the interval as so many times the events would. No further event is ranked.
    """
    if chosen_samples or usual.precision or effort < 1:
        return usual
    return replace(
        usual,
        samples=max(_MOST_TIMES_UNASKED * usual.samples, round(_MOST_EVENTS_UNASKED * effort)),
        precision=USUAL_PRECISION / math.sqrt(effort),
        fewest=usual.samples,
        is_usual_precision=True,
    )


def precision_notes(table: LossTable, sampling: Sampling) -> list[str]:
    """Says what a table has reached, if it took all its events and missed the usual precision."""
    if not (sampling.is_usual_precision and isinstance(table, EventLossTable)):
        return []
    costs = Valuation().cost_of(table.by_duration_mwh) + table.repair_cost
    reached = _per_cent(table.distribution(costs).mean())
    if table.drawn < sampling.samples or reached <= 1.01 * (sampling.precision or 0):
        return []
    return [
        f"Sampling stopped at {counted(table.drawn, 'event')}, with their cost known to about "
        f"± {reached:.0f} %. More effort samples more."
    ]


def _per_cent(mean: Estimate) -> float:
    """Half of its interval, as a share of its value. 0 for a mean of nothing."""
    return 50 * ((mean.high or 0) - (mean.low or 0)) / mean.value if mean.value else 0.0


def precision_warnings(table: LossTable, sampling: Sampling) -> list[str]:
    """Says so if a table took all the events that it may, and missed a precision that was set."""
    if not sampling.precision or sampling.is_usual_precision or table.drawn < sampling.samples:
        return []
    if _per_cent(table.losses().mean()) <= 1.01 * sampling.precision:
        return []
    loss = "energy not supplied" if isinstance(table, EventLossTable) else "shed"
    return [
        f"For the {loss}, the precision of ± {sampling.precision:g} % was not reached in "
        f"{counted(table.drawn, 'sample')}. Allow more samples."
    ]


def warnings_of(hazard: Hazard[Any]) -> list[str]:
    """The hazard's own warnings, and those about its restoration."""
    profile = hazard.restoration.timeline.profile if hazard.restoration_settings else None
    return [*hazard.warnings, *(profile.warnings if profile else ())]


def checks_of(hazard: Hazard[Any], runner: Runner) -> list[str]:
    """How its model has compared with observed events. To find that may take a second."""
    return list(runner.remembered(f"checks/{hazard.digest}", hazard.checks))
