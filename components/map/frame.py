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

_MOST_TOWNS, _FEWEST_TOWNS = 8, 3
# Of a name on a small map, as shares of the frame: half a letter's width, and a line's height.
_HALF_LETTER, _LINE = 0.0095, 0.1
_SHIFTS = {"center": 0, "right": -1, "left": 1}  # of its middle by its anchor, in half widths


@dataclass(frozen=True)
class Frame:
    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats, margin: float = 0.2) -> "Frame":
        """A frame that takes in these places, with a margin of at least `margin` degrees."""
        south, north = np.nanmin(latitude), np.nanmax(latitude)
        west, east = np.nanmin(longitude), np.nanmax(longitude)
        high = max(0.1 * (north - south), margin)
        wide = max(
            0.1 * (east - west), margin, (north - south + 2 * high) * 0.7 - (east - west) / 2
        )
        return cls(west - wide, east + wide, max(south - high, -89), min(north + high, 89))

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


def _name(text: str, x: float, y: float, anchor: str = "center") -> dict[str, Any]:
    """Words on a white plate above a place. As an annotation they lie over every line and circle."""
    return {
        "text": plain(text), "x": float(x), "y": float(y), "xanchor": anchor, "yanchor": "bottom",
        "yshift": 4, "showarrow": False, "bgcolor": "rgba(255,255,255,0.9)", "borderpad": 1,
        "font": {"size": 11, "color": INK},
    }  # fmt: skip


def _towns(
    frame: Frame, labels: Sequence[dict[str, Any]], preferred: Sequence[int]
) -> list[dict[str, Any]]:
    """The names of towns in the frame that overlap neither each other nor the `labels`.

    They are the `preferred` rows in their order. Only if those are too few do the largest follow.
    """
    known, (latitude, longitude) = towns(), frame.centre
    wide, high = frame.east - frame.west, frame.north - frame.south
    rows = np.r_[np.array(preferred, int), towns_within(longitude, latitude, max(wide, high))]
    x, y = near_longitude(known.longitude[rows], longitude), known.latitude[rows]
    half = np.array([_HALF_LETTER * wide * (len(known.name[row]) + 2) for row in rows])
    middles = x[:, None] + half[:, None] * list(_SHIFTS.values())  # by town, and by anchor
    free = np.abs(middles - longitude) < (wide / 2 - half)[:, None]
    free &= ((y > frame.south + 0.02 * high) & (y < frame.north - _LINE * high))[:, None]

    def keep_clear_of(label: dict[str, Any]) -> None:
        reach = _HALF_LETTER * wide * (len(label["text"]) + 2)
        middle = label["x"] + reach * _SHIFTS[label["xanchor"]]
        foot = label["y"] - _LINE * high / 2 * (label.get("yanchor") != "bottom")
        is_level = np.abs(y - foot) < _LINE * high
        free[is_level[:, None] & (np.abs(middles - middle) < (half + reach)[:, None])] = False

    for label in labels:
        keep_clear_of(label)
    names: list[dict[str, Any]] = []
    while free.any() and len(names) < _MOST_TOWNS:
        k, anchor = np.argwhere(free)[0]
        if preferred and k >= len(preferred) and len(names) >= _FEWEST_TOWNS:
            break
        names.append(_name(known.name[rows[k]], x[k], y[k], list(_SHIFTS)[anchor]))
        keep_clear_of(names[-1])
        # Nor is it named twice, or its suburb in its stead.
        free[np.hypot((x - x[k]) / wide, (y - y[k]) / high) < _LINE / 2] = False
    return names


def round_km(most_km: float) -> float:
    """A length for a scale bar: 1, 2 or 5 times a power of ten."""
    decade = 10 ** np.floor(np.log10(most_km))
    return float(decade * max(step for step in (1, 2, 5) if step * decade <= most_km))


def _scale_bar(frame: Frame, towns_to_avoid: Sequence[int]) -> tuple[Trace, dict[str, Any]]:
    """And the words above it. It stands in the lower corner that is farther from those towns."""
    wide = frame.east - frame.west
    km = round_km(wide * frame.squeeze * KM_PER_DEGREE / 7)
    end, height = frame.east - 0.1 * wide, frame.south + 0.05 * (frame.north - frame.south)
    if rows := list(towns_to_avoid):
        east = near_longitude(towns().longitude[rows], frame.centre[1]) * frame.squeeze
        end = max(
            (end, frame.west + 0.2 * wide),
            key=lambda one: np.hypot(
                east - one * frame.squeeze, towns().latitude[rows] - height
            ).min(),
        )
    x = end - np.array([1, 0.5, 0]) * km / KM_PER_DEGREE / frame.squeeze
    tick = {"symbol": "line-ns-open", "size": [6, 0, 6], "color": INK}
    bar = marks(x, [height] * 3, "lines+markers", marker=tick, line={"color": INK, "width": 1.5})
    return bar, _name(f"{km:,g} km", x[1], height)


def map_figure(
    frame: Frame,
    traces: Sequence[Trace],
    labels: Sequence[dict[str, Any]] = (),
    preferred_towns: Sequence[int] = (),
) -> Figure:
    """`labels` are Plotly annotations, each anchored at its left or its right. `preferred_towns` are
    rows of the world's towns."""
    bar, length = _scale_bar(frame, preferred_towns[:_MOST_TOWNS])
    names = _towns(frame, [*labels, length], preferred_towns)
    dot = {"size": 6, "color": INK, "line": {"color": "white", "width": 1}}
    dots = marks([one["x"] for one in names], [one["y"] for one in names], "markers", marker=dot)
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
        [*_geography(frame), *traces, dots, bar],
        {"visible": False, "range": [frame.west, frame.east]},
        {
            "visible": False,
            "range": [frame.south, frame.north],
            "scaleanchor": "x",
            "scaleratio": 1 / frame.squeeze,
        },
        annotations=[*labels, *names, length],
        plot_bgcolor=SEA,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend=legend,
        showlegend=True,
        dragmode="pan",
        hovermode="closest",
        hoverdistance=12,
    )
