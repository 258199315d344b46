"""The chance per hour that wind breaks a line or a tower.

After "Electrical Power System Resilience Assessment: A Comprehensive Approach", (1) and (2).
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from engine.arrays import Floats

HOURS_PER_YEAR = 8760


def fragility(
    wind_ms: Floats,
    start_ms: float,
    collapse_ms: float,
    shape: str,
    points: Sequence[tuple[float, float]] = (),
) -> Floats:
    """0 below `start_ms` and 1 from `collapse_ms`; lognormal has those two at ±3σ.

    `points` of (wind, chance), if there are any, replace the curve.
    """
    if points:
        speeds, chances = np.transpose(sorted(points))
        return np.asarray(np.interp(wind_ms, speeds, chances, left=0))
    within = np.clip(wind_ms, start_ms, collapse_ms)
    if shape == "linear":
        return (within - start_ms) / (collapse_ms - start_ms)
    curve = ndtr(6 * np.log(within / start_ms) / np.log(collapse_ms / start_ms) - 3)
    return np.where(wind_ms < start_ms, 0.0, np.where(wind_ms >= collapse_ms, 1.0, curve))


def good_weather_chance(failures_per_year: Floats) -> Floats:
    """Per hour. Equation (1) lacks the minus sign."""
    return np.asarray(-np.expm1(-failures_per_year / HOURS_PER_YEAR))
