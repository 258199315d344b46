"""Cuts work into batches, and keeps a few of them under way."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any


def batches(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def pieces(rows: Any, size: int) -> list[Any]:
    """An array or a list, in parts of this many rows."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def in_order(
    futures: Iterable[Any], ahead: int, result: Callable[[Any], Any]
) -> Generator[Any, None, None]:
    """Each future's result. Only `ahead` more are started meanwhile, and cancelled if not wanted."""
    pending: deque[Any] = deque()
    try:
        for future in futures:
            pending.append(future)
            if len(pending) > ahead:
                yield result(pending.popleft())
        while pending:
            yield result(pending.popleft())
    finally:
        for future in pending:
            future.cancel()
