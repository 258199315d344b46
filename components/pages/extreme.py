"""Extreme outages: what many lines failing at once cost, on average and at worst."""

from functools import partial

from components.canvas.paint import Paint
from components.canvas.rankings import mark_ranking
from components.pages.page import Examples, Page, setting
from components.view import View
from engine.formats.bundled import bundled_examples
from engine.formats.scenario_file import Work


class ExtremeOutages(Page):
    path, section, study = "/extreme-outages", "Extreme outages", "hilp"
    question = "What do many failures at once cost?"
    tools = ("der", "storage", "parallel", "critical", "out")

    def examples(self, work: Work) -> Examples:
        placed = bundled_examples(work.scenario.network, "measures")
        return {
            name: partial(Work.changed, measures=measures, out=())
            for name, measures in placed.items()
        } | {
            "Capacity only": setting("hilp", flow="capacity"),
            "With ratings": setting("hilp", flow="dc"),
        }

    def paint(self, view: View) -> Paint:
        paint = super().paint(view)
        return (
            mark_ranking(paint, view.result.tables["ranking"], "index_mw") if view.result else paint
        )
