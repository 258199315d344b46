"""What each region of the screen holds. One that is hidden is left as it is until it shows again."""

from collections.abc import Iterator
from typing import Any

from dash import html

from components import bars, stage
from components.canvas.overlay import Overlay
from components.figures.tabs import tabs_of
from components.map.losses import where_it_is_lost
from components.pages import opening, side_by_side
from components.pages.catalogue import SCENES
from components.pages.page import Page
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
from components.session import Session
from components.view import View
from engine.formats.bundled import has_made_up_place

Contents = Iterator[tuple[str, Any]]  # each region's name, as in `shell.REGIONS`, and its content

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


def contents(session: Session, page: Page, view: View, overlay: Overlay | None) -> Contents:
    state, scene = session.state, session.scene
    is_played = side_by_side.is_open(page, view)
    tabs = {} if is_played else page.tabs(view)
    tab = tab_panel.chosen(tabs, view.focus)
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
        "presenting": state.presenting,
        "side-by-side": is_played,
        "in-scene": scene is not None,
        "selecting": selection is not None,
        "is-stale": view.stale and view.result is not None and tab in tabs_of(view.result),
    }
    if not (state.presenting and scene):
        yield from _around_the_page(session, page, view)
    if not state.presenting:
        yield from _controls(session, page, view, selection)
    changed = SCENES.status(scene, session.own_work).why_out_of_date if scene else ""
    yield "scene-bar.children", scene_bar.bar(session, changed)
    yield "preview.children", preview_bar.bar(session)
    yield "answer.children", opening.answer(page, view)
    yield "where.children", _where(view, page, overlay, look)
    runs = page.can_run(view.work) and (view.job or not page.is_instant(view.work))
    yield "job.children", bars.job_bar(page, view) if runs else []
    yield "tab-bar.children", [*tab_panel.bar(tabs, tab), room.button(shared)]
    if shared == room.DRAWING:
        yield "tab-body.children", []
    elif tab:
        cards = tab_panel.body(
            tab, tabs[tab](), view.focus, view.scenario.network,
            is_large=shared == room.CHARTS, presenting=state.presenting,
        )  # fmt: skip
        yield "tab-body.children", cards
    else:
        yield "tab-body.children", page.body(view)
    yield "under-stage.children", None if is_played else page.under_stage(view)
    yield "film.children", side_by_side.picture(page, view)
    yield "film-bar.children", side_by_side.buttons(page, view)
    yield "workspace.className", " ".join(name for name, applies in classes.items() if applies)
    yield "review.children", _review(session)
    yield "projects.children", projects.dialog(session)


def _around_the_page(session: Session, page: Page, view: View) -> Contents:
    """A scene that is presented has its own bar in place of these."""
    previewed = session.preview and session.preview.title
    examples = [
        widgets.button(name, "example", name, look="chip example", pressed=name == previewed)
        for name in page.examples(view.work)
    ]
    yield "navigation.children", bars.navigation(page, view.scenario.grid)
    yield "file-bar.children", bars.file_bar(session, page)
    yield "question.children", bars.question(page, view.scenario.grid)
    yield "examples.children", [html.Span("Try", className="muted"), *examples] if examples else []


def _controls(session: Session, page: Page, view: View, selection: Any) -> Contents:
    if selection is None:
        yield "tools.children", toolbar.tools(page.tools_in(view.work), view.focus)
        yield "hint.children", toolbar.hint(page.tools_in(view.work), view.focus)
    else:
        yield "tools.children", selection_bar.bar(view.scenario, selection)
        yield "hint.children", selection_bar.HINT
    yield "looks.children", bars.drawing_bar(session, page)
    yield "scenario.children", scenario_panel.panel(view.work)
    yield "controls.children", page.controls(view)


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
