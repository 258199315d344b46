"""Junctions and customers: how they are read, and that a junction fails only with its lines."""

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.inputs.coordinates import read_coordinates
from engine.formats.networks.reader import read_network
from engine.grid.substations import substations
from engine.hazards.typhoon.field.model import FieldModel
from engine.hazards.typhoon.settings import ExposureSettings
from engine.measures.prices import bus_values
from engine.project.project import Project
from engine.project.running import run_study
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from engine.studies.planning.candidates.new_lines import new_lines_to
from tests.grids import grid

nan = np.nan
BRANCHES_AND_PLANT = "\nfrom_bus,to_bus,reactance_pu\n1,2,0.1\n2,3,0.1\n\nbus,capacity_mw\n1,200\n"


def chain(junction=(0, 1, 0), **columns):
    """A plant, a bus half way, and a town of 100 MW."""
    places = {"latitude": [0, 0, 0], "longitude": [10, 10.5, 11], "kv": [138] * 3}
    lines = [(1, 2, 0.1, 0), (2, 3, 0.1, 0)]
    return grid([0, 0, 100], lines, {1: 150}, junction=junction, **places, **columns)


def buses_of(heading, *cells):
    rows = "".join(f"{bus},10,{cell}\n" for bus, cell in enumerate(cells, 1))
    return read_network(
        f"bus,load_mw,{heading}\n{rows}{BRANCHES_AND_PLANT}".encode(), "a.csv"
    ).buses


def uploaded(text, network):
    return read_coordinates(text.encode(), "buses.csv", network)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("type", ("substation", "junction", "")),
        ("Type", ("'Substation'", "'AddedNode'", "'Substation'")),
        ("TYPE", ("SUBSTATION", "DEAD END", "NOT AVAILABLE")),
        ("junction", ("no", "yes", "")),
    ],
)
def test_a_table_of_buses_marks_junctions(heading, cells):
    assert buses_of(heading, *cells).junction.tolist() == [False, True, False]


def test_a_numeric_type_is_still_that_of_matpower():
    buses = buses_of("type", 3, 1, 4)
    assert buses.slack.tolist() == [True, False, False]
    assert buses.in_service.tolist() == [True, True, False]
    assert not buses.junction.any()


@pytest.mark.parametrize(
    ("heading", "cells", "shares"),
    [
        ("residential_share", (0.25, "", 1), [0.25, nan, 1]),
        ("residential_share", ("25%", "", "100%"), [0.25, nan, 1]),
        ("Residential (%)", (25, "", 100), [0.25, nan, 1]),
        ("% residential", (25, "", 100), [0.25, nan, 1]),
        ("Residential (MW)", (0.5, 1, 1), [nan] * 3),
        ("Residential", (1200, 0, 40), [nan] * 3),
    ],
)
def test_a_residential_share_is_read_only_where_it_is_one(heading, cells, shares):
    assert buses_of(heading, *cells).residential_share == approx(shares, nan_ok=True)


@pytest.mark.parametrize(
    ("heading", "words"), [("residential_share", "from 0 to 1"), ("customers", "0 or more")]
)
def test_impossible_customers_are_refused(heading, words):
    with pytest.raises(InputError, match=f"line 3: {heading} must be {words}"):
        buses_of(heading, 1, -40, 1)


def test_coordinates_bring_types_and_customers_to_every_scenario_and_are_saved():
    network = chain((0, 0, 0))
    table = uploaded(
        "bus_i,kV,Type,Lat,Lon,customers\n"
        "1,138,'Substation',5,10,\n2,138,'AddedNode',5,10.5,\n3,138,'Substation',5,11,42000\n",
        network,
    )
    work = Project(Scenario(network=network))
    work = work.added(work.scenario, "Other").with_buses(table)
    work = read_project(write_project(work).encode(), "work.json")
    assert work.scenario.grid.buses.latitude.tolist() == [5] * 3
    for scenario in work.scenarios:
        assert scenario.grid.buses.junction.tolist() == [False, True, False]
        assert scenario.grid.buses.customers == approx([nan, nan, 42000], nan_ok=True)


def test_types_need_no_coordinates_and_leave_other_buses_as_they_are():
    network = chain((0, 1, 0))
    table = uploaded("bus,type\n1,junction\n", network)
    assert not table.places
    assert table.described(network).buses.junction.tolist() == [True, True, False]
    assert uploaded("bus,type\n2,junction\n", network).described(network) is network
    with pytest.raises(InputError, match="no column for latitude"):
        uploaded("bus,type\n1,PQ\n", network)


def test_the_customers_of_a_substation_go_to_its_buses_by_their_load():
    network = grid([0, 30, 10], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 50}, substation=[1, 2, 2])
    buses = uploaded("substation,customers\n2,8000\n", network).described(network).buses
    assert buses.customers == approx([nan, 6000, 2000], nan_ok=True)


@pytest.mark.parametrize(
    ("kind", "intensity"), [("earthquake", 1.5), ("flood", 3), ("fire", None), ("wind", 90)]
)
def test_no_footprint_damages_a_junction(kind, intensity):
    def exposed(network):
        values = {"kind": kind, "circle": "0:10.5", "radius_km": 200, "samples": 20}
        values |= {"intensity": intensity} if intensity else {}
        assets = run_study("hazard", Scenario(network=network), values).tables["assets"]["asset"]
        return set(assets)

    with_substation, with_junction = exposed(chain((0, 0, 0))), exposed(chain())
    assert with_substation - with_junction == {"bus:2"}
    assert {"bus:1", "bus:3"} <= with_junction


def test_a_typhoon_and_its_surge_meet_no_junction():
    assert FieldModel().sites(chain(), ExposureSettings()).bus.tolist() == [0, 2]


def test_a_junction_costs_nothing_and_takes_no_new_line():
    assert bus_values(chain()) == approx(bus_values(chain((0, 0, 0))) * [1, 0, 1])
    short_at_the_town = np.array([0, 0, 1.0])
    assert new_lines_to(chain((0, 1, 0)), short_at_the_town, 1) == {2: "3-1"}
    assert new_lines_to(chain((1, 1, 0)), short_at_the_town, 1) == {}


@pytest.mark.parametrize("category", ["bus", "substation"])
def test_contingencies_take_out_no_junction(category):
    result = run_study("contingencies", Scenario(network=chain()), {"category": category})
    assert result.tables["states"]["out"].tolist() == ["bus:1", "bus:3"]


def test_a_junction_needs_no_substation_and_leaves_its_own_standing():
    sites = substations(chain(substation=[7, -1, 7]))
    assert sites.buses == [[0, 2], [1]] and sites.can_fail.tolist() == [True, False]
    assert substations(chain(substation=[7, 7, 8])).can_fail.all()
