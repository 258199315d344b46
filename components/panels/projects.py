"""The project's name in the top bar, the list of projects, and the question that a link asks.

assets/projects.js keeps the keyboard in the dialog, and writes out its dates and links.
"""

from datetime import UTC, datetime
from typing import Any

from dash import html

from components.panels import widgets
from components.server import links
from components.server.projects import DELETED_DAYS, SavedProject
from components.session import Session
from components.tab_state import ProjectsDialog, TabState
from engine.errors import InputError, counted, sentence

GUEST_HINT = (
    "This browser is a guest, with a workspace of its own. If you started Ridethrough, open the "
    "address that it printed in the terminal to see your projects."
)
# Per action that cannot be undone: the question, what follows from a yes, and the button.
_CONFIRMATIONS = {
    "erase_project": (
        "Erase this project for good?",
        "Its results go with it. It cannot be restored afterwards.",
        "Erase for good",
    ),
    "withdraw_links": (
        "Withdraw all your links?",
        "No link will work any more, and browsers that came in by a recovery link lose their "
        "access. Copies that colleagues have taken stay theirs.",
        "Withdraw",
    ),
    "leave_workspace": (
        "Leave the restored workspace?",
        "Its projects leave this browser's list, and only a recovery link brings them back.",
        "Leave",
    ),
}


def in_the_bar(session: Session) -> list[Any]:
    state = session.state
    return [
        widgets.button(
            [widgets.icon("projects"), "Projects"], "show_projects", look="quiet",
            hint="Open, copy, export or import a project", id="show-projects",
        ),
        widgets.button("Guest", "show_projects", look="chip", hint=GUEST_HINT)
        if session.store.is_guest else None,
        widgets.text(
            "name_project", "project", state.name, "Project name",
            placeholder="New project", className="project-name",
        ),
    ]  # fmt: skip


def unsaved_warning(state: TabState) -> html.Button | None:
    if not state.unsaved:
        return None
    hint = "The server cannot save, and its disk may be full. Click to keep this project as a file"
    return widgets.button("Not saved: export", "export_project", look="unsaved", hint=hint)


def dialog(session: Session) -> list[Any]:
    """The dialog with the list of projects, if it is open. Names are set as text, never as markup."""
    shown = session.state.dialog
    if shown is None:
        return []
    if shown.confirming in _CONFIRMATIONS:
        return _confirmation(shown)
    try:
        return _question(session, shown.offered) if shown.offered else _list(session, shown)
    except InputError as error:  # the link was withdrawn meanwhile, or the disk is gone
        refusal = html.P(sentence(error), className="projects-text", role="alert")
        close = widgets.button("Close", "close_projects")
        return _frame("Projects", [], [refusal], [html.Span(className="spacer"), close], "brief")


def _frame(title: str, head: list[Any], body: list[Any], foot: list[Any], look: str) -> list[Any]:
    heading = html.H2(title, id="projects-title", className="spacer")
    parts = [
        html.Div([heading, *head], className="review-head"),
        *body,
        html.Div(foot, className="review-foot"),
    ]
    labels = widgets.attributes(aria_modal="true", aria_labelledby="projects-title")
    return [html.Div(parts, className=f"review {look}", role="dialog", tabIndex=-1, **labels)]


def _list(session: Session, shown: ProjectsDialog) -> list[Any]:
    projects = session.store.projects
    listed = projects.listed()
    live = [_row(session, one, shown) for one in listed if not one.deleted]
    deleted = [_deleted_row(one) for one in listed if one.deleted]
    rows: list[Any] = []
    if session.store.is_guest:
        rows.append(html.P(GUEST_HINT, className="stale-note guest-hint"))
    if notice := projects.database.damage_notice():
        rows.append(html.P(notice, className="review-alarm"))
    if live:
        rows.append(_table(("Name", "Network", "Changed"), live))
    else:
        empty = "No projects yet. Your work appears here once you change or name it."
        rows.append(html.P(empty, className="projects-empty muted"))
    if deleted:
        title = f"Deleted, and kept for {DELETED_DAYS} days"
        rows.append(_table((title, "Network", "Deleted"), deleted))
    head = [
        widgets.upload_button("Import", "open_work", hint="Open a scenario file as a new project"),
        widgets.button("New project", "new_project", look="primary"),
    ]
    body = [html.Div(rows, className="projects-list"), _link_made(shown) if shown.made else None]
    foot = [*_where_kept(session), widgets.button("Close", "close_projects")]
    return _frame("Projects", head, body, foot, "projects")


def _table(headings: tuple[str, ...], rows: list[html.Tr]) -> html.Table:
    return html.Table([html.Thead(html.Tr([*map(html.Th, headings), html.Td()])), html.Tbody(rows)])


def _button(label: str, action: str, project: SavedProject) -> html.Button:
    named = widgets.attributes(aria_label=f"{label} {project.name}")
    return widgets.button(label, action, project.id, look="quiet", **named)


def _cells(project: SavedProject, name: Any, seconds: float, buttons: list[Any]) -> list[html.Td]:
    moment = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")
    return [
        html.Td(name),
        html.Td(project.network, className="muted"),
        html.Td(html.Time(dateTime=moment), className="muted"),
        html.Td(buttons),
    ]


def _row(session: Session, project: SavedProject, shown: ProjectsDialog) -> html.Tr:
    is_open = project.id == session.state.project
    name: Any
    if project.id == shown.renaming:
        name = widgets.text("rename_project", project.id, project.name, "New name")
        rename = widgets.button("Done", "start_renaming", "", look="quiet")
    else:
        name = widgets.button(
            project.name, "open_project", project.id, look="project-link",
            **widgets.attributes(aria_label=f"Open {project.name}", aria_current=str(is_open).lower()),
        )  # fmt: skip
        rename = _button("Rename", "start_renaming", project)
    buttons = [
        rename,
        _button("Copy", "copy_project", project),
        _button("Export", "export_project", project),
        None if session.store.is_owner else _button("Share", "share_project", project),
        _button("Delete", "delete_project", project),
    ]
    return html.Tr(
        _cells(project, name, project.changed, buttons),
        className="current" if is_open else "",
        **widgets.attributes(data_project=project.id),
    )


def _deleted_row(project: SavedProject) -> html.Tr:
    buttons = [
        _button("Restore", "restore_project", project),
        widgets.button(
            "Erase", "ask_first", "erase_project", project.id, look="quiet",
            **widgets.attributes(aria_label=f"Erase {project.name}"),
        ),
    ]  # fmt: skip
    return html.Tr(
        _cells(project, project.name, project.deleted or 0, buttons),
        className="deleted",
        **widgets.attributes(data_project=project.id),
    )


def _where_kept(session: Session) -> list[Any]:
    if session.store.is_owner:
        text = f"Saved as you go, in {session.store.disk.folder}"
        return [html.Span(text, className="muted spacer")]
    projects = session.store.projects
    buttons = []
    if links.has_restored(projects):
        text = "New projects go into the restored workspace, which all who hold its link can see."
        buttons.append(widgets.button("Leave", "ask_first", "leave_workspace", look="quiet"))
    elif session.store.is_guest:
        text = "Saved for this browser, in the data folder of whoever started Ridethrough."
    else:
        text = "Private to this browser and to whoever has your recovery link. Keep one."
    if made := links.count(projects):
        label = f"Withdraw {counted(made, 'link')}"
        buttons.append(widgets.button(label, "ask_first", "withdraw_links", look="quiet"))
    recovery = widgets.button("Recovery link", "make_recovery_link")
    return [html.Span(text, className="muted spacer"), *buttons, recovery]


def _confirmation(shown: ProjectsDialog) -> list[Any]:
    title, text, accept = _CONFIRMATIONS[shown.confirming]
    arguments = [shown.about] if shown.about else []
    foot = [
        html.Span(className="spacer"),
        widgets.button("Cancel", "show_projects"),
        widgets.button(accept, shown.confirming, *arguments, look="primary"),
    ]
    return _frame(title, [], [html.P(text, className="projects-text")], foot, "brief")


def _link_made(shown: ProjectsDialog) -> html.Div:
    if shown.made.startswith(links.RECOVER):
        title = "Your recovery link"
        text = "Keep it like a password: whoever opens it can see and change all your projects."
    else:
        title = f"A link to a copy of “{shown.made_for}”"
        text = (
            "Whoever opens it gets this project as it is now, network included, and nothing else."
        )
    address = html.Code(id="link-address", **widgets.attributes(data_secret=shown.made))
    copy = html.Button("Copy the link", id="copy-link", className="button")
    return html.Div(
        [html.H3(title), html.P(text), html.Div([address, copy])], className="link-made"
    )


def _question(session: Session, secret: str) -> list[Any]:
    link = links.look_up(session.store.projects, secret)
    if link.document:
        title, accept = "Take a copy of this project?", "Take a copy"
        texts = [
            f"“{link.name}”, on {link.network}.",
            "The copy is your own: the sender sees none of your changes, and you see none of theirs.",
        ]
    else:
        title, accept = "Restore a workspace in this browser?", "Restore the workspace"
        texts = [
            "Its projects join your list. Any that you already have here stay, and stay private.",
            "Go on only if the link is your own: new projects are saved in that workspace, where "
            "whoever has the link can see them.",
        ]
    foot = [
        html.Span(className="spacer"),
        widgets.button("Cancel", "close_projects"),
        widgets.button(accept, "accept_link", look="primary"),
    ]
    body = html.Div([html.P(text) for text in texts], className="projects-text")
    return _frame(title, [], [body], foot, "brief")
