"""Uploads of storm tracks: to choose a storm from, to fit a climate to, or to use as they are."""

import dataclasses
import hashlib
from functools import partial
from typing import Any

import numpy as np

from components.actions.uploads.upload import Upload, use_settings
from components.figures.summary import Listing, Summary, Total
from components.map.archive import NEAR_KM, Archive
from components.map.previews import tracks_chart
from components.pages.hazards.typhoon import NO_STORM
from components.session import Session
from engine.errors import counted
from engine.formats.reading import Reading
from engine.formats.tracks.reader import read_tracks
from engine.hazards.typhoon.climate.track_set import track_set
from engine.hazards.typhoon.risk_settings import climate_of, fit_to_tracks
from engine.project.configuring import configured
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.results import amount
from engine.settings import File

_MOST_LISTED = 8
_last_read: dict[str, tuple[Archive, Reading]] = {}


def _archive(file: File) -> Archive:
    """The last file is not read again, since it is often uploaded on both pages."""
    reading = file.reading or Reading()
    digest = hashlib.sha256(file.content)
    digest.update(
        repr((file.name, sorted(reading.choices.items()), sorted(reading.answers.items()))).encode()
    )
    if (known := _last_read.get(key := digest.hexdigest())) is not None:
        reading.tables, reading.questions = known[1].tables, known[1].questions
        return known[0]
    _last_read.clear()
    tracks, notes = read_tracks(file.content, file.name, reading)
    _last_read[key] = Archive.of(key, tracks, notes), reading
    return _last_read[key][0]


def _totals(archive: Archive) -> list[Total]:
    storms = archive.storms
    first, last = storms["year"].min(), storms["year"].max()
    years = f"{first} to {last}" if first < last else str(first)
    if archive.track(0).simulated_year is not None:
        years = f"Simulated years: {years}"
    totals = [
        Total("Tracks", f"{len(storms):,}", detail=years if archive.track(0).dated else "No dates"),
        Total("Points", f"{storms['points'].sum():,}"),
    ]
    for label, key, unit, sign in (
        ("Highest wind", "max_wind_ms", "m/s", 1),
        ("Lowest pressure", "min_pressure_hpa", "hPa", -1),
    ):
        if storms[key].isna().all():
            totals.append(Total(label, "None", detail="Not in the file"))
        else:
            storm = storms.loc[(sign * storms[key]).idxmax()]
            totals.append(Total(label, amount(storm[key]), unit, storm["title"]))
    return totals


def _read_tracks(work: Project, file: File) -> tuple[Archive, Summary]:
    archive, grid = _archive(file), work.scenario.grid
    totals, order, near = _totals(archive), archive.ranked(grid), archive.near(grid)
    if grid.is_placed:
        totals.append(Total("Near the grid", f"{near.sum():,}", detail=f"Within {NEAR_KM} km"))
    if near.any():
        order = order[near[order]]
    rows = [
        (
            storm.label,
            f"{storm.points:,}",
            *(
                "" if np.isnan(x) else amount(x)
                for x in (storm.max_wind_ms, storm.min_pressure_hpa)
            ),
        )
        for storm in archive.storms.iloc[order[:_MOST_LISTED]].itertuples()
    ]
    title = "The strongest near the grid" if near.any() else "The latest storms"
    return archive, Summary(
        totals,
        tracks_chart(archive, grid),
        archive.notes,
        "Adds these storms to the list under Recorded storm."
        if len(archive) > 1
        else "Makes this the storm that is studied.",
        [Listing(title, ("Storm", "Points", "Wind (m/s)", "Pressure (hPa)"), rows, (1, 2, 3))]
        if len(archive) > 1
        else [],
    )


def _use_tracks(session: Session, archive: Archive, _: str) -> None:
    session.store.hold(archive.key, archive)
    session.focus.update(archive=archive.key, storm_search="")
    if len(archive) == 1:
        session.configure("typhoon", **NO_STORM | {"track": archive.track(0)})
        session.say("Read 1 storm.")
    else:
        session.say(f"Read {counted(len(archive), 'storm')}. Choose one under Recorded storm.")


def _read_climate(work: Project, file: File) -> tuple[tuple[Archive, dict[str, Any]], Summary]:
    archive = _archive(file)
    coast = climate_of(work.scenario, settings_in(work, "typhoon-risk")).coast
    climate, note = fit_to_tracks([archive.track(k) for k in range(len(archive))], coast)
    changes = dataclasses.asdict(climate) | {"tracks": None, "track_years": None}
    configured(work, "typhoon-risk", **changes)
    return (archive, changes), Summary(
        [
            Total("Landfalls", amount(climate.storms_per_year), "a year", "On this coast"),
            *_totals(archive),
        ],
        tracks_chart(archive, work.scenario.grid, coast),
        [note, *archive.notes],
        "Fits the storms' rate, strength, speed and heading to these landfalls.",
    )


def _use_climate(session: Session, value: tuple[Archive, dict[str, Any]], file_name: str) -> None:
    archive, changes = value
    session.store.hold(archive.key, archive)
    use_settings("typhoon-risk", "Distributions", session, changes, file_name)


def _read_track_set(work: Project, file: File) -> tuple[dict[str, Any], Summary]:
    archive, grid = _archive(file), work.scenario.grid
    tracks = [archive.track(k) for k in range(len(archive))]
    changes, note = track_set(tracks, grid, None)
    per_year = len(changes["tracks"]) / changes["track_years"]
    return changes | {"bins": None}, Summary(
        [Total("Near the grid", amount(per_year), "a year"), *_totals(archive)],
        tracks_chart(archive, grid),
        [note, *archive.notes],
        "Uses these storms in place of a fitted climate. Check the years that they stand for.",
    )


TRACK_SET = Upload("the track set", _read_track_set, partial(use_settings, "typhoon-risk", "Risk"))
TRACKS = Upload("the tracks", _read_tracks, _use_tracks)
CLIMATE = Upload("the archive", _read_climate, _use_climate)
