"""The worst outages of one branch and of two."""

from components.figures.items import Figures, Table, Tabs
from engine.results import Result

HEADLINE = ("worst_shed_mw",)


def tabs(result: Result, lead: str = "") -> Tabs:
    empty = "No outage of one branch or two sheds any more load."
    words = " ".join(one for one in result.warnings if one not in result.summary)
    title = f"{lead}{result.summary} {words}".strip()
    return {
        "N-1 and N-2": lambda: [Table(title, result.tables["worst"], "open_outage", empty=empty)]
    }


FIGURES = Figures("screening", HEADLINE, tabs)
