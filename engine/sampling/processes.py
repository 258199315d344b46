"""Child processes that end with their parent, however it ends, and print nothing when they do."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess


def end_with(parent: BaseProcess | None) -> None:
    """Make this child process exit when its parent does. The child ignores Ctrl+C, which a terminal
    sends to all its processes, and leaves it to the parent."""
    if parent is None:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def children_ignore_ctrl_c() -> Iterator[None]:
    """A process that is started inside this block ignores Ctrl+C from its very start, even while it
    still imports its modules."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def start_quiet_tracker() -> None:
    """Start the process with which Python frees a pool's semaphores if their owner is killed.

    That is how a job is cancelled, so its warning of "leaked" semaphores is switched off.
    """
    if sys.platform == "win32":
        return
    sys.warnoptions.append("ignore:resource_tracker:UserWarning")  # new processes inherit these
    try:
        resource_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()
