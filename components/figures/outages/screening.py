"""The worst outages of one branch and of two."""

from components.figures.items import Figures, Table, Tabs
from engine.results import Result, amount

HEADLINE = ("worst_shed_mw",)


def tabs(result: Result, lead: str = "") -> Tabs:
    empty = "No outage of one branch or two sheds any more load."
    return {
        "N-1 and N-2": lambda: [
            Table(f"{lead}{result.summary}", result.tables["worst"], "open_outage", empty=empty)
        ]
    }


def _point(result: Result) -> str:
    worst = amount(result.metrics["worst_shed_mw"].value, "MW")
    return f"The worst outage of one or two branches sheds {worst}"


FIGURES = Figures("screening", HEADLINE, tabs, point=_point)
