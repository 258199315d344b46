"""Where solved events are kept, so that no answer solves them twice."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol


class Cache(Protocol):
    """A key is a digest of all that its value depends on, so an entry is never out of date."""

    def get(self, key: str) -> Any:
        """None if there is no such entry."""

    def set(self, key: str, value: Any) -> None: ...


class MemoryCache:
    """Lasts as long as this object. What it lacks, it takes from the `earlier` ones."""

    def __init__(self, earlier: Sequence["MemoryCache"] = ()) -> None:
        self._values: dict[str, Any] = {}
        self._earlier = [one._values for one in earlier]

    def get(self, key: str) -> Any:
        for values in (self._values, *self._earlier):
            if key in values:
                return self._values.setdefault(key, values[key])
        return None

    def set(self, key: str, value: Any) -> None:
        self._values[key] = value


class RecentRuns:
    """Keeps what the last few runs of this process solved or used."""

    def __init__(self, runs: int) -> None:
        self._caches = deque[MemoryCache](maxlen=runs)

    @contextmanager
    def cache(self) -> Iterator[MemoryCache]:
        """For one more run. One that samples nothing pushes out no other."""
        own = MemoryCache(list(self._caches))
        try:
            yield own
        finally:
            own._earlier = []
            if own._values:
                self._caches.appendleft(own)
