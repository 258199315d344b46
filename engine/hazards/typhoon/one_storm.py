"""One typhoon: the load that it is expected to cost, and the corridors that matter."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from engine.consequence.damage import Event
from engine.consequence.events import Observed
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.restoration.trajectory import Trajectory
from engine.consequence.settings import EventSettings
from engine.errors import InputError, counted, located
from engine.formats.tracks.reader import read_tracks
from engine.formats.tracks.track import Track, choose
from engine.hazards.hazard import Assessment, Stages
from engine.hazards.typhoon import course, methods, storms
from engine.hazards.typhoon import files as own_files
from engine.hazards.typhoon.events import Typhoons
from engine.hazards.typhoon.field import record
from engine.hazards.typhoon.field.surge import MISS_KM
from engine.hazards.typhoon.field.surge_settings import (
    Surge,
    SurgeSettings,
    marked_flood,
    one_storms_surge,
)
from engine.hazards.typhoon.model import StormDamage
from engine.hazards.typhoon.recorded_storms import nearby_storms, recorded_storm
from engine.hazards.typhoon.sampling import forecast
from engine.hazards.typhoon.sampling.ensemble import Ensemble
from engine.hazards.typhoon.settings import StormSettings
from engine.hazards.typhoon.storms import Landfall, Storm
from engine.hazards.typhoon.winds import wind_of
from engine.results import Result, amount
from engine.rounding import estimated
from engine.sampling.draws import weighted_picks
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import Changes, File, Places, setting
from engine.sizing import is_small
from engine.validation import SHARE

# Assumed, for a forecast: the track's error for each hour ahead, and the wind's.
_ERROR_KMH, _WIND_ERROR = 2.6, 0.1
LANDFALL = Landfall._fields


class Settings(StormSettings):
    """The storm is the `track` if there is one; else the `storm`; else the `waypoints`; else a landfall."""

    pressure_drop_hpa: float = setting(
        58,
        "Pressure drop",
        "How far the pressure in the eye is below the surrounding pressure, while the storm is at sea.",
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
        -67.5,
        "Heading",
        "The direction in which the storm moves, clockwise from north.",
        unit="°",
        place="landfall",
        ge=-360,
        le=360,
    )
    coast_deg: float = setting(
        70,
        "Coast bearing",
        "The direction in which the coast runs, clockwise from north, with the land on the left (assumed).",
        unit="°",
        place="landfall",
        ge=-360,
        le=360,
    )
    waypoints: Places | None = setting(
        None, "Waypoints", "The points of a track that you have drawn.", place=""
    )
    storm: str | None = setting(
        None,
        "Storm",
        "A recorded storm: its name and year, such as Maria 2017, or its id in IBTrACS.",
        place="",
    )
    track: Track | None = setting(None, "Track", "A recorded storm from a file.", place="")

    kept_waypoints: Places | None = setting(
        None, "Waypoints put aside", "A drawn track, while another storm is studied.", place=""
    )
    kept_track: Track | None = setting(
        None, "Track put aside", "A storm from a file, while another is studied.", place=""
    )

    track_error_km: float | None = setting(
        None,
        "Track error",
        "The standard deviation of the storm's position, across its track. For a forecast it is "
        "2.6 km for each hour ahead, unless you set it (assumed).",
        unit="km",
        place="forecast",
        ge=0,
        le=2000,
    )
    wind_error: float | None = setting(
        None,
        "Wind error",
        "The standard deviation of the storm's wind. If the track has an error it is 10 %, unless "
        "you set it (assumed).",
        unit=SHARE,
        place="forecast",
        ge=0,
        le=0.5,
    )
    record: bool = setting(
        False,
        "Record",
        "Adds tables that compare the model with what was observed in three storms.",
        place="",
    )

    surge: Surge | None = setting(
        None,
        "Surge",
        "One flood that comes with the storm, in place of maps by category.",
        place="",
    )

    FILES = ("track", "load_profile", *own_files.FILES)
    EXAMPLE_KEYS = ("track", "storm", "waypoints", *LANDFALL)
    BESIDE_EVENTS = (*StormSettings.BESIDE_EVENTS, "kept_waypoints", "kept_track")

    def displaced_by(self, changes: Mapping[str, Any]) -> Changes:
        """Waypoints or a track that make way for another storm are put aside, and not lost."""
        displaced = super().displaced_by(changes)
        for key in ("waypoints", "track"):
            if changes.get(key) is not None:
                displaced[f"kept_{key}"] = None
            elif key in changes and getattr(self, key):
                displaced[f"kept_{key}"] = getattr(self, key)
        return displaced

    def idle_groups(self) -> tuple[str, ...]:
        unused = {"landfall": (), "drawn": ("landfall",), "recorded": ("landfall", "strength")}
        return (*super().idle_groups(), *unused[self.source])

    @property
    def shows_every_hour(self) -> bool:
        return True

    @property
    def single_flood(self) -> Surge | None:
        return self.surge

    def beside(self, others: Sequence[EventSettings]) -> Self:
        """The flood that is marked as the surge; or else, if it has no maps, those of all storms."""
        if flood := marked_flood(others):
            return self.model_copy(update={"surge": flood})
        shared = (one.surge_maps for one in others if isinstance(one, SurgeSettings))
        return self.model_copy(
            update={"surge_maps": self.surge_maps or next(filter(None, shared), ())}
        )

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        found = super().from_files(files, values, scenario)
        others = {key: file for key, file in files.items() if key != "surge"}
        own = own_files.from_files(others, cls.checked(values), scenario)
        found |= own | {"notes": found["notes"] + own["notes"]}
        if "track" in files:
            tracks, notes = read_tracks(*files["track"])
            with located(files["track"].name):
                found["track"] = choose(tracks, values.get("storm"))
            found["notes"] += notes
        if "surge" in files:
            surge, notes = one_storms_surge(files["surge"], scenario)
            found |= surge | {"notes": found["notes"] + notes}
        return found

    @property
    def source(self) -> str:
        if self.track or self.storm:
            return "recorded"
        return "landfall" if self.waypoints is None else "drawn"


def storm_of(scenario: Scenario, settings: Settings) -> Storm:
    """The storm that the settings describe. A record is cut to its time near the grid."""
    grid, step_minutes = scenario.grid, settings.step_minutes
    if settings.source == "recorded":
        track = settings.track or recorded_storm(settings.storm, grid)
        if not grid.is_placed:
            return storms.recorded(track, step_minutes)
        return storms.recorded_near(track, grid.buses, settings.reach_km, step_minutes)
    model = settings.storm_model
    if settings.waypoints is not None:
        if not settings.waypoints:
            raise InputError("the track has no waypoints yet; click on the map to draw it")
        return model.drawn(
            settings.waypoints, settings.pressure_drop_hpa, settings.speed_kmh, step_minutes
        )
    landfall = Landfall(*(getattr(settings, name) for name in LANDFALL))
    return model.landfalling(landfall, step_minutes)


def _itself(storm: Storm) -> Storm:
    return storm


class Spread(NamedTuple):
    """The uncertainty of a coming storm, as standard deviations."""

    track_km: float
    wind_share: float
    heading_deg: float  # of the track where it is nearest to the grid


def spread_of(scenario: Scenario, settings: Settings, storm: Storm) -> Spread | None:
    """How uncertain the storm is, or None if it is certain."""
    buses, track, track_km = scenario.grid.buses, settings.track, settings.track_error_km
    if track_km is None and not (
        track and track.forecast and settings.storm_model.forecasts_are_uncertain
    ):
        track_km = 0
    if track_km == 0 and not settings.wind_error:
        return None
    km = storms.distances_km(storm, buses.latitude, buses.longitude)
    step = int(np.argmax(km <= km.min() + 50))
    if track_km is None:
        assert track and storm.start_hours is not None
        track_km = round(
            _ERROR_KMH * (storm.start_hours + storm.hours[step] - track.fixes[0].hours)
        )
    wind_share = _WIND_ERROR if settings.wind_error is None else settings.wind_error
    return Spread(track_km, wind_share, forecast.heading_at(storm, step))


class OneTyphoon(Typhoons[Settings]):
    """A coming storm is an ensemble of its possible tracks and strengths."""

    name, title, settings_type = "typhoon", "One typhoon", Settings
    part_of, is_one_event = "typhoon-risk", True

    def __init__(self, scenario: Scenario, settings: Settings, ensemble: Ensemble | None = None):
        super().__init__(scenario, settings, ensemble)
        _ = self.ensemble  # so that a storm which cannot be followed is refused here

    @cached_property
    def storm(self) -> Storm:
        return storm_of(self.scenario, self.settings)

    @cached_property
    def spread(self) -> Spread | None:
        return spread_of(self.scenario, self.settings, self.storm)

    def new_ensemble(self) -> Ensemble:
        if self.spread is None:
            return Ensemble(_itself, [self.storm], np.ones(1), self.settings)
        members = forecast.members(self.spread.track_km, self.spread.wind_share)
        member = partial(forecast.member, self.storm, self.spread.heading_deg)
        return Ensemble(member, members, np.full(len(members), 1 / len(members)), self.settings)

    @cached_property
    def _damage_by_member(self) -> dict[int, StormDamage]:
        return {}

    def member_in(self, number: int) -> int:
        """The member of the ensemble that the event of this number meets."""
        picks = weighted_picks(
            self.settings.seed, "member", np.array([number]), self.ensemble.probability
        )
        return int(picks[0])

    def storm_in(self, number: int) -> Storm:
        return self.ensemble.storm(self.member_in(number))

    def event(self, number: int) -> Event:
        member = self.member_in(number)
        if (damage := self._damage_by_member.get(member)) is None:
            damage = self._damage_by_member[member] = self.damage_in(self.ensemble.storm(member))
            if damage.is_heavy and not is_small(self.scenario.grid) and len(self.ensemble) > 1:
                self._damage_by_member.clear()
        return damage.event(number)._replace(
            began=self.storm.start_hours if self._is_dated else None
        )

    @cached_property
    def _is_dated(self) -> bool:
        return self.settings.track is None or self.settings.track.dated

    @cached_property
    def _closest_km(self) -> float:
        buses = self.scenario.grid.buses
        return float(storms.distances_km(self.storm, buses.latitude, buses.longitude).min())

    def observe(self, trajectories: Sequence[Trajectory]) -> Observed:
        return Observed({}, course.curves(trajectories, self.scenario.grid))

    @property
    def misses_the_grid(self) -> bool:
        return self._closest_km > MISS_KM

    @property
    def warnings(self) -> list[str]:
        found = super().warnings
        if self.misses_the_grid:
            surge = ", and so brings no surge" if self.surging else ""
            away = amount(self._closest_km, "km")
            words = f"The storm misses the grid: its eye stays {away} away{surge}."
            if nearby := nearby_storms(self.scenario.grid):
                words += f" For the strongest on record here, set storm to {nearby[0].key}."
            found.append(words)
        return found

    def stages(self) -> Stages:
        if self.settings.sensitivity:
            return Stages(0.02, 0.15, 0.5 if self.settings.recovery else 0.15)
        return Stages(0.02, 0.3, 0.88) if self.settings.recovery else Stages(0.05, 0.7, 0.7)

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        peak, energy = assessment
        storm, metrics, settings = self.storm, result.metrics, self.settings
        assert peak
        if energy:
            result.settings["recovery_samples"] = energy.drawn
            result.tables["course"] = course.table(energy)
        chances = self.ensemble.probability
        methods.add_methods(
            self, result, peak, runner, lambda each: Estimate(float(chances @ each))
        )
        metrics["peak_wind_ms"] = Estimate(float(settings.wind_scale * storm.peak_ms.max()))
        buses = self.scenario.grid.buses
        result.tables["buses"] = pd.DataFrame(
            {"bus": buses.id, "peak_wind_ms": wind_of(storm, settings).at_buses(buses)}
        )
        expected = metrics["expected_shed_mw"]
        circuits = f"{self.model.damage_verb} {estimated(metrics['expected_failures'])} circuits"
        through_time = ""
        if energy:
            through_time = (
                f", to cut off {estimated(metrics['deepest_mw'], 'MW')} at the worst hour, "
                f"and to leave {estimated(metrics['ens_mwh'], 'MWh')} not supplied"
            )
        result.summary = (
            f"{storm.title} is expected to {circuits}{through_time}. With all of the damage at "
            f"once, at the network's own load, the shed settles at {estimated(expected, 'MW')}."
            + methods.verdict(expected, settings.target_mw)
        )
        if settings.source == "recorded":
            result.settings["storm_title"] = storm.title
        if self.spread:
            self._add_range(result, peak, self.spread)
        if settings.record:
            result.tables |= {
                "record": record.damage_table(settings),
                "record_wind": record.wind_table(settings),
            }
            result.notes += record.CAVEATS
        if settings.source == "recorded":
            result.notes.append(
                "This is transmission alone. Most customers lose supply through distribution."
            )
        result.notes += storm.notes
        if self.surging and self._closest_km <= MISS_KM:
            named = f"the surge “{settings.surge.title}”" if settings.surge else "its surge"
            wet = counted(int((self.surging.depths_in(storm) > 0).sum()), "substation")
            result.summary += f" That is with {named}, which reaches {wet}."

    def _add_range(self, result: Result, peak: PeakLossTable, spread: Spread) -> None:
        low, high = (
            peak.losses().value_at_risk(tail, self.scenario.counted_load_mw) for tail in (0.9, 0.1)
        )
        result.metrics |= {"p10_shed_mw": low, "p90_shed_mw": high}
        result.settings |= {"track_error_km": spread.track_km, "wind_error": spread.wind_share}
        result.summary += (
            f" With its track uncertain by {amount(spread.track_km, 'km')}, eight outcomes in ten "
            f"shed from {estimated(low, 'MW')} to {estimated(high, 'MW')}."
        )
