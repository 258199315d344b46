"""A hurricane's wind as the field model has it: lopsided by its motion, and weaker over land.

The steps are those of Anderson's stormwindmodel (R package, 2020), on the profiles of `wind.py`.
Wind is the 10-minute mean at 10 m over open water, in m/s; a place on land has a factor on that.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled, inlined
from engine.hazards.typhoon.wind import arc_km, profile_ms

MOTION_SHARE = 0.5  # of the storm's speed that its strongest wind owes to the motion
NODES = 256


class MovingEye(NamedTuple):
    """The storm in the middle of each time step."""

    place: Floats  # (steps, 3) unit vectors
    velocity_ms: Floats  # (steps, 3)
    peak_ms: Floats  # of the round part of the wind, without the motion
    radius_km: Floats
    shape: Floats  # Holland's B, or 0 for the Batts profile
    step_hours: float
    step_km: float  # the most that the eye moves in a step


@compiled
def wind_at(eye: MovingEye, t: int, x: float, y: float, z: float) -> tuple[float, float]:
    """The wind at a unit vector in step `t`, and that place's distance from the eye in km.

    The round wind blows anticlockwise in the north and clockwise in the south. The storm's velocity
    is added as a vector: half of it at the radius of maximum wind, and less elsewhere.
    """
    km = arc_km(x - eye.place[t, 0], y - eye.place[t, 1], z - eye.place[t, 2])
    round_ms = profile_ms(km, eye.peak_ms[t], eye.radius_km[t], eye.shape[t], eye.place[t, 2])
    return with_motion(eye, t, x, y, z, km, round_ms), km


@inlined
def tabled_round_ms(eye: MovingEye, t: int, km: float, table: Floats) -> float:
    """The round wind, between the nodes of a table (steps, `NODES` + 2) that starts at −1.

    For many places that is three times as quick as the profile, and within 0.02 m/s of it.
    """
    radius_km = eye.radius_km[t]
    place = NODES * radius_km / (radius_km + km)
    below = int(place)
    for node in (below, below + 1):
        if table[t, node] < 0:
            node_km = radius_km * max(NODES / max(node, 1e-3) - 1, 0.0)
            table[t, node] = profile_ms(
                node_km, eye.peak_ms[t], radius_km, eye.shape[t], eye.place[t, 2]
            )
    return float(table[t, below] + (place - below) * (table[t, below + 1] - table[t, below]))


@inlined
def with_motion(
    eye: MovingEye, t: int, x: float, y: float, z: float, km: float, round_ms: float
) -> float:
    px, py, pz, radius_km = eye.place[t, 0], eye.place[t, 1], eye.place[t, 2], eye.radius_km[t]
    cx, cy, cz = eye.velocity_ms[t, 0], eye.velocity_ms[t, 1], eye.velocity_ms[t, 2]
    tx, ty, tz = py * z - pz * y, pz * x - px * z, px * y - py * x
    along_ms = (tx * cx + ty * cy + tz * cz) / math.sqrt(tx * tx + ty * ty + tz * tz + 1e-30)
    share = 2 * MOTION_SHARE * radius_km * km / (radius_km**2 + km**2)
    squared = round_ms**2 + share**2 * (cx * cx + cy * cy + cz * cz)
    squared += 2 * round_ms * share * (along_ms if pz >= 0 else -along_ms)
    return math.sqrt(max(squared, 0.0))


@inlined
def stride(eye: MovingEye, t: int, km: float) -> int:
    """For how many steps the wind so far from the eye stays about the same: at most two hours."""
    steps = 0.12 * max(km - eye.radius_km[t], 0.0) / eye.step_km
    return max(1, int(min(steps, 2 / eye.step_hours)))


@compiled
def strongest_ms(points: Floats, eye: MovingEye, first: int, last: int) -> Floats:
    """Per point, the most wind in the steps from `first` up to `last`."""
    strongest = np.zeros(len(points))
    for k in range(len(points)):
        t = first
        while t < last:
            wind_ms, km = wind_at(eye, t, points[k, 0], points[k, 1], points[k, 2])
            strongest[k] = max(strongest[k], wind_ms)
            t += stride(eye, t, km)
    return strongest


@compiled
def series_ms(points: Floats, eye: MovingEye) -> Floats:
    """(points, steps)"""
    series = np.empty((len(points), len(eye.peak_ms)))
    for k in range(len(points)):
        t = 0
        while t < len(eye.peak_ms):
            wind_ms, km = wind_at(eye, t, points[k, 0], points[k, 1], points[k, 2])
            until = min(t + stride(eye, t, km), len(eye.peak_ms))
            for step in range(t, until):
                series[k, step] = wind_ms
            t = until
    return series
