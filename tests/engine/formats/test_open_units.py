"""No unit is guessed: the review asks, and the command line and Python refuse until it is given."""

import base64
import re

import pytest
from pytest import approx

from components.scripting import Scenario, run
from components.server.store import Disk
from engine import scenario
from engine.errors import InputError, InputWarning
from engine.formats.gis.asked import Asked
from engine.formats.gis.footprints import read_footprint
from engine.formats.inputs.candidates import read_projects
from engine.formats.inputs.costs import read_costs
from engine.formats.inputs.wind_table import read_wind
from engine.formats.networks.export import write_matpower
from engine.formats.networks.reader import read_network
from engine.formats.reading import ColumnChoice, Reading
from engine.formats.tracks.reader import read_tracks
from engine.hazards.scales import SCALES
from engine.studies.planning.settings import plannable
from tests.gis import box, geotiff
from tests.grids import grid
from tests.tabs import Tab
from tests.uploads import PLACED

GRID = scenario.Scenario(network=read_network(PLACED.encode(), "grid.csv"))
IN_KW = PLACED.replace("Mill,80", "Mill,80000").replace("Town,20", "Town,20000")
ALL_IN_KW = IN_KW.replace("1,200", "1,200000").replace(",150", ",150000")
IN_OHMS = PLACED.replace("0.05", "26.45")  # 0.05 × 230² / 100
WITH_TRANSFORMER = PLACED + "\nTransformers\nfrom,to,x (%),mva rating\n1,2,12,400\n"
TRACK = "time,lat,lon,{}\n2030-08-01 00:00,25,-90,{}\n2030-08-01 06:00,26,-90,{}\n"


def with_lengths(heading, *lengths):
    """The lines' ends are 48, 56 and 73 km apart."""
    text = PLACED.replace("rating_mw", f"rating_mw,{heading}")
    return text.replace(",150", ",150,{}").format(*lengths)


def network(text, reading):
    return read_network(text.encode(), "grid.csv", reading)


def first(table, column):
    return lambda text, reading: getattr(getattr(network(text, reading), table), column)[0]


def load(text, reading):
    return network(text, reading).load_mw


def transformer(text, reading):
    return network(text, reading).branches.reactance_pu[-1]


def wind(text, reading):
    return read_wind(text.encode(), "wind.csv", [1], reading)[0][1][0]


def fix(field):
    return lambda text, reading: getattr(
        read_tracks(text.encode(), "track.csv", reading)[0][0].fixes[0], field
    )


def cost(field):
    return lambda text, reading: getattr(
        read_costs(text.encode(), "costs.csv", plannable(), reading)[0][0], field
    )


def project(field):
    return lambda text, reading: read_projects(text.encode(), "own.csv", reading, scenario=GRID)[0][
        0
    ][field]


def depth(text, reading):
    (table,), _ = read_footprint(text.encode(), "map.csv", GRID, Asked(SCALES["flood"], reading))
    return table.values[2]


@pytest.mark.parametrize(
    ("read", "text", "subject", "unit", "value"),
    [
        (load, IN_KW, "load", "kW", 100),
        (load, IN_KW, "load", "MW", 100_000),
        (load, write_matpower(grid([0, 9e4], [(1, 2, 0.1, 0)], {1: 100})), "load", "kw", 90),
        (first("branches", "reactance_pu"), IN_OHMS, "reactance", "ohms", 0.05),
        (first("branches", "reactance_pu"), PLACED.replace("0.05", "5"), "reactance", "%", 0.05),
        (first("branches", "length_km"), with_lengths("length", 32, 37, 49), "length", "miles", 51.499),
        (first("branches", "length_km"), with_lengths("length_km", 32, 37, 49), "length", "mi", 51.499),
        (first("branches", "rating_mw"), PLACED.replace("rating_mw", "Rating A"), "rating", "A", 59.756),
        (first("branches", "rating_mw"), PLACED.replace("rating_mw", "Rating A"), "rating", "MVA", 150),
        (transformer, WITH_TRANSFORMER, "transformer_base", "own", 0.03),
        (wind, "hour,wind\n0,36\n1,40\n", "wind", "km/h", 10),
        (fix("wind_ms"), TRACK.format("wind", 100, 100), "wind", "kt", 51.444),
        (fix("wind_ms"), TRACK.format("pressure,wind", "950,100", "950,100"), "wind", "kt", 51.444),
        (fix("radius_km"), TRACK.format("pressure,rmw", "950,20", "950,20"), "radius", "nmi", 37.04),
        (cost("unit_cost"), "measure,cost\nder,1200\n", "cost", "$/kW", 1.2),
        (cost("size"), "measure,cost,unit,size\nder,0.001,kW,500\n", "size", "kW", 0.5),
        (cost("unit_cost"), "measure,cost (M$/MW)\nparallel,1.5\n", "priced_per", "own", 1.5),
        (project("cost"), "project,measures,cost\nA,der:2:10,9000000\n", "cost", "$", 9),
        (project("cost"), "project,measures,cost ($)\nA,der:2:10,9\n", "cost", "M$", 9),
        (project("upkeep"), "project,measures,upkeep\nA,der:2:10,0.02\n", "upkeep", "share", 2),
        (depth, "bus,depth\n2,10\n", "intensity", "ft", 3.048),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)  # fmt: skip
def test_a_file_is_refused_until_its_unit_is_given(read, text, subject, unit, value):
    with pytest.raises(InputError, match=f"--unit '?{subject}="):
        read(text, Reading())
    with pytest.raises(InputError, match=f"the unit of {subject} must be"):
        read(text, Reading(units={subject: "furlongs"}))
    assert read(text, Reading(units={subject: unit})) == approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (load, IN_KW.replace("load_mw", "load (kW)"), 100),
        (first("branches", "length_km"), with_lengths("length", 52, 60, 80), 52),
        (wind, "hour,wind\n0,36 km/h\n1,40 km/h\n", 10),
        (fix("wind_ms"), TRACK.format("pressure,wind", "950,45", "950,45"), 45),
        (depth, "bus,depth\n2,10 ft\n", 3.048),
        (depth, "bus,intensity\n2,1.5\n", 1.5),
    ],
    ids=lambda _: "",
)
def test_a_file_that_shows_its_unit_needs_no_help(read, text, value):
    assert read(text, Reading()) == approx(value)


def test_a_load_in_kw_raises_the_question_of_the_other_powers():
    units = {"load": "kW"}
    for subject, unit in (("capacity", "kW"), ("rating", "kVA")):
        with pytest.raises(InputError, match=f"--unit {subject}={unit}"):
            network(ALL_IN_KW, Reading(units=units))
        units[subject] = unit
    read = network(ALL_IN_KW, Reading(units=units))
    assert (read.load_mw, read.capacity_mw, read.branches.rating_mw[0]) == (100, 200, 150)
    assert not any(isinstance(note, InputWarning) for note in read.notes)


def test_beside_a_load_headed_kw_only_a_power_without_a_unit_is_in_doubt():
    text = IN_KW.replace("load_mw", "load (kW)").replace("1,200", "1,200000")
    assert network(text, Reading()).capacity_mw == 200_000
    with pytest.raises(InputError, match="--unit capacity=kW"):
        network(text.replace("capacity_mw", "capacity"), Reading())


def test_the_unit_of_a_column_answers_too_and_is_not_applied_twice():
    chosen = {("buses", 2): ColumnChoice("load_mw", "kW")}
    assert load(IN_KW, Reading(chosen, units={"load": "kW"})) == 100
    text = IN_OHMS.replace("rating_mw", "r (ohm)").replace(",150", ",5.29")
    assert first("branches", "resistance_pu")(text, Reading(units={"reactance": "ohm"})) == approx(
        0.01
    )


def test_a_publishers_own_name_for_a_flood_map_gives_its_unit():
    tiff = geotiff((box(-96, 29, -95, 31), 2), around=box(-97, 29, -95, 31), side=8)
    with pytest.raises(InputError, match="--unit intensity=m"):
        read_footprint(tiff, "flood.tif", GRID, Asked(SCALES["flood"]))
    (cells,), _ = read_footprint(tiff, "inunriver_historical.tif", GRID, Asked(SCALES["flood"]))
    assert cells.arrays[1].max() == 2


def test_the_command_line_and_python_take_the_unit(tmp_path, command, refusal):
    (path := tmp_path / "grid.csv").write_text(IN_KW)
    (depths := tmp_path / "depths.csv").write_text("bus,depth\n2,100\n")
    assert "--unit load=kW" in refusal("case", path)
    assert command("case", path, "--unit", "load=kW")["load_mw"] == 100
    assert "leaves the unit of 'load' open" in refusal("case", "rts24", "--unit", "load=kW")
    with pytest.raises(InputError, match=re.escape("units={'load': 'kW'}")):
        Scenario(path)
    units = {"load": "kW", "intensity": "cm"}
    result = run("hazard", path, units=units, kind="flood", footprint=depths, samples=4)
    assert "'depth' was read in cm, as given." in result.notes


def test_the_review_asks(tmp_path):
    def review():
        return tab.store.waiting(tab.state["review"])

    tab = Tab(Disk(tmp_path)).do(
        "upload", "network", "grid.csv", base64.b64encode(IN_KW.encode()).decode()
    )
    assert (review().summary, review().questions["load"].options) == (None, ("kW", "MW", "W"))
    tab.do("answer_question", "load", "kW")
    assert review().questions["load"].answer == "kW"
    assert tab.do("use_file").work.scenario.network.load_mw == 100
