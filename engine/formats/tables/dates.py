"""Dates and times as people and system operators write them. What could mean two things is refused."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from dateutil import parser as dates

from engine.arrays import Floats
from engine.errors import InputWarning, excerpt

Refuse = Callable[[list[tuple[int, str]]], None]  # raises if it is given any rows' faults

# Hours ahead of UTC. CST is North America's: China's differs by a constant, as India's IST does
# from Ireland's, so the spacing of a file's rows is the same.
_OFFSETS = {
    "UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1,
    "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "IST": 5.5, "ICT": 7, "HKT": 8, "SGT": 8,
    "PHT": 8, "BJT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10,
    "AEDT": 11, "NZST": 12, "NZDT": 13, "BRT": -3, "NST": -3.5, "NDT": -2.5, "AST": -4, "ADT": -3,
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
    "AKST": -9, "AKDT": -8, "HST": -10, "PHST": 8, "BEIJING": 8,
}  # fmt: skip
_PREVAILING = {
    "ET": "America/New_York", "EPT": "America/New_York", "CT": "America/Chicago",
    "CPT": "America/Chicago", "MT": "America/Denver", "MPT": "America/Denver",
    "PT": "America/Los_Angeles", "PPT": "America/Los_Angeles",
}  # fmt: skip
_ZONE = re.compile(
    rf"(?<![A-Za-z])\(?((?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?|[A-Z][a-z]+/[A-Z][A-Za-z_/]+|"
    rf"{'|'.join([*_OFFSETS, *_PREVAILING])})\)?(?![A-Za-z])"
)
_NUMERIC_DATE = re.compile(r"(?:[A-Za-z]+,? )?(\d{1,2})([/.-])(\d{1,2})\2(\d{2,4})\b")
_INTERVAL = re.compile(
    r"(.*\d:\d\d.*?)(?: +[-–] +| to |/(?=\d{4}-))(.*\d:\d\d.*)|(.* \d\d?:\d\d)[-–](\d\d?:\d\d)"
)
_HOUR_24 = re.compile(r"(?<=[ T])24(?=:00(?::00)?(?![:\d])|$)")
_BARE_CLOCK = re.compile(r"(\d+[-/.]\w+[-/.]\d+|\d{8}) (\d{1,4})")
_DOTTED_CLOCK = re.compile(r"(?<=[\d,][ T])(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.])")
# What a heading's brackets may hold besides a zone: a format, a unit, or an end of an interval.
_NO_ZONE = re.compile(
    r"(?i)[ymdhst]+|iso|[ap]m|hours?|hrs?|min\w*|sec\w*|days?|(end|begin|start)\w*"
)
_EXCEL_1970 = 25_569
_LONGEST = 100


class Times(NamedTuple):
    """Per row, in hours since 1970."""

    clock: Floats  # as written, whatever the zone
    offset: Floats  # of the clock from UTC; NaN where the file does not say

    @property
    def utc(self) -> Floats:
        """A time without a zone is taken as UTC."""
        return self.clock - np.nan_to_num(self.offset)


def parse_times(texts: Sequence[str], refuse: Refuse, heading: str = "") -> Times:
    """An interval counts as its start. The heading may give the zone, and the order of dates."""
    starts = _spelled_out([_start(text[:_LONGEST]) for text in texts])
    day_first = _day_first(starts, heading, refuse)
    usual_zone = _zone_in(heading)
    clock, offset, faults = np.zeros(len(texts)), np.full(len(texts), np.nan), []
    read: dict[str, tuple[float, float]] = {}  # a table may have each time for many zones
    for row, text in enumerate(starts):
        try:
            if text not in read:
                read[text] = _clock_and_offset(_moment(text, day_first), usual_zone)
            clock[row], offset[row] = read[text]
        except (ValueError, ArithmeticError, OSError, LookupError, Warning):
            faults.append(
                (row, f"{excerpt(texts[row])} is not a date and time; write 2018-09-16 09:00")
            )
    refuse(faults)
    return Times(clock, offset)


def zone_warnings(heading: str, times: Times) -> list[str]:
    """A note if the heading seems to name a zone, and yet the times have none."""
    words = re.findall(r"[^\W\d_]+", " ".join(re.findall(r"[(\[]([^()\[\]]*)", heading)))
    named = "local" in heading.casefold() or not all(map(_NO_ZONE.fullmatch, words))
    if not named or not np.isnan(times.offset).any():
        return []
    return [
        InputWarning(
            f"{excerpt(heading)} names no known time zone, so its times were taken as UTC. "
            "Write a zone as (UTC+8) or (Asia/Manila)."
        )
    ]


def _spelled_out(texts: list[str]) -> list[str]:
    """Forms that only the whole column shows: Unix times, and 45 for 00:45 among 930 and 1415."""
    unix = all(re.fullmatch(r"(1\d{9}|[3-9]\d{8})(\d{3}|\.\d+)?(e0)?", text) for text in texts)
    if unix and not all(re.fullmatch(r"1[89]\d\d[01]\d[0-3]\d[0-2]\d", text) for text in texts):
        seconds = [float(text) / (1000 if float(text) > 1e11 else 1) for text in texts]
        return [f"{np.datetime64(round(second), 's')}+00:00" for second in seconds]
    bare = [_BARE_CLOCK.fullmatch(text) for text in texts]
    if not any(found and len(found[2]) > 2 for found in bare):
        return texts
    return [
        f"{found[1]} {int(found[2]) // 100:02}:{int(found[2]) % 100:02}" if found else text
        for found, text in zip(bare, texts, strict=True)
    ]


def _clock_and_offset(moment: datetime, usual_zone: tzinfo | None) -> tuple[float, float]:
    ahead = moment.replace(tzinfo=moment.tzinfo or usual_zone).utcoffset()
    clock = moment.replace(tzinfo=UTC).timestamp() / 3600
    return clock, np.nan if ahead is None else ahead.total_seconds() / 3600


def _zone_in(heading: str) -> tzinfo | None:
    heading = re.sub(r"\((?=[-+]\d)", "(UTC", heading)
    names = list(dict.fromkeys(_ZONE.findall(heading) or _ZONE.findall(heading.upper())))
    if names == ["CET", "CEST"]:
        names = ["Europe/Berlin"]
    try:
        return _zone(names[0]) if len(names) == 1 else None
    except (LookupError, ValueError, OSError):  # Date/Time is not a zone
        return None


def _start(text: str) -> str:
    found = _INTERVAL.fullmatch(text)
    if not found:
        return text
    if found[3]:  # 10:00-11:00 is an interval, but 10:00-05:00 has an offset from UTC
        hour, other = (int(part.split()[-1].split(":")[0]) for part in (found[3], found[4]))
        return found[3] if (other - hour) % 24 <= 1 and not re.match(r"\d{4}-", text) else text
    zone = _ZONE.search(found[2])
    return f"{found[1]} {zone[1]}" if zone and not _ZONE.search(found[1]) else found[1]


def _day_first(texts: Sequence[str], heading: str, refuse: Refuse) -> bool:
    numeric = [
        (row, found) for row, text in enumerate(texts) if (found := _NUMERIC_DATE.match(text))
    ]
    orders = {int(found[1]) > 12 for _, found in numeric if max(int(found[1]), int(found[3])) > 12}
    if len(orders) == 1:
        return orders.pop()
    if not orders and (stated := re.search(r"(?i)(dd\W?mm)|mm\W?dd", heading)):
        return bool(stated[1])
    if not orders and (order := _order_of_days([found for _, found in numeric])) is not None:
        return order
    for row, found in numeric:
        if orders or (found[2] != "." and int(found[1]) != int(found[3])):
            message = "could have the day or the month first; write 2018-09-16"
            refuse([(row, f"{excerpt(texts[row])} {message}")])
    return True


def _order_of_days(numeric: list[re.Match[str]]) -> bool | None:
    """Rows that run through whole days, hour by hour, go on to the next day, not the next month."""
    days = {(int(found[1]), int(found[3]), found[4]) for found in numeric}
    if len(days) < 2 or len(numeric) < 12 * len(days):
        return None
    for day, month in ((0, 1), (1, 0)):
        numbers = [int(date[day]) for date in days]
        one_month = len({(date[month], date[2]) for date in days}) == 1
        if one_month and max(numbers) - min(numbers) == len(days) - 1:
            return day == 0
    return None


@cache
def _zone(name: str) -> tzinfo:
    if name in _OFFSETS:
        return timezone(timedelta(hours=_OFFSETS[name]))
    if found := re.fullmatch(r"(?:UTC|GMT) ?([-+])(\d\d?):?(\d\d)?", name):
        ahead = timedelta(hours=int(found[2]) % 24, minutes=int(found[3] or 0) % 60)
        return timezone(ahead if found[1] == "+" else -ahead)
    return ZoneInfo(_PREVAILING.get(name, name))


def _unknown_zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError("a zone's name does not say its offset")
    return offset


def _moment(text: str, day_first: bool) -> datetime:
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?(e0)?", text):  # a spreadsheet's serial number of days
        seconds = round((float(text.replace(",", ".")) - _EXCEL_1970) * 86_400)
        return datetime(1970, 1, 1) + timedelta(seconds=seconds)
    if found := re.fullmatch(r"(\d{8})[ :]?(\d\d)(\d\d)?", text):
        text = f"{found[1][:4]}-{found[1][4:6]}-{found[1][6:]} {found[2]}:{found[3] or '00'}"
    if ":" not in text:
        text = _DOTTED_CLOCK.sub(lambda found: ":".join(filter(None, found.groups())), text)
        if re.search(r"\d[ T]\d\d?([.,]\d+)$|[-/.]\d+ (2[5-9]|[3-9]\d)$", text):
            raise ValueError("the time of day is neither hours nor hours and minutes")
    text = re.sub(r"(?i)\b([ap])\.m\.?", lambda found: f"{found[1].upper()}M", text)
    text = re.sub(r",? ([ECMP])(?:astern|entral|ountain|acific) Time$", r" \1T", text)
    text = re.sub(r"(?<= )(\d\d?)(?= [AP]M)", r"\1:00", text)
    zone = _ZONE.search(text)
    if zone:
        text = text[: zone.start()] + text[zone.end() :]
    # ERCOT marks the hour that is repeated in autumn with DST.
    text, next_day = _HOUR_24.subn("00", text.strip().removesuffix(" DST"))
    moment = _written(text, day_first) + timedelta(days=next_day)
    return moment.replace(tzinfo=_zone(zone[1])) if zone and not moment.tzinfo else moment


def _written(text: str, day_first: bool) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    date, _, time = text.partition(" ")
    if clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?(?: ([AP])M)?", time):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
        if clock[4]:
            hours = hours % 12 + (12 if clock[4] == "P" else 0)
        day = _in_words(date, day_first)  # the same for many rows, and so remembered
        return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return _in_words(text, day_first)


@lru_cache(maxsize=1000)
def _in_words(text: str, day_first: bool) -> datetime:
    first = day_first and bool(_NUMERIC_DATE.match(text))
    moment, other = (
        dates.parse(
            text, default=datetime(year, month, month), dayfirst=first, tzinfos=_unknown_zone
        )
        for year, month in ((2000, 1), (2004, 3))
    )
    if moment != other:
        raise ValueError("part of the date is missing")
    return moment
