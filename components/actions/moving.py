"""Getting around: pages, tabs, undo, and running the page's study."""

from typing import Any

from components.pages import opening, preparing
from components.pages.catalogue import PAGES, REPORT, SCENES
from components.panels.room import show_drawing
from components.panels.toolbar import LINE_START, TOOLS
from components.screen import current_view
from components.server.documents import Missing
from components.session import Session, action
from components.view import last_results
from engine.errors import InputError


@action
def visit(session: Session, path: str) -> None:
    page = PAGES.get(path, PAGES["/"])
    if (
        session.scene and not page.study
    ):  # the report and the list of scenes are of the planner's own work
        session.leave_scene()
    if page is SCENES and session.state.page != path:
        preparing.begin(session)
    session.state.page = page.path
    if (preview := session.state.preview) and preview.page != session.state.page:
        session.leave_preview()


@action
def refresh(session: Session) -> None:
    """Changes nothing; the screen is drawn again, as after every action."""


@action
def set_focus(session: Session, key: str, value: Any) -> None:
    session.focus[key] = value
    if key == "tool":
        session.focus.pop(LINE_START, None)
        show_drawing(session.focus)


@action
def set_amount(session: Session, tool: str, value: Any) -> None:
    if not isinstance(value, int | float) or value <= 0:
        raise InputError(f"the amount of {TOOLS[tool].label} must be a number above 0")
    session.focus[f"amount-{tool}"] = value


@action
def undo(session: Session) -> None:
    """If the last thing done was to open a preview, that is what is undone. In a scene, only what
    was tried on it can be undone."""
    if session.scene and session.state.scene:
        session.state.scene.tried = session.state.scene.tried[:-1]
        return
    preview = session.preview
    if preview and preview.opened_on == session.state.work:
        session.leave_preview()
        session.state.page = preview.came_from
        return
    _step(session, session.state.undo, session.state.redo)


@action
def redo(session: Session) -> None:
    if not session.scene:
        _step(session, session.state.redo, session.state.undo)


def _step(session: Session, source: list[str], destination: list[str]) -> None:
    if source:
        try:
            session.store.work(source[-1])
        except Missing:
            source.clear()
            session.say("The versions beyond this one are no longer kept.")
            return
        destination.append(session.state.work)
        session.state.work = source.pop()


@action
def run(session: Session) -> None:
    page = PAGES[session.state.page]
    pages = (
        REPORT.missing(REPORT.contents(session.store, session.work, last_results(session)))
        if page is REPORT
        else [page]
    )
    if not pages:
        session.say("Every study has its result.")
    for one in pages:
        if one.can_run(session.work) and not one.is_instant(session.work):
            session.run(one.study, one.job_work(session.work))


@action
def cancel(session: Session) -> None:
    own = PAGES[session.state.page].study
    for study in [own] if own else session.running():
        session.cancel(study)
    if (ahead := session.state.preparation.run) and ahead.ticket == current_view(session).ticket:
        preparing.stop(session)


def try_out(session: Session) -> None:
    """After a click that asks for a result, even a long study starts."""
    if not opening.start(session, PAGES[session.state.page]):
        run(session)
