"""How the program ends on Ctrl+C or SIGTERM. Its child processes end with it by themselves."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def _exit_at_once(number: int, _: object) -> None:
    """Without an exception, which numba and IPOPT would print and swallow."""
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
    heeded = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) != signal.SIG_IGN
    ]

    def stop(*_: object) -> None:
        for number in heeded:
            signal.signal(number, _exit_at_once)
        sys.exit(0)

    for number in heeded:
        signal.signal(number, stop)
