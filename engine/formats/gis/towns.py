"""The world's towns, and which of them a place would be said to be near."""

from functools import cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.formats.bundled import FOLDER
from engine.formats.gis.coastlines import UNITS_PER_DEGREE
from engine.grid.geography import EARTH_RADIUS_KM, near_longitude, unit_vectors

_FARTHEST_KM = 50
_CENTRE_KM = 8  # within this, a town's size counts for more than its distance
_CITY = 200_000  # people


class Towns(NamedTuple):
    """The largest first."""

    name: list[str]
    latitude: Floats
    longitude: Floats
    population: Ints
    country: np.ndarray


@cache
def towns() -> Towns:
    with np.load(FOLDER / "towns.npz") as file:
        longitude, latitude = file["places"] / UNITS_PER_DEGREE
        names = file["names"].tobytes().decode().split("\n")
        return Towns(names, latitude, longitude, file["population"], file["country"])


def towns_within(longitude: float, latitude: float, reach: float) -> Ints:
    """The rows of the towns in a square that extends `reach` degrees from a point."""
    known = towns()
    across = np.abs(near_longitude(known.longitude, longitude) - longitude)
    return np.flatnonzero((across < reach) & (np.abs(known.latitude - latitude) < reach))


def towns_near(latitude: Floats, longitude: Floats) -> Ints:
    """Per place, the row of a town; -1 if there is none within 50 km.

    A town's pull is its population over the fourth power of its distance. So a city takes in its small
    suburbs, but not a town an hour away. Only towns in the country of the nearest one count.
    """
    from scipy.spatial import KDTree  # slow to import

    known, places = towns(), unit_vectors(latitude, longitude)
    spread = max(np.ptp(latitude), np.ptp(near_longitude(longitude, longitude[0])))
    around = towns_within(longitude[0], latitude[0], spread + 5)
    best, strongest = np.full(len(places), -1), np.zeros(len(places))
    country = None
    for rows in (around, around[known.population[around] >= _CITY]):
        if not len(rows):
            continue
        tree = KDTree(unit_vectors(known.latitude[rows], known.longitude[rows]))
        chords, found = tree.query(places, k=range(1, min(len(rows), 16) + 1))
        if country is None:
            country = known.country[rows[found[:, 0]]]
        for km, town in zip(EARTH_RADIUS_KM * chords.T, rows[found.T], strict=True):
            pull = (known.population[town] + 1) / (km + _CENTRE_KM) ** 4
            better = (pull > strongest) & (km <= _FARTHEST_KM) & (known.country[town] == country)
            best[better], strongest[better] = town[better], pull[better]
    return best
