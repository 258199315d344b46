"""The worst outages of one branch and of two."""

from components.figures.items import Figures, Table, Tabs
from engine.results import Result

HEADLINE = ("worst_shed_mw",)


def tabs(result: Result, lead: str = "") -> Tabs:
    empty = "No outage of one branch or two sheds any more load."
    return {
        "N-1 and N-2": lambda: [
            Table(f"{lead}{result.summary}", result.tables["worst"], "open_outage", empty=empty)
        ]
    }


FIGURES = Figures("screening", HEADLINE, tabs)
