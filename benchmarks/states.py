"""Time per state on one core, on distinct states, with the answers checked against the baseline."""

import numpy as np
import pandapower
import pandapower.networks

from benchmarks.measure import duration, faster, processor_seconds
from engine.flow.plain import solve_plain
from engine.flow.shed import NOT_CONVERGED, ShedSolver
from engine.formats.bundled import bundled_network
from engine.results import percent
from engine.scenario import Scenario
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
        "15 ×, 99 %",
    )
    texas = bundled_network("texas2000")
    ours, highs = against_highs(texas, substations_out(texas, 500, 8), 20)
    yield (
        "Texas, 8 substations out",
        duration(ours),
        faster(ours, highs, "a fresh HiGHS LP"),
        "25 ×",
    )
