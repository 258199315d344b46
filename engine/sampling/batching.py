"""Splits work into batches, and collects their results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any


def batches(count: int, size: int) -> list[range]:
    """The numbers from 0 up to `count`, in ranges of at most this size."""
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def pieces(rows: Any, size: int) -> list[Any]:
    """An array or a list, in parts of this many rows."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def in_order(
    futures: Iterable[Any], ahead: int, result: Callable[[Any], Any]
) -> Generator[Any, None, None]:
    """Each future's result, in the order of the futures.

    `futures` should submit its work lazily: at most `ahead` more are taken from it while one is
    waited for. Those are cancelled if the caller stops early.
    """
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
