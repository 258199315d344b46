"""The fast paths and approximations for the largest networks, against the plain ones."""

import numpy as np
import pytest
from pytest import approx

from components.figures.tabs import tabs_of
from engine import sizing
from engine.consequence.assets import Assets
from engine.consequence.ranking import gains_if_safe
from engine.formats.bundled import bundled_network
from engine.hazards.windstorm import resilience_index
from engine.hazards.windstorm.hazard import Windstorm
from engine.hazards.windstorm.settings import Settings
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.solver.load_shed import shed
from engine.solver.load_shed.compiled import model
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States
from tests.grids import branches_out, random_grid, random_states

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(20))
def test_the_lean_program_sheds_the_same(seed, monkeypatch):
    network = random_grid(seed, priorities=True)
    states = random_states(network, seed, 30)
    plain = ShedSolver(network).solve(states, buses=True)
    monkeypatch.setattr(model, "VERY_LARGE_BUSES", 0)
    lean = ShedSolver(network).solve(states, buses=True)
    assert lean.mw[:, model.WEIGHTED] == approx(plain.mw[:, model.WEIGHTED], abs=1e-3)
    assert lean.supply_mw.sum(axis=1) + lean.total_mw == approx(network.load_mw, abs=1e-3)


def test_the_lean_program_sheds_the_same_on_texas(monkeypatch):
    network = bundled_network("texas2000")
    states = branches_out(network, 10, 100)
    plain = ShedSolver(network).solve(states)
    monkeypatch.setattr(model, "VERY_LARGE_BUSES", 0)
    assert ShedSolver(network).solve(states).mw == approx(plain.mw, abs=1e-3)
    assert plain.total_mw.max() > 100


def test_a_state_that_the_lean_program_cannot_prove_is_tried_the_usual_way(rts24, monkeypatch):
    states = branches_out(rts24.grid, 20, 8)
    plain, solve = ShedSolver(rts24.grid).solve(states, flows=True), shed.solve_load_shed

    def every_other_fails(given, *rest):
        solve(given, *rest)
        if given.lean:
            rest[-1].status[::2], rest[-1].shed_mw[::2] = shed.UNPROVED, -1

    monkeypatch.setattr(model, "VERY_LARGE_BUSES", 0)
    monkeypatch.setattr(shed, "solve_load_shed", every_other_fails)
    lean = ShedSolver(rts24.grid).solve(states, flows=True)
    assert (lean.status == shed.PROVED).all()
    assert lean.mw == approx(plain.mw, abs=1e-3)
    assert lean.flow_mw == approx(plain.flow_mw, abs=1e-2)


def test_looking_listed_states_up_ranks_as_solving_them_does(rts24):
    network = rts24.grid
    assets = Assets.each_of(network, np.arange(len(network.branches)))
    out = branches_out(network, 30, 9)
    out = np.vstack([out, out & (np.arange(out.shape[1]) != 4)])
    solver, states = ShedSolver(network), States.of(out)
    solved = gains_if_safe(solver, assets, states, ids=np.arange(len(out)))
    assert solved.any()
    assert (gains_if_safe(solver, assets, states) == solved).all()


def test_tracing_some_sources_comes_close_to_tracing_all(monkeypatch):
    scenario = Scenario(network=bundled_network("rts73"))
    states = States.of(branches_out(scenario.grid, 6, 15))
    whole = Windstorm(scenario, Settings()).index
    exact, feeders = whole.of(states), whole.feeders(states.take(slice(1)), 5)
    monkeypatch.setattr(sizing, "VERY_LARGE_BUSES", 0)
    monkeypatch.setattr(resilience_index, "_MOST_TRACED", 20)
    thinned = Windstorm(scenario, Settings()).index
    assert thinned.is_thinned
    assert thinned.of(states) == approx(exact, abs=0.07)
    assert len(thinned.feeders(states.take(slice(1)), 5)) == len(feeders)


def test_the_windstorms_first_chart_shows_the_whole_outage(rts24):
    result = run_study("windstorm", rts24, {"samples": 5, "routes": False})
    curve = tabs_of(result)["Resilience"]()[0].figure["data"][-1]
    assert curve["x"][-1] > result.metrics["outage_hours"].value > 72
    assert curve["y"][-1] == approx(100)
    assert len(result.tables["curve"]) == 72
