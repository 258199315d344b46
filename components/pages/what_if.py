"""What if: take things out, add measures, and see at once what is shed and why."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
from dash import html

from components.canvas.paint import Paint, state_paint
from components.figures.inventory import inventory
from components.figures.items import Tabs, Text
from components.figures.tabs import tabs_of
from components.pages.page import Examples, Page
from components.panels import answer, forms
from components.view import View
from engine.errors import counted
from engine.flow.shed import ANY_SHED_MW
from engine.flow.snapshot import Snapshot, snapshot
from engine.formats.bundled import bundled_examples, title_of
from engine.formats.scenario_file import Work
from engine.grid.names import describe
from engine.grid.network import Network
from engine.results import Result, amount, percent
from engine.studies.outages import outage
from engine.studies.outages.inspection import suspicions

_INSTANT_BRANCHES = 200


@lru_cache(maxsize=4)
def _solved(view: View) -> tuple[Snapshot, Result]:
    scenario, flow = view.scenario, view.settings("outage").flow
    shot = snapshot(scenario.grid, scenario.state, flow)
    result = outage.report(shot)
    result.study = "outage"
    if any(view.settings("outage").feels(type(one)) for one in scenario.parsed_measures):
        bare = scenario.without_measures()
        result.compare_with(outage.report(snapshot(bare.grid, bare.state, flow)))
    return shot, result


class WhatIf(Page):
    path, section, study = "/", "What if", "screening"
    question = "What is lost if these fail?"
    tools = ("out", "der", "storage", "pv", "parallel", "critical", "weight")
    shown_study = "outage"
    run_label = "Screen N-1 and N-2"
    answers_at_once = True

    def job_work(self, work: Work) -> Work:
        """The worst outages start from nothing out, so the list holds still while it is clicked."""
        outage_settings = work.settings.get("outage", {})
        flow = {"flow": outage_settings["flow"]} if "flow" in outage_settings else {}
        return Work(work.scenario.changed(out=()), {"outage": flow, "screening": flow})

    def is_instant(self, work: Work) -> bool:
        ac = work.settings.get("outage", {}).get("flow") == "ac"
        return len(work.scenario.network.branches) <= _INSTANT_BRANCHES and not ac

    def examples(self, work: Work) -> Examples:
        network = work.scenario.network
        outages = bundled_examples(network, "outages") or _largest(network)
        return {
            name: partial(Work.changed, out=out) for name, out in {**outages, "Intact": ()}.items()
        }

    def answer(self, view: View) -> Any:
        shot, result = _solved(view)
        if shot.is_stand_in:
            return answer.panel(result)
        why = [
            html.Li([html.B(amount(mw, "MW")), f" {cause}"], className=f"cause cause-{k}")
            for k, (mw, cause) in enumerate(outage.causes(shot))
            if mw > ANY_SHED_MW
        ]
        load_mw = shot.grid.load_mw
        lead = (
            f"{percent(shot.total_mw / load_mw)} of {amount(load_mw, 'MW')} is shed:" if why else ""
        )
        words = [lead, html.Ul(why)] if why else f"All {amount(load_mw, 'MW')} of load is served."
        return answer.panel(result, words=words)

    def controls(self, view: View) -> Any:
        return forms.form("outage", view)

    def tabs(self, view: View) -> Tabs:
        waiting = [
            "The worst outages are being worked out."
            if view.job and view.job.active
            else f"Press “{self.run_label}”."
        ]
        worst = (
            tabs_of(view.result, "From the intact grid. " if view.scenario.out else "")
            if view.result
            else {"N-1 and N-2": lambda: [Text("N-1 and N-2", waiting)]}
        )
        network = view.scenario.network
        about: Tabs = {
            "Network": lambda: [_about(network), inventory(network, view.focus.get("listed", ""))]
        }
        return worst | tabs_of(_solved(view)[1]) | about

    def paint(self, view: View) -> Paint:
        return state_paint(_solved(view)[0])


def _largest(network: Network) -> dict[str, list[str]]:
    """Examples that suit any network."""
    state = network.intact(1)[0]
    state[np.argsort(-network.branches.rating_mw, kind="stable")[:6]] = True
    hub = np.bincount(
        np.r_[network.branches.from_bus, network.branches.to_bus], minlength=1
    ).argmax()
    return {
        "Six largest branches": describe(network, state),
        "Busiest bus": [f"bus:{network.buses.id[hub]}"],
    }


def _about(network: Network) -> Text:
    facts = [
        f"{counted(len(network.buses), 'bus', 'buses')}, {counted(len(network.branches), 'branch', 'branches')} "
        f"and {counted(len(network.generators), 'generator')}.",
        f"{amount(network.load_mw, 'MW')} of load, and {amount(network.capacity_mw, 'MW')} of generating capacity.",
    ]
    assumed = network.notes or ["Nothing was assumed or left out."]
    return Text(title_of(network), [*facts, *suspicions(network), *assumed])
