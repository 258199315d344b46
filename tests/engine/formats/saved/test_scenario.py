import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.bundled import bundled_network, catalogue
from engine.formats.networks.reader import load_network
from engine.formats.spreadsheet import to_csv
from engine.grid.layout import positions
from engine.grid.names import describe, exact_names, find, labels, state_of
from engine.project.configuring import configured
from engine.project.project import Project
from engine.project.running import run_project, run_study
from engine.project.saving import read_project, write_project
from engine.project.typed_settings import with_typed
from engine.scenario import Scenario
from tests import FILES
from tests.grids import random_grid
from tests.projects import project_of, set_in


def test_names_of_branches(rts24):
    network = rts24.network
    assert find(network, "15-21") == find(network, " 21 - 15") == [24, 25]
    assert find(network, "15-21/2") == find(network, "#26") == [25]
    assert len(find(network, "gen:7")) == 3
    for names in (exact_names(network), labels(network)):
        assert [find(network, name) for name in names] == [
            [slot] for slot in range(network.slots.size)
        ]
    out = ["7-8", "15-21", "20-23/2", "gen:7/1", "gen:13", "bus:3"]
    assert describe(network, state_of(network, out)) == out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"out": ["1-24"]}, "nothing connects buses 1 and 24"),
        ({"out": ["15-21/3"]}, "only 2 circuits"),
        ({"out": ["#0"]}, "only 38 branches"),
        ({"out": ["gen:3"]}, "no generator"),
        ({"measures": ["der:99:10"]}, "no bus 99"),
        ({"measures": ["der:7:-1"]}, "MW must be a number"),
        ({"measures": ["der:7:nan"]}, "MW must be a number"),
        ({"measures": ["storage:7:10"]}, "write storage:BUS:MW:HOURS"),
        ({"measures": ["crews:1.5"]}, "whole number"),
        ({"measures": ["windmill:1"]}, "write one of"),
        ({"critical": [77]}, "critical: rts24 has no bus 77"),
        ({"weights": {3: 0}}, "“Weights” .* for 3,"),
        ({"load_scale": -1}, "setting load_scale"),
    ],
)
def test_faults_in_a_scenario_name_the_cause(rts24, change, cause):
    with pytest.raises(InputError, match=cause):
        rts24.changed(**change)


@pytest.mark.parametrize(
    ("change", "shed_mw"),
    [
        ({}, 136),
        ({"load_scale": 0.5}, 68),
        ({"measures": ["der:6:100"]}, 36),
        ({"measures": ["storage:6:50:2"]}, 86),
        ({"measures": ["pv:6:100"]}, 136),
        ({"measures": ["pv:6:100"], "pv_output": 0.3}, 136),  # nothing forms its grid
        ({"measures": ["pv:6:100", "der:6:10"], "pv_output": 0.3}, 96),
        ({"measures": ["parallel:6-10"]}, 0),
    ],
)
def test_measures_at_a_bus_that_is_cut_off(rts24, change, shed_mw):
    result = run_study("outage", rts24.changed(out=["2-6/1", "6-10/1"], **change))
    assert result.metrics["shed_mw"].value == approx(shed_mw)
    if "measures" in change:
        assert result.without_measures.metrics["shed_mw"].value == 136


def test_an_added_circuit_can_be_out_too(rts24):
    result = run_study(
        "outage", rts24.changed(measures=["parallel:6-10"]), {"out": "2-6,6-10/1,6-10/2"}
    )
    assert (
        result.metrics["shed_mw"].value == result.without_measures.metrics["shed_mw"].value == 136
    )


def test_saved_work_carries_an_uploaded_network():
    scenario = Scenario(
        network=load_network(str(FILES / "five_bus.m")).replace(name="rts24"), name="Süd <b>"
    )
    work = project_of(
        scenario.changed(out=["4-15"], weights={4: 2}),
        {"hilp": {"samples": 5}},
        moved={4: (1.0, 2.0)},
    )
    text = write_project(work)
    opened = read_project(text.encode(), "saved.json")
    assert (opened.scenario.fingerprint, opened.scenario.name) == (
        work.scenario.fingerprint,
        "Süd <b>",
    )
    assert (opened.hazards, opened.moved) == (work.hazards, work.moved)
    json.loads(text, parse_constant=pytest.fail)


def test_a_file_of_format_1_still_opens():
    work = read_project((FILES / "scenario-v1.json").read_bytes(), "scenario-v1.json")
    assert (work.scenario.name, work.moved, set_in(work, "hilp")) == (
        "Winter peak",
        {4: (10, 20)},
        {"samples": 50},
    )
    # 1.5 × 120 MW of load, less 60 MW through the one line and a DER of 25 MW.
    assert run_study("outage", work.scenario).metrics["shed_mw"].value == approx(95)


def test_a_file_of_format_2_keeps_its_assumptions():
    work = read_project((FILES / "scenario-v2.json").read_bytes(), "scenario-v2.json")
    assert work.scenario.assumptions == ("b", "largest", "scheduled")
    assert tuple(map(str, work.scenario.measures)) == ("line:3:15:300", "der:7:50:following")
    # Bus 7 is cut off, and its island of 125 MW is not the largest.
    assert run_study("outage", work.scenario).metrics["shed_mw"].value == approx(125)


def test_a_newer_file_is_refused(rts24):
    text = write_project(Project(rts24)).replace('"version": 5', '"version": 99')
    with pytest.raises(InputError, match="newer Ridethrough"):
        read_project(text.encode(), "saved.json")


@pytest.mark.parametrize("name", catalogue())
def test_bundled_networks_serve_their_load_and_can_be_drawn(name):
    network = bundled_network(name)
    assert run_study("outage", Scenario(network=network)).metrics["shed_mw"].value == 0
    assert len(np.unique(positions(network), axis=0)) == len(network.buses)


@pytest.mark.parametrize("seed", range(6))
def test_automatic_layout_gives_each_bus_its_own_place(seed):
    places = positions(random_grid(seed))
    distance = np.linalg.norm(places[:, None] - places, axis=2) + 999 * np.eye(len(places))
    assert distance.min() >= 80


def test_no_cell_of_a_csv_becomes_a_formula():
    table = pd.DataFrame({"=name": ["=1+1", "@x", " -2", "plain"], "mw": [-1.5, 0, 1, 2]})
    assert to_csv(table).decode("utf-8-sig").splitlines() == [
        "'=name,mw",
        "'=1+1,-1.5",
        "'@x,0",
        "' -2,1",
        "plain,2",
    ]


def test_a_file_of_format_3_keeps_its_footprints_and_routes():
    work = read_project((FILES / "scenario-v3.json").read_bytes(), "scenario-v3.json")
    assert (work.report.title, work.report.captions) == ("For the board", {"grid": "Ours"})
    values = {"hazards": "hazard", "effort": 0.05, "propose": False}
    plan = run_project("plan", configured(work, "plan", **values))
    assert (plan.proposed, plan.settings["events_per_year"]) == (("barrier:7:2",), 0.02)
    # The fire lies north of the straight line from 7 to 8, on its route. The 125 MW at bus 7 has
    # its own plant, and the raster puts 1.2 m of water on it.
    (line,) = run_project("hazard", work).tables["assets"].itertuples()
    assert (line.asset, line.failure_probability) == ("7-8", 1)
    for name, asset in (("Depths", "bus:7"), ("Zones", "bus:8")):
        result = run_project("hazard", with_typed(work, "hazard", {"use": name})[0])
        assert result.tables["assets"][["asset", "failure_probability"]].values.tolist() == [
            [asset, 0.5]
        ]


def test_a_file_of_format_4_keeps_what_was_chosen_and_leaves_the_rest_to_each_study():
    work = read_project((FILES / "scenario-v4.json").read_bytes(), "scenario-v4.json")
    assert [one.island_rule for one in work.scenarios] == [None, "largest"]
    result = run_project("hazard", work)
    assert (result.settings["crews"], result.settings["island_restart_hours"]) == (3, 2)
    # The 125 MW at bus 7 follow a flat profile, through 10 hours of flood and 72 of repair.
    assert result.metrics["eens_mwh_per_year"].value == approx(0.02 * 125 * 82)
