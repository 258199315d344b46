"""The field model's damage: structures that fall in a gust, and circuits that trip in lasting wind."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled, inlined
from engine.hazards.typhoon.compiled.field_wind import MovingEye, lasting_winds, moment_of
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.compiled.wind import arc_km

EXPONENTIAL, LOGNORMAL, THRESHOLD = 0.0, 1.0, 2.0  # the shapes of a curve


class FieldParts(NamedTuple):
    """What the wind acts on: a row per line, substation, or wind or solar farm."""

    start: Floats  # (parts, 3) unit vectors; a site has the same place at both ends
    end: Floats
    gust_factor: Floats  # from the 10-minute wind over water to the gust at the part
    structures: Floats  # how many groups of them can fall, each as one
    shape: Floats
    median_ms: Floats  # the gust at which half of them fall
    spread: Floats  # as `structures.Curve` has it
    trip_km: Floats  # the length that can trip
    trip_strength: Floats  # divides the gust that trips it


class Trips(NamedTuple):
    """Trips per km and hour are `rate` × (gust − `above_ms`)²."""

    rate: float
    above_ms: float


@compiled
def falling_share(gust_ms: float, shape: float, median_ms: float, spread: float) -> float:
    """The chance that one structure falls in a storm with this strongest gust.

    It is `structures.Curve.falling` for one gust. A compiled loop cannot call that one.
    """
    if shape == EXPONENTIAL:
        return 0.5 * math.exp(min((gust_ms / median_ms - 1) / spread, math.log(2.0)))
    if shape == LOGNORMAL:
        return 0.5 * math.erfc(
            -math.log(max(gust_ms, 1e-9) / median_ms) / (spread * math.sqrt(2.0))
        )
    return 1.0 if gust_ms > median_ms else 0.0


@inlined
def fall_rate(parts: FieldParts, k: int, gust_ms: float) -> float:
    """The cumulative rate of part `k`, if this is its strongest gust. For a line that is the mean
    number of falls, and for a site −ln of its chance of surviving."""
    share = falling_share(gust_ms, parts.shape[k], parts.median_ms[k], parts.spread[k])
    if parts.trip_km[k] <= 0:
        share = min(-math.log(max(1 - share, 1e-300)), CERTAIN)
    return float(parts.structures[k] * share)


@compiled
def _points_along(parts: FieldParts, spacing_km: float) -> tuple[Floats, Ints, Ints]:
    """Points (3, points) spread evenly over each part, the part of each, and each part's count."""
    counts, span = np.empty(len(parts.start), np.int64), parts.end - parts.start
    for k in range(len(counts)):
        counts[k] = int(arc_km(span[k, 0], span[k, 1], span[k, 2]) / spacing_km) + 1
    points, part, at = np.empty((3, counts.sum())), np.empty(counts.sum(), np.int64), 0
    for k in range(len(counts)):
        for sample in range(counts[k]):
            for axis in range(3):
                points[axis, at] = parts.start[k, axis] + (sample + 0.5) / counts[k] * span[k, axis]
            part[at] = k
            at += 1
    return points, part, counts


@compiled
def damage_rates(
    parts: FieldParts,
    eye: MovingEye,
    trips: Trips,
    reach_km: float,
    spacing_km: float,
    by_step: bool,
) -> Floats:
    """(2, parts, steps or 1): the cumulative rate of structures falling, then of trips.

    A part survives with probability exp(−sum). A structure falls by the strongest gust so far.
    A point that is far from the eye is looked at only every few steps.
    """
    steps = len(eye.peak_ms)
    total = np.zeros((2, len(parts.start), steps if by_step else 1))
    points, part, counts = _points_along(parts, spacing_km)
    trip_rate = trips.rate * parts.trip_km / counts * eye.step_hours
    strongest_ms, fallen = np.zeros(len(part)), np.zeros(len(part))
    next_step, due = np.zeros(len(part), np.int32), np.empty(len(part) + 1, np.uint32)
    for t in range(steps):
        count = 0
        for point in range(len(part)):  # without a branch, which would often be guessed wrong
            due[count] = point
            count += next_step[point] == t
        if not count:
            continue
        winds_ms, lasts = lasting_winds(moment_of(eye, t), points, due[:count], reach_km)
        for at in range(count):
            point = due[at]
            k, until = part[point], min(t + int(lasts[at]), steps)
            gust_ms, next_step[point] = winds_ms[at] * parts.gust_factor[k], until
            if by_step and gust_ms > strongest_ms[point]:
                now = fall_rate(parts, k, gust_ms) / counts[k]
                total[0, k, t] += now - fallen[point]
                fallen[point] = now
            strongest_ms[point] = max(strongest_ms[point], gust_ms)
            excess_ms = gust_ms / parts.trip_strength[k] - trips.above_ms
            if excess_ms > 0:
                for step in range(t, until):
                    total[1, k, step * by_step] += trip_rate[k] * excess_ms**2
    for point in range(0 if by_step else len(part)):
        if strongest_ms[point] > 0:
            k = part[point]
            total[0, k, 0] += fall_rate(parts, k, strongest_ms[point]) / counts[k]
    return total
