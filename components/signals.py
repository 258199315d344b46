"""How the program ends on Ctrl+C or SIGTERM. Its child processes end with it by themselves."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Those that the program was not started to ignore. Read now, since importing Dash hides that.
_HEEDED = [
    one for one in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(one) != signal.SIG_IGN
]


def _exit_at_once(number: int, _: object) -> None:
    """Exit without raising an exception, which numba and IPOPT would print and then swallow."""
    if os.isatty(2):
        os.write(2, b"\n")  # past the progress bar
    os._exit(128 + number)


@contextmanager
def exiting_on_ctrl_c() -> Iterator[None]:
    """Inside, Ctrl+C ends the program at once with code 130, unless it was told to ignore it."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _exit_at_once)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def stop_serving_on_signals() -> None:
    """The first signal lets requests finish, and exits with 0. A second one does not wait."""

    def stop(*_: object) -> None:
        for number in _HEEDED:
            signal.signal(number, _exit_at_once)
        sys.exit(0)

    for number in _HEEDED:
        signal.signal(number, stop)


def watch_for_stop() -> Callable[[], bool] | None:
    """In a gunicorn worker, a function that says whether it was told to stop. Elsewhere None."""
    is_main = threading.current_thread() is threading.main_thread()
    # Known by its handler of SIGQUIT: Dash sets one of SIGTERM in any process.
    if sys.platform == "win32" or not is_main or not callable(signal.getsignal(signal.SIGQUIT)):
        return None
    received: list[int] = []
    handlers: dict[int, Any] = {}

    def note_and_pass_on(number: int, frame: object) -> None:
        received.append(number)
        handlers[number](number, frame)

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
        if callable(handler := signal.getsignal(number)):
            handlers[number] = handler
            signal.signal(number, note_and_pass_on)
    return lambda: bool(received)
