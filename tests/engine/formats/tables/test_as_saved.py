"""Each reader of tables gives the clean file's result for the file as people save it."""

import re

import numpy as np
import pytest

from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.formats.gis.asked import Asked
from engine.formats.gis.footprints import read_footprint
from engine.formats.inputs.candidates import read_projects
from engine.formats.inputs.coordinates import read_coordinates
from engine.formats.inputs.costs import read_costs
from engine.formats.inputs.load_profile import read_profile
from engine.formats.inputs.outage_log import read_outage_log
from engine.formats.inputs.state_list import read_states
from engine.formats.inputs.storm_tables import read_storm_counts, read_structures
from engine.formats.inputs.wind_table import read_wind
from engine.formats.tracks.reader import read_tracks
from engine.hazards.fragility.structures import STRUCTURES
from engine.hazards.scales import SCALES
from engine.scenario import Scenario
from engine.studies.planning.settings import plannable

NETWORK = bundled_network("rts24")
SCENARIO = Scenario(network=NETWORK)
# A clean file, with | between its rows, and what reads its values.
READERS = {
    "profile": (
        "time,load,pv|2021-02-13 09:00,1200.5,0.25|2021-02-13 10:00,1100,0.5",
        lambda *file: read_profile(*file)[:2],
    ),
    "wind": (
        "date,hour,wind (kt)|2021-02-13,9,20.5|2021-02-13,10,31",
        lambda *file: read_wind(*file, [1])[0],
    ),
    "log": (
        "line,start,duration (h)|1-2,2021-02-03 09:00,1.5|1-3,2021-02-13 10:00,2",
        lambda *file: read_outage_log(*file)[:3],
    ),
    "track": (
        "time,lat,lon,wind (kt)|2021-02-12 18:00,14.5,130.25,90|2021-02-13 00:00,15,129.5,95",
        lambda *file: read_tracks(*file)[0][0].fixes,
    ),
    "coordinates": (
        "bus,lat,lon" + "".join(f"|{bus},{30 + bus / 4},-95.{bus % 5}" for bus in range(1, 25)),
        lambda *file: read_coordinates(*file, NETWORK)[0],
    ),
    "costs": (
        "measure,unit_cost,size|der,1.5,10|storage,2.25,20",
        lambda *file: read_costs(*file, plannable())[0],
    ),
    "projects": (
        "project,measures,cost (M$)|Wall,barrier:1:2,4.5|Plant,der:4:5,9",
        lambda *file: read_projects(*file, scenario=SCENARIO)[0],
    ),
    "structures": (
        "from bus,to bus,structure|1,2,wood-pole|1,3,steel-pole",
        lambda *file: read_structures(*file, None, NETWORK, STRUCTURES)[0],
    ),
    "storms": (
        "storm,year,circuits|Ike,2008,99|Harvey,2017,12",
        lambda *file: read_storm_counts(*file)[0],
    ),
    "outages": (
        "name,from,to|First,1,2|Second,3,9",
        lambda *file: read_states(*file, NETWORK)[:2],
    ),
    "depths": (
        "bus,depth_m|2,1.6|3,0.25",
        lambda *file: read_footprint(*file, SCENARIO, Asked(SCALES["flood"]))[0],
    ),
}
ISO_DATE = r"(\d{4})-(\d\d)-(\d\d)"
WAYS_TO_SAVE = {
    "tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n"),
    "decimal commas": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title": lambda text: f"Winter study\n\n{text}",
    "empty rows below": lambda text: f"{text}\n,,\n,,\n",
    "exponents": lambda text: re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):E}", text),
    "day first": lambda text: re.sub(ISO_DATE, r"\3/\2/\1", text),
    "month first": lambda text: re.sub(ISO_DATE, r"\2/\3/\1", text),
    "month's name": lambda text: re.sub(ISO_DATE, r"\3-Feb-21", text),
}


@pytest.mark.parametrize("kind", READERS)
def test_a_table_as_people_save_it(kind):
    rows, read = READERS[kind]
    clean = rows.replace("|", "\n")
    expected = read(clean.encode(), "table.csv")
    for way, save in WAYS_TO_SAVE.items():
        if save(clean) != clean:
            np.testing.assert_equal(read(save(clean).encode(), "table.csv"), expected, way)


def test_a_list_of_outages_has_no_row_of_totals_and_loses_no_row_to_a_title():
    assert read_states(b"name,from,to\nA,1.0,2.0\nB,3,9\nTotal,4,9", "a", NETWORK)[0] == (
        "1-2",
        "3-9",
    )
    with pytest.raises(InputError, match="line 2: 'out' names no component"):
        read_states(b"1-2\nout\n1-3", "a", NETWORK)
