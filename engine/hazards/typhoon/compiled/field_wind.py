"""A hurricane's wind as the field model has it: lopsided by its motion, and weaker over land.

The steps are those of Anderson's stormwindmodel (R package, 2020), on the profiles of `wind.py`.
Wind is the 10-minute mean at 10 m over open water, in m/s; a place on land has a factor on that.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled, inlined
from engine.hazards.typhoon.compiled.wind import arc_km, profile_ms

MOTION_SHARE = 0.5  # of the storm's speed that its strongest wind owes to the motion
LONGEST_HOLD_HOURS = 2.0  # far from the eye, a wind is taken to stay the same for up to so long
_NODES = 256


class MovingEye(NamedTuple):
    """The storm in the middle of each time step."""

    place: Floats  # (steps, 3) unit vectors
    velocity_ms: Floats  # (steps, 3)
    peak_ms: Floats  # of the round part of the wind, without the motion
    radius_km: Floats
    shape: Floats  # Holland's B, or 0 for the Batts profile
    step_hours: float
    step_km: float  # the most that the eye moves in a step


class Moment(NamedTuple):
    """One step of a `MovingEye`. It holds plain numbers, which a hot loop reads far sooner."""

    place: tuple[float, float, float]
    velocity_ms: tuple[float, float, float]
    peak_ms: float
    radius_km: float
    shape: float
    step_hours: float
    step_km: float


@inlined
def moment_of(eye: MovingEye, t: int) -> Moment:
    return Moment(
        (eye.place[t, 0], eye.place[t, 1], eye.place[t, 2]),
        (eye.velocity_ms[t, 0], eye.velocity_ms[t, 1], eye.velocity_ms[t, 2]),
        eye.peak_ms[t], eye.radius_km[t], eye.shape[t], eye.step_hours, eye.step_km,
    )  # fmt: skip


@inlined
def _away_km(now: Moment, x: float, y: float, z: float) -> float:
    return arc_km(x - now.place[0], y - now.place[1], z - now.place[2])


@inlined
def _round_ms(now: Moment, km: float) -> float:
    return profile_ms(km, now.peak_ms, now.radius_km, now.shape, now.place[2])


@compiled
def wind_at(eye: MovingEye, t: int, x: float, y: float, z: float) -> tuple[float, int]:
    """The wind at a unit vector in step `t`, and for how many steps it stays about the same."""
    now = moment_of(eye, t)
    km = _away_km(now, x, y, z)
    return _with_motion(now, x, y, z, km, _round_ms(now, km)), int(_steps_alike(now, km))


@inlined
def _with_motion(now: Moment, x: float, y: float, z: float, km: float, round_ms: float) -> float:
    """The round wind blows anticlockwise in the north and clockwise in the south. The storm's velocity
    is added as a vector: half of it at the radius of maximum wind, and less elsewhere."""
    (px, py, pz), (cx, cy, cz), radius_km = now.place, now.velocity_ms, now.radius_km
    tx, ty, tz = py * z - pz * y, pz * x - px * z, px * y - py * x
    along_ms = (tx * cx + ty * cy + tz * cz) / math.sqrt(tx * tx + ty * ty + tz * tz + 1e-30)
    share = 2 * MOTION_SHARE * radius_km * km / (radius_km**2 + km**2)
    squared = round_ms**2 + share**2 * (cx * cx + cy * cy + cz * cz)
    squared += 2 * round_ms * share * (along_ms if pz >= 0 else -along_ms)
    return math.sqrt(max(squared, 0.0))


@inlined
def _steps_alike(now: Moment, km: float) -> float:
    """For how many steps the wind so far from the eye stays about the same."""
    steps = 0.12 * max(km - now.radius_km, 0.0) / now.step_km
    return max(1.0, min(steps, LONGEST_HOLD_HOURS / now.step_hours))


@compiled
def _tabled_round_ms(now: Moment, km: Floats, reach_km: float) -> Floats:
    """The round wind, between the nodes of a table that is filled as they are needed.

    For many places that is three times as quick as the profile, and within 0.02 m/s of it.
    """
    table, round_ms = np.full(_NODES + 2, -1.0), np.zeros(len(km))
    for at in range(len(km)):
        if km[at] > reach_km:
            continue
        place = _NODES * now.radius_km / (now.radius_km + km[at])
        below = int(place)
        for node in range(below, below + 2):
            if table[node] < 0:
                table[node] = _round_ms(now, now.radius_km * max(_NODES / max(node, 1e-3) - 1, 0.0))
        round_ms[at] = table[below] + (place - below) * (table[below + 1] - table[below])
    return round_ms


@compiled
def lasting_winds(
    now: Moment, points: Floats, chosen: np.ndarray, reach_km: float
) -> tuple[Floats, Floats]:
    """`wind_at` for the `chosen` of the points (3, points). The steps are not rounded down.

    Beyond the storm's reach there is no wind, until the eye could be that near. The work is cut into
    short loops so that they compile to vector instructions.
    """
    count = len(chosen)
    x, y, z, km = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for at in range(count):
        x[at], y[at], z[at] = points[0, chosen[at]], points[1, chosen[at]], points[2, chosen[at]]
    for at in range(count):
        km[at] = _away_km(now, x[at], y[at], z[at])
    wind_ms, steps = _tabled_round_ms(now, km, reach_km), np.empty(count)
    for at in range(count):
        whole_ms = _with_motion(now, x[at], y[at], z[at], km[at], wind_ms[at])
        wind_ms[at] = whole_ms if km[at] <= reach_km else 0.0
    for at in range(count):
        alike, until_near = _steps_alike(now, km[at]), (km[at] - reach_km) / now.step_km
        steps[at] = alike if km[at] <= reach_km else max(until_near, 1.0)
    return wind_ms, steps


@compiled
def strongest_ms(points: Floats, eye: MovingEye, first: int, last: int) -> Floats:
    """Per point, the most wind in the steps from `first` up to `last`."""
    strongest = np.zeros(len(points))
    for k in range(len(points)):
        t = first
        while t < last:
            wind_ms, steps = wind_at(eye, t, points[k, 0], points[k, 1], points[k, 2])
            strongest[k] = max(strongest[k], wind_ms)
            t += steps
    return strongest


@compiled
def series_ms(points: Floats, eye: MovingEye) -> Floats:
    """(points, steps)"""
    series = np.empty((len(points), len(eye.peak_ms)))
    for k in range(len(points)):
        t = 0
        while t < len(eye.peak_ms):
            wind_ms, steps = wind_at(eye, t, points[k, 0], points[k, 1], points[k, 2])
            until = min(t + steps, len(eye.peak_ms))
            for step in range(t, until):
                series[k, step] = wind_ms
            t = until
    return series
