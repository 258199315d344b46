"""Which version of a project each study last answered, so that every tab and browser can tell a
result that is out of date from one that was never run. It is kept in the cache, with the results."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from components.server.database import StorageError
from components.server.store import Homes, Store

_KEY = "last-results"


class Asked(NamedTuple):
    """A study that was run on one version of the work. It may have been stopped before any answer."""

    work: str  # the version's token
    result: str  # the key of its result


def pass_on(store: Store, project_id: str, copy_id: str) -> None:
    """A copy of a project has answered the same studies."""
    with suppress(StorageError):
        if asked := store.cached(_KEY, dict, Homes(project_id, [])):
            replace(store, project=copy_id).keep_cached(_KEY, asked, Homes(copy_id, []))


class LastResults:
    def __init__(self, store: Store, first_version: str) -> None:
        """A bundled network is no project until it is edited. What was run on it before then is
        kept under the token of that `first_version`, and the project takes it over."""
        homes, before_edits = store.homes(), f"{_KEY}/{first_version}"
        self._store, self._homes = store, Homes(homes.own, [])
        self._key = _KEY if homes.own == store.project else before_edits
        own = store.cached(self._key, dict, self._homes)
        # By study and subject, the newest first. See `subject_of` in engine/project/inputs.py.
        self._asked: dict[tuple[str, str], list[Asked]] = own or {}
        if own is None:
            self._keep(store.cached(before_edits, dict, homes) or {})

    @property
    def studies(self) -> set[str]:
        return {study for study, _ in self._asked}

    def of(self, study: str, subject: str) -> list[Asked]:
        """The last run, and then the last that gave an answer, if that is another."""
        return self._asked.get((study, subject), [])

    def note(self, study: str, subject: str, asked: Asked, is_answered: bool) -> None:
        earlier = self.of(study, subject)
        if is_answered:
            self._keep(self._asked | {(study, subject): [asked]})
        elif asked not in earlier[:1]:
            answered = [one for one in earlier if self._store.result(one.result)]
            self._keep(self._asked | {(study, subject): [asked, *answered[:1]]})

    def keep_only(self, study: str, subjects: Collection[str]) -> None:
        """Forget the study's other subjects: a new footprint may take the number of a deleted one."""
        self._keep(
            {
                key: runs
                for key, runs in self._asked.items()
                if key[0] != study or key[1] in subjects
            }
        )

    def _keep(self, asked: dict[tuple[str, str], list[Asked]]) -> None:
        if asked != self._asked:
            self._asked = asked
            with suppress(StorageError):
                self._store.keep_cached(self._key, asked, self._homes)
