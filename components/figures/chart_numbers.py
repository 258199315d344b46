"""The numbers behind any chart, as a table with plain headings, for its CSV file."""

import html
from typing import Any

import numpy as np
import pandas as pd

from components.figures.charts import FigureWithNumbers, Trace
from components.figures.items import Chart
from components.figures.mentions import Mention
from components.words.terms import Term
from engine.grid.network import Network

_BOX = {
    "lowerfence": "least",
    "q1": "first quartile",
    "median": "median",
    "q3": "third quartile",
    "upperfence": "most",
    "mean": "mean",
}


def numbers_of(chart: Chart, network: Network) -> pd.DataFrame:
    """A row for each point of each series, with every digit and with names in full.

    The numbers are read from the chart's traces, unless it brings its own: see
    `charts.with_numbers`. A chart that only holds a message has no rows.
    """

    def text(cell: Any) -> Any:
        if isinstance(cell, Mention):
            return cell.in_full(network)
        return html.unescape(cell) if isinstance(cell, str) else cell

    figure = chart.figure
    table = figure.numbers() if isinstance(figure, FigureWithNumbers) else _from_traces(chart)
    table = table.dropna(axis="columns", how="all")
    if "Series" in table and not table["Series"].any():
        table = table.drop(columns="Series")
    return table.assign(**{str(key): table[key].map(text) for key in table.select_dtypes(object)})


def _from_traces(chart: Chart) -> pd.DataFrame:
    series, band = [], {}
    for trace in chart.figure["data"]:
        if trace.get("meta") in ("low", "high"):  # an edge of the band around the next series
            band[trace["meta"]] = trace["y"]
        elif trace["type"] != "scatter" or trace.get("hoverinfo") != "skip":  # or it only adorns
            series.append(_series(chart, trace, band))
            band = {}
    return pd.concat(series, ignore_index=True) if series else pd.DataFrame()


def _series(chart: Chart, trace: Trace, band: dict[str, Any]) -> pd.DataFrame:
    along, measured = "yx" if trace.get("orientation") == "h" else "xy"
    words = _axis_term(chart, measured, chart.name)

    def heading(part: str) -> str:
        return words._replace(label=f"{words.label}, {part}").heading

    if trace["type"] == "box":
        columns = {heading(part): trace[key] for key, part in _BOX.items()}
    else:
        values = np.array(trace[measured], float) + trace.get("base", 0)
        if error := trace.get(f"error_{measured}"):
            below, above = (np.array(error[key], float) for key in ("arrayminus", "array"))
            band = {"low": values - below, "high": values + above}
        columns = {words.heading: values}
        columns |= {heading(f"95 % {end}"): edge for end, edge in band.items()}
        if trace["type"] == "bar" and "text" in trace:
            columns["Label"] = trace["text"]
    table = pd.DataFrame(columns)
    places = trace.get(along, range(len(table)))
    if len(places) and isinstance(places[0], list):  # groups of categories
        places = [", ".join(levels) for levels in zip(*places, strict=True)]
    table.insert(0, _axis_term(chart, along, "Case").heading, places, allow_duplicates=True)
    table.insert(0, "Series", pd.Series([trace.get("name", "")] * len(table), dtype=object))
    return table


def _axis_term(chart: Chart, letter: str, untitled: str) -> Term:
    axis = chart.figure["layout"][f"{letter}axis"]
    title = html.unescape(axis["title"]["text"]) or untitled
    return Term(title, axis.get("ticksuffix", "").strip())
