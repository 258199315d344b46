"""How Dash's background callbacks get their processes."""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import dash
import multiprocess
import psutil

from components.server.store import CacheInUse, Disk, open_disk

_FIRST_PAGE_SECONDS = 2.5


class JobManager(dash.DiskcacheManager):
    """Dash does not expect a job to end while it looks at it, or the cache to drop its secret."""

    def __init__(self, disk: Disk) -> None:
        super().__init__(disk.cache)
        self.handle = CacheInUse(disk.folder)
        self._folder = disk.folder

    def terminate_job(self, job: Any) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)

    def job_running(self, job: Any) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(super().job_running(job))
        return False

    def get_or_create_signing_secret(self, generate: Any) -> Any:
        return open_disk(self._folder).secret(self.SIGNING_SECRET_KEY, generate)


def choose_how_jobs_start(dashboard_module: str) -> None:
    """Never by forking the server: the copy would hang on locks held by its other threads."""
    if sys.platform != "linux":
        multiprocess.set_start_method("spawn", force=True)
        return
    from multiprocess import forkserver

    multiprocess.set_start_method("forkserver", force=True)
    multiprocess.set_forkserver_preload([dashboard_module, f"{__package__}.preload"])
    if (
        __package__ == "components.server"
    ):  # a checkout, which the fork server would not find by itself
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    # Its imports would compete with the first page. A job that comes sooner starts it anyway.
    later = threading.Timer(_FIRST_PAGE_SECONDS, forkserver.ensure_running)
    later.daemon = True
    later.start()
