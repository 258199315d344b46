import sys

import numpy as np
import pytest
from pandapower import runpp
from pandapower.converter.pypower import from_ppc
from pypower.case24_ieee_rts import case24_ieee_rts
from pytest import approx

from engine.errors import InputError
from engine.project.running import run_study
from engine.solver.load_shed import ac
from engine.solver.load_shed.shed import NOT_CONVERGED, ShedSolver
from tests.grids import branches_out, grid

A, B = "2-6,3-9,7-8,11-13,16-17,20-23", "2-6,7-8,11-13,15-21,16-17,20-23"


@pytest.fixture
def plain(rts24):
    return rts24.changed(critical=[])


@pytest.mark.slow
@pytest.mark.parametrize(("out", "shed_mw"), [(A, 47), (B, 614)])
def test_reference_values(plain, out, shed_mw):
    result = run_study("outage", plain, {"out": out, "flow": "ac"})
    assert result.metrics["shed_mw"].value == approx(shed_mw, abs=1)
    assert "voltage" in result.summary


def test_two_buses_at_their_voltage_limits():
    """With a lossless line and no reactive load, P = V2 √(V1² − V2²) / X."""
    network = grid(
        [0, 500], [(1, 2, 0.2, 0)], {1: 1000}, min_voltage_pu=[0.95] * 2, max_voltage_pu=[1.05] * 2
    )
    served_mw = 100 * 0.95 * np.sqrt(1.05**2 - 0.95**2) / 0.2
    assert ShedSolver(network, "ac").solve(network.intact(1)).total_mw[0] == approx(
        500 - served_mw, abs=0.05
    )


@pytest.mark.parametrize(("present", "least", "most"), [(0, 0, 30), (50, -50, 0), (-20, 0, 60)])
def test_a_switched_shunt_gives_up_to_the_top_of_its_range(present, least, most):
    """With a susceptance B at the load, P = V2 √(V1² − (V2 (1 − B X))²) / X."""
    network = grid(
        [0, 500],
        [(1, 2, 0.2, 0)],
        {1: 1000},
        min_voltage_pu=[0.95] * 2,
        max_voltage_pu=[1.05] * 2,
        shunt_mvar=[0, present],
        switched_min_mvar=[0, least],
        switched_max_mvar=[0, most],
    )
    point = ac.ac_program(network).solve(network.in_service)
    behind = 0.95 * (1 - (present + most) / 100 * 0.2)
    served_mw = 100 * 0.95 * np.sqrt(1.05**2 - behind**2) / 0.2
    assert point.shed_mw.sum() == approx(500 - served_mw, abs=0.05)
    assert point.shunt_mvar[1] == approx(present + most, abs=0.01)


def test_a_switched_reactor_holds_the_voltage_of_a_long_line():
    network = grid([0, 10], [(1, 2, 0.4, 0)], {1: 100}, switched_min_mvar=[0, -100])
    network = network.replace(branches=network.branches.replace(charging_pu=[1.6]))
    point = ac.ac_program(network).solve(network.in_service)
    assert point.shed_mw.sum() == 0
    assert point.shunt_mvar[1] < -30  # else the far end is at 1 / (1 − 0.4 × 0.8) times the near


@pytest.mark.parametrize("out", [[], [18, 22, 1], [4, 6, 17, 27, 35]])
def test_pandapower_finds_the_same_voltages_from_the_dispatch(plain, out):
    network, case = plain.grid, case24_ieee_rts()
    state = network.intact(1)[0]
    state[out] = True
    point = ac.ac_program(network).solve(~state)
    case["branch"][out, 10] = 0
    case["bus"][:, 2] = case["bus"][:, 2] * point.served - point.supply_mw
    case["bus"][:, 3] = case["bus"][:, 3] * point.served - point.supply_mvar
    case["bus"][:, 5] = point.shunt_mvar
    case["bus"][:, 1], case["bus"][:, 9] = (
        1,
        230,
    )  # one base voltage keeps each tap on its from side
    case["bus"][12, 1], case["gen"], case["gencost"] = 3, case["gen"][[11]], case["gencost"][[11]]
    case["gen"][0, 5] = point.voltage_pu[12]
    net = from_ppc(case)
    runpp(
        net,
        init_vm_pu=point.voltage_pu.round(2).clip(0.9),
        init_va_degree=(point.angle_deg - point.angle_deg[12]).round(),
        trafo_model="pi",
        numba=False,
    )
    lit = net.res_bus.vm_pu.notna().to_numpy()
    assert lit.sum() >= 23
    assert net.res_bus.vm_pu[lit].to_numpy() == approx(point.voltage_pu[lit], abs=1e-4)
    assert net.res_ext_grid[["p_mw", "q_mvar"]].to_numpy() == approx(0, abs=0.05)


@pytest.mark.slow
def test_random_states_converge(plain):
    states = branches_out(plain.grid, 300, 8)
    shed = ShedSolver(plain.grid, "ac").solve(states)
    assert (shed.status == NOT_CONVERGED).mean() <= 0.01
    assert (shed.total_mw >= ShedSolver(plain.grid, "capacity").solve(states).total_mw - 0.01).all()


def test_a_state_that_does_not_converge_is_reported(plain, monkeypatch):
    monkeypatch.setattr(ac.AcProgram, "solve", lambda *_: None)
    result = run_study("outage", plain, {"out": B, "flow": "ac"})
    assert result.to_plain()["metrics"]["shed_mw"] == {"value": None}
    assert result.metrics["dc_shed_mw"].value == approx(573, abs=0.5)
    assert result.summary.startswith("AC flow did not converge")
    for study, values in (("contingencies", {}), ("hilp", {"samples": 10})):
        assert "did not converge in" in run_study(study, plain, values | {"flow": "ac"}).summary


def test_without_the_extra(plain, monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    with pytest.raises(InputError, match="pip install casadi"):
        run_study("outage", plain.changed(load_scale=0.99), {"flow": "ac"})


@pytest.mark.slow
def test_dc_corrected_by_ac_agrees_with_ac(plain):
    full = run_study("hilp", plain, {"flow": "ac", "samples": 70}).metrics["elc_mw"]
    mixed = run_study("hilp", plain, {"ac_samples": 40}).metrics
    corrected = mixed["ac_corrected_mw"]
    assert corrected.low > mixed["elc_mw"].value
    assert max(corrected.low, full.low) < min(corrected.high, full.high)


@pytest.mark.parametrize("limits", [(1.2, 1.1), (0.9, 0), (0.9, np.nan)])
def test_limits_that_cannot_hold_are_named(limits):
    network = grid(
        [0, 10],
        [(1, 2, 0.1, 0)],
        {1: 50},
        min_voltage_pu=[0.9, limits[0]],
        max_voltage_pu=[1.1, limits[1]],
    )
    assert ShedSolver(network).solve(network.intact(1)).total_mw[0] == 0
    with pytest.raises(InputError, match="bus 2: max_voltage_pu"):
        ShedSolver(network, "ac").solve(network.intact(1))
