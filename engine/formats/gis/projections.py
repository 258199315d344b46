"""Between a file's own projection and latitude and longitude, by pyproj."""

from functools import lru_cache
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, excerpt

DEGREES = "EPSG:4326"
Transform = tuple[float, float, float, float, float, float]


@lru_cache(maxsize=16)
def _transformer(projection: str) -> Any:
    """From degrees to the projection, with x first."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        own = pyproj.CRS.from_user_input(projection)
        if own.is_geographic or own.is_projected:
            return pyproj.Transformer.from_crs(DEGREES, own, always_xy=True, force_over=True)
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"the projection {excerpt(projection)} is not one that places it on the globe")


def projection_name(projection: str) -> str:
    return str(_transformer(projection).target_crs.name)


def is_in_degrees(projection: str) -> bool:
    return bool(_transformer(projection).target_crs.is_geographic)


def to_degrees(projection: str, points: Floats) -> Floats:
    """From rows of x and y to rows of longitude and latitude. Infinite where it has no place."""
    x, y = points.T.tolist()
    return np.column_stack(_transformer(projection).transform(x, y, direction="INVERSE"))


def to_cells(
    projection: str, transform: Transform, shape: tuple[int, int], points: Floats
) -> Floats:
    """From rows of latitude and longitude to a raster's rows and columns, with their fractions.

    A raster can run on beyond the dateline, so each longitude is tried a turn either way too.
    """
    a, b, c, d, e, f = transform
    inverse, middle = np.linalg.inv([[e, d], [b, a]]), np.array(shape) / 2
    best, away = np.full((len(points), 2), np.nan), np.full(len(points), np.inf)
    for turn in (0, 360, -360):
        left = np.flatnonzero(away > 1)  # not yet within the raster
        if len(left) == 1:  # pyproj would take an array of one for a number
            left = np.repeat(left, 2)
        x, y = _transformer(projection).transform(points[left, 1] + turn, points[left, 0])
        with np.errstate(invalid="ignore"):
            cells = np.column_stack([y - f, x - c]) @ inverse.T
        reach = np.nan_to_num(np.abs(cells / middle - 1).max(axis=1), nan=np.inf, posinf=np.inf)
        nearer = reach < away[left]
        best[left[nearer]], away[left[nearer]] = cells[nearer], reach[nearer]
    return best
