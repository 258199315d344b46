"""Shares of storage and PV against cascades, by night and by day."""

from functools import partial

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Item, Table, Tabs
from components.figures.theme import BLUE, ORANGE, RED, SKY
from engine.consequence.restoration.profile import NAMED_STARTS
from engine.hazards.cascade.comparison import SHARES, squares_by_case
from engine.results import Result, amount, percent
from engine.rounding import rounded
from engine.sampling.estimates import Estimate

SQUARE_COLOURS = (SKY, BLUE, ORANGE, RED)
_PATTERNS = ("", "/", "", "/")  # long events are hatched


def tabs(result: Result, large_mw: float, long_hours: float) -> Tabs:
    cases, curves = result.tables["comparison"], result.tables["comparison_exceedance"]
    totals = Table(
        "Energy not supplied in each case",
        cases.assign(start=cases["start"].map(_words)),
        labels={"start": "Start"},
    )

    def risks() -> list[Item]:
        squares = squares_by_case(result.tables, result.settings["samples"], large_mw, long_hours)
        return [
            _stacks(start, squares[squares["start"] == start], cases[cases["start"] == start])
            for start in NAMED_STARTS
        ]

    first: Tabs = {"Comparison": risks, "Totals": lambda: [totals]}
    return first | {
        _words(start): partial(_tails, curves[curves["start"] == start]) for start in NAMED_STARTS
    }


def _words(start: str) -> str:
    return start.replace("-", " ").capitalize()


def _stacks(start: str, squares: pd.DataFrame, cases: pd.DataFrame) -> Chart:
    bars = [
        {
            "type": "bar",
            "name": f"{size}, {length}",
            "x": _shares(rows),
            "y": charts.values(rows["ens_mwh"]),
            "marker": {
                "color": colour,
                "pattern": {"shape": pattern, "fillmode": "overlay", "fgcolor": "white"},
            },
            "hovertemplate": "%{y:,.3~r} MWh",
        }
        for ((size, length), rows), colour, pattern in zip(
            squares.groupby(["size", "length"], sort=False), SQUARE_COLOURS, _PATTERNS, strict=True
        )
    ]
    means = [Estimate(*row) for row in cases[["ens_mwh", "low", "high"]].to_numpy(float).tolist()]
    totals = {
        "type": "scatter", "mode": "text", "x": _shares(cases), "y": charts.values(cases["ens_mwh"]),
        "text": [amount(rounded(one).value) for one in means], "textposition": "top center",
        "showlegend": False, "hoverinfo": "skip", "cliponaxis": False,
    }  # fmt: skip
    figure = charts.figure(
        [*bars, totals],
        {"tickangle": 0, "tickfont": {"size": 11}},
        {"title": "MWh", "range": [0, 1.2 * cases["ens_mwh"].max() or 1]},
        barmode="stack",
        legend={"font": {"size": 10}, "x": -0.1, "entrywidth": 52},
    )
    return Chart(f"{_words(start)}: energy not supplied, by share of PV", figure)


def _shares(cases: pd.DataFrame) -> list[list[str]]:
    """The two levels of the axis: storage, and within it PV."""
    storage = [f"{percent(share)} storage" for share in cases["storage_share"]]
    return [storage, [percent(share) for share in cases["pv_share"]]]


def _tails(curves: pd.DataFrame) -> list[Item]:
    def chart(title: str, varied: str, fixed: str, at: float) -> Chart:
        rows = curves[curves[fixed] == at]
        return Chart(
            title,
            charts.exceedance({percent(share): rows[rows[varied] == share] for share in SHARES}),
        )

    return [
        chart("Storage", "storage_share", "pv_share", 0),
        chart("PV", "pv_share", "storage_share", 0),
        chart(f"PV, with {percent(SHARES[-1])} storage", "pv_share", "storage_share", SHARES[-1]),
    ]
