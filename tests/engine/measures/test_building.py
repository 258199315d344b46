"""New lines, uprating, burying, new load, retired units and scaled areas."""

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.bundled import bundled_examples, bundled_network
from engine.measures.naming import measure_words
from engine.project.project import Project
from engine.project.running import run_project, run_study
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from tests.grids import grid
from tests.projects import project_of

# Buses 1 and 3 are a degree of latitude, 111.2 km, apart.
NETWORK = grid(
    [0, 40, 100], [(1, 2, 0.1, 200), (2, 3, 0.1, 60)], {1: 300},
    kv=[230] * 3, area=[1, 1, 2], name=["North", "Middle", "South"],
    latitude=[22.5, 22, 21.5], longitude=[112.5] * 3,
)  # fmt: skip
EVERY_KIND = (
    "line:3:13:300",
    "uprate:7-8:50",
    "bury:3-9",
    "load:4:50",
    "retire:1/1",
    "scale:2:1.05",
)


def shed_mw(*measures, out=()):
    result = run_study("outage", Scenario(network=NETWORK, measures=measures, out=out))
    return result.metrics["shed_mw"].value


def test_each_by_hand():
    assert shed_mw() == 40
    assert shed_mw("uprate:2-3:25") == 15
    assert shed_mw("load:3:10") == 50
    assert shed_mw("scale:2:1.5") == 90
    assert shed_mw("scale:1:2") == 40
    assert shed_mw("load:3:10", "scale:2:1.5") == 100
    assert shed_mw("retire:1") == 140
    assert shed_mw("line:1:3:200") == 0
    assert shed_mw("line:1:3:70", out=["2-3"]) == 30
    assert shed_mw("line:1:3:70", "uprate:1-3:10", out=["2-3"]) == 20
    assert shed_mw("line:1:3:200", out=["1-3"]) == 40


def test_a_new_line_has_the_impedance_of_its_voltage_and_length():
    def built(network):
        scenario = Scenario(network=network, measures=["line:1:3:200"])
        return scenario.grid.branches.reactance_pu[-1], run_study("outage", scenario).notes[-1]

    x_pu, note = built(NETWORK)
    assert x_pu == approx(0.488 * 111.2 / 529, rel=1e-3) and "111 km at 230 kV" in note
    stepped = NETWORK.replace(buses=NETWORK.buses.replace(kv=[230, 230, 115]))
    assert built(stepped)[0] == approx(x_pu + 0.05) and "transformer" in built(stepped)[1]
    x_pu, note = built(NETWORK.replace(buses=NETWORK.buses.replace(latitude=[np.nan] * 3)))
    assert x_pu == 0.1 and "no known length" in note


def test_they_go_by_name_and_are_saved():
    typed = [
        "line:North:South:70",
        "load:South:5",
        "retire:North",
        "der:South:5:Following",
        "scale:2:1.1",
    ]
    scenario = Scenario(network=NETWORK, measures=typed, rating="b")
    assert tuple(map(str, scenario.measures)) == (
        "line:1:3:70",
        "load:3:5",
        "retire:1",
        "der:3:5:following",
        "scale:2:1.1",
    )
    assert measure_words(scenario.measures[0], NETWORK) == "New line North – South (1-3): 70 MW"
    again = read_project(write_project(Project(scenario)).encode(), "saved.json").scenario
    assert again.fingerprint == scenario.fingerprint


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ("line:1:1:50", "two different buses"), ("line:1:99:50", "no bus 99"), ("line:1:3:0", "above 0"),
        ("line:1-3:50", "line:FROM:TO:MW"), ("bury:3-24", "not an overhead line"),
        ("scale:9:1.1", "no area 9"), ("scale:1:110", "write 1.1"), ("retire:3", "no generator"),
        ("retire:1/9", "only 4 units"), ("retire:bus:1", "not a generator"), ("der:3:5:forming", "following"),
    ],
)  # fmt: skip
def test_refusals(rts24, measure, cause):
    with pytest.raises(InputError, match=cause):
        rts24.changed(measures=[measure])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "metric", "settings"),
    [
        ("typhoon", "expected_shed_mw", {"options": 0, "model": "paper"}),
        ("typhoon", "ens_mwh", {"options": 0, "recovery": True, "model": "paper"}),
        ("typhoon", "ens_mwh", {"options": 0, "substations": False, "sensitivity": False}),
        ("windstorm", "ens_mwh", {"steady_wind_ms": 45}),
    ],
)
def test_wind_spares_a_buried_line_but_not_a_new_one(study, metric, settings):
    def run(*measures):
        scenario = Scenario(network=NETWORK, measures=measures, load_scale=0.5)
        return run_study(study, scenario, {"samples": 30, **settings})

    buried = run("bury:1-2", "bury:2-3")
    assert buried.metrics[metric].value == 0 < buried.without_measures.metrics[metric].value
    assert (
        0 < run("bury:1-2").metrics[metric].value <= buried.without_measures.metrics[metric].value
    )
    assert run("bury:1-2", "line:1:3:500").metrics[metric].value > 0


def test_a_new_line_fails_in_extreme_outages_as_often_as_any():
    """One of the two old corridors is out in each event, and the new line in half of them."""
    scenario = Scenario(network=NETWORK, measures=["line:1:3:500"], load_scale=0.1)
    elc_mw = run_study("hilp", scenario, {"samples": 4000, "threshold": 0}).metrics["elc_mw"]
    assert elc_mw.low < 0.5 * (14 + 10) / 2 < elc_mw.high < 6.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("powerflow", {"flow": "ac"}), ("contingencies", {"category": "single"}), ("screening", {}),
        ("typhoon-risk", {"samples": 16, "options": 0}), ("cascade", {"samples": 30}),
        ("connectivity", {"max_k": 2}), ("delivery", {"levels": 2, "samples": 10}),
        ("plan", {"against": "hilp", "effort": 0.05, "der_budget_mw": 100}), ("compare", {"effort": 0.02}),
    ],
)  # fmt: skip
def test_every_other_study_runs_with_all_of_them(study, settings):
    network = bundled_network("rts24")
    scenario = Scenario(network=network, measures=EVERY_KIND, island_rule="grid-forming")
    examples = bundled_examples(network, "settings")
    work = project_of(
        scenario,
        examples | {study: examples.get(study, {}) | settings},
        others=(Scenario(network=network, name="As is"),),
    )
    result = run_project(study, work)
    assert any("new line 3-13" in note for note in result.notes)
    assert not any("no effect" in words and "line" in words for words in result.warnings)
    assert not any("Left out" in words for words in result.warnings)
    if result.without_measures:
        assert any(change.value for change in result.change.values())
