"""All likely typhoons on a coast: the shed per typhoon and per year, and where it comes from."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import located
from engine.formats.bundled import bundled_json
from engine.formats.tracks import read_tracks
from engine.grid.geography import distance_km
from engine.hazards import climate, storms
from engine.hazards.climate import Climate
from engine.results import Result, amount, descending
from engine.sampling.estimates import Estimate, scaled
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import SHARE, File, Places, setting
from engine.sizing import is_small
from engine.studies.typhoon import exposure as exposures
from engine.studies.typhoon import report
from engine.studies.typhoon.damage import Ensemble
from engine.studies.typhoon.exposure import Exposure
from engine.studies.typhoon.settings import ExposureSettings

MEASURES, warm_up = report.MEASURES, exposures.warm_up
_STORMS_LISTED = 50
_FAR_KM = 800


def _parameter(title: str, explanation: str, unit: str = "", **bounds: float) -> Any:
    return setting(None, title, explanation, unit=unit, place="distributions", **bounds)  # type: ignore[arg-type]


class Settings(ExposureSettings):
    """Whatever is not set comes from the bundled climate that is nearest to the grid."""

    bins: int | None = setting(
        None,
        "Bins per parameter",
        "Steps of pressure, speed, heading and landing point: 10 gives 10,000 storms.",
        ge=1,
        le=16,
    )
    storms_per_year: float | None = setting(
        None,
        "Landfalls per year",
        "How many typhoons land on this coast in an average year.",
        gt=0,
        le=100,
    )
    coast: Places | None = setting(None, "Coast", "The line on which storms land.", place="")
    pressure_mu: float | None = _parameter(
        "Pressure μ", "Mean of the log of the pressure drop in hPa.", ge=0, le=5
    )
    pressure_sigma: float | None = _parameter(
        "Pressure σ", "Standard deviation of the log of the pressure drop.", ge=0.01, le=1.5
    )
    speed_mu: float | None = _parameter(
        "Speed μ", "Mean of the log of the forward speed in km/h.", ge=0, le=5
    )
    speed_sigma: float | None = _parameter(
        "Speed σ", "Standard deviation of the log of the forward speed.", ge=0.01, le=1.5
    )
    heading_mean_1: float | None = _parameter(
        "First heading",
        "Storms come in two groups; this is the mean heading of the first.",
        "°",
        ge=-450,
        le=450,
    )
    heading_sigma_1: float | None = _parameter(
        "First spread", "Standard deviation of the first group's heading.", "°", ge=0.1, le=150
    )
    heading_mean_2: float | None = _parameter(
        "Second heading", "The mean heading of the second group.", "°", ge=-450, le=450
    )
    heading_sigma_2: float | None = _parameter(
        "Second spread", "Standard deviation of the second group's heading.", "°", ge=0.1, le=150
    )
    heading_share_1: float | None = _parameter(
        "Share of the first", "The share of storms in the first group.", SHARE, ge=0, le=1
    )

    FILES = ("archive",)

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        coast = climate_of(scenario, cls.checked(values)).coast
        fit, note = fit_to_archive(files["archive"], coast)
        return fit | {"notes": [note]}


def fit_to_archive(file: File, coast: climate.Coast) -> tuple[dict[str, Any], str]:
    tracks, _ = read_tracks(*file)
    with located(file.name):
        fit, note = climate.fitted(tracks, coast)
    return dataclasses.asdict(fit), note


def _away_km(scenario: Scenario, coast: climate.Coast) -> float:
    buses, points = scenario.grid.buses, np.array(coast)
    return float(
        np.nan_to_num(
            distance_km(buses.latitude[:, None], buses.longitude[:, None], *points.T)
        ).min()
    )


def climate_of(scenario: Scenario, settings: Settings) -> Climate:
    nearest = min(
        bundled_json("climates").values(), key=lambda known: _away_km(scenario, known["coast"])
    )
    own = settings.model_dump(include=set(nearest), exclude_none=True)
    return Climate(**(nearest | own))


def bundled_coast(scenario: Scenario) -> climate.Coast:
    """The bundled coast by the grid; none if both are far away."""
    coast = climate_of(scenario, Settings()).coast
    return coast if _away_km(scenario, coast) < _FAR_KM else ()


def bins_of(scenario: Scenario, settings: Settings) -> int:
    return settings.bins or (10 if is_small(scenario.grid) else 6)


@dataclass(frozen=True)
class _Enumerated:
    parameters: Floats
    step_minutes: float

    def __call__(self, number: int) -> storms.Storm:
        return storms.landfalling(*self.parameters[number], step_minutes=self.step_minutes)  # type: ignore[misc]


def ensemble_of(scenario: Scenario, settings: Settings) -> tuple[Ensemble, pd.DataFrame]:
    table = climate_of(scenario, settings).enumerated(bins_of(scenario, settings))
    parameters = table.drop(columns="probability").to_numpy()
    return Ensemble(
        _Enumerated(parameters, settings.step_minutes), table["probability"].to_numpy()
    ), table


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    exposure = Exposure.of(scenario, settings)
    known = climate_of(scenario, settings)
    ensemble, table = ensemble_of(scenario, settings)
    result, damage = report.typhoon_result(exposure, ensemble, runner)
    expected, rate = result.metrics["expected_shed_mw"], known.storms_per_year
    result.metrics |= {"yearly_shed_mw": scaled(expected, rate), "storms": Estimate(len(table))}

    curve = result.tables["exceedance"]
    curve["return_period_years"] = 1 / (rate * curve["probability"])
    table["expected_shed_mw"] = damage.by_storm_mw / table["probability"]
    table["risk_share"] = damage.by_storm_mw / max(expected.value, 1e-300)
    result.tables["storms"] = descending(table, "risk_share").head(_STORMS_LISTED)
    century_mw = curve["shed_mw"][curve["return_period_years"] <= 100].max()
    result.metrics["century_shed_mw"] = Estimate(0.0 if np.isnan(century_mw) else float(century_mw))
    result.summary = (
        f"Over {len(table):,} possible typhoons the expected shed is {amount(expected.value, 'MW')} "
        f"each, and {amount(rate)} land in an average year.{result.summary}"
    )
    if (away_km := _away_km(scenario, known.coast)) > _FAR_KM:
        result.notes.insert(
            0,
            f"The coast is {amount(away_km, 'km')} from the grid. Draw a nearer one, and fit it to an archive.",
        )
    result.settings |= dataclasses.asdict(known) | {"bins": bins_of(scenario, settings)}
    return result
