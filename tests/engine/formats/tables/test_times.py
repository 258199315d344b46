"""The ways in which a table can give its time."""

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.tables.hourly import clock_text
from engine.formats.tables.reader import read_sheet
from engine.formats.tables.times import ANY_TIME, TIME_COLUMNS, read_times


def times(text):
    rows = "\n".join(f"{row},x" for row in text.split("|"))
    sheet = read_sheet(rows.encode(), {**TIME_COLUMNS, "x": ()}, [ANY_TIME])
    return read_times(sheet).utc, sheet.notes


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("time (days)|0|0.25", [0, 6]),
        ("time (min)|0|90", [0, 1.5]),
        ("time_s|36000|360000", [10, 100]),
        ("time|10.00|10.30", [10, 10.5]),
        ("time|10.25|10.50", [10.25, 10.5]),
        ("day,hour|1,18|2,0|,6", [18, 24, 30]),
    ],
)
def test_counts(text, hours):
    assert times(text)[0] == approx(hours)


@pytest.mark.parametrize(
    "text",
    [
        "time|2024-01-15 00.45|2024-01-15 10.30",
        "time|2024-01-15 45|2024-01-15 1030",
        "date,time|2024-01-15,0.45|2024-01-15,10.30",
        "date,time|2024-01-15,45|,1030",
        "date,time (min)|2024-01-15,45|2024-01-15,630",
        "date,time,AM/PM|2024-01-15,12:45,AM|2024-01-15,10:30,AM",
        "date (JST),time|2024-01-15,09:45|2024-01-15,19:30",
        "Time (PhST)|2024-01-15 08:45|2024-01-15 18:30",
        "Time (Beijing)|2024-01-15 08:45|2024-01-15 18:30",
        "Time (+08:00)|2024-01-15 08:45|2024-01-15 18:30",
        "time (s)|1705279500|1705314600",
        "time|1705279500000|1705314600000",
    ],
)
def test_dates(text):
    hours, notes = times(text)
    assert list(map(clock_text, hours)) == ["2024-01-15 00:45", "2024-01-15 10:30"]
    assert not any("zone" in note for note in notes)


def test_ten_digits_that_are_a_date_are_no_unix_time():
    assert np.diff(times("time|1992082400|1992082406")[0]) == [6]


def test_an_unknown_zone_is_a_doubt():
    (note,) = times("Time (Fiji)|2024-01-15 08:45")[1]
    assert isinstance(note, InputWarning) and "taken as UTC" in note
    assert times("Time (yyyy-mm-dd hh:mm)|2024-01-15 08:45")[1] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time (weeks)|0|1", "the unit must be"),
        ("time|2024-01-15 10.5", "not a date and time"),
        ("date,hour|2024-01-15,18|,0", "line 3: the time goes back"),
        ("day,hour|31,18|1,0", "add a column month"),
    ],
)
def test_bad_times_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        times(text)
