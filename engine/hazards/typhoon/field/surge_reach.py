"""Which stretch of coast one storm floods, and as a storm of which category.

A map by category is the envelope of thousands of storms. One storm fills only a part of it.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.formats.gis.coastlines import on_land, shore
from engine.formats.tracks.track import MS_PER_KNOT, ONE_MINUTE_TO_TEN
from engine.grid.geography import EARTH_RADIUS_KM, unit_vectors
from engine.grid.network import Network
from engine.hazards.typhoon.nearness import km_to_nearest, places_of
from engine.hazards.typhoon.storms import Storm

# The 1-minute wind from which a storm is a tropical storm, and of each Saffir-Simpson category.
_FROM_KNOTS = np.array([34, 64, 83, 96, 113, 137])
NO_SURGE = -1  # in place of a category. A tropical storm has the category 0
WEAK_SIDE_SHARE = 1 / 3  # assumed: of the reach on the strong side
INLAND_KM = 50.0  # assumed: so far past the coast, the eye still drives water up the bays
NEAR_THE_SEA_KM = 100.0  # assumed: no surge gets further inland


class Reached(NamedTuple):
    """What one storm brings to each of some places."""

    category: Ints  # or `NO_SURGE`
    hour: Floats  # at which the water comes, from the storm's start


def category_of(wind_ms: Floats) -> Ints:
    """From a storm's strongest 10-minute wind."""
    knots = wind_ms / ONE_MINUTE_TO_TEN / MS_PER_KNOT
    return np.searchsorted(_FROM_KNOTS, knots + 1e-6, side="right") - 1


def reached_by(storm: Storm, places: Floats, reach_km: float, wind_scale: float) -> Reached:
    """At these unit vectors. Each takes the highest category that the storm has while the eye is
    within reach, and floods when the eye is then nearest."""
    eye = unit_vectors(storm.latitude, storm.longitude)
    motion = np.gradient(eye, axis=0) if len(storm) > 1 else np.zeros_like(eye)
    step_km = EARTH_RADIUS_KM * np.linalg.norm(motion, axis=1)
    category = _category_from_the_sea(storm, step_km, wind_scale)
    if not len(steps := np.flatnonzero(category > NO_SURGE)):
        return Reached(np.full(len(places), NO_SURGE), np.zeros(len(places)))
    eye, step_km, category = eye[steps], step_km[steps, None], category[steps, None]
    ahead = EARTH_RADIUS_KM * motion[steps] / step_km.clip(min=1e-9)

    # (steps, places). Within a step the eye covers a stretch of track, and the distance is to that.
    squared_km = EARTH_RADIUS_KM**2 * (2 - 2 * eye @ places.T)
    along_km = np.abs(EARTH_RADIUS_KM * ahead @ places.T)
    squared_km += (along_km - step_km / 2).clip(min=0) ** 2 - along_km**2
    is_right = np.cross(ahead, eye) @ places.T >= 0
    is_strong_side = is_right == (storm.latitude[steps, None] >= 0)
    within_km = np.where(is_strong_side, reach_km, WEAK_SIDE_SHARE * reach_km)

    met = np.where(squared_km <= within_km**2, category, NO_SURGE)
    highest = met.max(axis=0)
    nearest = np.where(met == highest, squared_km, np.inf).argmin(axis=0)
    return Reached(highest, np.floor(storm.hours[steps[nearest]]))


def _category_from_the_sea(storm: Storm, step_km: Floats, wind_scale: float) -> Ints:
    """Per step. Over its first `INLAND_KM` a storm keeps the category with which it came ashore.
    Further inland it has no surge, until it is at sea again."""
    ashore = on_land(storm.latitude, storm.longitude) if storm.ashore is None else storm.ashore
    last_at_sea = np.maximum.accumulate(np.where(ashore, -1, np.arange(len(storm))))
    travelled_km = np.cumsum(step_km)
    has_surge = (last_at_sea >= 0) & (travelled_km - travelled_km[last_at_sea] <= INLAND_KM)
    return np.where(has_surge, category_of(wind_scale * storm.peak_ms)[last_at_sea], NO_SURGE)


def buses_near_the_sea(grid: Network) -> np.ndarray:
    """Per bus, whether it is within `NEAR_THE_SEA_KM` of the sea, or out at sea."""
    north, east, coast = grid.buses.latitude, grid.buses.longitude, unit_vectors(*shore())
    margin_km = 1.5 * NEAR_THE_SEA_KM  # since `places_of` rounds
    coast = coast[km_to_nearest(coast, places_of(grid), margin_km) <= margin_km]
    is_near = ~on_land(north, east)
    if len(coast):
        km = km_to_nearest(unit_vectors(north, east), coast, NEAR_THE_SEA_KM)
        is_near |= km <= NEAR_THE_SEA_KM
    return is_near
