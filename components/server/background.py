"""How Dash's background callbacks get their processes."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dash
import multiprocess
import psutil
from flask import request
from multiprocess import forkserver, resource_tracker

from components.server import jobs
from components.server.database import StorageError
from components.server.store import CacheInUse, Disk, open_disk, writing
from engine.compiled import mark_of_compiling
from engine.sampling.processes import children_ignore_ctrl_c

_FIRST_PAGE_SECONDS, _IDLE_SECONDS = 1.0, 900.0
_starting = threading.Lock()


@contextmanager
def starting_a_process() -> Iterator[None]:
    """Use it around the start of a process. Only one starts at a time, and it ignores Ctrl+C, since
    the server ends it."""
    with _starting:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # its start would undo the next line
        with children_ignore_ctrl_c():
            yield


@atexit.register
def _end_jobs() -> None:
    """Runs ahead of multiprocess's own exit handler, which would wait for them to finish."""
    for process in multiprocess.active_children():
        process.kill()


class ForkServer:
    """The process that jobs are forked from on Linux, with the solver loaded.

    It takes as much memory as the server, so it runs only while people use the dashboard.
    """

    def __init__(self) -> None:
        self._used = 0.0
        self._waking = threading.Lock()
        self._keeper: threading.Thread | None = None
        self._may_lack_solver = not mark_of_compiling().exists()

    def keep_ready(self) -> None:
        """Call it before each request. A tab's actions count as use, and a monitor's GET does not."""
        if sys.platform != "linux" or request.method != "POST":
            return
        self._used = time.monotonic()
        with self._waking:
            if self._keeper is None:
                self._keeper = threading.Thread(target=self._run_until_idle, daemon=True)
                self._keeper.start()

    def _run_until_idle(self) -> None:
        # Its imports would compete with the first page. A job that comes sooner starts it anyway.
        time.sleep(_FIRST_PAGE_SECONDS)
        while self._may_lack_solver and not self._stop_if_free():
            time.sleep(_FIRST_PAGE_SECONDS)
        self._may_lack_solver = False
        with starting_a_process():
            forkserver.ensure_running()
        while True:
            time.sleep(_IDLE_SECONDS / 10)
            if time.monotonic() - self._used > _IDLE_SECONDS and self._stop_if_free():
                self._keeper = None
                return

    def _stop_if_free(self) -> bool:
        with _starting:
            if is_free := not multiprocess.active_children():
                forkserver._forkserver._stop()
        return is_free


class JobManager(dash.DiskcacheManager):
    """Dash's manager of background callbacks, made to cope with a job that ends while it is being
    looked at, with a full disk, and with a lost secret."""

    def __init__(self, disk: Disk) -> None:
        super().__init__(disk.cache)
        self.handle = CacheInUse(disk.folder)
        self._folder = disk.folder

    def call_job_fn(self, key: Any, job_fn: Any, args: Any, context: Any) -> Any:
        def start() -> int:
            with starting_a_process():
                return int(super(JobManager, self).call_job_fn(key, job_fn, args, context))

        (ticket,) = args
        return jobs.launch(open_disk(self._folder), ticket, start)

    def clear_cache_entry(self, key: Any) -> None:
        with suppress(StorageError), writing():  # it expires by itself
            super().clear_cache_entry(key)

    def terminate_job(self, job: Any) -> None:
        with suppress(psutil.NoSuchProcess, StorageError), writing():
            super().terminate_job(job)

    def job_running(self, job: Any) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(super().job_running(job))
        return False

    def get_or_create_signing_secret(self, generate: Any) -> Any:
        return open_disk(self._folder).secret(self.SIGNING_SECRET_KEY, generate)


def choose_how_jobs_start(dashboard_module: str) -> None:
    """Start jobs from a fork server, or by spawning. A fork of the server itself would hang on
    locks that its other threads hold."""
    if sys.platform != "linux":
        multiprocess.set_start_method("spawn", force=True)
        return
    multiprocess.set_start_method("forkserver", force=True)
    multiprocess.set_forkserver_preload([dashboard_module, f"{__package__}.preload"])
    if not __name__.startswith("ridethrough."):  # the fork server would not find a checkout
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
