"""The DC flows after every single branch outage of Texas, on one core, beside two other solvers.

Each time runs from a network in memory to all the flows. Where an outage splits the grid the
others give no flows, or balance it their own way, so answers are compared on the rest.
"""

import importlib.util
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import savemat

from benchmarks.measure import duration, faster, processor_seconds
from engine.formats.bundled import bundled_network
from engine.scenario import Scenario
from engine.solver.power_flow.dc import DcSolver
from engine.solver.power_flow.schedule import schedule_of
from engine.solver.power_flow.single_outages import single_outage_flows
from tests.oracles import pypower_case


def best_of(function, runs=3):
    return min((processor_seconds(function) for _ in range(runs)), key=lambda run: run[1])


def ours(network):
    solver, dispatch = DcSolver(network), schedule_of(Scenario(network=network)).dispatch
    base = solver.solve(network.intact(1)[0], dispatch)
    return single_outage_flows(solver, base, np.arange(len(network.branches)))[0]


def by_lightsim2grid(case):
    from lightsim2grid.algorithm import AlgorithmType
    from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
    from lightsim2grid.network import init_from_matpower

    model = init_from_matpower(case)

    def solve():
        analysis = ContingencyAnalysisCPP(model)
        analysis.change_algorithm(AlgorithmType.DC_KLU)
        analysis.nb_thread = 1
        analysis.add_all_n1()
        analysis.compute(np.ones(len(case["bus"]), dtype=complex), 10, 1e-8)
        analysis.compute_power_flows()
        return np.array(analysis.get_power_flows())

    return best_of(solve)


def by_pypowsybl(case):
    """Its DC sensitivity analysis, which gives the flows without a solve for each outage."""
    import pypowsybl

    with tempfile.TemporaryDirectory() as folder:
        savemat(file := Path(folder, "texas.mat"), {"mpc": case})
        network = pypowsybl.network.load(file)
    branches, unit = list(network.get_branches().index), network.get_generators().index[0]
    parameters = pypowsybl.loadflow.Parameters(distributed_slack=False)

    def solve():
        analysis = pypowsybl.sensitivity.create_dc_analysis()
        analysis.add_single_element_contingencies(branches)
        analysis.add_branch_flow_factor_matrix(branches, [unit])
        result = analysis.run(network, parameters)
        return np.vstack([result.get_reference_matrix(contingency_id=one) for one in branches])

    return best_of(solve, runs=1)


def rows():
    texas = bundled_network("texas2000")
    flow_mw, seconds = best_of(lambda: ours(texas))
    case = pypower_case(texas, texas.intact(1)[0])
    for name, solve in (("lightsim2grid", by_lightsim2grid), ("pypowsybl", by_pypowsybl)):
        if importlib.util.find_spec(name) is None:
            yield "All N-1 DC flows, Texas", duration(seconds), f"{name} is not installed", ""
            continue
        theirs_mw, their_seconds = solve(case)
        # Each has its own order of branches, so each outage is known by the sum of its flows.
        own, others = (np.nansum(np.abs(mw), axis=1) for mw in (flow_mw, theirs_mw))
        agree = int((np.abs(own[:, None] - others).min(axis=1) < 1e-3).sum())
        yield (
            f"All {len(flow_mw):,} N-1 DC flows, Texas; {agree:,} agree",
            duration(seconds),
            faster(seconds, their_seconds, name),
            "1 s, and 1 ×",
        )
