"""All-terminal reliability."""

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figure, Figures, Item, Point, Table, Tabs, details
from components.figures.points import estimate_in
from components.figures.ranking import ranking
from components.figures.theme import BLUE, ORANGE, RED
from engine.grid.network import Network
from engine.results import Result
from engine.rounding import estimated

HEADLINE = ("reliability", "cut_off_mw", "edges", "bridges")


def tabs(result: Result, level: int | None = None) -> Tabs:
    tables = result.tables
    return {
        "Spectrum": lambda: _spectrum(tables["spectrum"]),
        "One level": lambda: _level(result, level),
        "Lines": lambda: [
            Chart(
                "How often a corridor decides it",
                ranking({"": tables["lines"]}, "branch", "importance"),
            ),
            Table("Corridors", tables["lines"], "pick"),
        ],
        "Levels": lambda: [
            Table(
                "The chance of staying connected, level by level",
                tables["spectrum"].rename(columns={"low": "mean_low", "high": "mean_high"}),
                hidden=("q1", "median", "q3", "sampled", "sampled_low", "sampled_high"),
            )
        ],
        "Details": lambda: details(result),
    }


def _spectrum(table: pd.DataFrame) -> list[Item]:
    if table.empty:
        return [
            Chart(
                "Reliability",
                charts.message("There is no spectrum: any outage splits these buses."),
            )
        ]
    exact = table[table["method"] == "exact"]
    checked = (
        exact[["k", "sampled", "sampled_low", "sampled_high"]]
        .dropna()
        .set_axis(["k", "mean", "low", "high"], axis=1)
    )
    checked["k"] += 0.35  # beside the box
    sampled = pd.concat(
        [part for part in (checked, table[table["method"] != "exact"]) if len(part)] or [checked]
    )
    columns = {
        "x": "k",
        "q1": "q1",
        "median": "median",
        "q3": "q3",
        "lowerfence": "min",
        "upperfence": "max",
        "mean": "mean",
    }
    boxes = {"type": "box", "name": "Exact", "marker": {"color": BLUE}, "line": {"width": 1.4}} | {
        key: charts.values(exact[name]) for key, name in columns.items()
    }
    bars = {
        "array": charts.values(sampled["high"] - sampled["mean"]),
        "arrayminus": charts.values(sampled["mean"] - sampled["low"]),
        "color": ORANGE,
    }
    means = charts.line(sampled["k"], sampled["mean"], "Sampled mean", ORANGE) | {
        "mode": "markers",
        "marker": {"color": ORANGE, "symbol": "diamond", "size": 8},
        "error_y": bars,
    }
    split = charts.line(table["k"], table["disconnected_share"], colour=RED) | {
        "mode": "lines+markers"
    }
    x_axis = {"title": "Corridors out", "dtick": 1 + len(table) // 15}
    y_axis = charts.share_axis(rangemode="tozero")
    return [
        Chart(
            "Chance of staying connected",
            charts.figure(
                [boxes] * bool(len(exact)) + [means] * bool(len(sampled)), x_axis, y_axis
            ),
            1.5,
        ),
        Chart("Outage sets that split the graph", charts.figure([split], x_axis, y_axis)),
    ]


def level_histogram(
    histograms: pd.DataFrame, level: int | None, x_title: str
) -> tuple[int, Figure]:
    """At that level, or at the nearest that has one."""
    if histograms.empty:
        return 0, charts.message("No level was listed in full.")
    k = int(histograms["k"].iloc[(histograms["k"] - (level or 10**6)).abs().argmin()])
    figure = charts.histogram(
        {"": histograms[histograms["k"] == k]}, charts.share_axis(x_title), "Share of sets"
    )
    return k, figure


def _level(result: Result, level: int | None) -> list[Item]:
    k, figure = level_histogram(result.tables["histograms"], level, "Chance of staying connected")
    worst = result.tables["worst"]
    return [
        Chart(f"With {k} out", figure),
        Table(
            "The worst sets. Click one to open it in What if",
            worst[worst["k"] == k],
            "open_outage",
            hidden=("k",),
        ),
    ]


def _point(result: Result) -> str:
    chance = estimated(result.metrics["reliability"], "%")
    return f"Under random failures, the grid stays in one piece with a chance of {chance}"


def _reported(result: Result, network: Network) -> list[Point]:
    if (table := result.tables["spectrum"]).empty:
        return []
    rows = table.to_dict("records")
    row = next((one for one in rows if one["mean"] < 0.5), rows[-1])
    chance = estimated(estimate_in(row, "mean"), "%")
    title = (
        f"With {row['k']} of its corridors out, the chance of staying connected falls to {chance}"
    )
    words = (
        "A corridor is all the lines between two buses. The more are out, the likelier the others "
        "are taken to fail too."
    )
    return [Point(title, _spectrum(table)[0], [words])]


FIGURES = Figures(
    "connectivity",
    HEADLINE,
    tabs,
    blame=(("lines", "importance"),),
    point=_point,
    reported=_reported,
)
