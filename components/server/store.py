"""What the server keeps on disk: people's work, and a cache that can be thrown away.

Each version of the work has a token, and never changes. A browser tab holds only tokens, so undo
is a step back in a list. A project is a name for the latest of them; see projects.py.
"""

import hashlib
import json
import logging
import os
import secrets
import sqlite3
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import diskcache
import platformdirs

from components.server import documents, earlier_work
from components.server.database import Database, Sql, StorageError
from components.server.documents import Document
from components.server.projects import GUEST, Projects, remove_rows
from components.server.result_cache import ResultCache
from engine.errors import InputError
from engine.formats.bundled import FOLDER, bundled_network, catalogue
from engine.formats.saved.network_json import network_from_plain
from engine.grid.network import Network
from engine.project.inputs import inputs_of
from engine.project.project import Project
from engine.project.report import Pin
from engine.project.saving import project_from_plain
from engine.project.scene import Scene
from engine.results import Result

_PENDING_SECONDS, RESEND_SECONDS = 3600, 60
_NO_PROJECT, _OTHER_PROJECTS_ASKED = "workspace ", 8
Kept = TypeVar("Kept")
log = logging.getLogger("ridethrough")


def default_folder() -> Path:
    return Path(
        os.environ.get("RIDETHROUGH_DATA_DIR") or platformdirs.user_data_path("ridethrough")
    )


@cache
def code_version() -> str:
    """Changes with any change to the engine or to the bundled data."""
    files = [
        *(FOLDER.parent / "engine").rglob("*.py"),
        *FOLDER.rglob("*.json"),
        *FOLDER.glob("*.npz"),
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()


def result_key(study: str, work: Project) -> str:
    content = "/".join([study, inputs_of(work, study).fingerprint, code_version()])
    return "result/" + hashlib.sha256(content.encode()).hexdigest()


class _Recent(Generic[Kept]):
    """The last few values used, in memory."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._values: OrderedDict[Hashable, Kept] = OrderedDict()

    def find(self, key: Hashable) -> Kept | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def get(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        if (value := self.find(key)) is None:
            value = make()
            with self._lock:
                self._values[key] = value
                if len(self._values) > self._most:
                    self._values.popitem(last=False)
        return value


class Disk:
    """The two databases of a data folder. A write either happens whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder / "work", self._bring_up_to_date)
        self.results = ResultCache(folder / "cache")
        try:
            for part in ("work", "cache"):
                (folder / part).mkdir(mode=0o700, parents=True, exist_ok=True)
                (folder / part).chmod(0o700)
            self.database.look(lambda _: None)  # what is wrong with it should stop the start
            self.results.current()
        except (OSError, sqlite3.Error, StorageError) as error:
            raise InputError(f"cannot use {folder} for data: {error}") from error
        # Documents never change, so what was parsed once can be kept.
        self.works: _Recent[Project] = _Recent(128)
        self._networks: _Recent[Network] = _Recent(8)
        self._pins: _Recent[Pin] = _Recent(128)
        self._scenes: _Recent[Scene] = _Recent(128)
        self.unwritten_results: _Recent[Result] = _Recent(16)
        self.unwritten_endings: _Recent[Any] = _Recent(64)  # of jobs, by ticket

    def _bring_up_to_date(self, sql: Sql, found_format: int) -> None:
        earlier_work.bring_in(self.folder / "work" / "cache.db", sql)
        if found_format == 2:
            # It did not record which project a job or a result is for, so none could be erased.
            remove_rows(sql, "versions", "project = ''")
            self.cache.clear()
        documents.add_missing_spares(sql)

    @property
    def cache(self) -> diskcache.Cache:
        return self.results.current()

    def secret(self, name: str, generate: Callable[[], bytes]) -> bytes:
        """The same for every worker, and after a restart."""

        def stored(sql: Sql) -> bytes:
            query = "SELECT value FROM facts WHERE name = ?"
            if not sql.execute(query, (name,)).fetchone():
                sql.execute("INSERT INTO facts VALUES (?, ?)", (name, generate()))
            return bytes(sql.execute(query, (name,)).fetchone()[0])

        return self.database.change(stored)

    def read_project(self, key: str) -> Project:
        """Whoever's it is: `Store.work` checks that first."""
        plain = self._document(key)
        return self._parsed(plain, self._document).replace(
            pins=tuple(map(self._pin, plain["pins"])),
            scenes=tuple(map(self._scene, plain.get("scenes", ()))),
        )

    def as_if_read(self, work: Project, document: Document) -> Project:
        """The work as any worker will read it back. What could not be read is refused now."""

        def copied(plain: Any) -> Any:
            return json.loads(json.dumps(plain))

        plain = copied(documents.plain_of(work))
        parsed = self._parsed(plain, lambda key: copied(document.attached[key]()))
        return parsed.with_exhibits_of(work)

    def _parsed(self, plain: Any, read: Callable[[str], Any]) -> Project:
        """Without its pins and scenes."""
        name = plain["network"]
        if name in catalogue():
            network = bundled_network(name)
        else:
            network = self._networks.get(name, lambda: network_from_plain(read(name)))
        return project_from_plain(plain | {"pins": [], "scenes": []}, network)

    def _pin(self, key: str) -> Pin:
        return self._pins.get(key, lambda: Pin(**self._document(key)))

    def _scene(self, key: str) -> Scene:
        return self._scenes.get(key, lambda: Scene(**self._document(key)))

    def _document(self, key: str) -> Any:
        return documents.read(self.database, key)

    def cached(self, key: str, kind: type[Kept]) -> Kept | None:
        """A damaged entry counts as missing, and so gets computed again."""
        try:
            value = self.cache.get(key)
        except Exception as error:  # unpickling can raise anything
            log.warning("Dropping a cache entry that cannot be read: %r", error)
            self.results.leave_if_damaged(error)
            with suppress(OSError, sqlite3.Error, diskcache.Timeout):
                self.cache.delete(key)
            return None
        return value if isinstance(value, kind) else None


@contextmanager
def writing(disk: Disk | None = None) -> Iterator[None]:
    """Around a change to the cache. Given the disk, it also replaces a cache that proves damaged."""
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        log.error("Cannot write to the cache in the data folder: %s", error)
        if disk:
            disk.results.leave_if_damaged(error)
        cause = error.strerror if isinstance(error, OSError) else error
        raise StorageError(
            f"the server cannot write to cache/ in its data folder ({cause}), and its disk may be "
            "full. What was saved before is safe"
        ) from error


class Homes(NamedTuple):
    """A result or a table has its home in the project that it was worked out for. A bundled network
    that nobody has touched has no project, so its home is the browser's workspace.

    Every home here is within the browser's reach, so the cache tells it nothing of anyone else's.
    """

    own: str
    others: list[str]  # to look in, since a project may have begun as a copy or with no project


@dataclass(frozen=True)
class Store:
    """One browser's workspace. Its tokens mean nothing in any other."""

    disk: Disk
    workspace: str
    is_owner: bool = False  # of a server without a password
    project: str = ""  # what is kept from now on is erased with the project of this id

    @property
    def is_guest(self) -> bool:
        return self.workspace.startswith(GUEST)

    @property
    def projects(self) -> Projects:
        return Projects(self.disk.database, self.workspace, self.is_owner)

    def draft(self, work: Project) -> Document:
        """Make the work known to this process. Its token is the document's key."""
        document = documents.pack_work(work)
        self._remembered(document.key, lambda: self.disk.as_if_read(work, document))
        return document

    def keep(self, work: Project) -> str:
        """Save the work for a job, and return its token."""
        document = self.draft(work)
        self.projects.keep_for_job(self.project, {document.key: document})
        return document.key

    def work(self, token: str) -> Project:
        return self._remembered(
            token, lambda: self.disk.read_project(self.projects.document_of(token))
        )

    def _remembered(self, token: str, make: Callable[[], Project]) -> Project:
        return self.disk.works.get((self.workspace, self.is_owner, token), make)

    def hold(self, key: str, thing: object) -> None:
        """Keep what can be uploaded again, such as a track archive, under a digest of its content."""
        with writing(self.disk):
            self.disk.cache.set(f"held/{self.workspace}/{key}", thing, tag=self.project)

    def held(self, key: str) -> Any:
        """None if the cache does not have it."""
        key = f"held/{self.workspace}/{key}"
        with suppress(sqlite3.Error):
            if key in self.disk.cache:
                return _held(self.disk, key)
        return None

    def set_aside(self, thing: object) -> str:
        """Keep part of an upload while it is reviewed, and return its token.

        Whatever was left unanswered for too long, by anyone, is removed.
        """
        token = secrets.token_urlsafe(16)
        with writing(self.disk):
            self.disk.cache.expire()
            self.disk.cache.set(
                f"pending/{self.workspace}/{token}",
                thing,
                expire=_PENDING_SECONDS,
                tag=self.project,
            )
        return token

    def waiting(self, token: str) -> Any:
        """What was set aside, or None once it is gone."""
        return self.disk.cached(f"pending/{self.workspace}/{token}", object)

    def discard(self, *tokens: str, at_once: bool = True) -> None:
        """If not at once, they last long enough for a tab to ask again after a lost answer."""
        with writing(self.disk):
            for token in tokens:
                key = f"pending/{self.workspace}/{token}"
                if at_once:
                    self.disk.cache.delete(key)
                else:
                    self.disk.cache.touch(key, expire=RESEND_SECONDS)

    def homes(self) -> Homes:
        """Where in the cache this browser keeps and finds what is worked out for the project."""
        try:
            listed = self.projects.listed()
        except StorageError:
            listed = []
        own = next((one for one in listed if one.id == self.project), None)
        others = [one.id for one in listed if one is not own][:_OTHER_PROJECTS_ASKED]
        if own is None:
            return Homes(_NO_PROJECT + self.workspace, others)
        begun_in = dict.fromkeys(_NO_PROJECT + one for one in (own.workspace, self.workspace))
        return Homes(own.id, [*begun_in, *others])

    def cached(self, key: str, kind: type[Kept], homes: Homes) -> Kept | None:
        """A project takes its own copy of what it finds elsewhere, so that each can be erased alone."""
        for home in (homes.own, *homes.others):
            if (value := self.disk.cached(f"{home}/{key}", kind)) is not None:
                if home != homes.own and homes.own == self.project:
                    with suppress(StorageError):
                        self.keep_cached(key, value, homes)
                return value
        return None

    def keep_cached(self, key: str, value: object, homes: Homes) -> None:
        with writing(self.disk):
            self.disk.cache.set(f"{homes.own}/{key}", value, tag=self.project)

    def result(self, key: str) -> Result | None:
        """It may be an early answer."""
        homes = self.homes()
        return self.cached(key, Result, homes) or self.disk.unwritten_results.find((homes.own, key))

    def has_own_result(self, key: str) -> bool:
        return self.cached(key, Result, Homes(self.homes().own, [])) is not None

    def keep_result(self, key: str, result: Result) -> None:
        """If the disk refuses it, that is raised, but this process can still show the result."""
        homes = self.homes()
        try:
            self.keep_cached(key, result, homes)
        except StorageError:
            self.disk.unwritten_results.get((homes.own, key), lambda: result)
            raise


@lru_cache(maxsize=2)
def _held(disk: Disk, key: str) -> Any:
    return disk.cached(key, object)


@cache
def open_disk(folder: Path) -> Disk:
    """One per process and folder."""
    return Disk(folder)


@dataclass(frozen=True)
class CacheInUse:
    """Stands for a folder's cache, for whoever would else hold on to one that was left as damaged."""

    folder: Path

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "folder":  # asked for while it is unpickled
            raise AttributeError(name)
        return getattr(open_disk(self.folder).cache, name)
