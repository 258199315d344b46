"""Hourly wind per weather region."""

import re

import numpy as np

from engine.errors import InputError, counted, excerpt, located
from engine.formats.dates import parse_times
from engine.formats.tables import Sheet, read_sheet
from engine.formats.units import speed_factor, split_speed_unit

TIME = {"time": ("date", "datetime", "timestamp", "date time", "hour", "hours", "h", "t")}
_WINDOW_HOURS, _LONG_RECORD_HOURS = 72, 240


def _counts_hours(sheet: Sheet) -> bool:
    return all(re.fullmatch(r"\d{1,5}([.,]0*)?", text) for text in sheet.texts("time"))


def first_clock_hour(sheet: Sheet, first_row: int) -> float:
    """The first row's time as it is written, whatever its zone, in hours since 1970.

    Plain numbers count the hours of a year. From 1, they name each hour by its end.
    """
    if _counts_hours(sheet):
        hour = float(sheet.numbers("time")[first_row])
        return 0.0 if hour == 1 else hour
    return float(parse_times(sheet.texts("time"), sheet.refuse).clock[first_row])


def hourly_order(sheet: Sheet) -> np.ndarray:
    """The rows in order of time, which must then be one hour apart."""
    hours = sheet.numbers("time") if _counts_hours(sheet) else sheet.hours("time")
    order = np.argsort(hours, kind="stable")
    if (odd := np.flatnonzero(np.abs(np.diff(hours[order]) - 1) > 0.01)).size:
        gap = np.diff(hours[order])[odd[0]]
        raise sheet.fault(
            order[odd[0] + 1],
            f"this row is {gap:.4g} hours after the one before; there must be one per hour",
        )
    return order


def read_wind(
    data: bytes, file_name: str, regions: list[int]
) -> tuple[dict[int, list[float]], list[str]]:
    """Columns go to the regions that their headings number, or else in order. One column serves all."""
    with located(file_name):
        sheet = read_sheet(data, TIME, ["time"])
        notes, order = sheet.notes, hourly_order(sheet)
        columns = [
            at for at, heading in enumerate(sheet.headings) if heading and at != sheet.found["time"]
        ]
        if len(columns) not in (1, len(regions)):
            raise InputError(
                f"there are {counted(len(columns), 'wind column')} for {counted(len(regions), 'region')}"
            )
        wind_ms = np.array(
            [sheet.numbers(at) * speed_factor(sheet.headings[at], notes) for at in columns]
        )
        for column, row in np.argwhere((wind_ms < 0) | (wind_ms > 200))[:1]:
            raise sheet.fault(
                row,
                f"{excerpt(sheet.headings[columns[column]])} has {wind_ms[column, row]:g} m/s; wind is from 0 to 200",
            )
        numbers = [
            int("0" + re.sub(r"\D", "", split_speed_unit(sheet.headings[at])[0])[:9])
            for at in columns
        ]
        if sorted(numbers) != regions:
            numbers = regions
            notes.append(
                "Columns were given to the regions in order."
                if len(columns) > 1
                else "All regions have the same wind."
            )
        wind_ms = np.broadcast_to(wind_ms[:, order], (len(regions), len(sheet)))
        if len(sheet) > _LONG_RECORD_HOURS:
            first = int(
                np.convolve(wind_ms.max(axis=0) ** 8, np.hanning(_WINDOW_HOURS), "valid").argmax()
            )
            wind_ms = wind_ms[:, first : first + _WINDOW_HOURS]
            notes.append(
                f"Of {len(sheet):,} hours, the worst three days were kept, from {sheet.texts('time')[order[first]]}."
            )
        return dict(zip(numbers, wind_ms.round(4).tolist(), strict=True)), notes
