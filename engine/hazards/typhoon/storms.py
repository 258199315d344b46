"""A storm through time, and one from a record. Each model makes the storms that were not recorded."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.formats.tracks.track import ONE_MINUTE_TO_TEN, Track
from engine.grid.geography import Path, distance_km, unit_vectors
from engine.grid.network import Buses
from engine.hazards.typhoon.compiled import wind
from engine.limits import MOST_STORM_STEPS

AMBIENT_HPA = 1010.0
DEEPEST_DROP_HPA = 140.0  # Tip's of 1979, which is the deepest on record
TROPICAL_STORM_MS = 15.0  # 34 knots over one minute, as a 10-minute mean
_TO_TEN_MINUTES = ((1, 2, 3, 10), (ONE_MINUTE_TO_TEN, 0.95, 0.95, 1.0))
_LONGEST_GAP_HOURS = 12
_LONGEST_TRACK_HOURS = 2400


class Landfall(NamedTuple):
    """Where and how a storm on a straight track crosses the coast."""

    latitude: float
    longitude: float
    pressure_drop_hpa: float  # at sea
    speed_kmh: float
    heading_deg: float  # clockwise from north
    coast_deg: float  # the same, with the land on the left


@dataclass(frozen=True, eq=False)
class Storm:
    """Values in the middle of equal time steps."""

    title: str
    step_hours: float
    latitude: Floats
    longitude: Floats
    pressure_drop_hpa: Floats
    peak_ms: Floats
    radius_km: Floats
    start_hours: float | None = None  # since 1970, for a recorded storm
    notes: tuple[str, ...] = ()
    ashore: Bools | None = None  # per step, whether the eye is over land; None: by the map

    def step_at(self, hour: float) -> int:
        """The step that holds this hour; after the storm, its last."""
        return min(int(hour / self.step_hours), len(self) - 1)

    def __len__(self) -> int:
        return len(self.latitude)

    @property
    def hours(self) -> Floats:
        """From its start to the end of each step."""
        return self.step_hours * np.arange(1.0, len(self) + 1)

    def eye(self, profile: str = "batts") -> wind.Eye:
        shape = wind.holland_shape(self.peak_ms, self.pressure_drop_hpa) * (profile == "holland")
        place = unit_vectors(self.latitude, self.longitude)
        motion = np.gradient(place, axis=0) if len(self) > 1 else np.zeros_like(place)
        return wind.Eye(
            place, motion, self.peak_ms, self.radius_km, shape, np.full(len(self), self.step_hours)
        )

    def during(self, steps: slice) -> "Storm":
        arrays = {
            name: value[steps]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        began = (
            None if self.start_hours is None else self.start_hours + steps.start * self.step_hours
        )
        return replace(self, start_hours=began, **arrays)  # type: ignore[arg-type]


def middles(hours: float, step_minutes: float) -> tuple[Floats, float]:
    """The hours cut into equal steps: the middle of each, and their length in hours."""
    steps = max(1, int(np.ceil(hours * 60 / step_minutes - 1e-9)))
    if steps > MOST_STORM_STEPS:
        raise InputError(
            f"the storm would take {steps:,} steps, and the limit is {MOST_STORM_STEPS:,}; lengthen the time step"
        )
    return (np.arange(steps) + 0.5) * hours / steps, hours / steps


def along(
    waypoints: Sequence[tuple[float, float]], speed_kmh: float, step_minutes: float
) -> tuple[float, tuple[Floats, Floats]]:
    """The length of a step, and the eye's latitude and longitude in each."""
    if len(set(waypoints)) < 2:
        raise InputError("a drawn track needs at least two different waypoints")
    path = Path(waypoints)
    hours, step_hours = middles(_bounded(path.km[-1] / speed_kmh), step_minutes)
    return step_hours, path.at(speed_kmh * hours)[:2]


def _bounded(hours: float) -> float:
    if hours > _LONGEST_TRACK_HOURS:
        raise InputError(
            f"the track lasts {hours / 24:,.0f} days, and the limit is {_LONGEST_TRACK_HOURS // 24}"
        )
    return hours


def recorded(track: Track, step_minutes: float = 15) -> Storm:
    """Wind, pressure and radius from the record, and estimates for what it lacks."""
    columns: Any = np.array(track.fixes, dtype=float).T
    when, latitude, longitude, wind_ms, pressure_hpa, radius_km, minutes = columns
    if len(when) < 2 or (np.diff(when) <= 0).any():
        raise InputError(
            f"{track.title} needs at least two points, in order of time, to be followed"
        )
    path = Path(np.column_stack([latitude, longitude]))
    speed_kmh = np.gradient(path.km, when)
    wind_ms = wind_ms * np.interp(minutes, *_TO_TEN_MINUTES)
    notes = []
    if (np.isfinite(wind_ms) & (minutes != 10)).any():
        notes.append("Recorded winds were converted to 10-minute means.")
    for name, values in (
        ("wind", wind_ms),
        ("pressure", pressure_hpa),
        ("radius of maximum wind", radius_km),
    ):
        if gaps := int(np.isnan(values).sum()):
            notes.append(
                f"The {name} is estimated at {gaps} of {len(when)} points, where the record has none."
            )

    wind_ms = _bridged(when, wind_ms)
    drop_hpa = np.maximum(AMBIENT_HPA - _bridged(when, pressure_hpa), 0)
    wind_ms = np.where(np.isnan(wind_ms), wind.batts_peak_ms(drop_hpa, speed_kmh), wind_ms)
    drop_hpa = np.where(
        np.isnan(drop_hpa), wind.batts_pressure_drop_hpa(wind_ms, speed_kmh), drop_hpa
    )
    known = np.isfinite(wind_ms)
    if not known.any():
        raise InputError(f"the record of {track.title} has neither wind nor pressure")
    wind_ms = np.interp(when, when[known], wind_ms[known])
    drop_hpa = np.interp(when, when[known], drop_hpa[known])
    radius_km = _bridged(when, radius_km)
    radius_km = np.where(
        np.isnan(radius_km), wind.radius_of_maximum_wind_km(drop_hpa, latitude), radius_km
    )

    hours, step_hours = middles(_bounded(when[-1] - when[0]), step_minutes)
    north, east, drop, peak, radius = (
        np.interp(when[0] + hours, when, values)
        for values in (latitude, path.longitude, drop_hpa, wind_ms, radius_km)
    )
    return Storm(
        track.title, step_hours, north, east, drop, peak, radius, float(when[0]), tuple(notes)
    )


def _bridged(when: Floats, values: Floats) -> Floats:
    """The values, with gaps of up to `_LONGEST_GAP_HOURS` filled in from their two sides."""
    known = np.isfinite(values)
    if not known.any():
        return values
    edges = np.r_[-np.inf, when[known], np.inf]
    gap_hours = np.diff(edges)[np.searchsorted(when[known], when)]
    return np.where(
        known | (gap_hours <= _LONGEST_GAP_HOURS),
        np.interp(when, when[known], values[known]),
        np.nan,
    )


def while_near(storm: Storm, latitude: Floats, longitude: Floats, reach_km: float) -> Storm:
    """A record from when it first comes within reach of these places until it last leaves."""
    km = distances_km(storm, latitude, longitude)
    near = np.flatnonzero(km <= max(reach_km, km.min() + 100))
    return storm.during(slice(near[0], near[-1] + 1))


def recorded_near(track: Track, buses: Buses, reach_km: float, step_minutes: float) -> Storm:
    """A record, while it is near these buses."""
    return while_near(recorded(track, step_minutes), buses.latitude, buses.longitude, reach_km)


def distances_km(storm: Storm, latitude: Floats, longitude: Floats) -> Floats:
    """Per step, from the eye to the nearest of these places."""
    places = np.unique(np.column_stack([latitude, longitude]).round(1), axis=0)
    nearest = (unit_vectors(storm.latitude, storm.longitude) @ unit_vectors(*places.T).T).argmax(
        axis=1
    )
    return distance_km(storm.latitude, storm.longitude, *places[nearest].T)


class NumberedStorms(Hashable, Protocol):
    """Storms that are made when they are asked for, such as those of an ensemble."""

    def __len__(self) -> int: ...

    def storm(self, number: int, /) -> Storm: ...
