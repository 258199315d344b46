"""The place that a film shows: which part of the world, and its land, towns and scale."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from components.figures.theme import INK
from components.map.backdrop import BORDER, LAND, SEA, SHORE
from components.map.film.pen import Pen
from components.map.frame import round_km
from engine.arrays import Floats
from engine.formats.gis.coastlines import Layer, outlines
from engine.formats.gis.towns import towns, towns_within
from engine.grid.geography import KM_PER_DEGREE, near_longitude

_LEAST_DEGREES = 0.3  # from the top of a map to its bottom
_MARGIN = 36  # pixels


@dataclass(frozen=True)
class Ground:
    """Turns places into pixels. A place is east and north: in degrees, or on a one-line drawing."""

    width: int
    height: int
    centre: tuple[float, float]
    pixels_per_unit: tuple[float, float]
    is_geographic: bool

    @classmethod
    def around(cls, places: Floats, width: int, height: int, is_geographic: bool) -> Self:
        low, high = places.min(axis=0), places.max(axis=0)
        centre = (low + high) / 2
        squeeze = np.array([max(np.cos(np.radians(centre[1])), 0.1) if is_geographic else 1, 1])
        span = (squeeze * (high - low)).clip(min=_LEAST_DEGREES)
        scale = ((np.array([width, height]) - 2 * _MARGIN) / span).min()
        return cls(width, height, tuple(centre), tuple(scale * squeeze), is_geographic)

    def pixels(self, east: ArrayLike, north: ArrayLike) -> Floats:
        """(places, 2)"""
        if self.is_geographic:
            east = near_longitude(np.asarray(east), self.centre[0])
        away = np.column_stack([np.ravel(east), np.ravel(north)]) - self.centre
        return np.asarray(away * self.pixels_per_unit * (1, -1) + (self.width / 2, self.height / 2))

    def mesh(self, spacing: int) -> tuple[Floats, Floats]:
        """The longitudes from the left and the latitudes from the top, at the middle of cells that
        are about so many pixels wide."""
        east, north = (
            ((np.arange(size // spacing) + 0.5) / (size // spacing) - 0.5) * size / scale
            for size, scale in zip((self.width, self.height), self.pixels_per_unit, strict=True)
        )
        return self.centre[0] + east, (self.centre[1] - north).clip(-89, 89)

    @property
    def pixels_per_km(self) -> float:
        return self.pixels_per_unit[1] / KM_PER_DEGREE

    @property
    def _reach(self) -> float:
        return 0.55 * max(self.width, self.height) / self.pixels_per_unit[0]

    def land(self) -> Pen:
        pen = Pen.on_new(self.width, self.height, SEA if self.is_geographic else LAND)
        if self.is_geographic:
            for ring in self._outlines("land"):
                pen.area(ring, LAND)
                pen.line(ring, SHORE, 0.8)
            for border in [*self._outlines("states"), *self._outlines("countries")]:
                pen.line(border, BORDER, 0.8)
        return pen

    def _outlines(self, layer: Layer) -> list[Floats]:
        points = outlines(layer, *self.centre, self._reach, self._reach / 1000)
        away = (points - self.centre) * self.pixels_per_unit * (1, -1)
        pieces = np.split(
            away + (self.width / 2, self.height / 2), np.flatnonzero(np.isnan(away[:, 0])) + 1
        )
        return [piece[:-1] for piece in pieces if len(piece) > 2]

    def largest_towns(self) -> list[int]:
        """Their rows in `towns`, the largest first. Some may lie beyond the edge."""
        return towns_within(*self.centre, self._reach)[:200].tolist() if self.is_geographic else []

    def town_pixel(self, row: int) -> Floats:
        return np.asarray(self.pixels(towns().longitude[row], towns().latitude[row])[0])

    def draw_scale(self, pen: Pen) -> None:
        if self.is_geographic:
            km = round_km(self.width / self.pixels_per_km / 6)
            right, y = self.width - 14, self.height - 12
            left = right - km * self.pixels_per_km
            pen.line([left, y - 4, left, y, right, y, right, y - 4], INK, 1.2)
            pen.text((left + right) / 2, y - 6, f"{km:,g} km", 13, align="m")
