"""A substation is all of its buses, wherever it is named."""

import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.bundled import bundled_examples, bundled_network
from engine.formats.inputs.state_list import read_states
from engine.formats.networks.psse.contingency_export import write_contingencies
from engine.grid.names import describe, find
from engine.grid.titles import title
from engine.project.running import run_study
from engine.scenario import Scenario

TEXAS = Scenario(network=bundled_network("texas2000"))


def buses_out(scenario):
    return scenario.grid.buses.id[scenario.state[scenario.grid.slots.buses]].tolist()


@pytest.mark.parametrize("name", ["substation:5350", "substation:5351", "Substation: garland  1"])
def test_it_goes_by_its_name_or_by_any_of_its_buses(name):
    scenario = TEXAS.changed(out=[name])
    assert buses_out(scenario) == [5350, 5351]
    assert describe(scenario.grid, scenario.state) == ["substation:5350"]
    assert str(title(scenario.grid, name)) == "GARLAND 1 (substation at 5350)"


def test_a_saved_bus_stays_one_bus():
    scenario = TEXAS.changed(out=["bus:5350"])
    assert (buses_out(scenario), describe(scenario.grid, scenario.state)) == ([5350], ["bus:5350"])


def test_where_the_file_names_none_transformers_make_one_and_all_its_load_is_lost(rts24):
    assert buses_out(rts24.changed(out=["substation:10"])) == [9, 10, 11, 12]
    shed = run_study("outage", rts24, {"out": "substation:12"}).metrics
    assert shed["consequential_mw"].value == approx(175 + 195)
    states = run_study("contingencies", rts24, {"category": "substation"}).tables["states"]
    assert states.set_index("out")["shed_mw"]["substation:11"] == approx(shed["shed_mw"].value)


@pytest.mark.parametrize("name", ["substation:Atlantis", "substation:1", "substation:5350/2"])
def test_one_that_is_not_there_is_refused(name):
    with pytest.raises(InputError, match=r"has no|there is no"):
        find(TEXAS.grid, name)


def test_the_examples_of_texas_take_out_whole_substations():
    buses = TEXAS.grid.buses
    for out in bundled_examples(TEXAS.network, "outages").values():
        is_out = TEXAS.changed(out=out).state[TEXAS.grid.slots.buses]
        named = set(buses.substation_name[is_out])
        assert len(named) == 4 and not named & set(buses.substation_name[~is_out])


def test_a_list_of_outages_can_name_it_and_a_con_file_has_all_its_buses():
    (out,) = read_states(b"substation:Garland 1", "list.txt", TEXAS.grid).states
    text = write_contingencies([out], ["Garland"], TEXAS.grid)
    assert "DISCONNECT BUS 5350" in text and "DISCONNECT BUS 5351" in text


def test_a_flood_ranks_whole_substations(rts24):
    north, east = (
        place[rts24.grid.bus_row[9]]
        for place in (rts24.grid.buses.latitude, rts24.grid.buses.longitude)
    )
    flood = {
        "kind": "flood",
        "circle": f"{north}:{east}",
        "radius_km": 1,
        "intensity": 3,
        "samples": 5,
    }
    ranked = run_study("hazard", rts24, flood).tables["energy_ranking"]
    assert ranked.iloc[:, 0].tolist() == ["substation:11"]


def test_a_barrier_can_be_given_its_name():
    assert str(TEXAS.changed(measures=["barrier:Garland 1:2"]).measures[0]) == "barrier:5350:2"
