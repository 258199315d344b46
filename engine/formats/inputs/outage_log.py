"""A utility's log of line outages."""

import re
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, excerpt, located
from engine.formats.inputs.outage_types import drop_unforced, guess_type
from engine.formats.reading import Reading
from engine.formats.tables.dates import in_zones, parse_dates
from engine.formats.tables.headings import Matcher
from engine.formats.tables.reader import Column, Sheet, key_of, read_sheet
from engine.formats.tables.time_zones import zone_in
from engine.formats.tables.units import DURATION


def _headings(events: str, endings: tuple[str, ...]) -> tuple[str, ...]:
    """`out time`, `time out` and `outage out time`, for each event and ending."""
    return tuple(
        heading
        for event in events.split(",")
        for ending in endings
        for heading in (f"{event} {ending}", f"{ending} {event}", f"outage {event} {ending}",
                        f"actual {event} {ending}", f"event {event} {ending}")
    )  # fmt: skip


_STARTS = "start,out,begin,began,trip,tripped,off,open,opened,outage,out of service,event"
_ENDS = "end,in,restored,restoration,restore,return,returned,on,close,closed,in service,return to service"
_TIMES = ("datetime", "date and time", "timestamp", "time", "time utc", "dt", "at", "")
_COLUMNS = {
    "line": Column(
        fallbacks=("branch", "line name", "branch name", "circuit name", "circuit", "line id",
                   "branch id", "transmission line", "element", "element name", "element id",
                   "facility", "facility name", "equipment", "equipment name", "asset",
                   "asset name", "component", "name", "circuit id"),
    ),
    "from_bus": Column(("from bus number",), None, ("from substation", "from station", "from node")),
    "to_bus": Column(("to bus number",), None, ("to substation", "to station", "to node")),
    "circuit_number": Column(),
    "start": Column(fallbacks=(*_headings(_STARTS, _TIMES), "from", "datetime", "timestamp", "time")),
    "start_date": Column(fallbacks=(*_headings(_STARTS, ("date",)), "date")),
    "end": Column(fallbacks=(*_headings(_ENDS, _TIMES), "to", "until")),
    "end_date": Column(fallbacks=_headings(_ENDS, ("date",))),
    "time_zone": Column(("tz",)),
    "duration": Column(("outage duration", "repair time"), DURATION),
    "type": Column(
        fallbacks=("outage type", "type of outage", "outage category", "outage class",
                   "outage nature", "nature", "category", "kind", "event type", "planned or forced",
                   "planned/forced", "forced/planned", "planned/unplanned"),
    ),
    "cause": Column(fallbacks=("outage cause", "reason", "cause code", "initiating cause")),
    "planned": Column(fallbacks=("is planned", "scheduled")),
    "forced": Column(fallbacks=("is forced", "unplanned", "automatic")),
}  # fmt: skip
_REQUIRED = [("line", "from_bus"), ("start", "start_date"), ("end", "end_date", "duration")]
_CIRCUIT = re.compile(r"(circuit|ckt|cct)(id|no|num|number)?")
_LONGEST_CIRCUIT_ID = 2  # characters, as in PSS/E
_CLOCK = re.compile(r"\d\d?:\d\d|\d{1,4}$")
_CLOCK_DURATION = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_STILL_OUT = {"", "-", "n/a", "na", "null", "none", "nat", "tbd", "open", "ongoing", "still out"}
_MOST_BACKWARD = 0.05  # of the rows; with more, the columns or the dates are misread
# Assumed. Databases write a date such as 1900-01-01 or 2099-12-31 where they have none.
_FARTHEST_YEARS, _LONGEST_REPAIR_YEARS, _HOURS_A_YEAR = 40, 3, 8766


class OutageLog(NamedTuple):
    """Forced outages, with their times in hours since 1970."""

    lines: list[str]
    start_hours: Floats
    end_hours: Floats  # NaN if the line is still out
    notes: list[str]


def read_outage_log(data: bytes, file_name: str, reading: Reading | None = None) -> OutageLog:
    """Planned outages, and rows that name no line or no start, are left out and noted."""
    with located(file_name):
        sheet = read_sheet(data, _COLUMNS, _REQUIRED, reading, guess=_guess, join=True)
        drop_unforced(sheet)
        sheet.drop([not name for name in _lines(sheet)], "they name no line")
        sheet.drop([not start for start in _moments(sheet, "start")], "they have no start")
        _drop_repeats(sheet)
        start, end = _times(sheet)
        middle = np.quantile(start, 0.5, method="higher")
        far = np.abs(start - middle) > _FARTHEST_YEARS * _HOURS_A_YEAR
        sheet.drop(far, f"they start over {_FARTHEST_YEARS} years from the rest of the log")
        start, end = start[~far], end[~far]
        endless = np.abs(end - start) > _LONGEST_REPAIR_YEARS * _HOURS_A_YEAR
        backward = (end < start) & ~endless
        if backward.mean() > _MOST_BACKWARD:
            sheet.refuse_where(backward, "this outage ends before it starts")
        for rows, what in (
            (np.isnan(end), "have no end"),
            (endless, f"end over {_LONGEST_REPAIR_YEARS} years from their start"),
            (backward, "end before they start"),
        ):
            if rows.any():
                sheet.notes.append(
                    InputWarning(
                        f"Outages that {what} count in cascades, but not in repair times: "
                        f"{sheet.places(np.flatnonzero(rows))}."
                    )
                )
        return OutageLog(
            _lines(sheet), start, np.where(backward | endless, np.nan, end), sheet.notes
        )


def _guess(sheet: Sheet) -> None:
    """Settle by their cells the columns whose headings could mean two things."""
    found, keys = sheet.found, [key_of(heading) for heading in sheet.headings]
    if {"from", "to"} <= set(keys) and "from_bus" not in found:
        ends = {"from_bus": keys.index("from"), "to_bus": keys.index("to")}
        timed = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
        claimed = ends["from_bus"] in found.values()
        if not claimed and not any(map(timed.search, sheet.cells(ends["from_bus"]))):
            if found.get("end") == ends["to_bus"]:
                del found["end"]
            found.update(ends)
    for at, key in enumerate(keys):
        if _CIRCUIT.fullmatch(key) and (
            (at not in found.values() and ("line" not in found or key in ("ckt", "cct")))
            or all(len(_whole(cell)) <= _LONGEST_CIRCUIT_ID for cell in sheet.cells(at))
        ):
            if found.get("line") == at:
                free = ["" if i in found.values() else h for i, h in enumerate(sheet.headings)]
                other = Matcher({"line": _COLUMNS["line"]}).match(free).found
                if not other and "from_bus" not in found:
                    continue  # the circuits' numbers are all the names that the lines have
                del found["line"]
                found.update(other)
            found.setdefault("circuit_number", at)
    if {"end", "end_date"} & set(found):
        found.pop("duration", None)
    elif any(":" in cell for cell in sheet.cells("duration")):
        sheet.units["duration"] = DURATION.usual
    guess_type(sheet)


def _whole(text: str) -> str:
    """1 for the 1.0 that some programs write."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _lines(sheet: Sheet) -> list[str]:
    """Each row's own name for its line, or else its buses; then its circuit, as in 15-21/2."""
    if "line" not in sheet.found and "to_bus" not in sheet.found:
        raise InputError("there is a column for from_bus, but none for to_bus")
    names = []
    columns = map(sheet.texts, ("line", "from_bus", "to_bus", "circuit_number"))
    for name, *numbers in zip(*columns, strict=True):
        start, end, circuit = map(_whole, numbers)
        if start and end and len(name) <= _LONGEST_CIRCUIT_ID:
            name = f"{start}-{end}"
        suffix = f"/{circuit}" if name and circuit not in ("", name) else ""
        names.append(name.removesuffix(suffix) + suffix)
    return names


def _drop_repeats(sheet: Sheet) -> None:
    first: dict[tuple[str, ...], int] = {}
    times = _moments(sheet, "start"), _moments(sheet, "end"), sheet.texts("duration")
    outages = zip(_lines(sheet), *times, strict=True)
    repeated = [first.setdefault(outage, row) != row for row, outage in enumerate(outages)]
    sheet.drop(repeated, "they repeat an earlier outage")


def _moments(sheet: Sheet, column: str) -> list[str]:
    """Dates and times as one text each; "" where there is none."""
    dates = sheet.texts(f"{column}_date")
    if column == "end" and "end_date" not in sheet.found and "start" in sheet.found:
        dates = sheet.texts("start_date")  # one date for both times
        dates = [date if time else "" for date, time in zip(dates, sheet.texts("end"), strict=True)]
    moments = [
        f"{date.removesuffix(' 00:00:00')} {time}" if date and _CLOCK.match(time) else time or date
        for date, time in zip(dates, sheet.texts(column), strict=True)
    ]
    return [
        "" if moment.casefold() in _STILL_OUT or re.search(r"(?<![\d.,])9999\b", moment) else moment
        for moment in moments
    ]


def _times(sheet: Sheet) -> tuple[Floats, Floats]:
    """Starts and ends are read together, since either may show the order of day and month."""
    starts, ends = _moments(sheet, "start"), _moments(sheet, "end")
    ended = [row for row, end in enumerate(ends) if end]
    rows = [*range(len(sheet)), *ended]

    def refuse(faults: list[tuple[int, str]]) -> None:
        sheet.refuse((rows[at], message) for at, message in faults)

    headings = " ".join(map(sheet.heading, ("start", "start_date", "end", "end_date")))
    texts = [*starts, *filter(None, ends)]
    clock, own_zones = parse_dates(texts, refuse, headings, sheet.reading, sheet.note)
    end_zones = _zones(sheet, "end", "start")
    usual_zones = [*_zones(sheet, "start", "end"), *(end_zones[row] for row in ended)]
    zones = [own or usual for own, usual in zip(own_zones, usual_zones, strict=True)]
    hours = in_zones(clock, zones, refuse).utc
    start, end = hours[: len(sheet)], np.full(len(sheet), np.nan)
    if not {"end", "end_date"} & set(sheet.found):
        return start, start + _duration_hours(sheet)
    end[ended] = hours[len(sheet) :]
    if "end_date" not in sheet.found:
        undated = [bool(_CLOCK.match(text)) for text in sheet.texts("end")]
        if (overnight := (end < start) & undated).any():
            end[overnight] += 24
            sheet.notes.append(
                InputWarning(
                    "An end that has no date, and is earlier in the day than its start, is taken "
                    f"to be on the next day: {sheet.places(np.flatnonzero(overnight))}."
                )
            )
    return start, end


def _zones(sheet: Sheet, column: str, other: str) -> list[str]:
    """Per row, the zone in the column's heading, or else the row's, or else the other column's."""
    own, others = (
        zone_in(sheet.heading(name)) or zone_in(sheet.heading(f"{name}_date"))
        for name in (column, other)
    )
    return [own or zone or others for zone in sheet.texts("time_zone")]


def _duration_hours(sheet: Sheet) -> Floats:
    """From numbers in the heading's unit, or from hours and minutes such as 26:15."""
    texts, heading = sheet.texts("duration"), sheet.heading("duration")
    if not any(":" in text for text in texts):
        if not sheet.unit("duration"):
            raise InputError("the duration needs its unit in its heading, such as (min) or (h)")
        return sheet.numbers("duration", np.nan)
    in_hours = re.search(r"(?i)\b(h+|hrs?|hours)[:)]", heading)
    in_minutes = re.search(r"(?i)\b(m+|mins?):s", heading)
    hours, faults = np.full(len(sheet), np.nan), []
    for row, text in enumerate(texts):
        if text.casefold() in _STILL_OUT:
            continue
        found = _CLOCK_DURATION.fullmatch(text)
        if not found or re.search(r"(?i)\bd+:h", heading):
            faults.append((row, f"{heading}: {excerpt(text)} is not in hours and minutes"))
        elif not (found[4] or in_hours or in_minutes):
            faults.append((row, f"{heading} must say (hh:mm) or (mm:ss) in its heading"))
        else:
            days, whole, minutes, seconds = (int(part or 0) for part in found.groups())
            hours[row] = 24 * days + whole + minutes / 60 + seconds / 3600
            if not (found[4] or in_hours):
                hours[row] /= 60
    sheet.refuse(faults)
    return hours
