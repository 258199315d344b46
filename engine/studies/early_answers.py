"""Runs a study in passes, so that whoever waits for it has an answer that sharpens.

Each pass is the whole study on the first rows of its tables. The runner's cache keeps those rows,
so the next pass solves only further ones. The last pass is the real run.
"""

import math
import time
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from engine.errors import InputError, listing
from engine.results import Result
from engine.sampling.passes import Pass
from engine.sampling.runner import Runner

Tables = TypeVar("Tables")
ShowEarly = Callable[[Result], None]
EARLY_ANSWER = "Early answer"  # how its warning begins
_SECOND_ANSWER_SECONDS = 2.0  # after a first pass that is far quicker, the next takes about this
_WORTH_SHOWING_SECONDS = (
    1.0  # a study that takes so long even with its rows in the cache, as a plan
)


def in_passes(
    run_pass: Callable[[], Result], runner: Runner, show: ShowEarly, growth: float
) -> Result:
    """The result of the real run. Each pass before it is at least `growth` times the last in size."""
    began, this, done = time.perf_counter(), Pass(size=1), 0.0
    share = 0.02  # of the progress bar, that is filled once this pass is over
    while True:
        with runner.in_pass(this), runner.part(done, share):
            try:
                result = run_pass()
            except InputError:
                if not this.unfinished:
                    raise
                result = None  # the first few draws may make no event
        cached_size = _note_rows(this, runner)
        if result and not this.is_early:
            return result
        seconds, size = time.perf_counter() - began, this.size or math.inf
        is_behind = cached_size > size  # it goes on after a stop, or follows a change of prices
        if result and (not is_behind or seconds > _WORTH_SHOWING_SECONDS):
            show(result)
        if is_behind:
            size = cached_size + 1
        else:
            size *= math.ceil(max(growth, _SECOND_ANSWER_SECONDS / seconds))
        done, (this, share) = share, _next(this, size)
        share = max(share, done)


def with_all_cached_rows(solve: Callable[[], Tables], runner: Runner) -> tuple[Tables, Tables]:
    """Some tables with the rows of this pass, and the same with all that an earlier run has shown.

    A study that reports another's figures takes the second, so that the two agree.
    """
    this = runner.this_pass
    if this.size is None:
        return (tables := solve()), tables
    with runner.in_pass(trial := Pass(this.size)):
        first_rows = solve()
    with this.of_size(max(this.size, _note_rows(trial, runner))):
        return first_rows, solve()


def _note_rows(this: Pass, runner: Runner) -> float:
    """Note in the cache how many rows each table has had, in this run or in any before it.

    If each unfinished table has more in the cache than this pass took, it returns the size of the
    largest pass that would solve nothing. Otherwise 0.
    """
    sizes: list[float] = []
    for table, count in this.counts.items():
        key = f"rows solved/{table.key}"
        if (rows := runner.cache.get(key) or 0) < count.taken:
            runner.cache.set(key, count.taken)
        if rows <= this.most_rows(count.wanted, table.per_step):
            rows = 0
        if table in this.unfinished:
            sizes.append(math.inf if rows >= count.wanted else rows // table.per_step)
    return min(sizes, default=0)


def _next(last: Pass, size: float) -> tuple[Pass, float]:
    """The pass of about this size, and the share of the work that is done after it."""
    if not last.unfinished:
        return last.followed_by(None), 1.0
    whole = max(count.wanted / table.per_step for table, count in last.unfinished.items())
    rows_share = 0.6 if last.put_off else 1.0
    if size > whole / 2:  # one more answer would hardly be sharper than the last
        return last.followed_by(math.inf), rows_share
    return last.followed_by(size), rows_share * size / whole


def mark_as_early(result: Result, this: Pass) -> None:
    """Say what it rests on, in a warning, so that this goes wherever its numbers go."""
    taken, wanted = Counter[str](), Counter[str]()
    words_for = {table: this.called.get(table, table.rows_are) for table in this.counts}
    distinct = {(words_for[table], table.draws): one for table, one in this.counts.items()}
    for (rows_are, _), count in distinct.items():
        taken[rows_are] += count.taken
        wanted[rows_are] += count.wanted
    open_ended = {words_for[table] for table in this.unfinished if table.stops_once_precise}
    parts = [
        f"{taken[rows_are]:,} of {'up to ' * (rows_are in open_ended)}{total:,} {rows_are}"
        for rows_are, total in wanted.items()
        if taken[rows_are] < total
    ]
    words = (
        f"{EARLY_ANSWER}, from {listing(parts)}."
        if parts
        else f"{EARLY_ANSWER}, from all of its samples."
    )
    if this.put_off:
        words += f" It leaves out {listing(this.put_off, 9)}."
    result.warnings.insert(0, words)
    result.pass_size = this.size
