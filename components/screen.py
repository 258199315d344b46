"""Draws each region of the screen from the session, and sends only those that changed."""

import contextlib
import hashlib
from collections.abc import Iterator
from typing import Any

from dash import html, no_update
from plotly.io.json import to_json_plotly

from components import bars
from components.canvas.drawing import MOST_DRAWN, drawn_buses, elements
from components.canvas.legend import legend_image
from components.canvas.paint import keep_drawn
from components.figures.charts import message
from components.figures.tabs import tabs_of
from components.pages import opening
from components.pages.catalogue import PAGES
from components.pages.page import Page, Timeline
from components.panels import review, scenario_panel, tab_panel, toolbar, widgets
from components.server.store import result_key
from components.session import Session
from components.view import View, view_of
from engine.errors import InputError
from engine.grid.names import split_list
from engine.studies.catalogue import run_work

# Each is "component id.property".
REGIONS = (
    "navigation.children", "file-bar.children", "question.children", "examples.children",
    "tools.children", "hint.children", "answer.children", "scenario.children", "controls.children",
    "job.children", "tab-bar.children", "tab-body.children", "workspace.className",
    "canvas.elements", "legend.src", "map-figure.data", "under-stage.children", "pulse.disabled",
    "review.children",
)  # fmt: skip
FORMS = (
    "file-bar.children",
    "tools.children",
    "scenario.children",
    "controls.children",
    "tab-body.children",
    "review.children",
)


def current_view(session: Session) -> View:
    page = PAGES[session.state.page]
    if not page.study:
        for study, job in session.running().items():  # the report waits for every study
            return View(
                session.store,
                session.work,
                session.focus,
                job=job,
                ticket=session.state.runs[study].ticket,
            )
        return View(session.store, session.work, session.focus)
    asked = page.job_work(session.work)
    if (
        page.is_instant(session.work)
        and session.store.result(key := result_key(page.study, asked)) is None
    ):
        with contextlib.suppress(InputError):  # the job that follows reports it
            session.store.keep_result(key, run_work(page.study, asked))
    return view_of(session, page.study, page.job_work)


def draw(session: Session) -> list[Any]:
    """One value per region, or `no_update` where the tab already shows it."""
    page, view = PAGES[session.state.page], current_view(session)
    if opening.is_idle(view) and opening.start(session, page):
        view = current_view(session)
    changed = {}
    for region, content in _regions(session, page, view):
        digest = _digest(content)
        if session.state.shown.get(region) != digest:
            session.state.shown[region], changed[region] = digest, content
    if page.study and not page.on_map:
        changed |= _canvas(session, page, view)
    session.effect("timeline", **(page.timeline(view) or Timeline(0, 0, ""))._asdict())
    session.effect("picked", component=view.focus.get("picked") or "")
    session.effect("job", ticket=view.ticket if view.job and view.job.active else "")
    return [changed.get(region, no_update) for region in REGIONS]


def _digest(content: Any) -> str:
    return hashlib.sha256(to_json_plotly(content).encode()).hexdigest()[:16]


def _regions(session: Session, page: Page, view: View) -> Iterator[tuple[str, Any]]:
    tabs = page.tabs(view)
    tab = tab_panel.chosen(tabs, view.focus)
    examples = [
        widgets.button(name, "example", name, look="chip example")
        for name in page.examples(view.work)
    ]
    looks = [
        "on-map" if page.on_map else "on-canvas",
        f"page-{page.study or 'report'}",
        "presenting" * session.state.presenting,
        "is-stale" * (view.stale and view.result is not None and tab in tabs_of(view.result)),
    ]
    yield "navigation.children", bars.navigation(page)
    yield "file-bar.children", bars.file_bar(session)
    yield "question.children", bars.question(page)
    yield "examples.children", [html.Span("Try", className="muted"), *examples] if examples else []
    yield (
        "tools.children",
        [*toolbar.tools(page.tools, view.focus), *bars.voltage_choice(session, page)],
    )
    yield "hint.children", toolbar.TOOLS[toolbar.current_tool(page.tools, view.focus)[0]].hint
    yield "answer.children", opening.answer(page, view)
    yield "scenario.children", scenario_panel.panel(view.work)
    yield "controls.children", page.controls(view)
    runs = page.can_run(view.work) and (view.job or not page.is_instant(view.work))
    yield "job.children", bars.job_bar(page, view) if runs else []
    yield "tab-bar.children", tab_panel.bar(tabs, tab)
    yield (
        "tab-body.children",
        tab_panel.body(tabs[tab](), session.state.presenting) if tab else page.body(view),
    )
    yield "under-stage.children", page.under_stage(view)
    yield "workspace.className", " ".join(filter(None, looks))
    yield "pulse.disabled", not (view.job and view.job.active)
    yield "review.children", _review(session)
    if page.on_map:
        yield "map-figure.data", page.map(view)
    elif not page.answers_at_once and "map-figure.data" not in session.state.shown:
        yield "map-figure.data", message("")  # so that Plotly loads while the job runs


def _review(session: Session) -> list[Any]:
    waiting = session.review
    if waiting:
        session.effect("review")
    elif session.state.review:
        session.state.review = ""
        session.say("The file under review is no longer on the server. Upload it again.", "error")
    return review.dialog(waiting, session.state.review_table)


def _canvas(session: Session, page: Page, view: View) -> dict[str, Any]:
    """The drawing is sent when its symbols change. Their state goes by a faster way, in place."""
    min_kv = session.state.min_kv if len(view.scenario.network.buses) > MOST_DRAWN else None
    shown = session.state.shown
    paint = page.paint(view)
    drawing, drawn = elements(page.drawn(view), min_kv)
    with contextlib.suppress(InputError):  # what was picked may be gone, after an undo
        for name in split_list(str(view.focus.get("picked") or "")):
            for symbol in paint.symbols(name):
                paint.mark(symbol, "picked")
    if not (buses := drawn_buses(view.scenario.network, min_kv)).all():
        keep_drawn(paint, view.scenario.network, buses, {one["data"]["id"] for one in drawing})
    digests = {
        "canvas.elements": drawn,
        "legend.src": _digest(legend := legend_image(paint)),
    }
    stamp = {
        "data": {"id": "stamp", "drawing": drawn},
        "position": drawing[0]["position"],
    }
    contents = {"canvas.elements": [*drawing, stamp], "legend.src": legend}
    changed = {
        region: contents[region]
        for region, digest in digests.items()
        if shown.get(region) != digest
    }
    digests["paint"] = _digest([paint.marks, drawn])
    if shown.get("paint") != digests["paint"]:
        network = view.scenario.network.fingerprint + paint.view
        painting = {"name": "paint", "marks": paint.marks, "drawing": drawn, "network": network}
        session.effects.insert(0, painting)  # ahead of any effect that looks for what it marks
    shown |= digests
    return changed
