"""Which columns hold the time of an hourly series, where their headings do not settle it."""

import re

import numpy as np

from engine.errors import excerpt
from engine.formats.tables.headings import key_of, split_unit
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.times import ANY_TIME, has_dates
from engine.formats.tables.units import Quantity

_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b|([A-Z][a-z]+ \d\d?,|\d\d? [A-Z][a-z]+) \d{4}")
_CLOCK = re.compile(r"(?i)\d\d?[:h]\d\d(:\d\d)?( ?[ap]m)?$")
_DATE_PARTS = ("date", "year", "month", "day")
_LONGEST_DAY = 25  # hours, when the clocks go back
_LONGEST_STEP = 6  # hours
_PERIOD = Quantity("period", {"hours": (1, "hour h"), "half-hours": (0.5, "half-hour")})


def guess_time(sheet: Sheet) -> None:
    """For `read_sheet`: set aside parts of a date that add nothing, and find times by their look."""
    found = sheet.found
    bare = [split_unit(heading, None)[0] for heading in sheet.headings]
    for name, heading in (("month", "MM"), ("minute", "mm")):  # as buoys' records have them
        if "day" in found and heading in bare:
            found.setdefault(name, bare.index(heading))
    if "day" in found and "date" not in found and has_dates(sheet, "day"):
        found["date"] = found.pop("day")
    dated = any(name in found and has_dates(sheet, name) for name in ANY_TIME)
    if dated or "day" not in found or sheet.readable_numbers("day")[1]:  # or names of weekdays
        for name in ("year", "month", "day"):
            found.pop(name, None)
    if not dated and "month" not in found:
        _find(sheet, "date" if found.keys() & set(ANY_TIME) else "time", _DATE, "dates")
    if not found.keys() & {"hour", "hour_ending", "half_hour"}:
        _find_time_of_day(sheet)
    if found.keys() & {"date", "day"} and sheet.rows:
        _weigh_count(sheet)


def value_columns(sheet: Sheet) -> list[int]:
    """The unused columns of numbers, but for parts of the time that were set aside."""
    parts = (*_DATE_PARTS, "hour", "minute", "week", "weekday", "dayofweek", "dayofyear")
    return [at for at in sheet.unused_numeric_columns() if key_of(sheet.headings[at]) not in parts]


def _find(sheet: Sheet, name: str, look: re.Pattern[str], what: str) -> None:
    for at in range(len(sheet.headings)):
        if at not in sheet.found.values() and look.match(next(filter(None, sheet.cells(at)), "")):
            sheet.found[name] = at
            sheet.notes.append(f"Column {at + 1} was taken for the time, since it holds {what}.")
            if name == "date":
                for part in ("year", "day"):
                    sheet.found.pop(part, None)
            return


def _find_time_of_day(sheet: Sheet) -> None:
    """Dates that are repeated, without a time, must have one in some other column."""
    present = [name for name in ANY_TIME if name in sheet.found]
    dates = sheet.cells(present[0]) if len(present) == 1 else []
    if len(set(dates)) == len(dates) or any(":" in date for date in dates):
        return
    if present == ["time"]:
        if not has_dates(sheet, "time"):
            return
        sheet.found["date"] = sheet.found.pop("time")
    _find(sheet, "time", _CLOCK, "times of day")


def _weigh_count(sheet: Sheet) -> None:
    """A number beside a date is the hour of the day, a shorter period, or a running count."""
    name = next((name for name in ("time", "hour", "hour_ending") if name in sheet.found), None)
    if name is None or has_dates(sheet, name):
        return
    numbers = sheet.readable_numbers(name)[0]
    if np.isnan(numbers).any():
        return
    days = np.array(sheet.cells("date" if "date" in sheet.found else "day"))
    same_day = np.split(numbers, np.flatnonzero((days[1:] != days[:-1]) & (days[1:] != "")) + 1)
    span, steps = max(np.ptp(day) for day in same_day), np.diff(numbers)
    running = bool(((steps >= 0) & (steps <= _LONGEST_STEP)).all()) and span < _LONGEST_DAY
    if running and (numbers.max() > _LONGEST_DAY or (numbers.max() >= 24 and len(same_day) > 1)):
        if not any(":" in day for day in days):
            for part in _DATE_PARTS:
                sheet.found.pop(part, None)
    elif key_of(sheet.heading(name)) == "period":
        if numbers.max() > _LONGEST_DAY:
            sheet.found["half_hour"] = sheet.found.pop(name)
        elif numbers.max() < 23:
            reason = f"{excerpt(sheet.heading(name))} counts less than a day, so its length is open"
            if sheet.reading.ask_unit("period", reason, _PERIOD) == "half-hours":
                sheet.found["half_hour"] = sheet.found.pop(name)
