"""The field model's damage: structures that fall in a gust, and circuits that trip in lasting wind."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled
from engine.hazards.typhoon.field_wind import NODES, MovingEye, stride, tabled_round_ms, with_motion
from engine.hazards.typhoon.fragility import CERTAIN
from engine.hazards.typhoon.wind import arc_km

EXPONENTIAL, LOGNORMAL, THRESHOLD = 0.0, 1.0, 2.0  # the shapes of a curve


class Parts(NamedTuple):
    """What the wind acts on: a row per line, substation, or wind or solar farm."""

    start: Floats  # (parts, 3) unit vectors; the same at both ends of what is no line
    end: Floats
    gust_factor: Floats  # from the 10-minute wind over water to the gust at the part
    structures: Floats  # how many groups of them can fall, each as one
    shape: Floats
    median_ms: Floats  # the gust at which half of them fall
    spread: Floats  # as `falling_share` takes it
    trip_km: Floats  # the length that can trip
    trip_strength: Floats  # divides the gust that trips it


class Trips(NamedTuple):
    """Trips per km and hour are `rate` × (gust − `above_ms`)²."""

    rate: float
    above_ms: float


@compiled
def falling_share(gust_ms: float, shape: float, median_ms: float, spread: float) -> float:
    """The chance that one structure falls in a storm with this strongest gust.

    `spread` is the logarithm's standard deviation, or for an exponential curve the share of the
    median by which the gust rises while the chance grows e times.
    """
    if shape == EXPONENTIAL:
        return 0.5 * math.exp(min((gust_ms / median_ms - 1) / spread, math.log(2.0)))
    if shape == LOGNORMAL:
        return 0.5 * math.erfc(
            -math.log(max(gust_ms, 1e-9) / median_ms) / (spread * math.sqrt(2.0))
        )
    return 1.0 if gust_ms > median_ms else 0.0


@compiled
def _rate(share: float, structures: float, is_line: bool) -> float:
    """Along a line, the falls on average. Of one thing, −ln of its survival."""
    return structures * (share if is_line else min(-math.log(max(1 - share, 1e-300)), CERTAIN))


@compiled
def damage_rates(
    parts: Parts, eye: MovingEye, trips: Trips, reach_km: float, spacing_km: float, by_step: bool
) -> Floats:
    """(2, parts, steps or 1): the cumulative rate of structures falling, then of trips.

    A part survives with probability exp(−sum). A structure falls by the strongest gust so far.
    """
    steps = len(eye.peak_ms)
    total = np.zeros((2, len(parts.start), steps if by_step else 1))
    table = np.full((steps, NODES + 2), -1.0)
    for k in range(len(parts.start)):
        x, y, z = parts.start[k, 0], parts.start[k, 1], parts.start[k, 2]
        dx, dy, dz = parts.end[k, 0] - x, parts.end[k, 1] - y, parts.end[k, 2] - z
        samples, is_line = int(arc_km(dx, dy, dz) / spacing_km) + 1, parts.trip_km[k] > 0
        trip_rate = trips.rate * parts.trip_km[k] / samples * eye.step_hours
        for sample in range(samples):
            at = (sample + 0.5) / samples
            px, py, pz = x + at * dx, y + at * dy, z + at * dz
            t, strongest_ms, fallen = 0, 0.0, 0.0
            while t < steps:
                km = arc_km(px - eye.place[t, 0], py - eye.place[t, 1], pz - eye.place[t, 2])
                if km > reach_km:
                    t += max(1, int((km - reach_km) / eye.step_km))
                    continue
                wind_ms = with_motion(eye, t, px, py, pz, km, tabled_round_ms(eye, t, km, table))
                gust_ms, until = wind_ms * parts.gust_factor[k], min(t + stride(eye, t, km), steps)
                if gust_ms > strongest_ms:
                    strongest_ms = gust_ms
                    if by_step:
                        share = falling_share(
                            gust_ms, parts.shape[k], parts.median_ms[k], parts.spread[k]
                        )
                        now = _rate(share, parts.structures[k] / samples, is_line)
                        total[0, k, t] += now - fallen
                        fallen = now
                excess_ms = gust_ms / parts.trip_strength[k] - trips.above_ms
                if excess_ms > 0:
                    for step in range(t, until):
                        total[1, k, step * by_step] += trip_rate * excess_ms**2
                t = until
            if strongest_ms > 0 and not by_step:
                share = falling_share(
                    strongest_ms, parts.shape[k], parts.median_ms[k], parts.spread[k]
                )
                total[0, k, 0] += _rate(share, parts.structures[k] / samples, is_line)
    return total
