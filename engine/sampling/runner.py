"""Runs batches of work in this process, in several, or on a cluster, and reports progress."""

import multiprocessing
import pickle
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any, Self, TypeVar

from engine.errors import SolverError
from engine.sampling.batching import in_order
from engine.sampling.cache import Cache, MemoryCache
from engine.sampling.cluster import Cluster
from engine.sampling.cores import available_cores
from engine.sampling.passes import Pass
from engine.sampling.processes import children_ignore_ctrl_c, end_with, start_quiet_tracker

Batch = TypeVar("Batch")
Answer = TypeVar("Answer")
Progress = Callable[[float, str], None]

_WORTH_A_POOL_SECONDS = 4.0
_ALONE_AT_FIRST_SECONDS = 3.0  # of a study of many short jobs


class Runner:
    """Answers come back in order, so a result is the same with any number of workers."""

    def __init__(
        self,
        progress: Progress | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        cache: Cache | None = None,
    ) -> None:
        """With `workers` unset, all cores are used once a job proves long enough to gain.

        Without a `cache`, what is solved is kept for as long as this runner.
        """
        self.cache = MemoryCache() if cache is None else cache
        self.this_pass = Pass()
        self._progress, self._workers = progress, workers
        self._start, self._width, self._quiet, self._label = 0.0, 1.0, False, ""
        self._cluster = Cluster(scheduler) if scheduler else None
        self._pool: ProcessPoolExecutor | None = None
        self._rehearsals: list[Future[Any]] = []  # the workers' first batches, as they start up
        self._seconds_alone = 0.0
        self.may_start_processes = True
        # Whether short jobs add up to a long study. Workers then start while this process works on.
        self.many_jobs_follow = False
        self.threads_suit = (
            False  # whether most of the work is in compiled code, which threads can share
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    @contextmanager
    def part(self, start: float, end: float) -> Iterator[None]:
        """Progress made inside counts for this stretch of the whole."""
        outer = self._start, self._width
        self._start, self._width = outer[0] + start * outer[1], (end - start) * outer[1]
        try:
            yield
        finally:
            self._start, self._width = outer

    @contextmanager
    def in_pass(self, this: Pass) -> Iterator[None]:
        """The tables that are made inside have only as many rows as this pass takes."""
        outer, self.this_pass = self.this_pass, this
        try:
            yield
        finally:
            self.this_pass = outer

    @contextmanager
    def labelled(self, label: str) -> Iterator[None]:
        """These words stand before whatever is reported inside."""
        outer, self._label = self._label, label
        try:
            yield
        finally:
            self._label = outer

    @contextmanager
    def quietly(self, done: float, doing: str) -> Iterator[None]:
        """Report once, and nothing from inside."""
        self.report(done, doing)
        quiet, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = quiet

    @property
    def is_watched(self) -> bool:
        """Whether anyone sees what `report` says."""
        return bool(self._progress) and not self._quiet

    def report(self, done: float, doing: str) -> None:
        if not self._quiet:
            self.announce(done, doing)

    def announce(self, done: float, doing: str) -> None:
        """Report, even from inside `quietly`."""
        if self._progress:
            self._progress(self._start + done * self._width, self._label + doing)

    def map(
        self, task: Callable[[Batch], Answer], work: Sequence[Batch], doing: str
    ) -> Iterator[Answer]:
        """`task` must be picklable."""
        self.report(0.0, doing)
        for done, answer in enumerate(self.answers(task, work), 1):
            self.report(done / len(work), doing)
            yield answer

    def remembered(self, key: str, work_out: Callable[[], Answer]) -> Answer:
        """What the cache has under this key. If it has nothing, that is worked out and kept."""
        if (answer := self.cache.get(key)) is None:
            self.cache.set(key, answer := work_out())
        return answer

    def cached_answers(
        self,
        key: str,
        task: Callable[[Batch], Answer],
        work: Sequence[Batch],
        labels: Sequence[Hashable],
    ) -> Generator[Answer, None, None]:
        """As `answers`, but no batch is worked on twice. The key and a batch's label together must
        say all that its answer depends on. Each new answer is kept as it comes."""
        known = dict(self.cache.get(key) or {})
        missing = [batch for batch, label in zip(work, labels, strict=True) if label not in known]
        with closing(self.answers(task, missing)) as answers:
            for label in labels:
                if label not in known:
                    known[label] = next(answers)
                    self.cache.set(key, known)
                yield known[label]

    def answers(
        self, task: Callable[[Batch], Answer], work: Sequence[Batch]
    ) -> Generator[Answer, None, None]:
        if not work:
            return
        if self._cluster:
            yield from self._cluster.answers(task, work)
            return
        workers = self._workers or min(available_cores(), 16)
        if self.threads_suit and workers > 1 and len(work) > 1:
            yield from self._in_threads(task, work, workers)
            return
        may_share, seconds = self.may_start_processes and workers > 1, 0.0
        left_seconds = 0.0
        for done, batch in enumerate(work):
            if may_share and len(work) - done > 1 and self._is_worth_the_pool(left_seconds):
                yield from self._in_pool(task, work[done:], workers)
                return
            began = time.perf_counter()
            answer = task(batch)
            seconds += (took := time.perf_counter() - began)
            self._seconds_alone += took
            left_seconds = seconds / (done + 1) * (len(work) - done - 1)
            is_long = self._seconds_alone + left_seconds > _ALONE_AT_FIRST_SECONDS
            needs_workers = self.many_jobs_follow and not (self._pool or self.threads_suit)
            if may_share and needs_workers and is_long:
                # Each worker does this batch again, and so loads all that the next will need.
                pool, packed = self._started_pool(workers), pickle.dumps(task)
                self._rehearsals = [_submit(pool, packed, batch) for _ in range(workers)]
            yield answer

    def _is_worth_the_pool(self, left_seconds: float) -> bool:
        """Whether to hand over the rest of a job, which would take so long here."""
        if self._workers:
            return True
        if self.many_jobs_follow:
            return self._pool is not None and all(one.done() for one in self._rehearsals)
        return left_seconds > (0.3 if self._pool else _WORTH_A_POOL_SECONDS)

    def _in_threads(
        self, task: Callable[[Batch], Answer], work: Sequence[Batch], workers: int
    ) -> Iterator[Answer]:
        """They start at once. If they leave cores idle and much is left to do, processes take over."""
        began, used = time.perf_counter(), time.process_time()
        with ThreadPoolExecutor(workers) as threads:
            futures = (threads.submit(task, batch) for batch in work)
            with closing(in_order(futures, 8 * workers, Future.result)) as answers:
                for done, answer in enumerate(answers, 1):
                    yield answer
                    seconds = time.perf_counter() - began
                    is_idle = (
                        self.may_start_processes
                        and time.process_time() - used < 0.6 * workers * seconds
                    )
                    if (
                        is_idle
                        and seconds > 2
                        and seconds / done * (len(work) - done) > 5 * _WORTH_A_POOL_SECONDS
                    ):
                        break
        if done < len(work):
            yield from self._in_pool(task, work[done:], workers)

    def _started_pool(self, workers: int) -> ProcessPoolExecutor:
        if self._pool is None:
            start_quiet_tracker()
            # Spawned, not forked: a forked copy of a process that has run HiGHS can hang.
            self._pool = ProcessPoolExecutor(
                workers, multiprocessing.get_context("spawn"), initializer=_end_with_parent
            )
        return self._pool

    def _in_pool(
        self, task: Callable[[Batch], Answer], work: Sequence[Batch], workers: int
    ) -> Iterator[Answer]:
        pool, packed = self._started_pool(workers), pickle.dumps(task)
        futures = (_submit(pool, packed, batch) for batch in work)
        try:
            yield from in_order(futures, 4 * workers, Future.result)
        except BrokenProcessPool as error:
            raise SolverError("a worker process died; it may have run out of memory") from error


def _submit(pool: ProcessPoolExecutor, packed_task: bytes, batch: Any) -> Future[Any]:
    with children_ignore_ctrl_c():  # the pool starts its workers as it gets work
        return pool.submit(_work_on, packed_task, batch)


# A search sends the same few tasks again and again, and each keeps what it has worked out.
_unpacked = lru_cache(maxsize=4)(pickle.loads)


def _work_on(packed_task: bytes, batch: Any) -> Any:
    return _unpacked(packed_task)(batch)


def _end_with_parent() -> None:
    end_with(multiprocessing.parent_process())
