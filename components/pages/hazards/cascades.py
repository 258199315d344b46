"""Cascades: outage statistics, restoration, and what storage and PV are worth."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components.canvas.overlay import Callout, Overlay
from components.canvas.states import state_overlay
from components.figures import charts
from components.figures.hazards import cascade as figures
from components.figures.items import Chart, Item, Tabs, Text
from components.figures.theme import RED
from components.pages.page import Examples, Page, Timeline, setting
from components.panels import forms, tab_panel, widgets
from components.view import View, by_work
from engine.consequence.restoration.replay import Replay
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.reference import Reference
from engine.hazards.cascade import hazard
from engine.project.project import Project
from engine.results import amount


@by_work("cascade")
def _replay(view: View) -> Replay[hazard.Cascades]:
    return Replay(hazard.Cascades(view.scenario, view.settings("cascade")))


class Cascades(Page):
    path, section, study = "/cascades", "Cascades", "cascade"
    question = "What are storage and PV worth?"
    opens_on_charts = True
    tools = ("storage", "pv", "der", "parallel", "critical", "weight")

    def examples(self, work: Project) -> Examples:
        return {
            "Compare 0, 5 and 20 %": setting(self.study, compare=True),
            "20 % storage": setting(self.study, storage_share=0.2, compare=None),
            "Sample the tail": setting(self.study, sampling="tail", compare=None),
        }

    def controls(self, view: View) -> Any:
        cutoffs = [
            widgets.field(
                label,
                "Splits the risk squares.",
                widgets.number("set_cutoff", key, self._cutoff(view, key), label, unit),
            )
            for key, label, unit in (
                ("large_mw", "Large from", "MW"),
                ("long_hours", "Long from", "h"),
            )
        ]
        even = widgets.button(
            "Even out the squares",
            "even_squares",
            hint="Choose the cut-offs that make the four most alike",
        )
        squares_shown = tab_panel.chosen(self.tabs(view), view.focus) in ("Risk", "Comparison")
        factor = view.focus.get("factor", 2)
        stress = [
            widgets.field(
                "Scale by",
                "Load and generation.",
                widgets.number("set_cutoff", "factor", factor, "Scale by", "×"),
            ),
            html.Div(
                widgets.button("Scale the load and make it N-1 secure", "stress"),
                className="actions",
            ),
        ]
        uploads = [
            widgets.review_button("Fit to an outage log", "log"),
            widgets.review_button("Upload profile", "profile"),
        ]
        return [
            *([*cutoffs, html.Div(even, className="actions")] if squares_shown else []),
            *forms.form(self.study, view),
            widgets.folded("Stress the network", stress),
            html.Div(uploads, className="actions"),
        ]

    def _cutoff(self, view: View, key: str) -> float:
        return float(view.focus.get(key, getattr(view.settings(self.study), key)))

    def choices(self, view: View) -> tuple[Any, ...]:
        return self._cutoff(view, "large_mw"), self._cutoff(view, "long_hours")

    def tabs(self, view: View) -> Tabs:
        tabs: Tabs = {}
        if "event" in view.focus:
            tabs["One event"] = lambda: self._event(view)
        lines = max(len(view.scenario.network.branches), 1)
        tabs["Distributions"] = lambda: figures.distributions(view.settings(self.study), lines)
        tabs["Profile"] = lambda: self._profile(view)
        return self.with_inputs(view, tabs)

    def _profile(self, view: View) -> list[Item]:
        profile = _replay(view).restoration.timeline.profile
        if profile is None:
            return [Text("No profile", ["Load and PV stay as the scenario has them."])]
        traces = [
            charts.line(np.arange(len(values)), values, name, charts.series_style(k, name)[0])
            for k, (name, values) in enumerate(
                {"Load": profile.load_scale, "PV": profile.solar}.items()
            )
        ]
        return [
            Chart(
                "The week from the start of an event" if profile.is_week else "The whole profile",
                charts.figure(traces, "Hours", charts.share_axis()),
            )
        ]

    def _course(self, view: View) -> tuple[Trajectory, pd.DataFrame, int]:
        """The opened event, its repairs, and the step that the slider is at."""
        replay, number = _replay(view), view.focus["event"] - 1
        outcome = replay.trajectory(number)
        step = min(view.focus.get("time", 0), len(outcome.total_mw) - 1)
        return outcome, replay.repairs(number), step

    def _event(self, view: View) -> list[Item]:
        outcome, repairs, step = self._course(view)
        return figures.event(view.focus["event"], outcome, repairs, outcome.steps.start_hours[step])

    def timeline(self, view: View) -> Timeline | None:
        if view.focus.get("tab") != "One event" or "event" not in view.focus:
            return None
        outcome, _, step = self._course(view)
        label = f"Hour {amount(outcome.steps.start_hours[step])} · {amount(outcome.total_mw[step], 'MW')} off"
        return Timeline(max(len(outcome.total_mw) - 1, 1), step, label)

    def overlay(self, view: View) -> Overlay:
        if self.timeline(view):
            _, repairs, step = self._course(view)
            overlay = state_overlay(
                _replay(view).snapshot(view.focus["event"] - 1, step, view.scenario)
            )
            tripped = list(
                enumerate(map(Reference.parse, repairs.query("damage == 'Line'")["branch"]), 1)
            )
            for turn, name in tripped:
                overlay.mark(overlay.symbols(name)[0], label=f"#{turn}")
            overlay.callouts = [Callout(name, f"#{turn}", RED) for turn, name in tripped[:6]]
            overlay.legend["rank"] = "Order of tripping"
            overlay.moment = f"Cascade {view.focus['event']}"
            return overlay
        return super().overlay(view)
