"""Draws each region of the screen from the session, and sends only those that changed."""

import contextlib
import hashlib
from dataclasses import replace
from typing import Any

from dash import no_update
from plotly.io.json import to_json_plotly

from components import regions, stage
from components.canvas.findings import mark_earlier_ranks
from components.canvas.overlay import Overlay
from components.pages import opening, preparing, side_by_side
from components.pages.catalogue import PAGES, REPORT, SCENES
from components.pages.page import Page, Timeline
from components.server.store import result_key
from components.session import Session
from components.shell import REGIONS
from components.view import View, last_results, view_of
from engine.errors import InputError
from engine.project.running import run_project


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
    changed, overlay = {}, overlay_of(page, view)
    contents = regions.contents(session, page, view, overlay)
    if side_by_side.only_time_moved(session, view):
        contents = iter([("film.children", side_by_side.picture(page, view))])
    for region, content in contents:
        digest = _digest(content)
        if session.state.shown.get(region) != digest:
            session.state.shown[region], changed[region] = digest, content
    if overlay:
        changed |= stage.regions(session, page, view, overlay)
    session.effect(
        "timeline", **(side_by_side.timeline(page, view) or Timeline(0, 0, ""))._asdict()
    )
    if (position := _next_scene(session)) is not None:
        state = session.state
        session.effect("rehearse", project=state.project, work=state.work, position=position)
    session.effect("page", path=page.path)
    session.effect("picked", component=view.focus.get("picked") or "")
    session.effect("job", ticket=_watched(session, view))
    return [changed.get(region, no_update) for region in REGIONS]


def _next_scene(session: Session) -> int | None:
    """The position of the scene that the planner will probably show next, once all are ready."""
    state = session.state
    if state.preparation.waiting or not (state.scene or state.page == SCENES.path):
        return None
    position = state.scene.position + 1 if state.scene else 0
    return position if position < len(session.own_work.scenes) else None


def _watched(session: Session, view: View) -> str:
    """The ticket of the job that the browser follows: the page's own, or else that of the scenes."""
    if view.job and view.job.active:
        return view.ticket
    run = session.state.preparation.run
    return run.ticket if run and preparing.active_job(session) else ""


def overlay_of(page: Page, view: View) -> Overlay | None:
    """No page draws a result that is out of date. Its first ranks stay in grey, to click on next."""
    if not page.study or side_by_side.is_open(page, view):
        return None
    if page.solves_its_drawing or not (view.stale and view.result):
        return page.overlay(view)
    overlay = page.overlay(view.without_stale_result)
    return overlay if overlay.moment else mark_earlier_ranks(overlay, view.result)


def _digest(content: Any) -> str:
    return hashlib.sha256(to_json_plotly(content).encode()).hexdigest()[:16]
