"""Contingencies: the planner's own list, or a category, ranked by overload, cascade and shed."""

from functools import lru_cache
from typing import Any

import numpy as np
from dash import html

from components.canvas.overlay import Overlay, plain_overlay
from components.keyed import Keyed
from components.pages import steps
from components.pages.page import Page, Timeline
from components.panels import answer, forms, widgets
from components.panels.areas import area_field
from components.view import View
from components.words.settings import option_words
from engine.errors import InputError
from engine.grid.categories import CATEGORIES, Contingency
from engine.grid.names import split_list, state_of
from engine.project.project import Project
from engine.solver.load_shed.shed import Flow
from engine.solver.power_flow.outage import Outage
from engine.solver.power_flow.rules import FlowRules
from engine.studies.outages.contingencies import RANKED_BY, ranked
from engine.studies.outages.list_flows import outage_of
from engine.studies.outages.lists import Rank

OWN_LIST, BRANCHES = "list", "branches"  # the two choices that are no category
_STEP_OF: dict[Rank, str] = {
    "overload": steps.AT_ONCE,
    "cascade": steps.TRIPS,
    "shed": steps.REDISPATCH,
}


class Contingencies(Page):
    path, section, title, study = "/contingencies", "What if", "Contingencies", "contingencies"
    question = "Which outages hurt most?"
    tools = ("der", "parallel", "critical")
    solves_its_drawing = True

    def job_work(self, work: Project) -> Project:
        """From nothing out, so that a row can be opened in What if. One run serves every ranking."""
        settings = work.settings_of(self.study).changed({"rank": "shed"})
        return Project(work.scenario.changed(out=())).with_study(self.study, settings)

    def drawn(self, view: View) -> Project:
        return view.work.changed(out=())

    def choices(self, view: View) -> tuple[Any, ...]:
        return _rank(view), _drawn_row(view)["out"] if view.result else ""

    def answer(self, view: View) -> Any:
        parts = answer.panel(view.result, view.stale, with_note=False)
        if view.scenario.out:
            parts.append(html.Div("Each starts from the intact grid.", className="note"))
        return parts

    def under_stage(self, view: View) -> Any:
        if not (shown := _shown(view)):
            return None
        row, outage = shown
        hint = "Look at it there, and try measures against it"
        out = {key: row.get(key) or "" for key in ("name", "out", "first_out")}
        opening = widgets.button(
            "Open in What if", "open_contingency", out, look="quiet small", hint=hint
        )
        return html.Div([steps.strip(outage, step_shown(view)), opening], className="shown-row")

    def controls(self, view: View) -> Any:
        settings = view.settings(self.study)
        lists = {OWN_LIST: "Your list"} if settings.states is not None else {}
        every = "Every branch" if settings.order == 1 else f"Every N-{settings.order}"
        lists = (lists or {BRANCHES: every}) | {name: option_words(name) for name in CATEGORIES}
        chosen = settings.category or next(iter(lists))
        ranks: dict[str, str] = {name: name.capitalize() for name in RANKED_BY}
        buttons = [widgets.review_button("Upload a list", "outages")]
        if settings.states is not None:
            buttons.append(widgets.button("Remove the list", "remove_list"))
        return [
            widgets.field(
                "Contingencies",
                "Your own list, or all of one category.",
                widgets.choice("choose_list", "list", chosen, lists, "Contingencies", listed=True),
            ),
            widgets.field(
                "Rank by",
                "The loading at once, the loss if overloads trip, or the least shed.",
                widgets.choice("rank_by", "rank", _rank(view), ranks, "Rank by"),
            ),
            None if settings.is_own_list else _area_field(view),
            *(fields := forms.form(self.study, view, opened=("scope",)))[:-2],
            html.Div(buttons, className="actions"),
            *fields[-2:],
        ]

    def overlay(self, view: View) -> Overlay:
        if shown := _shown(view):
            overlay = steps.overlay(shown[1], step_shown(view), view.focus)
            overlay.lost = overlay.lost and overlay.lost._replace(whose=" on the drawing")
            return overlay
        return plain_overlay(self.drawn(view).scenario)

    def timeline(self, view: View) -> Timeline | None:
        shown = _shown(view)
        return steps.timeline(shown[1], step_shown(view), view.focus) if shown else None


def _area_field(view: View) -> Any:
    explanation = "Only what is in this area, or ties it to another."
    area = view.settings("contingencies").area
    return area_field(view.scenario.grid, area, "choose_area", explanation)


def _rank(view: View) -> Rank:
    """Unless one is chosen: by overload, or by shed where nothing overloads."""
    overloading = view.result.metrics.get("overloading_states") if view.result else None
    usual: Rank = "shed" if overloading is not None and not overloading.value else "overload"
    return view.settings("contingencies").rank or usual


def step_shown(view: View) -> str:
    return steps.step_in(view.focus, _STEP_OF[_rank(view)])


def _drawn_row(view: View) -> dict[str, Any]:
    """The result's row that was clicked, or else its worst."""
    assert view.result is not None
    table, asked = view.result.tables["states"], view.focus.get("contingency", {})
    found = table[table[asked["key"]] == asked["value"]] if asked else table[:0]
    return dict((found if len(found) else ranked(table, _rank(view))).iloc[0].to_dict())


def _shown(view: View) -> tuple[dict[str, Any], Outage] | None:
    """The row that is drawn, and its outage on the scenario as it is now."""
    if view.result is None:
        return None
    row = _drawn_row(view)
    scenario, settings = view.scenario.changed(out=()), view.settings("contingencies")
    try:
        key = Keyed(scenario.fingerprint, scenario)
        return row, _outage(
            key, settings.flow, settings.rules, row["out"], row.get("first_out", "")
        )
    except InputError:  # an outdated result may name a line that is no longer built
        return None


@lru_cache(maxsize=4)
def _outage(key: Keyed, flow: Flow, rules: FlowRules, out: str, first_out: str) -> Outage:
    scenario = key.subject
    slots, first = (
        tuple(np.flatnonzero(state_of(scenario.grid, split_list(names))).tolist())
        for names in (out, first_out)
    )
    base = Outage(scenario, scenario.state, flow, rules)
    return outage_of(base, Contingency("", slots, first))
