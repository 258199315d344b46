"""Shapes that a page lays on the map, such as a storm's. assets/map/layers.js draws them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Layer = dict[str, Any]


def _points(latitude: ArrayLike, longitude: ArrayLike) -> list[float]:
    """Longitude and latitude in turn. NaN ends a line, and the longitudes of one are unbroken."""
    east = np.array(longitude, dtype=float).ravel()
    known = np.isfinite(east)
    east[known] = np.unwrap(east[known], period=360)
    return list(np.column_stack([east, np.ravel(latitude)]).round(4).ravel().tolist())


def line(
    latitude: ArrayLike, longitude: ArrayLike, colour: str, width: float, dash: Sequence[int] = ()
) -> Layer:
    style = {"stroke": colour, "width": width, "dash": dash}
    return {"kind": "line", "points": _points(latitude, longitude), "style": style}


def area(latitude: ArrayLike, longitude: ArrayLike, colour: str) -> Layer:
    """It lies under the network. A ring inside another is a hole."""
    return {"kind": "area", "points": _points(latitude, longitude), "style": {"fill": colour}}


def arrows(latitude: ArrayLike, longitude: ArrayLike, colour: str, tips: Sequence[str]) -> Layer:
    """One at each point, heading for the next."""
    style = {"fill": colour}
    return {"kind": "arrows", "points": _points(latitude, longitude), "style": style, "tips": tips}


def dot(latitude: float, longitude: float, colour: str) -> Layer:
    style = {"fill": "white", "stroke": colour, "width": 2.5}
    return {"kind": "dot", "points": _points([latitude], [longitude]), "style": style}
