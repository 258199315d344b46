"""One typhoon: the load that it is expected to cost, and the corridors that matter."""

from functools import cached_property
from typing import Any, cast

import numpy as np

from engine.consequence.damage import Event
from engine.consequence.workload import Workload
from engine.errors import InputError, located
from engine.formats.tracks.reader import bundled_tracks, read_tracks
from engine.formats.tracks.track import Track, choose
from engine.hazards.hazard import Assessment
from engine.hazards.typhoon import methods, storms
from engine.hazards.typhoon.ensemble import Ensemble
from engine.hazards.typhoon.events import Typhoons
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.through_time import StormDamage
from engine.hazards.wind_repair import WindRepairSettings
from engine.results import Result, amount
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.settings import Changes, File, Places, setting
from engine.sizing import is_small

_MISS_KM = 400
LANDFALL = ("latitude", "longitude", "pressure_drop_hpa", "speed_kmh", "heading_deg", "coast_deg")


class Settings(WindRepairSettings, ExposureSettings):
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
        "Adds repairs, the resilience curve and the energy not supplied.",
    )
    recovery_samples: int | None = setting(
        None,
        "Samples of recovery",
        "How many storms are followed through time.",
        place="repair",
        ge=1,
        le=1_000_000,
    )

    FILES = ("track", "load_profile")
    EXAMPLE_KEYS = ("track", "storm", "waypoints", *LANDFALL)

    @property
    def followed(self) -> bool:
        return self.recovery

    def idle_groups(self) -> tuple[str, ...]:
        unused = {"landfall": (), "drawn": ("landfall",), "recorded": ("landfall", "strength")}
        repair = () if self.recovery else ("repair", "crews")
        return (*super().idle_groups(), *unused[self.source], *repair)

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        found = super().from_files(files, values, scenario)
        if "track" in files:
            tracks, notes = read_tracks(*files["track"])
            with located(files["track"].name):
                found["track"] = choose(tracks, values.get("storm"))
            found["notes"] += notes
        return found

    @property
    def source(self) -> str:
        if self.track or self.storm:
            return "recorded"
        return "landfall" if self.waypoints is None else "drawn"


def storm_of(scenario: Scenario, settings: Settings) -> Storm:
    """The storm that the settings describe. A record is cut to its time near the grid."""
    step_minutes = settings.step_minutes
    if settings.source == "recorded":
        storm = storms.recorded(
            settings.track or choose(bundled_tracks(), settings.storm), step_minutes
        )
        buses = scenario.grid.buses
        return (
            storms.while_near(storm, buses.latitude, buses.longitude, settings.reach_km)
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


def _itself(storm: Storm) -> Storm:
    return storm


class OneTyphoon(Typhoons[Settings]):
    name, title, settings_type = "typhoon", "One typhoon", Settings

    def new_ensemble(self) -> Ensemble:
        return Ensemble(
            _itself, [storm_of(self.scenario, self.settings)], np.ones(1), self.settings
        )

    @property
    def storm(self) -> Storm:
        return cast(Storm, self.ensemble.parameters[0])

    @cached_property
    def _in_time(self) -> StormDamage:
        return StormDamage(self.exposure, self.storm, self.settings)

    def event(self, number: int) -> Event:
        return self._in_time.event(number)

    @property
    def warnings(self) -> list[str]:
        buses = self.scenario.grid.buses
        closest_km = storms.distances_km(self.storm, buses.latitude, buses.longitude).min()
        if closest_km <= _MISS_KM:
            return []
        return [f"The storm misses the grid: its eye stays {amount(closest_km, 'km')} away."]

    def energy_sampling(self) -> Sampling:
        settings, small = self.settings, is_small(self.scenario.grid)
        samples = settings.recovery_samples or settings.samples or (1000 if small else 40)
        return Sampling(samples, 50 if small else 2, ranked=samples)

    @classmethod
    def workload(cls, scenario: Scenario, settings: Settings) -> Workload:
        usual = super().workload(scenario, settings)
        if not settings.recovery:
            return usual
        followed = settings.recovery_samples or settings.samples
        return usual._replace(samples=followed or (1000 if is_small(scenario.grid) else 40))

    @classmethod
    def shortcuts(cls, scenario: Scenario, settings: Settings) -> Changes:
        return super().shortcuts(scenario, settings) | {"recovery_samples": None}

    def stages(self) -> tuple[float, float, float]:
        return (0.02, 0.3, 0.88) if self.settings.recovery else (0.05, 0.7, 0.7)

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        (peak, energy), storm, metrics = assessment, self.storm, result.metrics
        assert peak
        methods.add_methods(self, result, peak, runner, lambda each: Estimate(float(each[0])))
        metrics["peak_wind_ms"] = Estimate(float(storm.peak_ms.max()))
        expected = metrics["expected_shed_mw"]
        result.summary = (
            f"{storm.title} is expected to bring down {estimated(metrics['expected_failures'])} "
            f"circuits and to shed {estimated(expected, 'MW')}."
            + methods.verdict(expected, self.settings.target_mw)
        )
        if energy:
            result.settings["recovery_samples"] = energy.drawn
            result.summary += (
                f" By the last repair {estimated(metrics['ens_mwh'], 'MWh')} is not supplied."
            )
        result.notes += storm.notes
