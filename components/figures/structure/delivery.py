"""Load delivery."""

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figure, Figures, Item, Point, Table, Tabs, details
from components.figures.structure.connectivity import level_histogram
from components.figures.theme import BLUE, GREEN, MUTED, RED
from engine.grid.network import Network
from engine.results import Result
from engine.rounding import estimated

HEADLINE = ("mean_served", "worst_served", "elements", "load_mw")
_SERVED = charts.share_axis("Load served")
_OUT = {
    "substations": "Whole substations out",
    "high-voltage-buses": "Substations whose high-voltage buses are out",
    "lines": "Lines out",
}


def tabs(result: Result, level: int | None = None) -> Tabs:
    tables = result.tables
    areas: Tabs = (
        {"Areas": lambda: [Chart("Mean load served, by area", _areas(tables["areas"]))]}
        if "areas" in tables
        else {}
    )
    return areas | {
        "Curve": lambda: _curve(result, level or result.settings["headline_level"]),
        "Levels": lambda: [
            Table(
                "Levels. Click one to open its worst set in What if",
                tables["levels"],
                "open_worst",
                hidden=(
                    "low",
                    "high",
                    "expected_shed_mw_low",
                    "expected_shed_mw_high",
                    "best_set",
                    "worst_set",
                ),
                labels={"expected_shed_mw": "Mean shed", "worst_shed_mw": "Targeted shed"},
            )
        ],
        "Weak points": lambda: [
            Table("In the worst sets, up to half out", tables["recurring"], "pick"),
            Table(
                "Order of restoration, from all out",
                tables["restoration"],
                "pick",
                empty="Needs the search, at every level.",
            ),
        ],
        "Details": lambda: details(result),
    }


def _curve(result: Result, level: int) -> list[Item]:
    table = result.tables["levels"]
    traces = [
        *charts.band(table["out"], table["low"].clip(0, 1), table["high"].clip(0, 1)),
        charts.line(table["out"], table["mean"], "Random", BLUE),
    ]
    for column, name, colour, dash in (
        ("best", "Planned", GREEN, "dash"),
        ("worst", "Targeted", RED, "dot"),
    ):
        symbols = [
            "circle" if status == "proved" else "circle-open" for status in table[f"{column}_is"]
        ]
        dots = {"mode": "lines+markers", "marker": {"color": colour, "size": 6, "symbol": symbols}}
        traces.append(
            charts.line(table["out"], table[column], name, colour, dash=dash, width=1.4) | dots
        )
    if before := result.without_measures:
        traces.append(
            charts.line(
                table["out"], before.tables["levels"]["mean"], charts.WITHOUT, MUTED, dash="dash"
            )
        )
    k, histogram = level_histogram(result.tables["histograms"], level, "Load served")
    curve = charts.figure(traces, _OUT[result.settings["elements"]], _SERVED)
    return [
        Chart("Load served (filled points are proved, open ones best found)", curve, 1.6),
        Chart(f"Random outages of {k}", histogram),
    ]


def _areas(table: pd.DataFrame) -> Figure:
    traces = []
    for position, (area, rows) in enumerate(table.groupby("area")):
        colour, dash = charts.series_style(position, "")
        name = charts.plain(rows["name"].iloc[0]) or f"Area {area}"
        traces.append(charts.line(rows["share_out"], rows["mean"], name, colour, dash=dash))
    return charts.figure(traces, charts.share_axis("Share taken out"), _SERVED)


def _point(result: Result) -> str:
    out = f"{result.settings['headline_level']} of {result.metrics['elements'].value:,.0f}"
    what = "lines" if result.settings["elements"] == "lines" else "substations"
    served = estimated(result.metrics["mean_served"], "%")
    return f"With {out} {what} out at random, {served} of the load is served"


def _reported(result: Result, network: Network) -> list[Point]:
    level, worst = result.settings["headline_level"], result.metrics.get("worst_served")
    title = "The more is out, the less load is served"
    if worst and worst.value >= 0:
        title = f"In the worst case found with {level} out, {estimated(worst, '%')} is served"
    words = "“Planned” outages are chosen to do least harm, and “Targeted” ones to do most."
    return [Point(title, _curve(result, level)[0], [words])]


FIGURES = Figures("delivery", HEADLINE, tabs, leading=("Areas",), point=_point, reported=_reported)
