"""Plan: a recommendation, and a comparison of scenarios."""

import contextlib
import re
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components.canvas.overlay import Overlay, plain_overlay
from components.figures.charts import WITHOUT
from components.figures.items import Table, Tabs
from components.figures.lost_load import LostLoad, lost_load
from components.figures.planning import budgets
from components.keyed import Keyed
from components.pages.page import Examples, Page, Timeline, setting
from components.panels import answer, forms, widgets
from components.view import View
from components.words.settings import regional
from components.words.terms import millions
from engine.errors import InputError
from engine.formats.bundled import bundled_examples
from engine.grid.network import Network
from engine.measures.prices import CURRENCY, QUOTED_KV, YEAR
from engine.project.project import Project
from engine.results import Result
from engine.scenario import Scenario
from engine.studies.planning.candidates.pricing import source_of
from engine.studies.planning.settings import Settings, plannable
from engine.studies.planning.study import with_plan

REMOVE = "remove"  # beside the choices of whether one of the planner's own projects is forced
NO_GOAL = dict.fromkeys(
    ("budget", "spend_budget", "target", "critical_target", "der_budget_mw", "goal")
)


def planned(view: View) -> Project:
    """The work with the recommended measures added."""
    if view.result is not None and not view.stale:
        with contextlib.suppress(InputError):
            return view.work.replace(scenario=with_plan(view.scenario, view.result))
    return view.work


def with_plan_added(view: View) -> Project:
    """The work with one more scenario, which has the portfolio in hand built."""
    name = "Plan"
    if view.result and budgets.is_other_budget(view.result):
        name = f"Portfolio for {budgets.cost_words(view.result)}"
    return view.work.added(planned(view).scenario, name)


def _has_budgets(view: View) -> bool:
    """Whether there is a curve to slide along. An early answer has only the plan."""
    is_searched = view.result is not None and view.result.settings["given"] is None
    return bool(view.result and view.in_full and is_searched and len(view.result.at_budgets) > 1)


def _ways_to_take(view: View) -> list[Any]:
    """The buttons that make the portfolio in hand part of the work."""
    if not view.result or view.stale:
        return []
    buttons = []
    if budgets.is_other_budget(view.result):
        hint = "This portfolio becomes the plan, and the report says so"
        buttons.append(widgets.button("Take this budget", "take_budget", look="small", hint=hint))
    if view.result.proposed:
        buttons.append(widgets.button("Make it a scenario", "adopt_plan", look="small"))
    return buttons


def _costs(settings: Settings) -> Table:
    rows = [
        {"measure": kind.kind(), "allowed": offer.allowed, "unit_cost": float(offer.unit_cost),
         "per": f"km at {QUOTED_KV} kV" if offer.scaled and kind.site() != "BUS" else kind.priced_per,
         "size": float(offer.size), "size_is": kind.size_is, "upkeep": float(offer.upkeep or 0),
         "years": offer.years, "sites": ", ".join(offer.sites),
         "source": re.split("[ ,']", source_of(kind, settings))[0]}
        for kind in plannable()
        if (offer := settings.offer(kind))
    ]  # fmt: skip
    return Table(
        f"Unit costs, the usual ones in {CURRENCY} of {YEAR}. Click one to change it. "
        "With no sites, the most promising are tried",
        pd.DataFrame(rows),
        editable=("allowed", "unit_cost", "size", "upkeep", "years", "sites"),
        edit="edit_option",
        units={"unit_cost": millions(settings.currency)},
    )


def _lead_times(settings: Settings) -> Table:
    rows = [(kind.kind(), settings.offer(kind).lead_years) for kind in plannable()]
    return Table(
        "Lead times, which are assumed and count only in a programme. Click one to change it",
        pd.DataFrame(rows, columns=["measure", "lead_years"]),
        editable=("lead_years",),
        edit="edit_option",
    )


def _own_projects(settings: Settings) -> Table:
    rows = [
        {"project": one.name, "measures": "; ".join(one.measures), "cost": one.cost, "upkeep": one.upkeep,
         "years": one.years, "year": str(one.year or ""), "lead_years": one.lead_years, "choice": one.choice}
        for one in settings.projects
    ]  # fmt: skip
    return Table(
        "Your candidates. Click a figure to change it, or Force to remove one. An empty cell takes the usual figure",
        pd.DataFrame(rows).astype(dict.fromkeys(("cost", "upkeep", "years", "lead_years"), float)),
        editable=("cost", "upkeep", "years", "year", "lead_years", "choice"),
        labels={"year": "In service"},
        edit="edit_project",
        options={"choice": ("free", "in", "out", REMOVE)},
        units={"cost": millions(settings.currency)},
    )


class Recommend(Page):
    path, section, title, study = "/plan", "Plan", "Recommend", "plan"
    question = "Which investment helps most?"
    tools = ("critical", "weight")
    run_label = "Find a plan"
    reports_any_scenario = True

    def examples(self, work: Project) -> Examples:
        bundled = bundled_examples(work.scenario.network, "plans")
        hazard = "typhoon" if work.scenario.grid.is_placed else "windstorm"
        hazards = {regional(f"Against the {hazard}", work.scenario.grid): {"against": hazard}}
        bundled = {"What pays": {}} | bundled
        return {
            name: setting(self.study, **NO_GOAL | {"against": None, "own_measures": None} | values)
            for name, values in (bundled | hazards).items()
        }

    def has_led_to(self, work: Project, result: Result, solved: Project) -> bool:
        with contextlib.suppress(InputError):
            taken = budgets.built_in(work.scenario, result, solved.scenario)
            built = with_plan(solved.scenario, taken or result)
            return built is not solved.scenario and built.fingerprint == work.scenario.fingerprint
        return False

    def run_words(self, view: View) -> str:
        return "Judge my measures" if view.settings(self.study).own_measures else self.run_label

    def answer(self, view: View) -> Any:
        if view.settings(self.study).own_measures:
            search = widgets.button(
                "Search for a plan instead", "judge_measures", False, look="quiet small link"
            )
            judging = html.Div(["This judges your own measures. ", search], className="note")
            return [judging, *super().answer(view)]
        if view.result and budgets.is_other_budget(view.result):
            return answer.panel(view.result, with_cautious=False)
        return [*super().answer(view), *([] if _has_budgets(view) else _ways_to_take(view))]

    def as_shown(self, view: View) -> View:
        """The slider starts at the plan, and goes back there when the curve changes."""
        if not (view.result and _has_budgets(view)):
            return view
        curve = view.result.tables["frontier"]
        stamp = [budgets.place_of_plan(view.result), *curve["cost"].tolist()]
        row = view.focus.get("time")
        if view.focus.get("curve") != stamp or row not in range(len(curve)):
            view.focus["curve"], view.focus["time"] = stamp, stamp[0]
        return replace(view, result=budgets.at_budget(view.result, int(view.focus["time"])))

    def timeline(self, view: View) -> Timeline | None:
        if not (view.result and _has_budgets(view)):
            return None
        words, last = f"Budget: {budgets.cost_words(view.result)}", len(view.result.at_budgets) - 1
        words += "" if budgets.is_other_budget(view.result) else ", the plan"
        return Timeline(last, budgets.place_shown(view.result), words, "Budget shown")

    def under_stage(self, view: View) -> Any:
        buttons = _ways_to_take(view) if _has_budgets(view) else []
        if view.result and view.result.proposed and not view.stale:
            hint = "Watch a storm with and without the plan. Your project stays as it is"
            buttons.append(
                widgets.button("Watch a storm", "watch_plan", look="small watch", hint=hint)
            )
        return buttons

    def controls(self, view: View) -> Any:
        uploads = [
            widgets.review_button("Upload costs", "costs"),
            widgets.review_button("Upload projects", "projects"),
        ]
        if view.settings(self.study).projects:
            uploads.append(widgets.button("Remove my projects", "remove_projects", look="quiet"))
        else:
            hint = "A table of projects for this network, to change and upload"
            uploads.append(
                widgets.button("Sample file", "save_sample_projects", look="quiet", hint=hint)
            )
        return [*forms.form(self.study, view), html.Div(uploads, className="actions")]

    def tabs(self, view: View) -> Tabs:
        settings = view.settings(self.study)
        own: Tabs = (
            {"Your projects": lambda: [_own_projects(settings)]} if settings.projects else {}
        )
        terms: Tabs = {
            "Costs": lambda: [_costs(settings)],
            "Lead times": lambda: [_lead_times(settings)],
        }
        return self.with_inputs(view, terms | own)

    def drawn(self, view: View) -> Project:
        return planned(view)


def _with_variant(name: str, changes: dict[str, Any], work: Project) -> Project:
    """With a changed copy of the first scenario, unless one has that name already."""
    if name in [scenario.name for scenario in work.scenarios]:
        return work
    first = work.scenarios[0]
    return work.added(
        first.changed(**changes | {"measures": [*first.measures, *changes.get("measures", ())]}),
        name,
    )


def _example_measures(network: Network) -> dict[str, list[str]]:
    """The network's own examples, then one that suits any network with load."""
    largest = np.argsort(-network.demand_mw, kind="stable")[:3]
    halves = [
        f"der:{network.buses.id[row]}:{network.demand_mw[row] / 2:.3g}"
        for row in largest
        if network.demand_mw[row]
    ]
    return bundled_examples(network, "measures") | {"DERs at big loads": halves}


@lru_cache(maxsize=4)
def _pair(keyed: Keyed) -> tuple[Scenario, Scenario]:
    """A lone scenario and something to compare it with, the one with fewer measures first."""
    scenario = keyed.subject
    if scenario.measures:
        name = "No measures" if scenario.name == WITHOUT else WITHOUT
        return scenario.without_measures().changed(name=name), scenario
    name, measures = next(iter(_example_measures(scenario.network).items()))
    name = "Another example" if scenario.name == f"Example: {name}" else f"Example: {name}"
    return scenario, scenario.changed(name=name, measures=measures)


class Compare(Page):
    path, section, title, study = "/compare", "Plan", "Compare", "compare"
    question = "Which scenario holds up best?"
    tools = ("der", "storage", "harden", "parallel", "critical", "out")
    run_label = "Compare"
    opens_on_charts = True

    def examples(self, work: Project) -> Examples:
        variants: dict[str, dict[str, Any]] = {
            name: {"measures": measures}
            for name, measures in _example_measures(work.scenario.network).items()
        }
        variants["10 % more load"] = {"load_scale": round(1.1 * work.scenarios[0].load_scale, 6)}
        return {name: partial(_with_variant, name, changes) for name, changes in variants.items()}

    def job_work(self, work: Project) -> Project:
        """The same, whichever scenario is in hand. A lone one gets a partner that is never saved."""
        if work.others:
            return work.switched(0)
        scenario = work.scenario
        first, second = _pair(Keyed(scenario.fingerprint + scenario.name, scenario))
        return work.replace(scenario=first, others=(second,), position=0)

    def is_reported(self, work: Project) -> bool:
        return bool(work.others or work.scenario.measures)

    def lost_load(self, view: View) -> LostLoad | None:
        """That of the scenario in hand."""
        names = [scenario.name for scenario in self.job_work(view.work).scenarios]
        return lost_load(view.result, names.index(view.scenario.name)) if view.result else None

    def overlay(self, view: View) -> Overlay:
        return plain_overlay(view.scenario).show_lost(self.lost_load(view))

    def answer(self, view: View) -> Any:
        if view.work.others:
            return super().answer(view)
        partner = "itself without its measures" if view.scenario.measures else "an example"
        words = (
            f"You have one scenario, so it is compared with {partner}. "
            "Duplicate it to compare your own."
        )
        return [*super().answer(view), html.Div(words, className="note")]
