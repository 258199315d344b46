"""Values that a process keeps. Threads do not wait for each other's, even on Python 3.11."""

import functools
import hashlib
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11 holds one lock for all instances while it works a value out."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))


def recalled(work_out: Callable[[], Value], *depends_on: str) -> Value:
    """The value that was last worked out for these words, if that was recently, and else a new one."""
    kept = _kept_under(hashlib.sha256("/".join(depends_on).encode()).digest())
    if not kept:
        kept.append(work_out())
    value: Value = kept[0]
    return value


@functools.lru_cache(maxsize=32)
def _kept_under(key: bytes) -> list[Any]:
    return []
