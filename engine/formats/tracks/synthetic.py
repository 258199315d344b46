"""The synthetic storms of the STORM dataset.

Bloemendaal et al. (2020), Scientific Data 7, 40, doi:10.1038/s41597-020-0381-2. A file has no
headings. Its columns are year, month, storm of the year, 3-hour step, basin, latitude, longitude,
pressure (hPa), 10-minute wind (m/s), radius of maximum wind (km), category, landfall and distance
to land.
"""

import io
import re
from array import array

import numpy as np

from engine.errors import excerpt
from engine.formats.tracks.best_tracks import cells_of
from engine.formats.tracks.points import Header, checked_tracks, note_unreadable
from engine.formats.tracks.track import Track, hours_at

_BASINS = ("EP", "NA", "NI", "SI", "SP", "WP")
_COLUMNS, _STEP_HOURS = 13, 3
_NOMINAL_YEAR = 2001
_ID = re.compile(r"STORM-(\w\w)-\d+-(\d+)")


def is_storm_dataset(start: str) -> bool:
    """Whether a file that starts so has STORM's rows, and no headings of its own."""
    lines = [line for line in start.split("\n") if line.strip(" \t,;")][:5]
    has_headings = any(re.search(r"\blat", line, re.I) for line in lines)
    return not has_headings and any(map(_numbers, lines))


def _numbers(line: str) -> list[float]:
    """The ten that are used; none if this is not a row of STORM."""
    try:
        numbers = [float(cell) for cell in line.split(",")]
    except ValueError:  # saved again by a spreadsheet, or unreadable
        try:
            numbers = [float(cell.replace(",", ".")) for cell in cells_of(line.strip(" \t\n,;"))]
        except ValueError:
            return []
    if len(numbers) != _COLUMNS:
        return []
    year, month, storm, step, basin = numbers[:5]
    is_counted = all(0 <= count < 1e5 and count.is_integer() for count in (year, storm, step))
    is_known = month.is_integer() and 1 <= month <= 12 and basin in range(len(_BASINS))
    return numbers[:10] if is_counted and is_known else []


def read_storm_dataset(text: str, notes: list[str]) -> list[Track]:
    """Each storm starts on the first of its month, and keeps its simulated year apart."""
    values, faults = array("d"), []
    for number, line in enumerate(io.BytesIO(text.encode()), 1):
        if numbers := _numbers(line.decode()):
            values.extend(numbers)
        elif line.strip(b" \t\n,;"):
            faults.append(f"line {number} ({excerpt(line.decode().strip(), 50)})")
    note_unreadable(faults, len(values) // 10, "STORM", notes)
    year, month, storm, step, basin, latitude, longitude, pressure, wind, radius = (
        np.asarray(values).reshape(-1, 10).T
    )
    _, first, owner = np.unique(
        (basin * 1e5 + year) * 1e5 + storm, return_index=True, return_inverse=True
    )
    headers = [
        Header(
            f"STORM-{_BASINS[int(basin[at])]}-{year[at]:.0f}-{storm[at]:.0f}",
            simulated_year=int(year[at]),
        )
        for at in first
    ]
    starts = np.array([hours_at(_NOMINAL_YEAR, int(month[at]), 1, 0) for at in first])
    notes.append(
        "STORM: winds are 10-minute means. An id gives the basin, the simulated year and the "
        f"storm's number. Each storm starts on the first of its month, nominally in {_NOMINAL_YEAR}. "
        "The category, the landfall flag and the distance to land are not used."
    )
    hours, minutes = starts[owner] + _STEP_HOURS * step, np.full(len(step), 10)
    points = np.column_stack([owner, hours, latitude, longitude, wind, pressure, radius, minutes])
    return checked_tracks(headers, points, notes)


def continued(tracks: list[Track], years_so_far: dict[str, int], notes: list[str]) -> list[Track]:
    """One of several files. Each counts from year 0, so a basin's next file follows its last.

    `years_so_far` holds the years of each basin, and is brought up to date.
    """
    before, moved = dict(years_so_far), []
    for track in tracks:
        if track.simulated_year is not None and (found := _ID.fullmatch(track.id)):
            basin, year = found[1], track.simulated_year + before.get(found[1], 0)
            years_so_far[basin] = max(years_so_far.get(basin, 0), year + 1)
            if year != track.simulated_year:
                update = {"id": f"STORM-{basin}-{year}-{found[2]}", "simulated_year": year}
                track = track.model_copy(update=update)
        moved.append(track)
    if any(years_so_far[basin] != years for basin, years in before.items()):
        notes.append("The years of each STORM file follow those of the basin's file before it.")
    return moved
