"""A still map as a Plotly figure: its land, borders, towns and scale bar."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.figures.charts import Trace, figure, plain
from components.figures.items import Figure
from components.figures.theme import INK
from components.map.backdrop import BORDER, LAND, SEA, SHORE
from engine.arrays import Floats
from engine.formats.gis.coastlines import outlines
from engine.formats.gis.towns import towns, towns_within
from engine.grid.geography import KM_PER_DEGREE, near_longitude

_MOST_TOWNS = 8


@dataclass(frozen=True)
class Frame:
    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(
        cls, latitude: Floats, longitude: Floats, margin: float = 0.2, spare_west: float = 0
    ) -> "Frame":
        """A frame that takes in these places, with a margin of at least `margin` degrees.
        `spare_west` adds that share of the width on the left, as room for a legend."""
        south, north = np.nanmin(latitude), np.nanmax(latitude)
        west, east = np.nanmin(longitude), np.nanmax(longitude)
        high = max(0.1 * (north - south), margin)
        wide = max(
            0.1 * (east - west), margin, (north - south + 2 * high) * 0.7 - (east - west) / 2
        )
        spare = spare_west * (east - west + 2 * wide)
        return cls(west - wide - spare, east + wide, max(south - high, -89), min(north + high, 89))

    @property
    def centre(self) -> tuple[float, float]:
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def squeeze(self) -> float:
        """A degree of longitude as a share of a degree of latitude."""
        return float(max(np.cos(np.radians(round(self.centre[0]))), 0.1))

    def near(self, longitude: Any) -> Floats:
        """A line's longitudes, written near the frame's centre so that they do not jump at the
        dateline."""
        unbroken = np.unwrap(np.atleast_1d(longitude), period=360)
        return np.asarray(unbroken + 360 * np.round((self.centre[1] - unbroken.mean()) / 360))


def packed(values: Floats) -> dict[str, str]:
    """An array in Plotly's binary form, a quarter the size of text."""
    array = {
        "dtype": "f4",
        "bdata": base64.b64encode(np.ascontiguousarray(values, "<f4").tobytes()).decode(),
    }
    return array | {"shape": ",".join(map(str, values.shape))} if values.ndim > 1 else array


def marks(longitude: Any, latitude: Any, mode: str = "lines", **more: Any) -> Trace:
    places = {"x": packed(np.asarray(longitude, float)), "y": packed(np.asarray(latitude, float))}
    return {
        "type": "scatter",
        "mode": mode,
        "hoverinfo": "skip",
        "showlegend": "name" in more,
        **places,
        **more,
    }


def _geography(frame: Frame) -> list[Trace]:
    """The traces of land and borders. They reach well beyond the frame, to fill a pane of any shape."""
    reach = 1.5 * max(frame.east - frame.west, frame.north - frame.south)
    latitude, longitude = frame.centre
    land, states, countries = (
        outlines(layer, longitude, latitude, reach, reach / 1000).T
        for layer in ("land", "states", "countries")
    )
    return [
        marks(*land, fill="toself", fillcolor=LAND, line={"color": SHORE, "width": 0.8}),
        marks(*states, line={"color": BORDER, "width": 0.8, "dash": "dot"}),
        marks(*countries, line={"color": BORDER, "width": 1.2}),
    ]


def _towns(frame: Frame, labels: Sequence[dict[str, Any]]) -> Trace:
    """The largest towns in the frame whose names overlap neither each other nor the `labels`."""
    known, (latitude, longitude) = towns(), frame.centre
    wide, high = frame.east - frame.west, frame.north - frame.south
    rows = towns_within(longitude, latitude, 0.4 * wide)
    rows = rows[np.abs(known.latitude[rows] - latitude) < 0.42 * high]
    x, y = near_longitude(known.longitude[rows], longitude), known.latitude[rows]
    free, chosen = np.ones(len(rows), dtype=bool), list[int]()
    for label in labels:
        middle = label["x"] + (0.1 if label["xanchor"] == "left" else -0.1) * wide
        free &= (np.abs(x - middle) > 0.21 * wide) | (np.abs(y - label["y"]) > 0.08 * high)
    while free.any() and len(chosen) < _MOST_TOWNS:
        chosen.append(k := int(free.argmax()))
        free &= (np.abs(x - x[k]) > 0.3 * wide) | (np.abs(y - y[k]) > 0.14 * high)
    return marks(
        x[chosen],
        y[chosen],
        "markers+text",
        marker={"size": 4, "color": INK},
        text=[plain(known.name[row]) for row in rows[chosen]],
        textposition="top center",
        textfont={"size": 11, "color": INK, "shadow": "0 0 3px white, 0 0 3px white"},
    )


def round_km(most_km: float) -> float:
    """A length for a scale bar: 1, 2 or 5 times a power of ten."""
    decade = 10 ** np.floor(np.log10(most_km))
    return float(decade * max(step for step in (1, 2, 5) if step * decade <= most_km))


def _scale_bar(frame: Frame) -> Trace:
    wide = frame.east - frame.west
    km = round_km(wide * frame.squeeze * KM_PER_DEGREE / 7)
    end, height = frame.east - 0.1 * wide, frame.south + 0.05 * (frame.north - frame.south)
    x = end - np.array([1, 0.5, 0]) * km / KM_PER_DEGREE / frame.squeeze
    tick = {"symbol": "line-ns-open", "size": [6, 0, 6], "color": INK}
    return marks(
        x,
        [height] * 3,
        "lines+markers+text",
        text=["", f"{km:,g} km", ""],
        textposition="top center",
        marker=tick,
        line={"color": INK, "width": 1.5},
    )


def map_figure(
    frame: Frame, traces: Sequence[Trace], labels: Sequence[dict[str, Any]] = ()
) -> Figure:
    """`labels` are Plotly annotations, each anchored at its left or its right."""
    legend = {
        "orientation": "v",
        "x": 0.008,
        "y": 0.985,
        "yanchor": "top",
        "bgcolor": "rgba(255,255,255,0.88)",
        "font": {"size": 11},
        "itemclick": False,
        "itemdoubleclick": False,
        "tracegroupgap": 0,
        "traceorder": "normal",
    }
    return figure(
        [*_geography(frame), *traces, _towns(frame, labels), _scale_bar(frame)],
        {"visible": False, "range": [frame.west, frame.east]},
        {
            "visible": False,
            "range": [frame.south, frame.north],
            "scaleanchor": "x",
            "scaleratio": 1 / frame.squeeze,
        },
        annotations=list(labels),
        plot_bgcolor=SEA,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend=legend,
        showlegend=True,
        dragmode="pan",
        hovermode="closest",
        hoverdistance=12,
    )
