"""The SQLite database in `work/`: its format, its transactions, and what happens when it is damaged.

A connection lasts for one transaction, so any thread of any worker can use the database.
A damaged file is never changed, moved or deleted. What can be read of it goes into a file with
the next number (`projects.db`, `projects-2.db`, …), and the highest number is the one in use.
"""

import logging
import re
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

from engine.errors import InputError

FORMAT = 3  # of the data folder. earlier_work.py brings in the formats before it
JOBS_OF = "jobs of "
_TABLES = {
    "facts": "name TEXT PRIMARY KEY, value NOT NULL",
    # Content, stored once under its digest; see documents.py.
    "documents": "key TEXT PRIMARY KEY, text TEXT NOT NULL",
    "parts": "document TEXT NOT NULL, part TEXT NOT NULL, PRIMARY KEY (document, part)",
    "spares": "key TEXT PRIMARY KEY, digest TEXT NOT NULL, packed BLOB NOT NULL",
    # The states that a project has been in. Those of no project have '' for it, and those that
    # its jobs work on have JOBS_OF before its id.
    "versions": """workspace TEXT NOT NULL, project TEXT NOT NULL, token TEXT NOT NULL,
        document TEXT NOT NULL, saved REAL NOT NULL, PRIMARY KEY (project, workspace, token)""",
    # `tab` and `action` say who saved `token`, the current version.
    "projects": """id TEXT PRIMARY KEY, workspace TEXT NOT NULL, name TEXT NOT NULL,
        network TEXT NOT NULL, token TEXT NOT NULL, changed REAL NOT NULL, deleted REAL,
        tab TEXT NOT NULL DEFAULT '', action INTEGER NOT NULL DEFAULT 0""",
    # A recovery link has '' for the last four.
    "links": """digest TEXT PRIMARY KEY, workspace TEXT NOT NULL, project TEXT NOT NULL,
        document TEXT NOT NULL, name TEXT NOT NULL, network TEXT NOT NULL""",
    # The workspaces that a browser has restored, besides its own.
    "restored": """browser TEXT NOT NULL, workspace TEXT NOT NULL, since REAL NOT NULL,
        PRIMARY KEY (browser, workspace)""",
}
_INDEXES = (
    ("parts", "part"),
    ("versions", "token"),
    ("versions", "document"),
    ("versions", "project, saved"),
    ("projects", "deleted"),
    ("links", "document"),
)
RESCUED = "Rescued project"  # the name of one whose own was lost
_WAIT_SECONDS = 60
_NOTICE_SECONDS = 7 * 86_400
_MOST_MISSES = 5000
Sql = sqlite3.Connection
Answer = TypeVar("Answer")
log = logging.getLogger("ridethrough")


class StorageError(InputError):
    """The data folder cannot be used just now. What it already holds is unharmed."""


class _Unsound(sqlite3.DatabaseError):
    """Damage for which SQLite raises no error, such as a file that was once set up and now reads as
    empty."""


def is_damage(error: BaseException) -> bool:
    """Whether this error shows that the file is damaged. A full, busy or read-only disk does not."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    garbled = isinstance(error, sqlite3.OperationalError) and "Could not decode" in str(error)
    return (
        code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        or garbled
        or isinstance(error, _Unsound | UnicodeDecodeError)  # SQLite's message quotes the damage
    )


class Database:
    def __init__(self, folder: Path, fill: Callable[[Sql, int], None]) -> None:
        """`fill` is called in the transaction that sets up a file, with the format that it had.

        That of a new file is 0.
        """
        self.folder, self._fill = folder, fill

    def read(self, query: str, values: Mapping[str, Any] | None = None) -> list[Any]:
        return self.look(lambda sql: sql.execute(query, values or {}).fetchall())

    def look(self, reading: Callable[[Sql], Answer]) -> Answer:
        """Run several queries in one transaction, so that they all see the same state."""
        return self._run(reading, "BEGIN")

    def change(self, transaction: Callable[[Sql], Answer]) -> Answer:
        """Run a transaction that writes. It happens whole or not at all, and no one else writes
        meanwhile."""
        return self._run(transaction, "BEGIN IMMEDIATE")

    def check(self) -> None:
        """Read the whole file, to find damage that would otherwise only show as wrong answers."""
        self.look(_check)

    def damage_notice(self) -> str:
        """What to tell people for a week after a file was found damaged."""
        rows = self.read(
            """SELECT value FROM facts WHERE name = 'damage'
            AND (SELECT value FROM facts WHERE name = 'damage found') > :since""",
            {"since": time.time() - _NOTICE_SECONDS},
        )
        return rows[0][0] if rows else ""

    def _path(self, number: int) -> Path:
        return self.folder / ("projects.db" if number == 1 else f"projects-{number}.db")

    def _marker(self, number: int) -> Path:
        """An empty file which says that the database of this number has been set up."""
        return self._path(number).with_suffix(".begun")

    def _newest(self) -> int:
        found = (re.fullmatch(r"projects-(\d+)\.db", path.name) for path in self.folder.iterdir())
        return max((int(match[1]) for match in found if match), default=1)

    def _run(self, transaction: Callable[[Sql], Answer], begin: str) -> Answer:
        number = 1
        try:
            number = self._newest()
            try:
                return self._attempt(number, transaction, begin)
            except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
                if not is_damage(error):
                    raise
            number += 1
            return self._attempt(number, transaction, begin)
        except (OSError, sqlite3.Error) as error:
            path = self._path(number)
            log.error("Cannot use %s: %s", path, error)
            cause = error.strerror if isinstance(error, OSError) else error
            raise StorageError(
                f"the server cannot use work/{path.name} ({cause}), and its disk may be full. "
                "What was saved before is safe"
            ) from error

    def _attempt(self, number: int, transaction: Callable[[Sql], Answer], begin: str) -> Answer:
        if not self._path(number).exists():
            self._marker(number).unlink(missing_ok=True)
        with closing(connect(self._path(number))) as sql:  # closing rolls back what is unfinished
            (found,) = sql.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise StorageError(
                    f"work/{self._path(number).name} was saved by a newer Ridethrough (format "
                    f"{found}; this one reads up to {FORMAT}). Upgrade Ridethrough to open it"
                )
            if found < FORMAT:
                self._set_up(sql, number)
            sql.execute(begin)
            answer = transaction(sql)
            sql.execute("COMMIT")
            return answer

    def _set_up(self, sql: Sql, number: int) -> None:
        if self._marker(number).exists() and not sql.execute("PRAGMA user_version").fetchone()[0]:
            raise _Unsound
        sql.execute("PRAGMA auto_vacuum = FULL")  # the file shrinks with what it holds
        sql.execute("BEGIN IMMEDIATE")
        (found,) = sql.execute("PRAGMA user_version").fetchone()
        if found < FORMAT:  # no other worker was first
            _create_tables(sql)
            if found == 0 and number > 1:
                _rescue(self._path(number - 1), sql)
            self._fill(sql, found)
            sql.execute(f"PRAGMA user_version = {FORMAT}")
        sql.execute("COMMIT")
        self._marker(number).touch()


def _create_tables(sql: Sql) -> None:
    for table, columns in _TABLES.items():
        sql.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")
    for position, (table, columns) in enumerate(_INDEXES):
        sql.execute(f"CREATE INDEX IF NOT EXISTS {table}_{position} ON {table} ({columns})")


def _check(sql: Sql) -> None:
    with closing(sqlite3.connect(":memory:")) as model:
        _create_tables(model)
        for query in (f"PRAGMA table_info({table})" for table in _TABLES):
            if sql.execute(query).fetchall() != model.execute(query).fetchall():
                raise _Unsound
    if sql.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise _Unsound


def connect(path: Path) -> Sql:
    sql = sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)
    try:
        sql.execute("PRAGMA synchronous = FULL")  # a saved edit outlives a power cut
        sql.execute("PRAGMA secure_delete = ON")  # what is erased is overwritten
    except sqlite3.Error:
        sql.close()
        raise
    return sql


def readable_rows(path: Path, table: str, columns: str = "*") -> Iterator[tuple[Any, ...] | None]:
    """Each row that can be read, and None wherever the file is damaged. It is left as it is."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as sql:
        sql.text_factory = lambda data: data.decode(errors="replace")
        with suppress(sqlite3.DatabaseError):
            sql.execute("PRAGMA writable_schema = ON")  # also opens a file that was cut short
        query = f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT 1"
        after = misses = 0
        while misses < _MOST_MISSES:
            try:
                row = sql.execute(query, (after,)).fetchone()
            except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
                if not is_damage(error) and "no such" not in str(error):
                    raise
                misses += 1
                after += 1 + misses // 100  # ever longer strides, to get past the damage
                yield None
                continue
            if row is None:
                return
            after, misses = max(row[0], after + 1), 0
            yield row[1:]


def note_damage(sql: Sql, path: Path) -> None:
    log.error("%s is damaged. It is kept, and what could be read of it was saved anew", path)
    if sql.execute("SELECT 1 FROM projects").fetchone():
        outcome = "All that could be read of it was saved anew. Check your projects."
    else:
        outcome = "No project could be read from it. Restore a backup, if there is one."
    give_notice(
        sql,
        f"The file work/{path.name} in the data folder is damaged, and has been kept. {outcome}",
    )


def give_notice(sql: Sql, notice: str) -> None:
    """Record a message about damage, which each tab is then shown once."""
    sql.executemany(
        "INSERT OR REPLACE INTO facts VALUES (?, ?)",
        [("damage", notice), ("damage found", time.time())],
    )


def _restore_definitions(path: Path) -> None:
    """Repair the definitions of the tables. A table whose definition is damaged cannot be read,
    even if its rows are sound."""
    with (
        closing(sqlite3.connect(path, isolation_level=None)) as sql,
        suppress(sqlite3.DatabaseError, UnicodeDecodeError),
    ):
        sql.execute("PRAGMA writable_schema = ON")
        for table, columns in _TABLES.items():
            sql.execute(
                """UPDATE sqlite_master SET type = 'table', name = :table, tbl_name = :table,
                sql = :definition WHERE type != 'index' AND :table IN (name, tbl_name)
                AND name NOT GLOB '*_[0-9]'""",
                {"table": table, "definition": f"CREATE TABLE {table} ({columns})"},
            )


def _rescue(damaged: Path, sql: Sql) -> None:
    if not damaged.exists():
        return
    with tempfile.TemporaryDirectory(dir=damaged.parent) as folder:
        copy = Path(shutil.copy(damaged, folder))
        _restore_definitions(copy)
        for table in _TABLES:
            for row in filter(None, readable_rows(copy, table)):
                marks = ", ".join("?" * len(row))
                sql.execute(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", row)
    # A project whose own row is lost is known by its versions. SQLite takes the latest one's token.
    sql.execute(
        """INSERT OR IGNORE INTO projects (id, workspace, name, network, token, changed)
        SELECT project, workspace, ?, '', token, max(saved) FROM versions
        WHERE project != '' AND project NOT GLOB ? GROUP BY project""",
        (RESCUED, f"{JOBS_OF}*"),
    )
    note_damage(sql, damaged)
