"""Every outage of a given order."""

from components.figures import charts
from components.figures.items import Chart, Figures, Tabs
from engine.results import Result, descending

HEADLINE = ("worst_shed_mw", "shedding_states", "states")


def tabs(result: Result) -> Tabs:
    def worst() -> list[Chart]:
        states = descending(result.tables["states"], "shed_mw").drop_duplicates("out")
        return [Chart("The worst outages", charts.ranking({"": states}, "out", "shed_mw"))]

    return {"Worst": worst}


FIGURES = Figures("contingencies", HEADLINE, tabs)
