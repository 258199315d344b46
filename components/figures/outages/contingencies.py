"""A list of outages, ranked."""

import pandas as pd

from components.figures.items import Chart, Figures, Item, Point, Table, Tabs, details
from components.figures.ranking import ranking
from components.words.terms import term
from engine.errors import counted
from engine.grid.network import Network
from engine.results import Result, amount
from engine.studies.outages.contingencies import RANKED_BY, ranked
from engine.studies.outages.lists import Rank

HEADLINE = ("worst_shed_mw", "worst_cascade_mw", "overloading_states", "shedding_states", "states")
_COLUMNS = (
    "name", "out", "worst_loading", "branch", "overloads", "voltage_violations", "cascade_mw",
    "shed_mw", "consequential_mw",
)  # fmt: skip
_TITLES: dict[Rank, str] = {
    "overload": "The contingencies that overload most",
    "cascade": "The contingencies that lose most if overloads trip",
    "shed": "The contingencies that shed most",
}


def tabs(result: Result, rank: Rank | None = None, drawn: str = "") -> Tabs:
    """`drawn` is what is out in the contingency on the drawing."""
    states = result.tables["states"]
    by: Rank = rank or result.settings.get("rank") or "shed"
    is_named = (states["name"] != states["out"]).any()

    def table() -> list[Item]:
        frame = ranked(states, by)
        first = [column for column in _COLUMNS if column in frame]
        frame = pd.concat([frame[first], frame.drop(columns=first)], axis=1)
        hidden = ("out" if is_named else "name", "overloads", *frame.columns[len(first) :])
        title = f"{_TITLES[by]}. Click one to see it on the drawing"
        labels = {"branch": "Fullest branch"}
        return [
            Table(
                title, frame, "show_contingency", hidden=hidden, labels=labels, drawn=("out", drawn)
            )
        ]

    def worst() -> list[Item]:
        label = "name" if is_named else "out"
        frame = ranked(states, by).dropna(subset=RANKED_BY[by][0]).drop_duplicates(label)
        bars = ranking({"": frame}, label, RANKED_BY[by][0], click="show_contingency")
        return [Chart(_TITLES[by], bars)]

    found: Tabs = {"Ranking": table, "Worst": worst}
    if "unmatched" in result.tables:
        title = "Entries of the file that cannot be applied, and are not tried"
        found["Left out"] = lambda: [Table(title, result.tables["unmatched"])]
    return found | {"Details": lambda: details(result)}


def _point(result: Result) -> str:
    values = {key: estimate.value for key, estimate in result.metrics.items()}
    tried, overloading = counted(int(values["states"]), "outage"), values.get("overloading_states")
    if shedding := int(values["shedding_states"]):
        worst = amount(values["worst_shed_mw"], "MW")
        return f"Load is shed in {shedding:,} of {tried}, and at worst {worst}"
    but = f", but {overloading:,.0f} would overload a branch" if overloading else ""
    return f"None of {tried} sheds load{but}"


def _reported(result: Result, network: Network) -> list[Point]:
    rank: Rank = result.settings.get("rank") or "shed"
    column = RANKED_BY[rank][0]
    if not (worst := result.tables["states"][column].max()) > 0:
        return []
    size = term(column).text(worst)
    title = {
        "overload": f"The worst outage loads a branch to {size} of its rating",
        "cascade": f"If overloads are left to trip, the worst outage loses {size}",
        "shed": f"The worst outage sheds {size}",
    }[rank]
    return [Point(title, tabs(result)["Worst"]()[0])]


FIGURES = Figures("contingencies", HEADLINE, tabs, point=_point, reported=_reported)
