"""What if: take things out, add measures, and see at once what is shed and why."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components.canvas.paint import Paint
from components.canvas.states import state_paint
from components.figures.inventory import inventory
from components.figures.items import Item, Table, Tabs, Text
from components.figures.tabs import tabs_of
from components.pages.page import Examples, Page
from components.panels import answer, forms, widgets
from components.server.store import result_key
from components.view import FIRST_ESTIMATE, View, is_first_estimate
from engine.errors import InputError, counted, sentence
from engine.flow.shed import ANY_SHED_MW
from engine.flow.snapshot import Snapshot, snapshot
from engine.formats.bundled import bundled_examples
from engine.formats.scenario_file import Work
from engine.grid.names import describe
from engine.grid.network import Network
from engine.results import Result, amount, descending, percent
from engine.studies.catalogue import run_work
from engine.studies.outages import outage
from engine.studies.outages.inspection import suspicions

OWN_LIST = "Your list"
_INSTANT_BRANCHES = 200
_INSTANT_LIST = 300_000  # outages times branches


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
        *fields, more = forms.form("outage", view)
        upload = widgets.review_button("Upload an outage list", "outages")
        more.children.append(html.Div(upload, className="actions"))
        return [*fields, more]

    def tabs(self, view: View) -> Tabs:
        waiting = [
            "N-1 and N-2 screening is running."
            if view.job and view.job.active
            else f"Press “{self.run_label}”."
        ]
        lead = "From the intact grid. " if view.scenario.out else ""
        if is_first_estimate(view.result):
            lead = f"{FIRST_ESTIMATE}. {lead}"
        worst: Tabs = (
            tabs_of(view.result, lead)
            if view.result
            else {"N-1 and N-2": lambda: [Text("N-1 and N-2", waiting)]}
        )
        network = view.scenario.network
        about: Tabs = {
            "Network": lambda: [
                _about(network),
                inventory(network, view.focus.get("listed", ""), str(view.focus.get("picked"))),
            ]
        }
        if view.settings("contingencies").states:
            worst[OWN_LIST] = lambda: [_own_list(view)]
        return worst | tabs_of(_solved(view)[1]) | about

    def paint(self, view: View) -> Paint:
        return state_paint(_solved(view)[0])


def _own_list(view: View) -> Item:
    """The uploaded outages, each from the intact grid, with their DC shed if that is quick to find."""
    settings = view.settings("contingencies")
    listed = {"states": settings.states, "state_names": settings.state_names}
    if len(settings.states) * len(view.scenario.grid.branches) > _INSTANT_LIST:
        names = {"name": settings.state_names} if settings.state_names else {}
        title = (
            "Click an outage to solve it. To solve them all, use the command line's contingencies"
        )
        return Table(title, pd.DataFrame(names | {"out": settings.states}), "open_outage")
    work = Work(view.scenario.changed(out=()), {"contingencies": listed})
    if (result := view.store.result(key := result_key("contingencies", work))) is None:
        try:
            view.store.keep_result(key, result := run_work("contingencies", work))
        except InputError as error:
            return Text("The list cannot be solved", [sentence(error)])
    table = descending(result.tables["states"], "shed_mw")
    table = table[["name", *table.columns.drop("name")]]
    hidden = () if settings.state_names else ("name",)
    return Table(f"Under DC flow. {result.summary}", table, "open_outage", hidden=hidden)


def _largest(network: Network) -> dict[str, list[str]]:
    """Examples that suit any network."""
    state = network.intact(1)[0]
    state[np.argsort(-network.branches.rating_mw, kind="stable")[:6]] = True
    cut_off, largest = network.intact(1)[0], network.demand_mw.argmax()
    ends = (network.branches.from_bus, network.branches.to_bus)
    cut_off[network.slots.branches] = (ends[0] == largest) | (ends[1] == largest)
    hub = np.bincount(
        np.r_[network.branches.from_bus, network.branches.to_bus], minlength=1
    ).argmax()
    return {
        "Six largest branches": describe(network, state),
        "Largest load cut off": describe(network, cut_off),
        "Busiest bus": [f"bus:{network.buses.id[hub]}"],
    }


def _about(network: Network) -> Text:
    facts = [
        f"{counted(len(network.buses), 'bus', 'buses')}, {counted(len(network.branches), 'branch', 'branches')} "
        f"and {counted(len(network.generators), 'generator')}.",
        f"{amount(network.load_mw, 'MW')} of load, and {amount(network.capacity_mw, 'MW')} of generating capacity.",
    ]
    assumed = network.notes or ["Nothing was assumed or left out."]
    return Text("This network", [*facts, *suspicions(network), *assumed])
