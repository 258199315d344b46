"""A storm on the map: its wind, its track and its eye."""

import numpy as np

from components.canvas.overlay import Overlay, Ramp
from components.canvas.style import STORM
from components.figures.theme import translucent
from components.map import layers
from components.map.layers import Layer
from engine.arrays import Floats
from engine.grid.geography import destination, near_longitude
from engine.grid.network import Network
from engine.hazards.typhoon.one_storm import Spread
from engine.hazards.typhoon.preview import wind_field
from engine.hazards.typhoon.sampling.forecast import member
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm

BAND_COLOURS = ("#e3d9f3", "#cbb8ec", "#b193e0", "#9a6dd0", "#8247b8", "#672a94", "#451566")
BANDS_FROM_MS = (20, 25, 30, 35, 40, 45, 50)
_COLOURS = tuple(translucent(colour, 0.5) for colour in BAND_COLOURS)
_EIGHT_IN_TEN = 1.2816  # standard deviations
_REACH_DEGREES = 6  # of the wind around the eye
_COARSE, _FINE = 60, 90  # lines of the mesh over the whole storm, and where it matters


def wind_bands(
    storm: Storm, settings: ExposureSettings, grid: Network, step: int | None
) -> list[Layer]:
    """The wind in one step, or without one the strongest of all."""
    latitude, longitude = storm.latitude, np.unwrap(storm.longitude, period=360)
    if step is not None:
        latitude, longitude = latitude[[step]], longitude[[step]]
    north, east = latitude, longitude
    if step is None and grid.is_placed:
        north, east = grid.buses.latitude, near_longitude(grid.buses.longitude, longitude.mean())
    ys, xs = _mesh(latitude, north).clip(-85, 85), _mesh(longitude, east)
    wind_ms = wind_field(storm, settings, ys, xs, step)
    bands = layers.contour_bands(xs, ys, wind_ms, BANDS_FROM_MS)
    return [layers.area(rings[:, 1], rings[:, 0], _COLOURS[band]) for band, rings in bands.items()]


def _mesh(track: Floats, watched: Floats) -> Floats:
    """The mesh's lines along one axis. They cover all that the wind reaches, and are closer
    together around the `watched` coordinates."""
    low, high = track.min() - _REACH_DEGREES, track.max() + _REACH_DEGREES
    fine = np.linspace(watched.min() - 2, watched.max() + 2, _FINE)
    coarse = np.linspace(low, high, _COARSE)
    return np.union1d(
        fine[(fine > low) & (fine < high)], coarse[(coarse < fine[0]) | (coarse > fine[-1])]
    )


def show_cone(overlay: Overlay, storm: Storm, spread: Spread) -> None:
    """Draw the cone of a forecast: the storm stays inside it in eight cases out of ten."""
    for side in (-1, 1):
        edge = member(
            storm, spread.heading_deg, np.array([side * _EIGHT_IN_TEN * spread.track_km, 1])
        )
        overlay.layers.append(
            layers.line(edge.latitude, edge.longitude, translucent(STORM, 0.6), 1.2, (2, 4))
        )
    overlay.legend["coast"] = "8 in 10 tracks"


def show_storm(overlay: Overlay, storm: Storm, bands: list[Layer], step: int | None) -> None:
    """Draw the storm's track and its bands of wind. Its eye is drawn only if a `step` is given."""
    y, x = storm.latitude, storm.longitude
    every = slice(None, None, max(1, round(3 / storm.step_hours)))
    tips = [
        f"Hour {hours:.0f}: {peak:.0f} m/s, {drop:.0f} hPa below ambient"
        for hours, peak, drop in zip(
            storm.hours[every], storm.peak_ms[every], storm.pressure_drop_hpa[every], strict=True
        )
    ]
    overlay.layers += [
        *bands,
        layers.line(y, x, STORM, 1.6, (6, 4)),
        layers.arrows(y[every], x[every], STORM, tips),
    ]
    overlay.legend["track"] = "Track"
    if step is not None:
        overlay.moment = storm.title
        ring = destination(y[step], x[step], np.linspace(0, 360, 49), storm.radius_km[step])
        overlay.layers += [layers.line(*ring, STORM, 1.3), layers.dot(y[step], x[step], STORM)]
        overlay.legend["eye"] = "Eye, strongest wind"
    title = "Peak wind (m/s)" if step is None else "Wind (m/s)"
    overlay.ramps.append(Ramp(title, _COLOURS, [str(speed) for speed in BANDS_FROM_MS]))
