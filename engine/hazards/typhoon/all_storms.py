"""All likely typhoons on a coast: the shed per typhoon and per year, and where it comes from."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.events import Sample
from engine.consequence.peak import Peak
from engine.consequence.workload import Workload
from engine.flow.model import TOTAL
from engine.flow.states import States
from engine.hazards.hazard import Assessment
from engine.hazards.typhoon import methods, storms
from engine.hazards.typhoon.climate import Climate
from engine.hazards.typhoon.ensemble import Ensemble, rates_in
from engine.hazards.typhoon.events import Typhoons
from engine.hazards.typhoon.fragility import Lines
from engine.hazards.typhoon.landfalls import Distributions, Landfalls
from engine.hazards.typhoon.one_storm import LANDFALL
from engine.hazards.typhoon.risk_settings import (
    FAR_KM,
    Settings,
    away_km,
    bundled_coast,
    climate_of,
)
from engine.results import Result, amount, descending, percent
from engine.rounding import estimated
from engine.sampling import estimates
from engine.sampling.batching import pieces
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.settings import Changes
from engine.sizing import is_quick, is_small

_STORMS_LISTED = 50
_MOST_KEPT_RATES = 4_000_000  # storms × lines
_STORM_SECONDS, _LINE_SECONDS = 1.5e-3, 1.3e-5  # to follow a storm's wind, and more for each line


def _usual_storms(scenario: Scenario, settings: Settings) -> int:
    if is_quick(scenario.grid, settings.flow):
        return 3000
    return 1000 if is_small(scenario.grid) else 500


def _landfalling(step_minutes: float, parameters: Floats) -> storms.Storm:
    return storms.landfalling(*parameters.tolist()[:6], step_minutes=step_minutes)  # type: ignore[misc]


@dataclass(eq=False, kw_only=True)
class _Drawn(Ensemble):
    """The first storms that were drawn, each with its weight over their number as its probability."""

    landfalls: Landfalls


class AllTyphoons(Typhoons[Settings]):
    """Each event has a storm of its own, from the climate's distributions. With `bins`, the storms
    are instead the paper's list, and events pick from it."""

    name, title, settings_type = "typhoon-risk", "All typhoons", Settings

    @cached_property
    def climate(self) -> Climate:
        return climate_of(self.scenario, self.settings)

    @property
    def per_year(self) -> float:
        return self.climate.storms_per_year

    def new_ensemble(self) -> Ensemble:
        settings = self.settings
        storm_of = partial(_landfalling, settings.step_minutes)
        if settings.bins:
            table = self.climate.enumerated(settings.bins)
            parameters = table[list(LANDFALL)].to_numpy()
            return Ensemble(storm_of, parameters, table["probability"].to_numpy(), settings)
        original = self.exposure.first_branch < len(self.scenario.network.branches)
        lines = self.exposure.lines_as_built
        lines = Lines._make(values[original] for values in lines) if original.any() else lines
        landfalls = Landfalls(
            Distributions(self.climate, settings.deepest_hpa), settings.seed, lines, settings.curves
        )
        count = min(
            settings.samples or _usual_storms(self.scenario, settings),
            _MOST_KEPT_RATES // len(lines.start),
        )
        drawn = map(landfalls.draw, pieces(np.arange(count), 100))
        parameters, weights = map(np.concatenate, zip(*drawn, strict=True))
        return _Drawn(storm_of, parameters, weights / count, settings, landfalls=landfalls)

    @property
    def quick_samples(self) -> int:
        return super().quick_samples if self.settings.bins else len(self.ensemble)

    def listed(self) -> tuple[States, Floats]:
        if self.settings.bins:
            return super().listed()
        return States.of(self.scenario.grid.intact(0)), np.zeros(0)

    def states(self, ids: Ints) -> Sample:
        ensemble, exposure = self.ensemble, self.exposure
        if not isinstance(ensemble, _Drawn):
            return super().states(ids)
        known, new = ids < len(ensemble), ids >= len(ensemble)
        as_built, rates = np.empty((2, len(ids), len(exposure.units)))
        weights = np.empty(len(ids))
        as_built[known], rates[known] = self.rates_as_built[ids[known]], self.rates[ids[known]]
        weights[known] = ensemble.probability[ids[known]] * len(ensemble)
        if new.any():
            parameters, weights[new] = ensemble.landfalls.draw(ids[new])
            follow = partial(
                rates_in, ensemble.storm_of, settings=self.settings, parameters=parameters
            )
            as_built[new] = follow(exposure.lines_as_built)
            rates[new] = follow(exposure.lines) if exposure.is_hardened else as_built[new]
        # A storm that breaks nothing loses nothing, so only the others are drawn.
        states, breaks = self.failures(ids, as_built, rates, np.ones(rates.shape[1], np.int64), 1)
        return Sample(ids, states, weights * breaks)

    def peak_sampling(self) -> Sampling:
        usual, settings = super().peak_sampling(), self.settings
        if settings.bins:
            return usual
        samples = settings.samples or _usual_storms(self.scenario, settings) * (
            30 if settings.precision else 1
        )
        return Sampling(samples, min(usual.batch, 500), settings.precision, ranked=usual.ranked)

    @classmethod
    def planning_samples(cls, settings: Settings) -> tuple[int, int]:
        return (4000, 200) if settings.bins else (1000, 100)

    @classmethod
    def workload(cls, scenario: Scenario, settings: Settings) -> Workload:
        usual = super().workload(scenario, settings)
        wind_seconds = _STORM_SECONDS + _LINE_SECONDS * len(scenario.grid.branches)
        if settings.bins:
            return usual._replace(
                other_seconds=usual.other_seconds + settings.bins**4 * wind_seconds
            )
        storms = _usual_storms(scenario, settings) * (30 if settings.precision else 1)
        return usual._replace(
            samples=settings.samples or storms, event_seconds=usual.event_seconds + wind_seconds
        )

    @classmethod
    def shortcuts(cls, scenario: Scenario, settings: Settings) -> Changes:
        return super().shortcuts(scenario, settings) | {"bins": None}

    def stages(self) -> tuple[float, float, float]:
        return 0.55, 0.75, 0.75

    @property
    def warnings(self) -> list[str]:
        found, settings = [], self.settings
        if (km := away_km(self.scenario, self.climate.coast)) > FAR_KM:
            found.append(
                f"The coast is {amount(km, 'km')} from the grid. Draw a nearer one, and fit it to an archive."
            )
        elif not bundled_coast(self.scenario) and None in (
            settings.storms_per_year,
            settings.pressure_mu,
        ):
            found.append(
                "The storms' yearly rate or strength is that of a bundled coast far from this grid. "
                "Set your own, or fit them to an archive."
            )
        if settings.bins:
            _, _, drop_hpa, _, heading, coast = np.transpose(self.ensemble.parameters)
            impossible = (drop_hpa > settings.deepest_hpa) | (
                np.sin(np.radians(coast - heading)) < 0
            )
            found.append(
                "The paper's bins have an error of their own, which the interval leaves out and "
                f"which is usually larger. {percent(self.ensemble.probability @ impossible)} of their "
                "storms are deeper than any landfall, or head out to sea. Leave the bins empty to avoid both."
            )
        return found

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        peak, binned = assessment.peak, bool(self.settings.bins)
        assert peak
        methods.add_methods(self, result, peak, runner, self._over_storms)
        expected, rate = result.metrics["expected_shed_mw"], self.per_year
        count = len(self.ensemble) if binned else peak.drawn
        result.metrics["storms"] = Estimate(count)
        result.tables["storms"] = self._riskiest(peak, expected.value)
        result.summary = (
            f"Over {count:,} {'possible' if binned else 'sampled'} typhoons the expected shed is "
            f"{estimated(expected, 'MW')} each, and {amount(rate)} land in an average year."
            + methods.verdict(expected, self.settings.target_mw)
        )
        result.settings |= dataclasses.asdict(self.climate)

    def _over_storms(self, each: Floats) -> Estimate:
        parts = self.ensemble.probability * each
        if self.settings.bins:
            return Estimate(float(parts.sum()))
        return estimates.mean(parts * len(parts), least=-np.inf if each.min() < 0 else 0)

    def _riskiest(self, peak: Peak, expected_mw: float) -> pd.DataFrame:
        """The storms that add most to the expected shed. A drawn storm has one sampled state."""
        ensemble, rows = self.ensemble, peak.rows
        storm = self.storm_numbers(rows.ids) if self.settings.bins else rows.ids
        terms_mw = rows.weights * rows.loss_mw[:, TOTAL] / len(storm)
        part_mw = np.bincount(storm, terms_mw, len(ensemble))[: len(ensemble)].astype(float)
        probability = ensemble.probability
        if self.settings.bins:
            listed_mw = peak.listed_mw[:, TOTAL]
            each_mw = [self.listed_chances(part) @ listed_mw for part in self.some_storms()]
            part_mw = part_mw + probability * np.concatenate(each_mw)
        else:
            probability = probability * len(ensemble) / len(storm)
        table = pd.DataFrame(np.asarray(ensemble.parameters), columns=list(LANDFALL)).assign(
            probability=probability,
            expected_shed_mw=part_mw / probability,
            risk_share=part_mw / max(expected_mw, 1e-300),
        )
        return descending(table, "risk_share").head(_STORMS_LISTED)
