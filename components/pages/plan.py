"""Plan: a recommendation, and a comparison of scenarios."""

import contextlib
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components.canvas.paint import Paint, plain_paint
from components.figures.items import Table, Tabs
from components.pages.page import Examples, Page, setting
from components.panels import forms, widgets
from components.view import View
from engine.errors import InputError
from engine.formats.bundled import bundled_examples
from engine.formats.scenario_file import Work
from engine.studies.planning.settings import plannable

_NO_GOAL = dict.fromkeys(("budget", "target", "critical_target", "der_budget_mw", "goal"))


def planned(view: View) -> Work:
    """The work with the recommended measures added."""
    if view.result is not None and not view.stale:
        with contextlib.suppress(InputError):
            return view.work.changed(
                measures=[*view.scenario.measures, *(view.result.proposed or ())]
            )
    return view.work


class Recommend(Page):
    path, section, title, study = "/plan", "Plan", "Recommend", "plan"
    question = "Which investment helps most?"
    tools = ("critical", "weight")
    run_label = "Find a plan"
    reports_any_scenario = True

    def examples(self, work: Work) -> Examples:
        bundled = bundled_examples(work.scenario.network, "plans")
        hazards = {"Against the windstorm": {"against": "windstorm"}} | (
            {"Against the typhoon": {"against": "typhoon"}} if work.scenario.grid.is_placed else {}
        )
        return {
            name: setting(self.study, **_NO_GOAL | {"against": None} | values)
            for name, values in (bundled | hazards).items()
        }

    def answer(self, view: View) -> Any:
        ready = (
            planned(view) is not view.work
            and view.result is not None
            and len(view.result.tables["measures"])
        )
        return [
            *super().answer(view),
            widgets.button("Make it a scenario", "adopt_plan") if ready else None,
        ]

    def controls(self, view: View) -> Any:
        upload = widgets.review_button("Upload costs", "costs")
        return [*forms.form(self.study, view), html.Div(upload, className="actions")]

    def tabs(self, view: View) -> Tabs:
        offers = {kind: view.settings(self.study).offer(kind) for kind in plannable()}
        rows = [
            {"measure": kind.kind(), "allowed": offer.allowed, "unit_cost": float(offer.unit_cost),
             "per": kind.priced_per, "size": float(offer.size), "size_is": kind.size_is,
             "sites": ", ".join(offer.sites)}
            for kind, offer in offers.items()
        ]  # fmt: skip
        title = "These costs are placeholders: click to set your own."
        if view.settings(self.study).options:
            title = "Click a cost to change it. Any that you have not set is a placeholder."
        title += " With no sites, the most promising are tried"
        table = Table(
            title,
            pd.DataFrame(rows),
            editable=("allowed", "unit_cost", "size", "sites"),
            edit="edit_option",
        )
        return self.with_inputs(view, {"Costs": lambda: [table]})

    def drawn(self, view: View) -> Work:
        return planned(view)

    def paint(self, view: View) -> Paint:
        return plain_paint(planned(view).scenario)


def _with_variant(name: str, changes: dict[str, Any], work: Work) -> Work:
    """With a changed copy of the first scenario, unless one has that name already."""
    if name in [scenario.name for scenario in work.scenarios]:
        return work
    first = work.scenarios[0]
    return work.added(
        first.changed(**changes | {"measures": [*first.measures, *changes.get("measures", ())]}),
        name,
    )


class Compare(Page):
    path, section, title, study = "/compare", "Plan", "Compare", "compare"
    question = "Which scenario holds up best?"
    tools = ("der", "storage", "harden", "parallel", "critical", "out")
    run_label = "Compare"

    def examples(self, work: Work) -> Examples:
        network = work.scenario.network
        largest = np.argsort(-network.demand_mw, kind="stable")[:3]
        halves = [
            f"der:{network.buses.id[row]}:{network.demand_mw[row] / 2:.3g}"
            for row in largest
            if network.demand_mw[row]
        ]
        variants: dict[str, dict[str, Any]] = {
            name: {"measures": measures}
            for name, measures in (
                bundled_examples(network, "measures") | {"DERs at big loads": halves}
            ).items()
        }
        variants["10 % more load"] = {"load_scale": round(1.1 * work.scenarios[0].load_scale, 6)}
        return {name: partial(_with_variant, name, changes) for name, changes in variants.items()}

    def job_work(self, work: Work) -> Work:
        """The same, whichever scenario is in hand."""
        return work.switched(0)
