"""What is checked in every network, and networks that Ridethrough saved."""

import json

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.bundled import bundled_network, catalogue
from engine.formats.networks.oddities import observations, without_placeholders
from engine.formats.saved.network_json import network_to_plain
from engine.grid.checks import check
from engine.project.saving import read_project
from engine.solver.load_shed.shed import ShedSolver
from tests import FILES
from tests.engine.formats.networks.samples import read
from tests.grids import grid

RING = grid(
    [0, 60, 30], [(1, 2, 0.1, 100), (2, 3, 0.1, 100), (1, 3, 0.1, 100)], {1: 200},
    kv=[230] * 3, latitude=[40, 41, 42], longitude=[-89] * 3,
)  # fmt: skip


def changed(network, table, **columns):
    return network.replace(**{table: getattr(network, table).replace(**columns)})


def warnings_in(network):
    return [note for note in observations(network) if isinstance(note, InputWarning)]


def test_all_errors_are_listed_at_once():
    network = changed(RING, "branches", rating_b_mw=[-1, 0, -2], tap=[1, 0, 1])
    network = changed(network, "buses", id=[1, 1, 3], switched_min_mvar=[0, 0, 5])
    network = changed(network, "generators", scheduled_mw=[np.inf])
    with pytest.raises(InputError, match="there are 5 errors") as error:
        check(network)
    for fault in (
        "bus 1 appears more than once",
        "branch 1: rating_b_mw is -1, but must be 0 or more (also at branch 3)",
        "branch 2: tap is 0",
        "bus 3: switched_min_mvar is 5",
        "generator 1: scheduled_mw is inf",
    ):
        assert fault in str(error.value)


@pytest.mark.parametrize(
    ("table", "columns", "words"),
    [
        ("buses", {"load_mw": [0, 200, 30]}, "230.0 MW, is above the 200.0 MW"),
        ("branches", {"rating_mw": [100, 9999, 100]}, "1 branch (2-3)"),
        ("generators", {"capacity_mw": [99999]}, "no known limit"),
        ("branches", {"length_km": [120, 12, 240]}, "shorter than the distance"),
        ("branches", {"length_km": [120e3, 120e3, 240e3]}, "far longer"),
    ],
)
def test_implausible_values_are_doubted(table, columns, words):
    assert warnings_in(changed(RING, "branches", length_km=[120, 130, 250])) == []
    assert words in " ".join(warnings_in(changed(RING, table, **columns)))


def test_the_bundled_networks_raise_no_false_alarm():
    found = [note for name in catalogue() for note in warnings_in(bundled_network(name))]
    assert [note for note in found if "ignore congestion" not in note] == []


def test_zero_zero_is_no_place():
    network = without_placeholders(
        changed(RING, "buses", latitude=[40, 0, 42], longitude=[-89, 0, -89])
    )
    assert np.isnan(network.buses.latitude).tolist() == [False, True, False]
    assert "1 bus (2)" in network.notes[0]
    around = changed(RING, "buses", latitude=[0, 0, 0.5], longitude=[0, 0.5, 0])
    assert without_placeholders(around).is_placed


def opened(version, inside_scenario):
    saved = json.loads((FILES / f"network-v{version}.json").read_text(encoding="utf-8"))
    assert saved["version"] == version
    if not inside_scenario:
        return saved, read(json.dumps(saved))
    scenario = {"format": "ridethrough-scenario", "version": 1, "scenario": {}, "network": saved}
    return saved, read_project(json.dumps(scenario).encode(), "work.json").scenario.network


@pytest.mark.parametrize("inside_scenario", [False, True])
@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_saved_network_opens_whole(version, inside_scenario):
    saved, network = opened(version, inside_scenario)
    again = network_to_plain(network)
    for key, value in saved.items():
        if isinstance(value, dict):
            assert {column: again[key][column] for column in value} == value
        elif key != "version":
            assert again[key] == value
    assert isinstance(network.notes[0], InputWarning) == (version > 1)
    assert network.buses.slack.any() == (version > 2)
    assert network.buses.junction.any() == (version > 3)
    assert np.isfinite(network.generators.storage_hours).any() == (version > 3)


def test_a_network_of_version_1_sheds_what_it_did():
    """The sheds are those of release 0.2.0, with each component out in turn."""
    network = opened(1, False)[1]
    shed = ShedSolver(network).solve(np.eye(network.slots.size, dtype=bool)).total_mw
    then = [52, 12, 12, 12, 12, 137, 12, 37, 137, 72, 52, 12, 12, 37, 12]  # fmt: skip
    assert shed == approx(then, abs=1e-4)
