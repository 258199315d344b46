"""Hourly wind per weather region, from a table of regions or a weather station's reports."""

import re
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.errors import Doubt, InputError, counted, excerpt, listing, located
from engine.formats.reading import Reading
from engine.formats.tables.headings import split_unit, words_of
from engine.formats.tables.hourly import clock_text, hourly, measurements, series_of, without_codes
from engine.formats.tables.reader import Column, Sheet, key_of, read_sheet
from engine.formats.tables.time_guess import guess_time
from engine.formats.tables.times import ANY_TIME, TIME_COLUMNS, counts_hours
from engine.formats.tables.units import SPEED

_EVERYWHERE = "wind"
_WINDOW_HOURS, _LONG_RECORD_HOURS = 72, 240
_MOST_MS, _RARE_MS = 200, 75  # few tropical cyclones sustain the second
_HEIGHT_M = 10  # at which wind is measured (WMO-No. 8, chapter 5)
_WIND_WORDS = {
    "wind",
    "windspeed",
    "speed",
    "wspd",
    "wsp",
    "spd",
    "ws",
    "ff",
    "sknt",
    "sped",
    "wnd",
}
_UNIT_OF_HEADING = {"sknt": "knots", "sped": "mph"}  # in archives of airport reports
_IN_PLACE_NAMES = {"long", "peak", "snow", "cloud"}  # Long Island, St Cloud
_OTHER_WEATHER = {
    "gust", "gusts", "windgust", "gst", "wpgt", "peak", "direction", "dir", "winddir", "wdir", "wd",
    "drct", "dd", "bearing", "deg", "degrees", "temp", "temperature", "tmp", "tmpf", "tmpc", "atmp",
    "wtmp", "t2m", "chill", "feel", "dew", "dewpoint", "dewp", "dwpt", "dwpf", "humidity", "rh",
    "rhum", "relh", "pressure", "pres", "slp", "mslp", "baro", "alti", "altimeter", "precipitation",
    "precip", "prcp", "rain", "rainfall", "snow", "visibility", "vis", "vsby", "cloud", "clouds",
    "cloudcover", "radiation", "irradiance", "ghi", "dni", "dhi", "solar", "wave", "wvht", "lat",
    "latitude", "lon", "long", "longitude", "elevation", "altitude", "height", "id", "code", "flag",
    "quality", "qc", "std", "stdev", "power", "load", "mw", "kw", "component", "u10", "v10", "u100",
    "v100", "hpa", "mb", "mm",
}  # fmt: skip


def read_wind(
    data: bytes, file_name: str, regions: list[int], reading: Reading | None = None
) -> tuple[dict[int, list[float]], list[str]]:
    """Wind in m/s per region and hour, and notes.

    Columns go to the regions that their headings number, or else in order. One column serves
    all, unless a column `region` says whose each row is.
    """
    wanted = {
        **TIME_COLUMNS,
        "region": Column(fallbacks=("area", "zone")),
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
        if len(by_row) > 1:
            rows = {_number_in(name): own for name, own in by_row.items()}
            if sorted(rows) != regions or len(rows) < len(by_row) or len(columns) > 1:
                raise InputError(
                    f"the rows are for {listing(list(by_row))}, and the regions are {listing(regions)}"
                )
            parts = hourly(sheet, columns, [rows[region] for region in regions])
            wind_ms = np.array([part.values[0] for part in parts])
        else:
            parts = hourly(sheet, columns)
            wind_ms = parts[0].values[[list(columns).index(name) for name in sources]]
            _note_regions(sheet, regions, sources)
        wind_ms = _worst_days(sheet, wind_ms, parts[0].first_hour)
        return dict(zip(regions, wind_ms.round(4).tolist(), strict=True)), list(
            dict.fromkeys(sheet.notes)
        )


def _meaning(region: int) -> str:
    return f"wind in region {region}"


def _number_in(heading: str) -> int:
    name = _without_height(split_unit(heading, SPEED)[0])
    return int(found[0]) if (found := re.search(r"\d{1,9}", name)) else -1


def _without_height(heading: str) -> str:
    return re.sub(r"(?i)\d+ ?m(?![a-z/])", "", heading)


def _height_m(heading: str) -> int:
    found = re.search(r"(?i)(\d{2,3}) ?m(?![a-z/])", heading)
    return int(found[1]) if found else _HEIGHT_M


def _wind_columns(sheet: Sheet, regions: int) -> list[int]:
    """The unused columns that can hold a mean wind speed."""
    # A region whose column is empty must not get its neighbour's wind.
    empty = [
        at for at, heading in enumerate(sheet.headings) if heading and not any(sheet.cells(at))
    ]
    numeric = sheet.unused_numeric_columns()
    if len(numeric) + len(empty) == regions:
        numeric = sorted({*numeric, *empty} - {*sheet.found.values()})
    words = {at: words_of(sheet.headings[at]) for at in numeric}
    columns = [at for at in words if not words[at] & _OTHER_WEATHER]
    if not any(own & _WIND_WORDS for own in words.values()):
        places = [
            at
            for at in words
            if len(words[at]) > 1 and words[at] & _OTHER_WEATHER <= _IN_PLACE_NAMES
        ]
        columns = sorted({*columns, *places})
    named = [at for at in columns if words[at] & _WIND_WORDS]
    with_unit = [at for at in columns if split_unit(sheet.headings[at], SPEED)[1]]
    if named:
        columns = sorted({*named, *with_unit})
    elif with_unit and len(columns) != regions:
        columns = with_unit
    columns = [at for at in columns if not words[at] & {"min", "max", "u", "v"}] or [
        at for at in columns if not words[at] & {"min", "u", "v"}
    ]
    off = {at: abs(_height_m(sheet.headings[at]) - _HEIGHT_M) for at in columns}
    columns = [at for at in columns if off[at] == min(off.values())]
    split = [split_unit(sheet.headings[at], SPEED) for at in columns]
    names, units = {key_of(name) for name, _ in split}, {unit for _, unit in split}
    if len(names) == 1 and len(units) == len(columns):  # one wind in several units
        return columns[:1]
    return columns


def _guess(sheet: Sheet, regions: list[int]) -> None:
    guess_time(sheet)
    for name in (_EVERYWHERE, *map(_meaning, regions)):
        sheet.found.pop(name, None)
        sheet.rivals.pop(name, None)
    columns = _wind_columns(sheet, len(regions))
    numbers = [_number_in(sheet.headings[at]) for at in columns]
    distinct = len(set(numbers)) == len(numbers)
    if distinct and set(regions) <= set(numbers):
        sheet.found |= {_meaning(region): columns[numbers.index(region)] for region in regions}
    elif len(columns) == 1:
        sheet.found[_EVERYWHERE] = columns[0]
    elif len(columns) == len(regions):
        sheet.found |= dict(zip(map(_meaning, regions), columns, strict=True))
    for name, at in sheet.found.items():
        if unit := _UNIT_OF_HEADING.get(key_of(sheet.headings[at])):
            sheet.units[name] = unit


def _no_wind(sheet: Sheet, regions: list[int]) -> InputError:
    if given := [region for region in regions if _meaning(region) in sheet.found]:
        return InputError(f"there is no wind for region {listing(sorted({*regions} - {*given}))}")
    columns = [excerpt(sheet.headings[at]) for at in _wind_columns(sheet, len(regions))]
    if not columns:
        headings = listing([excerpt(heading) for heading in sheet.headings], 12)
        return InputError(f"there is no column of mean wind speeds among {headings}")
    return InputError(
        f"there are {counted(len(columns), 'wind column')} for {counted(len(regions), 'region')}: "
        f"{listing(columns, 12)}. Give one for each region, or one for all"
    )


def _speeds(sheet: Sheet, column: str) -> Floats:
    """In m/s, with NaN where a value is missing."""
    speeds, heading = measurements(sheet, column), excerpt(sheet.heading(column))
    written = sheet.readable_numbers(column, as_written=True)[0]
    speeds = without_codes(
        sheet, column, speeds, _coded(np.where(np.isnan(speeds), np.nan, written))
    )
    sheet.refuse(
        (row, f"{heading} has {speeds[row]:g} m/s; wind is from 0 to {_MOST_MS}")
        for row in np.flatnonzero((speeds < 0) | (speeds > _MOST_MS)).tolist()
    )
    if not sheet.unit(column):
        sheet.notes.append(Doubt("Wind without a unit in its heading is taken as m/s."))
    if (speeds > _RARE_MS).any():
        sheet.notes.append(
            Doubt(
                f"{heading} reaches {np.nanmax(speeds):.0f} m/s, which few storms do. Check its unit."
            )
        )
    if (height := _height_m(heading)) != _HEIGHT_M:
        sheet.notes.append(
            Doubt(f"{heading} is at {height} m, and was not scaled to the usual {_HEIGHT_M} m.")
        )
    return speeds


def _coded(written: Floats) -> np.ndarray:
    """Where nines stand for a missing value. 99 is a real speed if the wind around it is near."""
    coded = np.isin(written, (999, 999.9, 9999, 9999.9, 99999))
    nines = np.isin(written, (99, 99.9, 99.99))
    others = np.flatnonzero(~(coded | nines | np.isnan(written)))
    if len(others):
        coded |= nines & (np.interp(np.arange(len(written)), others, written[others]) < 60)
    return coded


def _note_regions(sheet: Sheet, regions: list[int], sources: list[str]) -> None:
    headings = [sheet.heading(name) for name in sources]
    if set(sources) == {_EVERYWHERE}:
        sheet.notes.append("All regions have the same wind.")
    elif list(map(_number_in, headings)) != regions:
        pairs = [
            f"{excerpt(name)} to {region}" for name, region in zip(headings, regions, strict=True)
        ]
        sheet.notes.append(Doubt(f"Columns were given to the regions: {listing(pairs, 12)}."))


def _worst_days(sheet: Sheet, wind_ms: Floats, first_hour: float) -> Floats:
    hours = wind_ms.shape[1]
    if hours <= _LONG_RECORD_HOURS:
        return wind_ms
    first = int(np.convolve(wind_ms.max(axis=0) ** 8, np.hanning(_WINDOW_HOURS), "valid").argmax())
    start = (
        f"hour {first_hour + first:g}" if counts_hours(sheet) else clock_text(first_hour + first)
    )
    sheet.notes.append(Doubt(f"Of {hours:,} hours, the worst three days were kept, from {start}."))
    return wind_ms[:, first : first + _WINDOW_HOURS]
