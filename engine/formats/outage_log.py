"""A utility's log of line outages."""

import re
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import Doubt, InputError, counted, listing, located
from engine.formats.reading import Reading
from engine.formats.tables.dates import parse_times
from engine.formats.tables.reader import Column, Sheet, read_sheet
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
    "from_bus": Column(("from bus number",)),
    "to_bus": Column(("to bus number",)),
    "start": Column(fallbacks=(*_headings(_STARTS, _TIMES), "from", "datetime", "timestamp", "time")),
    "start_date": Column(fallbacks=(*_headings(_STARTS, ("date",)), "date")),
    "end": Column(fallbacks=(*_headings(_ENDS, _TIMES), "to", "until")),
    "end_date": Column(fallbacks=_headings(_ENDS, ("date",))),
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
_PLANNED = re.compile(
    r"(?i)(p|po|mo)$|(pre-?)?plan(ned)?\b|sched|maint|operational|non-?auto|manual"
)
_PLANNED_CAUSE = re.compile(r"(?i)(planned|scheduled)\b|(maintenance|construction)$")
_STILL_OUT = {"", "-", "n/a", "na", "null", "none", "nat", "tbd", "open", "ongoing", "still out"}
_MOST_BACKWARD = 0.05  # of the rows; with more, the columns or the dates are misread


class OutageLog(NamedTuple):
    """Forced outages, with their times in hours since 1970."""

    lines: list[str]
    start_hours: Floats
    end_hours: Floats  # NaN if the line is still out
    notes: list[str]


def read_outage_log(data: bytes, file_name: str, reading: Reading | None = None) -> OutageLog:
    """Planned outages, and rows that name no line or no start, are left out and noted."""
    with located(file_name):
        sheet = read_sheet(data, _COLUMNS, _REQUIRED, reading, join=True)
        _drop_planned(sheet)
        sheet.drop([not name for name in _lines(sheet)], "they name no line")
        sheet.drop([not start for start in _moments(sheet, "start")], "they have no start")
        _drop_repeats(sheet)
        start, end = _times(sheet)
        backward = end < start
        if backward.mean() > _MOST_BACKWARD:
            sheet.refuse_where(backward, "this outage ends before it starts")
        for rows, what in ((np.isnan(end), "have no end"), (backward, "end before they start")):
            if rows.any():
                sheet.notes.append(
                    Doubt(
                        f"Outages that {what} count in cascades, but not in repair times: "
                        f"{sheet.places(np.flatnonzero(rows))}."
                    )
                )
        return OutageLog(_lines(sheet), start, np.where(backward, np.nan, end), sheet.notes)


def _lines(sheet: Sheet) -> list[str]:
    if not {"from_bus", "to_bus"} <= set(sheet.found):
        if "line" not in sheet.found:
            raise InputError("there is a column for from_bus, but none for to_bus")
        return sheet.texts("line")
    # Beside its two buses, a short `line` is the circuit's number.
    ends = zip(sheet.texts("from_bus"), sheet.texts("to_bus"), sheet.texts("line"), strict=True)
    numbered = "circuit" in sheet.heading("line").casefold()
    return [
        (f"{start}-{end}/{name}" if numbered and 0 < len(name) < 3 else f"{start}-{end}")
        if start and end and (not name or len(name) < 3)
        else name
        for start, end, name in ends
    ]


def _drop_planned(sheet: Sheet) -> None:
    kinds = sheet.texts("type")
    planned = sheet.flags("planned", False) | ~sheet.flags("forced", True)
    planned |= [bool(_PLANNED.match(kind)) for kind in kinds]
    if not {"type", "planned", "forced"} & set(sheet.found):
        planned |= [bool(_PLANNED_CAUSE.match(cause)) for cause in sheet.texts("cause")]
    sheet.drop(planned, "planned outages start no cascades and need no repair")
    if kept := sorted(set(sheet.texts("type")) - {""}):
        sheet.notes.append(
            f"Taken as forced: {counted(len(sheet), 'outage')} of type {listing(kept, 12)}."
        )


def _drop_repeats(sheet: Sheet) -> None:
    first: dict[tuple[str, ...], int] = {}
    outages = zip(_lines(sheet), _moments(sheet, "start"), _moments(sheet, "end"), strict=True)
    repeated = [first.setdefault(outage, row) != row for row, outage in enumerate(outages)]
    sheet.drop(repeated, "they repeat an earlier outage")


def _moments(sheet: Sheet, column: str) -> list[str]:
    """Dates and times as one text each; "" where there is none."""
    dates = sheet.texts(f"{column}_date")
    if column == "end" and "end_date" not in sheet.found and "start" in sheet.found:
        dates = sheet.texts("start_date")  # one date for both times
        dates = [date if time else "" for date, time in zip(dates, sheet.texts("end"), strict=True)]
    moments = []
    for date, time in zip(dates, sheet.texts(column), strict=True):
        if date and re.match(r"\d\d?:\d\d|\d{3,4}$", time):
            clock = f"{time[:-2]}:{time[-2:]}" if time.isdigit() else time
            moments.append(f"{date.removesuffix(' 00:00:00')} {clock}")
        else:
            moments.append(time or date)
    return ["" if moment.casefold() in _STILL_OUT else moment for moment in moments]


def _times(sheet: Sheet) -> tuple[Floats, Floats]:
    """Starts and ends are read together, since either may show the order of day and month."""
    starts, ends = _moments(sheet, "start"), _moments(sheet, "end")
    ended = [row for row, end in enumerate(ends) if end]
    rows = [*range(len(sheet)), *ended]
    hours = parse_times(
        starts + [ends[row] for row in ended],
        lambda faults: sheet.refuse((rows[at], message) for at, message in faults),
        sheet.heading("start" if "start" in sheet.found else "start_date"),
    ).utc
    start, end = hours[: len(sheet)], np.full(len(sheet), np.nan)
    end[ended] = hours[len(sheet) :]
    if not {"end", "end_date"} & set(sheet.found):
        if not sheet.unit("duration"):
            raise InputError("the duration needs its unit in its heading, such as (min) or (h)")
        end = start + sheet.numbers("duration", np.nan)
    return start, end
