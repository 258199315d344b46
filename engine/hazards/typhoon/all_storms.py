"""All likely typhoons: the shed per typhoon and per year, and where it comes from."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Self

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.consequence.damage import Event
from engine.consequence.events import Sample
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.errors import counted
from engine.grid.geography import NOT_PLACED
from engine.hazards.hazard import SET_WITH_THE_HAZARD, Assessment, Stages
from engine.hazards.perils import (
    Coverage,
    NoDataHereError,
    Peril,
    SiteIntensities,
    Status,
    storm_word,
)
from engine.hazards.typhoon import methods, storms
from engine.hazards.typhoon.climate import site_winds, world_record
from engine.hazards.typhoon.climate.climate import Climate
from engine.hazards.typhoon.climate.distributions import Distributions
from engine.hazards.typhoon.climate.storm_set import StormSet
from engine.hazards.typhoon.events import Typhoons
from engine.hazards.typhoon.one_storm import LANDFALL
from engine.hazards.typhoon.return_periods import return_periods
from engine.hazards.typhoon.risk_settings import (
    FAR_KM,
    Settings,
    away_km,
    bundled_coast,
    climate_of,
)
from engine.hazards.typhoon.sampling.ensemble import Ensemble
from engine.hazards.typhoon.sampling.guide import Guide
from engine.hazards.typhoon.sampling.landfalls import Landfalls
from engine.hazards.typhoon.sampling.redrawing import Redrawing
from engine.hazards.typhoon.sampling.set_draws import SetDraws
from engine.results import Result, amount, descending, percent
from engine.rounding import estimated
from engine.sampling import estimates
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Z_95
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.settings import Changes
from engine.sizing import is_quick, is_small
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.states import States

_STORMS_LISTED = 50
_MOST_KEPT_RATES = 4_000_000  # storms × lines


def _usual_storms(scenario: Scenario, settings: Settings) -> int:
    if is_quick(scenario.grid, settings.flow):
        return 3000
    return 1000 if is_small(scenario.grid) else 200


@dataclass(eq=False, kw_only=True)
class _DrawnStorms(Ensemble):
    """The first storms that were drawn, each with its weight over their number as its probability."""

    weights: Floats

    def first(self, count: int) -> "_DrawnStorms":
        parameters, weights = self.parameters[:count], self.weights[:count]
        known = {row: rates[:, :count] for row, rates in self._known.items()}
        return _DrawnStorms(
            self.storm_of, parameters, weights / count, self.settings,
            key=self.key, _known=known, weights=weights,
        )  # fmt: skip


@lru_cache(maxsize=1000)
def _drawn_storm(sampler: Landfalls | SetDraws, number: int) -> tuple[storms.Storm, float]:
    """The storm of this event, and its weight. They are kept, since a plan meets each many times."""
    (parameters,), (weight,) = sampler.draw(np.array([number]))
    return sampler.storm_of(parameters), float(weight)


class AllTyphoons(Typhoons[Settings]):
    """Each event has a storm of its own, drawn from the grid's stochastic set or from a coast's
    distributions. With `bins`, the storms are instead the paper's list, and with `tracks` the
    planner's. Events then pick from the list."""

    name, title, settings_type = "typhoon-risk", "All typhoons", Settings
    is_about_a_year = True
    bundled_perils = Peril.CYCLONE, Peril.SURGE
    usual_restorations = 600, 100
    _redrawing: Redrawing | None = None

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        ensemble: Ensemble | None = None,
        sampler: Landfalls | SetDraws | None = None,
    ) -> None:
        """With the `sampler` of other settings, it has the same storms and draws as those."""
        if not scenario.grid.is_placed:
            raise NoDataHereError(NOT_PLACED)
        if settings.storms_from == "record" and not sampler:
            site_winds.refuse_if_negligible(scenario.grid, settings.for_model(scenario))
        super().__init__(scenario, settings, ensemble)
        self.sampler = sampler or self._new_sampler()

    def _new_sampler(self) -> Landfalls | SetDraws:
        guide = Guide(self.scenario, self.settings)
        if self.settings.storms_from == "record":
            return SetDraws(guide)
        distributions = Distributions(self.climate, self.settings.deepest_hpa)
        if not self.settings.is_list:
            distributions.check()
        return Landfalls(distributions, guide)

    @cached_property
    def climate(self) -> Climate:
        """That of the coast, if the storms come from one."""
        return climate_of(self.scenario, self.settings)

    @property
    def storm_set(self) -> StormSet | None:
        """None unless the storms come from the record."""
        return self.sampler.storms if isinstance(self.sampler, SetDraws) else None

    def on(self, scenario: Scenario) -> Self:
        return type(self)(scenario, self.settings, self.ensemble, self.sampler)

    def under(self, changes: Changes) -> Self:
        settings = self.settings.model_copy(update=changes)
        return type(self)(self.given, settings, sampler=self.sampler)

    @cached_property
    def digest(self) -> str:
        """The settings that guide the draws count too, where they are not its own."""
        settings, guiding = self.settings, self.sampler.guide.settings
        counted_names = (name for name, _ in settings if name not in settings.BESIDE_EVENTS)
        others = {
            name for name in counted_names if getattr(guiding, name) != getattr(settings, name)
        }
        return super().digest + guiding.model_dump_json(include=others)

    @property
    def own_per_year(self) -> float:
        settings = self.settings
        if settings.tracks and settings.track_years:
            return settings.rate_scale * len(settings.tracks) / settings.track_years
        if storm_set := self.storm_set:
            return settings.rate_scale * float(storm_set.per_year.sum())
        return settings.rate_scale * self.climate.storms_per_year

    @property
    def own_rate_source(self) -> str:
        settings = self.settings
        if settings.storms_from == "record":
            return f"The world's record ({world_record.SOURCE})"
        if settings.tracks and settings.track_years:
            return f"The {amount(settings.track_years)} years of the uploaded storms"
        if not settings.tracks and away_km(self.scenario, self.climate.coast) > FAR_KM:
            return ""
        if settings.storms_per_year is not None:
            return SET_WITH_THE_HAZARD
        return "The bundled climate of this coast" if bundled_coast(self.scenario) else ""

    @property
    def coverage(self) -> dict[Peril, Coverage]:
        return {Peril.CYCLONE: Coverage(Status.COUNTED, self._source_in_words)} | super().coverage

    @property
    def _source_in_words(self) -> str:
        settings, word = self.settings, storm_word(self.scenario.grid)
        if storm_set := self.storm_set:
            originals = counted(len(np.unique(storm_set.original)), "storm")
            return (
                f"Wind from {len(storm_set):,} variants of {originals} in the world's record "
                f"({world_record.SOURCE})."
            )
        if settings.tracks:
            return f"Wind from the {counted(len(settings.tracks), 'storm')} of your track set."
        return f"Wind from {word}s that land on one coast, by the distributions set for it."

    @property
    def in_words(self) -> str:
        return f"{self._source_in_words} {super().in_words}"

    def site_intensities(self, return_years: Sequence[float]) -> SiteIntensities | None:
        """Only of storms from the record."""
        storm_set, network, settings = self.storm_set, self.scenario.grid, self.settings
        if not (storm_set and self.per_year):
            return None
        # At twice the rate, a wind comes as often in 100 years as it would in 200.
        years = np.multiply(return_years, self.per_year / storm_set.per_year.sum())
        winds = site_winds.site_winds(storm_set, network, settings)
        wind_ms = winds.at_buses(network, settings.land_factor, years.tolist())
        return SiteIntensities(
            "Wind, as a 10-minute mean", "m/s", np.where(wind_ms, wind_ms, np.nan)
        )

    def new_ensemble(self) -> Ensemble:
        settings = self.settings
        if tracks := settings.tracks:
            recorded = partial(storms.recorded, step_minutes=settings.step_minutes)
            return Ensemble(recorded, tracks, np.full(len(tracks), 1 / len(tracks)), settings)
        storm_of = self.sampler.storm_of
        if settings.bins:
            table = self.climate.enumerated(settings.bins)
            parameters = table[list(LANDFALL)].to_numpy()
            return Ensemble(storm_of, parameters, table["probability"].to_numpy(), settings)
        lines = max(self.sampler.guide.exposure.line_count, 1)
        count = settings.samples or _usual_storms(self.scenario, settings)
        parameters, weights = self.sampler.draw(np.arange(min(count, _MOST_KEPT_RATES // lines)))
        return _DrawnStorms(storm_of, parameters, weights / len(weights), settings, weights=weights)

    def prepared_for(self, draws: int) -> Self:
        ensemble = self.ensemble
        if not isinstance(ensemble, _DrawnStorms) or draws >= len(ensemble):
            return self
        return type(self)(self.scenario, self.settings, ensemble.first(draws), self.sampler)

    @property
    def quick_samples(self) -> int:
        return super().quick_samples if self.settings.is_list else len(self.ensemble)

    def listed(self) -> tuple[States, Floats]:
        if self.settings.is_list:
            return super().listed()
        return States.of(self.scenario.grid.intact(0)), np.zeros(0)

    def states(self, ids: Ints) -> Sample:
        ensemble, exposure = self.ensemble, self.exposure
        if not isinstance(ensemble, _DrawnStorms):
            return super().states(ids)
        known, new = ids < len(ensemble), ids >= len(ensemble)
        as_built, rates = np.empty((2, len(ids), len(exposure.keys)))
        weights = np.empty(len(ids))
        as_built[known], rates[known] = self.rates_as_built[ids[known]], self.rates[ids[known]]
        weights[known] = ensemble.weights[ids[known]]
        if new.any():
            parameters, weights[new] = self.sampler.draw(ids[new])
            as_built[new], rates[new] = self.rates_beyond_the_ensemble(parameters)
        # A storm that breaks nothing loses nothing, so only the others are drawn.
        states, breaks = self.failures(ids, as_built, rates, np.ones(rates.shape[1], np.int64), 1)
        return Sample(ids, states, weights * breaks)

    def prepare_events(self, runner: Runner) -> None:
        if self.settings.is_list:  # its storms are picked by their harm
            self.prepare(runner)
        _ = self.ensemble  # so that it is sent to the workers

    def event(self, number: int) -> Event:
        storm, storm_weight = self._storm_in(number)
        draw, draw_weight = self.sampler.guide.picked_draw(storm, number)
        event = self.damage_in(storm).only_event(draw)
        return event._replace(weight=storm_weight * draw_weight, draw=draw)

    def event_again(self, number: int, earlier: Self, was: Event) -> Event:
        def drawn(among: Ints | None = None) -> Event:
            event = self.damage_in(self._storm_in(number)[0], among).only_event(was.draw)
            return event._replace(weight=was.weight, draw=was.draw)

        if self.settings.together:  # a measure can then split a part
            return drawn()
        if self._redrawing is None or self._redrawing.earlier is not earlier.exposure:
            self._redrawing = Redrawing(self.exposure, earlier.exposure, self.ensemble.drawn)
        return self._redrawing.event(number, was, drawn)

    def _storm_in(self, number: int) -> tuple[storms.Storm, float]:
        """The storm of the event with this number, and its weight."""
        ensemble = self.ensemble
        if not self.settings.is_list:
            return _drawn_storm(self.sampler, number)
        (picked,) = self.storm_numbers(np.array([number]))
        return ensemble.storm(picked), float(ensemble.probability[picked] / self.proposal[picked])

    def sensitivity_samples(self) -> tuple[int, int]:
        return (400, 60) if is_small(self.scenario.grid) else (30, 4)

    def peak_sampling(self) -> Sampling:
        usual, settings = super().peak_sampling(), self.settings
        if settings.is_list:
            return usual
        samples = settings.samples or _usual_storms(self.scenario, settings) * (
            30 if settings.precision else 1
        )
        return Sampling(samples, min(usual.batch, 500), settings.precision, ranked=usual.ranked)

    @classmethod
    def planning_samples(cls, settings: Settings) -> tuple[int, int]:
        if settings.recovery:
            return super().planning_samples(settings)
        return (4000, 200) if settings.is_list else (1000, 100)

    @classmethod
    def yearly_samples(cls, settings: Settings) -> tuple[int, int]:
        return cls.usual_restorations

    def stages(self) -> Stages:
        return Stages(0.25, 0.3, 0.6) if self.settings.recovery else Stages(0.55, 0.75, 0.75)

    @property
    def warnings(self) -> list[str]:
        found, settings = super().warnings, self.settings
        if settings.storms_from != "coast":
            return found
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
            table = pd.DataFrame(np.asarray(self.ensemble.parameters), columns=list(LANDFALL))
            impossible = (table["pressure_drop_hpa"] > settings.deepest_hpa) | (
                np.sin(np.radians(table["coast_deg"] - table["heading_deg"])) < 0
            )
            found.append(
                "The paper's bins have an error of their own, which the interval leaves out and "
                f"which is usually larger. {percent(self.ensemble.probability @ impossible.to_numpy())} of their "
                "storms are deeper than any landfall, or head out to sea. Leave the bins empty to avoid both."
            )
        return found

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        (peak, energy), settings = assessment, self.settings
        assert peak
        if energy:
            result.settings["recovery_samples"] = energy.drawn
        methods.add_methods(self, result, peak, runner, self._over_storms)
        expected, rate = result.metrics["expected_shed_mw"], self.per_year or 0
        count = len(self.ensemble) if settings.is_list else peak.drawn
        result.metrics["storms"] = Estimate(count)
        risky = self._by_storm(peak, expected.value)
        result.tables["storms"] = descending(risky, "risk_share").head(_STORMS_LISTED)
        longest_years = settings.track_years if settings.tracks else None
        if rate:
            result.tables["return_periods"] = return_periods(
                assessment, rate, self.scenario.counted_load_mw, longest_years or np.inf
            )
        which = "uploaded" if settings.tracks else "possible" if settings.bins else "sampled"
        near = f" within {world_record.NEAR_KM} km" if self.storm_set else ""
        result.summary = (
            f"Over {count:,} {which} {storm_word(self.scenario.grid)}s the expected shed is "
            f"{estimated(expected, 'MW')} each. "
            f"An average year has {amount(rate)} of them{near}."
            + methods.verdict(expected, settings.target_mw)
        )
        if energy and rate:
            yearly = estimated(result.metrics["eens_mwh_per_year"], "MWh")
            how = (
                "Without the paper's rules, as in Risk, that"
                if settings.keeps_paper_rules
                else "That"
            )
            result.summary += f" {how} leaves {yearly} a year not supplied."
        result.metrics["storms_per_year"] = Estimate(rate)
        if century := self.site_intensities([100]):
            buses, wind_ms = self.scenario.grid.buses, np.nan_to_num(century.values[0])
            result.tables["sites"] = pd.DataFrame({"bus": buses.id, "wind_100_ms": wind_ms})
        if settings.storms_from == "coast":
            result.settings |= dataclasses.asdict(self.climate)
        if not longest_years:
            return
        result.settings["tracks"] = []  # too long to repeat
        if longest_years < 100:
            result.metrics.pop("century_shed_mw", None)
        # Storms come as a Poisson process, so the sum of their losses has this relative error.
        if (error := Z_95 * np.linalg.norm(risky["risk_share"])) > 0.1:
            result.warnings.append(
                f"The set has only {counted(count, 'storm')}. Other {amount(longest_years)} years could "
                f"differ by {100 * error:.0f} %, which the intervals leave out."
            )

    def _over_storms(self, each: Floats) -> Estimate:
        parts = self.ensemble.probability * each
        if self.settings.is_list:
            return Estimate(float(parts.sum()))
        return estimates.mean(parts * len(parts), least=-np.inf if each.min() < 0 else 0)

    def _by_storm(self, peak: PeakLossTable, expected_mw: float) -> pd.DataFrame:
        """What each storm adds to the expected shed. A drawn storm has one sampled state."""
        ensemble, rows = self.ensemble, peak.rows
        storm = self.storm_numbers(rows.numbers) if self.settings.is_list else rows.numbers
        terms_mw = rows.weights * rows.loss_mw[:, TOTAL] / len(storm)
        part_mw = np.bincount(storm, terms_mw, len(ensemble))[: len(ensemble)].astype(float)
        probability = ensemble.probability
        if self.settings.is_list:
            listed_mw = peak.listed.loss_mw[:, TOTAL]
            each_mw = [self.listed_chances(part) @ listed_mw for part in self.some_storms()]
            part_mw = part_mw + probability * np.concatenate(each_mw)
        else:
            probability = probability * len(ensemble) / len(storm)
        if tracks := self.settings.tracks:
            table = pd.DataFrame(
                {"storm": [one.title for one in tracks], "track": range(len(tracks))}
            )
        elif storm_set := self.storm_set:
            table = storm_set.table(np.asarray(ensemble.parameters, np.int64)[:, 0])
        else:
            table = pd.DataFrame(np.asarray(ensemble.parameters), columns=list(LANDFALL))
        if not self.settings.is_list:
            sampled_mw = np.bincount(storm, rows.loss_mw[:, TOTAL], len(ensemble))
            table["shed_mw"] = sampled_mw[: len(ensemble)]
        return table.assign(
            probability=probability,
            expected_shed_mw=part_mw / probability,
            risk_share=part_mw / max(expected_mw, 1e-300),
        )
