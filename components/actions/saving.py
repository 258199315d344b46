"""Keeps a tab and its project in step: each edit is saved, and no tab overwrites another's."""

from contextlib import suppress
from dataclasses import replace

from components.panels.projects import GUEST_HINT
from components.server.database import RESCUED, StorageError
from components.server.documents import Missing, pack_work, plain_of
from components.server.erasing import erase_overdue
from components.server.projects import Edit, History, SavedProject, is_untouched
from components.session import Session
from engine.errors import InputError, sentence
from engine.formats.bundled import title_of


def resume(session: Session) -> bool:
    """Give the tab work to show: its own, or else the latest project, or else a new one.

    Returns whether the work that the tab was showing is gone.
    """
    state, is_gone = session.state, False
    has_shown_the_key = state.guest and session.store.is_owner
    state.guest = session.store.is_guest
    if not state.work or (has_shown_the_key and not state.project):
        open_latest(session)
        if session.store.is_guest:
            session.say(GUEST_HINT)
    else:
        try:
            session.store.work(state.work)
        except StorageError:
            raise
        except InputError:
            _replace_lost_work(session)
            is_gone = True
    with suppress(StorageError):  # `save` reports it
        _tell_of_damage(session)
    return is_gone


def _replace_lost_work(session: Session) -> None:
    own, unsaved = session.state.project, session.state.unsaved
    session.state.unsaved = False
    open_latest(session, rather=own)
    if own and session.state.project == own:
        if unsaved:
            text = (
                "The changes that could not be saved are lost. This is the project as last saved."
            )
            session.say(text, "error")
        else:
            session.say("This tab now shows the project as it was last saved.")
        return
    shown = "your latest project" if session.state.project else "a new project"
    if not (own or unsaved):  # it showed a bundled network as that first opens
        session.say(f"This tab now shows {shown}.")
        return
    if session.store.is_owner:
        advice = "If it is in another data folder, start Ridethrough with that one."
    elif session.store.is_guest:
        advice = GUEST_HINT
    else:
        advice = "If you have a recovery link, open it to get your projects back."
    session.say(f"This tab's earlier work is not here, so this is {shown}. {advice}", "error")


def _tell_of_damage(session: Session) -> None:
    """Once to each tab. What the tab shows is saved again, in case it was among what was lost."""
    state, projects = session.state, session.store.projects
    notice = projects.database.damage_notice()
    if not notice or notice == state.notice:
        return
    if state.project:
        project = projects.find(state.project)
        if project is None:
            state.project = state.saved = ""
        elif project.token == state.work:
            projects.save(project.id, project.token, _edit_of(session))
    state.notice = notice
    session.say(notice, "error")


def open_latest(session: Session, rather: str = "") -> None:
    """`rather` is a project to try first."""
    try:
        projects = session.store.projects.live()
    except StorageError as error:
        session.say(sentence(error), "error")
        projects = []
    for project in sorted(projects, key=lambda one: one.id != rather):
        try:
            show(session, project)
            return
        except InputError as error:
            session.say(f"“{project.name}” cannot be opened. {sentence(error)}", "error")
    session.start_on_an_example()


def show(session: Session, project: SavedProject) -> None:
    """Open the project in this tab, with its history to undo."""
    earlier, undone = session.store.projects.history(project)
    tokens = [*earlier, project.token]
    while tokens and not _is_readable(session, tokens[-1]):
        tokens.pop()
    if not tokens:
        raise InputError("all its versions were lost to damage in the data folder")
    session.leave_project()
    state = session.state
    state.project, state.name, state.saved = project.id, project.name, project.token
    *state.undo, state.work = tokens
    if state.work == project.token:
        state.redo = undone
    else:
        text = (
            f"The last changes to “{project.name}” were lost to damage. This is an earlier version."
        )
        session.say(text, "error")


def _is_readable(session: Session, token: str) -> bool:
    try:
        session.store.work(token)
    except Missing:
        return False
    return True


def save(session: Session) -> None:
    """After every action. If the disk refuses, the work carries on in memory, and the tab says so."""
    state = session.state
    try:
        if state.work != state.saved:
            _save_edit(session)
        elif state.project:
            _follow_other_tabs(session)
    except InputError as error:
        at_risk = state.work != state.saved and _is_worth_listing(session)
        if at_risk and not state.unsaved:
            session.say(f"Not saved. {sentence(error)} Export this project to keep it.", "error")
        state.unsaved = at_risk
        return
    if state.unsaved:
        session.say("Your work is saved again.")
    state.unsaved, session.drafts = False, {}


def _is_worth_listing(session: Session) -> bool:
    return bool(session.state.name) or not is_untouched(plain_of(session.own_work))


def _save_edit(session: Session) -> None:
    state, projects = session.state, session.store.projects
    edit = _edit_of(session)
    if not state.project and not _is_worth_listing(session):
        projects.keep_unlisted(edit.versions)
    elif not state.project:
        first = _with_every_step(session, edit)
        _continue_in(session, projects.create(session.new_project_id(), state.name, first))
    elif project := projects.save(state.project, state.saved, edit):
        _take_name(session, project)
    else:
        left = state.name
        first = _with_every_step(session, edit)
        fork = projects.create(
            session.new_project_id(), f"{left} (other tab)", first, state.project
        )
        _continue_in(session, fork)
        session.say(
            f"“{left}” was changed or deleted in another tab. So that nothing is lost, this tab's "
            f"work continues as “{state.name}”.",
            "error",
        )
    state.saved = state.work
    with suppress(StorageError):  # it is tried again after the next edit
        erase_overdue(session.store.disk)


def _continue_in(session: Session, project: SavedProject) -> None:
    session.state.project, session.state.name = project.id, project.name


def _take_name(session: Session, project: SavedProject) -> None:
    """It may have been renamed elsewhere. A name that was lost to damage, this tab still knows."""
    if project.name == RESCUED and session.state.name != RESCUED:
        session.store.projects.rename(project.id, session.state.name)
    else:
        session.state.name = project.name


def _follow_other_tabs(session: Session) -> None:
    state = session.state
    project = session.store.projects.find(state.project)
    if project is None:  # it was erased, unless looking for it has just revealed damage
        _tell_of_damage(session)
        if not state.project:
            _save_edit(session)
            return
    if project is None or project.deleted:
        # The tab must leave it, or the results that it went on to ask for could not be erased.
        session.say(f"“{state.name}” is no longer among your projects.")
        open_latest(session)
        if not state.project:
            _save_edit(session)
        return
    _take_name(session, project)
    if project.token != state.work and project.tab != session.tab:
        with suppress(InputError):  # then this tab's next edit is saved apart
            session.store.work(project.token)
            session.step_to(project.token)
            state.saved = project.token
            session.say("This tab now shows the changes that were made in another.")


def _edit_of(session: Session) -> Edit:
    """The work in hand, after any steps that this tab took on the way and has not saved."""
    state, work, token = session.state, session.own_work, session.state.work
    steps = {key: document for key, document in session.drafts.items() if key in state.undo}
    versions = steps | {token: session.drafts.get(token) or pack_work(work)}
    network = title_of(work.scenario.network)
    history = History(state.undo, state.redo)
    return Edit(token, network, versions, session.tab, session.action, history)


def _with_every_step(session: Session, edit: Edit) -> Edit:
    """For a new project, which has none of the versions that this tab can go back to."""
    earlier = {}
    for token in session.state.undo:
        with suppress(Missing):
            earlier[token] = pack_work(session.store.work(token))
    return replace(edit, versions=earlier | dict(edit.versions))
