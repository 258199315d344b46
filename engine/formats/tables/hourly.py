"""From a table's rows, at any step and through changes of the clock, to one value per hour."""

from datetime import datetime, timedelta
from itertools import cycle
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.tables.dates import Times
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.times import counts_hours, names_ends, read_times
from engine.formats.tables.units import SPEED

MOST_HOURS_FILLED = 5  # in a row, so that six-hourly values can be read
_MOST_HOURS = 1_000_000
_MINUTE, _HOURS_A_YEAR = 1 / 60, 8766
_MISSING_WORDS = {"m", "mm", "n/e", "missing", "--", "---", "***", "."}
_MISSING_CODES = (-99, -99.9, -999, -999.9, -9999, -9999.9, -99999)
_CLOCK_RULES = (
    "America/New_York", "Europe/Berlin", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "America/Mexico_City", "America/Sao_Paulo", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


class Hourly(NamedTuple):
    """Values for consecutive hours."""

    values: Floats  # a row per column of the table
    first_hour: float  # when the first hour starts by the file's own clock, in hours since 1970


def measurements(sheet: Sheet, column: str) -> Floats:
    """A column's numbers, with NaN for empty cells and for the usual marks of a missing value."""
    numbers, faults = sheet.readable_numbers(column)
    cells = sheet.cells(column)
    if sheet.columns[column].quantity is SPEED:
        numbers[[row for row, _ in faults if cells[row].casefold() == "calm"]] = 0
        faults = [fault for fault in faults if np.isnan(numbers[fault[0]])]
    sheet.refuse(fault for fault in faults if cells[fault[0]].casefold() not in _MISSING_WORDS)
    written = sheet.readable_numbers(column, as_written=True)[0] if sheet.unit(column) else numbers
    coded = np.isin(written, _MISSING_CODES)
    return without_codes(sheet, column, numbers, coded)


def around(numbers: Floats, suspect: np.ndarray) -> Floats:
    """What the rows before and after suggest for the `suspect` ones; NaN if there are no others."""
    others = np.flatnonzero(~(suspect | np.isnan(numbers)))
    if not len(others):
        return np.full(len(numbers), np.nan)
    return np.interp(np.arange(len(numbers)), others, numbers[others])


def without_codes(sheet: Sheet, column: str, numbers: Floats, coded: np.ndarray) -> Floats:
    """The numbers with NaN where they are `coded`, which is noted."""
    if coded.any():
        codes = sorted(set(np.array(sheet.cells(column))[coded].tolist()))
        sheet.notes.append(
            InputWarning(
                f"In {excerpt(sheet.heading(column))}, {listing(codes)} was taken for the code of "
                f"a missing value ({counted(int(coded.sum()), 'row')})."
            )
        )
    return np.where(coded, np.nan, numbers)


def hourly(
    sheet: Sheet, columns: dict[str, Floats], series: list[Ints] | None = None, most_hours: int = 0
) -> list[Hourly]:
    """The columns' mean in each hour, for each series of rows, over the hours that all cover.

    Short gaps are interpolated and long ones refused. `sheet.notes` is told of each step.
    A record of over `most_hours` is cut to the last whole years that fit.
    """
    times, counting, ending = (
        read_times(sheet, by_clock=True),
        counts_hours(sheet),
        names_ends(sheet),
    )
    values = np.array(list(columns.values()))
    notes: list[str] = []
    parts = []
    for rows in series or [np.arange(len(sheet))]:
        rows = rows[~np.isnan(values[:, rows]).all(axis=0)]
        if not len(rows):
            raise InputError(
                f"there are no values in {excerpt(sheet.heading(next(iter(columns))))}"
            )
        if times.clock[rows[0]] > times.clock[rows[-1]]:
            rows = rows[::-1]
        elapsed = times.clock[rows] if counting else _elapsed(times, rows, notes)
        order = np.argsort(elapsed, kind="stable")
        rows, elapsed = rows[order], elapsed[order]
        step = _step(elapsed)
        _check_repeats(sheet, rows, elapsed, values[:, rows], notes)
        _check_overlap(sheet, rows, elapsed, order)
        if ending or (counting and elapsed[0] == 1):
            elapsed = elapsed - min(step, 1)
            if ending:
                notes.append("Each time was taken as the end of its row's interval.")
        hours = np.floor(elapsed + _MINUTE / 2).astype(np.int64)
        if (np.diff(hours)[np.diff(elapsed) > 0] == 0).any():
            notes.append("Rows that are less than an hour apart were averaged over each hour.")
        parts.append((rows, hours))
    first, last = _shared_span(sheet, list(columns), values, parts, notes)
    if 0 < most_hours <= last - first:
        years = int(most_hours / _HOURS_A_YEAR)
        cut = last + 1 - 24 * round(years * _HOURS_A_YEAR / 24)
        start = f"hour {cut}" if counting else clock_text(cut)
        notes.append(
            InputWarning(
                f"Of {last + 1 - first:,} hours, the last {years} years were kept, from {start}."
            )
        )
        first = cut
    if last - first >= _MOST_HOURS:
        raise InputError(f"the times span over {_MOST_HOURS:,} hours; check the first and the last")
    result = []
    for rows, hours in parts:
        filled = [
            _means(sheet, name, rows, hours, column[rows], first, last, notes)
            for name, column in columns.items()
        ]
        result.append(Hourly(np.array(filled), float(first)))
    sheet.notes += dict.fromkeys(notes)
    return result


def series_of(sheet: Sheet, column: str) -> dict[str, Ints]:
    """The rows of each name in a column, such as the zones of a table that lists one per row.

    If the names share no time and hardly an hour, they are mere labels, and all rows are one series.
    """
    whole = {"": np.arange(len(sheet))}
    if column not in sheet.found:
        return whole
    times = read_times(sheet, by_clock=True).utc
    names = np.array(sheet.texts(column), dtype=object)
    rows = pd.Series(times).groupby(names).indices
    named_hours = sum(len(np.unique(np.floor(times[own]))) for own in rows.values())
    if len(np.unique(times)) == len(sheet) and named_hours < 1.25 * len(np.unique(np.floor(times))):
        return whole
    return {name: rows[name] for name in dict.fromkeys(names)}


def clock_text(hours: float) -> str:
    """A time in hours since 1970, as `2030-01-18 09:00`."""
    return str(np.datetime64(round(hours * 60), "m")).replace("T", " ")


def _step(elapsed: Floats) -> float:
    steps = np.diff(np.unique(elapsed))
    return float(np.median(steps)) if len(steps) else 1.0


def _elapsed(times: Times, rows: Ints, notes: list[str]) -> Floats:
    """The rows' times on the earliest one's clock, as if that were never changed."""
    clock, offset, utc = times.clock[rows], times.offset[rows], times.utc[rows]
    if np.ptp(offset) > 0 and len(np.unique(utc)) == len(utc):
        return utc + offset[utc.argmin()]
    order = np.argsort(clock, kind="stable")
    ordered, step, shift = clock[order], _step(clock), np.zeros(len(clock))
    steps = np.diff(ordered)
    skipped = (np.abs(steps - step - 1) < _MINUTE) & (step < 1 + _MINUTE)
    # Intervals that are numbered through the day show the change at its end.
    at_night = (ordered[:-1] + 2) % 24 < 5.5
    for day in np.unique((ordered[:-1][(skipped | (steps == 0)) & at_night] - 2) // 24):
        for date in (day, day + 1):
            near = at_night & (np.abs(ordered[:-1] - 24 * date - 12) <= 13)
            gaps, twice = np.flatnonzero(skipped & near), np.flatnonzero((steps == 0) & near)
            changes = _clock_changes(date)
            if 1 in changes and len(gaps) == 1:
                shift[gaps[0] + 1 :] -= 1
                skipped[gaps] = False
                way = "forward"
            elif -1 in changes and len(twice) and _one_hour_twice(ordered, twice):
                shift[twice + 1] += 1
                shift[twice[-1] + 2 :] += 1
                steps[twice] = np.nan
                way = "back"
            else:
                continue
            notes.append(f"The clocks went {way} on {clock_text(24 * date)[:10]}.")
    clock[order] += shift
    return clock


def _one_hour_twice(ordered: Floats, twice: Ints) -> bool:
    return bool(np.ptp(ordered[twice]) < 1 and (np.diff(twice) > 1).all())


def _clock_changes(day: float) -> set[float]:
    """The hours by which some country's clocks change in the night before this day since 1970."""
    if not 0 < day < 100_000:
        return set()
    noon = datetime(1970, 1, 1, 12) + timedelta(days=float(day))
    return {
        (
            (zone.utcoffset(noon) or timedelta())
            - (zone.utcoffset(noon - timedelta(1)) or timedelta())
        )
        / timedelta(hours=1)
        for zone in map(ZoneInfo, _CLOCK_RULES)
    }


def _check_repeats(
    sheet: Sheet, rows: Ints, elapsed: Floats, values: Floats, notes: list[str]
) -> None:
    """A few corrected reports are averaged. Many rows for one time are several series."""
    again = np.flatnonzero(np.diff(elapsed) == 0) + 1
    differing = again[(np.abs(values[:, again] - values[:, again - 1]) > 0).any(axis=0)]
    if len(differing) > len(rows) / 20:
        fix = "keep one row for each time" if (elapsed % 24).any() else "add a column hour"
        fault = f"an earlier row has the same time and other values; {fix}"
        sheet.refuse((row, fault) for row in rows[differing].tolist())
    if len(again):
        notes.append(
            InputWarning(
                f"Rows with the time of an earlier one were averaged with it: {sheet.places(rows[again])}."
            )
        )


def _check_overlap(sheet: Sheet, rows: Ints, elapsed: Floats, order: Ints) -> None:
    """Refuse records that follow each other in the file, but interleave in time.

    `order` is what sorted the rows by time. A zip's next file shows by its line numbers.
    """
    files = np.cumsum(np.diff([line for line, _ in sheet.rows], prepend=0) < 0)[rows]
    runs = np.cumsum(np.diff(np.argsort(order), prepend=0) < 0)[order]
    other_file, other_run = np.diff(files) != 0, np.diff(runs) != 0
    if (np.diff(elapsed)[other_file | other_run] == 0).any():
        return  # repeated rows have their own check
    mixed_hours = other_run & (np.diff(np.floor(elapsed)) == 0)
    shuffled = runs.max() >= len(rows) / 3
    if other_file.sum() >= len(np.unique(files)) or (
        mixed_hours.sum() > runs.max() and not shuffled
    ):
        raise InputError(
            "the rows cover the same hours more than once, as those of several stations or zones "
            "do; give each its own column, or name it in a column region"
        )


def _shared_span(
    sheet: Sheet, names: list[str], values: Floats, parts: list[tuple[Ints, Ints]], notes: list[str]
) -> tuple[int, int]:
    """The first and the last hour that every column and series has a value for."""
    known = [hours[~np.isnan(column[rows])] for rows, hours in parts for column in values]
    for name, hours in zip(cycle(names), known):
        if not len(hours):
            raise InputError(f"there are no values in {excerpt(sheet.heading(name))}")
    first, last = max(hours[0] for hours in known), min(hours[-1] for hours in known)
    if last < first:
        raise InputError("the columns have no hour in common")
    unused = np.ones(len(sheet), dtype=bool)
    for rows, hours in parts:
        unused[rows[(hours >= first) & (hours <= last)]] = False
    if unused.any():
        notes.append(
            InputWarning(
                f"Rows that lack values were left out: {sheet.places(np.flatnonzero(unused))}."
            )
        )
    return int(first), int(last)


def _means(
    sheet: Sheet,
    column: str,
    rows: Ints,
    hours: Ints,
    values: Floats,
    first: int,
    last: int,
    notes: list[str],
) -> Floats:
    known = ~np.isnan(values)
    present, starts, which = np.unique(hours[known], return_index=True, return_inverse=True)
    means = np.bincount(which, values[known]) / np.bincount(which)
    lacking, after = np.diff(present) - 1, rows[known][starts[1:]]
    lacking[(present[1:] <= first) | (present[:-1] >= last)] = 0  # those hours are not used
    heading = excerpt(sheet.heading(column))
    sheet.refuse(
        (
            int(after[gap]),
            f"{heading} has no value for the {lacking[gap]:,} hours before this row, "
            f"and at most {MOST_HOURS_FILLED} can be filled in",
        )
        for gap in np.flatnonzero(lacking > MOST_HOURS_FILLED)
    )
    if lacking.any():
        notes.append(
            InputWarning(
                f"{heading} was interpolated for {counted(int(lacking.sum()), 'hour')} "
                f"without a value, before {sheet.places(after[lacking > 0])}."
            )
        )
    return np.interp(np.arange(first, last + 1), present, means)
