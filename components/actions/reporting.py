"""Pinning, and handing over."""

import base64

from components import stage
from components.figures.tabs import tabs_of
from components.pages.catalogue import PAGES, REPORT
from components.pages.page import Page
from components.panels import tab_panel
from components.report.bundle import bundle_files, figure_jobs, file_stem, zipped
from components.report.contents import Contents, pin_of, source_of
from components.report.document import report_html
from components.screen import current_view
from components.session import Session, action
from components.view import View
from engine.errors import InputError, validating
from engine.formats.network_export import write_matpower, write_pandapower
from engine.formats.scenario_file import MOST_PINS, Pin, Work, write_work
from engine.powerflow.schedule import for_export


def _add(session: Session, pin: Pin) -> None:
    if len(session.work.pins) >= MOST_PINS:
        raise InputError(f"a report holds at most {MOST_PINS} pinned items")
    session.work = session.work.replace(pins=(*session.work.pins, pin))
    session.say("Pinned to the report.")


@action
def pin_item(session: Session, position: int) -> None:
    page, view = PAGES[session.state.page], current_view(session)
    tabs = page.tabs(view)
    tab = tab_panel.chosen(tabs, session.focus)
    work, warnings = _origin(page, view, bool(view.result and tab in tabs_of(view.result)))
    _add(session, pin_of(tabs[tab]()[position], page.shown_study, work, warnings))


def _origin(page: Page, view: View, of_result: bool) -> tuple[Work, list[str]]:
    """The work that something on the screen was computed on, and the warnings about it."""
    work = view.work
    if of_result and view.result:
        if view.solved and (view.stale or len(view.solved.others) > len(work.others)):
            work = view.solved
        return work, view.result.warnings
    if page.shown_study != page.study and (shown := page.shown_result(view)):
        return work, shown.warnings
    return work, []


@action
def pin_drawing(session: Session, svg: str) -> None:
    """The browser sends it as it is on the screen."""
    page, view = PAGES[session.state.page], current_view(session)
    title = "The map" if stage.look_of(session, page) == stage.MAP else "The network"
    source = source_of(*_origin(page, view, page.shown_study == page.study))
    with validating():
        _add(session, Pin(title=title, study=page.shown_study, source=source, svg=svg))


def _set_pins(session: Session, pins: list[Pin]) -> None:
    session.work = session.work.replace(pins=tuple(pins))


@action
def set_caption(session: Session, position: str, caption: str) -> None:
    pins = list(session.work.pins)
    with validating():
        pins[int(position)] = Pin.model_validate(
            pins[int(position)].model_dump() | {"caption": caption}
        )
    _set_pins(session, pins)


@action
def raise_pin(session: Session, position: int) -> None:
    pins = list(session.work.pins)
    pins.insert(max(position - 1, 0), pins.pop(position))
    _set_pins(session, pins)


@action
def unpin(session: Session, position: int) -> None:
    _set_pins(session, [pin for at, pin in enumerate(session.work.pins) if at != position])


def _contents(session: Session) -> Contents:
    return REPORT.contents(session.store, session.work)


def _stem(session: Session) -> str:
    return file_stem(f"{session.scenario.network.name} {session.scenario.name}")


@action
def save_work(session: Session) -> None:
    session.download(f"{_stem(session)}.json", write_work(session.work).encode())


@action
def save_report(session: Session) -> None:
    session.download(f"{_stem(session)}.html", report_html(_contents(session)).encode())


@action
def ask_for_figures(session: Session) -> None:
    """The browser draws them, and answers with `save_bundle`."""
    session.effect("draw_figures", jobs=figure_jobs(_contents(session)))


@action
def save_bundle(session: Session, images: dict[str, str]) -> None:
    contents = _contents(session)
    names = [f"{job['name']}.{kind}" for job in figure_jobs(contents) for kind in ("svg", "png")]
    files = bundle_files(
        contents, {name: base64.b64decode(images[name]) for name in names if name in images}
    )
    session.download(f"{_stem(session)}.zip", zipped(files))


@action
def save_matpower(session: Session) -> None:
    session.download(
        f"{_stem(session).replace('-', '_')}.m",
        write_matpower(for_export(session.scenario)).encode(),
    )


@action
def save_pandapower(session: Session) -> None:
    session.download(
        f"{_stem(session)}-pandapower.json", write_pandapower(for_export(session.scenario)).encode()
    )


@action
def present(session: Session) -> None:
    session.state.presenting = not session.state.presenting
