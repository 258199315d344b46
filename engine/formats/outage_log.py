"""A utility's log of line outages, and hourly profiles of load and PV."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import located
from engine.formats.tables import read_sheet
from engine.formats.wind_table import TIME, first_clock_hour, hourly_order

_LOG = {
    "line": ("branch", "circuit", "line name", "line id", "name"),
    "start": ("start time", "out", "outage start", "begin", "from"),
    "end": ("end time", "in", "outage end", "restored", "to"),
}


class OutageLog(NamedTuple):
    lines: list[str]
    start_hours: Floats
    end_hours: Floats


def read_outage_log(data: bytes, file_name: str, reading: object = None) -> OutageLog:
    with located(file_name):
        sheet = read_sheet(data, _LOG, list(_LOG))
        log = OutageLog(sheet.texts("line"), sheet.hours("start"), sheet.hours("end"))
        for row in np.flatnonzero(log.end_hours < log.start_hours)[:1]:
            raise sheet.fault(row, "this outage ends before it starts")
        return log


def read_profile(data: bytes, file_name: str, reading: object = None) -> tuple[list[tuple[float, float]], float, list[str]]:
    """Per hour, load in any unit and PV as a share of its rating; the time on the clock in the
    first row, in hours since 1970; and notes."""
    with located(file_name):
        sheet = read_sheet(
            data,
            TIME | {"load": ("load mw", "demand"), "pv": ("solar", "pv share", "pv mw")},
            ["time", "load"],
        )
        order, notes = hourly_order(sheet), sheet.notes
        load = sheet.numbers("load")
        pv = sheet.numbers("pv", None if "pv" in sheet.found else 0)
        for row in np.flatnonzero((load < 0) | (pv < 0))[:1]:
            raise sheet.fault(row, "load and PV cannot be negative")
        if pv.max() > 1:
            notes.append(
                f"PV was divided by its largest value, {pv.max():g}, to give a share of its rating."
            )
        if "pv" not in sheet.found:
            notes.append("There is no pv column, so PV gives nothing.")
        rows = zip(load[order].tolist(), (pv / max(pv.max(), 1))[order].tolist(), strict=True)
        return list(rows), first_clock_hour(sheet, order[0]), notes
