"""Links that carry work to another browser.

A link ends in `#recover=…` or `#copy=…`. Browsers send what follows a `#` neither to a server nor
as a referrer, so it reaches no log. The database holds only its digest.
"""

import hashlib
import secrets
import time
from typing import NamedTuple

from components.server.database import Sql
from components.server.projects import IN_REACH, Projects, SavedProject, remove_rows
from engine.errors import InputError

RECOVER, COPY = "recover=", "copy="


class Link(NamedTuple):
    workspace: str  # of the browser that made a recovery link, or of the project that was shared
    project: str  # this and the rest are '' in a recovery link
    document: str
    name: str
    network: str


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def _make(projects: Projects, kind: str, link: Link) -> str:
    secret = kind + secrets.token_urlsafe(24)
    row = (_digest(secret), *link)
    projects.database.change(
        lambda sql: sql.execute("INSERT INTO links VALUES (?, ?, ?, ?, ?, ?)", row).rowcount
    )
    return secret


def for_recovery(projects: Projects) -> str:
    return _make(projects, RECOVER, Link(projects.browser, "", "", "", ""))


def for_a_copy(projects: Projects, project: SavedProject) -> str:
    """A link that gives a copy of the project as it is now."""
    document = projects.document_of(project.token)
    link = Link(project.workspace, project.id, document, project.name, project.network)
    return _make(projects, COPY, link)


def look_up(projects: Projects, secret: str) -> Link:
    rows = projects.database.read(
        """SELECT workspace, project, document, name, network FROM links WHERE digest = :digest
        AND project NOT IN (SELECT id FROM projects WHERE deleted IS NOT NULL)""",
        {"digest": _digest(secret)},
    )
    if not rows:
        raise InputError(
            "this link does not work. It is incomplete, is for another server, or was withdrawn, "
            "or its project was deleted"
        )
    return Link(*rows[0])


def recover(projects: Projects, link: Link) -> None:
    """Give this browser access to all the projects that the link's maker can reach.

    The browser keeps its cookie and its own projects, which other holders of the link never see.
    """
    maker = Projects(projects.database, link.workspace)

    def join(sql: Sql) -> None:
        now, home = time.time(), maker.home(sql)
        rows = sql.execute("SELECT workspace FROM restored WHERE browser = ?", (maker.browser,))
        for workspace in {maker.browser, *(one for (one,) in rows)}:
            since = now if workspace == home else 0
            sql.execute(
                "INSERT OR REPLACE INTO restored VALUES (?, ?, ?)",
                (projects.browser, workspace, since),
            )

    projects.database.change(join)


def count(projects: Projects) -> int:
    query = f"SELECT count(*) FROM links WHERE {IN_REACH}"
    return int(projects.database.read(query, projects.reach)[0][0])


def has_restored(projects: Projects) -> bool:
    query = "SELECT 1 FROM restored WHERE browser = :browser AND workspace != :browser"
    return bool(projects.database.read(query, projects.reach))


def leave(projects: Projects) -> None:
    """Give up the workspaces that this browser has restored. Their projects stay there."""
    query = "DELETE FROM restored WHERE browser = :browser"
    projects.database.change(lambda sql: sql.execute(query, projects.reach).rowcount)


def withdraw(projects: Projects) -> None:
    """End every link to this browser's work, and the access that recovery links gave to others."""

    def remove(sql: Sql) -> None:
        rows = sql.execute(f"SELECT digest FROM links WHERE {IN_REACH}", projects.reach)
        for (digest,) in rows.fetchall():
            remove_rows(sql, "links", "digest = ?", digest)
        sql.execute(
            f"DELETE FROM restored WHERE browser != :browser AND {IN_REACH}", projects.reach
        )

    projects.database.change(remove)
