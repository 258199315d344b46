"""Wind and load tables that could be misread: other columns, other stations, codes and units."""

import io
import zipfile

import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.inputs.load_profile import read_profile
from engine.formats.inputs.wind_table import read_wind
from engine.formats.reading import ColumnChoice, Reading
from engine.formats.tables.hourly import clock_text


def table(text):
    return text.replace("|", "\n").encode() if isinstance(text, str) else text


def warnings_in(notes):
    return " ".join(note for note in notes if isinstance(note, InputWarning))


def wind(text):
    speeds, notes = read_wind(table(text), "wind.csv", [1, 2, 3], Reading(units={"wind": "m/s"}))
    return list(speeds.values()), warnings_in(notes)


def load(text, reading=None):
    rows, first_hour, notes = read_profile(table(text), "load.csv", reading)
    return [value for value, _ in rows], clock_text(first_hour), warnings_in(notes)


def zipped(*texts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for number, text in enumerate(texts):
            archive.writestr(f"{number}.csv", table(text))
    return content.getvalue()


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("hour,Wind River,Casper,Laramie|0,1,2,3", [1, 2, 3]),
        ("hour,Solar Valley,Power County,Leeds|0,1,2,3", [1, 2, 3]),
        ("hour,wind DE,wind FR,wind AT|0,1,2,3", [1, 2, 3]),
        ("hour,Wind Speed,Wind Run,Hi Speed|0,1,2,3", [1, 1, 1]),
        ("hour,wind_lull,wind_avg,wind_hi|0,1,2,3", [2, 2, 2]),
        ("hour,velocidad,rumbo,humedad|0,1,2,3", [1, 1, 1]),
        ("hour,month,day,coast|30,1,2,7", [7, 7, 7]),
        ("time,station,wind|0:53,C,1|0:51,A,2|0:55,B,3".replace("|0", "|2030-01-18 0"), [1, 2, 3]),
    ],
)
def test_each_region_gets_its_own_wind(text, speeds):
    assert wind(text)[0] == [[speed] for speed in speeds]


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("hour,wind_speed_km_h_10m|0,36", [10]),
        ("hour,WindSpeedKnots10m|0,36", [18.52]),
        ("hour,windspeedMiles|0,100", [44.704]),
        ("hour,wind_cm_s|0,250", [2.5]),
        ("hour,wspd,wpgt|0,36,70", [10]),
        ("STN,YYYYMMDD,HH,FH,FF,FX|260,20300118,1,50,60,90", [5]),
        ("STATIONS_ID;MESS_DATUM;QN_3;F;D|433;2030011800;10;4.5;120", [4.5]),
        ("hour,wind,unit|0,36,km/h", [10]),
        ("hour,WS10M,WD10M|0,4,200|1,Calm,0", [4, 0]),
        ("hour,wind (km/h)|0,36|1,99|2,54", [10, 27.5, 15]),
        ("day,hour,wind|1,23,1|2,0,2", [1, 2]),
        ("#YY MM DD hh mm WSPD|#yr mo dy hr mn m/s|2030 01 18 23 00 1|2030 01 19 00 00 2", [1, 2]),
        (zipped("hour,wind|2,3|3,4", "hour,wind|0,1|1,2"), [1, 2, 3, 4]),
    ],
)
def test_one_wind_in_its_unit_and_order(text, speeds):
    assert wind(text)[0][0] == approx(speeds)


@pytest.mark.parametrize(
    ("text", "expected", "first"),
    [
        ("hour,month,day,load|23,1,1,5|24,1,2,4", [5, 4], "1970-01-01 23:00"),
        ("hour,date,load|47,2030-01-02,5|48,2030-01-03,4", [5, 4], "1970-01-02 23:00"),
        ("month,day,hour,load|12,31,23,5|1,1,0,4", [5, 4], "1970-12-31 23:00"),
        ("month,day,Saat,load|1,2,00:00,5|1,2,01:00,4", [5, 4], "1970-01-02 00:00"),
        ("month,day,hour,load|2,29,0,5", [5], "1972-02-29 00:00"),
        ("Date;Heure;Consommation|2030-01-18;00:00;5|2030-01-18;01:00;4", [5, 4], "2030-01-18 00:00"),
        ("Start date;Load|Jan 18, 2030 01:00 PM;5", [5], "2030-01-18 13:00"),
        ("Date,Hour,Market Demand,Ontario Demand|2030-01-18,0,9,5", [5], "2030-01-18 00:00"),
        ("SETTLEMENTDATE,TOTALDEMAND|2030/01/18 00:30,4|2030/01/18 01:00,6", [5], "2030-01-18 00:00"),
        ("Date,Period,load" + "".join(f"|2030-01-18,{k + 1},{k}" for k in range(48)),
         [2 * k + 0.5 for k in range(24)], "2030-01-18 00:00"),
        ("날짜" + "".join(f",{k + 1}시" for k in range(24)) + "|2030-01-18" + ",5" * 24,
         [5] * 24, "2030-01-18 00:00"),
        ("hour,load|0,4000|1,9999|2,4200", [4000, 4100, 4200], "1970-01-01 00:00"),
        ("hour,load|0,9900|1,9999|2,9800", [9900, 9999, 9800], "1970-01-01 00:00"),
        ("time,year,East,West|2030-01-18 00:00,2030,1,4", [5], "2030-01-18 00:00"),
        ("hour,East,West,State|0,1,4,5", [5], "1970-01-01 00:00"),
    ],
)  # fmt: skip
def test_loads_and_their_first_hour(text, expected, first):
    assert load(text)[:2] == (expected, first)


def test_the_planner_can_take_one_zone_or_leave_one_out():
    text = "hour,East,West,North|0,1,4,9"
    assert load(text, Reading({("table", 2): ColumnChoice("load")}))[0] == [4]
    assert load(text, Reading({("table", 1): ColumnChoice("")}))[0] == [13]


@pytest.mark.parametrize(
    ("read", "text", "doubt"),
    [
        (wind, "hour,wind (m/s)|0,3|1,70|2,3", "single hour, at hour 1"),
        (wind, "hour,wind speed at 80 meters (m/s)|0,3", "is at 80 m"),
        (load, "hour,load|0,980|1,1.010|2,990", "under a tenth"),
        (load, "hour,East,West|0,1,4", "East and West were added up"),
        (load, "hour,TT|0,1", "Check that it is a load"),
        (load, "hour,load" + "".join(f"|{k},{50 + k}" for k in range(30)), "running total"),
    ],
)
def test_doubts(read, text, doubt):
    assert doubt in read(text)[-1]


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (wind, "hour,station,wind|0.9,A,30|0.8,B,2", "the rows are for A and B"),
        (wind, zipped("hour,wind|0,9|2,9|4,9", "hour,wind|1,1|3,1"), "more than once"),
        (wind, "hour,wind" + "".join(f"|{k}.{m},{m}" for m in (8, 7) for k in range(2)), "more than once"),
        (wind, "hour,wind_beaufort|0,8", "Beaufort"),
        (wind, "hour,wind,unit|0,8,kt|1,8,mph", "one unit of speed"),
        (wind, "hour,nopeus,suunta,kosteus|0,8,180,70", "'suunta' is mostly near 180"),
        (load, "Fecha,Hora,load|13/02/2021,1,5|13/02/2021,2,4", "add a column hour"),
        (load, "hour,LMP|0,30", "no column for load"),
        (load, "hour,Meter reading (kWh)|0,30|1,31", "only rises"),
        (load, "hour,East kW,West MW|0,1,4", "could each be"),
    ],
)  # fmt: skip
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
