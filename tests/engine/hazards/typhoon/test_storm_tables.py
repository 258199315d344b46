"""The files of the field model: structures by line, counts of past storms, and track sets."""

import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.inputs.storm_tables import read_storm_counts, read_structures
from engine.formats.tracks.reader import read_tracks
from engine.hazards.fragility.structures import STRUCTURES
from engine.hazards.typhoon.climate.track_set import track_set
from engine.hazards.typhoon.one_storm import OneTyphoon, Settings
from engine.settings import File
from tests.engine.hazards.typhoon.field_networks import RADIAL, TEXAS, passing


def structures(text):
    return read_structures(text.encode(), "poles.csv", None, bundled_network("rts24"), STRUCTURES)


@pytest.mark.parametrize(
    "text",
    [
        "branch,structure\n1-2,wood-pole\n15-21/2,lattice-tower-hardened\n",
        "From Bus;To Bus;Ckt;Structure type;Hardened\n2;1;;Wood;no\n15.0;21.0;2.0;Lattice tower;Yes\n",
    ],
)
def test_structures_are_read_by_line(text):
    found, notes = structures(text)
    assert found == {"1-2/1": "wood-pole", "15-21/2": "lattice-tower-hardened"}
    assert any("left to their voltage" in note for note in notes)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1-2,concrete", "not .concrete"),
        ("1-9,wood", "buses 1 and 9"),
        ("1-2,wood\n1-2,lattice", "listed again"),
    ],
)
def test_a_bad_row_of_structures_is_named(rows, cause):
    with pytest.raises(InputError, match=f"poles.csv.*{cause}"):
        structures(f"branch,structure\n{rows}\n")


def test_a_structure_cannot_be_both_hardened_and_not():
    with pytest.raises(InputError, match="marked as not hardened"):
        structures("branch,structure,hardened\n1-2,wood-pole-hardened,no\n")


def test_a_table_with_lead_times_is_a_forecast_and_gets_its_spread():
    rows = "".join(
        f"2026-08-01 {lead:02}:00,{lead},20,{-126 - lead / 5},40\n" for lead in (0, 10, 20)
    )
    (track,), _ = read_tracks(
        f"time,lead_hours,latitude,longitude,wind (m/s)\n{rows}".encode(), "a.csv"
    )
    spread = OneTyphoon(RADIAL, Settings(track=track)).spread
    assert 2.6 * 15 < spread.track_km <= 2.6 * 20 and spread.wind_share == 0.1


def test_an_empty_count_is_unknown_and_not_zero():
    rows, _ = read_storm_counts(
        b"Storm,Year,Circuits out,Structures\nIke,2008,99,\nBeryl,2024,0,16\n", "a.csv"
    )
    assert rows == [("Ike 2008", 99, None), ("Beryl 2024", 0, 16)]
    with pytest.raises(InputError, match="negative"):
        read_storm_counts(b"storm,circuits\nIke,-1\n", "a.csv")


def test_counts_from_a_file_are_fitted():
    file = File(b"storm,structures\nIke,60\n", "counts.csv")
    values = Settings.from_files({"observed": file}, {}, TEXAS)
    assert values["structure_scale"] == approx(60 / 150, rel=0.04) and "trip_scale" not in values


def test_a_track_set_keeps_the_near_storms_and_counts_all_its_years():
    tracks = [
        passing(latitude=40),
        passing(year=4),
        passing(latitude=22, year=5),
        passing(latitude=5, year=9),
    ]
    values, note = track_set(tracks, RADIAL.grid, None)
    assert [track.id for track in values["tracks"]] == ["A4", "A5"]
    assert values["track_years"] == 10 and "further than 300 km away: 2" in note
    with pytest.raises(InputError, match="comes within 300 km"):
        track_set(tracks[:1], RADIAL.grid, None)
