"""Long jobs. Each runs as a Dash background callback and keeps a record in the cache.

Dash alone shows nothing when a job dies, and forgets it on a reload. The record does neither.
"""

import contextlib
import errno
import itertools
import logging
import os
import secrets
import shutil
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import multiprocess
import psutil

from components.server.database import StorageError
from components.server.logs import log_to_terminal
from components.server.store import Disk, Store, open_disk, result_key, writing
from components.server.table_cache import TableCache
from engine.errors import InputError, SolverError, counted, sentence
from engine.project.running import run_project
from engine.results import Result
from engine.sampling.cores import available_cores
from engine.sampling.passes import Pass
from engine.sampling.processes import end_with
from engine.sampling.runner import Progress, Runner

_LAUNCH_SECONDS = 180  # for the tab's request to arrive. From then on, a job is waited for
_CLOCK_AFTER_SECONDS = 2
_UNWATCHED_SECONDS = 180  # a tab in the background asks only once a minute
_LEAST_FREE_BYTES = 2**20
_KEPT_SECONDS = 7 * 86_400
_MOST_QUEUED, _MOST_PER_WORKSPACE = 30, 12
_QUEUE = "queue"
_DISK_IS_FULL = "The job stopped because the server's disk is full. What was saved before is safe."
log = logging.getLogger("ridethrough")
ProcessId = tuple[int, float]  # its number, and when it began: numbers get reused


@dataclass(frozen=True)
class Job:
    workspace: str
    project: str  # the id of the one that it is erased with
    study: str
    work: str  # its token
    state: Literal["starting", "running", "done", "failed", "cancelled"] = "starting"
    done: float = 0.0
    message: str = "Starting"
    created: float = 0.0
    starter: ProcessId | None = None  # the server while it starts the job's process; then that one
    process: ProcessId | None = None  # once it runs
    early_answers: int = 0  # how many its page has had so far
    is_owner: bool = False  # whether its browser is; see `Store`
    pass_size: float | None = None  # if all that is wanted is the early answer of this size
    unasked: bool = False  # whether it was only a visit to its page that started it
    watched: float = 0.0  # when its tab last asked about it, roughly

    @property
    def active(self) -> bool:
        return self.state in ("starting", "running")

    @property
    def can_wait(self) -> bool:
        """Whether nobody asked for it, and its page already has an answer."""
        return self.unasked and self.early_answers > 0


def most_at_once() -> int:
    given = os.environ.get("RIDETHROUGH_JOBS", "")
    if given and not (given.isascii() and given.isdigit() and int(given)):
        raise InputError(f"RIDETHROUGH_JOBS is {given!r}, but must be a whole number from 1")
    return int(given or max(2, available_cores() // 2))


def _queue(disk: Disk) -> dict[str, Job]:
    """The active jobs by ticket, oldest first."""
    found = {ticket: _checked(disk, ticket) for ticket in disk.cached(_QUEUE, list) or []}
    return {ticket: job for ticket, job in found.items() if job and job.active}


def _ahead_of(disk: Disk, ticket: str) -> int:
    queue = list(_queue(disk))
    return queue.index(ticket) if ticket in queue else 0


def create(store: Store, study: str, work: str, **details: Any) -> str:
    """Record a job, and return its ticket. It joins the queue only once the tab launches it.

    `details` are further fields of its record.
    """
    ticket = secrets.token_urlsafe(16)
    now = time.time()
    job = Job(
        store.workspace, store.project, study, work,
        created=now, watched=now, is_owner=store.is_owner, **details,
    )  # fmt: skip
    with writing(store.disk):
        _write(store.disk, ticket, job)
    return ticket


def _write(disk: Disk, ticket: str, job: Job) -> None:
    disk.cache.set(f"job/{ticket}", job, expire=_KEPT_SECONDS, tag=job.project)


def _record(disk: Disk, ticket: str) -> Job | None:
    job = disk.cached(f"job/{ticket}", Job)
    return job and (disk.unwritten_endings.find(ticket) or job)


def launch(disk: Disk, ticket: str, start_process: Callable[[], int]) -> int:
    """However long that takes, the record names a process whose life shows that it is under way."""

    def note_starter(number: int) -> None:
        try:
            _update(disk, ticket, starter=_identify(number))
        except StorageError as error:
            _end(disk, ticket, "failed", sentence(error))

    note_starter(os.getpid())
    try:
        number = start_process()
    except (OSError, EOFError) as error:
        _end(disk, ticket, "failed", f"The server could not start the job ({error}).")
        raise
    note_starter(number)
    return number


def _admit(disk: Disk, ticket: str) -> Job | None:
    """Put the job in the queue as this process's. None if it has ended, or there is no room."""
    with writing(disk), disk.cache.transact():
        job, queue = _record(disk, ticket), _queue(disk)
        if job is None or job.state != "starting":
            return None
        own = sum(other.workspace == job.workspace for other in queue.values())
        if len(queue) >= _MOST_QUEUED or own >= _MOST_PER_WORKSPACE:
            _end(disk, ticket, "failed", "Too many jobs are waiting. Try again in a while.")
            return None
        disk.cache.set(_QUEUE, [*queue, ticket])
        return _update(disk, ticket, state="running", process=_identify(os.getpid()))


def _update(disk: Disk, ticket: str, **changes: Any) -> Job | None:
    """Change an active job. One that has ended stays as it ended."""
    with writing(disk), disk.cache.transact():
        job = _record(disk, ticket)
        if job and job.active:
            job = replace(job, **changes)
            _write(disk, ticket, job)
            if not job.active:
                seconds = time.time() - job.created
                log.info(
                    "The %s job is %s after %.1f s. %s", job.study, job.state, seconds, job.message
                )
    return job


def _end(
    disk: Disk, ticket: str, state: Literal["failed", "cancelled"], message: str
) -> Job | None:
    """If the disk refuses the record, this process remembers it, and a failure is put down to that."""
    try:
        return _update(disk, ticket, state=state, message=message)
    except StorageError as error:
        job = _record(disk, ticket)
        if job is None or not job.active:
            return job
        if state == "failed":
            message = f"The job stopped. {sentence(error)}"
        ended = replace(job, state=state, message=message)
        disk.unwritten_endings.get(ticket, lambda: ended)
        return ended


def _identify(number: int) -> ProcessId:
    try:
        return number, psutil.Process(number).create_time()
    except psutil.NoSuchProcess:
        return number, 0.0


def _living(process_id: ProcessId | None) -> psutil.Process | None:
    with contextlib.suppress(psutil.Error):
        if process_id:
            process = psutil.Process(process_id[0])
            same = abs(process.create_time() - process_id[1]) < 2
            return process if same and process.status() != psutil.STATUS_ZOMBIE else None
    return None


def _checked(disk: Disk, ticket: str) -> Job | None:
    job = _record(disk, ticket)
    if job is None or not job.active:
        return job
    if responsible := job.process or job.starter:
        return job if _living(responsible) else _end(disk, ticket, "failed", _why_it_died(disk))
    if time.time() - job.created > _LAUNCH_SECONDS:
        lost = "The browser's request to start the job did not reach the server. Run it again."
        return _end(disk, ticket, "failed", lost)
    return job


def _why_it_died(disk: Disk) -> str:
    """On a full disk, a job cannot write down why it ends."""
    if shutil.disk_usage(disk.folder).free < _LEAST_FREE_BYTES:
        return _DISK_IS_FULL
    return "The job stopped unexpectedly. It ran out of memory, or it or the server was stopped."


def status(store: Store, ticket: str) -> Job | None:
    job = _checked(store.disk, ticket)
    return job if job and job.workspace == store.workspace else None


def watch(store: Store, ticket: str) -> Job | None:
    """`status`, for the tab that shows the job's progress."""
    job = status(store, ticket)
    if job and job.unasked and time.time() - job.watched > _UNWATCHED_SECONDS / 10:
        with contextlib.suppress(StorageError):
            _update(store.disk, ticket, watched=time.time())
    return job


def cancel(store: Store, ticket: str) -> None:
    if status(store, ticket):
        _cancel(store.disk, ticket)


def cancel_those_of(disk: Disk, project_id: str) -> None:
    for ticket, job in _queue(disk).items():
        if job.project == project_id:
            _cancel(disk, ticket)


def _cancel(disk: Disk, ticket: str) -> None:
    job = _end(disk, ticket, "cancelled", "Stopped.")
    if job and job.state == "cancelled" and (process := _living(job.process)):
        with contextlib.suppress(psutil.Error):
            process.kill()  # its workers end with it


def should_give_way(disk: Disk, ticket: str) -> bool:
    """A job that nobody asked for ends once its tab is gone, or once it holds up a more urgent one.

    Its rows are in the cache, and a tab that still shows its page starts it again.
    """
    job = _record(disk, ticket)
    if job is None or not job.unasked:
        return False
    if time.time() - job.watched > _UNWATCHED_SECONDS:
        return True
    waiting = dict(list(_queue(disk).items())[most_at_once() :])
    is_holding_up = ticket not in waiting and not all(one.can_wait for one in waiting.values())
    return job.can_wait and is_holding_up


class _Progress:
    """Writes a job's progress down. Once it has run for a while, a clock goes on through long steps too."""

    def __init__(self, disk: Disk, ticket: str) -> None:
        self.disk, self.ticket, self.done, self.doing = disk, ticket, 0.0, "Starting"
        self.began, self.written = time.monotonic(), 0.0
        threading.Thread(target=self._tick, daemon=True).start()

    def __call__(self, done: float, doing: str) -> None:
        self.done, self.doing = done, doing
        if time.monotonic() - self.written > 0.15 or done == 0:
            self._write()

    def _write(self) -> bool:
        """False once the job has ended."""
        self.written = time.monotonic()
        seconds = int(self.written - self.began)
        clock = f" · {seconds // 60}:{seconds % 60:02}" if seconds >= _CLOCK_AFTER_SECONDS else ""
        job = _update(self.disk, self.ticket, done=self.done, message=self.doing + clock)
        return bool(job and job.active)

    def _tick(self) -> None:
        time.sleep(_CLOCK_AFTER_SECONDS)
        with contextlib.suppress(StorageError):  # the job meets it too, and ends
            while self._write():
                if should_give_way(self.disk, self.ticket):
                    _update(self.disk, self.ticket, state="done", message="")
                    psutil.Process().kill()  # its workers end with it
                time.sleep(1)


def work_out(
    store: Store, ticket: str, job: Job, progress: Progress, scheduler: str | None = None
) -> None:
    """Keep each early answer in place of the one before it, and at last the result."""
    work, tables = store.work(job.work), TableCache(store)
    key, counts = result_key(job.study, work), itertools.count(job.early_answers + 1)

    def keep(result: Result) -> None:
        tables.save()  # first, so that a run which goes on from this answer finds its rows
        known = store.result(key)  # another tab's job may be further on
        if known is None or result.is_as_sharp_as(known):
            store.keep_result(key, result)

    def show_early(result: Result) -> None:
        with contextlib.suppress(StorageError):
            keep(result)
            _update(store.disk, ticket, early_answers=next(counts))

    with (
        Runner(progress, scheduler=scheduler, cache=tables) as runner,
        runner.in_pass(Pass(job.pass_size)),
    ):
        keep(run_project(job.study, work, runner, None if job.pass_size else show_early))


def execute(folder: Path, ticket: str, scheduler: str | None = None) -> None:
    """The body of the background callback, in a process of its own."""
    end_with(multiprocess.parent_process())
    log_to_terminal()
    try:
        disk = open_disk(folder)
    except InputError as error:  # the server finds that this process has ended
        log.error("A job cannot start: %s", error)
        return
    try:
        if job := _admit(disk, ticket):
            _run(disk, ticket, job, scheduler)
    except (InputError, SolverError) as error:
        _end(disk, ticket, "failed", sentence(error))
    except Exception as error:
        log.exception("A job failed")
        _end(disk, ticket, "failed", _explained(error))


def _run(disk: Disk, ticket: str, job: Job, scheduler: str | None) -> None:
    progress = _Progress(disk, ticket)
    while (ahead := _ahead_of(disk, ticket)) >= most_at_once():
        progress(0, f"Waiting behind {counted(ahead, 'job')}")
        time.sleep(0.3)
    work_out(
        Store(disk, job.workspace, job.is_owner, job.project), ticket, job, progress, scheduler
    )
    _update(disk, ticket, state="done", done=1.0, message="")


def _explained(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The job ran out of memory."
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:  # as for its temporary files
        return _DISK_IS_FULL
    return "The job hit a fault; see the server's log."
