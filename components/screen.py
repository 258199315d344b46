"""Draws each region of the screen from the session, and sends only those that changed."""

import contextlib
import hashlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dash import html, no_update
from plotly.io.json import to_json_plotly

from components import bars, stage
from components.canvas.findings import mark_earlier_ranks
from components.canvas.overlay import Overlay
from components.figures.tabs import tabs_of
from components.map.losses import where_it_is_lost
from components.pages import opening, preparing, side_by_side
from components.pages.catalogue import PAGES, REPORT, SCENES
from components.pages.page import Page, Timeline
from components.panels import (
    preview_bar,
    projects,
    review,
    room,
    scenario_panel,
    scene_bar,
    selection_bar,
    tab_panel,
    toolbar,
    widgets,
)
from components.server.store import result_key
from components.session import Session
from components.shell import REGIONS
from components.view import View, last_results, view_of
from engine.errors import InputError
from engine.formats.bundled import has_made_up_place
from engine.project.running import run_project

FORMS = (
    "file-bar.children",
    "tools.children",
    "scenario.children",
    "controls.children",
    "tab-body.children",
    "under-stage.children",
    "review.children",
    "projects.children",
)


def current_view(session: Session) -> View:
    page = PAGES[session.state.page]
    if page is SCENES:
        preparation, job = session.state.preparation, preparing.active_job(session)
        ticket = preparation.run.ticket if preparation.run else ""
        return View(
            session.store,
            session.work,
            session.focus,
            job=job,
            ticket=ticket,
            preparation=preparation,
        )
    if not page.study:
        view = View(session.store, session.work, session.focus, last=last_results(session))
        for study, job in session.running().items():  # the report waits for every study
            return replace(view, job=job, ticket=session.state.runs[study].ticket)
        return view
    asked = page.job_work(session.work)
    if (
        page.is_instant(session.work)
        and session.store.result(key := result_key(page.study, asked)) is None
    ):
        with contextlib.suppress(InputError):  # the job that follows reports it
            session.store.keep_result(key, run_project(page.study, asked))
    return page.as_shown(view_of(session, page.study, page.job_work))


def draw(session: Session) -> list[Any]:
    """One value per region, or `no_update` where the tab already shows it."""
    page = PAGES[session.state.page]
    opening.stop_those_left(session, page)
    preparing.go_on(session)
    if page is REPORT:
        for other, earlier in REPORT.stale_views(session):
            opening.reprice(session, other, earlier)
    view = current_view(session)
    if opening.reprice(session, page, view) or (
        opening.is_idle(view) and opening.start(session, page)
    ):
        view = current_view(session)
    is_played = side_by_side.is_open(page, view)
    changed, overlay = {}, _overlay(page, view) if page.study and not is_played else None
    regions = _regions(session, page, view, overlay)
    if side_by_side.only_time_moved(session, view):
        regions = iter([("film.children", side_by_side.picture(page, view))])
    for region, content in regions:
        digest = _digest(content)
        if session.state.shown.get(region) != digest:
            session.state.shown[region], changed[region] = digest, content
    if overlay:
        changed |= stage.regions(session, page, view, overlay)
    session.effect(
        "timeline", **(side_by_side.timeline(page, view) or Timeline(0, 0, ""))._asdict()
    )
    session.effect("page", path=page.path)
    session.effect("picked", component=view.focus.get("picked") or "")
    session.effect("job", ticket=_watched(session, view))
    return [changed.get(region, no_update) for region in REGIONS]


def _watched(session: Session, view: View) -> str:
    """The ticket of the job that the browser follows: the page's own, or else that of the scenes."""
    if view.job and view.job.active:
        return view.ticket
    run = session.state.preparation.run
    return run.ticket if run and preparing.active_job(session) else ""


def _overlay(page: Page, view: View) -> Overlay:
    """No page draws a result that is out of date. Its first ranks stay in grey, to click on next."""
    if page.solves_its_drawing or not (view.stale and view.result):
        return page.overlay(view)
    overlay = page.overlay(view.without_stale_result)
    return overlay if overlay.moment else mark_earlier_ranks(overlay, view.result)


def _digest(content: Any) -> str:
    return hashlib.sha256(to_json_plotly(content).encode()).hexdigest()[:16]


def _regions(
    session: Session, page: Page, view: View, overlay: Overlay | None
) -> Iterator[tuple[str, Any]]:
    is_played = side_by_side.is_open(page, view)
    tabs = {} if is_played else page.tabs(view)
    tab = tab_panel.chosen(tabs, view.focus)
    previewed = session.preview and session.preview.title
    examples = [
        widgets.button(name, "example", name, look="chip example", pressed=name == previewed)
        for name in page.examples(view.work)
    ]
    look, selection = stage.look_of(session, page), stage.drawing_focus(session).get("selection")
    timeline = side_by_side.timeline(page, view)
    is_followed = bool(view.focus.get("picked") or timeline or selection is not None)
    shared = room.room_of(view.focus, page.opens_on_charts, is_followed)
    if room.enlarged_position(view.focus, tab) is not None:
        shared = room.CHARTS
    classes = {
        f"room-{shared}": True,
        "on-canvas" if stage.is_lettered(session, look) else "on-map": True,
        f"page-{page.study or 'report'}": True,
        "presenting": session.state.presenting,
        "side-by-side": is_played,
        "in-scene": session.scene is not None,
        "selecting": selection is not None,
        "is-stale": view.stale and view.result is not None and tab in tabs_of(view.result),
    }
    where = _where(view, page, overlay, look)
    yield "navigation.children", bars.navigation(page, view.scenario.grid)
    yield "file-bar.children", bars.file_bar(session, page)
    changed = (
        SCENES.status(scene, session.own_work).why_out_of_date if (scene := session.scene) else ""
    )
    yield "scene-bar.children", scene_bar.bar(session, changed)
    yield "preview.children", preview_bar.bar(session)
    yield "question.children", bars.question(page, view.scenario.grid)
    yield "examples.children", [html.Span("Try", className="muted"), *examples] if examples else []
    if selection is None:
        yield "tools.children", toolbar.tools(page.tools_in(view.work), view.focus)
        yield "hint.children", toolbar.hint(page.tools_in(view.work), view.focus)
    else:
        yield "tools.children", selection_bar.bar(view.scenario, selection)
        yield "hint.children", selection_bar.HINT
    yield "looks.children", bars.drawing_bar(session, page)
    yield "answer.children", opening.answer(page, view)
    yield "where.children", where
    yield "scenario.children", scenario_panel.panel(view.work)
    yield "controls.children", page.controls(view)
    runs = page.can_run(view.work) and (view.job or not page.is_instant(view.work))
    yield "job.children", bars.job_bar(page, view) if runs else []
    yield "tab-bar.children", [*tab_panel.bar(tabs, tab), room.button(shared)]
    yield (
        "tab-body.children",
        tab_panel.body(
            tab,
            tabs[tab](),
            view.focus,
            view.scenario.network,
            is_large=shared == room.CHARTS,
            presenting=session.state.presenting,
        )  # fmt: skip
        if tab
        else page.body(view),
    )
    yield "under-stage.children", None if is_played else page.under_stage(view)
    yield "film.children", side_by_side.picture(page, view)
    yield "film-bar.children", side_by_side.buttons(page, view)
    yield "workspace.className", " ".join(name for name, applies in classes.items() if applies)
    yield "review.children", _review(session)
    yield "projects.children", projects.dialog(session)


def _where(view: View, page: Page, overlay: Overlay | None, look: str) -> str:
    """Where the answer's load is lost, whichever moment the time slider has put on the drawing.

    Of a test system's made-up place, only while the map shows it. Not of an outdated result.
    """
    made_up = look != stage.MAP and has_made_up_place(view.scenario.grid)
    if overlay is None or made_up:
        return ""
    lost = overlay.lost if page.solves_its_drawing else page.lost_load(view.without_stale_result)
    return where_it_is_lost(lost, view.scenario)


def _review(session: Session) -> list[Any]:
    waiting = session.review
    if waiting:
        session.effect("review")
    elif session.state.review:
        session.state.review = ""
        session.say("The file under review is no longer on the server. Upload it again.", "error")
    return review.dialog(waiting, session.state.review_table)
