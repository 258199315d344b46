"""Shares of storage and PV against cascades, by night and by day."""

from functools import partial

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Item, Tabs
from components.figures.theme import BLUE, ORANGE, RED, SKY
from engine.consequence.restoration.profile import NAMED_STARTS
from engine.hazards.cascade.comparison import SHARES, squares_by_case
from engine.results import Result, percent

SQUARE_COLOURS = (SKY, BLUE, ORANGE, RED)
_PATTERNS = ("", "/", "", "/")  # long events are hatched


def tabs(result: Result, large_mw: float, long_hours: float) -> Tabs:
    def risks() -> list[Item]:
        squares = squares_by_case(result.tables, result.settings["samples"], large_mw, long_hours)
        return [_stacks(start, squares[squares["start"] == start]) for start in NAMED_STARTS]

    curves = result.tables["comparison_exceedance"]
    return {"Comparison": risks} | {
        _words(start): partial(_tails, curves[curves["start"] == start]) for start in NAMED_STARTS
    }


def _words(start: str) -> str:
    return start.replace("-", " ").capitalize()


def _stacks(start: str, squares: pd.DataFrame) -> Chart:
    bars = [
        {
            "type": "bar",
            "name": f"{size}, {length}",
            "x": [
                [f"{percent(share)} storage" for share in rows["storage_share"]],
                [percent(share) for share in rows["pv_share"]],
            ],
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
    figure = charts.figure(
        bars,
        {"tickangle": 0, "tickfont": {"size": 11}},
        "MWh",
        barmode="stack",
        legend={"font": {"size": 10}, "x": -0.1, "entrywidth": 52},
    )
    return Chart(f"{_words(start)}: energy not supplied, by share of PV", figure)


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
