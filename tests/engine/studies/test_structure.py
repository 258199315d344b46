from itertools import combinations, product
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from engine.formats.bundled import bundled_network
from engine.project.running import run_study
from engine.sampling.guaranteed import gamma_bernoulli
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.solver.load_shed.compiled import reliability
from engine.studies.structure import delivery
from engine.studies.structure.scope import nth_sets
from tests.grids import grid, seeds

TEXAS, K8 = (Scenario(network=bundled_network(name)) for name in ("texas2000", "complete8"))
AREA_5 = {"area": 5, "min_kv": 345}


def brute_force(graph, chances):
    edges, total = list(graph.edges), 0.0
    for failed in product([False, True], repeat=len(edges)):
        left = nx.empty_graph(len(graph))
        left.add_edges_from(edge for edge, gone in zip(edges, failed, strict=True) if not gone)
        total += nx.is_connected(left) * np.where(failed, chances, 1 - chances).prod()
    return total


@pytest.mark.slow
def test_reference_values():
    assert run_study("connectivity", K8, {"failure_probability": 0.5, "max_k": 0}).metrics[
        "reliability"
    ].value == approx(251548592 / 2**28, abs=1e-12)
    for chance, expected in ((None, 0.94277297), (5 / 59, 0.62541766)):
        metrics = run_study(
            "connectivity", TEXAS, AREA_5 | {"max_k": 1, "failure_probability": chance}
        ).metrics
        assert [
            metrics[name].value for name in ("reliability", "buses", "edges", "bridges")
        ] == approx([expected, 42, 59, 3], abs=1e-8)


@settings(max_examples=30)
@given(seeds)
def test_the_diagram_equals_brute_force(seed):
    graph = nx.gnm_random_graph(3 + seed % 4, 9, seed)
    graph.add_edge(0, len(graph))
    if nx.is_connected(graph):
        chances = np.random.default_rng(seed).random(len(graph.edges))
        out = seed % len(chances)
        value = reliability.reliabilities(
            reliability.build_diagram(len(graph), np.array(graph.edges)), chances, np.array([[out]])
        )
        assert value[0] == approx(
            brute_force(graph, np.where(np.arange(len(chances)) == out, 1, chances)), abs=1e-12
        )


def test_the_spectrum_equals_brute_force():
    graph = nx.wheel_graph(5)
    graph.add_edge(4, 5)
    result = run_study(
        "connectivity",
        Scenario(network=grid([0] * 6, [(a + 1, b + 1, 0.1, 0) for a, b in graph.edges], {})),
        {"max_k": 2},
    )
    values = np.array(
        [
            brute_force(graph, np.where(np.isin(range(9), out), 1, 2 / 9))
            for out in combinations(range(9), 2)
        ]
    )
    row = result.tables["spectrum"].iloc[1]
    assert row[["mean", "min", "disconnected_share"]].tolist() == approx(
        [values[values > 0].mean(), values[values > 0].min(), (values == 0).mean()]
    )
    assert row["sampled_low"] <= row["mean"] <= row["sampled_high"]
    assert result.tables["lines"].iloc[0][["branch", "bridge"]].tolist() == ["5-6", True]
    assert sorted(map(tuple, nth_sets(7, 3, range(comb(7, 3))).tolist())) == list(
        combinations(range(7), 3)
    )


@pytest.mark.slow
def test_the_guarantee_holds_over_many_seeds():
    random = np.random.default_rng(0)
    found = [
        gamma_bernoulli((random.random(500) < 0.3 for _ in range(99)), 0.1, 0.05, random.random())
        for _ in range(1000)
    ]
    assert all(guaranteed for _, guaranteed in found)
    assert 0.03 < np.mean([abs(estimate.value / 0.3 - 1) > 0.1 for estimate, _ in found]) < 0.065
    estimate, guaranteed = gamma_bernoulli([np.zeros(1000, bool)], 0.1, 0.05, 0.5)
    assert (guaranteed, estimate.high) == (False, approx(3.68e-3, rel=0.01))


def test_too_large_a_diagram_is_sampled_and_says_so(monkeypatch):
    values = {"failure_probability": 0.5, "max_k": 4, "epsilon": 0.03}
    exact = run_study("connectivity", K8, values)
    monkeypatch.setattr(reliability, "MOST_NODES", 10)
    sampled = run_study("connectivity", K8, values)
    assert "too large" in sampled.notes[0]
    assert sampled.tables["spectrum"]["mean"].tolist() == approx(
        exact.tables["spectrum"]["mean"].tolist(), rel=0.04
    )
    assert sampled.tables["lines"]["importance"].mean() == approx(
        exact.tables["lines"]["importance"].mean(), rel=0.05
    )


def test_the_whole_of_texas_reports_the_bound_reached():
    result = run_study(
        "connectivity", TEXAS, {"failure_probability": 0.1, "max_k": 1, "seconds": 0.05}
    )
    assert result.tables["spectrum"]["method"].tolist() == ["bound only"]
    assert result.metrics["reliability"].high < 0.01


@pytest.mark.parametrize(
    ("values", "levels"), [({}, range(2, 12)), ({"elements": "lines", "min_kv": 0}, (2, 3, 4))]
)
def test_the_search_matches_enumeration(rts24, values, levels):
    elements = delivery.Elements.of(rts24, delivery.Settings(**values))
    search = elements.search(Runner(workers=1))
    count = len(elements.names)
    delivery._look_for_extremes(search, elements.cuts(), min(count, 12), True, Runner())
    for k in levels:
        shed_mw = elements(list(combinations(range(count), k)))
        found_mw = search.tried[k].values()
        assert (min(found_mw), max(found_mw)) == approx((shed_mw.min(), shed_mw.max()))


def test_area_5_with_eight_substations_out(command):
    words = "--case texas2000 --set area=5 --set min_kv=345 --set levels=1,8 --set samples=200 --workers 1"
    result = command("run", "delivery", *words.split())
    first, eighth = result["tables"]["levels"]
    assert (
        result["metrics"]["elements"]["value"],
        result["metrics"]["load_mw"]["value"],
    ) == approx((42, 22_262), abs=1)
    assert eighth["mean"] == approx(0.947, abs=0.02)
    assert eighth["worst"] < eighth["worst_sampled"] - 0.02
    assert (first["worst_is"], eighth["worst_is"]) == ("proved", "best found")
    assert result["summary"].startswith("With only the buses of 345 kV and above out at 8 of 42")


def test_unless_told_otherwise_it_takes_out_whole_substations_as_contingencies_does(rts24):
    singles = run_study("contingencies", rts24, {"category": "substation", "min_kv": 230})
    shed_mw = singles.tables["states"]["shed_mw"]
    whole, high = (
        run_study("delivery", rts24, {"levels": 1, "elements": elements})
        for elements in (None, "high-voltage-buses")
    )
    (row,), (of_high,) = (one.tables["levels"].itertuples() for one in (whole, high))
    assert (row.expected_shed_mw, row.worst_shed_mw) == approx((shed_mw.mean(), shed_mw.max()))
    assert of_high.expected_shed_mw < row.expected_shed_mw
    assert "whole substations" in whole.summary and "only the buses of 230 kV" in high.summary


def test_a_worst_set_opens_with_the_same_shed(rts24):
    result = run_study("delivery", rts24, {"compare": True, "samples": 20})
    row = result.tables["levels"].iloc[2]
    assert run_study("outage", rts24, {"out": row["worst_set"]}).metrics["shed_mw"].value == approx(
        2850 * (1 - row["worst"])
    )
    assert result.tables["restoration"]["served"].iloc[-1] == 1
    assert set(result.tables["areas"]["area"]) == {1, 2, 3, 4}
