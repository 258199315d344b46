"""The agencies' text formats in which a header line leads each storm: HURDAT2, CMA and JMA."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from engine.errors import InputWarning, excerpt, listing
from engine.formats.tracks.points import Header, checked_tracks, note_unreadable
from engine.formats.tracks.track import (
    KM_PER_NAUTICAL_MILE,
    MS_PER_KNOT,
    Fix,
    Track,
    hours_at,
    recorded,
)

Lead = tuple[Header, str]  # with the number of rows that follow, as written
UNREADABLE = (ValueError, IndexError, OverflowError)
_LOST_COMMA = re.compile(r"(?<=\d[NS])\s+(?=[\d.]+[EW])")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Those that hold anything."""
    return (
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"')
    )


def cells_of(line: str) -> list[str]:
    """Between commas, or the semicolons or tabs with which a spreadsheet saved them."""
    separator = ";" if ";" in line[:14] else "," if "," in line[:14] else "\t"
    return [cell.strip(' "\t') for cell in line.split(separator)]


@lru_cache(maxsize=256)
def stamp_hours(digits: str) -> float:
    """From YYYYMMDDHH, with or without minutes."""
    if len(digits) not in (10, 12):
        raise ValueError("not a time")
    return hours_at(int(digits[:4]), *(int(digits[at : at + 2]) for at in range(4, len(digits), 2)))


def degrees(text: str, hemispheres: str, per_degree: int = 1) -> float:
    """From `27.8N` or `968W`. `hemispheres` is "NS" or "EW"."""
    sign = (1, -1)[hemispheres.index(text[-1].upper())]
    return sign * float(text[:-1]) / (1 if "." in text else per_degree)


def _blocks(
    text: str,
    kind: str,
    lead: Callable[[str], Lead | None],
    row: Callable[[str], Fix],
    notes: list[str],
) -> list[Track]:
    headers: list[Header] = []
    promised: list[str] = []
    counts: list[int] = []
    points: list[tuple[Any, ...]] = []
    faults: list[str] = []
    lost_header = 0  # the line that stood where a header was due
    for number, line in numbered_lines(text):
        is_due = not headers or promised[-1].lstrip("0") == str(counts[-1])
        try:
            found = lead(line)
            fix = None if found else row(line)
        except UNREADABLE:
            faults.append(f"line {number} ({excerpt(line, 50)})")
            if is_due:
                lost_header = number
            else:
                counts[-1] += 1
            continue
        if not found and (lost_header or not headers):  # or it would join the storm before
            found = Header(f"line {lost_header or number}"), ""
            notes.append(InputWarning(f"The storm at {found[0].id} has no header, and so no name."))
        if found:
            headers.append(found[0])
            promised.append(found[1])
            counts.append(0)
            lost_header = 0
        if fix:
            points.append((len(headers) - 1, *fix))
            counts[-1] += 1
    note_unreadable(faults, len(points), kind, notes)
    if uneven := [
        f"{header.id} has {count} rows, though its header says {said}"
        for header, said, count in zip(headers, promised, counts, strict=True)
        if said and said.lstrip("0") != str(count)
    ]:
        notes.append(InputWarning(f"{listing(uneven)}. Is the file whole?"))
    return checked_tracks(headers, points, notes)


def read_hurdat2(text: str, notes: list[str]) -> list[Track]:
    """The US National Hurricane Center's archive."""

    def lead(line: str) -> Lead | None:
        if not re.match(r'"?[A-Za-z]{2}\d{6}\b', line):
            return None
        cells = cells_of(line)
        return Header(cells[0], cells[1]), "".join(cells[2:3])

    def row(line: str) -> Fix:
        cells = cells_of(line)
        if len(place := _LOST_COMMA.split(cells[4])) == 2:
            cells[4:5] = place
            notes.append(f"A comma was missing in {excerpt(line, 45)}; the row is read.")
        return Fix(
            stamp_hours(cells[0] + cells[1].zfill(4)),
            degrees(cells[4], "NS"), degrees(cells[5], "EW"),
            recorded(cells[6], MS_PER_KNOT), recorded(cells[7]),
            recorded("".join(cells[20:21]), KM_PER_NAUTICAL_MILE), wind_minutes=1,
        )  # fmt: skip

    notes.append(
        "HURDAT2: winds are 1-minute means, given in knots. "
        "The status and the radii of 34, 50 and 64 knots are not used."
    )
    return _blocks(text, "HURDAT2", lead, row, notes)


def read_cma(text: str, notes: list[str]) -> list[Track]:
    """The China Meteorological Administration's best tracks."""

    def lead(line: str) -> Lead | None:
        cells = line.split()
        return (Header(cells[1], " ".join(cells[7:-1])), cells[2]) if cells[0] == "66666" else None

    def row(line: str) -> Fix:
        stamp, _, latitude, longitude, pressure, wind = line.split()[:6]
        return Fix(
            stamp_hours(stamp),
            int(latitude) / 10,
            int(longitude) / 10,
            recorded(wind),
            recorded(pressure),
            wind_minutes=2,
        )

    notes.append(
        "CMA: winds are 2-minute means. Storms that share an id are numbered, as in 0000-2. "
        "The category and winds on the coast are not used."
    )
    return _blocks(text, "a CMA best track", lead, row, notes)


def read_jma(text: str, notes: list[str]) -> list[Track]:
    """The best tracks of the Japan Meteorological Agency (RSMC Tokyo)."""

    def lead(line: str) -> Lead | None:
        cells = line.split()
        name = " ".join(cell for cell in cells[3:] if not cell.isdigit())
        return (Header(cells[1], name), cells[2]) if cells[0] == "66666" else None

    def row(line: str) -> Fix:
        stamp, _, _, latitude, longitude, pressure, *more = line.split()
        wind_ms = recorded("".join(more[:1]).strip("#"), MS_PER_KNOT)
        century = "19" if int(stamp[:2]) > 50 else "20"
        return Fix(
            stamp_hours(century + stamp),
            int(latitude) / 10,
            int(longitude) / 10,
            wind_ms,
            recorded(pressure),
        )

    notes.append(
        "JMA: winds are 10-minute means, given in knots. "
        "The grade and the radii of 30 and 50 knots are not used."
    )
    return _blocks(text, "a JMA best track", lead, row, notes)


def reader_for(start: str) -> Callable[[str, list[str]], list[Track]] | None:
    """The reader of a file that starts so, if it is in one of these formats."""
    if re.search(r"^[ \t]*66666\s", start, re.M):
        return read_jma if re.search(r"^[ \t]*\d{8}\s+002\s", start, re.M) else read_cma
    header = r'\A\s*"?[A-Z]{2}\d{6}"?\s*,[^,\n]*,[ "]*\d+[", ]*$'
    row = (
        r'^[ "]*\d{8}[ "]*([,;\t])[ "]*\d{1,4}[ "]*\1[ "A-Z]*\1[ "]*[A-Z]{2}[ "]*\1[ "]*[\d.]+[NS]'
    )
    return read_hurdat2 if re.search(f"{header}|{row}", start, re.M) else None
