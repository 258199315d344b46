"""Which columns hold the time of a series, where a heading is unknown or has several meanings."""

import re
from collections.abc import Callable

import numpy as np

from engine.errors import excerpt
from engine.formats.tables.dates import DATE
from engine.formats.tables.headings import key_of, split_unit
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.times import ANY_TIME, has_dates
from engine.formats.tables.units import Quantity

_CLOCK = re.compile(r"(?i)\d\d?[:h]\d\d(:\d\d)?( ?[ap]m)?$")
_DATE_PARTS = ("date", "year", "month", "day")
_LONGEST_DAY = 25  # hours, when the clocks go back
_LONGEST_STEP = 6  # hours
_PERIOD = Quantity("period", {"hours": (1, "hour h"), "half-hours": (0.5, "half-hour")})


def find_time(sheet: Sheet) -> None:
    """For `read_sheet`: find dates and times of day under any heading, and set aside parts of a
    date that add nothing."""
    found = sheet.found
    bare = [split_unit(heading, None)[0] for heading in sheet.headings]
    for name, heading in (("month", "MM"), ("minute", "mm")):  # as buoys' records have them
        if "day" in found and heading in bare:
            found.setdefault(name, bare.index(heading))
    if "day" in found and "date" not in found and has_dates(sheet, "day"):
        found["date"] = found.pop("day")
    has_parts = {"month", "day"} <= found.keys() and not sheet.readable_numbers("day")[1]
    if not has_parts and not any(name in found and has_dates(sheet, name) for name in ANY_TIME):
        _find(sheet, "date" if found.keys() & set(ANY_TIME) else "time", _is_date, "dates")
    dated = [name for name in ANY_TIME if name in found and has_dates(sheet, name)]
    if dated or "day" not in found or sheet.readable_numbers("day")[1]:  # or names of weekdays
        for name in ("year", "month", "day"):
            found.pop(name, None)
    present = [name for name in (*ANY_TIME, "half_hour") if name in found]
    if present in (["date"], ["day"]) or present == dated == ["time"]:
        dates = sheet.cells(present[0])
        if ":" not in "".join(dates) and len(set(dates)) < len(dates):
            if present == ["time"]:
                found["date"] = found.pop("time")
            _find(sheet, "time", _CLOCK.match, "times of day")
    if found.keys() & {"date", "day"} and sheet.rows:
        _settle_count(sheet)


def value_columns(sheet: Sheet) -> list[int]:
    """The unused columns of numbers, but for parts of the time that were set aside."""
    parts = (*_DATE_PARTS, "hour", "minute", "week", "weekday", "dayofweek", "dayofyear")
    return [at for at in sheet.unused_numeric_columns() if key_of(sheet.headings[at]) not in parts]


def _is_date(cell: str) -> bool:
    """A bare number may be a load or a station's id."""
    return bool(DATE.search(cell)) and not re.fullmatch(r"[-\d]\d*[.,]?\d*", cell)


def _find(sheet: Sheet, name: str, fits: Callable[[str], object], what: str) -> None:
    for at in range(len(sheet.headings)):
        if at not in sheet.found.values() and fits(next(filter(None, sheet.cells(at)), "")):
            sheet.found[name] = at
            sheet.notes.append(f"Column {at + 1} was taken for the time, since it holds {what}.")
            return


def _settle_count(sheet: Sheet) -> None:
    """A number beside a date is the hour of the day, a shorter period, or a running count."""
    name = next((name for name in ("time", "hour", "hour_ending") if name in sheet.found), None)
    if name is None or has_dates(sheet, name) or ":" in sheet.cells(name)[0]:
        return
    numbers = sheet.readable_numbers(name)[0]
    days = set(sheet.cells("date" if "date" in sheet.found else "day")) - {""}
    is_period = key_of(sheet.heading(name)) == "period"
    highest, steps = numbers.max(), np.diff(numbers)
    past_a_day = highest > _LONGEST_DAY or (highest >= 24 and len(days) > 1)
    runs_on = ((steps >= 0) & (steps <= _LONGEST_STEP)).all()
    if past_a_day and runs_on and np.ptp(numbers) < _LONGEST_DAY * len(days):
        if ":" not in "".join(days):
            for part in _DATE_PARTS:
                sheet.found.pop(part, None)
    elif is_period and highest > _LONGEST_DAY:
        sheet.found["half_hour"] = sheet.found.pop(name)
    elif is_period and highest < 23:
        reason = f"{excerpt(sheet.heading(name))} counts less than a day, so its length is open"
        if sheet.reading.ask_unit("period", reason, _PERIOD) == "half-hours":
            sheet.found["half_hour"] = sheet.found.pop(name)
