"""A film's storm: its wind, its track and its eye, which are the same on both sides."""

import numpy as np
from PIL import Image

from components.canvas.style import STORM
from components.map.film.ground import Ground
from components.map.film.pen import Pen, see_through
from components.map.storm import BAND_COLOURS, BANDS_FROM_MS
from engine.hazards.typhoon.preview import wind_field
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm

WIND_OPACITY = 0.5
_MESH_PIXELS = 7
_LEVELS_MS = np.linspace(BANDS_FROM_MS[0] - 4, BANDS_FROM_MS[-1] + 4, 256)  # that an image can hold


def draw_wind(
    pen: Pen, ground: Ground, storm: Storm, settings: ExposureSettings, step: int | None
) -> None:
    """In one step, or without one the strongest of all."""
    east, north = ground.mesh(_MESH_PIXELS)
    wind_ms = wind_field(storm, settings, north, east, step)
    if wind_ms.max() < BANDS_FROM_MS[0]:
        return
    levels = Image.fromarray(
        np.interp(wind_ms, _LEVELS_MS, np.arange(256)).round().astype(np.uint8)
    )
    levels = levels.resize(pen.image.size, Image.Resampling.BILINEAR)
    colours = [(0, 0, 0, 0), *(see_through(one, WIND_OPACITY) for one in BAND_COLOURS)]
    bands = np.searchsorted(BANDS_FROM_MS, _LEVELS_MS, side="right")
    levels.putpalette(np.array(colours, np.uint8)[bands].tobytes(), "RGBA")
    pen.paste(levels.convert("RGBA"))


def draw_track(pen: Pen, ground: Ground, storm: Storm, step: int | None) -> None:
    """As far as the storm has come in this step, with its eye. Without a step, all of it."""
    track = ground.pixels(storm.longitude, storm.latitude)[: None if step is None else step + 1]
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(track, axis=0).T))]
    ticks = np.arange(0, along[-1], 2.0)
    points = np.column_stack([np.interp(ticks, along, axis) for axis in track.T])
    in_view = np.abs(points / (ground.width, ground.height) - 0.5).max(axis=1, initial=0) < 0.55
    for start in 6 * np.flatnonzero(in_view[:-1:6]):  # in dashes
        pen.line(points[start : start + 5], STORM, 2)
    if step is not None:
        x, y = track[-1]
        pen.disc(x, y, max(storm.radius_km[step] * ground.pixels_per_km, 9), None, STORM, 1.5)
        pen.disc(x, y, 6, "white", STORM, 3)
