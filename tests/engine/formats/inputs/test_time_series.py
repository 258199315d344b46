"""Load, wind and outage logs, laid out as operators, stations and utilities publish them."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.inputs.load_profile import read_profile
from engine.formats.inputs.outage_log import read_outage_log
from engine.formats.inputs.wind_table import read_wind
from engine.formats.reading import ColumnChoice, Reading
from engine.formats.tables.hourly import clock_text
from tests.engine.formats.damage import damaged

HOUR = timedelta(hours=1)


def ercot(t, end, load):
    return f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' if t.fold else ''},7,{load}"


def ercot_split(t, end, load):
    return f"{t:%m/%d/%Y},{t.hour + 1}:00,7,{load},{'Y' if t.fold else 'N'}"


def entsoe(t, end, load):
    starts = [t + k * HOUR / 4 for k in range(5)]
    return "\n".join(
        f"{starts[k]:%d.%m.%Y %H:%M} - {starts[k + 1]:%d.%m.%Y %H:%M},1,{load + k - 1.5}"
        for k in range(4)
    )


def pjm(t, end, load):
    times = f"{t.astimezone(UTC):%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p}"
    return f"{times},AE,AECO,7\n{times},RTO,RTO,{load}"


def eia(t, end, load):
    half = "a.m." if end.hour < 12 else "p.m."
    return f"ERCO,{end:%m/%d/%Y} {end.hour % 12 or 12} {half} {end:%Z},{load},1"


def nyiso(t, end, load):
    time = f"{t:%m/%d/%Y %H:%M:%S},{t:%Z}"
    return f"{time},WEST,61752,{load - 30}\n{time},N.Y.C.,61761,30"


def national_grid(t, end, load):
    hours = round((t.timestamp() - t.replace(hour=0, fold=0).timestamp()) / 3600)
    return "\n".join(f"{t:%d-%b-%Y},{2 * hours + k},{load},1,1".upper() for k in (1, 2))


def typed(t, end, load):
    return f"{t.year},{t.month},{t.day},{t.hour},{load}"


OPERATORS = {
    ercot: ("America/Chicago", "Hour Ending,COAST,ERCOT"),
    ercot_split: ("America/Chicago", "OperDay,HourEnding,COAST,TOTAL,DSTFlag"),
    entsoe: ("Europe/Berlin", "Time (CET/CEST),Day-ahead Total Load Forecast [MW],Actual Total Load [MW] - BZN|FR"),
    pjm: ("America/New_York", "datetime_beginning_utc,datetime_beginning_ept,zone,load_area,mw"),
    eia: ("America/Chicago", "BA Code,Timestamp (Hour Ending),Demand (MWh),Demand Forecast (MWh)"),
    nyiso: ("America/New_York", "Time Stamp,Time Zone,Name,PTID,Integrated Load"),
    national_grid: ("Europe/London", "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD,ENGLAND_WALES_DEMAND"),
    typed: ("Australia/Sydney", "Year,Month,Day,Hour,Load"),
}  # fmt: skip


def published(operator, month, day, hours):
    """The load rises by 1 in every hour that passes, from 100."""
    zone, headings = ZoneInfo(OPERATORS[operator][0]), OPERATORS[operator][1]
    first = datetime(2021, month, day, tzinfo=zone).astimezone(UTC)
    times = [(first + hour * HOUR).astimezone(zone) for hour in range(hours + 1)]
    rows = [operator(times[hour], times[hour + 1], 100 + hour) for hour in range(hours)]
    return "\n".join([headings, *rows]).encode()


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize(("month", "day", "days"), [(3, 13, 24), (10, 2, 38)])
def test_operators_files_through_changes_of_the_clock(operator, month, day, days):
    rows, first_hour, _ = read_profile(published(operator, month, day, 24 * days), "load.csv")
    assert [load for load, _ in rows] == approx(100 + np.arange(24 * days))
    assert clock_text(first_hour) == f"2021-{month:02}-{day:02} 00:00"


def profile(text, reading=None):
    rows, first_hour, notes = read_profile(text.encode(), "load.csv", reading)
    return [load for load, _ in rows], clock_text(first_hour), " ".join(notes)


def test_a_row_per_day():
    days = [
        f"2030-01-0{day + 1}," + ",".join(str(24 * day + k + 1) for k in range(24))
        for day in (0, 1)
    ]
    loads, first, _ = profile(
        "\n".join(["Date," + ",".join(f"HE{k}" for k in range(1, 25)), *days])
    )
    assert (loads, first) == (list(range(1, 49)), "2030-01-01 00:00")


@pytest.mark.parametrize(
    "text",
    [
        'hour,load\n0,"1,100"\n1,"1,200"\n',
        "hour,load,name,day\n0,1100,night,Mon\n1,1200,dawn,Mon\n",
        "time,load\n00:00,1100\n01:00,1200\n",
    ],
)
def test_typed_profiles(text):
    assert profile(text)[:2] == ([1100, 1200], "1970-01-01 00:00")


def test_short_gaps_are_filled_and_said():
    loads, _, notes = profile("hour,load\n0,10\n1,\n2,-9999\n4,50\n5,N/A\n")
    assert loads == [10, 20, 30, 40, 50]
    assert "interpolated for 3 hours" in notes


def test_a_long_record_is_cut_to_its_last_ten_years():
    days = np.arange("2005-01-01", "2016-01-01", dtype="datetime64[D]")
    days = np.delete(days, 100)  # a gap in the years that are cut does no harm
    rows = [f"{day} {hour}:00,{str(day)[:4]}" for day in days.tolist() for hour in (0, 6, 12, 18)]
    loads, first, notes = profile("\n".join(["time,load", *rows, "2015-12-31 23:00,2015"]))
    assert (len(loads), first, loads[0], loads[-1]) == (87_648, "2006-01-01 00:00", 2006, 2015)
    assert "the last 10 years were kept" in notes and "interpolated" in notes


@pytest.mark.parametrize(
    ("text", "publisher"),
    [
        ("Datum von;Netzlast [MWh];Residuallast [MWh]\n13.01.2030 05:00;7;3", "SMARD"),
        ("Date;Heures;Consommation;Prévision J\n2030-01-13;05:00;7;3", "RTE"),
        ("Hour Ending,COAST,ERCOT\n01/13/2030 06:00,3,7", "ERCOT"),
    ],
)
def test_a_publishers_layout_is_named(text, publisher):
    loads, first, notes = profile(text)
    assert (loads, first) == ([7], "2030-01-13 05:00")
    assert f"layout of {publisher}" in notes and "Check" not in notes


def test_a_column_of_dates_is_found_under_any_heading():
    assert profile("Zeit;Last\n13.01.2030 05:00;7\n")[:2] == ([7], "2030-01-13 05:00")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hour,load\n0,1\n7,1\n", "line 3: 'load' has no value for the 6 hours"),
        ("hour,load\n0,1\n1,#REF!\n2,1\n", "line 3: load: the cell holds the error"),
        ("hour,load\n0,1\n0,2\n", "line 3: an earlier row has the same time"),
        ("hour,North load,South load\n0,1,2\n", "'North load' and 'South load' could each be"),
        ("time,load\n01/02/2030 00:00,1\n", "the day or the month first"),
        ("time,load\n2030-01-02 00:00 XYZ,1\nsoon,2\n", "line 2: .*line 3: 'soon'"),
    ],
)
def test_bad_profiles_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        profile(text)


def test_the_planner_chooses_among_loads():
    reading = Reading({("table", 2): ColumnChoice("load")})
    assert profile("hour,North load,South load\n0,1,2\n", reading)[0] == [2]


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("hour,temp,wind_speed\n0,12,4\n", [4], [4]),
        ("hour,Wind dir,Wind gust,Wind (km/h)\n0,270,50,36\n", [10], [10]),
        ("hour,wind_speed_100m,wind_speed_10m\n0,9,4\n", [4], [4]),
        ("hour,Tempe,Long Island\n0,3,4\n", [3], [4]),
        ("hour,wind_kmh_north,wind_kmh_south\n0,36,72\n", [10], [20]),
        (
            "#YY MM DD hh mm WDIR WSPD\n#yr mo dy hr mn degT m/s\n2020 01 01 00 50 200 5.0\n",
            [5],
            [5],
        ),
        ("hour,region,wind\n0,2,7\n0,1,5\n1,2,8\n1,1,6\n", [5, 6], [7, 8]),
        ("hour,wind\n0,4\n1,99.0\n2,M\n3,999.9\n4,8\n", [4, 5, 6, 7, 8], [4, 5, 6, 7, 8]),
        ("hour,wind (km/h)\n0,90\n1,99\n", [25, 27.5], [25, 27.5]),
        ("station,valid,sknt\nA,2030-01-18 00:17,0\nA,2030-01-18 00:53,36\n", [9.26], [9.26]),
    ],
)
def test_wind_among_other_columns(text, first, second):
    assert read_wind(text.encode(), "wind.csv", [1, 2], Reading(units={"wind": "m/s"}))[0] == {
        1: approx(first),
        2: approx(second),
    }


LOG = """Line Name,Out Datetime (PPT),In Datetime (PPT),Outage Type
1-2,01/02/2030 08:00,01/02/2030 08:30,Auto
1-3,01/05/2030 08:00,01/13/2030 08:00,Plan
1-5,03/10/2030 01:30,03/10/2030 03:30,Unplanned
2-4,12/30/2030 10:00,,Auto
"""


def test_a_log_keeps_forced_outages_and_those_that_last():
    log = read_outage_log(LOG.encode(), "log.csv")
    assert log.lines == ["1-2", "1-5", "2-4"]
    assert log.end_hours - log.start_hours == approx([0.5, 1, np.nan], nan_ok=True)
    assert "(line 3): planned" in log.notes[0]
    assert "no end" in log.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "Facility,Start Date,Start Time,End Date,End Time\n1-2,2030-01-13,23:00,2030-01-14,00:30\n",
        "From Bus,To Bus,Trip time,Duration (min)\n1,2,2030-01-13 23:00,90\n",
    ],
)
def test_other_layouts_of_a_log(text):
    log = read_outage_log(text.encode(), "log.csv")
    assert (log.lines, clock_text(log.end_hours[0])) == (["1-2"], "2030-01-14 00:30")


@pytest.mark.parametrize("kind", [*OPERATORS, "wind", "log"])
def test_damaged_files(kind):
    if kind == "log":
        data, read = LOG.encode(), read_outage_log
    elif kind == "wind":
        data = b"date,time,wind (kt),dir\n2030-01-18,00:53,16,90\n2030-01-18,01:53,99,80\n"
        read = lambda data, name: read_wind(data, name, [1, 2])  # noqa: E731
    else:
        data, read = published(kind, 3, 14, 4), read_profile
    chance, refused = random.Random(data), 0
    for _ in range(60):
        try:
            read(damaged(data, chance), "damaged")
        except InputError:
            refused += 1
    assert refused > 5
