"""Each shortcut of a large network gives what the plain way gives."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.compiled import COMPILING
from engine.consequence.assets import Assets
from engine.consequence.losses.event_loss import Detail
from engine.consequence.losses.peak_loss_table import PeakLossTable
from engine.consequence.losses.views import peak_ranking
from engine.consequence.ranking import gains_if_safe
from engine.formats.bundled import bundled_network
from engine.grid.corridors import corridors_of
from engine.measures.catalogue import parse_measure
from engine.project.running import run_study
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.solver.load_shed.compiled import basis
from engine.solver.load_shed.plain import solve_plain
from engine.solver.load_shed.shed import BY_HIGHS, ShedSolver
from engine.solver.load_shed.starts import solve_from
from engine.solver.load_shed.states import States
from tests.grids import hazard_on, random_grid, random_states


def walk(network, steps, seed):
    """States that each differ from the last in one component."""
    random, states = np.random.default_rng(seed), network.intact(steps)
    some = random.choice(network.slots.size, min(40, network.slots.size // 3 + 1), replace=False)
    for step, slot in enumerate(random.choice(some, steps)):
        states[step:, slot] = ~states[step, slot]
    return states


@pytest.mark.parametrize("seed", range(25))
def test_a_warm_start_changes_no_answer(seed, monkeypatch):
    monkeypatch.setattr("engine.solver.load_shed.shed._FEWEST_BUSES_FOR_WARM_STARTS", 0)
    network = random_grid(seed)
    solver, states = ShedSolver(network), walk(network, 60, seed)
    assert solver.on_a_trail().solve(states).mw[:, 2:] == approx(
        solver.solve(states).mw[:, 2:], abs=1e-3
    )


@pytest.fixture(scope="module")
def houston():
    """Texas, with lines around Houston coming back one by one."""
    texas = bundled_network("texas2000")
    near = np.flatnonzero(
        (texas.buses.area[texas.branches.from_bus] == 7) & texas.branches.overhead
    )
    states = texas.intact(40)
    for turn, rows in enumerate(np.random.default_rng(1).choice(near, (40, 3), replace=False)):
        states[: turn + 1, rows] = True
    return ShedSolver(texas), states


def test_a_restoration_on_texas_equals_highs(houston):
    solver, states = houston
    shed, model = solver.on_a_trail().locate(States.of(states)), solver.model
    assert shed.total_mw == approx(solver.solve(states).total_mw, abs=1e-4)
    assert shed.bus_mw == approx(solver.locate(States.of(states)).bus_mw, abs=0.01)
    plain_mw = solve_plain(model, states[5]).columns[model.first_shed : model.first_transfer].sum()
    assert shed.total_mw[5] == approx(plain_mw, abs=1e-3)
    assert plain_mw > 100


def test_states_that_are_solved_again_from_their_own_ends(houston):
    solver, states = houston
    usual = States.of(states[:6]).filled(solver.grid)
    _, ends = solve_from(solver, usual, [])
    heavier = usual._replace(load_scale=1.01 * usual.load_scale)
    assert solve_from(solver, heavier, ends)[0].total_mw == approx(
        solver.solve(heavier).total_mw, abs=1e-4
    )


def test_states_that_are_alike_share_their_end(houston):
    solver, states = houston
    order = [9, 2, 9, 30, 2]
    shed, ends = solve_from(solver, States.of(states[order]), [])
    assert shed.total_mw == approx(solver.solve(states[order]).total_mw, abs=1e-4)
    shed_mw = [end.injections_mw[len(solver.grid.buses) :].sum() for end in ends]
    assert shed_mw == approx(shed.total_mw, abs=1e-4)
    assert len(set(shed.total_mw)) == 3


def test_a_ranking_from_where_its_states_ended_equals_the_plain_one(houston):
    solver, out = houston
    states, ids = States.of(out[::8]), np.arange(5)
    assets = Assets.of_corridors(solver.grid, corridors_of(solver.grid))
    shed, ends = solve_from(solver, states, [], prices=True)
    plain = gains_if_safe(solver, assets, states, ids=ids, shed=shed)
    assert gains_if_safe(solver, assets, states, ids=ids, shed=shed, ends=ends) == approx(
        plain, abs=0.01
    )
    assert plain.max() > 10


@pytest.mark.slow
@pytest.mark.parametrize(("drop_hpa", "is_cut"), [(20, False), (110, True)])
def test_states_too_unlikely_to_count_change_no_ranking(rts24, drop_hpa, is_cut):
    runner, settings = Runner(workers=1), {"pressure_drop_hpa": drop_hpa, "model": "paper"}
    hazard = hazard_on(rts24, "typhoon", **settings)
    quick, plain = (
        PeakLossTable.of(hazard, Sampling(50, 50), runner, Detail(ranked=50, every_listed=every))
        for every in (False, True)
    )
    found, wanted = (peak_ranking(one).set_index("branch")["index_mw"] for one in (quick, plain))
    assert found.to_dict() == approx(wanted.to_dict(), abs=1e-10 * wanted.max())
    assert wanted.max() > 0
    assert (len(quick.listed.loss_mw) < len(plain.listed.loss_mw) / 2) == is_cut


@pytest.mark.parametrize("seed", range(5))
def test_the_inverse_of_the_basis_follows_its_exchanges(seed):
    random, rows, columns = np.random.default_rng(seed), 9, 14
    lp = basis.empty_program(columns, rows)
    lp.rows[:], lp.x[:] = random.normal(size=lp.rows.shape), 0
    for m in range(1, rows + 1):
        basis.add_row(lp, m - 1, 0.0, 0.0)
        for place in random.integers(m, size=3):
            effects = np.empty(columns + m)
            basis.effects_on(lp, m, place, effects)
            basis.exchange(lp, m, place, np.abs(effects).argmax())
    whole = np.hstack([lp.rows, -np.eye(rows)])
    assert lp.inverse == approx(-np.linalg.inv(whole[:, lp.basic]).T, abs=1e-9)


@pytest.mark.slow
def test_starts_from_another_scenario_change_no_loss():
    texas, runner = Scenario(network=bundled_network("texas2000")), Runner(workers=1)
    events, sampling = hazard_on(texas, "hilp"), Sampling(90, 12)
    ids, branches = texas.grid.buses.id, texas.grid.branches
    circuit = f"parallel:{ids[branches.from_bus[900]]}-{ids[branches.to_bus[900]]}"
    measures = [parse_measure(text) for text in (circuit, f"der:{ids[1500]}:300")]
    table = PeakLossTable.of(events, sampling, runner)
    assert any(one and len(one.branches) for one in table._starts(runner).values())
    fresh = PeakLossTable.of(events.with_measures(measures), sampling, Runner(workers=1))
    assert table.with_measures(measures, runner).rows.loss_mw == approx(
        fresh.rows.loss_mw, abs=1e-4
    )


def test_the_plain_solver_answers_while_the_fast_one_compiles(rts24):
    states = random_states(rts24.grid, 0, 20)
    fast = ShedSolver(rts24.grid).solve(states)
    COMPILING.set()
    try:
        plain = ShedSolver(rts24.grid).solve(states)
    finally:
        COMPILING.clear()
    assert (plain.status == BY_HIGHS).all()
    assert plain.mw == approx(fast.mw, abs=1e-3)
    assert plain.islands.tolist() == fast.islands.tolist()


def test_an_outage_has_the_same_flows_while_the_solver_compiles(rts24):
    scenario = rts24.changed(out=["7-8", "2-6", "15-21"])
    fast = run_study("powerflow", scenario, {"trips": True})
    COMPILING.set()
    try:
        plain = run_study("powerflow", scenario, {"trips": True})
    finally:
        COMPILING.clear()
    pd.testing.assert_frame_equal(plain.tables["branches"], fast.tables["branches"])


@pytest.mark.slow
def test_threads_change_no_digit():
    texas = Scenario(network=bundled_network("texas2000"))
    values = {"hazards": "typhoon-risk", "effort": 0.08}
    one, two = (run_study("risk", texas, values, Runner(workers=count)) for count in (1, 2))
    assert one.metrics == two.metrics
    assert one.tables["assets"].equals(two.tables["assets"])
    assert one.metrics["cost_per_year"].value > 0
