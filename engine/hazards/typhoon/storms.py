"""A storm through time: from landfall parameters, from a drawn track, or from a record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.formats.gis.coastlines import on_land
from engine.formats.tracks.track import Track
from engine.grid.geography import Path, destination, distance_km, unit_vectors
from engine.grid.network import Buses
from engine.hazards.typhoon.compiled import wind
from engine.limits import MOST_STORM_STEPS

LONGEST_HOURS = 120.0
AMBIENT_HPA = 1010.0
ONE_MINUTE_TO_TEN = 0.88
_TO_TEN_MINUTES = ((1, 2, 3, 10), (ONE_MINUTE_TO_TEN, 0.95, 0.95, 1.0))
_LONGEST_GAP_HOURS = 12
_LONGEST_TRACK_HOURS = 2400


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
    steps = max(1, int(np.ceil(hours * 60 / step_minutes - 1e-9)))
    if steps > MOST_STORM_STEPS:
        raise InputError(
            f"the storm would take {steps:,} steps, and the limit is {MOST_STORM_STEPS:,}; lengthen the time step"
        )
    return (np.arange(steps) + 0.5) * hours / steps, hours / steps


def _batts_storm(
    title: str,
    step_hours: float,
    latitude: Floats,
    longitude: Floats,
    drop_hpa: Floats,
    speed_kmh: float,
) -> Storm:
    peak_ms = wind.batts_peak_ms(drop_hpa, speed_kmh)
    radius_km = wind.radius_of_maximum_wind_km(drop_hpa, latitude)
    return Storm(title, step_hours, latitude, longitude, drop_hpa, peak_ms, radius_km)


def landfalling(
    latitude: float, longitude: float, pressure_drop_hpa: float, speed_kmh: float, heading_deg: float, coast_deg: float,
    step_minutes: float = 15,
) -> Storm:  # fmt: skip
    """The paper's storm: straight on from landfall, filling by equation (8) until nothing is left."""
    filling = float(wind.filling_hpa_per_hour(coast_deg, heading_deg))
    hours, step_hours = middles(
        min(pressure_drop_hpa / max(filling, 1e-9), LONGEST_HOURS), step_minutes
    )
    places = destination(latitude, longitude, heading_deg, speed_kmh * hours)
    return _batts_storm(
        "This storm", step_hours, *places, pressure_drop_hpa - filling * hours, speed_kmh
    )


def along(
    waypoints: Sequence[tuple[float, float]], speed_kmh: float, step_minutes: float
) -> tuple[float, tuple[Floats, Floats]]:
    """The length of a step, and the eye's latitude and longitude in each."""
    if len(set(waypoints)) < 2:
        raise InputError("a drawn track needs at least two different waypoints")
    path = Path(waypoints)
    hours, step_hours = middles(_bounded(path.km[-1] / speed_kmh), step_minutes)
    return step_hours, path.at(speed_kmh * hours)[:2]


def drawn(
    waypoints: Sequence[tuple[float, float]],
    pressure_drop_hpa: float,
    speed_kmh: float,
    step_minutes: float = 15,
) -> Storm:
    """Along the waypoints. It fills over land only, at the rate of a square landfall."""
    step_hours, (latitude, longitude) = along(waypoints, speed_kmh, step_minutes)
    ashore = on_land(latitude, longitude)
    drop_hpa = pressure_drop_hpa - 2 * wind.FILLING_HPA_PER_HOUR * step_hours * (
        np.cumsum(ashore) - ashore / 2
    )
    storm = _batts_storm("The drawn storm", step_hours, latitude, longitude, drop_hpa, speed_kmh)
    return storm.during(slice(0, max(1, int((drop_hpa > 0).sum()))))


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
    """Short gaps filled from their two sides."""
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
