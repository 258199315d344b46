"""Power flow before anyone acts, against PYPOWER, pandapower, and sums done by hand."""

import warnings

import numpy as np
import pandapower
import pandapower.networks
import pytest
from hypothesis import given
from pypower.ppoption import ppoption
from pypower.rundcpf import rundcpf
from pypower.runpf import runpf
from pytest import approx
from scipy.optimize import linprog

from engine.formats.bundled import bundled_network
from engine.formats.networks.export import write_matpower, write_pandapower
from engine.formats.networks.reader import read_network
from engine.grid.names import state_of
from engine.project.running import run_study
from engine.scenario import Scenario
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.power_flow.outage import Outage
from engine.solver.power_flow.schedule import for_export
from engine.solver.power_flow.single_outages import single_outage_flows
from tests.grids import grid, random_grid, random_states, seeds
from tests.oracles import pypower_case, pypower_matrices

QUIET = ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-10)
AS_PYPOWER = {"reactive_limits": False, "slack_limits": False}
OUTAGES = {
    "ieee14": "1-2,4-7",
    "rts24": "15-21,3-24",
    "rts73": "101-102,315-321/1",
    "ieee118": "8-5,69-70",
    "texas2000": "#1,4057-4145",
}


def dispatched(network, **columns):
    return network.replace(generators=network.generators.replace(**columns))


def study(network, measures=(), scenario=None, **settings):
    return run_study(
        "powerflow", Scenario(network=network, measures=measures, **scenario or {}), settings
    )


def values(result):
    return {name: estimate.value for name, estimate in result.metrics.items()}


def by_pypower(network, out, flow):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solved, converged = rundcpf(case := pypower_case(network, out), QUIET)
        if flow == "ac":  # from the DC angles
            case["bus"][:, 8] = solved["bus"][:, 8]
            solved, converged = runpf(case, QUIET)
    assert converged
    return solved


@pytest.mark.slow
@pytest.mark.parametrize("flow", ["dc", "ac"])
@pytest.mark.parametrize("case", OUTAGES)
def test_flows_are_pypower_s_intact_and_with_outages(case, flow):
    network = bundled_network(case)
    result = study(network, out=OUTAGES[case], flow=flow, **AS_PYPOWER)
    table, state = result.tables["branches"], state_of(network, OUTAGES[case].split(","))
    intact, after = (by_pypower(network, out, flow) for out in (state & False, state))
    assert table["intact_flow_mw"].to_numpy() == approx(intact["branch"][:, 13], abs=2e-3)
    assert table["flow_mw"].to_numpy() == approx(after["branch"][:, 13], abs=2e-3)
    ends = after["branch"][:, 13:17]
    carried = np.maximum(np.hypot(ends[:, 0], ends[:, 1]), np.hypot(ends[:, 2], ends[:, 3]))
    rated = network.branches.rating_mw > 0
    loading = carried[rated] / network.branches.rating_mw[rated]
    assert table["loading"][rated].to_numpy() == approx(loading, abs=1e-4)
    assert values(result)["overloads"] == (loading > 1).sum()
    if flow == "ac":
        volts, buses = after["bus"][:, 7], network.buses
        assert result.tables["buses"]["voltage_pu"].to_numpy() == approx(volts, abs=1e-5)
        beyond = (volts < buses.min_voltage_pu - 1e-6) | (volts > buses.max_voltage_pu + 1e-6)
        assert values(result)["voltage_violations"] == beyond.sum()


@pytest.mark.parametrize("flow", ["dc", "ac"])
def test_taps_shifts_charging_and_shunts_together(flow):
    network = bundled_network("ieee14")
    odd = np.arange(20) == 7
    branches = network.branches.replace(shift_deg=4.0 * odd, charging_pu=0.05 + 0.1 * odd)
    network = network.replace(branches=branches, buses=network.buses.replace(shunt_mw=np.ones(14)))
    theirs = by_pypower(network, network.intact(1)[0], flow)["branch"][:, 13]
    assert study(network, flow=flow, **AS_PYPOWER).tables["branches"][
        "flow_mw"
    ].to_numpy() == approx(theirs, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("limits", [False, True])
def test_a_pandapower_net_flows_as_it_does_in_pandapower(limits):
    net = pandapower.networks.case39()
    net.gen["max_q_mvar"] = 200.0
    network = read_network(pandapower.to_json(net).encode(), "net.json")
    result = study(network, out="#3", flow="ac", reactive_limits=limits, slack_limits=False)
    net.line.loc[2, "in_service"] = False
    pandapower.runpp(net, numba=False, enforce_q_lims=limits)
    flow_mw = result.tables["branches"]["flow_mw"].to_numpy()
    assert flow_mw[: len(net.line)] == approx(net.res_line["p_from_mw"].to_numpy(), abs=0.01)
    assert result.tables["buses"]["voltage_pu"].to_numpy() == approx(net.res_bus["vm_pu"], abs=1e-5)
    assert any("limits are switched off" in words for words in result.notes) != limits


# Equal reactances. Bus 1 sends 150 MW to bus 3: 100 directly, and 50 by way of bus 2.
def triangle(direct=110, around=200, local_mw=0):
    lines = [(1, 3, 0.1, direct), (1, 2, 0.1, 200), (2, 3, 0.1, around)]
    return dispatched(grid([0, 0, 150], lines, {1: 300, 3: local_mw}), scheduled_mw=[150, 0])


def test_a_three_bus_cascade_by_hand():
    assert values(study(triangle(), trips=True))["tripped"] == 0
    # The direct line trips at 100 of 90 MW. All 150 MW then go round, over a line of 120. That trips
    # too, and bus 3 is left with its own 40 MW.
    result = study(triangle(90, 120, local_mw=40), trips=True, trip_at=1)
    assert result.tables["trips"].values.tolist() == [
        [1, "1-3", 100, approx(100 / 90), 0],
        [2, "2-3", 150, 1.25, 110],
    ]
    found = values(result)
    assert (found["overloads"], found["consequential_mw"], found["shed_mw"]) == (1, 0, 110)
    largest = study(
        triangle(90, 120, 40), scenario={"island_rule": "largest"}, trips=True, trip_at=1
    )
    assert values(largest)["shed_mw"] == 110  # by load, bus 3 is the largest island
    assert values(study(triangle(90, 160), trips=True, trip_at=1))["shed_mw"] == 0


def one_line(load_mw, b_mw=0, c_mw=0):
    """With a normal rating of 100 MW. All the load is lost if it trips."""
    network = grid([0, load_mw], [(1, 2, 0.1, 100)], {1: 300})
    return network.replace(
        branches=network.branches.replace(rating_b_mw=[b_mw], rating_c_mw=[c_mw])
    )


@pytest.mark.parametrize("rating", ["a", "c"])
@pytest.mark.parametrize(
    ("b_mw", "c_mw", "trip_at", "holds_mw"),
    [
        (0, 0, None, 125),
        (100, 100, None, 125),  # the normal rating again is no emergency rating
        (110, 0, None, 110),
        (110, 140, None, 140),
        (150, 140, None, 150),
        (110, 140, 1.05, 105),
        (0, 0, 2, 200),
    ],
)
def test_a_line_trips_above_its_emergency_rating_or_a_share_of_normal(
    b_mw, c_mw, trip_at, holds_mw, rating
):
    for load_mw, lost_mw in ((holds_mw, 0), (holds_mw + 1, holds_mw + 1)):
        network = one_line(load_mw, b_mw, c_mw)
        found = values(study(network, scenario={"rating": rating}, trips=True, trip_at=trip_at))
        assert (found["shed_mw"], found["tripped"]) == (lost_mw, bool(lost_mw))


def test_a_slight_overload_is_reported_and_does_not_trip():
    result = study(one_line(101.2), trips=True)
    assert values(result)["overloads"] == 1 and result.tables["trips"].empty
    assert result.summary.endswith("holds up to 125 %.")


def test_the_redispatch_of_three_buses_by_hand():
    """Each MW made at bus 3 takes two thirds of a MW off the direct line, which is 10 over."""
    result = run_study("outage", Scenario(network=triangle(90, 120, local_mw=40)))
    moved = result.tables["redispatch"].set_index("component")["change_mw"].to_dict()
    assert moved == approx({"gen:1": -15, "gen:3": 15})
    assert result.tables["branches"]["flow_mw"].tolist() == approx([90, 45, 45])
    assert run_study("outage", Scenario(network=triangle())).tables["redispatch"].empty


def test_a_lost_unit_is_shared_by_size_within_each_unit_s_range():
    star = grid(
        [0, 0, 0, 0, 300],
        [(bus, 5, 0.1, 0) for bus in range(1, 5)],
        {1: 100, 2: 100, 3: 300, 4: 90},
    )
    star = dispatched(star, scheduled_mw=[80, 40, 100, 80])
    # Bus 4 has room for only 10 of the 80 MW. The other 70 are shared 1 to 3.
    assert study(star, out="gen:1").tables["units"]["output_mw"].tolist() == [0, 57.5, 152.5, 90]
    windy = dispatched(star, fuel=["", "wind", "", ""])
    assert study(windy, out="gen:1").tables["units"]["output_mw"].tolist() == [0, 40, 170, 90]
    short = values(study(star, out="gen:3"))
    assert (short["capacity_short_mw"], short["consequential_mw"]) == (approx(10), 0)
    assert values(study(star, out="bus:5"))["consequential_mw"] == 300


def test_without_a_dispatch_it_says_which_is_used():
    result = study(grid([0, 0, 100], [(1, 3, 0.1, 0), (2, 3, 0.1, 0)], {1: 100, 2: 300}))
    assert result.tables["branches"]["flow_mw"].tolist() == [25, 75]
    assert "no dispatch" in result.notes[0] and "No branch has a rating" in result.warnings[0]
    assert "no dispatch" in study(grid([0, 100], [(1, 2, 0.1, 200)], {1: 300})).warnings[0]


def test_a_slack_that_is_missing_or_out_of_its_range_is_named():
    result = study(dispatched(triangle(local_mw=500), scheduled_mw=[1, 1]))
    assert "slack at bus 3: the largest unit" in result.notes[0]
    result = study(dispatched(triangle(local_mw=500), scheduled_mw=[290, 1]))
    assert "141 MW above its load" in result.warnings[0]


def small_slack(scheduled_mw, resistance_pu=0):
    """Units of 10 MW, the slack, and of 200 MW feed 100 MW over one line."""
    lines = [(1, 2, 0.01, 0), (2, 3, 0.1, 500)]
    network = grid([0, 0, 100], lines, {1: 10, 2: 200}, slack=[1, 0, 0])
    network = network.replace(branches=network.branches.replace(resistance_pu=[0, resistance_pu]))
    return dispatched(network, scheduled_mw=scheduled_mw, voltage_pu=[1, 1])


def test_under_dc_flow_all_units_share_losses_that_would_turn_the_slack_into_a_load():
    """8.4 MW is for losses. The units give it up as 10 to 200."""
    result = study(small_slack([5, 103.4]))
    assert result.tables["units"]["output_mw"].tolist() == approx([4.6, 95.4])
    assert not result.warnings and "for losses" in result.notes[0]
    alone = study(small_slack([5, 103.4]), slack_limits=False)
    assert alone.tables["units"]["output_mw"].tolist() == approx([-3.4, 103.4])
    within_range = study(small_slack([5, 98]))
    assert within_range.tables["units"]["output_mw"].tolist() == approx([2, 98])


def test_under_ac_flow_the_others_give_the_losses_that_the_slack_cannot():
    network = small_slack([8, 92], resistance_pu=0.05)
    free, held = (study(network, flow="ac", slack_limits=limits) for limits in (False, True))
    losses_mw = values(free)["losses_mw"]
    assert losses_mw > 5 and free.tables["units"]["output_mw"][0] == approx(8 + losses_mw, abs=0.01)
    assert held.tables["units"]["output_mw"].tolist() == approx([10, 90 + losses_mw], abs=0.01)


def test_a_link_holds_its_schedule_unless_an_island_needs_more():
    network = grid([0, 50], [], {1: 100, 2: 40}, links=[(1, 2, -30, 35)])
    network = dispatched(network, scheduled_mw=[20, 30])
    network = network.replace(links=network.links.replace(scheduled_mw=[20]))
    assert study(network).tables["links"]["flow_mw"].tolist() == [20]
    result = study(network, out="gen:2")
    assert result.tables["links"]["flow_mw"].tolist() == [35]
    assert values(result)["capacity_short_mw"] == approx(15)


@pytest.mark.slow
def test_ac_losses_are_shared_when_the_slack_is_lost(rts24):
    result = run_study("powerflow", rts24.changed(load_scale=0.8), {"out": "gen:13", "flow": "ac"})
    units = result.tables["units"]
    assert units["output_mw"].sum() == approx(0.8 * 2850 + values(result)["losses_mw"], abs=0.01)
    assert (units["output_mw"] <= units["capacity_mw"] + 0.01).all()


def test_no_ac_solution_is_said_and_no_number_is_passed_off_as_ac():
    network = dispatched(grid([0, 900], [(1, 2, 0.1, 1000)], {1: 1000}), scheduled_mw=[900])
    result = study(network, flow="ac", trips=True)
    assert "no solution" in result.summary and "are DC" in result.warnings[0]
    assert np.isnan([values(result)[key] for key in ("overloads", "shed_mw")]).all()


def test_a_series_capacitor_that_cancels_its_line():
    others = [(*ends, 0.1, 0) for ends in ((1, 3), (3, 4), (1, 4), (1, 5), (3, 5), (4, 5))]
    lines = [(1, 2, 0.1, 0), (2, 3, -0.1, 0), *others]
    table = study(grid([0, 0, 60, 0, 0], lines, {1: 100})).tables["branches"]
    assert table["flow_mw"].tolist() == approx([60, 60, 0, 0, 0, 0, 0, 0], abs=1e-6)


def test_the_exported_network_flows_as_the_scenario_does(rts24):
    measures = (
        "line:3:13:300",
        "load:4:120",
        "retire:18",
        "scale:1:0.9",
        "der:6:50",
        "uprate:7-8:60",
    )
    scenario = rts24.changed(measures=measures, load_scale=0.9)
    copy = read_network(write_matpower(for_export(scenario)).encode(), "copy.m")
    ours = run_study("powerflow", scenario).tables["branches"]
    theirs = by_pypower(copy, copy.intact(1)[0], "dc")["branch"]
    assert ours["flow_mw"].to_numpy() == approx(theirs[:, 13], abs=1e-4)
    assert ours["rating_mw"].tolist() == theirs[:, 5].tolist()


@given(seeds)
def test_every_step_balances_and_ends_as_it_must(seed):
    network = random_grid(seed)
    rule = ("all", "grid-forming", "largest")[seed // 3 % 3]
    outage = Outage(Scenario(network=network, island_rule=rule), random_states(network, seed, 1)[0])
    starts, ends, count = network.branches.from_bus, network.branches.to_bus, len(network.buses)
    for flow in outage.rounds:
        leaving = np.bincount(starts, flow.flow_mw, count) - np.bincount(ends, flow.flow_mw, count)
        assert leaving == approx(outage.solver.balancer.injection_mw(flow.dispatch), abs=1e-3)
        assert (flow.output_mw >= -1e-9).all()
        assert (flow.output_mw <= network.generators.capacity_mw + 1e-9).all()
    lost_mw = [flow.lost_mw.sum() for flow in outage.rounds]
    assert (np.diff(lost_mw) > -1e-5).all() and not (outage.rounds[-1].loading > 1.2501).any()
    shot = outage.redispatch.shot
    assert outage.at_once.consequential_mw == approx(shot.no_supply_mw)
    assert not (shot.loading > 1 + 1e-4).any()
    assert shot.supply_mw.sum() == approx(network.load_mw - shot.total_mw, abs=1e-3)


@given(seeds)
def test_no_other_dispatch_moves_less(seed):
    network = random_grid(seed, awkward=False)
    outage = Outage(Scenario(network=network), network.intact(1)[0])
    shot, dispatch, least = outage.redispatch
    b_bus, b_flow, *_ = (
        part.toarray() if hasattr(part, "toarray") else part
        for part in pypower_matrices(network, np.ones(len(network.branches), dtype=bool))
    )
    units, now_mw, rated = (
        network.generators,
        outage.at_once.output_mw,
        network.branches.rating_mw > 0,
    )
    at_bus = np.eye(len(network.buses))[:, units.bus]
    flows = np.hstack([b_flow[rated], np.zeros((rated.sum(), 2 * len(units)))])
    room_mw = np.r_[units.capacity_mw - now_mw, now_mw]
    best = linprog(
        np.r_[np.zeros(len(at_bus)), np.ones(2 * len(units))],
        A_ub=np.vstack([flows, -flows]),
        b_ub=np.tile(network.branches.rating_mw[rated] + 1e-4, 2),
        A_eq=np.hstack([-b_bus, at_bus, -at_bus]),
        b_eq=network.demand_mw - shot.shed_mw - at_bus @ now_mw,
        bounds=[(None, None)] * len(at_bus) + [(0, mw + 1e-4) for mw in room_mw],
    )
    assert least and np.abs(dispatch.output_mw - now_mw).sum() == approx(best.fun, abs=0.02)
    assert shot.total_mw == ShedSolver(network).solve(network.intact(1)).total_mw[0]


@given(seeds)
def test_the_quick_single_outages_are_the_plain_ones(seed):
    network = random_grid(seed)
    rule = ("all", "grid-forming", "largest")[seed // 3 % 3]
    outage = Outage(
        Scenario(network=network, island_rule=rule), random_states(network, seed, 1, 0.05)[0]
    )
    base, rows = outage.at_once, np.arange(len(network.branches))
    flow_mw, lost_mw = single_outage_flows(outage.solver, base, rows)
    for row in rows:
        plain = outage.solver.solve(
            outage.state | (np.arange(network.slots.size) == row), base.dispatch
        )
        assert flow_mw[row] == approx(plain.flow_mw, abs=1e-3)
        assert lost_mw[row] == approx(plain.lost_mw.sum(), abs=1e-4)


def test_a_unit_at_its_reactive_limit_is_released_once_its_voltage_allows():
    """Bus 2 pulls its voltage up and bus 3 pulls it down, so both pass a limit at first. With
    bus 2 held to 10 Mvar, bus 3 needs less than its 60, and keeps its set point."""
    network = grid([0, 0, 0], [(1, 2, 0.1, 0), (2, 3, 0.02, 0)], {1: 50, 2: 50, 3: 50})
    network = dispatched(
        network, voltage_pu=[1, 1.05, 1], min_mvar=[-99, -10, -60], max_mvar=[99, 10, 60]
    )
    volts = study(network, flow="ac", reactive_limits=True).tables["buses"]["voltage_pu"]
    assert volts[2] == approx(1) and 1 < volts[1] < 1.003


def test_a_slack_beyond_its_reactive_limit_is_named_even_with_the_limits_on():
    network = grid([0, 50], [(1, 2, 0.1, 99)], {1: 99}, load_mvar=[0, 30])
    result = study(
        dispatched(network, min_mvar=[-5], max_mvar=[5]), flow="ac", reactive_limits=True
    )
    assert any("at bus 1: a slack must hold" in words for words in result.notes)


def test_a_sound_grid_needs_no_redispatch_though_a_unit_pumps_or_the_slack_is_out_of_range():
    pumping = dispatched(triangle(400, local_mw=90), scheduled_mw=[230, -80])
    for network in (pumping, bundled_network("texas2000")):
        assert run_study("outage", Scenario(network=network)).tables["redispatch"].empty
    assert "1,616 MW that it has for losses" in study(bundled_network("texas2000")).notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("write", [write_matpower, write_pandapower])
def test_an_exported_der_holds_no_voltage_either(write):
    scenario = Scenario(network=bundled_network("ieee14"), measures=["der:14:1"])
    copy = read_network(write(for_export(scenario)).encode(), "copy")
    ours, theirs = (
        run_study("powerflow", one, {"flow": "ac"}).tables["buses"]["voltage_pu"].to_numpy()
        for one in (scenario, Scenario(network=copy))
    )
    assert theirs == approx(ours, abs=1e-4)


def test_a_slight_overload_does_not_read_100_per_cent():
    assert "at 100.1 %" in study(triangle(99.97)).summary
