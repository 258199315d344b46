"""Every outage of a given order."""

from components.figures.items import Chart, Figures, Tabs
from components.figures.ranking import ranking
from engine.results import Result, descending

HEADLINE = ("worst_shed_mw", "shedding_states", "states")


def tabs(result: Result) -> Tabs:
    def worst() -> list[Chart]:
        states = descending(result.tables["states"], "shed_mw").drop_duplicates("out")
        return [Chart("The contingencies that shed most", ranking({"": states}, "out", "shed_mw"))]

    return {"Worst": worst}


FIGURES = Figures("contingencies", HEADLINE, tabs)
