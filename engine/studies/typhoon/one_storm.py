"""One typhoon: the load that it is expected to cost, and the corridors that matter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError, located
from engine.formats.track import Track, choose
from engine.formats.tracks import bundled_tracks, read_tracks
from engine.hazards import storms
from engine.hazards.storms import Storm
from engine.results import Result, amount
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import File, Places, setting
from engine.sizing import is_small
from engine.studies.recovery.settings import RepairSettings
from engine.studies.typhoon import exposure as exposures
from engine.studies.typhoon import report
from engine.studies.typhoon.damage import Ensemble
from engine.studies.typhoon.exposure import Exposure
from engine.studies.typhoon.settings import ExposureSettings
from engine.studies.typhoon.through_time import recovery_result

MEASURES, warm_up = (*report.MEASURES, "crews", "repair"), exposures.warm_up
_MISS_KM = 400


class Settings(RepairSettings, ExposureSettings):
    """The storm is the `track` if there is one; else the `storm`; else the `waypoints`; else a landfall."""

    pressure_drop_hpa: float = setting(
        58,
        "Pressure drop",
        "Central pressure below ambient, at sea.",
        unit="hPa",
        place="strength",
        gt=0,
        le=200,
    )
    speed_kmh: float = setting(
        30,
        "Forward speed",
        "How fast the eye moves.",
        unit="km/h",
        place="strength",
        ge=0.5,
        le=150,
    )
    latitude: float = setting(
        21.9, "Landfall latitude", "North is positive.", unit="°", place="landfall", ge=-85, le=85
    )
    longitude: float = setting(
        112.5,
        "Landfall longitude",
        "East is positive.",
        unit="°",
        place="landfall",
        ge=-720,
        le=720,
    )
    heading_deg: float = setting(
        -67.5, "Heading", "Clockwise from north.", unit="°", place="landfall", ge=-360, le=360
    )
    coast_deg: float = setting(
        70,
        "Coast bearing",
        "Clockwise from north, with the land on the left (assumed).",
        unit="°",
        place="landfall",
        ge=-360,
        le=360,
    )
    waypoints: Places | None = setting(None, "Waypoints", "A drawn track.", place="")
    storm: str | None = setting(None, "Storm", "The name or id of a recorded storm.", place="")
    track: Track | None = setting(None, "Track", "A recorded storm from a file.", place="")

    recovery: bool = setting(
        False,
        "Follow the recovery",
        "Adds repairs, the resilience curve and the energy not served.",
    )
    recovery_samples: int | None = setting(
        None,
        "Samples of recovery",
        "How many storms are followed through time.",
        place="repair",
        ge=1,
        le=1_000_000,
    )

    FILES = ("track",)

    def idle_measures(self) -> tuple[str, ...]:
        return () if self.recovery else ("crews", "repair")

    def idle_groups(self) -> tuple[str, ...]:
        unused = {"landfall": (), "drawn": ("landfall",), "recorded": ("landfall", "strength")}
        return (*unused[self.source], *(() if self.recovery else ("repair", "crews")))

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        tracks, notes = read_tracks(*files["track"])
        with located(files["track"].name):
            return {"track": choose(tracks, values.get("storm")), "notes": notes}

    @property
    def source(self) -> str:
        return (
            "recorded"
            if self.track or self.storm
            else "landfall"
            if self.waypoints is None
            else "drawn"
        )


def storm_of(scenario: Scenario, settings: Settings) -> Storm:
    step_minutes = settings.step_minutes
    if settings.source == "recorded":
        storm = storms.recorded(
            settings.track or choose(bundled_tracks(), settings.storm), step_minutes
        )
        buses = scenario.grid.buses
        return (
            storms.while_near(storm, buses.latitude, buses.longitude)
            if scenario.grid.is_placed
            else storm
        )
    if settings.waypoints is not None:
        if not settings.waypoints:
            raise InputError("the track has no waypoints yet; click on the map to draw it")
        return storms.drawn(
            settings.waypoints, settings.pressure_drop_hpa, settings.speed_kmh, step_minutes
        )
    return storms.landfalling(
        settings.latitude, settings.longitude, settings.pressure_drop_hpa, settings.speed_kmh,
        settings.heading_deg, settings.coast_deg, step_minutes,
    )  # fmt: skip


@dataclass(frozen=True)
class _Always:
    storm: Storm

    def __call__(self, _: int) -> Storm:
        return self.storm


def ensemble_of(storm: Storm) -> Ensemble:
    return Ensemble(_Always(storm), np.ones(1))


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    exposure = Exposure.of(scenario, settings)
    storm = storm_of(scenario, settings)
    with runner.part(0, 0.4 if settings.recovery else 1):
        result, _ = report.typhoon_result(exposure, ensemble_of(storm), runner)
    if settings.recovery:
        samples = (
            settings.recovery_samples
            or settings.samples
            or (1000 if is_small(scenario.grid) else 40)
        )
        with runner.part(0.4, 1):
            later = recovery_result(exposure, storm, samples, runner)
        result.metrics |= later.metrics
        result.tables |= later.tables
        result.notes += later.notes
        result.settings["recovery_samples"] = samples
        result.summary += (
            f" By the last repair {amount(later.metrics['ens_mwh'].value, 'MWh')} goes unserved."
        )
    metrics, buses = result.metrics, scenario.grid.buses
    metrics["peak_wind_ms"] = Estimate(float(storm.peak_ms.max()))
    result.summary = (
        f"{storm.title} is expected to bring down {amount(metrics['expected_failures'].value)} circuits "
        f"and to shed {amount(metrics['expected_shed_mw'].value, 'MW')}.{result.summary}"
    )
    result.notes += storm.notes
    if (closest_km := storms.distances_km(storm, buses.latitude, buses.longitude).min()) > _MISS_KM:
        result.notes.insert(
            0, f"The storm misses the grid: its eye stays {amount(closest_km, 'km')} away."
        )
    return result
