"""Extreme outages: what many lines failing at once cost, on average and at worst."""

from functools import partial

from components.pages.page import Examples, Page, setting
from engine.formats.bundled import bundled_examples
from engine.project.project import Project


class ExtremeOutages(Page):
    path, section, study = "/extreme-outages", "Extreme outages", "hilp"
    question = "What do many failures at once cost?"
    opens_on_charts = True
    tools = ("der", "storage", "parallel", "critical", "out")

    def examples(self, work: Project) -> Examples:
        placed = bundled_examples(work.scenario.network, "measures")
        return {
            name: partial(Project.changed, measures=measures, out=())
            for name, measures in placed.items()
        } | {
            "Capacity only": setting("hilp", flow="capacity"),
            "With ratings": setting("hilp", flow="dc"),
        }
