"""Tracks in a table that someone typed or saved."""

import re

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, excerpt, listing
from engine.formats.inputs.positions import POSITION_PARTS, degrees, guess_positions
from engine.formats.reading import Reading
from engine.formats.tables import units
from engine.formats.tables.headings import split_unit
from engine.formats.tables.reader import Column, Sheet, read_sheet
from engine.formats.tables.time_columns import find_time
from engine.formats.tables.times import (
    ANY_TIME,
    TIME_COLUMNS,
    lacks_dates,
    read_times,
)
from engine.formats.tracks import ibtracs as track_ibtracs
from engine.formats.tracks.grouping import Labels, group_storms
from engine.formats.tracks.points import (
    FASTEST_WIND_MS,
    STORM,
    checked_tracks,
    note_unreadable,
    usual_wind_ms,
)
from engine.formats.tracks.track import Track

_COLUMNS = TIME_COLUMNS | POSITION_PARTS | {
    "time": TIME_COLUMNS["time"]._replace(fallbacks=(*TIME_COLUMNS["time"].fallbacks, "tm")),
    "hour": Column(fallbacks=(*TIME_COLUMNS["hour"].fallbacks, "time h", "elapsed hours")),
    "latitude": Column(("lat",), units.LATITUDE, ("clat", "center lat", "centre lat")),
    "longitude": Column(("lon", "long", "lng"), units.LONGITUDE, ("clon", "center lon", "centre lon")),
    "wind": Column(
        ("max wind", "wind speed", "vmax"),
        units.SPEED,
        ("max sustained wind", "maximum wind", "sustained wind", "max wind speed", "msw", "wind10",
         "max wind spd"),
    ),
    "pressure": Column(
        ("central pressure", "min pressure", "pres", "mslp", "slp"),
        units.PRESSURE,
        ("minimum pressure", "min pres", "pmin", "pcen", "pc", "central pres"),
    ),
    "radius_km": Column(
        ("rmw", "rmax"), units.LENGTH, ("radius max wind", "radius of maximum wind", "mn radius max wind")
    ),
    "wind_minutes": Column(),
    "id": Column(fallbacks=("sid", "storm id", "track id", "atcf id", "event id", "storm number",
                            "disturbance id", "cyclone number")),
    "name": Column(fallbacks=("storm name", "storm", "cyclone", "typhoon", "hurricane",
                              "cyclone name", "tropical cyclone name", "typhoon name")),
    "member": Column(fallbacks=("ensemble member", "ensemble", "model", "tech")),
    "lead_hours": Column(("tau", "lead", "lead time", "forecast hour", "fhr"), units.DURATION),
}  # fmt: skip
_WORDS = {"wind": r"wind|vmax", "pressure": r"pres|slp"}
_OTHER_THINGS = re.compile(
    r"gust|dir|rad|shear|drop|deficit|diff|env|outer|ambient|depres|present|window|minutes$"
    r"|field|prob|diam|\b[uv]\b|34|50|64"
)
_SUSTAINED = re.compile(r"(?i)max(imum)?[ _]sustained[ _]wind")
_NUMBER_WORDS = {"one": "1", "two": "2", "three": "3", "ten": "10"}
_AVERAGING = re.compile(rf"(\d+|{'|'.join(_NUMBER_WORDS)})[ _-]?min|wind[ _]?([123])$")
_MISSING_CODES = (999, 999.9, 9999, 9999.9, 99999)
# Recorded over usual wind (assumed). Knots taken for m/s give about 1.8, and the reverse 0.5.
_STRONG, _WEAK = 1.4, 0.6
_WIDE_EYE_KM = (
    150  # assumed; a radius of maximum wind is seldom larger, and one of gales seldom less
)
_TELLING_HPA = 995  # a shallower storm's pressure says little of its wind


def read_track_table(
    data: bytes, title: str, notes: list[str], reading: Reading | None
) -> list[Track]:
    """The storms of a table with a time and a place in each row."""
    required = ("latitude", "longitude", (*ANY_TIME, "lead_hours"))
    sheet = read_sheet(data, _COLUMNS, required, reading, title=title, guess=_guess)
    read = track_ibtracs.read_resaved if track_ibtracs.is_resaved(sheet) else _tracks
    tracks = read(sheet)
    notes += sheet.notes
    return tracks


def _guess(sheet: Sheet) -> None:
    """Find the wind and the pressure under any heading that can only mean them."""
    if track_ibtracs.claim_columns(sheet):
        return
    guess_positions(sheet)
    if not {*ANY_TIME, "lead_hours"} & set(sheet.found):
        find_time(sheet)
    sustained = [at for at, text in enumerate(sheet.headings) if _SUSTAINED.match(text)]
    if sustained and sheet.heading("wind").casefold().startswith("wind speed"):
        sheet.found["wind"], *sheet.rivals["wind"] = sustained  # the plain speed may be a station's
    for name in ("wind", "pressure", "radius_km"):
        if name in sheet.rivals and _agree(sheet, name, [sheet.found[name], *sheet.rivals[name]]):
            del sheet.rivals[name]
    for name, words in _WORDS.items():
        quantity = _COLUMNS[name].quantity
        likely = [
            at
            for at, heading in enumerate(map(str.casefold, sheet.headings))
            if at not in sheet.found.values()
            and re.search(words, heading)
            and not _OTHER_THINGS.search(heading.replace("_", " "))
            and split_unit(heading, quantity)[1] is not None
        ]
        if name not in sheet.found and likely and _agree(sheet, name, likely):
            sheet.found[name] = likely[0]
            sheet.notes.append(f"{excerpt(sheet.heading(name))} is taken as the storm's {name}.")
    numbers = sheet.cells("id")
    if len(numbers) > 2 and all(map(str.isdigit, numbers)) and len(set(numbers)) == len(numbers):
        del sheet.found["id"]  # it numbers the rows, not the storms


def _agree(sheet: Sheet, name: str, columns: list[int]) -> bool:
    """Whether these columns give the same values, but for their units and their rounding."""
    quantity, values = _COLUMNS[name].quantity, []
    if len(columns) == 1:
        return True
    for at in columns:
        if not (quantity and (unit := split_unit(sheet.heading(at), quantity)[1])):
            return False
        values.append(sheet.readable_numbers(at)[0] * quantity.factor(unit))
    first = np.where(values[0] > 0, values[0], np.nan)
    return all(_median(np.abs(other / first - 1)) < 0.05 for other in values[1:])


def _tracks(sheet: Sheet) -> list[Track]:
    ids, names = _carried_down(sheet)
    lines = [line for line, _ in sheet.rows]
    _drop_unusable(sheet)
    kept = np.isin(lines, [line for line, _ in sheet.rows])
    hours, starts, dated = _times(sheet)
    pressure_hpa = _pressure_hpa(sheet)
    points = np.column_stack([
        np.zeros(len(sheet)), hours, degrees(sheet, "latitude"), degrees(sheet, "longitude"),
        _wind_ms(sheet, pressure_hpa), pressure_hpa, _radius_km(sheet), _wind_minutes(sheet),
    ])  # fmt: skip
    labels = list(map(Labels, ids[kept], names[kept], sheet.texts("member"), starts))
    headers, points[:, STORM] = group_storms(labels, points, dated, sheet.notes)
    if (sheet.numbers("lead_hours", 0) > 0).any():
        headers = [header._replace(forecast=header.forecast or "forecast") for header in headers]
    return checked_tracks(headers, points, sheet.notes)


def _carried_down(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """Each row's id and name. People often write them only in a storm's first row."""
    ids, names = sheet.texts("id"), sheet.texts("name")
    carried = False
    for row in range(1, len(sheet)):
        if not ids[row] and names[row] in ("", names[row - 1]):
            carried |= (ids[row], names[row]) != (ids[row - 1], names[row - 1])
            ids[row], names[row] = ids[row - 1], names[row - 1]
    if carried:
        sheet.notes.append("A row without a name or id belongs to the storm above it.")
    return np.array(ids, dtype=object), np.array(names, dtype=object)


def _drop_unusable(sheet: Sheet) -> None:
    """A track can do without a point, since it is interpolated."""
    faults: dict[int, str] = {}
    for name in ("latitude", "longitude", "wind", "pressure", "radius_km"):
        faults |= dict(sheet.readable_numbers(name)[1])
    if len(faults) > len(sheet) / 4:  # no slip, but a column that is not what it seems
        sheet.refuse(faults.items())
    listed = [str(sheet.fault(*fault)) for fault in sorted(faults.items())]
    note_unreadable(listed, len(sheet), "a track", sheet.notes)
    sheet.rows = [row for at, row in enumerate(sheet.rows) if at not in faults]
    latitude, longitude = (degrees(sheet, name) for name in ("latitude", "longitude"))
    placeless = np.isnan(latitude + longitude) | ((latitude == 0) & (longitude == 0))
    sheet.drop(placeless, "there is no position")
    times = [sheet.cells(name) for name in (*ANY_TIME, "lead_hours")]
    sheet.drop([not any(cells) for cells in zip(*times, strict=True)], "there is no time")


def _times(sheet: Sheet) -> tuple[Floats, list[float | None], bool]:
    """Each row's hours, the start of its forecast if it has one, and whether these are dates."""
    no_starts: list[float | None] = [None] * len(sheet)
    if not set(ANY_TIME) & set(sheet.found):
        return sheet.numbers("lead_hours"), no_starts, False
    hours, dated = read_times(sheet).utc, not lacks_dates(sheet)
    if "lead_hours" in sheet.found:
        lead = sheet.numbers("lead_hours", 0)
        heading = excerpt(sheet.heading("lead_hours"))
        if ((np.diff(hours) == 0) & (np.diff(lead) != 0)).sum() >= (len(sheet) - 1) / 2:
            sheet.notes.append(f"The time is the start of a forecast, and {heading} is added.")
            return hours + lead, hours.tolist(), dated
        sheet.notes.append(f"The times are taken to include {heading} already.")
    return hours, no_starts, dated


def _measured(sheet: Sheet, name: str, codes: tuple[float, ...]) -> Floats:
    """In our unit, with NaN for a missing value, however it is written."""
    values = sheet.numbers(name, np.nan)
    coded = np.isin(sheet.numbers(name, np.nan, as_written=True), codes)
    if coded.any():
        lines = listing([sheet.rows[row][0] for row in np.flatnonzero(coded)])
        sheet.notes.append(
            InputWarning(
                f"{excerpt(sheet.heading(name))}: nines mark a missing value (line {lines})."
            )
        )
    return np.where(coded | (values <= 0), np.nan, values)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _pressure_hpa(sheet: Sheet) -> Floats:
    values = _measured(sheet, "pressure", (9999, 9999.9, 999999))
    heading, middle = excerpt(sheet.heading("pressure")), _median(values)
    if not sheet.unit("pressure") and 80_000 <= middle <= 110_000:
        sheet.notes.append(f"{heading} can only be in pascals, and was converted to hPa.")
        return values / 100
    if middle < 800 or middle > 1100:
        raise InputError(
            f"{heading} is about {middle:g} hPa, but a storm's central pressure lies between 800 "
            "and 1100 hPa. Give the pressure itself, not its drop, and its unit in the heading, "
            "as in 'pressure (kPa)'"
        )
    return values


def _wind_ms(sheet: Sheet, pressure_hpa: Floats) -> Floats:
    """A wrong unit shows against the pressure."""
    stated, heading = sheet.unit("wind"), excerpt(sheet.heading("wind"))
    values = _measured(
        sheet, "wind", _MISSING_CODES + ((99, 99.9) if stated in ("", "m/s") else ())
    )
    if np.isnan(values).all():
        return values
    ratios = values / usual_wind_ms(np.where(pressure_hpa <= _TELLING_HPA, pressure_hpa, np.nan))
    ratio, peak = _median(ratios), np.nanmax(values)
    found = f"{heading} reaches {peak:.0f} m/s"
    if not np.isnan(ratio):
        at = np.nanargmax(np.where(np.isnan(ratios), np.nan, values))
        found = (
            f"{heading} gives {values[at]:.0f} m/s at {pressure_hpa[at]:.0f} hPa, "
            f"where about {values[at] / ratios[at]:.0f} m/s is usual"
        )
    beyond_any = (values > FASTEST_WIND_MS).sum() > max(1, np.isfinite(values).sum() / 10)
    if sheet.lacks_unit("wind"):
        if beyond_any or not _WEAK <= ratio <= _STRONG:
            why = "no pressure shows it" if np.isnan(ratio) else f"as m/s, {found}"
            sheet.ask_unit("wind", "wind", f"{heading} has no unit, and {why}")
            return _wind_ms(sheet, pressure_hpa)
        sheet.notes.append(f"{heading} has no unit. It was read in m/s, which fits the pressure.")
    elif ratio > _STRONG or ratio < _WEAK:
        sheet.notes.append(InputWarning(f"{found}. Check its unit, and that it is no gust."))
    return values


def _radius_km(sheet: Sheet) -> Floats:
    """A plain `radius` may be that of gales, which shows in its size."""
    heading = sheet.heading("radius_km")
    if sheet.lacks_unit("radius_km"):
        reason = f"{excerpt(heading)} has no unit"
        sheet.ask_unit("radius_km", "radius", reason, ("km", "nautical miles", "miles"))
    values = _measured(sheet, "radius_km", _MISSING_CODES)
    if _median(values) > _WIDE_EYE_KM:
        found = (
            f"{excerpt(heading)} is about {_median(values):.0f} km, which is more like a radius of "
            "gales than of maximum wind"
        )
        if not re.search(r"(?i)max|rmw|^radius_km$", heading):
            sheet.notes.append(
                InputWarning(f"{found}, and was left out. To use it, write 'rmw (km)'.")
            )
            return np.full(len(sheet), np.nan)
        sheet.notes.append(InputWarning(f"{found}."))
    return values


def _wind_minutes(sheet: Sheet) -> Floats:
    said = _AVERAGING.search(sheet.heading("wind").casefold())
    usual = float(_NUMBER_WORDS.get(said[1], said[1]) or said[2]) if said else 10
    if "wind" in sheet.found and "wind_minutes" not in sheet.found:
        sheet.notes.append(
            f"Winds are taken as {usual:g}-minute means; a column wind_minutes can say otherwise."
        )
    minutes = sheet.numbers("wind_minutes", 0)
    sheet.refuse_where((minutes < 0) | (minutes > 60), "wind_minutes must be from 1 to 60")
    return np.where(minutes > 0, minutes, usual)
