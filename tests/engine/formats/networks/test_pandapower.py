import json
import sys

import numpy as np
import pandapower as pp
import pandapower.networks
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.networks.reader import read_network
from tests import oracles
from tests.engine.solver.outages import from_pandapower, shot


def substation(**tap):
    """A loop through a two-winding and a three-winding transformer, with switches."""
    net = pp.create_empty_network(sn_mva=7)
    high, high_2, middle, middle_2, low = (pp.create_bus(net, kv) for kv in (110, 110, 20, 20, 10))
    pp.create_ext_grid(net, high)
    pp.create_switch(net, high, high_2, "b")
    pp.create_transformer_from_parameters(
        net, high, middle, 40, 112, 21, 0.3, 12, 0, 0, parallel=2, tap_neutral=0, tap_pos=3, **tap
    )
    pp.create_transformer3w_from_parameters(
        net, high_2, middle_2, low, 110, 20.5, 10, 60, 30, 25, 10, 11, 12, 0.3, 0.3, 0.3, 0, 0,
        tap_side="mv", tap_neutral=0, tap_pos=-2, tap_step_percent=1.5, tap_changer_type="Ratio",
    )  # fmt: skip
    for _ in range(2):
        line = pp.create_line_from_parameters(
            net, middle, middle_2, 3, 0.1, 0.35, 10, 0.6, parallel=2
        )
    pp.create_switch(net, middle, line, "l", closed=False)
    pp.create_impedance(net, middle, middle_2, 0.01, 0.2, 50)
    pp.create_load(net, middle, 40, scaling=0.5)
    pp.create_load(net, low, 12)
    pp.create_load(net, low, 99, in_service=False)
    return net


@pytest.mark.parametrize(
    "tap",
    [
        {"tap_side": "hv", "tap_step_percent": 2.5, "tap_changer_type": "Ratio"},
        {"tap_side": "lv", "tap_step_percent": 2.5, "tap_changer_type": "Ratio"},
        {
            "tap_side": "lv",
            "tap_step_percent": 1,
            "tap_step_degree": 60,
            "tap_changer_type": "Ratio",
        },
        {"tap_side": "hv", "tap_step_degree": 0.5, "tap_changer_type": "Ideal"},
    ],
)
def test_flows_match_pandapowers_power_flow(tap):
    net = substation(**tap)
    network = from_pandapower(net)
    pp.rundcpp(net)
    line, trafo, star = net.res_line.p_from_mw, net.res_trafo.p_hv_mw[0], net.res_trafo3w.iloc[0]
    assert shot(network).flow_mw == approx(
        [line[0] / 2, line[0] / 2, 0, 0, trafo / 2, trafo / 2, star.p_hv_mw, -star.p_mv_mw, -star.p_lv_mw,
         net.res_impedance.p_from_mw[0]],
        abs=1e-4,
    )  # fmt: skip
    assert (network.buses.id.tolist(), network.load_mw) == ([0, 2, 3, 4, 5], 32)
    assert network.branches.rating_mw[0] == approx(0.6 * 20 * np.sqrt(3))
    for words in ("fuse 1 bus", "star buses", "1 ext_grid row: assumed 320 MW"):
        assert words in " ".join(network.notes)


def test_the_same_grid_in_both_formats_sheds_the_same(rts24):
    theirs = from_pandapower(pandapower.networks.case24_ieee_rts())
    assert (theirs.load_mw, theirs.capacity_mw) == (2850, 3405)
    assert shot(theirs, "1-5,6-7,10-12,14-20,15-16,19-22").total_mw == approx(
        573, abs=0.01
    )  # numbered from 0
    assert oracles.least_shed(theirs, theirs.intact(1)[0]) == approx(0)


def frame(**columns):
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    content = {"columns": list(columns), "index": list(range(len(rows))), "data": rows}
    return {
        "_class": "DataFrame",
        "_module": "pandas",
        "orient": "split",
        "_object": json.dumps(content),
    }


def old_file(**tables):
    content = {
        "version": 1.6,
        "sn_kva": 1000.0,
        "bus": frame(vn_kv=[110, 20]),
        "load": frame(bus=[1], p_kw=[9000.0]),
        "gen": frame(bus=[0], p_kw=[-1000.0], min_p_kw=[-5000.0], max_p_kw=[0.0]),
        "sgen": frame(bus=[1], p_kw=[-2000.0]),
        "trafo": frame(
            hv_bus=[0], lv_bus=[1], sn_kva=[10000], vn_hv_kv=[110], vn_lv_kv=[20], vsc_percent=[10]
        ),
    }
    return json.dumps({"_class": "pandapowerNet", "_object": json.dumps(content | tables)}).encode()


def test_version_1_in_kilowatts_without_optional_columns():
    network = read_network(old_file(), "old.json")
    assert (network.load_mw, network.capacity_mw, network.branches.rating_mw[0]) == (9, 7, 10)
    assert shot(network).total_mw == approx(2)


def test_a_module_named_in_the_file_is_not_imported(tmp_path, monkeypatch):
    (tmp_path / "named_by_a_file.py").write_text("class Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    thing = {"_module": "named_by_a_file", "_class": "Thing", "_object": "{}"}
    network = read_network(old_file(extra=thing, controller=frame(object=[thing])), "net.json")
    assert "named_by_a_file" not in sys.modules
    assert "controller" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (old_file(load=frame(bus=[8], p_mw=[1])), "load 0: bus is 8, and there is no such bus"),
        (old_file(load=frame(bus=[1], p_mw=["x"])), "load 0: p_mw is 'x'"),
        (old_file(load=frame(bus=[1])), "load 0: p_mw is missing"),
        (old_file(tcsc=frame(from_bus=[1])), "tcsc"),
        (old_file()[:200], "not valid JSON"),
        (b'{"a": 1}', "no bus table"),
    ],
)
def test_bad_files_name_the_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_network(data, "net.json")


def test_limits_and_charging_are_those_of_pandapowers_own_model():
    net = pp.create_empty_network(sn_mva=10)
    start, end = pp.create_bus(net, 110), pp.create_bus(net, 110)
    pp.create_ext_grid(net, start)
    pp.create_load(net, end, 40)
    pp.create_impedance(net, start, end, 0.01, 0.2, 25, bf_pu=0.2, bt_pu=0.2)
    pp.create_dcline(net, start, end, -20, 0, 0, 1, 1, max_p_mw=50)
    pp.create_sgen(net, end, 0, q_mvar=3, scaling=0.5)
    network = from_pandapower(net)
    pp.rundcpp(net)
    charging_pu, rating_mw = net._ppc["branch"][0, 4:6].real
    assert (network.branches.charging_pu[0], network.branches.rating_mw[0]) == approx(
        (charging_pu, rating_mw)
    )
    assert (network.links.min_mw[0], network.links.max_mw[0]) == (-50, 0)
    assert network.generators.max_mvar[-1] == 1.5
    assert shot(network).total_mw == approx(40 - 25)


def read_tables(**tables):
    return read_network(old_file(**tables), "net.json")


def test_the_mark_for_no_rating_in_old_units():
    trafo = frame(
        hv_bus=[0], lv_bus=[1], sn_mva=[99.999], vn_hv_kv=[110], vn_lv_kv=[20], vk_percent=[10]
    )
    branches = read_tables(trafo=trafo).branches
    assert (branches.rating_mw[0], branches.reactance_pu[0]) == (0, approx(0.1 / 99.999))


def test_a_source_out_of_control_stays_at_its_set_point():
    gen = frame(
        bus=[0, 0, 1], p_mw=[2, 3, -4], max_p_mw=[50, 60, 70], controllable=[False, True, False],
        name=["A", 7.0, None], type=["PV", "wye", None],
    )  # fmt: skip
    network = read_tables(gen=gen, sgen=frame())
    units = network.generators
    assert (units.capacity_mw.tolist(), network.load_mw) == ([2, 60, 0], 9 + 4)
    assert (units.name.tolist(), units.fuel.tolist()) == (["A", "7", ""], ["PV", "", ""])


def test_coordinates_as_a_workbook_holds_them_and_with_gaps():
    points = [json.dumps(json.dumps({"coordinates": [120, y]})) for y in (20, 20.2, 20.4)]
    network = read_tables(
        bus=frame(vn_kv=[110, 20, 110, 110, 110], geo=[points[0], None, *points[1:], "null"]),
        line=frame(
            from_bus=[0, 2, 3], to_bus=[2, 3, 4], length_km=[25, 25, 5], x_ohm_per_km=[0.4] * 3,
            std_type=[None, "N2XS(FL)2Y 1x120 RM/35 64/110 kV", "149-AL1/24-ST1A 110.0"],
        ),
    )  # fmt: skip
    assert network.buses.latitude.tolist() == [20, 20, 20.2, 20.4, 20.4]
    assert network.branches.cable.tolist() == [False, True, False, False]
    assert "at a neighbour, for lack of coordinates: 1 bus (4)" in " ".join(network.notes)


def test_the_range_of_shunts_and_compensators():
    net = pp.create_empty_network()
    start, end = pp.create_bus(net, 110), pp.create_bus(net, 110)
    pp.create_ext_grid(net, start)
    pp.create_line_from_parameters(net, start, end, 10, 0.1, 0.4, 0, 1)
    pp.create_shunt(net, start, -5, step=1, max_step=4)
    pp.create_svc(net, end, 100, -300, 1, 120, controllable=False)
    pp.runpp(net, numba=False)
    buses = from_pandapower(net).buses
    assert buses.shunt_mvar == approx([5, -net.res_svc.q_mvar[0] / net.res_bus.vm_pu[end] ** 2])
    net.svc["controllable"] = True
    buses = from_pandapower(net).buses
    assert buses.switched_min_mvar == approx([-5, 110**2 / 300 - 110**2 / 100])
    assert buses.switched_max_mvar == approx([15, 110**2 / 300])
