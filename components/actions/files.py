"""Files in and out of the dashboard."""

import base64
from pathlib import PurePath

from components.figures.items import Table
from components.pages.catalogue import PAGES
from components.panels import tab_panel
from components.report.bundle import file_stem
from components.screen import current_view
from components.session import Session, action, new_work
from components.words.naming import with_name_columns
from engine.errors import located
from engine.formats.bundled import bundled_network
from engine.formats.network_tables import template
from engine.formats.scenario_file import read_work
from engine.formats.spreadsheet import to_csv
from engine.studies.catalogue import check_settings
from engine.studies.outages.inspection import suspicions


@action
def choose_network(session: Session, _: str, name: str) -> None:
    left = session.state.name
    session.start_on(new_work(bundled_network(name)))
    if left:
        session.say(f"This is a new project. “{left}” is under Projects.")


@action
def open_work(session: Session, file_name: str, content: str) -> None:
    work = read_work(base64.b64decode(content), file_name)
    with located(file_name):
        check_settings(work.settings)
        suspicions(work.scenario.network)
    session.start_on(work, PurePath(file_name).stem.strip() or "Imported")
    session.say(f"Imported {file_name} as a new project.")


@action
def save_template(session: Session) -> None:
    session.download("network-template.xlsx", template())


@action
def save_table(session: Session, position: int) -> None:
    page = PAGES[session.state.page]
    tabs = page.tabs(current_view(session))
    tab = tab_panel.chosen(tabs, session.focus)
    table = tabs[tab]()[position]
    if isinstance(table, Table):
        named = with_name_columns(table.frame, session.scenario.network)
        session.download(f"{file_stem(f'{page.section} {tab}')}.csv", to_csv(named))
