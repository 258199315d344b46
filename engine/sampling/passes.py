"""One pass of a run: how many of each table's rows it takes, and what it leaves for later.

A run that somebody watches is made in passes of growing size; see engine/studies/early_answers.py.
Any other run is a single pass that takes everything.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

Built = TypeVar("Built")
_FEWEST_ROWS = 2  # that give an interval


class Table(NamedTuple):
    """A table, as a pass knows it."""

    rows_are: str  # in the plural, for the reader
    per_step: int  # the rows that a pass of size 1 takes
    draws: str = ""  # tables of the same draws, such as those of two scenarios, are counted once
    key: str = ""  # equal for tables whose rows are equal
    stops_once_precise: bool = False


class RowCount(NamedTuple):
    taken: int
    wanted: int


@dataclass
class Pass:
    """A pass of `size` 1 takes the fewest rows that make an answer, and one of size n takes n times
    as many. With an infinite size it takes all rows. The real run has no size, and puts nothing off.

    A pass limits the number of rows, and does not take a share of them. So a table that is asked
    for as many rows as another has, such as that without the measures, gets exactly those.
    """

    size: float | None = None
    # Of the tables that this pass or an earlier one has cut short.
    counts: dict[Table, RowCount] = field(default_factory=dict)
    put_off: list[str] = field(default_factory=list)
    called: dict[Table, str] = field(default_factory=dict)  # see `calling_its_rows`
    _cut_earlier: frozenset[Table] = frozenset()
    _built: dict[tuple[object, ...], Any] = field(default_factory=dict)

    def followed_by(self, size: float | None) -> "Pass":
        return Pass(size, _cut_earlier=self._cut_earlier.union(self.counts), _built=self._built)

    @contextmanager
    def of_size(self, size: float) -> Iterator[None]:
        """The tables that are made inside get as many rows as in a pass of this size."""
        own, self.size = self.size, size
        try:
            yield
        finally:
            self.size = own

    @contextmanager
    def calling_its_rows(self, words: str) -> Iterator[None]:
        """For the reader, the rows of the tables that are first made inside are counted apart,
        under these words."""
        earlier = set(self.counts)
        yield
        self.called |= dict.fromkeys(self.counts.keys() - earlier, words)

    def built_once(self, key: tuple[object, ...], build: Callable[[], Built]) -> Built:
        """An object that is slow to build. An early pass leaves it to those that follow."""
        built = self._built[key] if key in self._built else build()
        if self.size is not None:
            self._built[key] = built
        return built

    def most_rows(self, wanted: int, per_step: int) -> int:
        return int(min(wanted, max((self.size or math.inf) * per_step, _FEWEST_ROWS)))

    def first_rows(self, table: Table, wanted: int) -> int:
        """How many of the `wanted` rows the table gets in this pass."""
        taken = self.most_rows(wanted, table.per_step)
        # A study may ask for one table twice. Then the longer request counts.
        is_longest = table not in self.counts or wanted > self.counts[table].wanted
        if is_longest and (taken < wanted or table in self._cut_earlier):
            self.counts[table] = RowCount(taken, wanted)
        return taken

    def stopped_at(self, table: Table, rows: int) -> None:
        """A table that stops at fewer rows than it may have is precise enough, and wants no more."""
        if table.stops_once_precise and table in self.counts and rows < self.counts[table].taken:
            self.counts[table] = RowCount(rows, rows)

    def puts_off(self, what: str) -> bool:
        """Whether to leave out a slow part of a study. `what` names it for the reader."""
        if self.size is not None and what not in self.put_off:
            self.put_off.append(what)
        return self.size is not None

    @property
    def unfinished(self) -> dict[Table, RowCount]:
        """The tables that lack rows."""
        return {table: one for table, one in self.counts.items() if one.taken < one.wanted}

    @property
    def is_early(self) -> bool:
        """Whether its answer differs from that of the real run."""
        return bool(self.unfinished or self.put_off)
