"""One storm's wind at any place, by whichever model the settings name."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats
from engine.caching import cached_property
from engine.formats.gis.coastlines import on_land
from engine.grid.geography import EARTH_RADIUS_KM, unit_vectors
from engine.grid.network import Buses
from engine.hazards.typhoon.compiled import field_wind, wind
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm


def roughness(buses: Buses, settings: ExposureSettings) -> Floats:
    """Per bus, its wind as a multiple of that over water."""
    if not settings.is_field:
        return np.ones(len(buses))
    return np.where(
        _ashore(buses.latitude.tobytes(), buses.longitude.tobytes()), settings.land_factor, 1
    )


@lru_cache(maxsize=8)
def _ashore(latitude: bytes, longitude: bytes) -> np.ndarray:
    return on_land(np.frombuffer(latitude), np.frombuffer(longitude))


@dataclass(frozen=True, eq=False)
class Wind:
    """The 10-minute mean at 10 m. Points are unit vectors, and their wind is that over water."""

    storm: Storm
    settings: ExposureSettings

    @cached_property
    def eye(self) -> wind.Eye:
        """As the paper has it."""
        eye = self.storm.eye(self.settings.profile or "batts")
        return eye._replace(peak_ms=eye.peak_ms * self.settings.wind_scale)

    @cached_property
    def moving_eye(self) -> field_wind.MovingEye:
        """A storm's recorded wind includes its motion, and ashore is that over land.

        So its motion is taken off, and the reduction is undone as the eyewall leaves the sea: not
        at all at landfall, and in full once the eye is a radius of maximum wind inland.
        """
        storm, plain = self.storm, self.storm.eye()
        moved_km = EARTH_RADIUS_KM * np.linalg.norm(plain.motion, axis=1)
        ashore = on_land(storm.latitude, storm.longitude) if storm.ashore is None else storm.ashore
        overland_km = np.cumsum(moved_km * ashore)
        inland_km = overland_km - np.maximum.accumulate(np.where(ashore, 0, overland_km))
        landed = np.minimum(inland_km / storm.radius_km, 1)
        peak_ms = storm.peak_ms / (1 - landed * (1 - self.settings.land_factor))
        owed_ms = field_wind.MOTION_SHARE * moved_km / storm.step_hours / 3.6
        # A weak storm that moves fast would else be all motion.
        round_ms = np.maximum(peak_ms - owed_ms, 0.5 * peak_ms)
        kept = (peak_ms - round_ms) / np.maximum(owed_ms, 1e-9)
        velocity_ms = plain.motion * EARTH_RADIUS_KM / storm.step_hours / 3.6 * kept[:, None]
        shape = wind.holland_shape(round_ms, storm.pressure_drop_hpa)
        scale = self.settings.wind_scale
        return field_wind.MovingEye(
            plain.place, scale * velocity_ms, scale * round_ms, storm.radius_km,
            shape * (self.settings.profile != "batts"), float(storm.step_hours),
            float(max(moved_km.max(), 1e-3)),
        )  # fmt: skip

    def strongest_ms(self, points: Floats, step: int | None = None) -> Floats:
        """In one step, or without one the strongest of all."""
        first, last = (0, len(self.storm)) if step is None else (step, step + 1)
        if self.settings.is_field:
            return field_wind.strongest_ms(points, self.moving_eye, first, last)
        return wind.strongest_wind_ms(points, self.eye, first, last)

    def series_ms(self, points: Floats) -> Floats:
        """(points, steps)"""
        if self.settings.is_field:
            return field_wind.series_ms(points, self.moving_eye)
        return wind.wind_by_step_ms(points, self.eye)

    def at_places(self, latitude: Floats, longitude: Floats, step: int | None = None) -> Floats:
        """Like `strongest_ms`, but reduced where a place is on land."""
        wind_ms = self.strongest_ms(unit_vectors(latitude, longitude), step)
        if not self.settings.is_field:
            return wind_ms
        return wind_ms * np.where(on_land(latitude, longitude), self.settings.land_factor, 1)

    def at_buses(self, buses: Buses) -> Floats:
        points = unit_vectors(buses.latitude, buses.longitude)
        return self.strongest_ms(points) * roughness(buses, self.settings)
