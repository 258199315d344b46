"""A coming storm as an ensemble: its track shifted to either side, and its wind scaled."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from engine.arrays import Floats
from engine.grid.geography import Path, destination
from engine.hazards.typhoon.storms import Storm

MEMBERS = 60


def members(track_error_km: float, wind_error: float) -> Floats:
    """(members, 2): each one's shift to the right in km, and its factor on the wind.

    Both are normal, with these standard deviations, and cover their distributions evenly.
    """
    shares = (np.arange(MEMBERS) + 0.5) / MEMBERS
    mixed = np.argsort(np.argsort(np.arange(MEMBERS) * 0.6180339887 % 1))
    factor = np.maximum(1 + wind_error * ndtri(shares[mixed]), 0.05)
    return np.column_stack([track_error_km * ndtri(shares), factor])


def member(storm: Storm, heading_deg: float, parameters: Floats) -> Storm:
    """The whole track moved across that heading, and the wind scaled. It comes ashore as before."""
    right_km, factor = parameters
    latitude, longitude = destination(storm.latitude, storm.longitude, heading_deg + 90, right_km)
    return replace(
        storm,
        latitude=latitude,
        longitude=longitude,
        peak_ms=factor * storm.peak_ms,
        pressure_drop_hpa=factor**2 * storm.pressure_drop_hpa,
    )


def heading_at(storm: Storm, step: int) -> float:
    """The storm's heading over the six hours around that step, clockwise from north."""
    reach = max(1, round(3 / storm.step_hours))
    ends = [max(step - reach, 0), min(step + reach, len(storm) - 1)]
    return float(Path(np.column_stack([storm.latitude[ends], storm.longitude[ends]])).bearing[0])
