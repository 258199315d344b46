"""Screening that is cut short."""

from engine.project.running import run_study
from engine.scenario import Scenario
from tests.grids import grid


def test_a_short_screening_finds_the_worst_radial_and_the_worst_pair():
    """Bus 5 hangs on one line, and bus 4 on two. The ring of 1, 2 and 3 carries more than those."""
    lines = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 2), (2, 5)]
    network = grid([0, 200, 200, 40, 30], [(*ends, 0.1, 0) for ends in lines], {1: 900})
    scenario = Scenario(network=network)
    whole, short = (run_study("screening", scenario, v) for v in ({}, {"most_outages": 3}))
    assert short.tables["worst"]["out"].tolist() == whole.tables["worst"]["out"][[0, 2]].tolist()
    assert "1 of 3 likely ones" in short.summary
