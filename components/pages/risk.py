"""Risk: what an average year costs, over every hazard that has a rate."""

from typing import Any

import pandas as pd
from dash import html

from components.figures.items import Table, Tabs
from components.pages.page import Page
from components.panels import forms, widgets
from components.view import View
from engine.consequence.valuation import MONEY


def rates(view: View) -> Table:
    """Every hazard that the last run knew, with the rate that is set for it now."""
    assert view.result
    tables, given = view.result.tables, view.settings("risk").rates
    counted = tables["hazards"][["hazard", "per_year", "rate_source"]].itertuples(index=False)
    rows = []
    for title, per_year, source in (
        *counted,
        *((title, 0.0, "") for title in tables["stress_tests"]["hazard"]),
    ):
        rate = given.get(title, per_year)
        rows.append(
            (
                title,
                float(rate),
                "Set by you"
                if title in given and rate
                else source
                if rate
                else "None: a stress test",
            )
        )
    return Table(
        "Click a rate to set your own. 0 makes a stress test, and an empty cell takes the hazard's own",
        pd.DataFrame(rows, columns=["hazard", "per_year", "rate_source"]),
        editable=("per_year",),
        edit="edit_rate",
    )


class Risk(Page):
    path, section, study = "/risk", "Risk", "risk"
    question = "What does an average year cost?"
    tools = ("der", "harden", "critical", "weight")

    def controls(self, view: View) -> Any:
        actions = [widgets.review_button("Upload your year of load", "year")]
        if any(own.get("load_profile") for own in view.work.settings.values()):
            actions.append(widgets.button("Use the bundled year", "drop_profiles", look="quiet"))
        return [
            *forms.form(self.study, view, opened=(MONEY,)),
            html.Div(actions, className="actions"),
        ]

    def tabs(self, view: View) -> Tabs:
        found = self.with_inputs(view, {"Rates": lambda: [rates(view)]} if view.result else {})
        if view.result and not len(view.result.tables["hazards"]):  # the rates are what is lacking
            return {name: found[name] for name in ("Rates", "Hazards", "Details")}
        return found
