"""A table's time, in one column or split over several.

A reader adds `TIME_COLUMNS` to the columns that it wants, and `ANY_TIME` to those that it
requires, and calls `read_times(sheet).utc`.
"""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, excerpt
from engine.formats.tables.dates import Times, parse_times
from engine.formats.tables.headings import Column, words_of
from engine.formats.tables.sheet import Sheet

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
    "time_zone": Column(fallbacks=("tz",)),
}  # fmt: skip
ANY_TIME = ("time", "date", "day", "hour", "hour_ending")

_TIME_OF_DAY = re.compile(
    r"(?i)(?:HE ?)?(\d{1,2})(?:[:h]([0-5]\d)(?::(\d\d)(?:\.\d+)?)?|[.,]0+)?(?![\d.,/:])\s*(.*)"
)
_COUNT = re.compile(r"[-+]?\d{1,5}([.,]\d*)?(e0)?")
_HOUR_24, _HOUR_0 = (re.compile(rf"(^|[ T]){hour}(:?00(?!\d)|$)") for hour in ("24", "0?0"))
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b")
_EARLIEST_SERIAL_DAY = 20_000  # in 1954; a smaller number counts hours


def guess_time(sheet: Sheet) -> None:
    """For `read_sheet`: set aside parts of a date that add nothing, and find dates by their look."""
    found = sheet.found
    for name, heading in (("month", "MM"), ("minute", "mm")):  # as buoys' records have them
        if "day" in found and heading in sheet.headings:
            found.setdefault(name, sheet.headings.index(heading))
    if "day" in found and "date" not in found and _has_dates(sheet, "day"):
        found["date"] = found.pop("day")
    dated = any(name in found and _has_dates(sheet, name) for name in ANY_TIME)
    if not dated and {"day", "month"} <= found.keys():
        return
    for name in ("year", "month", "day"):
        found.pop(name, None)
    if dated:
        return
    for at in range(len(sheet.headings)):
        if at not in sheet.found.values() and _DATE.match(next(filter(None, sheet.cells(at)), "")):
            sheet.found["date" if sheet.found.keys() & set(ANY_TIME) else "time"] = at
            sheet.notes.append(f"Column {at + 1} was taken for the time, since it holds dates.")
            return


def counts_hours(sheet: Sheet) -> bool:
    """Whether the table's time is a plain count of hours, without any date."""
    present = [name for name in ANY_TIME if name in sheet.found]
    if not present or {"date", "day"} & set(present):
        return False
    if not all(_COUNT.fullmatch(text) for text in sheet.texts(present[0])):
        return False
    return present[0] != "time" or sheet.numbers("time").min() < _EARLIEST_SERIAL_DAY


def read_times(sheet: Sheet) -> Times:
    """Each row's time. An hour ending, like hour 24, is the moment at which that hour ends.

    It reads a date and time in one column; a date, or a year, month and day, with a time of
    day, an hour and minute, or a half-hour's number; the times of one day; or a plain count of hours.
    """
    present = [name for name in ANY_TIME if name in sheet.found]
    if not present:
        raise InputError("there is no column for time")
    if counts_hours(sheet):
        hours = sheet.numbers(present[0]) + sheet.numbers("minute", 0) / 60
        return Times(hours, np.full(len(sheet), np.nan))
    dated = next((name for name in present if name != "day" and _has_dates(sheet, name)), None)
    if not dated and present == ["time"] and all(":" in text for text in sheet.texts("time")):
        hours = _hours_of_day(sheet, "time")[0]
        sheet.refuse_where(np.diff(hours, prepend=0) < 0, "the time goes back; add a column date")
        return Times(hours, np.full(len(sheet), np.nan))
    dates = sheet.texts(dated) if dated else _joined_dates(sheet, present[0])
    heading = sheet.heading(dated) if dated else ""
    zones = sheet.texts("time_zone")
    of_day = [name for name in ("time", "hour", "hour_ending") if name in present and name != dated]
    if not of_day and "half_hour" not in sheet.found:
        return parse_times(_with(dates, zones), sheet.refuse, heading)
    days = parse_times(dates, sheet.refuse, heading)
    if (days.clock % 24).any():  # the dates have their times already
        return parse_times(_with(dates, zones), sheet.refuse, heading)
    if of_day:
        hours, own_zones = _hours_of_day(sheet, of_day[0])
        zones = [own or zone for own, zone in zip(own_zones, zones, strict=True)]
        heading = sheet.heading(of_day[0])
    else:
        hours = (sheet.numbers("half_hour") - 1) / 2
    clock = days.clock + hours
    written = np.datetime_as_string((clock * 3600).round().astype("datetime64[s]")).tolist()
    return parse_times(_with(written, zones), sheet.refuse, heading)


def names_ends(sheet: Sheet) -> bool:
    """Whether each time is the end of the row's interval: its heading says so, or days end at 24."""
    for name in ("time", "hour", "hour_ending"):
        if name in sheet.found:
            ending = words_of(sheet.heading(name)) & {"end", "ending"}
            if name == "hour_ending" or ending:
                return True
            texts = [] if counts_hours(sheet) else sheet.texts(name)
            if any(map(_HOUR_24.search, texts)) and not any(map(_HOUR_0.search, texts)):
                return True
            if name == "time" and not _has_dates(sheet, name):
                return False
    return False


def _with(texts: list[str], zones: list[str]) -> list[str]:
    return [f"{text} {zone}".strip() for text, zone in zip(texts, zones, strict=True)]


def _has_dates(sheet: Sheet, column: str) -> bool:
    first = next(filter(None, sheet.cells(column)), "")
    return column == "date" or bool(
        re.search(
            r"\d[-/.]\w+[-/.]\d|\d{7}|^[2-7]\d{4}\b|[A-Za-z]{3}.*\d{4}|\d{4}.*[A-Z][a-z]{2}", first
        )
    )


def _joined_dates(sheet: Sheet, instead: str) -> list[str]:
    if "day" in sheet.found and _has_dates(sheet, "day"):
        return sheet.texts("day")
    if "day" not in sheet.found:
        return sheet.texts(instead)  # to be refused as what they are
    if missing := [name for name in ("year", "month") if name not in sheet.found]:
        raise InputError(f"there is a column for the day, but none for the {missing[0]}")
    years, days = sheet.whole_numbers("year"), sheet.whole_numbers("day")
    sheet.refuse_where((years < 1000) | (years > 9998), "write the year with four digits")
    months = [re.sub(r"[.,]0+$", "", month) for month in sheet.texts("month")]
    return [
        f"{year}-{month:0>2}-{day:02}" for year, month, day in zip(years, months, days, strict=True)
    ]


def _hours_of_day(sheet: Sheet, column: str) -> tuple[Floats, list[str]]:
    """Hours since midnight, and any zone that is written after them."""
    texts = sheet.texts(column)
    if any(re.fullmatch(r"\d{3,4}Z?", text) for text in texts):  # 0600, which Excel makes 600
        texts = [
            re.sub(r"^(\d\d)(\d\d)", r"\1:\2", text.zfill(4)) if text else "" for text in texts
        ]
    hours, zones, faults = np.zeros(len(sheet)), [""] * len(sheet), []
    for row, text in enumerate(texts):
        if re.fullmatch(r"0[.,]\d+(e0)?", text):  # a spreadsheet's fraction of a day
            hours[row] = float(text.replace(",", ".")) * (24 if column == "time" else 1)
        elif text == "1 day, 0:00:00":  # how a workbook gives 24:00
            hours[row] = 24
        elif (found := _TIME_OF_DAY.fullmatch(text)) and int(found[1]) <= 25:
            hour, rest = int(found[1]), found[4]
            if half := re.match(r"(?i)([ap])\.?m\b\.?\s*", rest):
                hour, rest = hour % 12 + (12 if half[1] in "pP" else 0), rest[half.end() :]
            hours[row] = hour + int(found[2] or 0) / 60 + int(found[3] or 0) / 3600
            # Neither an interval's end nor the mark of a repeated hour is a zone.
            zones[row] = re.sub(r"^([-–]|to)\s*\d[\d:]*\s*([AaPp][Mm])?|^(X|\*|DST)$", "", rest)
        else:
            faults.append((row, f"{sheet.heading(column)}: {excerpt(text)} is not a time of day"))
    sheet.refuse(faults)
    if not (hours % 1).any():
        hours += sheet.numbers("minute", 0) / 60
    return hours, zones
