"""What the server keeps on disk: people's work, and a cache that can be thrown away.

Each edit is kept as a new document under a random token, and never changed. A browser tab
holds only tokens, so tabs and users cannot overwrite each other, and undo is a step back.
"""

import hashlib
import json
import logging
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import platformdirs

from engine.errors import InputError
from engine.formats.bundled import FOLDER, bundled_network, catalogue, is_bundled
from engine.formats.network_json import network_from_plain, network_to_plain
from engine.formats.scenario_file import Pin, Work, work_from_plain, work_to_plain
from engine.grid.network import Network
from engine.results import Result
from engine.studies.catalogue import settings_for, values_in

_CACHE_BYTES = 2 * 2**30
_PENDING_SECONDS, _RESEND_SECONDS = 3600, 60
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


def result_key(study: str, work: Work) -> str:
    settings = settings_for(study, values_in(study, work)).model_dump_json()
    content = "/".join([study, work.scenario.fingerprint, settings, code_version()])
    return "result/" + hashlib.sha256(content.encode()).hexdigest()


class Disk:
    """The two databases of a data folder. A write either happens whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            for part in ("work", "cache"):  # diskcache unpickles what it finds: keep others out
                (folder / part).mkdir(mode=0o700, parents=True, exist_ok=True)
                (folder / part).chmod(0o700)
            self.documents = diskcache.Cache(
                str(folder / "work"),
                eviction_policy="none",
                disk_min_file_size=2**30,
                sqlite_synchronous=2,  # FULL: a saved edit outlives a power cut
            )
            try:
                self.cache = diskcache.Cache(str(folder / "cache"), size_limit=_CACHE_BYTES)
            except sqlite3.OperationalError:  # a full or busy disk is no damage
                raise
            except sqlite3.DatabaseError:
                log.warning("The cache is damaged, and starts afresh")
                shutil.rmtree(folder / "cache")
                (folder / "cache").mkdir(mode=0o700)
                self.cache = diskcache.Cache(str(folder / "cache"), size_limit=_CACHE_BYTES)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot use {folder} for data: {error}") from error
        # Documents never change, so what was parsed once can be kept.
        self.network = lru_cache(maxsize=8)(self._read_network)
        self.pin = lru_cache(maxsize=128)(lambda key: Pin(**self._document(key)))
        self.work = lru_cache(maxsize=128)(self._read_work)

    def _read_work(self, key: str) -> Work:
        plain = self._document(key)
        pins = tuple(map(self.pin, plain["pins"]))
        return work_from_plain(plain | {"pins": []}, self.network(plain["network"])).replace(
            pins=pins
        )

    def _read_network(self, name: str) -> Network:
        return (
            bundled_network(name)
            if name in catalogue()
            else network_from_plain(self._document(name))
        )

    def _document(self, key: str) -> Any:
        text = self.documents.get(key)
        if text is None:
            raise InputError("this work is no longer on the server")
        return json.loads(text)

    def cached(self, key: str, kind: type[Kept]) -> Kept | None:
        """A damaged entry counts as missing, and so gets computed again."""
        try:
            value = self.cache.get(key)
        except Exception:  # unpickling can raise anything
            log.warning("Dropping a damaged cache entry", exc_info=True)
            with suppress(sqlite3.Error):
                self.cache.delete(key)
            return None
        return value if isinstance(value, kind) else None


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        log.error("Cannot write to the data folder: %s", error)
        raise InputError(
            "the server cannot save, and its disk may be full. Your earlier work is safe"
        ) from error


@dataclass(frozen=True)
class Store:
    """One browser's workspace. Its tokens and results mean nothing in any other."""

    disk: Disk
    workspace: str

    def keep(self, work: Work) -> str:
        """Save the work, and return its token. Its network and pins are saved once, apart."""
        network = work.scenario.network
        documents = self.disk.documents
        token = secrets.token_urlsafe(16)
        name = network.name if is_bundled(network) else f"network/{network.fingerprint}"
        pins = [f"pin/{pin.fingerprint}" for pin in work.pins]
        with writing():
            if name not in catalogue() and name not in documents:
                documents[name] = json.dumps(network_to_plain(network))
            for key, pin in zip(pins, work.pins, strict=True):
                if key not in documents:
                    documents[key] = pin.model_dump_json()
            documents[f"work/{self.workspace}/{token}"] = json.dumps(
                work_to_plain(work.replace(pins=()), name) | {"pins": pins}
            )
        return token

    def work(self, token: str) -> Work:
        return self.disk.work(f"work/{self.workspace}/{token}")

    def hold(self, key: str, thing: object) -> None:
        """Keep what can be uploaded again, such as a track archive, under a digest of its content."""
        with writing():
            self.disk.cache.set(f"held/{self.workspace}/{key}", thing)

    def held(self, key: str) -> Any:
        """None if the cache does not have it."""
        key = f"held/{self.workspace}/{key}"
        return _held(self.disk, key) if key in self.disk.cache else None

    def set_aside(self, thing: object) -> str:
        """Keep part of an upload while it is reviewed, and return its token.

        Whatever was left unanswered for too long, by anyone, is removed.
        """
        token = secrets.token_urlsafe(16)
        with writing():
            self.disk.cache.expire()
            self.disk.cache.set(f"pending/{self.workspace}/{token}", thing, expire=_PENDING_SECONDS)
        return token

    def waiting(self, token: str) -> Any:
        """What was set aside, or None once it is gone."""
        return self.disk.cached(f"pending/{self.workspace}/{token}", object)

    def discard(self, *tokens: str, at_once: bool = True) -> None:
        """If not at once, they last long enough for a tab to ask again after a lost answer."""
        with writing():
            for token in tokens:
                key = f"pending/{self.workspace}/{token}"
                if at_once:
                    self.disk.cache.delete(key)
                else:
                    self.disk.cache.touch(key, expire=_RESEND_SECONDS)

    def result(self, key: str) -> Result | None:
        return self.disk.cached(f"{self.workspace}/{key}", Result)

    def keep_result(self, key: str, result: Result) -> None:
        with writing():
            self.disk.cache.set(f"{self.workspace}/{key}", result)


@lru_cache(maxsize=2)
def _held(disk: Disk, key: str) -> Any:
    return disk.cached(key, object)


@cache
def open_disk(folder: Path) -> Disk:
    """One per process and folder."""
    return Disk(folder)
