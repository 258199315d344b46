"""What can be done in the list of projects, and with a link."""

import re
from contextlib import suppress

from components.actions import saving
from components.pages.catalogue import PAGES
from components.server import erasing, last_results, links
from components.server.documents import pack_work
from components.server.projects import LONGEST_NAME, Edit, SavedProject
from components.server.store import Homes, result_key
from components.session import Session, action, new_work
from components.tab_state import ProjectsDialog
from engine.errors import InputError
from engine.formats.bundled import is_bundled
from engine.project.configuring import configured
from engine.project.saving import write_project
from engine.results import Result


@action
def show_projects(session: Session) -> None:
    session.state.dialog = ProjectsDialog()


@action
def close_projects(session: Session) -> None:
    session.state.dialog = None


def _project(session: Session, project_id: str) -> SavedProject:
    project = session.store.projects.find(project_id)
    if project is None or project.deleted:
        raise InputError("this project is no longer in the list")
    return project


@action
def new_project(session: Session) -> None:
    """On the network in hand, so that an uploaded one need not be uploaded again. Nor need what
    came with it: its buses' places, its lines' routes and its list of contingencies."""
    scenario, work = session.scenario, new_work(session.scenario.network)
    if not is_bundled(scenario.network):
        work = work.changed(coordinates=scenario.coordinates, routes=scenario.routes)
    own_list = session.work.settings_of("contingencies").own_list()
    session.start_on(configured(work, "contingencies", **own_list))
    kept = ", with the same list of contingencies" if own_list else ""
    session.say(f"This is a new project on the same network{kept}. It is saved as you go.")


@action
def open_project(session: Session, project_id: str) -> None:
    if project_id != session.state.project:
        saving.show(session, _project(session, project_id))
    session.state.dialog = None


@action
def start_renaming(session: Session, project_id: str) -> None:
    session.state.dialog = ProjectsDialog(renaming=project_id)


@action
def rename_project(session: Session, project_id: str, typed: str) -> None:
    name = _checked_name(typed)
    session.store.projects.rename(_project(session, project_id).id, name)
    if session.state.dialog:
        session.state.dialog.renaming = ""


@action
def name_project(session: Session, _: str, typed: str) -> None:
    """The one that is open. Even untouched work is listed once it has a name."""
    state = session.state
    if state.project:
        rename_project(session, state.project, typed)
    else:
        state.name, state.saved = _checked_name(typed), ""


def _checked_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"a project's name must have from 1 to {LONGEST_NAME} characters")
    return name


@action
def copy_project(session: Session, project_id: str) -> None:
    project = _project(session, project_id)
    versions = {project.token: pack_work(session.store.work(project.token))}
    copy = session.store.projects.create(
        session.new_project_id("copy"),
        f"{project.name} (copy)",
        Edit(project.token, project.network, versions),
        copy_of=project.id,
    )
    last_results.pass_on(session.store, project.id, copy.id)
    session.say(f"Made “{copy.name}”.")


@action
def export_project(session: Session, project_id: str = "") -> None:
    """The open project is exported as it is on screen, which needs no disk."""
    name, work = session.state.name, session.own_work
    if project_id and project_id != session.state.project:
        project = _project(session, project_id)
        name, work = project.name, session.store.work(project.token)
    stem = re.sub(r'[\\/:*?"<>|]', "-", name).strip(". ")  # Import takes it as the name
    session.download(f"{stem or 'Project'}.json", write_project(work).encode())


@action
def delete_project(session: Session, project_id: str) -> None:
    session.store.projects.delete(project_id)
    if project_id == session.state.project:
        saving.open_latest(session)
    show_projects(session)


@action
def restore_project(session: Session, project_id: str) -> None:
    session.store.projects.restore(project_id)


@action
def erase_project(session: Session, project_id: str) -> None:
    erasing.erase(session.store, project_id)
    session.effect("erased", project=project_id)
    show_projects(session)


@action
def ask_first(session: Session, name: str, project_id: str = "") -> None:
    """Before an action that cannot be undone."""
    session.state.dialog = ProjectsDialog(confirming=name, about=project_id)


@action
def leave_workspace(session: Session) -> None:
    links.leave(session.store.projects)
    if not session.store.projects.find(session.state.project):
        saving.open_latest(session)
    show_projects(session)


@action
def share_project(session: Session, project_id: str) -> None:
    project = _project(session, project_id)
    secret = links.for_a_copy(session.store.projects, project)
    session.state.dialog = ProjectsDialog(made=secret, made_for=project.name)


@action
def make_recovery_link(session: Session) -> None:
    session.state.dialog = ProjectsDialog(made=links.for_recovery(session.store.projects))


@action
def withdraw_links(session: Session) -> None:
    links.withdraw(session.store.projects)
    show_projects(session)
    session.say("No link works any more. Make a new recovery link, and keep it.")


@action
def offer_link(session: Session, secret: str) -> None:
    """Following a link only asks: nothing changes until the visitor accepts."""
    links.look_up(session.store.projects, secret)
    session.state.dialog = ProjectsDialog(offered=secret)


def _copy_results(session: Session, link: links.Link) -> None:
    """Those of the version that was shared, and nothing else that its project has worked out."""
    store = session.store
    for page in PAGES.values():
        with suppress(InputError):
            key = result_key(page.study, page.job_work(session.work)) if page.study else ""
            if result := store.cached(key, Result, Homes(link.project, [])):
                store.keep_cached(key, result, Homes(store.project, []))


@action
def accept_link(session: Session) -> None:
    dialog, projects = session.state.dialog, session.store.projects
    if not (dialog and dialog.offered):  # the second click of a double click
        return
    link = links.look_up(projects, dialog.offered)
    if link.document:
        session.start_on(session.store.disk.read_project(link.document), link.name)
        _copy_results(session, link)
        session.say(f"This is your own copy of “{link.name}”.")
    else:
        links.recover(projects, link)
        if not session.state.project:
            saving.open_latest(session)
        show_projects(session)
        session.say("The workspace is restored in this browser.")
