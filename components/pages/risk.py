"""Risk: what an average year costs, over every hazard that has a rate."""

from typing import Any

import pandas as pd
from dash import html

from components.canvas.overlay import Overlay
from components.canvas.risk_maps import LOSS, RiskMap, risk_maps
from components.figures.items import Table, Tabs
from components.pages.page import Page
from components.panels import forms, widgets
from components.view import View
from engine.consequence.valuation import MONEY
from engine.hazards.hazard import SET_BY_YOU, SET_WITH_THE_HAZARD


def rates(view: View) -> Table:
    """Every hazard that the last run knew, with the rate that is set for it now."""
    assert view.result
    tables, setups = (
        view.result.tables,
        {one.title: one for one in view.work.hazards.on(view.scenario.grid)},
    )
    counted = tables["hazards"][["hazard", "per_year", "rate_source"]].itertuples(index=False)
    stress_tests = ((title, 0.0, "") for title in tables["stress_tests"]["hazard"])
    rows = []
    for title, rate, source in (*counted, *stress_tests):
        if (setup := setups.get(title)) and setup.rate is not None:
            rate = setup.rate
            source = SET_WITH_THE_HAZARD if setup.settings.events_per_year is None else SET_BY_YOU
        rows.append((title, float(rate), source if rate else "None: a stress test"))
    return Table(
        "Click a rate to set your own. 0 makes a stress test, and an empty cell takes the hazard's own",
        pd.DataFrame(rows, columns=["hazard", "per_year", "rate_source"]),
        editable=("per_year",),
        edit="edit_rate",
    )


def _chosen_map(view: View, maps: dict[str, RiskMap]) -> str:
    return str(view.focus["map"]) if view.focus.get("map") in maps else LOSS


def _choice_of_map(view: View) -> Any:
    if not view.result or len(maps := risk_maps(view.result)) == 1:
        return None
    titles = {key: f"Map: {one.title}" for key, one in maps.items()}
    chosen = _chosen_map(view, maps)
    return widgets.choice("show_on_drawing", "map", chosen, titles, "The map shows", listed=True)


def _people_menu(view: View) -> Any:
    items = [
        widgets.review_button("Upload customers by bus", "customers", look="quiet"),
        widgets.button("Sample file of customers", "save_sample_customers", look="quiet"),
        html.Hr(),
        widgets.review_button("Upload critical facilities", "facilities", look="quiet"),
        widgets.button("Sample file of facilities", "save_sample_facilities", look="quiet"),
    ]
    if view.scenario.facilities:
        items.append(widgets.button("Remove the facilities", "remove_facilities", look="quiet"))
    return widgets.menu("Customers and facilities", items, look="")


class Risk(Page):
    path, section, study = "/risk", "Risk", "risk"
    question = "What does an average year cost?"
    opens_on_charts = True
    tools = ("der", "harden", "critical", "weight")

    def controls(self, view: View) -> Any:
        actions = [widgets.review_button("Upload your year of load", "year"), _people_menu(view)]
        if any("load_profile" in one.settings.non_defaults() for one in view.work.hazards):
            actions.append(widgets.button("Use the bundled year", "drop_profiles", look="quiet"))
        return [
            _choice_of_map(view),
            *forms.form(self.study, view, opened=(MONEY,)),
            html.Div(actions, className="actions"),
        ]

    def overlay(self, view: View) -> Overlay:
        if not view.result:
            return super().overlay(view)
        maps = risk_maps(view.result)
        return maps[_chosen_map(view, maps)].draw(view.scenario)

    def tabs(self, view: View) -> Tabs:
        found = self.with_inputs(view, {"Rates": lambda: [rates(view)]} if view.result else {})
        if view.result and not len(view.result.tables["hazards"]):  # the rates are what is lacking
            return {name: found[name] for name in ("Perils", "Rates", "Hazards", "Details")}
        return found
