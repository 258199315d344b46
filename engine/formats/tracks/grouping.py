"""Which rows of a table are one storm.

Names do not settle it: they are used again, and a storm may get or change its name on the way.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.tracks.points import HOURS, WIND, Header, out_of_reach, steps_km
from engine.formats.tracks.track import MOST_HOURS, moment

# All assumed. A pause ends a storm if it is also several times the track's usual step.
_PAUSE_HOURS, _PAUSE_WITH_ID_HOURS, _PAUSE_STEPS, _LONGEST_PAUSE_HOURS = 72, 15 * 24, 4, 60 * 24
_RENAMED_WITHIN_HOURS, _RENAMED_TRAVEL_KMH = 12, 60
_SAME_PLACE_KM = 1


class Labels(NamedTuple):
    """What a row says of its storm."""

    id: str
    name: str
    member: str  # of an ensemble of forecasts
    start: float | None  # of a forecast, in hours since 1970


def group_storms(
    labels: list[Labels], points: Floats, dated: bool, notes: list[str]
) -> tuple[list[Header], np.ndarray]:
    """The storms, and for each row the position of its storm among them."""
    groups: dict[Labels, list[int]] = {}
    for row, label in enumerate(labels):
        key = label._replace(name="" if label.id else label.name.casefold())
        groups.setdefault(key, []).append(row)
    storms, parted = [], []
    for key, rows in groups.items():
        parts = _parts(np.array(rows), points, _PAUSE_WITH_ID_HOURS if key.id else _PAUSE_HOURS)
        storms += parts
        if len(parts) > 1:
            called = key.id or labels[rows[0]].name or "the rows without a name"
            parted.append(f"{called} ({counted(len(parts), 'storm')})")
    if parted:
        notes.append(InputWarning(f"Told apart by their times and places: {listing(parted)}."))
    storms = _renamed_joined(sorted(storms, key=np.min), labels, points, notes)
    owner = np.zeros(len(labels), dtype=int)
    for position, storm in enumerate(storms):
        owner[storm] = position
    headers = [_header(storm, labels, points, dated) for storm in storms]
    return _versions_marked(headers, storms, labels), owner


def _parts(rows: np.ndarray, points: Floats, pause_hours: float) -> list[np.ndarray]:
    """The storms among rows of one label, each in order of time."""
    parts = []
    for run in _runs(rows, points):
        ordered = run[np.argsort(points[run, HOURS], kind="stable")]
        steps = np.diff(points[ordered, HOURS])
        usual = np.median(steps[steps > 0]) if steps.any() else 0
        pause = min(max(pause_hours, _PAUSE_STEPS * usual), _LONGEST_PAUSE_HOURS)
        parts += np.split(ordered, np.flatnonzero(steps > pause) + 1)
    return parts


def _runs(rows: np.ndarray, points: Floats) -> list[np.ndarray]:
    """Rows that cannot be one track are cut where the file starts on another storm."""
    ordered = points[rows[np.argsort(points[rows, HOURS], kind="stable")]]
    clashes = (np.diff(ordered[:, HOURS]) == 0) & (steps_km(ordered) > _SAME_PLACE_KM)
    if not (clashes | out_of_reach(ordered[:-1], ordered[1:])).any():
        return [rows]
    steps = np.diff(points[rows, HOURS])
    backward = steps * (1 if (steps > 0).sum() >= (steps < 0).sum() else -1) < 0
    jumps = out_of_reach(points[rows[:-1]], points[rows[1:]])
    strays = np.flatnonzero(jumps[:-1] & jumps[1:])  # single points, which are checked later
    jumps[strays] = jumps[strays + 1] = False
    runs = np.split(rows, np.flatnonzero(backward | jumps) + 1)
    if min(map(len, runs)) < 2:
        runs = [rows]
    if len(runs) == 1 and clashes.sum() > max(1, len(rows) / 4):
        raise InputError(
            "many rows of one storm have the same time, but different places. Give each row its "
            "date and time of day, and each storm or forecast its own id"
        )
    return runs


def _renamed_joined(
    storms: list[np.ndarray], labels: list[Labels], points: Floats, notes: list[str]
) -> list[np.ndarray]:
    """Without ids, a track that goes on in the very next row under another name is one storm."""
    joined, renamed = storms[:1], []
    for storm in storms[1:]:
        last, first = joined[-1][-1], storm[0]
        before, after = labels[last], labels[first]
        hours = points[first, HOURS] - points[last, HOURS]
        if (
            first == last + 1
            and not after.id
            and before._replace(name=after.name) == after
            and 0 < hours <= _RENAMED_WITHIN_HOURS
            and steps_km(points[[last, first]])[0] <= _RENAMED_TRAVEL_KMH * hours
        ):
            joined[-1] = np.r_[joined[-1], storm]
            renamed.append(f"{before.name or 'a nameless storm'} to {after.name}")
        else:
            joined.append(storm)
    if renamed:
        notes.append(InputWarning(f"Taken as one storm that changed its name: {listing(renamed)}."))
    return joined


def _header(rows: np.ndarray, labels: list[Labels], points: Floats, dated: bool) -> Header:
    """A storm has the name that it bore at its peak."""
    peak = max(
        rows, key=lambda row: (bool(labels[row].name), np.nan_to_num(points[row, WIND]), row)
    )
    label = labels[peak]
    return Header(label.id or label.name or "1", label.name, dated=dated)


def _versions_marked(
    headers: list[Header], storms: list[np.ndarray], labels: list[Labels]
) -> list[Header]:
    """Members and forecasts of one storm are told apart in their ids, and are not more storms."""
    versions: dict[str, set[tuple[str, float | None]]] = {}
    for header, rows in zip(headers, storms, strict=True):
        versions.setdefault(header.id, set()).add(labels[rows[0]][2:])
    marked = []
    for header, rows in zip(headers, storms, strict=True):
        _, _, member, start = labels[rows[0]]
        if len(versions[header.id]) > 1:
            is_date = start is not None and abs(start) <= MOST_HOURS
            words = [*filter(None, [member, f"{moment(start or 0):%Y%m%d%H}" if is_date else ""])]
            header = header._replace(
                id="-".join([header.id, *words]), spur=True, forecast=" ".join(["forecast", *words])
            )
        marked.append(header)
    return marked
