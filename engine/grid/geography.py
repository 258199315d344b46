"""Distances and flat projections on the globe. Angles are in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats

EARTH_RADIUS_KM = 6371.0
KM_PER_MILE = 1.609344
NOT_PLACED = (
    "the network has no coordinates. Place it on the map, or give a table of them "
    "(--coords in a command)"
)
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def distance_km(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """Great-circle distance, by the haversine formula. The arguments broadcast."""
    a, b = np.radians(latitude), np.radians(to_latitude)
    across = np.radians(to_longitude) - np.radians(longitude)
    half_chord = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(across / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half_chord, 1))))


def near_longitude(longitude: Floats, centre: float) -> Floats:
    """The same meridians, written within 180° of `centre`."""
    return (longitude - centre + 180) % 360 - 180 + centre


def to_plane_km(latitude: Floats, longitude: Floats) -> Floats:
    """(points, 2): east and north of the points' middle."""
    longitude = near_longitude(longitude, longitude[0])
    east = (longitude - longitude.mean()) * np.cos(np.radians(latitude.mean()))
    return np.column_stack([east, latitude - latitude.mean()]) * KM_PER_DEGREE


def from_plane_km(points_km: Floats, latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of points east and north of a centre."""
    east, north = points_km.T
    return destination(
        latitude, longitude, np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    )


def destination(
    latitude: ArrayLike, longitude: ArrayLike, bearing: ArrayLike, km: ArrayLike
) -> tuple[Floats, Floats]:
    """Where a great circle leads that starts on this bearing, clockwise from north."""
    start = np.radians(latitude)
    course = np.radians(bearing)
    angle = np.divide(km, EARTH_RADIUS_KM)
    height = np.sin(start) * np.cos(angle) + np.cos(start) * np.sin(angle) * np.cos(course)
    turn = np.arctan2(
        np.sin(course) * np.sin(angle) * np.cos(start), np.cos(angle) - np.sin(start) * height
    )
    return np.degrees(np.arcsin(height.clip(-1, 1))), np.add(longitude, np.degrees(turn))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """(points, 3). In this form a distance needs no trigonometry, and the dateline is nothing special."""
    up, around = np.radians(latitude), np.radians(longitude)
    return np.column_stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


class Path:
    """A line through (latitude, longitude) points, straight between them as on the map."""

    def __init__(self, points: ArrayLike) -> None:
        self.latitude, longitude = np.array(points, dtype=float).T
        self.longitude = np.unwrap(longitude, period=360)
        legs_km = distance_km(
            self.latitude[:-1], self.longitude[:-1], self.latitude[1:], self.longitude[1:]
        )
        self.km = np.r_[0, np.cumsum(legs_km)]
        middle = np.radians(self.latitude[:-1] + self.latitude[1:]) / 2
        self.bearing = np.degrees(
            np.arctan2(np.diff(self.longitude) * np.cos(middle), np.diff(self.latitude))
        )

    def at(self, km: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and bearing at these distances along it."""
        leg = np.searchsorted(self.km[1:-1], km, side="right")
        return (
            np.interp(km, self.km, self.latitude),
            np.interp(km, self.km, self.longitude),
            self.bearing[leg],
        )
