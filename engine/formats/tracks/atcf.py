"""ATCF decks: best tracks (b-decks) and forecasts (a-decks and `.fst` files).

The fields are those of the US Naval Research Laboratory's "Best Track/Objective Aid/Wind Radii
Format". The shorter decks of Geoscience Australia's model TCRM are read too.
"""

import re
from collections import Counter
from typing import NamedTuple

from engine.errors import InputError, counted, excerpt, listing
from engine.formats.tracks.best_tracks import (
    UNREADABLE,
    cells_of,
    degrees,
    numbered_lines,
    stamp_hours,
)
from engine.formats.tracks.points import Header, checked_tracks, note_unreadable
from engine.formats.tracks.track import (
    KM_PER_NAUTICAL_MILE,
    MS_PER_KNOT,
    Fix,
    Track,
    moment,
    recorded,
)

_START = re.compile(
    r'^[ "]*[A-Za-z]{2}[ "]*([,;\t])[ "]*\d+[ "]*\1[ "]*(\d{10}|\d{12})[ "]*\1([^,;\t\n]*)', re.M
)
_CODES = re.compile(r"[A-Za-z]{2},\d+,[\w+-]+", re.ASCII)
_ANALYSES = ("CARQ", "WRNG")  # the positions from which the forecasts start
# The fourth field of an f-deck, and of an e-deck.
_OBSERVATION_CODES = ("10", "20", "30", "31", "40", "50", "60", "70")
_PROBABILITY_CODES = ("TR", "IN", "RI", "RW", "WR", "PR", "GN", "GS", "ER")
# For each of TCRM's fields, its place in a full deck: basin, number, time, model, lead time,
# latitude, longitude, wind, pressure and radius of maximum wind.
_TCRM_FIELDS = (0, 1, 2, 4, 5, 6, 7, 8, 9, 19)
_SAME_STORM_HOURS = 2000  # numbers start again each season


class _Row(NamedTuple):
    number: str  # with its basin, as in AL09
    model: str
    start: float  # in hours since 1970
    name: str
    fix: Fix


def is_atcf(start: str) -> bool:
    """Whether a file that starts so is a deck, and not a table with such cells under headings."""
    return bool(_START.search(start)) and not re.search(r"[,;\t]\W*lat", start[:300], re.I)


def read_atcf(text: str, notes: list[str]) -> list[Track]:
    """A track for each storm's BEST rows, and one for each model and start time."""
    first = _START.search(text)
    code = first[3].strip(' "') if first else ""
    if first and code in (_OBSERVATION_CODES if len(first[2]) == 12 else _PROBABILITY_CODES):
        raise InputError(
            "this ATCF deck holds single observations (f-deck) or probabilities (e-deck), not "
            "tracks; use the storm's b-deck (best track) or a-deck (forecasts)"
        )
    notes.append(
        "TCRM's layout of ATCF: winds are 1-minute means in knots, and radii are in nautical miles."
        if code.isalpha()
        else "ATCF: winds are 1-minute means, given in knots. "
        "Wind radii, gusts, seas and the outer isobar are not used."
    )
    rows = _rows(text, notes)
    storms = _storm_ids(rows)
    names: dict[str, tuple[bool, float, str]] = {}  # a storm has the name that it bore at its peak
    for storm, row in zip(storms, rows, strict=True):
        rank = (row.model == "BEST", row.fix.wind_ms or 0)
        if row.name and (storm not in names or rank > names[storm][:2]):
            names[storm] = (*rank, row.name)

    only_analyses = all(row.model in _ANALYSES for row in rows)
    tracks: dict[tuple[str, str, float], int] = {}
    points, placeless, analyses = [], Counter[str](), 0
    for storm, row in zip(storms, rows, strict=True):
        if row.fix.latitude == row.fix.longitude == 0:
            placeless[row.model] += 1
        elif row.model in _ANALYSES and not only_analyses:
            analyses += 1
        else:
            is_record = row.model in ("BEST", *_ANALYSES)
            key = (storm, "", 0) if is_record else (storm, row.model, row.start)
            points.append((tracks.setdefault(key, len(tracks)), *row.fix))
    if placeless:
        notes.append(
            f"Left out, as they give no position: {counted(placeless.total(), 'row')} "
            f"of {listing(list(placeless))}."
        )
    if analyses:
        notes.append(f"Left out, as no forecasts: {counted(analyses, 'row')} of CARQ or WRNG.")
    headers = [_header(*key, names[key[0]][2] if key[0] in names else "") for key in tracks]
    if forecasts := [header.id for header in headers if header.forecast]:
        notes.append(
            f"{counted(len(forecasts), 'forecast')}: each model and start time is a track, "
            f"such as {forecasts[-1]}."
        )
    return checked_tracks(headers, points, notes)


def _rows(text: str, notes: list[str]) -> list[_Row]:
    rows, faults = [], []
    for number, line in numbered_lines(text):
        try:
            cells = _full_deck(cells_of(line))
            model = cells[4].upper()
            if model == "BEST":  # its fourth field is the minutes, and a forecast's a sort key
                start = hours = stamp_hours(cells[2] + cells[3].zfill(2))
            else:
                start = stamp_hours(cells[2])
                hours = start + int(cells[5])
            place = [
                0 if cell in ("", "0") else degrees(cell, hemispheres, 10)
                for cell, hemispheres in zip(cells[6:8], ("NS", "EW"), strict=True)
            ]
            if not _CODES.fullmatch(f"{cells[0]},{cells[1]},{model}"):
                raise ValueError("no basin, number and model")
            if bool(cells[6]) != bool(cells[7]) or (model == "BEST" and not cells[6]):
                raise ValueError("cut short")
            fix = Fix(
                hours, place[0], place[1], recorded(cells[8], MS_PER_KNOT), recorded(cells[9]),
                recorded(cells[19], KM_PER_NAUTICAL_MILE), wind_minutes=1,
            )  # fmt: skip
        except UNREADABLE:
            faults.append(f"line {number} ({excerpt(line, 50)})")
            continue
        name = cells[27] if cells[27][:1].isalpha() else ""  # models put numbers of their own here
        rows.append(_Row(cells[0].upper() + cells[1].zfill(2), model, start, name, fix))
    note_unreadable(faults, len(rows), "ATCF", notes)
    return rows


def _full_deck(cells: list[str]) -> list[str]:
    """With every field. TCRM has the model fourth, and degrees with a sign."""
    full = cells + [""] * 28
    if not full[3].isalpha():
        return full
    if any(full[len(_TCRM_FIELDS) :]):
        raise ValueError("more fields than TCRM has")
    cells, full = full, [""] * 28
    for at, cell in zip(_TCRM_FIELDS, cells, strict=False):
        full[at] = cell.replace(",", ".")
    for at, hemispheres in ((6, "NS"), (7, "EW")):
        full[at] = f"{abs(float(full[at])):f}{hemispheres[float(full[at]) < 0]}"
    return full


def _storm_ids(rows: list[_Row]) -> list[str]:
    """Each row's storm, as in AL092017, in whatever order the rows are."""
    ids: dict[tuple[str, float], str] = {}
    before = ("", 0.0)
    for number, start in sorted({(row.number, row.start) for row in rows}):
        if number == before[0] and start - before[1] < _SAME_STORM_HOURS:
            ids[number, start] = ids[before]
        else:  # a southern season runs from July, and takes the later year
            time = moment(start)
            ids[number, start] = f"{number}{time.year + (number[:2] == 'SH' and time.month >= 7)}"
        before = (number, start)
    return [ids[row.number, row.start] for row in rows]


def _header(storm: str, model: str, start: float, name: str) -> Header:
    if not model:
        return Header(storm, name)
    time = moment(start)
    return Header(
        f"{storm}-{model}-{time:%Y%m%d%H}",
        name,
        spur=True,
        forecast=f"{model} forecast of {time:%d %b %H:%M}",
    )
