"""A typhoon's wind at a place. Equations are those of "A Planning-Oriented Resilience Assessment
Framework for Transmission Systems Under Typhoon Disasters". Wind is the 10-minute mean, in m/s."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled
from engine.grid.geography import EARTH_RADIUS_KM

FILLING_HPA_PER_HOUR = 0.677
_AIR_KG_PER_M3 = 1.15
_EARTH_TURN_PER_SECOND = 7.292e-5


class Eye(NamedTuple):
    """The storm in the middle of each time step."""

    place: Floats  # (steps, 3) unit vectors
    motion: Floats  # how far those move in a step
    peak_ms: Floats
    radius_km: Floats
    shape: Floats  # Holland's B, or 0 for the Batts profile
    step_hours: Floats


def filling_hpa_per_hour(coast_deg: Floats | float, heading_deg: Floats | float) -> Floats:
    """Equation (8): how fast the pressure drop fills after landfall."""
    return np.asarray(FILLING_HPA_PER_HOUR * (1 + np.sin(np.radians(coast_deg - heading_deg))))


def batts_peak_ms(pressure_drop_hpa: Floats, speed_kmh: Floats | float) -> Floats:
    """Equation (9), where the storm's own speed is in m/s."""
    return np.asarray(
        6.029 * np.sqrt(0.75 * np.maximum(pressure_drop_hpa, 0)) + 0.5 * speed_kmh / 3.6
    )


def batts_pressure_drop_hpa(peak_ms: Floats, speed_kmh: Floats) -> Floats:
    """Equation (9), turned round."""
    return np.asarray((np.maximum(peak_ms - 0.5 * speed_kmh / 3.6, 0) / 6.029) ** 2 / 0.75)


def radius_of_maximum_wind_km(pressure_drop_hpa: Floats, latitude: Floats) -> Floats:
    """Equation (5)."""
    return np.asarray(np.exp(2.63 - 5.086e-5 * pressure_drop_hpa**2 + 0.0395 * np.abs(latitude)))


def holland_shape(peak_ms: Floats, pressure_drop_hpa: Floats) -> Floats:
    """B of Holland (1980), from the gradient wind of (3) and the pressure drop, within its usual range."""
    return np.clip(
        _AIR_KG_PER_M3 * np.e * (peak_ms / 0.865) ** 2 / (100 * np.maximum(pressure_drop_hpa, 0.1)),
        1,
        2.5,
    )


@compiled
def profile_ms(
    km: float, peak_ms: float, radius_km: float, shape: float, sine_of_latitude: float
) -> float:
    """Wind at a distance from the eye: equation (4), or Holland's gradient wind."""
    if shape == 0.0:
        return peak_ms * (km / radius_km if km <= radius_km else (radius_km / km) ** 0.6)
    ratio = (radius_km / max(km, 1e-3)) ** shape
    coriolis_ms = 1000 * km * _EARTH_TURN_PER_SECOND * abs(sine_of_latitude)
    return math.sqrt(peak_ms**2 * ratio * math.exp(1 - ratio) + coriolis_ms**2) - coriolis_ms


@compiled
def arc_km(x: float, y: float, z: float) -> float:
    """The great-circle distance for a difference of unit vectors, to 0.01 % within 2,500 km."""
    squared = x * x + y * y + z * z
    return EARTH_RADIUS_KM * math.sqrt(squared) * (1 + squared / 24)


@compiled
def strongest_wind_ms(points: Floats, eye: Eye, first: int, last: int) -> Floats:
    """Per point, given as unit vectors, the most wind in the steps from `first` up to `last`."""
    place, motion, peak_ms, radius_km, shape, _ = eye
    strongest = np.zeros(len(points))
    half = 0.5 * (last - first > 1)
    for k in range(len(points)):
        for t in range(first, last):
            x = points[k, 0] - place[t, 0]
            y = points[k, 1] - place[t, 1]
            z = points[k, 2] - place[t, 2]
            dx, dy, dz = half * motion[t, 0], half * motion[t, 1], half * motion[t, 2]
            before_km = arc_km(x + dx, y + dy, z + dz)
            after_km = arc_km(x - dx, y - dy, z - dz)
            km = min(max(radius_km[t], min(before_km, after_km)), max(before_km, after_km))
            # Neither profile exceeds 1.65 × the peak × √(radius / distance).
            if 2.8 * peak_ms[t] ** 2 * radius_km[t] > strongest[k] ** 2 * km:
                strongest[k] = max(
                    strongest[k], profile_ms(km, peak_ms[t], radius_km[t], shape[t], place[t, 2])
                )
    return strongest


@compiled
def wind_by_step_ms(points: Floats, eye: Eye) -> Floats:
    """(points, steps)"""
    place, _, peak_ms, radius_km, shape, _ = eye
    series = np.empty((len(points), len(peak_ms)))
    for k in range(len(points)):
        for t in range(len(peak_ms)):
            km = arc_km(
                points[k, 0] - place[t, 0], points[k, 1] - place[t, 1], points[k, 2] - place[t, 2]
            )
            series[k, t] = profile_ms(km, peak_ms[t], radius_km[t], shape[t], place[t, 2])
    return series
