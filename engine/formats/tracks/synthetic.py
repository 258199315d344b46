"""The synthetic storms of the STORM and IRIS datasets, which count in years and 3-hour steps.

STORM: Bloemendaal et al. (2020), Scientific Data 7, 40, doi:10.1038/s41597-020-0381-2.
IRIS: Sparks and Toumi (2024), Scientific Data, doi:10.1038/s41597-024-03250-y.
Both give winds in m/s, pressures in hPa and the radius of maximum wind in km, unless a heading says otherwise.
"""

import io
import re
from array import array
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from engine.errors import InputError, excerpt
from engine.formats.tables import units
from engine.formats.tracks.points import Header, checked_tracks, note_unreadable
from engine.formats.tracks.track import Track, hours_at

_BASINS = ("EP", "NA", "NI", "SI", "SP", "WP", "SA")  # STORM numbers the first six
_STEP_HOURS, _NOMINAL_YEAR = 3, 2001
_ID = re.compile(r"((?:STORM|IRIS)-\w\w)-\d+-(\d+)")
# The columns that are used, each with a pattern for its heading and with what it measures.
_USED = {
    "year": ("year", None),
    "month": ("month", None),
    "storm": ("tc|storm", None),
    "step": (".*step", None),
    "basin": ("basin", None),
    "lat": ("lat", units.LATITUDE),
    "lon": ("lon", units.LONGITUDE),
    "pressure": (".*pres|pmin", units.PRESSURE),
    "wind": ("(?!.*(rad|dir|gust)).*(wind|vmax)", units.SPEED),
    "radius": ("rad.*max|rmax|rmw|radius(km|nm|mi|$)", units.LENGTH),
}


class Layout(NamedTuple):
    """How a dataset writes its rows."""

    name: str
    columns: tuple[str, ...]
    headings: str  # a pattern for its line of headings, in lower case and with only the letters
    wind_minutes: int
    remark: str
    factors: tuple[float, ...] = ()  # for the used columns, if the file has headings


_STORM = Layout(
    "STORM",
    (*_USED, "category", "landfall", "distance to land"),
    "yearmonth(tc|storm)[a-z]*step[a-z]*basin(id)?lat[a-z]*lon[a-z]*pres[a-z]*(wind|vmax)",
    10,
    "The category, the landfall flag and the distance to land are not used.",
)
_IRIS = Layout(
    "IRIS",
    ("id", "basin", "year", "storm", "month", "step", "lon", "lat", "wind", "pressure", "radius"),
    "tcidbasinyeartcmonthtimesteplonlatvmaxpminrmw",
    1,
    "The radius of gales is not used.",
)


def layout_of(start: str) -> Layout | None:
    """That of a file which starts so. STORM publishes its files without headings."""
    lines = [line for line in start.split("\n") if line.strip(" \t,;")][:5]
    for layout in (_STORM, _IRIS):
        if any(_are_headings(line, layout) for line in lines):
            return layout
    if any(re.search(r"\blat", line, re.I) for line in lines):
        return None
    is_storm = any(
        _numbers(line, _STORM) and len(_cells(line.lstrip(" \t,;"))) <= 14 for line in lines
    )
    return _STORM if is_storm else None


def _are_headings(line: str, layout: Layout) -> bool:
    return bool(re.search(layout.headings, re.sub("[^a-z]", "", line[:300].lower())))


def _with_headings(line: str, layout: Layout) -> Layout:
    """The columns and the units as this line of headings has them."""
    headings = _cells(line.lstrip("# "))
    if len(headings) > 14 and not re.search("[,;\t]", line):  # spaces in them, and between them
        headings = re.split(" +(?=[A-Z][a-z]|TC)", line.strip("# \n"))
    keys = [units.unit_key(heading) for heading in headings]
    columns, factors = [""] * len(keys), []
    for name, (pattern, quantity) in _USED.items():
        if not (found := [key for key in keys if re.match(pattern, key)]):
            raise InputError(f"its headings are like {layout.name}'s, but none is for the {name}")
        at = keys.index(min(found, key=len))
        columns[at] = name
        factors.append(_factor(headings[at], quantity) if quantity else 1.0)
    return layout._replace(columns=tuple(columns), factors=tuple(factors))


def _factor(heading: str, quantity: units.Quantity) -> float:
    """That of the longest unit which some of its words spell."""
    words = re.findall(r"[^\W_]+", heading)[:20]
    runs = ("".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2))
    if unit := quantity.unit_spelled(max(filter(quantity.unit_spelled, runs), key=len, default="")):
        return quantity.factor(unit)
    if re.search(r"[(\[][A-Za-z]", heading):
        raise InputError(f"the heading {excerpt(heading)} has no known unit of {quantity.name}")
    return 1.0


def _cells(line: str) -> list[str]:
    """Between commas or spaces, or the semicolons or tabs with which a spreadsheet saved them."""
    line = line.replace('"', "").rstrip(" \t\n,;")
    if ";" in line or "\t" in line:
        return re.split("[;\t]", line.replace(",", "."))
    return line.split("," if "," in line else None)


@cache
def _used_columns(layout: Layout) -> list[int]:
    return [layout.columns.index(name) for name in _USED]


def _numbers(line: str, layout: Layout) -> list[float]:
    """Those that are used; none if this is no row of the layout."""
    cells = _cells(line if layout.factors else line.lstrip(" \t,;"))
    needed = len(layout.columns) - (not layout.columns[-1])  # an unused last cell may be empty
    if len(cells) < needed or (layout.factors and len(cells) > len(layout.columns)):
        return []
    used = [cells[at] for at in _used_columns(layout)]
    if used[4].strip() in _BASINS:
        used[4] = str(_BASINS.index(used[4].strip()))
    try:
        numbers = list(map(float, used))
    except ValueError:
        return []
    if layout.factors:
        numbers = [number * factor for number, factor in zip(numbers, layout.factors, strict=True)]
    year, month, storm, step, basin = numbers[:5]
    is_counted = all(0 <= count < 1e5 and count.is_integer() for count in (year, storm, step))
    is_known = month.is_integer() and 1 <= month <= 12 and basin in range(len(_BASINS))
    return numbers if is_counted and is_known else []


def read_synthetic(text: str, layout: Layout, notes: list[str]) -> list[Track]:
    """Each storm starts on the first of its month, and keeps its simulated year apart."""
    values, faults = array("d"), []
    for number, line in enumerate(map(bytes.decode, io.BytesIO(text.encode())), 1):
        if numbers := _numbers(line, layout):
            values.extend(numbers)
        elif _are_headings(line, layout):
            layout = _with_headings(line, layout)
        elif line.strip(" \t\n,;"):
            faults.append(f"line {number} ({excerpt(line.strip(), 50)})")
    note_unreadable(faults, len(values) // len(_USED), layout.name, notes)
    year, month, storm, step, basin, latitude, longitude, pressure, wind, radius = (
        np.asarray(values).reshape(-1, len(_USED)).T
    )
    _, first, owner = np.unique(
        (basin * 1e5 + year) * 1e5 + storm, return_index=True, return_inverse=True
    )
    headers = [
        Header(
            f"{layout.name}-{_BASINS[int(basin[at])]}-{year[at]:.0f}-{storm[at]:.0f}",
            simulated_year=int(year[at]),
        )
        for at in first
    ]
    starts = np.array([hours_at(_NOMINAL_YEAR, int(month[at]), 1, 0) for at in first])
    notes.append(
        f"{layout.name}: winds are {layout.wind_minutes}-minute means. An id gives the basin, the "
        "simulated year and the storm's number. Each storm starts on the first of its month, "
        f"nominally in {_NOMINAL_YEAR}. {layout.remark}"
    )
    hours, minutes = starts[owner] + _STEP_HOURS * step, np.full(len(step), layout.wind_minutes)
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
                update = {"id": f"{basin}-{year}-{found[2]}", "simulated_year": year}
                track = track.model_copy(update=update)
        moved.append(track)
    if any(years_so_far[basin] != years for basin, years in before.items()):
        notes.append("The years of each file follow those of the basin's file before it.")
    return moved
