"""Time per state on one core, on distinct states, with the answers checked against the baseline."""

import numpy as np
import pandapower
import pandapower.networks
from scipy import sparse

from benchmarks.measure import duration, faster, processor_seconds
from engine.formats.bundled import bundled_network
from engine.results import amount, percent
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.circuit import factorise_susceptance
from engine.solver.load_shed.highs import linear_program, solved
from engine.solver.load_shed.plain import solve_plain
from engine.solver.load_shed.shed import NOT_CONVERGED, ShedSolver
from tests import oracles
from tests.grids import branches_out


def substations_out(network, count, out):
    buses = network.buses
    random = np.random.default_rng(0)
    states = network.intact(count)
    high = (buses.area == 5) & (buses.kv >= 345)
    for state in states:
        chosen = random.choice(np.unique(buses.substation[high]), out, replace=False)
        state[network.slots.buses] = high & np.isin(buses.substation, chosen)
    return states


def against_highs(network, states, checked):
    """Seconds per state: ours, and a fresh LP's."""
    solver = ShedSolver(network)
    shed, seconds = processor_seconds(lambda: solver.solve(states))
    model = solver.model
    plain, plain_seconds = processor_seconds(
        lambda: [solve_plain(model, s) for s in states[:checked]]
    )
    plain_mw = [answer.columns[model.first_shed : model.first_transfer].sum() for answer in plain]
    np.testing.assert_allclose(shed.total_mw[:checked], plain_mw, atol=1e-3, rtol=0)
    return seconds / len(states), plain_seconds / checked


def pandapower_seconds(solve, count=40):
    """Per state that it can solve, on RTS-24 with 8 branches out."""
    net = oracles.sheddable(pandapower.networks.case24_ieee_rts())
    random = np.random.default_rng(0)
    times = []
    while len(times) <= count:
        out = random.choice(38, 8, replace=False)
        net.line["in_service"] = ~net.line.index.isin(out)
        net.trafo["in_service"] = ~net.trafo.index.isin(out - len(net.line))
        try:
            times.append(processor_seconds(lambda: solve(net))[1])
        except (pandapower.OPFNotConverged, ValueError, IndexError):
            continue
    return np.mean(times[1:])  # the first call compiles


def warm_highs(network, states):
    """Seconds per state and each one's shed, for one HiGHS model that keeps its basis. Only branches go out."""
    model, count = ShedSolver(network).model, len(network.buses)
    branches, columns = len(model.from_bus), model.first_transfer
    at = np.arange(branches)
    ends = sparse.csr_array(
        (np.repeat([1.0, -1.0], branches), (np.r_[at, at], np.r_[model.from_bus, model.to_bus]))
    )
    injects = sparse.csr_array(
        (np.ones(columns), (model.column_bus, np.arange(columns))), (count, columns)
    )
    matrix = sparse.block_array(
        [
            [injects, -ends.T, None],
            [None, sparse.eye_array(branches), -sparse.diags_array(model.susceptance / 100) @ ends],
        ]
    )
    is_shed = np.arange(columns) >= model.first_shed
    units_mw = model.capacity_mw * network.generators.in_service
    most_mw = np.where(
        is_shed,
        model.demand_mw[model.column_bus],
        np.bincount(model.generator_column, units_mw, columns),
    )
    low, high = (
        np.r_[0 * most_mw, -model.limit_mw, [-np.inf] * count],
        np.r_[most_mw, model.limit_mw, [np.inf] * count],
    )
    balance = np.r_[model.demand_mw, np.zeros(branches)]
    highs = linear_program(
        np.r_[is_shed, np.zeros(branches + count)], low, high, matrix, balance, balance
    )

    def solve(state, was):
        for row in np.flatnonzero(state != was).tolist():
            limit_mw, slack = (0, np.inf) if state[row] else (model.limit_mw[row], 0)
            highs.changeColBounds(columns + row, -limit_mw, limit_mw)
            highs.changeRowBounds(count + row, -slack, slack)
        assert solved(highs)
        return highs.getObjectiveValue()

    solve(states[0], network.intact(1)[0])
    shed_mw, seconds = processor_seconds(lambda: list(map(solve, states[1:], states[:-1])))
    return seconds / len(shed_mw), shed_mw


def restoration_rows(texas):
    """A hundred lines around Houston come back one by one."""
    branches = texas.branches
    near = np.flatnonzero((texas.buses.area[branches.from_bus] == 7) & branches.overhead)
    states, solver = texas.intact(100), ShedSolver(texas)
    for turn, row in enumerate(np.random.default_rng(0).choice(near, 100, replace=False)):
        states[: turn + 1, row] = True
    theirs, shed_mw = warm_highs(texas, states)
    cold = processor_seconds(lambda: solver.solve(states))[1] / 100
    shed, warm = processor_seconds(lambda: solver.on_a_trail().solve(states))
    np.testing.assert_allclose(shed.total_mw[1:], shed_mw, atol=1e-3, rtol=0)
    closed, island = np.ones(len(branches), bool), np.zeros(len(texas.buses), np.int64)
    factorise_susceptance(solver.model, closed, island, True)
    floor = (
        processor_seconds(
            lambda: [factorise_susceptance(solver.model, closed, island, True) for _ in range(500)]
        )[1]
        / 500
    )
    yield (
        "Texas, a step of a restoration",
        duration(warm / 100),
        faster(warm / 100, theirs, "HiGHS with a warm start"),
        "",
    )
    yield "The same", duration(warm / 100), faster(warm / 100, cold, "our own cold start"), ""
    yield (
        "The same",
        duration(warm / 100),
        f"{amount(warm / 100 / floor)} × one factorisation ({duration(floor)})",
        "",
    )


def rows():
    rts24 = Scenario(network=bundled_network("rts24"), critical=()).grid
    ours, highs = against_highs(rts24, branches_out(rts24, 50_000, 8), 500)
    theirs = pandapower_seconds(pandapower.rundcopp)
    yield (
        "RTS-24, 8 branches out",
        duration(ours),
        faster(ours, theirs, "pandapower's `rundcopp`"),
        "500 ×",
    )
    yield "The same", duration(ours), faster(ours, highs, "a fresh HiGHS LP"), ""
    states = branches_out(rts24, 1000, 8)
    solver = ShedSolver(rts24, "ac")
    shed, seconds = processor_seconds(lambda: solver.solve(states))
    yield (
        "The same with AC flow",
        f"{duration(seconds / len(states))}, {percent((shed.status != NOT_CONVERGED).mean())} converge",
        faster(
            seconds / len(states),
            pandapower_seconds(pandapower.runopp, 12),
            "pandapower's `runopp`",
        ),
        "50 ×, 99 %",
    )
    texas = bundled_network("texas2000")
    ours, highs = against_highs(texas, substations_out(texas, 500, 8), 20)
    yield (
        "Texas, 8 substations out",
        duration(ours),
        faster(ours, highs, "a fresh HiGHS LP"),
        "25 ×",
    )
    yield from restoration_rows(texas)
