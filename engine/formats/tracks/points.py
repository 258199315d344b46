"""From the points that any reader found to tracks, with each value checked for sense."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.tracks.track import MOST_FIXES, MOST_HOURS, MS_PER_KNOT, Fix, Track, moment
from engine.grid.geography import distance_km

# The columns of an array of points: the storm's position among the headers, then a Fix's fields.
STORM, HOURS, LATITUDE, LONGITUDE, WIND, PRESSURE, RADIUS, MINUTES = range(8)
MOST_POINTS = 6_000_000

# Assumed, with a wide margin over the records: 95 m/s (Patricia, 2015) and 870 hPa (Tip, 1979).
FASTEST_WIND_MS = 110.0
_POSSIBLE = {
    WIND: ("wind", "m/s", 0, FASTEST_WIND_MS),
    PRESSURE: ("pressure", "hPa", 800, 1100),
    RADIUS: ("radius", "km", 0, 998),
}
_FASTEST_TRAVEL_KMH, _POSITION_ERROR_KM = 200, 150  # assumed; few storms ever pass 120 km/h
_LONGEST_GAP_DAYS = 20  # assumed
# Assumed. Wilma (2005) fell by 9 hPa an hour, but no storm falls so and is back at the next point.
_SPIKE_HPA, _SPIKE_HPA_PER_HOUR = 40, 4
_AMBIENT_HPA = 1013


class Header(NamedTuple):
    """What a file says of a storm besides its points; see `Track`."""

    id: str
    name: str = ""
    spur: bool = False
    forecast: str = ""
    simulated_year: int | None = None
    dated: bool = True


def usual_wind_ms(pressure_hpa: Floats) -> Floats:
    """The 1-minute wind that goes with a central pressure.

    Atkinson and Holliday (1977), Mon. Wea. Rev. 105, 421: 6.7 Δp^0.644 knots. Δp is taken from
    1013 hPa, not their 1010, so that it also serves for the Atlantic.
    """
    return np.asarray(6.7 * np.maximum(_AMBIENT_HPA - pressure_hpa, 0) ** 0.644 * MS_PER_KNOT)


def steps_km(points: Floats) -> Floats:
    """From each point to the next."""
    return _apart_km(points[:-1], points[1:])


def out_of_reach(start: Floats, end: Floats) -> np.ndarray:
    """For each pair of points, whether no storm could travel between them in the time."""
    hours = np.abs(end[:, HOURS] - start[:, HOURS])
    return np.asarray(_apart_km(start, end) > _FASTEST_TRAVEL_KMH * hours + _POSITION_ERROR_KM)


def _apart_km(start: Floats, end: Floats) -> Floats:
    return distance_km(start[:, LATITUDE], start[:, LONGITUDE], end[:, LATITUDE], end[:, LONGITUDE])


def note_unreadable(faults: Sequence[str], readable: int, kind: str, notes: list[str]) -> None:
    """Name the rows that were left out. If they are most of the file, it is refused."""
    if len(faults) > readable:
        raise InputError(f"most rows cannot be read as {kind}: {listing(faults)}")
    if faults:
        notes.append(
            InputWarning(
                f"Left out, as unreadable: {counted(len(faults), 'row')}; {listing(faults)}."
            )
        )


def distinct_ids(identifiers: Sequence[str]) -> list[str]:
    """An id that comes again is numbered, as in 0000-2."""
    seen, taken, result = Counter[str](), set(identifiers), []
    for identifier in identifiers:
        seen[identifier] += 1
        if seen[identifier] == 1:
            result.append(identifier)
            continue
        while f"{identifier}-{seen[identifier]}" in taken:
            seen[identifier] += 1
        result.append(f"{identifier}-{seen[identifier]}")
    return result


def checked_tracks(headers: Sequence[Header], rows: Any, notes: list[str]) -> list[Track]:
    """A track for each header, in order of time and with one point per time.

    `rows` has the columns STORM to MINUTES, in our units, and may be changed. A wind, pressure or radius that is
    None, NaN, 0 or negative was not recorded. What cannot be true is left out, and `notes` told.
    """
    if len(rows) > MOST_POINTS:
        raise InputError(f"there are more than {MOST_POINTS:,} points; split the file")
    ids = distinct_ids([header.id for header in headers])
    check = _Check(ids, [header.dated for header in headers], notes)
    points = check.on_the_globe(np.asarray(rows, dtype=float).reshape(-1, 8))
    points[:] = points[np.lexsort((points[:, HOURS], points[:, STORM]))]
    check.blank_impossible_values(points)
    points = check.without_strays(check.one_per_time(points))
    check.blank_pressure_spikes(points)
    check.wind_against_pressure(points)

    bounds = np.searchsorted(points[:, STORM], np.arange(len(headers) + 1))
    fixes = _fixes(points)
    tracks, empty = [], []
    for header, identifier, start, end in zip(headers, ids, bounds, bounds[1:], strict=False):
        if end - start > MOST_FIXES:
            raise InputError(f"storm {excerpt(identifier)} has more than {MOST_FIXES:,} points")
        if start == end:
            empty.append(identifier)
            continue
        # The checks above are stricter than the model's own, which would only repeat them.
        fields: dict[str, Any] = header._replace(id=identifier)._asdict()
        tracks.append(Track.model_construct(fixes=tuple(fixes[start:end]), **fields))
    if empty:
        notes.append(InputWarning(f"Left out, for lack of any usable point: {listing(empty)}."))
    return tracks


def _fixes(points: Floats) -> list[Fix]:
    """Equal values share one object, which halves the memory of a large archive."""
    columns = []
    for column in points.T[HOURS:]:
        values, positions = np.unique(column, return_inverse=True)
        objects = values.astype(object)
        objects[np.isnan(values)] = None
        columns.append(map(objects.__getitem__, positions.astype(np.int32)))
    return list(map(Fix._make, zip(*columns, strict=True)))


class _Check(NamedTuple):
    """The checks, each of which names the points that it warns of."""

    ids: list[str]
    dated: list[bool]
    notes: list[str]

    def warn(self, text: str, points: Floats, column: int | None = None, unit: str = "") -> None:
        places = []
        for point in points[:3]:
            storm, hours = int(point[STORM]), point[HOURS]
            is_date = self.dated[storm] and abs(hours) <= MOST_HOURS
            when = f"{moment(hours):%Y-%m-%d %H:%M}" if is_date else f"hour {hours:g}"
            value = "" if column is None else f" ({point[column]:g} {unit})"
            places.append(f"storm {self.ids[storm]} at {when}{value}")
        if len(points) > 3:
            places.append(f"{len(points) - 3:,} more")
        if places:
            self.notes.append(InputWarning(f"{text}: {listing(places)}."))

    def on_the_globe(self, points: Floats) -> Floats:
        if not len(points):
            raise InputError("there are no points of any storm")
        good = np.ones(len(points), dtype=bool)
        for column, most, what in (
            (HOURS, MOST_HOURS, "time between the years 1514 and 2425"),
            (LATITUDE, 90, "latitude between -90° and 90°"),
            (LONGITUDE, 360, "longitude between -360° and 360°"),
        ):
            inside = np.abs(points[:, column]) <= most
            if inside.mean() < 0.5:
                hint = "; are latitude and longitude swapped?" if column == LATITUDE else ""
                raise InputError(f"most points have no {what}{hint}")
            self.warn(f"Left out, for lack of a {what}", points[good & ~inside])
            good &= inside
        if not good.any():
            raise InputError("no point has both a time and a place")
        return points if good.all() else points[good]

    def blank_impossible_values(self, points: Floats) -> None:
        for column, (name, unit, least, most) in _POSSIBLE.items():
            values = points[:, column]
            values[values <= 0] = np.nan
            wrong = (values < least) | (values > most)
            text = f"A {name} that no storm can have is taken as missing"
            self.warn(text, points[wrong], column, unit)
            values[wrong] = np.nan

    def one_per_time(self, points: Floats) -> Floats:
        """Later rows of one time only fill the gaps of the first."""
        first = np.r_[True, (np.diff(points[:, :LATITUDE], axis=0) != 0).any(axis=1)]
        if first.all():
            return points
        kept, again, owner = points[first], points[~first], np.cumsum(first)[~first] - 1
        for column in _POSSIBLE:
            fills = np.isnan(kept[owner, column]) & ~np.isnan(again[:, column])
            owners, earliest = np.unique(owner[fills], return_index=True)
            kept[owners, column] = again[fills, column][earliest]
        differs = (np.abs(kept[owner] - again)[:, LATITUDE:RADIUS] > 1e-6).any(axis=1)
        self.warn("Rows of one time disagree, and the first is used", again[differs])
        return kept

    def without_strays(self, points: Floats) -> Floats:
        """A point far off a track that is sound without it is a typing error."""
        same = np.diff(points[:, STORM]) == 0
        jump = same & out_of_reach(points[:-1], points[1:])
        middle = np.flatnonzero(jump[:-1] & jump[1:]) + 1
        strays = middle[~out_of_reach(points[middle - 1], points[middle + 1])]
        self.warn("Left out, as far off the rest of the track", points[strays])
        jump[strays - 1] = jump[strays] = False
        self.warn(
            f"Check the times and places, for the eye moves at over {_FASTEST_TRAVEL_KMH} km/h",
            points[1:][jump],
        )
        self.warn(
            f"Check the dates, for a point comes over {_LONGEST_GAP_DAYS} days after the last",
            points[1:][same & (np.diff(points[:, HOURS]) > 24 * _LONGEST_GAP_DAYS)],
        )
        return np.delete(points, strays, axis=0) if len(strays) else points

    def blank_pressure_spikes(self, points: Floats) -> None:
        """A pressure far below or above both of its neighbours is a typing error."""
        known = np.flatnonzero(~np.isnan(points[:, PRESSURE]))
        storm, hours, change = (np.diff(points[known, at]) for at in (STORM, HOURS, PRESSURE))
        steep = (storm == 0) & (
            np.abs(change) > np.maximum(_SPIKE_HPA, _SPIKE_HPA_PER_HOUR * hours)
        )
        spikes = known[1:-1][steep[:-1] & steep[1:] & (change[:-1] * change[1:] < 0)]
        text = "A pressure far from those before and after it is taken as missing"
        self.warn(text, points[spikes], PRESSURE, "hPa")
        points[spikes, PRESSURE] = np.nan

    def wind_against_pressure(self, points: Floats) -> None:
        # The margin (assumed) leaves room for small, intense storms.
        strong = points[:, WIND] > 1.5 * usual_wind_ms(points[:, PRESSURE]) + 25
        self.warn("The wind is far too strong for the pressure", points[strong], WIND, "m/s")
        # This one (assumed) leaves room for wide storms that are no longer tropical.
        deep = points[:, WIND] < 0.5 * usual_wind_ms(points[:, PRESSURE]) - 8
        self.warn("The pressure is far too low for the wind", points[deep], PRESSURE, "hPa")
