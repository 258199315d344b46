import io

import openpyxl
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.tables.reader import read_sheet
from engine.formats.tracks.reader import bundled_tracks, read_tracks
from engine.formats.tracks.track import choose, hours_at
from tests.engine.formats.tracks.samples import ATCF, CMA, IBTRACS, JMA, KNOT

RADII = "    0," * 12
HURDAT2 = f"""AL012001,   ADA,   3,
20010801, 0000,  , TS, 20.0N,  60.0W,  40, -999,{RADII}
20010801, 0600,  , HU, 21.0N,  61.5W, 100,  950,{RADII}   15
20010801, 0830, L, HU, 21.5N,  62.0W, -99,  955,{RADII} -999
"""


def read(text):
    return read_tracks(text.encode(), "storms")[0]


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        (HURDAT2, [("AL012001", "ADA", 2001, 3, 950, 100 * KNOT)]),
        (ATCF, [("SH052002", "BEN", 2002, 2, 975, 70 * KNOT)]),
        (
            CMA,
            [
                ("0000", "(nameless)", 2003, 2, 1002, 13),
                ("0000-2", "(nameless)", 2003, 1, 1000, 15),
            ],
        ),
        (JMA, [("9901", "CAI", 1999, 2, 990, 45 * KNOT)]),
        (
            IBTRACS,
            [
                ("2004A", "DOT", 2004, 2, 970, 80 * KNOT),
                ("2004B", "EVE", 2004, 1, None, 70 * KNOT),
                ("2004C", "FAY", 2004, 1, None, 30 * KNOT),
            ],
        ),
    ],
)
def test_values_are_as_recorded(text, facts):
    assert [tuple(track.facts().values()) for track in read(text)] == facts


def test_what_each_format_says_besides():
    assert read(HURDAT2)[0].fixes[1][1:] == approx((21, -61.5, 100 * KNOT, 950, 15 * 1.852, 1))
    assert read(HURDAT2)[0].fixes[2][::3] == (hours_at(2001, 8, 1, 8, 30), None, 1)
    assert read(ATCF)[0].fixes[0][1:] == approx((-15, 179.5, 60 * KNOT, 975, 20 * 1.852, 1))
    assert [track.fixes[0].wind_minutes for track in read(IBTRACS)] == [1, 10, 1]


def test_ibtracs_without_units_or_saved_again():
    lines = IBTRACS.splitlines()
    assert read("\n".join(lines[:1] + lines[2:])) == read(IBTRACS)
    assert read(IBTRACS.replace(",", ";").replace(".", ",")) == read(IBTRACS)


def test_choosing_a_storm(command, tmp_path):
    assert choose(bundled_tracks(), "harvey 2017").facts()["min_pressure_hpa"] == 941
    with pytest.raises(InputError, match="could be"):
        choose(read(CMA), "(nameless)")
    (tmp_path / "storms.csv").write_text(IBTRACS)
    assert [
        storm["id"]
        for storm in command("track", tmp_path / "storms.csv", "--storm", "eve")["storms"]
    ] == ["2004B"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HURDAT2.replace("N,", ","), "most rows cannot be read as HURDAT2: line 2"),
        ("time,lat\n2001-01-01,5\n", "no column for longitude"),
        ("time,lat,lon,wind (furlongs)\n2001-01-01,5,5,5\n", "the unit must be"),
    ],
)
def test_bad_tracks_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "points", "place"),
    [
        (HURDAT2.replace("21.0N", "21.0"), [2], "line 3"),
        (HURDAT2.replace("21.0N", "121.0N"), [2], "storm AL012001 at 2001-08-01 06:00"),
        (HURDAT2.replace("61.5W", "61.5E"), [2], "far off the rest of the track: storm AL012001"),
        (HURDAT2 + HURDAT2.replace("AL012001", "AL0?2002"), [3, 3], "line 5"),
        (JMA.replace("99050106", "99130106"), [1], "line 3"),
        (CMA.replace("2003060106", "20030601"), [1, 1], "line 3"),
        (ATCF.replace("155S", "155"), [1], "line 3"),
        (IBTRACS.replace("20.5", "north"), [1, 1, 1], "line 4 (LAT)"),
        (HURDAT2.replace(" 100,", " 999,"), [3], "wind that no storm can have"),
        (HURDAT2.replace("950", "9500"), [3], "pressure that no storm can have"),
        (HURDAT2.replace(" 100,  950", " 150, 1000"), [3], "too strong for the pressure"),
        (HURDAT2.replace("62.0W", "92.0W"), [3], "over 200 km/h"),
        (HURDAT2.replace("20010801, 0830", "20100801, 0830"), [3], "Check the dates"),
        (ATCF.replace("SH, 05, 200202", "SH., 05, 200202"), [1], "line 3"),
        ("hours,lat,lon\n0,20,130\n,21,129\n12,22,128\n", [2], "(line 3): there is no time"),
        (HURDAT2.replace("ADA,   3", "ADA,   9"), [3], "Is the file whole?"),
    ],
)
def test_one_bad_row_is_named_and_the_rest_is_read(text, points, place):
    tracks, notes = read_tracks(text.encode(), "storms")
    assert [len(track.fixes) for track in tracks] == points
    assert isinstance(notes[0], InputWarning) and place in notes[0]


@pytest.mark.parametrize("text", [HURDAT2, ATCF, CMA, JMA, IBTRACS])
def test_sound_files_raise_no_doubt(text):
    assert not any(
        isinstance(note, InputWarning) for note in read_tracks(text.encode(), "storms")[1]
    )


def test_a_lost_comma_between_latitude_and_longitude():
    assert read(HURDAT2.replace("21.0N,", "21.0N ")) == read(HURDAT2)


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def table(data):
    sheet = read_sheet(
        data if isinstance(data, bytes) else data.encode(),
        {"time": (), "power": ()},
        ["time", "power"],
    )
    return sheet.hours("time").tolist(), sheet.numbers("power").tolist()


@pytest.mark.parametrize(
    "data",
    [
        "time,power\n2018-09-16 09:00,1234.5\n2018-10-02 00:00,-2\n",
        "\ufeffSüd title\n\nTIME; Power (MW) \r\n16.09.2018 09:00;1.234,5\r\n;\r\n02.10.2018;−2\r\n",
        "power\ttime\n1 234,5\t9/16/2018 9:00 AM\n-2\t10/2/2018\n".encode("utf-16"),
        'Zürich\ntime,power\n16 Sep 2018 09:00,"1,234.5"\n2018-10-02T08:00+08:00,-2\n'.encode(
            "cp1252"
        ),
        "sep=;\ntime;power\n2018091609;1234,50\n43375;-2\n",
        workbook([["A title"], [], ["Time", "Power"], ["2018-09-16 09:00", 1234.5], [43375, -2]]),
    ],
)
def test_typed_tables_give_the_clean_files_values(data):
    assert table(data) == ([hours_at(2018, 9, 16, 9), hours_at(2018, 10, 2, 0)], [1234.5, -2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time;power\n2018-09-16;1.234\n", "line 2: power: '1.234' could be a decimal or"),
        ("time,power\n01/02/2018,5\n", "'01/02/2018' could have the day or the month first"),
        ("time,power\n2018-09-16,12,5\n", "line 2: there are more values"),
        ("time,power\n2018-09-16,\n", "line 2: power is empty"),
        ("time,power\n09:00,5\n", "not a date"),
        ("time,power,Power\n2018-09-16,1,2\n", "could each be the column power"),
        ("time,power\n", "no rows"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_ambiguous_tables_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


def test_a_southern_season_takes_the_later_year():
    rows = [
        f"SH, 05, {day}00,   , BEST,   0, 150S, 1395E,  60,  975"
        for day in ("20180112", "20181202")
    ]
    assert [track.id for track in read("\n".join(rows))] == ["SH052018", "SH052019"]
