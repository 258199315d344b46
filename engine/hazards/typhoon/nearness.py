"""How near many points, such as those of tracks or of a coast, come to a grid."""

import numpy as np

from engine.arrays import Floats
from engine.grid.geography import EARTH_RADIUS_KM, unit_vectors
from engine.grid.network import Network

_PLACES_PER_DEGREE = 4  # for distances to a grid, its buses are rounded so finely


def places_of(grid: Network) -> Floats:
    """(places, 3): unit vectors of its buses, with those that are close together as one."""
    degrees = np.column_stack([grid.buses.latitude, grid.buses.longitude])
    rounded = np.unique(np.round(degrees * _PLACES_PER_DEGREE), axis=0) / _PLACES_PER_DEGREE
    return unit_vectors(*rounded.T)


def km_to_nearest(points: Floats, places: Floats, within_km: float) -> Floats:
    """From each unit vector to the nearest of the places. It may be infinite beyond `within_km`."""
    middle = places[np.argmax(places @ places.mean(axis=0))]
    widest = np.arccos((places @ middle).min().clip(-1, 1)) + within_km / EARTH_RADIUS_KM
    maybe = np.flatnonzero(points @ middle >= np.cos(min(widest, np.pi)))
    km = np.full(len(points), np.inf)
    for some in np.array_split(maybe, 1 + len(maybe) * len(places) // 1_000_000):
        cosines = (points[some] @ places.T).max(axis=1)
        km[some] = EARTH_RADIUS_KM * np.arccos(cosines.clip(-1, 1))
    return km
