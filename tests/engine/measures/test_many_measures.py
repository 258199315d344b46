"""Scenarios with thousands of measures."""

import numpy as np
import pytest

from engine.errors import InputError
from engine.grid.network import Network
from engine.measures.catalogue import MEASURES
from engine.measures.measure import System
from engine.project.project import Project
from engine.project.saving import read_project, write_project
from engine.scenario import _built


def random_measures(count):
    random = np.random.default_rng(0)
    spellings = [
        "der:{bus}:{size}", "pv:{bus}:{size}", "storage:{bus}:{size}:{bus}", "parallel:#{branch}",
        "parallel:15-21", "harden:#{branch}:{size}", "harden:15-21:1", "crews:{size}", "repair:0.9999",
    ]  # fmt: skip
    return [
        spellings[kind].format(bus=bus + 1, branch=branch + 1, size=size + 1)
        for kind, bus, branch, size in random.integers([len(spellings), 24, 38, 9], size=(count, 4))
    ]


def test_all_at_once_is_the_same_as_one_by_one(rts24):
    scenario = rts24.changed(measures=random_measures(200))
    plain = System(rts24.system.grid)
    for measure in sorted(scenario.measures, key=lambda one: [*MEASURES].index(one.kind())):
        plain = measure.apply_all([measure], plain)
    fast = scenario.system
    assert len(fast.grid.branches) == 38 + sum(
        one.kind() == "parallel" for one in scenario.measures
    )
    assert fast.grid.fingerprint == plain.grid.fingerprint
    assert vars(fast) | {"grid": None} == vars(plain) | {"grid": None}


def test_the_network_is_copied_per_kind_and_not_per_measure(rts24, monkeypatch):
    files = [
        write_project(Project(rts24.changed(measures=random_measures(n)))) for n in (100, 10_000)
    ]
    copies, replace = [], Network.replace

    def counted(network, **parts):
        copies[-1] += 1
        return replace(network, **parts)

    monkeypatch.setattr(Network, "replace", counted)
    for text in files:
        copies.append(0)
        _built.cache_clear()
        scenario = read_project(text.encode(), "many.json").scenario
    copies.append(0)
    scenario.changed(out=["1-2"], name="Another")
    assert copies[0] == copies[1] > copies[2] == 0


def test_a_grid_that_is_kept_is_the_one_that_would_be_built(rts24):
    scenario = rts24.changed(measures=random_measures(50), out=["7-8"], pv_output=0.5)
    assert scenario.state.any() and scenario.fingerprint  # cached, and must not be handed on
    kept = scenario.changed(out=["15-21/3"])
    _built.cache_clear()
    built = scenario.changed(out=["15-21/3"], measures=scenario.measures)
    assert (kept.grid is scenario.grid, built.grid is scenario.grid) == (True, False)
    assert (kept.fingerprint, kept.grid.fingerprint) == (built.fingerprint, built.grid.fingerprint)
    assert kept.state.tolist() == built.state.tolist() != scenario.state.tolist()
    with pytest.raises(InputError, match="no bus 99"):
        scenario.changed(out=["1-99"])
