"""Read storms from any supported file, recognised by its content."""

from functools import cache
from pathlib import PurePosixPath

from engine.errors import InputError, InputWarning, counted, gravest_first, listing, located
from engine.formats.archives import Member, unpacked
from engine.formats.bundled import bundled_json
from engine.formats.reading import Reading
from engine.formats.tables.workbooks import is_workbook
from engine.formats.text import decode
from engine.formats.tracks import atcf as track_atcf
from engine.formats.tracks import best_tracks
from engine.formats.tracks import climada as track_climada
from engine.formats.tracks import ibtracs as track_ibtracs
from engine.formats.tracks import synthetic as track_synthetic
from engine.formats.tracks.points import MOST_POINTS, distinct_ids
from engine.formats.tracks.table import read_track_table
from engine.formats.tracks.track import Track

_START = 3000  # characters, enough to recognise a format


@cache
def bundled_tracks() -> tuple[Track, ...]:
    """The recorded storms that come with Ridethrough."""
    return tuple(Track(**plain) for plain in bundled_json("storms"))


def read_tracks(
    data: bytes, file_name: str, reading: Reading | None = None
) -> tuple[list[Track], list[str]]:
    """The storms of a file, or of all files in a zip, and notes on them, the gravest first."""
    notes: list[str] = []
    with located(file_name):
        tracks = track_ibtracs.read_published(data, notes)
        if tracks is None:
            members = unpacked(data, file_name)
            if len(members) == 1:
                tracks = _read_file(members[0], "table", notes, reading)
            else:
                tracks = _read_files(members, notes, reading or Reading())
    return tracks, gravest_first(notes)


def _read_file(file: Member, title: str, notes: list[str], reading: Reading | None) -> list[Track]:
    """`title` is that of its table in `reading`, if it is one."""
    data = file.data
    if data.startswith(b"\x1f\x8b"):  # as the agencies publish their decks, here in a zip
        data = unpacked(*file)[0].data
    if track_climada.is_netcdf(data):
        return track_climada.read_climada(data, notes)
    if tracks := track_ibtracs.read_published(data, notes):
        return tracks
    if not is_workbook(data):
        text = decode(data)
        if reader := best_tracks.reader_for(text[:_START]):
            return reader(text, notes)
        if track_atcf.is_atcf(text[:_START]):
            return track_atcf.read_atcf(text, notes)
        if layout := track_synthetic.layout_of(text[:_START]):
            return track_synthetic.read_synthetic(text, layout, notes)
    return read_track_table(data, title, notes, reading)


def _read_files(files: list[Member], notes: list[str], reading: Reading) -> list[Track]:
    """A file that cannot be read, such as a README, is named and left out."""
    tracks: list[Track] = []
    failures, points = [], 0
    simulated_years: dict[str, int] = {}
    for file in sorted(files, key=lambda file: file.name):
        own: list[str] = []
        try:
            found = _read_file(file, file.name, own, reading)
        except InputError as error:
            if any(one.is_open for one in reading.questions.values()):
                raise InputError(f"{file.name}: {error}") from error
            failures.append(f"{file.name} ({error})")
            continue
        if (points := points + sum(len(track.fixes) for track in found)) > MOST_POINTS:
            raise InputError(f"there are more than {MOST_POINTS:,} points; use fewer files")
        if len(found) == 1 and found[0].id == "1":  # only its file tells it from the others
            found = [found[0].model_copy(update={"id": PurePosixPath(file.name).stem})]
        tracks += track_synthetic.continued(found, simulated_years, notes)
        notes += [
            InputWarning(f"{file.name}: {note}") if isinstance(note, InputWarning) else note
            for note in own
        ]
    if not tracks:
        raise InputError(f"no file in this zip holds tracks: {listing(failures)}")
    if failures:
        notes.append(InputWarning(f"Left out, as unreadable: {listing(failures)}."))
    notes.append(f"Read from {counted(len(files) - len(failures), 'file')}.")
    return _each_once(tracks, notes)


def _each_once(tracks: list[Track], notes: list[str]) -> list[Track]:
    """Of two tracks with one id and overlapping times, the shorter is a second version."""
    by_id: dict[str, list[int]] = {}
    versions = []
    for at in sorted(range(len(tracks)), key=lambda at: -len(tracks[at].fixes)):
        others = by_id.setdefault(tracks[at].id, [])
        if any(_overlap(tracks[at], tracks[other]) for other in others):
            versions.append(at)
        else:
            others.append(at)
    if versions:
        twice = listing(list(dict.fromkeys(tracks[at].id for at in versions)))
        notes.append(InputWarning(f"In more than one file, and counted once in a fit: {twice}."))
    ids, spurs = distinct_ids([track.id for track in tracks]), set(versions)
    return [
        track.model_copy(update={"id": ids[at], "spur": track.spur or at in spurs})
        for at, track in enumerate(tracks)
    ]


def _overlap(one: Track, other: Track) -> bool:
    start = max(one.fixes[0].hours, other.fixes[0].hours)
    return start <= min(one.fixes[-1].hours, other.fixes[-1].hours)
