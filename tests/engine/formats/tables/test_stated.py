"""What a file states is followed, and a refusal names the real cause."""

import pytest

from engine.errors import InputError, InputWarning
from engine.formats.inputs.load_profile import read_profile
from engine.formats.inputs.outage_log import read_outage_log
from engine.formats.inputs.wind_table import read_wind
from engine.formats.reading import Reading
from engine.formats.text import decode, encoding_from


def hours(headings, row):
    return "\n".join([headings, *(row.format(hour) for hour in (1, 2))]).encode()


@pytest.mark.parametrize(("heading", "cells"), [(",unit", "20,30,m/s"), ("", "20 m/s,30 m/s")])
def test_a_stated_unit_overrules_the_publishers(heading, cells):
    data = hours(f"time,wspd,wpgt{heading}", f"2021-02-13 0{{}}:00,{cells}")
    wind, notes = read_wind(data, "wind.csv", [1])
    assert wind == {1: [20, 20]} and not any("km/h" in note for note in notes)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("time\tload Süd", "2021-02-13 0{0}:00\t{0}000"),
        (
            "Start date;grid load [MWh] Calculated resolutions;Residual load [MWh]",
            "Feb 13, 2021 {0}:00 AM;{0},000.00;500.00",
        ),
    ],
)
def test_a_profile_finds_its_load(headings, row):
    values, _, _ = read_profile(hours(headings, row), "load.csv")
    assert values[1][0] == 2 * values[0][0]


def test_a_refusal_of_a_file_that_is_not_unicode_names_the_encoding():
    data = "name|line|start|duration (h)\n東北|1-2|2021-02-13 09:00|2".encode("gbk")
    with pytest.raises(InputError, match="--encoding"), encoding_from(Reading()):
        read_outage_log(data, "log.csv")


@pytest.mark.parametrize(("name", "codec"), [("Тверь", "cp1251"), ("Größe", "cp1252")])
def test_only_garbled_names_are_a_warning(name, codec):
    decode(name.encode(codec), notes := [])
    assert isinstance(notes[0], InputWarning) == (codec != "cp1252")
