"""Pinning, and handing over."""

import base64

from components.figures.items import Chart
from components.map.frame import finished
from components.pages.catalogue import PAGES, REPORT
from components.panels import tab_panel
from components.report.bundle import bundle_files, figure_jobs, file_stem, zipped
from components.report.contents import Contents, pin_of, source_of
from components.report.document import report_html
from components.screen import current_view
from components.session import Session, action
from components.view import FIRST_ESTIMATE, is_first_estimate
from engine.errors import InputError, validating
from engine.formats.network_export import write_matpower, write_pandapower
from engine.formats.scenario_file import MOST_PINS, Pin, write_work


def _add(session: Session, pin: Pin) -> None:
    if (
        is_first_estimate(current_view(session).result)
        and pin.study == PAGES[session.state.page].study
    ):
        pin = pin.model_copy(update={"caption": f"{FIRST_ESTIMATE}."})
    if len(session.work.pins) >= MOST_PINS:
        raise InputError(f"a report holds at most {MOST_PINS} pinned items")
    session.work = session.work.replace(pins=(*session.work.pins, pin))
    session.say("Pinned to the report.")


@action
def pin_item(session: Session, position: int) -> None:
    page, view = PAGES[session.state.page], current_view(session)
    tabs = page.tabs(view)
    item = tabs[tab_panel.chosen(tabs, session.focus)]()[position]
    _add(
        session,
        pin_of(item, page.shown_study, view.solved if view.stale and view.solved else view.work),
    )


@action
def pin_drawing(session: Session, svg: str | None) -> None:
    """The browser sends the canvas as SVG. The map is ours to draw."""
    page, view = PAGES[session.state.page], current_view(session)
    if page.on_map:
        _add(
            session,
            pin_of(
                Chart("The storm and the grid", finished(page.map(view))),
                page.shown_study,
                view.work,
            ),
        )
    else:
        with validating():
            _add(
                session,
                Pin(
                    title="The network",
                    study=page.shown_study,
                    source=source_of(view.work),
                    svg=svg,
                ),
            )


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
        f"{_stem(session).replace('-', '_')}.m", write_matpower(session.scenario.grid).encode()
    )


@action
def save_pandapower(session: Session) -> None:
    session.download(
        f"{_stem(session)}-pandapower.json", write_pandapower(session.scenario.grid).encode()
    )


@action
def present(session: Session) -> None:
    session.state.presenting = not session.state.presenting
