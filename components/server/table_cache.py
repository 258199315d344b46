"""The cache that a job's runner has: the rows that the job solves are kept with its project."""

import hashlib
import pickle
import shutil
import time
from contextlib import suppress
from typing import Any

from components.server.database import StorageError
from components.server.store import Store, code_version

_LEAST_SECONDS_APART = 3.0
_MOST_SHARE_SAVING = 0.03  # of a job's time
_MOST_BYTES = 2**28  # of one table, so that it cannot push all else out of the cache
_SPARE_BYTES = 2**27  # of the disk, which are left to results and to people's work


class TableCache:
    """Holds its entries in memory, and saves the changed ones every few seconds, since a job can be
    stopped at any moment. What cannot be read or saved is merely solved again."""

    def __init__(self, store: Store) -> None:
        self._store, self._homes = store, store.homes()
        self._values: dict[str, Any] = {}
        self._unsaved: set[str] = set()
        self._next_saving = time.monotonic() + _LEAST_SECONDS_APART

    def get(self, key: str) -> Any:
        if key not in self._values:
            self._values[key] = None
            if packed := self._store.cached(_on_disk(key), bytes, self._homes):
                with suppress(Exception):  # unpickling what is damaged can raise anything
                    self._values[key] = pickle.loads(packed)
        return self._values[key]

    def set(self, key: str, value: Any) -> None:
        self._values[key] = value
        self._unsaved.add(key)
        if time.monotonic() > self._next_saving:
            self.save()

    def save(self) -> None:
        began = time.monotonic()
        with suppress(StorageError, OSError):
            free_bytes = shutil.disk_usage(self._store.disk.folder).free - _SPARE_BYTES
            while self._unsaved:
                key = self._unsaved.pop()
                packed = pickle.dumps(self._values[key], pickle.HIGHEST_PROTOCOL)
                if len(packed) <= min(_MOST_BYTES, free_bytes):
                    self._store.keep_cached(_on_disk(key), packed, self._homes)
                    free_bytes -= len(packed)
        pause = (time.monotonic() - began) / _MOST_SHARE_SAVING
        self._next_saving = time.monotonic() + max(pause, _LEAST_SECONDS_APART)


def _on_disk(key: str) -> str:
    return "table/" + hashlib.sha256(f"{key}/{code_version()}".encode()).hexdigest()
