"""A table's time, in one column or split over several.

A reader adds `TIME_COLUMNS` to the columns that it wants, and `ANY_TIME` to those that it
requires, and calls `read_times(sheet).utc`.
"""

import re

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, excerpt
from engine.formats.tables.dates import Times, in_zones, is_dated, parse_clocks, parse_dates
from engine.formats.tables.headings import Column, key_of, words_of
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.time_zones import zone_in, zone_warnings
from engine.formats.tables.units import DURATION

TIME_COLUMNS = {
    "time": Column(
        fallbacks=(
            "datetime", "timestamp", "iso time", "date and time", "local time", "time local",
            "local timestamp", "datetime local", "local datetime", "datetime beginning ept",
            "datetime ending ept", "local time at end of hour", "interval start", "interval end",
            "interval beginning", "interval ending", "time utc", "utc time", "utc timestamp",
            "timestamp utc", "datetime utc", "date time utc", "datetime beginning utc",
            "datetime ending utc", "utc time at end of hour", "utc", "valid", "valid time",
            "observation time", "start time", "time of day", "hhmm", "mtu", "period", "t",
            "date time local", "datetime beginning", "datetime ending", "interval start local",
            "interval start utc", "intervalstarttime gmt", "period start", "period end",
            "unix time", "epoch", "dt", "mess datum", "elapsed time", "time s", "time sec",
            "time seconds", "time min", "time minutes", "time days",
        ),
        first_of_equals=True,
    ),
    "date": Column(
        fallbacks=(
            "local date", "data date", "settlement date", "delivery date", "oper day",
            "operating day", "operating date", "opr dt", "trading date", "market day",
            "date utc", "yyyymmdd",
        )
    ),
    "year": Column(fallbacks=("yyyy", "yr", "yy")),
    "month": Column(fallbacks=("mo", "mon")),
    "day": Column(fallbacks=("dd", "dy", "day of month")),
    "hour": Column(fallbacks=("hours", "hr", "hh", "h", "hour beginning", "hour of day", "hour utc")),
    "hour_ending": Column(fallbacks=("he", "hr end", "hour end", "hour number", "opr hr")),
    "minute": Column(fallbacks=("minutes", "mn")),
    "half_hour": Column(fallbacks=("settlement period", "trading period")),
    "am_pm": Column(),
    "time_zone": Column(fallbacks=("tz",)),
}  # fmt: skip
ANY_TIME = ("time", "date", "day", "hour", "hour_ending")
_OF_DAY = ("time", "hour", "hour_ending", "half_hour")

_COUNT = re.compile(r"[-+]?\d{1,6}([.,]\d*)?([eE][-+]?0\d?)?")
_END_OF_INTERVAL = re.compile(r"\s*([-–]|to)\s*\d[\d:]*(\s*[AaPp][Mm])?")
_HOUR_24, _HOUR_0 = (re.compile(rf"(^|[ T]){hour}(:?00(?!\d)|$)") for hour in ("24", "0?0"))
_EARLIEST_SERIAL_DAY = 20_000  # in 1954; a smaller number counts hours
_EARLIEST_UNIX_TIME = 3e8  # in 1979


def counts_hours(sheet: Sheet) -> bool:
    """Whether the table's time is a plain count, of hours or of days and hours, without any date."""
    present = [name for name in ANY_TIME if name in sheet.found]
    if not present or "date" in present:
        return False
    if "day" in present:
        undated = not any(has_dates(sheet, name) for name in present)
        return undated and len(present) > 1 and "month" not in sheet.found
    if present[0] == "time" and _hours_per_unit(sheet) < 1:
        seconds, faults = sheet.readable_numbers("time")
        return not faults and not (seconds > _EARLIEST_UNIX_TIME).any()
    if not all(_COUNT.fullmatch(text) for text in sheet.texts(present[0])):
        return False
    return present[0] != "time" or sheet.numbers("time").min() < _EARLIEST_SERIAL_DAY


def lacks_dates(sheet: Sheet) -> bool:
    """Whether the table's time is a plain count, or the times of one day that it does not name."""
    return counts_hours(sheet) or _is_one_day(sheet)


def _is_one_day(sheet: Sheet) -> bool:
    present = [name for name in ANY_TIME if name in sheet.found]
    if present != ["time"] or has_dates(sheet, "time"):
        return False
    return all(":" in text for text in sheet.texts("time"))


def read_times(sheet: Sheet, *, by_clock: bool = False) -> Times:
    """Each row's time. An hour ending, like hour 24, is the moment at which that hour ends.

    It reads a date and time in one column; a date, or a year, month and day, with a time of
    day, an hour and minute, or a period's number; the times of one day; or a plain count.
    With `by_clock`, only the season and the time of day matter, and not the zone or the year.
    """
    present = [name for name in ANY_TIME if name in sheet.found]
    if not present:
        raise InputError("there is no column for time")
    if counts_hours(sheet):
        return Times(_counted_hours(sheet, present), np.full(len(sheet), np.nan))
    if _is_one_day(sheet):
        hours = _hours_of_day(sheet, "time")[0]
        sheet.refuse_where(np.diff(hours, prepend=0) < 0, "the time goes back; add a column date")
        return Times(hours, np.full(len(sheet), np.nan))
    dated = next((name for name in present if has_dates(sheet, name)), None)
    of_day = next((name for name in _OF_DAY if name in sheet.found and name != dated), None)
    heading = " ".join(sheet.heading(name) for name in (dated, of_day) if name)
    dates = sheet.texts(dated) if dated else _joined_dates(sheet, by_clock)
    dates = _filled_down(sheet, dates) if of_day else dates
    clock, zones = parse_dates(dates, sheet.refuse, heading, sheet.reading, sheet.note)
    if of_day and not (clock % 24).any():  # or else the dates have their times already
        hours, zones = _hours_of_day(sheet, of_day)
        clock += hours
        _check_undated_rows(sheet, dated or "day", clock)
    usual_zone, beside = zone_in(heading), sheet.texts("time_zone")
    zones = [own or other or usual_zone for own, other in zip(zones, beside, strict=True)]
    times = in_zones(clock, zones, sheet.refuse)
    if not by_clock:
        sheet.note(*zone_warnings(heading, times.offset))
    return times


def _hours_per_unit(sheet: Sheet) -> float:
    """By the heading of the column `time`: `time (min)`, `time_s`, `time (days since landfall)`."""
    words = re.findall(r"[a-z]+", sheet.heading("time").casefold().replace("of day", ""))
    units = [unit for word in words if (unit := DURATION.unit_spelled(word))]
    return DURATION.factor(units[0]) if len(units) == 1 else 1.0


def _counted_hours(sheet: Sheet, present: list[str]) -> Floats:
    if "day" in present:
        days = _numbers_filled_down(sheet, "day")
        new_month = (days[1:] == 1) & (days[:-1] >= 28)
        sheet.refuse_where([False, *new_month], "the days start again; add a column month")
        of_day = next(name for name in present if name != "day")
        hours = 24 * (days - min(days.min(), 1)) + _hours_of_day(sheet, of_day)[0]
        _check_undated_rows(sheet, "day", hours)
        return hours
    heading = excerpt(sheet.heading(present[0]))
    if words_of(heading) & {"ms", "milliseconds", "week", "weeks", "months", "years"}:
        raise InputError(f"{heading}: the unit must be hours, minutes, seconds or days")
    if present[0] == "time" and (factor := _hours_per_unit(sheet)) != 1:
        sheet.note(f"{heading} was converted to hours.")
        return (sheet.numbers("time") * factor).round(6)
    return _decimal_hours(sheet, present[0]) + sheet.numbers("minute", 0) / 60


def _decimal_hours(sheet: Sheet, column: str) -> Floats:
    """10.5 is half past ten, and so is 10.30 in a column whose decimals all look like minutes."""
    hours = sheet.numbers(column)
    minutes = (hours % 1 * 100).round(6)
    padded = any(re.search(r"[.,]\d\d$|e0$", text) for text in sheet.cells(column))
    like_minutes = minutes.max() < 60 and not (minutes % 1).any() and (minutes % 25).any()
    if not (padded and like_minutes and hours.min() >= 0 and hours.max() <= 24):
        return hours
    heading = excerpt(sheet.heading(column))
    sheet.note(InputWarning(f"{heading} was read as hours and minutes: 10.30 is half past ten."))
    return np.floor(hours) + minutes / 60


def _filled_down(sheet: Sheet, texts: list[str]) -> list[str]:
    if all(texts):
        return texts
    sheet.note("Rows without a date were given that of the row above.")
    return pd.Series([text or None for text in texts], dtype="string").ffill().fillna("").tolist()


def _numbers_filled_down(sheet: Sheet, column: str) -> np.ndarray:
    numbers = sheet.whole_numbers(column, -1).tolist()
    texts = _filled_down(sheet, ["" if number < 0 else str(number) for number in numbers])
    sheet.refuse_where([not text for text in texts], f"{sheet.heading(column)} is empty")
    return np.array(texts, dtype=np.int64)


def _check_undated_rows(sheet: Sheet, column: str, clock: Floats) -> None:
    undated = np.array(sheet.cells(column)) == ""
    goes_back = np.diff(clock, prepend=clock[0]) < -1  # clocks go back by an hour in autumn
    sheet.refuse_where(undated & goes_back, "the time goes back, and there is no new date")


def names_ends(sheet: Sheet) -> bool:
    """Whether each time is the end of the row's interval: its heading says so, or days end at 24."""
    if key_of(sheet.heading("date")) == "settlementdate" and ":" in sheet.cells("date")[0]:
        return not sheet.found.keys() & {"time", "hour", "half_hour"}  # as AEMO stamps intervals
    for name in ("time", "hour", "hour_ending"):
        if name in sheet.found:
            ending = words_of(sheet.heading(name)) & {"end", "ending"}
            if name == "hour_ending" or ending:
                return True
            texts = [] if counts_hours(sheet) and "day" not in sheet.found else sheet.texts(name)
            late = (text for text in texts if "24" in text)
            if any(map(_HOUR_24.search, late)) and not any(map(_HOUR_0.search, texts)):
                return True
            if name == "time" and not has_dates(sheet, name):
                return False
    return False


def has_dates(sheet: Sheet, column: str) -> bool:
    """Whether the column's first value looks like a date."""
    return column == "date" or is_dated(next(filter(None, sheet.cells(column)), ""))


def _joined_dates(sheet: Sheet, any_year: bool) -> list[str]:
    if "day" not in sheet.found:  # to be refused as what they are
        return sheet.texts(next(name for name in ANY_TIME if name in sheet.found))
    for name in ("month",) if any_year else ("year", "month"):
        if name not in sheet.found:
            raise InputError(f"there is a column for the day, but none for the {name}")
    days = _numbers_filled_down(sheet, "day")
    months = [re.sub(r"[.,]0+$", "", month) for month in _filled_down(sheet, sheet.texts("month"))]
    if "year" in sheet.found:
        years = _numbers_filled_down(sheet, "year")
        sheet.refuse_where((years < 1000) | (years > 9998), "write the year with four digits")
    else:
        years = _nominal_years(months, days)
        sheet.note(f"There is no year, so the dates were put in {years[0]}.")
    return [
        f"{year}-{month:0>2}-{day:02}" for year, month, day in zip(years, months, days, strict=True)
    ]


def _nominal_years(months: list[str], days: np.ndarray) -> np.ndarray:
    """Years that go on after December, and in which any 29 February exists."""
    names = np.array([month.casefold().lstrip("0")[:3] for month in months])
    new_year = np.isin(names[:-1], ("12", "dec")) & np.isin(names[1:], ("1", "jan"))
    passed = np.cumsum([0, *new_year])
    leap_days = passed[np.isin(names, ("2", "feb")) & (days == 29)]
    return passed + (1972 - leap_days[0] if len(leap_days) else 1970)


def _hours_of_day(sheet: Sheet, column: str) -> tuple[Floats, list[str]]:
    """Hours since midnight, and any zone that is written after them."""
    texts, no_zones = sheet.texts(column), [""] * len(sheet)
    if column == "half_hour":
        periods = sheet.numbers(column)
        per_hour = next((count for count in (2, 4) if periods.max() <= 25 * count), 12)
        sheet.note(f"Each period was taken as {60 // per_hour} minutes.")
        return (periods - 1) / per_hour, no_zones
    if all(map(_COUNT.fullmatch, texts)):
        numbers = sheet.numbers(column)
        if column == "time" and _hours_per_unit(sheet) < 1:
            return numbers * _hours_per_unit(sheet), no_zones
        if (numbers % 1).any() and numbers.min() >= 0 and numbers.max() <= 24:
            is_share_of_day = column == "time" and numbers.max() <= 1  # as in a spreadsheet
            hours = 24 * numbers if is_share_of_day else _decimal_hours(sheet, column)
            return (hours * 3600).round() / 3600, no_zones
        texts = [f"{number:g}" for number in numbers.tolist()]
    starts = {text: _END_OF_INTERVAL.sub("", text[:100]) for text in set(texts)}
    starts["1 day, 0:00:00"] = "24:00"  # as a workbook gives it
    halves = zip(texts, sheet.texts("am_pm"), strict=True)
    hours, zones = parse_clocks([f"{starts[text]} {half}".strip() for text, half in halves])
    sheet.refuse(
        (row, f"{sheet.heading(column)}: {excerpt(texts[row])} is not a time of day")
        for row in np.flatnonzero(np.isnan(hours)).tolist()
    )
    if "minute" in sheet.found and not (hours % 1).any():
        hours += sheet.numbers("minute", 0) / 60
    return hours, zones
