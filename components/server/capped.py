"""Processes that read people's files, so that no file can end the server or use up its memory.

The server watches a process's memory and time, and ends it at the cap. That works alike on Linux,
macOS and Windows, which the system's own limits do not. One process is kept for the next file,
since it takes seconds to start.
"""

import atexit
import importlib
import multiprocessing
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self, TypeVar

import psutil

from components.loading import loading
from engine import limits
from engine.compiled import COMPILING, mark_of_compiling
from engine.errors import InputError, SolverError
from engine.sampling.processes import children_ignore_ctrl_c, end_with, start_quiet_tracker
from engine.solver.load_shed.shed import warm_up

Value = TypeVar("Value")

_WATCH_SECONDS = 0.01
# On a busy machine, the clock may run this many times as fast as the processor's time.
_MOST_SLOWDOWN = 5
_KEPT_SECONDS, _MOST_KEPT_BYTES = 600.0, 500 * 2**20
_ADVICE = "Cut it down to what your grid needs, or use the command line"
_reading = threading.Semaphore(2)
_reading_or_waiting = threading.Semaphore(4)  # of the server's 8 threads, so that others get one
_keeping = threading.Lock()
_kept: list["_Reader"] = []


class Cap(NamedTuple):
    memory_bytes: int
    seconds: float  # of processor time

    @classmethod
    def for_file(cls, size: int) -> Self:
        return cls(
            limits.READING_BYTES + limits.READING_BYTES_PER_BYTE * size,
            limits.READING_SECONDS + limits.READING_SECONDS_PER_MB * size / 2**20,
        )


def within(cap: Cap, function: Callable[..., Value], *arguments: Any) -> Value:
    """The function's value, worked out in another process under the cap. The function, its
    arguments and its value must be picklable."""
    if not _reading_or_waiting.acquire(blocking=False):
        raise InputError("the server is busy reading other files; try again in a minute")
    try:
        with _reading:
            reader = _kept_or_new(function.__module__)
            try:
                outcome = reader.call(cap, function, arguments)
            except BaseException:
                reader.end()
                raise
            _keep(reader)
    finally:
        _reading_or_waiting.release()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def get_ready(module: str) -> None:
    """Start a process and load this module in it, while the planner is still choosing a file."""
    _keep(_kept_or_new(module))


class _Reader:
    def __init__(self, module: str) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, module), daemon=True)
        start_quiet_tracker()
        with theirs, children_ignore_ctrl_c():
            self._process.start()
        self._usage = psutil.Process(self._process.pid)
        self.kept_since = time.monotonic()

    def call(self, cap: Cap, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        try:
            self._pipe.send((function, arguments))
            began, used_before = time.monotonic(), self._seconds_used()
            while not self._pipe.poll(_WATCH_SECONDS):
                if self._usage.memory_info().rss > cap.memory_bytes:
                    raise InputError(
                        f"reading it takes over {cap.memory_bytes >> 20:,} MB of memory, which is "
                        f"the limit for a file of its size. {_ADVICE}"
                    )
                waited = (time.monotonic() - began) / _MOST_SLOWDOWN
                if max(self._seconds_used() - used_before, waited) > cap.seconds:
                    raise InputError(
                        f"reading it takes over {cap.seconds:,.0f} seconds, which is the limit for "
                        f"a file of its size. {_ADVICE}"
                    )
            return self._pipe.recv()
        except (EOFError, OSError, psutil.NoSuchProcess) as error:
            raise InputError("its reader broke down; the file is damaged, or too large") from error

    def _seconds_used(self) -> float:
        times = self._usage.cpu_times()
        return float(times.user + times.system)

    def is_worth_keeping(self) -> bool:
        """Whether to keep the process for the next file. After a large file it is not kept, since
        it would never give that memory back."""
        with suppress(psutil.NoSuchProcess):
            return self._process.is_alive() and self._usage.memory_info().rss < _MOST_KEPT_BYTES
        return False

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _kept_or_new(module: str) -> _Reader:
    with _keeping:
        if _kept:
            reader = _kept.pop()
            if time.monotonic() - reader.kept_since < _KEPT_SECONDS and reader.is_worth_keeping():
                return reader
            reader.end()
        return _Reader(module)


def _keep(reader: _Reader) -> None:
    with _keeping:
        if _kept or not reader.is_worth_keeping():
            reader.end()
        else:
            reader.kept_since = time.monotonic()
            _kept.append(reader)


@atexit.register
def _end_kept() -> None:
    while _kept:
        _kept.pop().end()


def _serve(pipe: Connection, module: str) -> None:
    """The body of a reading process. It exits by itself once the server can no longer count on it."""
    end_with(multiprocessing.parent_process())
    with loading("reader"):
        importlib.import_module(module)
    with suppress(EOFError, OSError):
        if mark_of_compiling().exists() and not pipe.poll():
            warm_up()  # the solver, which the review of a network needs
        while pipe.poll(1.1 * _KEPT_SECONDS):
            pipe.send(_outcome(*pipe.recv()))


def _outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    if mark_of_compiling().exists():
        COMPILING.clear()
    else:  # compiling would take most of the cap
        COMPILING.set()
    try:
        return function(*arguments)
    except (InputError, SolverError) as refusal:
        return refusal
    except MemoryError:
        return InputError(f"there is not enough memory to read it. {_ADVICE}")
    except Exception:
        return RuntimeError(traceback.format_exc())
