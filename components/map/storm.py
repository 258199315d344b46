"""A storm on the map: its wind, its track and its eye."""

import numpy as np

from components.figures.charts import Trace
from components.figures.theme import INK, MUTED
from components.map.frame import Frame, marks, packed
from engine.grid.geography import destination
from engine.hazards.typhoon.preview import wind_field
from engine.hazards.typhoon.storms import Storm

STORM = "#3b2a8c"
_BANDS = (
    "rgba(255,255,255,0)",
    "#e3d9f3",
    "#cbb8ec",
    "#b193e0",
    "#9a6dd0",
    "#8247b8",
    "#672a94",
    "#451566",
)
_FIRST_MS, _BAND_MS = 20, 5


def wind(storm: Storm, profile: str, frame: Frame, step: int | None) -> Trace:
    latitudes, longitudes = frame.mesh()
    count = len(_BANDS)
    return {
        "type": "contour",
        "x": packed(longitudes),
        "y": packed(latitudes),
        "z": packed(wind_field(storm, profile, latitudes, longitudes, step)),
        "contours": {"start": _FIRST_MS, "end": _FIRST_MS + (count - 2) * _BAND_MS, "size": _BAND_MS},
        "zmin": _FIRST_MS - _BAND_MS,
        "zmax": _FIRST_MS + (count - 1) * _BAND_MS,
        "colorscale": [[(k + edge) / count, colour] for k, colour in enumerate(_BANDS) for edge in (0, 1)],
        "line": {"width": 0.5, "color": "rgba(255,255,255,0.7)"},
        "opacity": 0.55,
        "zorder": -1,
        "hoverinfo": "skip",
        "colorbar": {
            "title": {"text": "Peak wind, m/s" if step is None else "Wind, m/s", "side": "right", "font": {"size": 11}},
            "x": 0.992, "xanchor": "right", "y": 0.985, "yanchor": "top", "len": 0.62, "thickness": 10,
            "outlinewidth": 0, "tick0": _FIRST_MS, "dtick": 10,
            "tickfont": {"size": 11, "color": MUTED}, "bgcolor": "rgba(255,255,255,0.88)", "xpad": 6, "ypad": 6,
        },
    }  # fmt: skip


def track(storm: Storm, frame: Frame, step: int | None) -> list[Trace]:
    """Without a step, the eye stands where the track is first in view."""
    x, y = frame.near(storm.longitude), storm.latitude
    margin = 0.1 * (frame.north - frame.south)
    in_view = (
        (x > frame.west + margin)
        & (x < frame.east - margin)
        & (y > frame.south + margin)
        & (y < frame.north - margin)
    )
    now = int(in_view.argmax()) if step is None else step
    ring_y, ring_x = destination(y[now], x[now], np.linspace(0, 360, 49), storm.radius_km[now])
    every = slice(None, None, max(1, round(3 / storm.step_hours)))
    tips = [
        f"Hour {hours:.0f}: {peak:.0f} m/s, {drop:.0f} hPa below ambient"
        for hours, peak, drop in zip(
            storm.hours[every], storm.peak_ms[every], storm.pressure_drop_hpa[every], strict=True
        )
    ]
    arrows = {"symbol": "arrow", "angleref": "previous", "size": 9, "color": STORM}
    return [
        marks(x, y, name="Track", line={"color": STORM, "width": 1.6, "dash": "dash"}),
        marks(x[every], y[every], "markers", marker=arrows, hoverinfo="text", hovertext=tips),
        marks(ring_x, ring_y, name="Strongest wind", line={"color": STORM, "width": 1.3}),
        marks(
            [x[now]],
            [y[now]],
            "markers",
            name="Eye",
            marker={
                "symbol": "circle-dot",
                "size": 11,
                "color": "white",
                "line": {"color": INK, "width": 2},
            },
        ),
    ]
