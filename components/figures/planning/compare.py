"""Scenarios side by side."""

from functools import partial

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figure, Figures, Item, Point, Table, Tabs, details
from components.figures.people import customer_labels
from components.figures.planning import verdicts
from components.figures.theme import MUTED
from engine.grid.network import Network
from engine.results import Result
from engine.rounding import estimated, last_place, to_place
from engine.studies.compare.scorecard import quoted, verdict_of
from engine.studies.compare.yearly import cheapest

HEADLINE = ("scenarios", "hazards")


def tabs(result: Result) -> Tabs:
    tables, card = result.tables, result.tables["scorecard"]
    courses: Tabs = (
        {"Resilience curves": lambda: _courses(tables["recovery"])} if "recovery" in tables else {}
    )
    return {
        "Scorecard": lambda: [
            Table(
                "Expected loss, and its change from the first scenario. In brackets, the 95 % interval",
                whole_scorecard(result),
            ),
            Chart(f"Expected loss, as a share of “{card['scenario'].iloc[0]}”", _bars(card)),
        ],
        **{
            name: partial(_tails, card[card["unit"] == unit], tables["exceedance"])
            for name, unit in (("Shed tails", "MW"), ("Energy tails", "MWh"))
            if (card["unit"] == unit).any()
        },
        **courses,
        "Differences": lambda: [
            Table(
                "Against the first scenario",
                _differences(tables["differences"]),
                empty="No other scenario differs from it.",
            )
        ],
        "Details": lambda: [
            Table(
                "Critical loss and customers in one event. The CSV has every figure",
                _critical(card),
                width=2,
                hidden=("change", "standing_shed_mw", *card.filter(regex="(low|high)$")),
                labels=customer_labels(result),
            ),
            details(result)[-1],
        ],
    }


def scorecard(card: pd.DataFrame) -> pd.DataFrame:
    """A row per hazard, and a column per scenario."""
    first = card["scenario"].iloc[0]
    subjects = list(map(verdicts.subject_of, card.itertuples()))
    firsts = verdicts.first_rows(card)
    words = [verdicts.cell(row, firsts[row.hazard]) for row in card.itertuples()]
    card = card.assign(words=words, hazard=subjects)
    wide = card.pivot(index="hazard", columns="scenario", values="words")
    wide = wide.loc[card["hazard"].unique(), list(dict.fromkeys([first, *card["scenario"]]))]
    return wide.rename(columns="“{}”".format).reset_index()


def whole_scorecard(result: Result) -> pd.DataFrame:
    """An average year in money and customers, above one event of each hazard."""
    year = [verdicts.yearly_rows(result), *verdicts.customer_rows(result)]
    return scorecard(pd.concat([*year, result.tables["scorecard"]], ignore_index=True))


def _differences(table: pd.DataFrame) -> pd.DataFrame:
    in_words = table.drop(columns=["has", "lacks"])
    return in_words.rename(columns=lambda key: key.removesuffix("_in_words"))


def _critical(card: pd.DataFrame) -> pd.DataFrame:
    """The critical loss has no interval of its own, and gets no more digits than the whole loss."""
    places = [last_place(verdicts.loss_of(row)) for row in card.itertuples()]
    return card.assign(critical_loss=list(map(to_place, card["critical_loss"], places)))


def _bars(card: pd.DataFrame) -> Figure:
    first = card.groupby("hazard")["loss"].transform("first")
    card = card.assign(
        share=card["loss"] / first,
        above=(card["change_high"] - card["change"]) / first,
        below=(card["change"] - card["change_low"]) / first,
    )[first > 0]
    if card.empty:
        return charts.message("The first scenario loses nothing.")
    bars = [
        {
            "type": "bar",
            "name": charts.plain(name),
            "x": list(map(charts.plain, rows["hazard"])),
            "y": charts.values(rows["share"]),
            "text": [estimated(verdicts.loss_of(row), row.unit) for row in rows.itertuples()],
            "hovertemplate": "%{x}: %{text}",
            "insidetextanchor": "start",
            "textangle": -90,
            "marker": {"color": charts.series_style(position, "")[0]},
            "error_y": {
                "array": charts.values(rows["above"]),
                "arrayminus": charts.values(np.minimum(rows["below"], rows["share"])),
                "color": MUTED,
                "thickness": 1.2,
                "visible": position > 0,
            },
        }
        for position, (name, rows) in enumerate(card.groupby("scenario", sort=False))
    ]
    return charts.figure(bars, {"type": "category"}, charts.share_axis())


def _tails(card: pd.DataFrame, curves: pd.DataFrame) -> list[Item]:
    items = []
    for hazard, rows in card.groupby("hazard", sort=False):
        named = {
            name: curves[(curves["hazard"] == hazard) & (curves["scenario"] == name)]
            for name in rows["scenario"]
        }
        figure = charts.exceedance(named, "")
        figure["layout"]["xaxis"]["title"] = {"text": rows["unit"].iloc[0]}
        items.append(Chart(str(hazard), figure))
    return list(items)


def _courses(table: pd.DataFrame) -> list[Item]:
    return [
        Chart(
            f"{hazard}: load served",
            charts.curves(
                rows.pivot(index="hour", columns="scenario", values="served")[
                    rows["scenario"].unique()
                ]
                .rename(columns=" {}".format)
                .reset_index(),
                charts.share_axis(),
            ),
        )
        for hazard, rows in table.groupby("hazard", sort=False)
    ]


def _point(result: Result) -> str:
    if result.tables["scorecard"]["scenario"].nunique() == 1:
        return "There is only one scenario, and so nothing to compare"
    if (year := result.tables.get("yearly")) is None:
        return _in_one_event(result)
    if not (best := cheapest(year)):
        return "No scenario has clearly lower yearly losses"
    return f"{quoted(best)} {'has' if len(best) == 1 else 'have'} the lowest yearly losses"


def _in_one_event(result: Result) -> str:
    verdict = verdict_of(result.tables["scorecard"])
    if not verdict.telling:
        return "In one event, no scenario is clearly better"
    if not verdict.best:
        return "Which scenario is best depends on the hazard"
    return f"In one event, {quoted(verdict.best)} lose{'s' * (len(verdict.best) == 1)} least"


def _reported(result: Result, network: Network) -> list[Point]:
    if result.tables["scorecard"]["scenario"].nunique() == 1:
        return []
    table = Table("Expected loss, and its change from the first scenario", whole_scorecard(result))
    words = "▼ and ▲ mark a clear change from the first scenario. In brackets, the 95 % interval."
    return [Point(_in_one_event(result), table, [words])]


FIGURES = Figures("compare", HEADLINE, tabs, tiles=verdicts.tiles, point=_point, reported=_reported)
