"""Logs, lists, places, costs and tracks whose meaning takes more than one heading to tell."""

import random

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.inputs.coordinates import read_coordinates
from engine.formats.inputs.costs import read_costs
from engine.formats.inputs.outage_log import read_outage_log
from engine.formats.inputs.state_list import read_states
from engine.formats.reading import Reading
from engine.formats.tracks.reader import read_tracks
from engine.formats.tracks.track import Fix, Track
from engine.hazards.typhoon.climate.archive import observed_years
from engine.studies.planning.settings import plannable
from tests.engine.formats.damage import damaged
from tests.engine.formats.inputs.samples import GRID

TIMES = "2020-01-15 10:00,2020-01-15 12:00"


def is_warned_of(notes, words):
    return any(isinstance(note, InputWarning) and words in note for note in notes)


def log(*lines):
    return read_outage_log("\n".join(lines).encode(), "log.csv")


def table(headings, row):
    return "\n".join([headings, *(row.format(i=i, back=5 - i) for i in range(1, 5))]).encode()


@pytest.mark.parametrize("end", ["12/31/9999 23:59", "2099-12-31 00:00", "1900-01-01 00:00"])
def test_a_placeholder_date_is_no_repair_time(end):
    read = log(
        "line,start,end", f"A,{TIMES}", f"B,2020-01-16 10:00,{end}", "C,1900-01-01,2020-01-17"
    )
    assert read.end_hours - read.start_hours == approx([2, np.nan], nan_ok=True)
    assert is_warned_of(read.notes, "not in repair times") and is_warned_of(read.notes, "line 4")


@pytest.mark.parametrize(
    ("headings", "forced", "planned"),
    [
        ("Type,Nature", "Line,Forced", "Line,Planned"),
        ("status", "Forced", "Cancelled"),
        ("category,cause", "Transmission,Wind", "Transmission,Planned maintenance"),
        ("type", "Maintenance error", "Routine maintenance"),
        ("type", "Manual trip (emergency)", "Non-forced"),
        ("type", "Not scheduled", "Non-automatic"),
    ],
)
def test_only_forced_outages_are_kept(headings, forced, planned):
    rows = f"A,{TIMES},{forced}", f"B,{TIMES},{planned}"
    assert log(f"line,start,end,{headings}", *rows).lines == ["A"]


def test_a_type_that_does_not_tell_is_doubted():
    assert is_warned_of(
        log("line,start,end,type", f"A,{TIMES},Forced - planned").notes, "not settle"
    )


@pytest.mark.parametrize(
    ("headings", "line"),
    [("from_bus,to_bus,ckt", "1.0,2.0"), ("line,circuit", "1-2"), ("From,To,Circuit", "1,2")],
)
def test_both_circuits_of_a_double_trip_count(headings, line):
    rows = (f"{line},{circuit},{TIMES}" for circuit in (1, 2, 2))
    assert log(f"{headings},start,end", *rows).lines == ["1-2/1", "1-2/2"]


@pytest.mark.parametrize(
    ("headings", "cells", "hours"),
    [
        ("start (CST),end (UTC)", "2020-01-15 10:00,2020-01-15 18:00", 2),
        ("start (CST),end", TIMES, 2),
        ("start,end,time zone", "2020-03-08 01:00,2020-03-08 04:00,America/Chicago", 2),
        ("start,end,Duration (hh:mm)", f"{TIMES},02:00", 2),
        ("start,Duration (hhhh:mm)", "2020-01-15 10:00,0026:15", 26.25),
        ("start,Duration (mm:ss)", "2020-01-15 10:00,07:30", 0.125),
        ("start,Duration", "2020-01-15 10:00,1:30:00", 1.5),
        ("date,time out,time in", "2020-01-15,23:30,01:00", 1.5),
        ("date,time out,time in", "2020-01-15,2315,45", 1.5),
    ],
)
def test_repair_times(headings, cells, hours):
    read = log(f"line,{headings}", f"A,{cells}")
    assert read.end_hours - read.start_hours == approx([hours])


def test_a_duration_must_say_whether_it_starts_with_hours():
    with pytest.raises(InputError, match=r"\(hh:mm\) or \(mm:ss\)"):
        log("line,start,duration", "A,2020-01-15 10:00,02:30")


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("name,branch,circuit\nA,1-2,1\nB,1-2,2", ("1-2/2", "1-2/1")),  # 2 is first in GRID
        ("from,to,ckt\n1,2,1\n2,3,", ("1-2/2", "2-3")),
        ("name,line,generator\nA,2-3,gen:1", ("2-3,gen:1",)),
        ("contingency,branch\nA,2-3\nB,1-4\nA,3-4", ("2-3,3-4", "1-4")),
        ("CONTINGENCY A\nOPEN LINE FROM BUS 1 TO BUS 2 CIRCUIT *\nEND", ("1-2/1,1-2/2",)),
    ],
)
def test_lists_of_outages(text, states):
    assert read_states(text.encode(), "list.csv", GRID).states == states


def test_a_list_names_what_it_cannot_use():
    assert is_warned_of(read_states(b"line,bus\n2-3,4", "list.csv", GRID).notes, "left out: bus")
    with pytest.raises(InputError, match="line 2: there is no circuit 3"):
        read_states(b"line,ckt\n1-2,3", "list.csv", GRID)


@pytest.mark.parametrize(
    ("headings", "row", "first"),
    [
        ("bus,lat,N/S,lon,E/W", "{i},29.{i},S,95.{i},W", (-29.1, -95.1)),
        ("bus,lat deg,lat min,lon deg,lon min", "{i},29,{i}2,-0,{i}5", (29.2, -0.25)),
        ("bus,Lat (N),Lon (W)", "{i},29.{i},-95.{i}", (29.1, -95.1)),
        ("ID,Number,lat,lon", "{i},{back},29.{i},-95.{i}", (29.4, -95.4)),
        ("ID,PSSE Bus,lat,lon", "{i},{back},29.{i},-95.{i}", (29.4, -95.4)),
        ("Number,ID,lat,lon", "{i},{back},29.{i},-95.{i}", (29.4, -95.4)),
    ],
)
def test_places(headings, row, first):
    assert read_coordinates(table(headings, row), "places.csv", GRID)[0][1] == approx(first)


@pytest.mark.parametrize(
    ("row", "words"), [("{i},29.5,-95.5", "one point"), ("{i},29.{i},29.{i}", "equals")]
)
def test_implausible_places(row, words):
    assert is_warned_of(read_coordinates(table("bus,lat,lon", row), "places.csv", GRID)[1], words)


def test_a_sign_against_its_hemisphere_is_refused():
    with pytest.raises(InputError, match="contradicts"):
        read_coordinates(table("bus,lat,lon,E/W", "{i},29.{i},-95.{i},E"), "places.csv", GRID)


@pytest.mark.parametrize(
    ("text", "cost", "size"),
    [
        ("measure,cost,size,size unit\nder,1.2,500,kW", 1.2, 0.5),
        ("measure,cost,UoM,size\nder,900,$/kW,5", 0.9, 5),
        ("measure,cost,basis,size\nder,900,$/kW,5", 0.9, 5),
        ("measure,cost (M$),per\nparallel,1.609344,mile", 1, 1),
        ("measure,cost,unit,per\nparallel,1609.344,k$,mile", 1, 1),
    ],
)
def test_units_beside_costs(text, cost, size):
    (row,), _ = read_costs(text.encode(), "costs.csv", plannable())
    assert (row.unit_cost, row.size) == approx((cost, size))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time,lat,NS,lon,EW,wind (m/s)", "20,N,90,W,40"),
        ("time,Lat (N),Lon (W),wind (m/s)", "20,-90,40"),
        ("time,lat,lon,Max Wind(m/s),Max Wind(km/h)", "20,-90,40,145"),
        ("TM,LAT,LON,MAX_WIND_SPD,MAX_WIND_GUST", "20,-90,40,60"),
        ("time,Latitude (0.01 degree N),Longitude (0.01 degree W),wind", "2000,9000,40"),
        ("time,Latitude (lat.),Longitude (Long.),wind", "20,-90,40"),
        ("time,lat,lon,wind,radius (km)", "20,-90,40,400"),
        ("time,lat,lon,wind speed (km/h),max sustained wind (m/s)", "20,-90,20,40"),
    ],
)
def test_tracks(headings, cells):
    (track,), _ = read_tracks(
        table(headings, "2023-08-15 0{i}:00," + cells), "track.csv", Reading(units={"wind": "m/s"})
    )
    assert track.fixes[0][1:] == (20, -90, 40, None, None, 10)


def test_two_winds_that_disagree_are_refused():
    data = table("hours,lat,lon,wind (m/s),wind (kt)", "{i},20,125,40,50")
    with pytest.raises(InputError, match="could each be"):
        read_tracks(data, "track.csv")


def test_pressures_that_are_too_low():
    rows = [f"{6 * i},20,125,{hpa},55" for i, hpa in enumerate((985, 881, 980, 975, 870))]
    text = "\n".join(["hours,lat,lon,pressure,one-minute wind (kt)", *rows])
    (track,), notes = read_tracks(text.encode(), "track.csv")
    assert [fix.pressure_hpa for fix in track.fixes] == [985, None, 980, 975, 870]
    assert is_warned_of(notes, "(881 hPa)") and is_warned_of(notes, "too low for the wind")
    assert track.fixes[0].wind_minutes == 1


def test_a_year_without_storms_nearby_counts_as_the_nearest_with_one():
    def storm(year, latitude, wind):
        return Track(id="1", name="", fixes=(Fix(0, latitude, 120, wind),), simulated_year=year)

    tracks = [storm(1, 22, None), storm(6, 30, 40), storm(8, 60, None), storm(11, 22, None)]
    assert observed_years(tracks, ((21, 120), (23, 120))) == [4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("read", "data"),
    [
        (read_outage_log, table("From,To,ckt,start,Duration (hh:mm),status",
                                "A,B,{i},2020-01-15 10:00,2:30,Forced")),
        (lambda *file: read_states(*file, GRID), b"name,from,to,ckt,gen\nA,1,2,1,gen:1\nA,2,3,1,"),
        (lambda *file: read_coordinates(*file, GRID),
         table("ID,PSSE Bus,lat,lat min,lon,EW", "{i},{back},29,{i},95.{i},W")),
    ],
)  # fmt: skip
def test_damaged_files(read, data):
    chance, refused = random.Random(data), 0
    for _ in range(150):
        try:
            read(damaged(data, chance), "file.csv")
        except InputError:
            refused += 1
    assert 0 < refused < 150
