from itertools import combinations

import networkx as nx
import numpy as np
import pandapower.networks
import pandapower.topology
import pytest
from hypothesis import given
from pytest import approx
from scipy.optimize import minimize

from engine.formats.bundled import bundled_network
from engine.grid.names import describe, split_list, state_of
from engine.scenario import Scenario
from engine.solver.load_shed import shed as shed_module
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.plain import branch_incidence, solve_plain
from engine.solver.load_shed.shed import BY_HIGHS, SHIFTS_DROPPED, ShedSolver
from tests import oracles
from tests.engine.solver.outages import A, B, from_pandapower, shot
from tests.grids import grid, random_grid, random_states, seeds


@pytest.mark.parametrize("critical", [(), None])
@pytest.mark.parametrize(("out", "islands", "capacity", "dc"), [(A, 2, 0, 0), (B, 3, 387, 573)])
def test_reference_outages(rts24, critical, out, islands, capacity, dc):
    network = rts24.changed(critical=critical).grid
    assert (network.load_mw, network.capacity_mw) == (2850, 3405)
    assert shot(network, out, "capacity").total_mw == approx(capacity)
    assert (shot(network, out).total_mw, shot(network, out).islands) == (approx(dc), islands)


def test_outage_b_is_explained(rts24):
    b = shot(rts24.grid, B)
    assert (b.no_supply_mw, b.short_mw, b.congestion_mw) == approx((0, 387, 186))
    assert describe(rts24.grid, b.binding) == ["9-12", "10-12"]
    assert b.critical_mw == 0


def test_exactly_eight_pairs_shed(rts24):
    outages = [*combinations(range(1, 39), 1), *combinations(range(1, 39), 2)]
    states = np.array([state_of(rts24.grid, [f"#{row}" for row in outage]) for outage in outages])
    total_mw = ShedSolver(rts24.changed(critical=()).grid).solve(states).total_mw
    assert {outage: mw for outage, mw in zip(outages, total_mw, strict=True) if mw} == approx({
        (2, 7): 5, (2, 27): 5, (6, 7): 5, (6, 27): 5, (3, 9): 71, (4, 8): 74, (5, 10): 136, (19, 23): 194,
    })  # fmt: skip


def real_network(name):
    if not name.startswith("case"):
        return Scenario(network=bundled_network(name), critical=()).grid
    network = from_pandapower(getattr(pandapower.networks, name)())
    if name == "case300":  # it has no real ratings
        return network.replace(
            branches=network.branches.replace(rating_mw=np.full(len(network.branches), 500))
        )
    return network


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "count", "trait"),
    [
        ("rts24", 60, None),
        ("rts73", 30, lambda n: len(n.links)),
        ("ieee118", 10, None),
        ("case89pegase", 30, lambda n: n.branches.shift_deg.any()),
        ("case300", 20, lambda n: (n.branches.reactance_pu < 0).any()),
        ("case1354pegase", 4, lambda n: n.branches.shift_deg.any()),
        ("texas2000", 3, None),
    ],
)
def test_real_networks_against_pypower(name, count, trait):
    network = real_network(name).replace(island_rule="all")
    assert trait is None or trait(network)
    if name == "case300":  # the conversion made its negative loads into generators
        network = network.replace(buses=network.buses.replace(load_mw=network.buses.load_mw - 12))
    states = random_states(network, 1, count, chance=0.2 if len(network.buses) < 100 else 0.06)
    shed = ShedSolver(network).solve(states)
    assert shed.total_mw == approx(
        [oracles.least_shed(network, state) for state in states], abs=1e-3
    )
    assert shed.total_mw.any()


@pytest.mark.slow
def test_against_pandapowers_own_optimal_power_flow():
    net = oracles.sheddable(pandapower.networks.case24_ieee_rts())
    network = from_pandapower(net)
    random = np.random.default_rng(0)
    compared = []
    while len(compared) < 25:
        out = random.choice(len(net.line), 10, replace=False)
        net.line["in_service"] = ~net.line.index.isin(out)
        if nx.is_connected(pandapower.topology.create_nxgraph(net)):
            compared.append(oracles.pandapower_dc_shed(net, out))
            assert shot(network, ",".join(f"#{row + 1}" for row in out)).total_mw == approx(
                compared[-1], abs=0.01
            )
    assert max(compared) > 1


@pytest.mark.slow
@given(seeds)
def test_random_grids_against_pypower(seed):
    network = random_grid(seed)
    reactance = network.branches.reactance_pu
    network = network.replace(
        branches=network.branches.replace(reactance_pu=np.where(reactance, reactance, 0.2))
    )
    states = random_states(network, seed, 4)
    shed = ShedSolver(network).solve(states)
    for state, total_mw, status in zip(states, shed.total_mw, shed.status, strict=True):
        expected = oracles.least_shed(network, state)
        assert (status == SHIFTS_DROPPED) == (expected is None)
        assert expected is None or total_mw == approx(expected, abs=1e-3)


@given(seeds)
def test_compiled_solver_matches_plain_one(seed):
    network = random_grid(seed, priorities=True)
    solver = ShedSolver(network)
    states = random_states(network, seed, 6)
    model, shed = solver.model, solver.solve(states, buses=True)
    sheds = slice(model.first_shed, model.first_transfer)
    for state, bus_mw in zip(states, shed.bus_mw, strict=True):
        plain_mw = np.bincount(
            model.column_bus[sheds], solve_plain(model, state).columns[sheds], len(bus_mw)
        )
        for among in (model.critical, ~model.critical):
            assert bus_mw @ (model.weight * among) == approx(
                plain_mw @ (model.weight * among), abs=1e-2
            )


@given(seeds)
def test_capacity_shed_bounds_dc_shed(seed):
    network = random_grid(seed)
    states = random_states(network, seed, 8)
    capacity, dc = (ShedSolver(network, flow).solve(states) for flow in ("capacity", "dc"))
    expected_mw, islands = np.array([oracles.capacity_shed(network, state) for state in states]).T
    assert capacity.total_mw == approx(expected_mw, abs=1e-5)
    assert (capacity.islands == islands).all()
    assert (dc.islands == islands).all()
    assert (capacity.total_mw >= 0).all()
    assert (capacity.total_mw <= dc.total_mw + 1e-4).all()
    assert (dc.total_mw <= network.load_mw + 1e-4).all()


@given(seeds)
def test_power_balances_at_every_bus_within_limits(seed):
    network = random_grid(seed)
    solver = ShedSolver(network)
    shed = solver.solve(random_states(network, seed, 6), flows=True)
    flow_mw, link_mw = np.hsplit(shed.flow_mw, [len(network.branches)])
    leaving_mw = flow_mw @ branch_incidence(solver.model).T.toarray()
    buses = np.eye(len(network.buses))
    leaving_mw += link_mw @ (buses[network.links.from_bus] - buses[network.links.to_bus])
    assert shed.supply_mw + shed.bus_mw - network.demand_mw == approx(leaving_mw, abs=1e-3)
    rating_mw = network.branches.rating_mw
    assert (np.abs(flow_mw) <= np.where(rating_mw > 0, rating_mw, np.inf) + 1e-3).all()


@given(seeds)
def test_a_der_never_raises_shed(seed):
    scenario = Scenario(network=random_grid(seed, awkward=False))
    helped = scenario.changed(measures=[f"der:{seed % len(scenario.grid.buses) + 1}:30"]).grid
    states = random_states(scenario.grid, seed, 8)
    more = np.insert(states, scenario.grid.slots.generators.stop, False, axis=1)
    gain_mw = (
        ShedSolver(scenario.grid).solve(states).total_mw - ShedSolver(helped).solve(more).total_mw
    )
    assert (gain_mw >= -1e-4).all()


def test_answers_do_not_depend_on_the_batch(rts24):
    solver = ShedSolver(rts24.grid)
    states = random_states(rts24.grid, 2, 500, chance=0.25)
    order = np.r_[np.arange(500)[::-1], np.arange(50)]
    forward = solver.solve(states, flows=True)
    shuffled = solver.solve(states[order], flows=True)
    assert (forward.status == PROVED).all()
    assert (forward.bus_mw[order] == shuffled.bus_mw).all()
    assert (forward.flow_mw[order] == shuffled.flow_mw).all()


def test_what_the_compiled_solver_cannot_prove_goes_to_highs(rts24, monkeypatch):
    monkeypatch.setattr(shed_module, "_MOST_ROWS", 1)
    shed = ShedSolver(rts24.grid).solve(state_of(rts24.grid, split_list(B))[None])
    assert (shed.status[0], shed.total_mw[0]) == (BY_HIGHS, approx(573))
    assert describe(rts24.grid, shot(rts24.grid, B).binding) == ["9-12", "10-12"]
    assert "not shared pro rata" in shot(rts24.grid, B).notes[0]


def test_ties_are_shared_pro_rata():
    behind_one_line = grid([0, 60, 30], [(1, 2, 0.1, 45), (2, 3, 0.1, 0)], {1: 500})
    assert shot(behind_one_line).shed_mw == approx([0, 30, 15], abs=1e-4)
    two_plants = grid([0, 90, 0], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 200, 3: 100})
    assert shot(two_plants).supply_mw == approx([60, 0, 30], abs=1e-4)


def test_dispatch_is_the_most_even_within_limits():
    network = grid(
        [0, 0, 0, 150],
        [(1, 4, 0.1, 60), (1, 2, 0.1, 0), (2, 4, 0.3, 0), (3, 4, 0.1, 0)],
        {1: 200, 2: 100, 3: 100},
    )
    best = minimize(
        lambda g: g**2 @ [1 / 200, 1 / 100, 1 / 100],
        np.full(3, 50.0),
        constraints=[
            {"type": "eq", "fun": lambda g: g.sum() - 150},
            {"type": "ineq", "fun": lambda g: 60 - 0.8 * g[0] - 0.6 * g[1]},
        ],
        tol=1e-12,
    )
    assert shot(network).supply_mw[:3] == approx(best.x, abs=1e-2)


def test_critical_load_is_shed_last_even_at_a_price():
    # Line 1-2 carries 2/3 of what goes to bus 2, and 1/3 of what goes to bus 3.
    lines = [(1, 2, 0.1, 40), (1, 3, 0.1, 0), (2, 3, 0.1, 0)]
    assert shot(grid([0, 60, 60], lines, {1: 500})).shed_mw == approx([0, 30, 0], abs=1e-4)
    assert shot(grid([0, 60, 60], lines, {1: 500}, critical=[0, 1, 0])).shed_mw == approx(
        [0, 0, 60], abs=1e-4
    )
    assert shot(grid([0, 60, 60], lines, {1: 500}, weight=[1, 3, 1])).shed_mw == approx(
        [0, 0, 60], abs=1e-4
    )


def test_prices_are_the_gain_from_one_more_mw():
    network = grid([0, 60, 60, 5], [(1, 2, 0.1, 40), (1, 3, 0.1, 0), (2, 3, 0.1, 0)], {1: 500})
    solver = ShedSolver(network)
    assert solver.solve(network.intact(1), prices=True).price[0] == approx([0, 1, 0.5, 1])
    assert solve_plain(solver.model, network.intact(1)[0]).price[:3] == approx([0, 1, 0.5])


def test_zero_reactance_ties_the_angles_and_keeps_its_rating():
    state = shot(grid([0, 100], [(1, 2, 0, 70), (1, 2, 0.1, 0)], {1: 500}))
    assert (state.total_mw, *state.flow_mw) == approx((30, 70, 0), abs=1e-4)


def test_negative_load_supplies_and_is_never_shed():
    assert shot(grid([-30, 100], [(1, 2, 0.1, 0)], {})).total_mw == approx(70)
    assert shot(grid([-300, 100], [(1, 2, 0.1, 0)], {})).total_mw == 0


def test_hvdc_as_the_only_supply():
    network = grid([0, 100], [], {1: 500}, links=[(1, 2, 20, 60)])
    assert (shot(network).total_mw, shot(network).islands) == (approx(40), 1)
    assert describe(network, shot(network).binding) == ["hvdc:1-2"]
    assert shot(network, flow="capacity").total_mw == 0
    assert shot(network, "gen:1").total_mw == 100  # the minimum of 20 MW is widened to 0


def test_impossible_phase_shifts_are_dropped_and_reported():
    state = shot(grid([0, 10], [(1, 2, 0.1, 20, 30), (1, 2, 0.1, 20)], {1: 50}))
    assert state.total_mw == 0
    assert "phase shifts" in state.notes[0]


def test_blackout_is_an_ordinary_result(rts24):
    state = shot(rts24.grid, ",".join(f"bus:{bus}" for bus in range(1, 25)))
    assert (state.total_mw, state.no_supply_mw, state.islands) == (2850, 2850, 0)


def test_highs_sheds_no_more_for_tiny_weights(monkeypatch):
    monkeypatch.setattr(
        shed_module, "solve_load_shed", lambda *given: given[-1].status.fill(shed_module.UNPROVED)
    )
    network = grid(
        [0, 30, 30, 30], [(1, k, 0.1, 0) for k in (2, 3, 4)], {1: 70}, weight=[1, 1, 1e-8, 1e-8]
    )
    assert ShedSolver(network).solve(network.intact(1)).total_mw == approx([20])
