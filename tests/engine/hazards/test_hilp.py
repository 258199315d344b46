from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from engine.consequence import ranking
from engine.errors import InputError
from engine.formats.bundled import bundled_network
from engine.grid import proximity
from engine.grid.corridors import corridors_of
from engine.grid.names import split_list, state_of
from engine.hazards.extreme.hazard import ExtremeOutages, Settings
from engine.project.running import run_study
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from tests import oracles
from tests.engine.solver.outages import A, B
from tests.grids import grid

PAPER_DERS = ("der:2:100", "der:7:100", "der:19:100")


def test_proximity_index_of_the_papers_outages(rts24):
    corridors = corridors_of(rts24.network)
    near = dict(
        zip(corridors.names, proximity.near_generators(rts24.network, corridors), strict=True)
    )
    assert (len(corridors), proximity.generator_buses(rts24.network).sum()) == (29, 11)
    assert [sum(near[name] for name in split_list(out)) for out in (A, B)] == [5, 6]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flow", "alone_mw", "helped_mw"), [("capacity", 270, 197), ("dc", 312, 239)]
)
def test_reference_values(rts24, flow, alone_mw, helped_mw):
    scenario = rts24.changed(critical=(), measures=PAPER_DERS)
    result = run_study("hilp", scenario, {"samples": 100_000, "flow": flow})
    assert (result.settings["max_corridors"], result.settings["threshold"]) == (14, 6)
    assert result.metrics["hilp_share"].value == approx(0.512, abs=0.004)
    assert result.without_measures.metrics["elc_mw"].value == approx(alone_mw, abs=4)
    assert result.metrics["elc_mw"].value == approx(helped_mw, abs=4)
    change, elc = result.change["elc_mw"], result.metrics["elc_mw"]
    assert change.high - change.low < (elc.high - elc.low) / 2


@pytest.mark.slow
def test_critical_shed_and_its_split_over_buses(rts24):
    result = run_study("hilp", rts24, {"samples": 40_000})
    assert result.metrics["eclc_mw"].value == approx(62, abs=2.5)
    buses = result.tables["buses"]
    assert buses["expected_shed_mw"].sum() == approx(result.metrics["elc_mw"].value, abs=1e-3)
    assert buses["expected_shed_mw"] @ buses["critical"] == approx(
        result.metrics["eclc_mw"].value, abs=1e-3
    )


def test_small_network_against_brute_force():
    lines = [(1, 2, 0.1, 50), (1, 3, 0.1, 50), (2, 3, 0.1, 30), (3, 4, 0.1, 40), (2, 4, 0.2, 40)]
    network = grid([0, 30, 30, 25], lines, {1: 200})
    events = [
        (set(out), 1 / (3 * len(list(combinations(range(5), k)))))
        for k in (1, 2, 3)
        for out in combinations(range(5), k)
    ]
    kept = [(out, chance) for out, chance in events if out & {0, 1}]
    share = sum(chance for _, chance in kept)

    def expected_mw(safe=()):
        states = (state_of(network, [f"#{row + 1}" for row in out - set(safe)]) for out, _ in kept)
        return (
            np.dot([oracles.least_shed(network, state) for state in states], [c for _, c in kept])
            / share
        )

    result = run_study(
        "hilp", Scenario(network=network), {"samples": 20_000, "max_corridors": 3, "threshold": 1}
    )
    assert result.metrics["hilp_share"].value == approx(share, abs=0.01)
    assert result.tables["proximity"].query("kept")["share"].sum() == approx(share)
    assert result.metrics["elc_mw"].value == approx(expected_mw(), rel=0.02)
    index_mw = result.tables["ranking"].set_index("branch")["index_mw"]
    assert index_mw[["1-2", "3-4"]].tolist() == approx(
        [expected_mw() - expected_mw([row]) for row in (0, 3)], rel=0.08
    )


@pytest.mark.slow
def test_thinned_ranking_is_unbiased(rts24, monkeypatch):
    events = ExtremeOutages(rts24, Settings())
    solver = ShedSolver(rts24.grid)
    ids, states, _ = events.states(np.arange(12_000))
    exact = ranking.gains_if_safe(solver, events.assets, states, ids=ids)
    monkeypatch.setattr(ranking, "is_small", lambda _: False)
    monkeypatch.setattr(ranking, "TRIES_PER_STATE", 3)
    error = ranking.gains_if_safe(solver, events.assets, states, ids=ids) - exact
    assert error.any()
    assert (np.abs(error.mean(axis=0)) < 4 * error.std(axis=0) / np.sqrt(len(error)) + 0.2).all()


def test_worst_events_replay(rts24):
    for event in run_study("hilp", rts24, {"samples": 500}).tables["events"].head(5).itertuples():
        replay = run_study("outage", rts24, {"out": event.out}).metrics
        assert (replay["shed_mw"].value, replay["islands"].value) == (
            approx(event.shed_mw),
            event.islands,
        )


@pytest.mark.slow
def test_same_result_on_two_workers(rts24):
    alone = run_study("hilp", rts24, {"samples": 5000, "seed": 5}).to_plain()
    with Runner(workers=2) as runner:
        shared = run_study("hilp", rts24, {"samples": 5000, "seed": 5}, runner).to_plain()
    assert (alone["metrics"], alone["tables"]) == (shared["metrics"], shared["tables"])


def test_an_added_circuit_leaves_the_events_alone(rts24):
    result = run_study(
        "hilp", rts24.changed(measures=["parallel:7-8", "parallel:9-12"]), {"samples": 2000}
    )
    assert result.change["hilp_share"].value == result.change["hilp_share"].high == 0
    assert result.change["elc_mw"].high < 0


def test_defaults_keep_a_useful_share_on_texas():
    network = bundled_network("texas2000")
    assert proximity.generator_buses(network).sum() > len(
        set(network.generators.bus[network.generators.in_service])
    )
    events = ExtremeOutages(Scenario(network=network), Settings())
    assert 0.4 < len(events.states(np.arange(500)).ids) / 500 < 0.65


def test_keeping_no_event_suggests_settings(rts24):
    with pytest.raises(InputError, match="none of the 100 events.*Lower the threshold to 6"):
        run_study("hilp", rts24, {"samples": 100, "threshold": 15})


@pytest.mark.parametrize(
    ("out", "index", "islands"),
    [
        ("2-6,3-9,7-8,11-13,16-17,20-23", 5, [(2725, 3105), (125, 300)]),
        ("2-6,7-8,11-13,15-21,16-17,20-23", 6, [(2392, 2005), (333, 1100), (125, 300)]),
        ("15-21/1,3-24", 0, [(2850, 3405)]),  # half a corridor, and a transformer
    ],
)
def test_the_papers_two_outages_island_by_island(rts24, out, index, islands):
    result = run_study("outage", rts24, {"out": out})
    table = result.tables["islands"]
    assert result.metrics["proximity_index"].value == index
    assert list(zip(table["load_mw"], table["capacity_mw"], strict=True)) == islands
    assert table["shed_mw"].sum() == approx(result.metrics["shed_mw"].value)
