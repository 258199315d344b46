"""Reads a Plotly figure as a chart that PowerPoint has. What it cannot show faithfully is refused.

| In the figure | In PowerPoint |
|---|---|
| Bars: side by side, stacked, lying, or from a common base | The same, with custom error bars |
| Lines, steps and points, on linear or logarithmic axes | An XY chart. A step has both its corners |
| A band | Its two edges as thin lines, since an XY chart cannot be filled |
| A reference line, or a label at a point | A series of its own. The legend names the point |
"""

import html
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from components.figures.charts import Trace
from components.figures.items import Figure
from components.figures.theme import BLUE, INK, MUTED, SERIES, red_green_blue
from engine.printable import printable

Numbers = list[float | None]
_MOST_POINTS, _MOST_CATEGORIES = 20_000, 120
_MOST_RANGES = 8  # more bins than this are named by their middles
_SHORT_BAR = 0.3  # of its series' longest. Such a bar has no room for words inside it
_INTERVAL = "95 % interval"
# The marks of points that a note points at. The legend names them, since words would cross the curve.
_POINTED = ("diamond", "square", "triangle-up")
# What we either convert, or can leave out because it only acts under the mouse or places a label.
_KNOWN_IN_TRACES = {
    "type", "mode", "name", "x", "y", "line", "marker", "opacity", "fill", "fillcolor", "base", "width",
    "orientation", "error_x", "error_y", "text", "texttemplate", "textposition", "textfont", "textangle",
    "insidetextanchor", "constraintext", "cliponaxis", "showlegend", "legendgroup", "meta",
    "hoverinfo", "hovertext", "hovertemplate", "customdata",
}  # fmt: skip
_KNOWN_IN_MARKERS = {"color", "opacity", "pattern", "symbol", "size", "line"}
_KNOWN_IN_LAYOUTS = {
    "template", "xaxis", "yaxis", "showlegend", "legend", "annotations", "shapes", "barmode", "bargap",
    "margin", "meta", "font", "hovermode", "dragmode", "clickmode", "uniformtext",
}  # fmt: skip
_POSITIONS = {"top": "t", "bottom": "b", "right": "r", "left": "l"}


class NoSuchChart(Exception):
    """PowerPoint cannot show the figure faithfully. The message says what is in the way."""


class Label(NamedTuple):
    text: str
    position: str  # as PowerPoint names it
    beyond: float = 0  # how far past the bar's end it starts, on the axis of values
    upright: bool = False


@dataclass
class Series:
    name: str
    y: Numbers  # the values, also of bars that lie
    x: Numbers = field(default_factory=list)  # only in an XY chart
    is_bar: bool = False
    colour: str = BLUE
    point_colours: Sequence[str] = ()
    opacity: float = 1
    pattern: str = ""
    line_width: float = 0  # in Plotly's pixels
    dash: str = "solid"
    symbol: str = ""
    point_symbols: Sequence[str] = ()
    symbol_size: float = 6
    errors: dict[str, tuple[Numbers, Numbers]] = field(default_factory=dict)  # below and above
    labels: dict[int, Label] = field(default_factory=dict)  # by the point's position
    in_legend: bool = False
    is_reference: bool = False  # among bars: one value, drawn as a line across them all

    def ends(self, letter: str) -> list[float]:
        """All that must be within the axis."""
        values = np.array(getattr(self, letter), float)
        below, above = (np.array(one, float) for one in self.errors.get(letter, ([0], [0])))
        found = np.r_[values, values - below, values + above]
        return list(found[np.isfinite(found)].tolist())


class Axis(NamedTuple):
    title: str = ""
    low: float = 0
    high: float = 1
    step: float = 0  # 0 on a logarithmic axis
    number_format: str = "General"
    visible: bool = True
    is_reversed: bool = False


class NativeChart(NamedTuple):
    series: list[Series]
    across: Axis  # of x, or of the categories
    values: Axis
    categories: Sequence[str] = ()  # none in an XY chart
    is_horizontal: bool = False
    bar_mode: str = "group"  # or "stack", or "overlay"
    base: float = 0  # from which the bars start
    legend_beside: bool = False
    row_values: Sequence[str] = ()  # of a ranking, to stand after the names of its rows


def native_chart(figure: Figure) -> NativeChart | None:
    """None if the figure must stay a picture."""
    try:
        return read_chart(figure)
    except NoSuchChart:
        return None


def read_chart(figure: Figure) -> NativeChart:
    try:
        traces, layout = figure["data"], figure["layout"]
        _refuse_the_unknown(traces, layout)
        if _is_ranking(traces, layout):
            return _ranking(traces, layout)
        has_bars = any(trace.get("type") == "bar" for trace in traces)
        chart = _bar_chart(traces, layout) if has_bars else _xy_chart(traces, layout)
        return chart._replace(legend_beside=layout.get("legend", {}).get("orientation") == "v")
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise NoSuchChart("a figure that we did not make") from error  # a pin from a file


def _refuse_the_unknown(traces: Sequence[Trace], layout: dict[str, Any]) -> None:
    if not traces:
        raise NoSuchChart("no data")
    if "scaleanchor" in layout.get("yaxis", {}):
        raise NoSuchChart("a map or a drawing")
    unknown = set(layout) - _KNOWN_IN_LAYOUTS
    for trace in traces:
        if trace.get("type", "scatter") not in ("scatter", "bar"):
            raise NoSuchChart(f"a {trace['type']} plot")
        unknown |= set(trace) - _KNOWN_IN_TRACES
        unknown |= set(trace.get("marker", ())) - _KNOWN_IN_MARKERS
    if unknown:
        raise NoSuchChart(", ".join(sorted(unknown)))


def _text(marked_up: object) -> str:
    """People's own text has been escaped for Plotly, so any tags are ours."""
    text = re.sub(r"<sup>(.*?)</sup>", r"^\1", str(marked_up).replace("<br>", " "))
    return " ".join(printable(html.unescape(re.sub(r"</?\w+[^>]*>", "", text))).split())


def _numbers(values: Sequence[Any]) -> Numbers:
    if not isinstance(values, list | tuple) or len(values) > _MOST_POINTS:
        raise NoSuchChart("too many points")
    if any(isinstance(value, str) for value in values):
        raise NoSuchChart("words or dates on an axis of numbers")
    return [None if one is None or not math.isfinite(one) else float(one) for one in values]


def _colour(given: object) -> str:
    if not (parts := red_green_blue(given)):
        raise NoSuchChart("a scale of colours")
    return f"#{bytes(parts).hex()}"


def _series(trace: Trace, position: int, layout: dict[str, Any], measured: str = "y") -> Series:
    """With its values and its look. Its places and labels are the caller's to add."""
    line, marker = trace.get("line", {}), trace.get("marker", {})
    is_bar, mode = trace.get("type") == "bar", trace.get("mode", "lines+markers")
    colour = line.get("color") or marker.get("color") or SERIES[position % len(SERIES)]
    each = [_colour(one) for one in colour] if is_bar and isinstance(colour, list) else []
    name = _text(trace.get("name", ""))
    symbols = marker.get("symbol", "circle") if "markers" in mode and not is_bar else ""
    series = Series(
        name,
        _numbers(trace[measured]),
        is_bar=is_bar,
        colour=each[0] if each else _colour(colour),
        point_colours=each,
        opacity=float(trace.get("opacity", 1) * marker.get("opacity", 1)),
        pattern=str(marker.get("pattern", {}).get("shape", "")),
        line_width=float(line.get("width", 2)) if "lines" in mode and not is_bar else 0,
        dash=str(line.get("dash", "solid")),
        symbol=str(symbols[0] if isinstance(symbols, list) else symbols),
        point_symbols=list(map(str, symbols)) if isinstance(symbols, list) else (),
        symbol_size=float(marker.get("size", 6)),
        in_legend=bool(name and layout.get("showlegend") and trace.get("showlegend", True)),
    )
    for letter in "xy":
        if (error := trace.get(f"error_{letter}")) and error.get("visible", True):
            lengths = _numbers(error.get("arrayminus", error["array"])), _numbers(error["array"])
            if {len(one) for one in lengths} != {len(series.y)}:
                raise NoSuchChart("intervals for only some points")
            series.errors["y" if letter == measured else "x"] = lengths
    return series


def _texts(trace: Trace, values: Numbers) -> dict[int, str]:
    """What is written at each point."""
    if template := trace.get("texttemplate"):
        if template != "%{y:,}":
            raise NoSuchChart("labels from a template")
        return {at: f"{one:,.10g}" for at, one in enumerate(values) if one is not None}
    if trace.get("type") != "bar" and "text" not in trace.get("mode", ""):
        return {}
    texts = trace.get("text", [])
    texts = [texts] * len(values) if isinstance(texts, str) else texts
    return {at: _text(one) for at, one in enumerate(texts) if one and values[at] is not None}


def _point_labels(trace: Trace, values: Numbers) -> dict[int, Label]:
    words = trace.get("textposition", "").split()
    position = next((_POSITIONS[word] for word in words if word in _POSITIONS), "ctr")
    return {at: Label(text, position) for at, text in _texts(trace, values).items()}


def _axis(given: dict[str, Any], values: Sequence[float], from_zero: bool = False) -> Axis:
    """PowerPoint counts its ticks from the axis' start, so both ends are round numbers."""
    suffix = _text(given.get("ticksuffix", "")).replace('"', "")
    suffix = f'" {suffix}"' if suffix else ""
    axis = Axis(
        _text(given.get("title", {}).get("text", "")),
        visible=given.get("visible", True),
        is_reversed=given.get("autorange") == "reversed",
    )
    ticks = [_text(one) for one in given.get("ticktext", ())]
    if not all(re.fullmatch(r"[-−\d.,]+( %)?", one) for one in ticks):
        raise NoSuchChart("words on an axis of numbers")
    if given.get("type") == "log":
        low, high = given.get("range") or np.log10([min(v for v in values if v > 0), max(values)])
        low, high = math.floor(low + 1e-9), math.ceil(high - 1e-9)
        return axis._replace(
            low=10.0**low,
            high=10.0 ** max(high, low + 1),
            number_format=f"[>=1]#,##0{suffix};0.{'#' * max(-low, 1)}{suffix}",
        )
    zero = [0] if from_zero or given.get("rangemode") == "tozero" else []
    low, high = given.get("range") or (min([*values, *zero]), max([*values, *zero]))
    if low > high:
        low, high, axis = high, low, axis._replace(is_reversed=True)
    if low == high:
        low, high = min(low, 0), max(high, 0) or 1
    rough = (high - low) / 8
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(one * decade for one in (1, 2, 5, 10) if one * decade >= rough)
    if ticks:  # such as years
        step = max(step, 1)
    if given.get("range") and values and not from_zero:  # rounding will widen its margins again
        below, above = max(min(values) - low, 0), max(high - max(values), 0)
        low += below if below < step / 2 else below / 2
        high -= above if above < step / 2 else above / 2
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    whole = "0" if ticks and "," not in "".join(ticks) else "#,##0"
    return axis._replace(
        low=step * math.floor(low / step + 1e-6),
        high=step * math.ceil(high / step - 1e-6),
        step=step,
        number_format=whole + ("." + "0" * decimals if decimals else "") + suffix,
    )


def _xy_chart(traces: Sequence[Trace], layout: dict[str, Any]) -> NativeChart:
    series: list[Series] = []
    for position, trace in enumerate(traces):
        one = _series(trace, position, layout)
        one.x = _numbers(trace.get("x", list(range(len(one.y)))))
        one.labels = _point_labels(trace, one.y)
        _with_corners(one, trace.get("line", {}).get("shape", "linear"))
        series.append(one)
        if trace.get("fill") in ("tonexty", "tonextx"):
            _as_edges(series[-2:], trace, [*traces[position + 1 :], {}][0])
        elif trace.get("fill") not in (None, "tozeroy"):  # that only shades what is under a line
            raise NoSuchChart("a filled shape")
    series = [one for one in series if one.y or one.in_legend]
    edges = [one for one in series if one.name.endswith(_INTERVAL) and one.opacity < 1]
    if edges:
        if not any(one.in_legend for one in series):  # the legend names the estimate too
            for one in [one for one in series if one not in edges][:1]:
                one.name, one.in_legend = one.name or "Estimate", True
        edges[0].name, edges[0].in_legend = _INTERVAL, True
        series.sort(key=lambda one: one is edges[0])  # last in the legend
    axes = {}
    for letter in "xy":
        ends = [end for one in series for end in one.ends(letter)]
        ends += [
            shape[f"{letter}0"]
            for shape in layout.get("shapes", ())
            if shape.get(f"{letter}ref") != "paper"
        ]
        axes[letter] = _axis(layout.get(f"{letter}axis", {}), ends)
    series += [_reference_line(shape, axes) for shape in layout.get("shapes", ())]
    notes = sorted(layout.get("annotations", ()), key=lambda note: -note["y"])
    series += [_note(note, at, axes) for at, note in enumerate(notes)]
    for letter, axis in axes.items():
        for one in series if not axis.step else ():  # a logarithmic axis has no zero
            setattr(one, letter, [v if v and v > 0 else None for v in getattr(one, letter)])
    series.sort(key=lambda one: not one.y)  # LibreOffice miscounts the legend after an empty one
    return NativeChart(series, axes["x"], axes["y"])


def _with_corners(series: Series, shape: str) -> None:
    """Makes steps of a line, by adding the corner between each point and the next."""
    count = min(len(series.x), len(series.y))  # as in Plotly
    series.x, series.y = series.x[:count], series.y[:count]
    if shape == "linear":
        return
    if shape not in ("hv", "vh") or series.errors or series.labels or series.point_symbols:
        raise NoSuchChart("a curved line, or steps with labels")
    x, y = ([one for one in values for _ in range(2)] for values in (series.x, series.y))
    series.x, series.y = (x[1:], y[:-1]) if shape == "hv" else (x[:-1], y[1:])


def _as_edges(edges: Sequence[Series], filled: Trace, following: Trace) -> None:
    if len(edges) < 2 or any(one.line_width for one in edges):
        raise NoSuchChart("stacked areas")
    name = ", ".join(filter(None, [_text(following.get("name", "")), _INTERVAL]))
    for one in edges:
        one.name, one.colour, one.in_legend = name, _colour(filled["fillcolor"]), False
        one.line_width, one.opacity = 0.9, 0.6


def _place(item: dict[str, Any], key: str, axes: dict[str, Axis]) -> float:
    """A shape's or an annotation's coordinate. It may be given as a share of the axis."""
    axis, value = axes[key[0]], float(item[key])
    if item.get(f"{key[0]}ref") != "paper":
        return value if axis.step or "text" not in item else 10**value
    if axis.step:
        return axis.low + value * (axis.high - axis.low)
    return float(axis.low * (axis.high / axis.low) ** value)


def _reference_style(shape: dict[str, Any]) -> Series:
    if shape["type"] != "line":
        raise NoSuchChart("a shaded area")
    line = shape.get("line", {})
    return Series(
        "Reference line",
        [],
        colour=_colour(line.get("color", MUTED)),
        line_width=float(line.get("width", 1.5)),
        dash=str(line.get("dash", "solid")),
    )


def _reference_line(shape: dict[str, Any], axes: dict[str, Axis]) -> Series:
    line = _reference_style(shape)
    line.x = [_place(shape, key, axes) for key in ("x0", "x1")]
    line.y = [_place(shape, key, axes) for key in ("y0", "y1")]
    return line


def _note(note: dict[str, Any], position: int, axes: dict[str, Axis]) -> Series:
    if note.get("xref") == note.get("yref") == "paper":
        raise NoSuchChart("a stamp across the chart")
    text, points = _text(note["text"]), note.get("showarrow", True)
    side = "tb"[position % 2]  # the highest has its words above it, and the next below
    is_listed = points and position < len(_POINTED)
    return Series(
        text,
        [_place(note, "y", axes)],
        [_place(note, "x", axes)],
        colour=INK,
        symbol=_POINTED[position % len(_POINTED)] if points else "",
        symbol_size=14,
        labels={} if is_listed else {0: Label(text, side)},
        in_legend=is_listed,
    )


def _is_ranking(traces: Sequence[Trace], layout: dict[str, Any]) -> bool:
    """As components/figures/ranking.py draws one: its last trace is only there to be clicked."""
    return bool(traces[-1].get("marker", {}).get("color") == "rgba(0,0,0,0)") and all(
        trace.get("orientation") == "h" for trace in traces
    )


def _ranking(traces: Sequence[Trace], layout: dict[str, Any]) -> NativeChart:
    *bars, rows = traces
    names = [_text(tip.partition("<br>")[0]) for tip in rows["hovertext"]]
    if len(layout["annotations"]) != 2 * len(names) or layout.get("shapes"):
        raise NoSuchChart("a stamp across the chart")
    series = [_series(trace, at, layout, "x") for at, trace in enumerate(bars)]
    # Beside a bar, a value would stand at the end of its interval and be read as that.
    shown = [_text(note["text"]) for note in layout["annotations"][1::2]]
    low, high = layout["xaxis"]["range"]
    values = Axis(low=low, high=high, step=high - low, visible=False)
    return NativeChart(
        series, Axis(is_reversed=True), values, names, is_horizontal=True, row_values=shown
    )


def _end_of(bars: Series, at: int) -> float:
    """Where the bar ends, with its interval."""
    above = bars.errors["y"][1][at] if "y" in bars.errors else 0
    return (bars.y[at] or 0) + (above or 0)


def _bar_chart(traces: Sequence[Trace], layout: dict[str, Any]) -> NativeChart:
    bars = [trace for trace in traces if trace.get("type") == "bar"]
    bases = [trace.get("base", 0) for trace in bars]
    if any(isinstance(one, list) for one in bases) or len(set(bases)) > 1:
        raise NoSuchChart("bars that each start somewhere else")
    if len({trace.get("orientation", "v") for trace in bars}) > 1 or layout.get("annotations"):
        raise NoSuchChart("notes among bars")
    along, measured = "yx" if bars[0].get("orientation") == "h" else "xy"
    across, base = layout.get(f"{along}axis", {}), float(bases[0])
    mode = {"relative": "stack"}.get(given := layout.get("barmode", "group"), given)
    places, names = _categories(traces, along, across)
    series: list[Series] = []
    for position, trace in sorted(enumerate(traces), key=lambda one: one[1].get("type") != "bar"):
        one = _series(trace, position, layout, measured)
        own = _places_of(trace, along)
        if one.is_bar:
            one.labels = _bar_labels(trace, one, mode)
            one.y = [None if value is None else value + base for value in one.y]
        elif trace.get("fill") or "x" in one.errors or one.point_symbols:
            raise NoSuchChart("a band, or points of several kinds, among bars")
        elif trace.get("line", {}).get("shape", "linear") != "linear":
            own = _as_levels(one, own, places, trace["line"]["shape"])
        else:
            one.labels = _point_labels(trace, one.y)
        one = _by_category(one, own, places)
        if one.is_bar or along == "x":
            series.append(one)
        else:
            _label_lying_bars(series, one)
    for shape in layout.get("shapes", ()):
        level = shape[f"{measured}0"]
        if level != shape[f"{measured}1"] or mode != "overlay" or len(places) < 2:
            raise NoSuchChart("a line among bars")
        if layout.get("showlegend"):  # programs disagree on how to leave it out of this legend
            raise NoSuchChart("a line among bars that have a legend")
        line = _reference_style(shape)
        series.append(replace(line, y=[level] * len(places), is_bar=True, is_reference=True))
    ends = [end for one in series for end in one.ends("y")]
    if mode == "stack":
        stacks = np.nan_to_num(np.array([one.y for one in series if one.is_bar], float))
        ends += [*stacks.clip(min=0).sum(axis=0), *stacks.clip(max=0).sum(axis=0)]
    if any(one.labels for one in series):
        ends.append(1.08 * max(ends))
    values = _axis(layout.get(f"{measured}axis", {}), ends, from_zero=not base)
    title = _text(across.get("title", {}).get("text", ""))
    axis = Axis(title, is_reversed=across.get("autorange") == "reversed")
    return NativeChart(series, axis, values, names, along == "y", mode, base)


def _places_of(trace: Trace, along: str) -> list[Any]:
    places = trace.get(along, range(len(trace["y" if along == "x" else "x"])))
    if places and isinstance(places[0], list):  # groups of categories
        return [", ".join(map(str, levels)) for levels in zip(*places, strict=True)]
    return [one if isinstance(one, str) else float(f"{one:.9g}") for one in places]


def _categories(
    traces: Sequence[Trace], along: str, axis: dict[str, Any]
) -> tuple[list[Any], list[str]]:
    """The places of the bars, and their names. Numbers must be evenly spaced, and gaps are kept."""
    bars = [trace for trace in traces if trace.get("type") == "bar"]
    places = list(dict.fromkeys(one for trace in bars for one in _places_of(trace, along)))
    if "categoryarray" in axis or axis.get("type") == "log" or len(places) > _MOST_CATEGORIES:
        raise NoSuchChart("bars on an axis that PowerPoint lacks")
    ticks = dict(zip(axis.get("tickvals", ()), axis.get("ticktext", ()), strict=False))
    if axis.get("type") == "category" or any(isinstance(one, str) for one in places):
        return places, [_text(ticks.get(one, one)) for one in places]
    for trace in traces:  # such as a budget, which goes on after the last year with spending
        if trace.get("line", {}).get("shape") == "hv":
            places += _middles(_places_of(trace, along))
    places = sorted(set(places))
    is_whole = all(one == int(one) for one in places)
    is_binned = isinstance(bars[0].get("width"), list)
    step = 1.0 if is_whole and not is_binned else float(min(np.diff(places), default=1))
    if (places[-1] - places[0]) / step > _MOST_CATEGORIES and len(places) > 1:
        step = float(min(np.diff(places)))
    counts = (np.array(places) - places[0]) / step
    if np.abs(counts - counts.round()).max() > 1e-3 or counts[-1] > _MOST_CATEGORIES:
        raise NoSuchChart("bars that are unevenly spaced")
    if is_binned and len(places) > 1 and max(bars[0]["width"]) > step:
        raise NoSuchChart("bins of several widths")
    known = dict(zip(counts.round().astype(int).tolist(), places, strict=True))
    places = [known.get(at, places[0] + at * step) for at in range(max(known) + 1)]
    suffix = f" {_text(axis['ticksuffix'])}" if axis.get("ticksuffix") else ""
    decimals = max(1 - math.floor(math.log10(step)), 0)

    def written(value: float) -> str:
        return f"{round(value, decimals) + 0.0:{'' if ticks else ','}.12g}"

    if is_binned and 1 < len(places) <= _MOST_RANGES:
        return places, [f"{written(v - step / 2)}–{written(v + step / 2)}{suffix}" for v in places]
    return places, [_text(ticks.get(one, written(one) + suffix)) for one in places]


def _bar_labels(trace: Trace, bars: Series, mode: str) -> dict[int, Label]:
    texts = _texts(trace, bars.y)
    if trace.get("textposition") == "outside" and mode != "stack":
        return {
            at: Label(text, "outEnd", _end_of(bars, at) - (bars.y[at] or 0))
            for at, text in texts.items()
        }
    position = "inBase" if trace.get("insidetextanchor") == "start" else "ctr"
    upright = trace.get("textangle") == -90
    longest = max(abs(value or 0) for value in bars.y)
    return {
        at: Label(text, position, upright=upright)
        if mode == "stack" or abs(bars.y[at] or 0) > _SHORT_BAR * longest
        else Label(text, "outEnd", _end_of(bars, at) - (bars.y[at] or 0), upright)
        for at, text in texts.items()
    }


def _middles(edges: list[float]) -> list[float]:
    return [float(f"{(start + end) / 2:.9g}") for start, end in pairwise(edges)]


def _as_levels(steps: Series, edges: list[Any], places: list[Any], shape: str) -> list[Any]:
    """Steps over bars become a line with a dash at each bar. They must change only between two bars."""
    known, spacing = _middles(edges), np.diff(places)[:1]
    if shape != "hv" or not all(np.allclose(np.diff(edges), one) for one in spacing):
        raise NoSuchChart("steps that do not match the bars")
    steps.y, steps.symbol, steps.symbol_size = steps.y[:-1], "line-ew", 16
    return known


def _by_category(series: Series, own: list[Any], places: list[Any]) -> Series:
    """With one value for each category, in their order."""
    if len(set(own)) < len(own) or not set(own) <= set(places) or len(own) != len(series.y):
        raise NoSuchChart("points between the bars")
    rows = [own.index(place) if place in own else None for place in places]

    def spread(values: Sequence[Any], gap: Any = None) -> list[Any]:
        return [gap if row is None else values[row] for row in rows]

    return replace(
        series,
        y=spread(series.y),
        point_colours=series.point_colours and spread(series.point_colours, series.colour),
        errors={key: (spread(low), spread(high)) for key, (low, high) in series.errors.items()},
        labels={at: series.labels[row] for at, row in enumerate(rows) if row in series.labels},
    )


def _label_lying_bars(bars: Sequence[Series], words: Series) -> None:
    """PowerPoint draws no points among bars that lie, so their words go to the bars."""
    if words.line_width or words.symbol or len(bars) > 1 or bars[0].labels:
        raise NoSuchChart("points among bars that lie")
    for at, label in words.labels.items():
        beyond = (words.y[at] or 0) - (bars[0].y[at] or 0)
        bars[0].labels[at] = Label(label.text, "outEnd", beyond if (bars[0].y[at] or 0) >= 0 else 0)
