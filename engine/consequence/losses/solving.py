"""Gets the rows of an event loss table: from the cache, or else from the runner's workers."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.consequence.damage import Event
from engine.consequence.events import EventSet
from engine.consequence.losses.event_loss import Detail, EventLoss, event_losses
from engine.consequence.losses.reach import Measures, Reach
from engine.consequence.restoration.kept_repairs import repairs_again
from engine.sampling.batching import pieces
from engine.sampling.runner import Runner
from engine.sizing import is_small

Rows = dict[int, EventLoss]  # by the events' numbers
_VARIANTS_KEPT = 4  # by each worker
_EVENTS_PER_PIECE, _STEPS_PER_PIECE = 25, 200  # on a small network, and on a large one


class _Known:
    """The cache's rows of one set of events on one scenario. A draw that made no event is None."""

    def __init__(self, runner: Runner, key: str, detail: Detail) -> None:
        self._cache, self._key, self._detail = runner.cache, f"event losses/{key}", detail
        self.rows: dict[int, EventLoss | None] = dict(self._cache.get(self._key) or {})

    def missing(self, numbers: Sequence[int]) -> list[int]:
        return [number for number in numbers if not self._has(number)]

    def _has(self, number: int) -> bool:
        row = self.rows.get(number)
        return self._detail.is_in(row, number) if row else number in self.rows

    def add(self, numbers: Sequence[int], rows: Rows) -> None:
        self.rows |= {number: rows.get(number) for number in numbers}
        self._cache.set(self._key, self.rows)

    def take(self, numbers: Sequence[int]) -> Rows:
        return {number: row for number in numbers if (row := self.rows[number])}


def has_cached_rows(key: str, draws: int, detail: Detail, runner: Runner) -> bool:
    """Whether the cache has all of the first draws of the events with this key."""
    return not _Known(runner, key, detail).missing(range(draws))


@dataclass(frozen=True, eq=False)
class _Draw:
    """Draws events and restores them. Any that are `drawn` already are only restored."""

    events: EventSet[Any]
    detail: Detail

    def __call__(self, piece: tuple[list[int], dict[int, Event]]) -> Rows:
        numbers, drawn = piece
        return event_losses(self.events, drawn or self.events.events(numbers), self.detail)


def rows_in_order(
    events: EventSet[Any],
    batches: Sequence[Sequence[int]],
    detail: Detail,
    runner: Runner,
    at_hand: Rows | None = None,
    drawn: Mapping[int, Event] | None = None,
) -> Generator[Rows, None, None]:
    """The rows of each batch. Each is cached as it is solved.

    Rows that are `at_hand` are not solved again, and events that are `drawn` not drawn again.
    """
    known, drawn = _Known(runner, events.key(), detail), drawn or {}
    if at_hand:
        known.add(list(at_hand), at_hand)
    missing = [known.missing(batch) for batch in batches]
    work = [
        (numbers, {number: drawn[number] for number in numbers if number in drawn})
        for numbers in missing
        if numbers
    ]
    if work:
        events.prepare_events(runner)
    answers = runner.answers(_Draw(events, detail), work)
    try:
        for batch, numbers in zip(batches, missing, strict=True):
            if numbers:
                known.add(numbers, next(answers))
            yield known.take(batch)
    finally:
        answers.close()


class _Piece(NamedTuple):
    measures: Measures
    earlier: Rows  # as they are without those measures


@dataclass(frozen=True, eq=False)
class _SolveAgain:
    """Restores events again, with further measures built."""

    events: EventSet[Any]
    detail: Detail
    skip_lossless_events: bool
    _variants: dict[Measures, EventSet[Any]] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker builds its own variants."""
        return _SolveAgain, (self.events, self.detail, self.skip_lossless_events)

    def __call__(self, piece: _Piece) -> Rows:
        if (variant := self._variants.get(piece.measures)) is None:
            if len(self._variants) > _VARIANTS_KEPT:
                self._variants.clear()
            variant = self._variants[piece.measures] = self.events.with_measures(piece.measures)
        drawn = {
            number: variant.event_again(number, self.events, row.event)
            for number, row in piece.earlier.items()
        }
        skipped = {
            number: row.with_event(drawn.pop(number), variant.scenario)
            for number, row in piece.earlier.items()
            if self.skip_lossless_events and not row.energy_mwh.any()
        }
        repairs, grid_was, grid = {}, self.events.scenario.grid, variant.scenario.grid
        if all(measure.only_adds_supply for measure in piece.measures):
            repairs = {
                number: repairs_again(row.repair_times, row.event, grid_was, drawn[number], grid)
                for number, row in piece.earlier.items()
                if number in drawn and row.repair_times is not None
            }
        return skipped | event_losses(variant, drawn, self.detail, repairs)


def rows_with_each(
    events: EventSet[Any],
    rows: Rows,
    reach: Reach,
    options: Sequence[Measures],
    detail: Detail,
    runner: Runner,
    doing: str,
) -> list[Rows]:
    """For each set of measures, the same rows with it built.

    A row is cached under just those of the measures that can change it. So two sets that share a
    measure also share the rows that only this measure reaches.
    """
    suffix = "/without lossless events" if reach.skip_lossless_events else ""
    groups = [
        {bearing: numbers for bearing, numbers in reach.groups(measures).items() if bearing}
        for measures in options
    ]
    known = {
        bearing: _Known(runner, events.key(bearing) + suffix, detail)
        for bearing in dict.fromkeys(bearing for own in groups for bearing in own)
    }
    work, homes, under_way = [], [], set[tuple[Measures, int]]()
    piece_size = _piece_size(events, rows)
    for measures, own in zip(options, groups, strict=True):
        new = [
            (bearing, number)
            for bearing, numbers in own.items()
            for number in known[bearing].missing(numbers)
            if (bearing, number) not in under_way
        ]
        under_way.update(new)
        felt = reach.felt(measures)
        for part in pieces(new, piece_size):
            work.append(_Piece(felt, {number: rows[number] for _, number in part}))
            homes.append(part)
    if work:
        events.prepare_events(runner)
    task = _SolveAgain(events, detail, reach.skip_lossless_events)
    for solved, part in zip(runner.map(task, work, doing), homes, strict=True):
        for bearing, number in part:
            known[bearing].add([number], solved)
    changed = [[known[bearing].take(numbers) for bearing, numbers in own.items()] for own in groups]
    return [rows | {n: row for part in parts for n, row in part.items()} for parts in changed]


def _piece_size(events: EventSet[Any], rows: Rows) -> int:
    """How many events make one piece of work."""
    if is_small(events.scenario.grid):
        return _EVENTS_PER_PIECE
    steps = np.mean([len(row.curve.loss_mw) for row in rows.values()])
    return max(2, round(_STEPS_PER_PIECE / steps))
