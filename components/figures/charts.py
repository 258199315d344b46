"""The kinds of chart that the studies share, as plain Plotly dictionaries."""

import html
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from components.figures.items import Figure
from components.figures.theme import BLUE, DASHES, INK, MUTED, SERIES, SKY, TEMPLATE, translucent
from components.words.terms import term
from engine.results import Result

Trace = dict[str, Any]
WITH, WITHOUT = "With measures", "Without measures"
_PERCENT = " %"
_VALUES = {
    "x": ("x", "width"),
    "y": ("y", "q1", "median", "q3", "lowerfence", "upperfence", "mean"),
}


def plain(text: object) -> str:
    """Plotly reads tags in labels; this keeps a person's text as text."""
    return html.escape(str(text), quote=False)


def figure(
    traces: Sequence[Trace], x: str | dict[str, Any], y: str | dict[str, Any], **layout: Any
) -> Figure:
    """An axis is its title, or its settings with the title under "title"."""

    def axis(given: str | dict[str, Any]) -> dict[str, Any]:
        settings = {"title": given} if isinstance(given, str) else given
        return settings | {"title": {"text": settings.get("title", "")}}

    named = {
        trace["name"] for trace in traces if trace.get("name") and trace.get("showlegend", True)
    }
    base: Figure = {
        "template": TEMPLATE,
        "xaxis": axis(x),
        "yaxis": axis(y),
        "showlegend": len(named) > 1,
    }
    for letter in "xy":
        if base[f"{letter}axis"].get("ticksuffix") == _PERCENT:
            traces = [_in_percent(trace, letter) for trace in traces]
    return {"data": list(traces), "layout": base | layout}


class FigureWithNumbers(dict[str, Any]):
    numbers: Callable[[], pd.DataFrame]


def with_numbers(drawn: Figure, numbers: Callable[[], pd.DataFrame]) -> Figure:
    """For a figure whose traces are not its numbers, because it draws only some rows, or shapes.

    `numbers` is called when the chart is exported as CSV. It gives a table with headings for people,
    in which text is written as it is for Plotly: through `plain`, or as a `Mention`.
    """
    figure = FigureWithNumbers(drawn)
    figure.numbers = numbers
    return figure


def stacked(tables: Mapping[str, pd.DataFrame], headings: Mapping[str, str]) -> pd.DataFrame:
    """For `with_numbers`: the columns that have `headings`, with one series below the other. A
    column whose heading ends in "(%)" holds shares from 0 to 1, and is given in per cent."""
    parts = [table.assign(Series=plain(name)) for name, table in tables.items() if len(table)]
    table = pd.concat(parts, ignore_index=True)[["Series", *headings]].rename(columns=headings)
    return table.assign(
        **{key: 100 * table[key] for key in headings.values() if key.endswith("(%)")}
    )


def share_axis(title: str = "", **more: Any) -> dict[str, Any]:
    """For values from 0 to 1, which `figure` then draws in per cent."""
    return {"title": title, "ticksuffix": _PERCENT, **more}


def _in_percent(trace: Trace, letter: str) -> Trace:
    def scaled(part: Trace, keys: Sequence[str]) -> Trace:
        return part | {
            key: values(100 * np.array(part[key], dtype=float)) for key in keys if key in part
        }

    error = f"error_{letter}"
    bars = {error: scaled(trace[error], ("array", "arrayminus"))} if error in trace else {}
    return scaled(trace, _VALUES[letter]) | bars


def least_height(figure: Figure) -> int:
    """In pixels at the usual font size, for a chart that needs room for each of its rows."""
    meta = figure["layout"].get("meta")
    height = meta.get("least_height") if isinstance(meta, dict) else None
    return min(height, 2000) if isinstance(height, int) else 0


def message(text: str) -> Figure:
    """Stands where there is nothing to draw, and says why."""
    note = {"text": text, "showarrow": False, "font": {"size": 14, "color": MUTED}}
    return figure([], {"visible": False}, {"visible": False}, annotations=[note])


def values(column: Any) -> list[Any]:
    """A list for JSON, with gaps as null."""
    array = np.asarray(column)
    if array.dtype.kind != "f":
        return list(array.tolist())
    return list(np.where(np.isfinite(array), array, None).tolist())  # type: ignore[call-overload]


def line(x: Any, y: Any, name: str = "", colour: str = BLUE, **style: Any) -> Trace:
    return {
        "type": "scatter", "mode": "lines", "x": values(x), "y": values(y), "name": plain(name),
        "line": {"color": colour, "width": 2.2} | style,
        "hovertemplate": "%{x}, %{y}" + ("" if name else "<extra></extra>"),
    }  # fmt: skip


def band(x: Any, low: Any, high: Any, colour: str = BLUE, shape: str = "linear") -> list[Trace]:
    """The 95 % interval of the series that follows it among a figure's traces."""
    edge = {"type": "scatter", "mode": "lines", "x": values(x), "showlegend": False, "hoverinfo": "skip",
            "line": {"width": 0, "shape": shape}}  # fmt: skip
    fill = {"fill": "tonexty", "fillcolor": translucent(colour, 0.16)}
    return [
        edge | {"y": values(low), "meta": "low"},
        edge | {"y": values(high), "meta": "high"} | fill,
    ]


def series_style(position: int, name: str) -> tuple[str, str]:
    """A colour and a dash, so that colour is never the only cue."""
    if name.startswith("Without "):
        return MUTED, "dash"
    return SERIES[position % len(SERIES)], DASHES[position % len(DASHES)]


def curves(table: pd.DataFrame, y_axis: str | dict[str, Any], shape: str = "linear") -> Figure:
    """Each column against the first."""
    x, traces = table.iloc[:, 0], []
    for position, name in enumerate(table.columns[1:]):
        colour, dash = series_style(position, name)
        traces.append(line(x, table[name], name, colour, dash=dash, shape=shape))
    return figure(traces, "Hours" if x.name == "hour" else term(str(x.name)).heading, y_axis)


def both(result: Result, table: str) -> dict[str, pd.DataFrame]:
    """A table of the result, beside the same table without measures if there is one."""
    if result.without_measures is None:
        return {"": result.tables[table]}
    return {WITH: result.tables[table], WITHOUT: result.without_measures.tables[table]}


def log_axis(title: str, *columns: Any, share: bool = False) -> dict[str, Any]:
    """About four ticks, written out: at 1, 2 and 5, at each decade, or at every few."""
    shown = np.concatenate([np.asarray(column, dtype=float) for column in columns])
    powers = np.log10(shown[shown > 0]) if (shown > 0).any() else np.zeros(1)
    decades, axis = np.ptp(powers), share_axis(title) if share else {"title": title}
    axis |= {"type": "log", "tickformat": ",~r"}
    if decades < 0.7:
        return axis | {"nticks": 4}
    steps = (1, 2, 5) if decades < 1.4 else (1, 3) if decades < 2.2 else (1,)
    top = int(np.floor(powers.max() + 0.1)) + 2 * share
    every = int(decades / 4.2) + 1
    ticks = [step * 10.0**power for power in range(top + every, top - 20, -every) for step in steps]
    texts = [
        np.format_float_positional(tick, 2, fractional=False, trim="-")
        if tick < 1
        else f"{tick:,.0f}"
        for tick in ticks
    ]
    return axis | {"tickvals": ticks, "ticktext": [text + _PERCENT * share for text in texts]}


def exceedance(curves: Mapping[str, pd.DataFrame], y_title: str = "Chance") -> Figure:
    """CCDFs on log axes, with their bands."""
    traces, chances = [], list[Any]()
    drawn = [curve for curve in curves.values() if len(curve)]
    if not drawn:
        return message("No event loses any load.")
    for position, (name, curve) in enumerate(curves.items()):
        colour, dash = series_style(position, name)
        if len(curve) == 1:  # every smaller loss is exceeded as often, so the one point ends a line
            curve = pd.concat([curve.assign(**{curve.columns[0]: curve.iloc[:, 0] / 2}), curve])
        x, floor = curve.iloc[:, 0], curve["probability"] / 10
        edges = np.maximum(curve["low"], floor), curve["high"]
        chances += edges  # the axis reaches as far as the band, so its ticks must suit that
        traces += band(x, *edges, colour, "vh")
        traces.append(line(x, curve["probability"], name, colour, dash=dash, shape="vh"))
        if len(curve) < 3:
            traces[-1]["mode"] = "lines+markers"
    loss = str(drawn[0].columns[0])
    x_axis = log_axis(term(loss).heading, *(curve[loss] for curve in drawn))
    headings = {
        loss: term(loss).heading,
        "probability": f"{y_title} (%)",
        "low": f"{y_title}, 95 % low (%)",
        "high": f"{y_title}, 95 % high (%)",
    }
    return with_numbers(
        figure(traces, x_axis, log_axis(y_title, *chances, share=True)),
        partial(stacked, curves, headings),
    )


def histogram(
    tables: Mapping[str, pd.DataFrame],
    x_axis: str | dict[str, Any],
    y_title: str = "Share of events",
) -> Figure:
    """The first as bars, any other as an outline over them."""
    traces: list[Trace] = []
    colour = SKY if len(tables) > 1 else BLUE  # an outline must show on the bars, in grey too
    widest = max(float(table.iloc[0, 1] - table.iloc[0, 0]) for table in tables.values())
    for name, table in tables.items():
        start, end = table.iloc[:, 0], table.iloc[:, 1]
        share = table["share"] * widest / (end - start)  # equal areas, should the bins differ
        if traces:
            edges = np.r_[start, end.iloc[-1]]
            traces.append(line(edges, np.r_[share, 0], name, INK, shape="hv", width=1.6))
            continue
        traces.append({
            "type": "bar", "name": name, "x": values((start + end) / 2), "y": values(share),
            "width": values(0.92 * (end - start)), "marker": {"color": colour},
            "hovertemplate": "%{y} around %{x}<extra></extra>",
        })  # fmt: skip
    drawn = figure(traces, x_axis, share_axis(y_title))
    axis, (first, *_) = drawn["layout"]["xaxis"], tables.values()
    binned = axis["title"]["text"] + (" (%)" if axis.get("ticksuffix") == _PERCENT else "")
    headings = {
        first.columns[0]: f"From: {binned}",
        first.columns[1]: f"To: {binned}",
        "share": f"{y_title} (%)",
    }
    return with_numbers(drawn, partial(stacked, tables, headings))
