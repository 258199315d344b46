"""The ways in which a table can give its time."""

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.reading import Reading
from engine.formats.tables.hourly import clock_text
from engine.formats.tables.reader import read_sheet
from engine.formats.tables.times import ANY_TIME, TIME_COLUMNS, read_times


def times(text, reading=None):
    rows = "\n".join(f"{row},x" for row in text.split("|"))
    sheet = read_sheet(rows.encode(), {**TIME_COLUMNS, "x": ()}, [ANY_TIME], reading)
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
        "time|15/01/2024 12:45 a. m.|15.01.2024. 10:30",
        'time|"2024-01-15 00:45:00,000"|2024-01-15 04:30:00 -0600 CST',
        "time|2024 01 15 00:45|2024-01-15-10.30",
        "time|45306.03125|45306.4375",
        "time|202401150045|20240115T103000Z",
        "time|1/15/24 12:45 AM|1/15/2024 4:30 a.m. CST",
        "time|15-JAN-24 00:45|Mon 15th January 2024 at 10h30",
        "time|0045 UTC 15 Jan 2024|1030 UTC 15 Jan 2024",
        "time|2024-01-14 19:45-05:00|2024-01-15T09:30-01:00",
        "time|15.01.2024 00:45-01:00|15.01.2024 11:30 - 15.01.2024 11:45 (CET)",
        "date,time,tz|2024-01-14,19:45 - 20:00,ET|2024-01-15,10:30,UTC",
    ],
)
def test_dates(text):
    hours, notes = times(text)
    assert list(map(clock_text, hours)) == ["2024-01-15 00:45", "2024-01-15 10:30"]
    assert not any("zone" in note for note in notes)


def test_ten_digits_that_are_a_date_are_no_unix_time():
    assert np.diff(times("time|1992082400|1992082406")[0]) == [6]


def test_any_year_is_read():
    hours, _ = times("time|0001-01-01|1600-02-29|12/31/4712")
    assert [clock_text(hour)[:10] for hour in hours] == ["0001-01-01", "1600-02-29", "4712-12-31"]


@pytest.mark.parametrize(
    ("date", "order", "meant"),
    [
        ("01/02/2018", "day-first", "2018-02-01"),
        ("01/02/2018", "month-first", "2018-01-02"),
        ("21-02-13", "year-first", "2021-02-13"),
        ("18/09/16 00:00|18/09/16 06:00", "year-first", "2018-09-16"),
        ("21.02.13|21.02.14", "year-first", "2021-02-13"),
    ],
)
def test_an_open_order_of_day_and_month_is_asked(date, order, meant):
    asked = Reading()
    with pytest.raises(InputError, match=f"--unit dates={order}"):
        times(f"time|{date}", asked)
    assert asked.questions["dates"].is_open and order in asked.questions["dates"].options
    for reading in (Reading(answers={"dates": order}), Reading(units={"dates": order})):
        assert clock_text(times(f"time|{date}", reading)[0][0]) == f"{meant} 00:00"
        reading.refuse_unused_units()


@pytest.mark.parametrize(
    "text",
    [
        "time (dd/mm/yyyy)|01/02/2018",
        "time|01.02.2018",
        "time (yy/mm/dd)|18/02/01",
        "time|18/02/01 00:00|18/02/01 12:00|18/02/02 00:00",
        "time|01/02/18 00:00|01/02/18 12:00|02/02/18 00:00",
        "time|01/02/18|13/02/18|20/05/18",
        "time|01/02/2018|13/02/2018",
        "time" + "".join(f"|02/0{1 + hour // 24}/2018 {hour % 24}:00" for hour in range(48)),
    ],
)
def test_a_file_that_shows_its_order_is_not_asked(text):
    assert clock_text(times(text)[0][0]) == "2018-02-01 00:00"


def test_an_inferred_order_is_noted_and_can_be_overruled():
    offered = Reading()
    assert "with the day first" in times("time|09.06.2017", offered)[1][0]
    assert offered.questions["dates"].answer == "day-first"
    for reading in (
        Reading(answers={"dates": "month-first"}),
        Reading(units={"dates": "month-first"}),
    ):
        assert clock_text(times("time|09.06.2017", reading)[0][0]) == "2017-09-06 00:00"
        reading.refuse_unused_units()


def test_irish_summer_time_is_told_from_indias():
    assert np.diff(times("time|2021-03-28 00:00 GMT|2021-03-28 02:00 IST")[0]) == [1]
    assert clock_text(times("time|2021-03-28 06:00 IST")[0][0]) == "2021-03-28 00:30"


def test_an_unknown_zone_is_a_doubt():
    (note,) = times("Time (Fiji)|2024-01-15 08:45")[1]
    assert isinstance(note, InputWarning) and "taken as UTC" in note
    assert times("Time (yyyy-mm-dd hh:mm)|2024-01-15 08:45")[1] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time (weeks)|0|1", "the unit must be"),
        ("time|2024-01-15 10.5", "not a date and time"),
        ("date|15 Jan 10:30", "not a date and time"),
        ("time|2023-02-29", "not a date and time"),
        ("time|13/01/2024|14/01/2024|01/15/2024", "line 4: '01/15/2024' is not a date"),
        ("time,tz|2024-01-15,Mars", "'Mars' is no known time zone"),
        ("date,hour|2024-01-15,18|,0", "line 3: the time goes back"),
        ("day,hour|31,18|1,0", "add a column month"),
    ],
)
def test_bad_times_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        times(text)
