"""How a typhoon's wind breaks towers and spans: equations (14) to (18) of the typhoon paper."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import compiled
from engine.hazards.typhoon.compiled.wind import Eye, arc_km, profile_ms

CERTAIN = 40.0  # a cumulative failure rate at which survival is below one in 10¹⁷
_STRONG = 0.8  # of the design wind
_GOLDEN = 0.6180339887498949
_LONGEST_STRIDE = 9


class Lines(NamedTuple):
    start: Floats  # (lines, 3) unit vectors
    end: Floats
    length_km: Floats
    tower_design_ms: Floats
    span_design_ms: Floats
    as_built_ms: Floats  # the lower of the two before hardening, which sets where wind is sampled


class Curves(NamedTuple):
    towers_per_km: float
    tower_steepness: float  # γ
    span_slope: float
    span_offset: float
    reach_km: float


@compiled
def tower_rate(wind_ms: float, design_ms: float, steepness: float) -> float:
    """Failures per hour of one tower: λ / (1 − λ) of (15), with λ from (14)."""
    if wind_ms < design_ms:
        return 0.0
    fragility = math.exp(steepness * (wind_ms - 2 * design_ms))
    return fragility / (1 - fragility) if fragility < 1 - 1e-9 else 1e9


@compiled
def span_rate(wind_ms: float, design_ms: float, slope: float, offset: float) -> float:
    """Failures per hour of one km of conductor: (16)."""
    return math.exp(min(slope * wind_ms / design_ms - offset, 20.0))


@compiled
def failure_rates(
    lines: Lines, eye: Eye, curves: Curves, spacing_km: float, by_step: bool
) -> Floats:
    """(2, lines, steps or 1): the cumulative failure rate of each line's towers, then its spans.

    A line survives with probability exp(−sum), which is (18). Where the wind is strong it is
    sampled every `spacing_km`, each sample at another moment of the step, because the tower curve
    jumps at the design wind. Elsewhere it changes slowly, so samples thin out in space and time.
    Beyond the storm's reach nothing fails.
    """
    start, end, length_km, tower_design_ms, span_design_ms, as_built_ms = lines
    place, motion, peak_ms, radius_km, shape, step_hours = eye
    steps, moved_km = len(peak_ms), 1e-3
    total = np.zeros((2, len(length_km), steps if by_step else 1))
    for t in range(steps):
        moved_km = max(moved_km, arc_km(motion[t, 0], motion[t, 1], motion[t, 2]))
    for k in range(len(length_km)):
        x, y, z = end[k, 0] - start[k, 0], end[k, 1] - start[k, 1], end[k, 2] - start[k, 2]
        straight_km, first = arc_km(x, y, z), 0
        while first < steps and (by_step or total[0, k, 0] + total[1, k, 0] < CERTAIN):
            dx = place[first, 0] - start[k, 0]
            dy = place[first, 1] - start[k, 1]
            dz = place[first, 2] - start[k, 2]
            along = min(max((dx * x + dy * y + dz * z) / (x * x + y * y + z * z + 1e-30), 0.0), 1.0)
            away_km = arc_km(dx - along * x, dy - along * y, dz - along * z)
            if away_km > curves.reach_km:
                first += max(1, int((away_km - curves.reach_km) / moved_km))
                continue
            nearest_km = max(away_km - moved_km, radius_km[first])
            most_ms = profile_ms(
                nearest_km, peak_ms[first], radius_km[first], shape[first], place[first, 2]
            )
            if most_ms > _STRONG * as_built_ms[k]:
                stride = 1
                samples = int(max(straight_km, 40.0) / spacing_km) + 1
            else:  # an odd stride has a middle step; the last steps go singly, as the storm dies
                apart_km = spacing_km * max(away_km / 12, 2.5)
                stride = (
                    min(int(2 * apart_km / moved_km), _LONGEST_STRIDE, (steps - first) // 2) | 1
                )
                samples = int(straight_km / apart_km) + 1
            t = first + stride // 2
            dx = place[t, 0] - start[k, 0]
            dy = place[t, 1] - start[k, 1]
            dz = place[t, 2] - start[k, 2]
            towers = spans = 0.0
            for sample in range(samples):
                at = (sample + 0.5) / samples
                when = ((sample - samples // 2) * _GOLDEN + 0.5) % 1.0 - 0.5
                km = arc_km(
                    dx + when * motion[t, 0] - at * x,
                    dy + when * motion[t, 1] - at * y,
                    dz + when * motion[t, 2] - at * z,
                )
                peak = (
                    peak_ms[t]
                    + when * (peak_ms[min(t + 1, steps - 1)] - peak_ms[max(t - 1, 0)]) / 2
                )
                wind_ms = profile_ms(km, peak, radius_km[t], shape[t], place[t, 2])
                towers += tower_rate(wind_ms, tower_design_ms[k], curves.tower_steepness)
                spans += span_rate(
                    wind_ms, span_design_ms[k], curves.span_slope, curves.span_offset
                )
            km_hours = length_km[k] / samples * step_hours[t]
            for step in range(first, first + stride):
                total[0, k, step * by_step] += towers * km_hours * curves.towers_per_km
                total[1, k, step * by_step] += spans * km_hours
            first += stride
    return total
