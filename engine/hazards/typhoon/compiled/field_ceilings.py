"""Upper bounds on the field model's failure rates, which take far less work than the rates do.

A part whose random resistance is above its bound cannot fail, so its wind need not be followed.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled, inlined
from engine.grid.geography import EARTH_RADIUS_KM
from engine.hazards.typhoon.compiled.field_fragility import FieldParts, Trips, fall_rate
from engine.hazards.typhoon.compiled.field_wind import LONGEST_HOLD_HOURS, MOTION_SHARE, MovingEye
from engine.hazards.typhoon.compiled.wind import profile_ms

_RINGS = 32  # around the eye. The n-th begins (n / _RINGS)² of the storm's reach away
_MARGIN_MS = 0.25  # for the error of the table from which the rates read the wind


@inlined
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@compiled
def _most_wind_by_ring(eye: MovingEye, first: int, last: int, reach_km: float) -> Floats:
    """Per ring, the most wind in it or beyond it, in the steps from `first` up to `last`."""
    most_ms = np.zeros(_RINGS)
    for t in range(first, last):
        radius_km, peak_ms = eye.radius_km[t], eye.peak_ms[t]
        speed_ms = _length(eye.velocity_ms[t, 0], eye.velocity_ms[t, 1], eye.velocity_ms[t, 2])
        for ring in range(_RINGS):
            km = reach_km * (ring / _RINGS) ** 2
            wind_ms = peak_ms + MOTION_SHARE * speed_ms
            if km > radius_km:  # both parts of the wind fall off from there
                wind_ms = profile_ms(km, peak_ms, radius_km, eye.shape[t], eye.place[t, 2])
                wind_ms += 2 * MOTION_SHARE * radius_km * km / (radius_km**2 + km**2) * speed_ms
            most_ms[ring] = max(most_ms[ring], wind_ms + _MARGIN_MS)
    return most_ms


@compiled
def rate_ceilings(parts: FieldParts, eye: MovingEye, trips: Trips, reach_km: float) -> Floats:
    """(2, parts): bounds on `damage_rates` over the whole storm.

    The storm is cut into periods. In each, all of a part gets the most wind that its nearest point
    could. `damage_rates` may hold a wind from the period before, so that one's counts too.
    """
    count, steps = len(parts.start), len(eye.peak_ms)
    period = math.ceil(LONGEST_HOLD_HOURS / eye.step_hours)
    start, end, place = parts.start, parts.end, eye.place
    ceilings, strongest_ms, before_ms = np.zeros((2, count)), np.zeros(count), np.zeros(count)
    for first in range(0, steps, period):
        last = min(first + period, steps)
        centre, eye_moves = (first + last) // 2, 0.0
        x, y, z = place[centre, 0], place[centre, 1], place[centre, 2]
        for t in range(first, last):
            eye_moves = max(eye_moves, _length(place[t, 0] - x, place[t, 1] - y, place[t, 2] - z))
        by_ring_ms = _most_wind_by_ring(eye, first, last, reach_km)
        for k in range(count):
            dx, dy, dz = end[k, 0] - start[k, 0], end[k, 1] - start[k, 1], end[k, 2] - start[k, 2]
            to_middle = _length(
                start[k, 0] + dx / 2 - x, start[k, 1] + dy / 2 - y, start[k, 2] + dz / 2 - z
            )
            nearest = to_middle - _length(dx, dy, dz) / 2 - eye_moves
            nearest_km = EARTH_RADIUS_KM * max(nearest, 0.0)
            gust_ms = 0.0
            if nearest_km <= reach_km:
                ring = min(int(_RINGS * math.sqrt(nearest_km / reach_km)), _RINGS - 1)
                gust_ms = by_ring_ms[ring] * parts.gust_factor[k]
            excess_ms = max(gust_ms, before_ms[k]) / parts.trip_strength[k] - trips.above_ms
            ceilings[1, k] += (last - first) * max(excess_ms, 0.0) ** 2
            strongest_ms[k], before_ms[k] = max(strongest_ms[k], gust_ms), gust_ms
    for k in range(count):
        ceilings[0, k] = fall_rate(parts, k, strongest_ms[k]) if strongest_ms[k] > 0 else 0.0
        ceilings[1, k] *= trips.rate * parts.trip_km[k] * eye.step_hours
    return ceilings
