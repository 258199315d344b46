"""Recovery through time, for any hazard."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figure, Item, Table, Tabs
from components.figures.mentions import Mention
from components.figures.ranking import ranking
from components.figures.theme import BLUE, FAINT, INK, RED
from components.words.terms import term
from engine.results import Result

_MOST_BARS = 40
_STILL_OFF = 0.02  # of the deepest loss


def tabs(result: Result, ranked: str = "lines") -> Tabs:
    """`ranked` names the table of assets by the energy that they cost."""
    return {
        "Recovery": lambda: [
            Chart("Load served, to full recovery", served(charts.both(result, "recovery"))),
            Chart(
                "Chance of exceeding an energy", charts.exceedance(charts.both(result, "energy"))
            ),
        ],
        "Repairs": lambda: _repairs(result, ranked),
    }


def _repairs(result: Result, ranked: str) -> list[Item]:
    assets = str(result.tables[ranked].columns[0])
    bars = ranking(charts.both(result, ranked), assets, "index_mwh")
    order = Table(
        "Repair order in a typical sample",
        result.tables["repairs"],
        "pick",
        1.2,
        "Nothing failed.",
        hidden=("failed_hour",),
        labels={"branch": "Asset"},
    )
    return [Chart("Energy lost through each asset", bars), order]


def until_nearly_back(curves: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Curves of the load served, less their long flat end. A last repair can take years."""
    last_hour = 0.0
    for curve in curves.values():
        off = 1 - curve["served"]
        last_hour = max(last_hour, curve["hour"][off >= _STILL_OFF * off.max()].max())
    return {
        name: curve.head(int((curve["hour"] <= 1.1 * last_hour).sum()) + 1)
        for name, curve in curves.items()
    }


def served(
    curves: Mapping[str, pd.DataFrame], column: str = "served", title: str = "Share of load"
) -> Figure:
    traces = []
    for position, (name, curve) in enumerate(curves.items()):
        colour, dash = charts.series_style(position, name)
        low, high = (curve.get(f"{column}_{end}", curve.get(end)) for end in ("low", "high"))
        traces += [
            *charts.band(curve["hour"], low, high, colour),
            charts.line(curve["hour"], curve[column], name, colour, dash=dash),
        ]
    axis: dict[str, Any] = charts.share_axis(title) if column == "served" else {"title": title}
    whole = 100 if column == "served" else 1
    if all(curve[column].min() == 1 for curve in curves.values()):
        axis["range"] = [0, 1.05 * whole]  # Plotly would centre a flat line, with ticks above 100 %
    return charts.figure(traces, "Hours", axis)


def outage_bars(repairs: pd.DataFrame, now: float | None = None) -> Figure:
    """When each component is out: first waiting for a crew, then under repair."""
    if repairs.empty:
        return charts.message("Nothing fails in this sample.")
    names = repairs.sort_values("failed_hour", kind="stable")["branch"].unique()[:_MOST_BARS]
    shown = repairs[repairs["branch"].isin(names)]
    longest = (shown["repaired_hour"] - shown["start_hour"]).groupby(shown["damage"]).mean()
    kinds = [  # the kind of damage that takes longest stands out
        (
            kind,
            rows,
            "start_hour",
            "repaired_hour",
            RED if len(longest) > 1 and kind == longest.idxmax() else BLUE,
        )
        for kind, rows in shown.groupby("damage")
    ]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": rows["branch"].tolist(),
            "base": charts.values(rows[begin]),
            "x": charts.values(rows[end] - rows[begin]),
            "marker": {"color": colour, "opacity": 0.85},
            "hovertemplate": "%{hovertext}: from hour %{base:,.1f}<extra></extra>",
            "hovertext": [Mention("branch", branch) for branch in rows["branch"]],
        }
        for name, rows, begin, end, colour in [
            ("Waiting", shown, "failed_hour", "start_hour", FAINT),
            *kinds,
        ]
        if (rows[end] > rows[begin]).any()
    ]
    marker = [
        {
            "type": "line",
            "x0": now,
            "x1": now,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": INK, "width": 1.5},
        }
    ]
    y_axis = {
        "type": "category",
        "categoryarray": list(names[::-1]),
        "tickvals": list(names),
        "ticktext": [Mention("branch", name, room=38) for name in names],
        "tickfont": {"size": 10},
    }
    figure = charts.figure(
        traces,
        {"ticksuffix": " h", "rangemode": "tozero", "side": "top"},
        y_axis,
        barmode="overlay",
        legend={"yref": "container", "y": 1, "yanchor": "top"},
        meta={"least_height": 60 + 13 * len(names)},
        shapes=[] if now is None else marker,
    )
    return charts.with_numbers(figure, lambda: _outage_times(repairs))


def _outage_times(repairs: pd.DataFrame) -> pd.DataFrame:
    assets = pd.Series([Mention("branch", one) for one in repairs["branch"]], repairs.index, object)
    hours = {key: term(key).heading for key in ("failed_hour", "start_hour", "repaired_hour")}
    headings = {"branch": "Asset", "damage": "Damage"} | hours
    return charts.stacked({"": repairs.assign(branch=assets)}, headings)
