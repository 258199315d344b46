"""Read storms from any supported file, recognised by its content."""

import io
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError, located, validating
from engine.formats.best_tracks import reader_for
from engine.formats.bundled import bundled_json
from engine.formats.coordinates import PLACE
from engine.formats.tables import Sheet, key_of, read_sheet
from engine.formats.text import decode
from engine.formats.track import KM_PER_NAUTICAL_MILE, MS_PER_KNOT, Fix, Track, recorded, track_of
from engine.formats.units import SPEED_UNITS, speed_factor
from engine.formats.workbooks import is_workbook

# IBTrACS: each source's averaging time in minutes, in our order of preference after WMO's.
_SOURCES = {
    "usa": 1, "tokyo": 10, "cma": 2, "hko": 10, "kma": 10, "newdelhi": 3, "reunion": 10, "bom": 10,
    "nadi": 10, "wellington": 10, "ds824": 1, "td9636": 1, "td9635": 1, "neumann": 1, "mlc": 1,
}  # fmt: skip
_IBTRACS = {"sid", "name", "isotime", "lat", "lon", "wmoagency", "tracktype"} | {
    source + quantity for source in ("wmo", *_SOURCES) for quantity in ("wind", "pres", "rmw")
}
_PLAIN = {
    "time": ("iso time", "date", "datetime", "date time", "timestamp", "time utc"),
    "hours": ("hour", "t", "time h"),
    **PLACE,
    "wind": tuple(
        f"{word} {unit}"
        for word in ("wind", "max wind", "wind speed", "vmax")
        for unit in ("", *SPEED_UNITS)
    ),
    "pressure": (
        "pressure hpa",
        "pressure mb",
        "central pressure",
        "min pressure",
        "pres",
        "mslp",
        "slp",
    ),
    "radius_km": ("rmw km", "rmax km"),
    "wind_minutes": (),
    "id": ("sid", "storm id", "track id"),
    "name": ("storm", "storm name"),
}


@cache
def bundled_tracks() -> tuple[Track, ...]:
    return tuple(Track(**plain) for plain in bundled_json("storms"))


def read_tracks(data: bytes, file_name: str) -> tuple[list[Track], list[str]]:
    """The storms, and notes on how they were read."""
    notes: list[str] = []
    with located(file_name):
        text = "" if is_workbook(data) else decode(data)
        if reader := reader_for(text):
            return reader(text, notes), notes
        if (
            text[:5000].lstrip().upper().startswith("SID,SEASON,")
        ):  # as published: too large to go cell by cell
            return _ibtracs(_published(text), notes), notes
        sheet = read_sheet(data, _PLAIN, ["latitude", "longitude"])
        notes += sheet.notes
        if {"sid", "isotime"} <= set(map(key_of, sheet.headings)):
            return _ibtracs(_resaved(sheet), notes), notes
        return _plain(sheet, notes), notes


def _published(text: str) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            io.BytesIO(text.encode()), usecols=lambda name: key_of(name) in _IBTRACS, dtype=str,
            keep_default_na=False, skipinitialspace=True, index_col=False,
        ).rename(columns=key_of)  # fmt: skip
        table = table[table["sid"] != ""]  # the row of units
        table["isotime"] = (
            pd.to_datetime(table["isotime"], format="ISO8601") - pd.Timestamp(0)
        ) / pd.Timedelta(hours=1)
        numeric = [
            name
            for name in table
            if name in ("lat", "lon") or name.endswith(("wind", "pres", "rmw"))
        ]
        table[numeric] = table[numeric].mask(table[numeric] == "").astype(float)
    except (ValueError, KeyError, TypeError):  # the tolerant reader copes, or names the line
        return _resaved(read_sheet(text.encode(), _PLAIN, ["latitude", "longitude", "time", "id"]))
    return table


def _resaved(sheet: Sheet) -> pd.DataFrame:
    keys = [key_of(heading) for heading in sheet.headings]
    sheet.rows[:] = [row for row in sheet.rows if row[1][keys.index("sid")]]
    columns: dict[str, Any] = {}
    for at, key in enumerate(keys):
        if key == "isotime":
            columns[key] = sheet.hours(at)
        elif key in _IBTRACS:
            columns[key] = (
                sheet.texts(at)
                if key in ("sid", "name", "wmoagency", "tracktype")
                else sheet.numbers(at, np.nan)
            )
    return pd.DataFrame(
        columns | {"lat": sheet.numbers("latitude"), "lon": sheet.numbers("longitude")}
    )


def _ibtracs(table: pd.DataFrame, notes: list[str]) -> list[Track]:
    if missing := {"isotime", "lat", "lon"} - set(table):
        raise InputError(f"this IBTrACS table has no column {min(missing).upper()}")
    arrays = {name: table[name].to_numpy() for name in table}
    agencies = arrays.get("wmoagency", [""] * len(table))
    official = np.array([_SOURCES.get(str(agency).lower(), 1) for agency in agencies])

    def first_with(quantity: str, rows: Any) -> tuple[str, Any]:
        for source in ("wmo", *_SOURCES):
            if source + quantity in arrays and (arrays[source + quantity][rows] > 0).any():
                return source, arrays[source + quantity][rows].tolist()
        return "wmo", [0] * len(rows)

    tracks = []
    for identifier, rows in table.groupby("sid", sort=False).indices.items():
        source, knots = first_with("wind", rows)
        minutes = official[rows].tolist() if source == "wmo" else [_SOURCES[source]] * len(rows)
        where = (arrays[name][rows].tolist() for name in ("isotime", "lat", "lon"))
        values = zip(
            *where,
            knots,
            first_with("pres", rows)[1],
            first_with("rmw", rows)[1],
            minutes,
            strict=True,
        )
        fixes = (
            Fix(
                hours,
                lat,
                lon,
                recorded(wind, MS_PER_KNOT),
                recorded(hpa),
                recorded(miles, KM_PER_NAUTICAL_MILE),
                mean,
            )
            for hours, lat, lon, wind, hpa, miles, mean in values
        )
        with located(f"storm {identifier}"), validating():
            track = track_of(identifier, arrays["name"][rows[0]] if "name" in arrays else "", fixes)
        spur = "tracktype" in arrays and "spur" in arrays["tracktype"][rows[0]].lower()
        tracks.append(track.model_copy(update={"spur": True}) if spur else track)
    if not tracks:
        raise InputError("the table has headings, but no rows")
    notes.append(
        "IBTrACS: a storm has the WMO agency's values, or else the first other agency's that has any."
    )
    return tracks


def _plain(sheet: Sheet, notes: list[str]) -> list[Track]:
    if not {"time", "hours"} & set(sheet.found):
        raise InputError("a track needs a column time (a date and time) or hours")
    hours = sheet.hours("time") if "time" in sheet.found else sheet.numbers("hours")
    factor = speed_factor(sheet.heading("wind"), notes) if "wind" in sheet.found else 1.0
    if "wind" in sheet.found and "wind_minutes" not in sheet.found:
        notes.append("Winds are taken as 10-minute means; a column wind_minutes can say otherwise.")
    columns = [hours, sheet.numbers("latitude"), sheet.numbers("longitude")]
    columns += [
        sheet.numbers(name, 0) for name in ("wind", "pressure", "radius_km", "wind_minutes")
    ]
    storms: dict[tuple[str, str], list[Fix]] = {}
    for identifier, name, row in zip(
        sheet.texts("id"), sheet.texts("name"), np.transpose(columns).tolist(), strict=True
    ):
        fix = Fix(
            row[0],
            row[1],
            row[2],
            recorded(row[3], factor),
            recorded(row[4]),
            recorded(row[5]),
            row[6] or 10,
        )
        storms.setdefault((identifier or name or "1", name), []).append(fix)
    with validating():
        return [track_of(identifier, name, fixes) for (identifier, name), fixes in storms.items()]
