"""Where solved events are kept, so that no answer solves them twice."""

from collections import OrderedDict
from typing import Any, Protocol


class Cache(Protocol):
    """A key is a digest of all that its value depends on, so an entry is never out of date."""

    def get(self, key: str) -> Any:
        """None if there is no such entry."""

    def set(self, key: str, value: Any) -> None: ...


class MemoryCache:
    """Lasts as long as this object. With `most`, it drops the entries that were used longest ago."""

    def __init__(self, most: int | None = None) -> None:
        self._most, self._values = most, OrderedDict[str, Any]()

    def get(self, key: str) -> Any:
        if key in self._values:
            self._values.move_to_end(key)
        return self._values.get(key)

    def set(self, key: str, value: Any) -> None:
        self._values[key] = value
        self._values.move_to_end(key)
        if self._most and len(self._values) > self._most:
            self._values.popitem(last=False)
