"""Hourly wind per weather region, from a table of regions or a weather station's reports."""

from functools import partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing, located
from engine.formats.inputs.wind_columns import (
    USUAL_HEIGHT_M,
    height_m,
    number_in,
    unit_of_wind,
    wind_columns,
)
from engine.formats.reading import Reading
from engine.formats.tables.headings import words_of
from engine.formats.tables.hourly import (
    around,
    clock_text,
    hourly,
    measurements,
    series_of,
    without_codes,
)
from engine.formats.tables.publishers import WIND_LAYOUTS, follow_layout
from engine.formats.tables.reader import Column, Sheet, read_sheet
from engine.formats.tables.time_columns import find_time
from engine.formats.tables.times import ANY_TIME, TIME_COLUMNS, counts_hours
from engine.formats.tables.units import SPEED

_EVERYWHERE = "wind"
_WINDOW_HOURS, _LONG_RECORD_HOURS = 72, 240
_MOST_MS, _RARE_MS = 200, 75  # few tropical cyclones sustain the second
_JUMP_MS = 25  # a mean wind hardly rises and falls by so much from one report to the next
_STATION_HEADINGS = (
    "station id", "stations id", "stn", "station name", "site", "location", "city", "name",
)  # fmt: skip


def read_wind(
    data: bytes, file_name: str, regions: list[int], reading: Reading | None = None
) -> tuple[dict[int, list[float]], list[str]]:
    """Wind in m/s per region and hour, and notes.

    Columns go to the regions that their headings number, or else in order. One column serves
    all, unless a column `region` or `station` says whose each row is.
    """
    wanted = {
        **TIME_COLUMNS,
        "region": Column(fallbacks=("area", "zone")),
        "station": Column(fallbacks=_STATION_HEADINGS),
        "unit": Column(fallbacks=("units", "wind unit", "wind speed unit", "uom")),
        **{name: Column(quantity=SPEED) for name in (_EVERYWHERE, *map(_meaning, regions))},
    }
    with located(file_name):
        guess = partial(_guess, regions=regions)
        sheet = read_sheet(data, wanted, [ANY_TIME], reading, guess=guess, join=True)
        sources = [
            _meaning(region) if _meaning(region) in sheet.found else _EVERYWHERE
            for region in regions
        ]
        if not set(sources) <= set(sheet.found):
            raise _no_wind(sheet, regions)
        columns = {name: _speeds(sheet, name) for name in dict.fromkeys(sources)}
        by_row = series_of(sheet, "region")
        if len(by_row) == 1:
            by_row = series_of(sheet, "station")
        if len(by_row) > 1:
            if len(columns) > 1:
                raise InputError(f"the rows are for {listing(list(by_row))}; keep one wind column")
            parts = hourly(sheet, columns, _rows_of_regions(sheet, by_row, regions))
            wind_ms = np.array([part.values[0] for part in parts])
        else:
            parts = hourly(sheet, columns)
            wind_ms = parts[0].values[[list(columns).index(name) for name in sources]]
            _note_regions(sheet, regions, sources, wind_ms)
        _note_spikes(sheet, wind_ms, parts[0].first_hour)
        wind_ms = _worst_days(sheet, wind_ms, parts[0].first_hour)
        return dict(zip(regions, wind_ms.round(4).tolist(), strict=True)), list(
            dict.fromkeys(sheet.notes)
        )


def _meaning(region: int) -> str:
    return f"wind in region {region}"


def _rows_of_regions(sheet: Sheet, by_name: dict[str, Ints], regions: list[int]) -> list[Ints]:
    """By the regions' numbers in the names, or else in order, if the names have no small numbers."""
    if len(by_name) == len(regions):
        numbered = {number_in(name): rows for name, rows in by_name.items()}
        if sorted(numbered) == regions:
            return [numbered[region] for region in regions]
        if not numbered.keys() & set(regions):
            sheet.notes.append(
                InputWarning(f"Rows were given to the regions: {_pairs([*by_name], regions)}.")
            )
            return list(by_name.values())
    raise InputError(
        f"the rows are for {listing(list(by_name))}, and the regions are {listing(regions)}. "
        "Give one series for each region, or one for all"
    )


def _pairs(names: list[str], regions: list[int]) -> str:
    pairs = zip(names, regions, strict=True)
    return listing([f"{excerpt(name)} to {region}" for name, region in pairs], 12)


def _guess(sheet: Sheet, regions: list[int]) -> None:
    find_time(sheet)
    for name in (_EVERYWHERE, *map(_meaning, regions)):
        sheet.found.pop(name, None)
        sheet.rivals.pop(name, None)
    stated = set(filter(None, sheet.cells("unit")))
    beside = SPEED.unit_spelled(min(stated)) if len(stated) == 1 else None
    if follow_layout(sheet, WIND_LAYOUTS):
        if beside:
            sheet.units[_EVERYWHERE] = beside
        return
    columns = wind_columns(sheet, len(regions))
    numbers = [number_in(sheet.headings[at]) for at in columns]
    distinct = len(set(numbers)) == len(numbers)
    if distinct and set(regions) <= set(numbers):
        sheet.found |= {_meaning(region): columns[numbers.index(region)] for region in regions}
    elif len(columns) == 1:
        sheet.found[_EVERYWHERE] = columns[0]
    elif len(columns) == len(regions):
        sheet.found |= dict(zip(map(_meaning, regions), columns, strict=True))
    for name, at in sheet.found.items():
        if at in columns and (unit := unit_of_wind(sheet, at) or beside):
            sheet.units[name] = unit


def _no_wind(sheet: Sheet, regions: list[int]) -> InputError:
    if given := [region for region in regions if _meaning(region) in sheet.found]:
        return InputError(f"there is no wind for region {listing(sorted({*regions} - {*given}))}")
    columns = [excerpt(sheet.headings[at]) for at in wind_columns(sheet, len(regions))]
    if not columns:
        headings = listing([excerpt(heading) for heading in sheet.headings], 12)
        return InputError(f"there is no column of mean wind speeds among {headings}")
    return InputError(
        f"there are {counted(len(columns), 'wind column')} for {counted(len(regions), 'region')}: "
        f"{listing(columns, 12)}. Give one for each region, or one for all"
    )


def _speeds(sheet: Sheet, column: str) -> Floats:
    """In m/s, with NaN where a value is missing."""
    heading = excerpt(sheet.heading(column))
    if not sheet.unit(column):
        if words_of(heading) & {"beaufort", "bft", "force"}:
            raise InputError(f"{heading}: the unit must be one of speed, not the Beaufort scale")
        if stated := sorted(set(filter(None, sheet.cells("unit")))):
            raise InputError(f"{heading} must have one unit of speed, and has {listing(stated)}")
    if sheet.lacks_unit(column):
        sheet.ask_unit(column, "wind", f"{heading} has no unit")
    speeds = measurements(sheet, column)
    written = sheet.readable_numbers(column, as_written=True)[0]
    speeds = without_codes(sheet, column, speeds, _coded(written, speeds))
    sheet.refuse(
        (row, f"{heading} has {speeds[row]:g} m/s; wind is from 0 to {_MOST_MS}")
        for row in np.flatnonzero((speeds < 0) | (speeds > _MOST_MS)).tolist()
    )
    if (speeds > _RARE_MS).any():
        sheet.notes.append(
            InputWarning(
                f"{heading} reaches {np.nanmax(speeds):.0f} m/s, which few storms do. Check its unit."
            )
        )
    if (height := height_m(heading)) != USUAL_HEIGHT_M:
        sheet.notes.append(
            InputWarning(
                f"{heading} is at {height} m, and was not scaled to the usual {USUAL_HEIGHT_M} m."
            )
        )
    return speeds


def _coded(written: Floats, speeds: Floats) -> np.ndarray:
    """Where nines stand for a missing value. 99 is a real speed if the wind around it is near."""
    coded = np.isin(written, (999, 999.9, 9999, 9999.9, 99999))
    nines = np.isin(written, (99, 99.9, 99.99))
    usual = around(speeds, coded | nines)
    return coded | (nines & (usual < 0.6 * speeds) & (speeds - usual > 15))


def _note_regions(sheet: Sheet, regions: list[int], sources: list[str], wind_ms: Floats) -> None:
    headings = [sheet.heading(name) for name in sources]
    if set(sources) == {_EVERYWHERE}:
        sheet.notes.append("All regions have the same wind.")
    elif list(map(number_in, headings)) != regions:
        usual = np.median(wind_ms, axis=1)
        is_stated = sheet.unit(sources[usual.argmax()]) and "wind" not in sheet.reading.questions
        if usual.max() > max(_RARE_MS, 3 * usual.min()) and not is_stated:
            raise InputError(
                f"{excerpt(headings[usual.argmax()])} is mostly near {usual.max():.0f}, so it is "
                "no wind in m/s. Keep only columns of mean wind, with their units"
            )
        sheet.notes.append(
            InputWarning(f"Columns were given to the regions: {_pairs(headings, regions)}.")
        )


def _note_spikes(sheet: Sheet, wind_ms: Floats, first_hour: float) -> None:
    jumps = wind_ms[:, 1:-1] - np.maximum(wind_ms[:, :-2], wind_ms[:, 2:])
    if hours := (np.flatnonzero((jumps > _JUMP_MS).any(axis=0)) + 1).tolist():
        when = listing([_when(sheet, first_hour + hour) for hour in hours[:100]])
        sheet.notes.append(
            InputWarning(
                f"The wind jumps by over {_JUMP_MS} m/s for a single hour, at {when}. Check it."
            )
        )


def _when(sheet: Sheet, hour: float) -> str:
    return f"hour {hour:g}" if counts_hours(sheet) else clock_text(hour)


def _worst_days(sheet: Sheet, wind_ms: Floats, first_hour: float) -> Floats:
    hours = wind_ms.shape[1]
    if hours <= _LONG_RECORD_HOURS:
        return wind_ms
    first = int(np.convolve(wind_ms.max(axis=0) ** 8, np.hanning(_WINDOW_HOURS), "valid").argmax())
    start = _when(sheet, first_hour + first)
    sheet.notes.append(
        InputWarning(f"Of {hours:,} hours, the worst three days were kept, from {start}.")
    )
    return wind_ms[:, first : first + _WINDOW_HOURS]
