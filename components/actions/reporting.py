"""Editing the report, and handing it over."""

import base64
from typing import Any

from components.actions.uploads import intake
from components.pages.catalogue import REPORT
from components.report.bundle import (
    bundle_files,
    figure_jobs,
    file_stem,
    office_file,
    office_jobs,
    zipped,
)
from components.report.contents import Contents
from components.report.document import report_html
from components.report.outline import outline_of
from components.report.pins import pin_keys
from components.session import Session, action
from components.view import last_results
from engine.errors import located
from engine.formats.networks.export import write_matpower, write_pandapower
from engine.project.report import Layout
from engine.project.saving import write_project
from engine.solver.power_flow.schedule import for_export
from engine.validation import validating


def _lay_out(session: Session, **changes: Any) -> None:
    with validating(Layout):
        session.work = session.work.replace(report=Layout(**vars(session.work.report) | changes))


@action
def set_cover(session: Session, key: str, text: str) -> None:
    """Its title or its author."""
    _lay_out(session, **{"title" if key == "title" else "author": text.strip()})


@action
def set_logo(session: Session, file_name: str = "", content: str = "") -> None:
    with located(file_name):
        logo = intake.read_logo(intake.received(content)[0]) if file_name else b""
    _lay_out(session, logo=base64.b64encode(logo).decode())


@action
def set_template(session: Session, file_name: str = "", content: str = "") -> None:
    """Without a file, the deck has our own look again."""
    with located(file_name):
        template = intake.read_template(intake.received(content)[0]) if file_name else b""
    session.work = session.work.replace(
        report=session.work.report.with_template(template, file_name)
    )


@action
def set_caption(session: Session, key: str, caption: str) -> None:
    _lay_out(session, captions=session.work.report.captions | {key: caption})


@action
def move_part(session: Session, key: str, by: int) -> None:
    order = [part.key for part in outline_of(_contents(session)).parts]
    if key in order:
        at = order.index(key)
        order.insert(max(at + by, 0), order.pop(at))
        _lay_out(session, order=order)


@action
def drop_part(session: Session, key: str) -> None:
    """A pin is removed for good. Any other part can be put back."""
    work, keys = session.work, pin_keys(session.work.pins)
    if key in keys:
        session.work = work.replace(
            pins=tuple(pin for pin, own in zip(work.pins, keys, strict=True) if own != key)
        )
    else:
        _lay_out(session, dropped=(*work.report.dropped, key))


@action
def restore_parts(session: Session) -> None:
    _lay_out(session, dropped=(), order=())


def _contents(session: Session) -> Contents:
    return REPORT.contents(session.store, session.work, last_results(session))


def _stem(session: Session) -> str:
    return file_stem(f"{session.scenario.network.name} {session.scenario.name}")


@action
def save_work(session: Session) -> None:
    session.download(f"{_stem(session)}.json", write_project(session.work).encode())


@action
def save_report(session: Session) -> None:
    session.download(f"{_stem(session)}.html", report_html(_contents(session)).encode())


@action
def print_report(session: Session) -> None:
    session.effect("print", page=report_html(_contents(session)))


def _jobs(contents: Contents, kind: str) -> list[dict]:
    return figure_jobs(contents) if kind == "zip" else office_jobs(kind, contents)


@action
def ask_for_figures(session: Session, kind: str = "zip") -> None:
    """For a zip, docx or pptx. The browser draws them, and answers with `save_drawn`."""
    session.effect("draw_figures", jobs=_jobs(_contents(session), kind), then=kind)


@action
def save_drawn(session: Session, kind: str, drawn: dict[str, str]) -> None:
    contents = _contents(session)
    names = [f"{job['name']}.{ending}" for job in _jobs(contents, kind) for ending in job["kinds"]]
    images = {name: base64.b64decode(drawn[name]) for name in names if name in drawn}
    if kind == "zip":
        session.download(f"{_stem(session)}.zip", zipped(bundle_files(contents, images)))
    else:
        kind = "docx" if kind == "docx" else "pptx"
        session.download(f"{_stem(session)}.{kind}", office_file(kind, contents, images))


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
