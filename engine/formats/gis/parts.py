"""Single polygons, lines and points out of any shapes."""

import numpy as np
import shapely

from engine.arrays import Floats


def single_parts(shapes: np.ndarray, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The polygons (2), lines (1) or points (0) in these shapes, and the shape that each is from."""
    source = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes, within = shapely.get_parts(shapes, return_index=True)
        source = source[within]
    kept = (shapely.get_dimensions(shapes) == dimensions) & ~shapely.is_empty(shapes)
    return shapes[kept], source[kept]


def unbroken(parts: np.ndarray) -> np.ndarray:
    """Single polygons or lines, each without a jump at the dateline. An edge from −180° to 180° is
    no jump: it goes round the world."""
    west, _, east, _ = shapely.bounds(parts).T

    def joined(points: Floats) -> Floats:
        steps = np.diff(points[:, 0], prepend=points[0, 0])
        jumps = np.where((np.abs(steps) > 180) & (np.abs(steps) < 359.999), np.sign(steps), 0)
        return points - np.outer(np.cumsum(jumps), [360, 0])

    parts = parts.copy()
    for wide in np.flatnonzero(east - west > 180):
        parts[wide] = shapely.transform(parts[wide], joined)
    return parts
