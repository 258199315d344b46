"""The projects that one browser can reach, and the versions that each has been through."""

import itertools
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from components.server import documents
from components.server.database import JOBS_OF, Database, Sql
from components.server.documents import Document, Missing
from engine.formats.bundled import bundled_network, catalogue
from engine.project.configuring import new_project
from engine.project.saving import settings_to_plain

HISTORY = 100  # versions of a project, and steps that a tab can undo
_HISTORY_OF = "history of "  # before a project's id, among the database's facts
DELETED_DAYS = 30
LONGEST_NAME = 120
_KEPT_SECONDS = DELETED_DAYS * 86_400  # also for versions of no project
# On a server without a password, this begins the workspace of each browser but the owner's.
# No cookie can hold a colon, so a guest reaches nothing that was saved by anyone but a guest.
GUEST = "guest:"
# The one rule of privacy: the rows that a browser can reach. `Projects.reach` has its values.
IN_REACH = f"""((:is_owner AND workspace NOT GLOB '{GUEST}*') OR workspace = :browser
    OR workspace IN (SELECT workspace FROM restored WHERE browser = :browser))"""


class SavedProject(NamedTuple):
    id: str
    workspace: str
    name: str
    network: str  # its title
    token: str  # of its current version
    changed: float
    deleted: float | None
    tab: str
    action: int


class History(NamedTuple):
    """The tokens that Undo and Redo go through. The nearest of each is last."""

    undo: list[str]
    redo: list[str]


@dataclass(frozen=True)
class Edit:
    """What a tab has to save."""

    token: str
    network: str
    versions: Mapping[str, Document]  # by token: that one, and any steps on the way to it
    tab: str = ""
    action: int = 0  # its number in that tab
    history: History = field(default_factory=lambda: History([], []))


def is_untouched(plain: Mapping[str, Any]) -> bool:
    """Whether work, in the form of `documents.plain_of`, is a bundled network as it first opens."""
    if plain["network"] not in catalogue() or any(
        plain.get(part) for part in ("others", "pins", "scenes", "moved", "report")
    ):
        return False
    network = bundled_network(plain["network"])
    first = new_project(network)
    scenario = first.scenario.model_dump(mode="json")
    return all(plain[key] == part for key, part in settings_to_plain(first).items()) and all(
        scenario.get(key) == value for key, value in plain["scenario"].items()
    )


@dataclass(frozen=True)
class Projects:
    database: Database
    browser: str  # its own workspace
    is_owner: bool = False  # of a server without a password

    @property
    def reach(self) -> dict[str, Any]:
        return {"browser": self.browser, "is_owner": self.is_owner}

    def listed(self) -> list[SavedProject]:
        """The latest first, deleted ones too."""
        rows = self.database.read(
            f"SELECT * FROM projects WHERE {IN_REACH} ORDER BY changed DESC, rowid DESC", self.reach
        )
        return [SavedProject(*row) for row in rows]

    def live(self) -> list[SavedProject]:
        return [project for project in self.listed() if not project.deleted]

    def find(self, project_id: str) -> SavedProject | None:
        return self.database.look(lambda sql: self._find(sql, project_id))

    def _find(self, sql: Sql, project_id: str) -> SavedProject | None:
        row = sql.execute(
            f"SELECT * FROM projects WHERE id = :id AND {IN_REACH}", self.reach | {"id": project_id}
        ).fetchone()
        return SavedProject(*row) if row else None

    def history(self, project: SavedProject) -> History:
        """As the tab that saved it last had it. Where that is not known, as in an earlier format
        or after damage, Undo goes through its versions by their time."""
        line = self.database.read(
            "SELECT value FROM facts WHERE name = :name", {"name": _HISTORY_OF + project.id}
        )
        rows = self.database.read(
            """SELECT token, max(saved) AS last FROM versions WHERE project = :id
            GROUP BY document HAVING sum(token = :token) = 0 ORDER BY last""",
            project._asdict(),
        )
        by_time = [token for token, _ in rows]
        before, current, after = str(line[0][0] if line else "").partition(f"[{project.token}]")
        if not current:
            return History(by_time[-HISTORY:], [])
        is_kept = {*by_time, project.token}.__contains__
        return History(
            *(list(filter(is_kept, part)) for part in (before.split(), after.split()[::-1]))
        )

    def document_of(self, token: str) -> str:
        rows = self.database.read(
            f"SELECT document FROM versions WHERE token = :token AND {IN_REACH} LIMIT 1",
            self.reach | {"token": token},
        )
        if not rows:
            raise Missing("this work is no longer on the server")
        return str(rows[0][0])

    def keep_unlisted(self, versions: Mapping[str, Document]) -> None:
        """Versions of no project: a network that nobody has touched."""
        self.database.change(lambda sql: _add_versions(sql, self.browser, "", versions))

    def keep_for_job(self, project_id: str, versions: Mapping[str, Document]) -> None:
        """What a job works on. It is no part of the project's history, but is erased with it."""
        holder = JOBS_OF + project_id
        self.database.change(lambda sql: _add_versions(sql, self.browser, holder, versions))

    def create(self, project_id: str, name: str, edit: Edit, copy_of: str = "") -> SavedProject:
        """A name that is taken, or none, gets a number. Asked twice, it makes one project.

        A copy of a project is seen only by those who see that project.
        """

        def insert(sql: Sql) -> SavedProject:
            if known := self._find(sql, project_id):
                return known
            if copy_of:
                original = self._find(sql, copy_of)
                workspace = original.workspace if original else self.browser
            else:
                workspace = self.home(sql)
            project = SavedProject(
                project_id, workspace, self._free_name(sql, name), edit.network, edit.token,
                time.time(), None, edit.tab, edit.action,
            )  # fmt: skip
            sql.execute("INSERT INTO projects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", project)
            _add_versions(sql, project.workspace, project_id, edit.versions)
            _keep_history(sql, project_id, edit)
            documents.keep_spare(sql, edit.versions[edit.token].key)  # it may be all that there is
            return project

        return self.database.change(insert)

    def home(self, sql: Sql) -> str:
        """Where new projects go: into the workspace last restored, so that its link finds them."""
        row = sql.execute(
            "SELECT workspace FROM restored WHERE browser = ? AND since > 0 ORDER BY since DESC",
            (self.browser,),
        ).fetchone()
        return str(row[0]) if row else self.browser

    def _free_name(self, sql: Sql, name: str) -> str:
        rows = sql.execute(f"SELECT name FROM projects WHERE {IN_REACH}", self.reach)
        taken = {one for (one,) in rows}
        if name and name[:LONGEST_NAME] not in taken:
            return name[:LONGEST_NAME]
        stem = name[: LONGEST_NAME - 6] or "Project"
        numbered = (f"{stem} {number}" for number in itertools.count(2 if name else 1))
        return next(free for free in numbered if free not in taken)

    def save(self, project_id: str, based_on: str, edit: Edit) -> SavedProject | None:
        """Make the edit the current version. None if another tab has changed or deleted the project.

        A tab sends its actions again until they are answered, so the same edit can come twice,
        and even after a later one.
        """

        def update(sql: Sql) -> SavedProject | None:
            project = self._find(sql, project_id)
            if project is None:
                return None
            own = project.tab == edit.tab
            if own and project.action >= edit.action:
                return project
            if project.deleted or not (own or project.token in (based_on, edit.token)):
                return None
            sql.execute(
                """UPDATE projects SET token = ?, network = ?, changed = ?, tab = ?, action = ?
                WHERE id = ?""",
                (edit.token, edit.network, time.time(), edit.tab, edit.action, project_id),
            )
            spared = {*edit.history.undo, *edit.history.redo}
            _add_versions(sql, project.workspace, project_id, edit.versions, spared)
            _keep_history(sql, project_id, edit)
            if self.is_owner and project.workspace != self.browser:
                # So that this browser still reaches it once the server has a password.
                sql.execute(
                    "INSERT OR IGNORE INTO restored VALUES (?, ?, 0)",
                    (self.browser, project.workspace),
                )
            return project

        return self.database.change(update)

    def take_over_guest_work(self) -> None:
        """What this browser saved as a guest becomes its own, now that it has shown the owner's key."""

        def move(sql: Sql) -> None:
            guest = GUEST + self.browser
            remove_rows(sql, "links", "workspace = ?", guest)
            for table in ("projects", "versions"):
                query = f"UPDATE OR REPLACE {table} SET workspace = ? WHERE workspace = ?"
                sql.execute(query, (self.browser, guest))

        self.database.change(move)

    def rename(self, project_id: str, name: str) -> None:
        self._set(project_id, "name", name)

    def delete(self, project_id: str) -> None:
        self._set(project_id, "deleted", time.time())

    def restore(self, project_id: str) -> None:
        self._set(project_id, "deleted", None)

    def _set(self, project_id: str, column: str, value: object) -> None:
        query = f"UPDATE projects SET {column} = :value WHERE id = :id AND {IN_REACH}"
        values = self.reach | {"id": project_id, "value": value}
        self.database.change(lambda sql: sql.execute(query, values).rowcount)


def _add_versions(
    sql: Sql,
    workspace: str,
    project_id: str,
    versions: Mapping[str, Document],
    spared: Collection[str] = (),
) -> None:
    """Whatever is added also pushes out what is too old, so that the database stays bounded."""
    for token, document in versions.items():
        documents.write(sql, document)
        sql.execute(
            """INSERT INTO versions VALUES (?, ?, ?, ?, ?) ON CONFLICT (project, workspace, token)
            DO UPDATE SET saved = excluded.saved""",
            (workspace, project_id, token, document.key, time.time()),
        )
    older = sql.execute(
        """SELECT rowid, token FROM versions WHERE project = ? AND workspace = ?
        ORDER BY saved DESC LIMIT -1 OFFSET ?""",
        (project_id, workspace, HISTORY),
    )
    for row, token in older.fetchall():
        if token not in spared and token not in versions:
            remove_rows(sql, "versions", "rowid = ?", row)
    long_ago = time.time() - _KEPT_SECONDS
    remove_rows(sql, "versions", "project = '' AND saved < ?", long_ago)
    remove_rows(sql, "versions", f"project GLOB '{JOBS_OF}*' AND saved < ?", long_ago)


def _keep_history(sql: Sql, project_id: str, edit: Edit) -> None:
    """As one line of tokens, with the current version between brackets."""
    line = " ".join([*edit.history.undo, f"[{edit.token}]", *reversed(edit.history.redo)])
    sql.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (_HISTORY_OF + project_id, line))


def overdue(database: Database) -> list[str]:
    """The ids of the projects that were deleted too long ago to be restored."""
    query = "SELECT id FROM projects WHERE deleted < :long_ago"
    return [one for (one,) in database.read(query, {"long_ago": time.time() - _KEPT_SECONDS})]


def remove_project(sql: Sql, project_id: str) -> None:
    """Unless it was restored meanwhile. erasing.py removes its results too."""
    query = "DELETE FROM projects WHERE id = ? AND deleted IS NOT NULL"
    if sql.execute(query, (project_id,)).rowcount:
        remove_rows(sql, "versions", "project IN (?, ?)", project_id, JOBS_OF + project_id)
        remove_rows(sql, "links", "project = ?", project_id)
        sql.execute("DELETE FROM facts WHERE name = ?", (_HISTORY_OF + project_id,))


def remove_rows(sql: Sql, table: str, condition: str, *values: object) -> None:
    """Remove versions or links, and the documents that only they needed."""
    rows = sql.execute(f"SELECT document FROM {table} WHERE {condition}", values).fetchall()
    if rows:
        sql.execute(f"DELETE FROM {table} WHERE {condition}", values)
        documents.release(sql, [key for (key,) in rows])
