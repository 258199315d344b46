"""Files in and out of the dashboard."""

from pathlib import PurePath

from components.actions.uploads import intake
from components.figures.items import Table
from components.figures.tabs import tabs_of
from components.pages.catalogue import PAGES
from components.panels import tab_panel
from components.report.bundle import file_stem
from components.report.outage_lists import as_contingencies
from components.screen import current_view
from components.session import Session, action, new_work
from components.view import View
from components.words.naming import with_name_columns
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.networks.sheets.network import template
from engine.formats.spreadsheet import to_csv


@action
def choose_network(session: Session, _: str, name: str) -> None:
    left = session.state.name
    session.start_on(new_work(bundled_network(name)))
    if left:
        session.say(f"This is a new project. “{left}” is under Projects.")


@action
def open_work(session: Session, file_name: str, content: str) -> None:
    work = intake.read_uploaded_project(intake.received(content)[0], file_name)
    session.start_on(work, PurePath(file_name).stem.strip() or "Imported")
    session.say(f"Imported {file_name} as a new project.")


@action
def save_template(session: Session) -> None:
    session.download("network-template.xlsx", template())


def _table_at(session: Session, position: int) -> tuple[Table, str, View]:
    """The table at that place in the open tab, and the stem of a file name for it."""
    page, view = PAGES[session.state.page], current_view(session)
    tabs = page.tabs(view)
    tab = tab_panel.chosen(tabs, session.focus)
    if not isinstance(table := tabs[tab]()[position], Table):
        raise InputError("that table is no longer shown")
    is_early = view.result and view.result.is_early and tab in tabs_of(view.result)
    return table, file_stem(f"{page.section} {tab}{' early answer' if is_early else ''}"), view


@action
def save_table(session: Session, position: int) -> None:
    table, stem, _ = _table_at(session, position)
    session.download(
        f"{stem}.csv", to_csv(with_name_columns(table.frame, session.scenario.network))
    )


@action
def save_states(session: Session, position: int) -> None:
    table, stem, view = _table_at(session, position)
    study, solved = PAGES[session.state.page].study, view.solved or view.work
    session.download(f"{stem}.con", as_contingencies(table.frame, study, solved.scenario))
