"""A list of outages, ranked."""

import pandas as pd

from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.ranking import ranking
from engine.results import Result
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


FIGURES = Figures("contingencies", HEADLINE, tabs)
