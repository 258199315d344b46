"""Networks as tables: our own, MATPOWER's and PyPSA's."""

import math
import random

import numpy as np
import pandapower
import pandas as pd
import pytest
from pypower.case24_ieee_rts import case24_ieee_rts
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.networks.sheets.network import read_network_tables
from engine.formats.reading import ColumnChoice, Reading
from engine.grid.names import find, find_bus
from tests.engine.formats.damage import damaged
from tests.engine.formats.networks.samples import mat, read, zipped

NAMED = """bus,load (kW),kv,area,zone,substation
North,0,230,Hills,7,Upper
South-East,80000,230,Coast,7,Lower
Port,5000,115,Coast,8,Lower

from,to,ckt,name,x,rate a,rate b,rate c,kind,length (miles)
North,South-East,A,Ridge line,0.05,100,110,120,line,10
north,South-East,B,,0.05,100,,,cable,10
South-East,Port,1,,0.1,50,,,transformer,

bus,unit,name,fuel,capacity_mw,pg,vg
North,G1,Dam,hydro,150,85,1.03
"""


def two_buses(headings, cells, kv=(230, 230)):
    buses = f"bus,load_mw,kv\n1,0,{kv[0]}\n2,50,{kv[1]}\n"
    return read(f"{buses}\nfrom_bus,to_bus,{headings}\n1,2,{cells}\n\nbus,capacity_mw\n1,90\n")


def warnings_in(network):
    return " ".join(note for note in network.notes if isinstance(note, InputWarning))


def test_a_table_keeps_what_it_knows():
    network = read(NAMED)
    branches, units, _, buses = network.tables()
    assert (list(buses.id), list(buses.load_mw)) == ([1, 2, 3], [0, 80, 5])
    assert (list(buses.area), buses.area_name[1], list(buses.zone)) == (
        [1, 2, 2],
        "Coast",
        [7, 7, 8],
    )
    assert (list(buses.substation), buses.substation_name[2]) == ([1, 2, 2], "Lower")
    assert (list(branches.circuit), list(branches.overhead)) == (["A", "B", "1"], [1, 0, 0])
    assert (branches.rating_b_mw[0], branches.rating_c_mw[0]) == (110, 120)
    assert branches.length_km[0] == approx(16.09344)
    assert (units.unit[0], units.fuel[0]) == ("G1", "hydro")
    assert (units.scheduled_mw[0], units.voltage_pu[0]) == (85, 1.03)
    assert not warnings_in(network)


@pytest.mark.parametrize(
    ("name", "by_number"),
    [
        ("north-South-East", "1-2"),
        ("South-East - 1/2", "1-2/2"),
        ("Ridge line", "1-2/1"),
        ("gen:North", "gen:1"),
        ("Dam", "gen:1/1"),
        ("bus:PORT", "bus:3"),
    ],
)
def test_components_are_found_by_name(name, by_number):
    network = read(NAMED)
    assert find(network, name) == find(network, by_number)


def test_a_name_never_overrules_a_number_and_namesakes_are_refused():
    network = read(NAMED)
    network = network.replace(buses=network.buses.replace(name=["3", "Twin", "twin"]))
    assert find_bus(network, "3") == 2
    with pytest.raises(InputError, match="2 and 3"):
        find_bus(network, "Twin")


@pytest.mark.parametrize(
    ("headings", "cells", "column", "value"),
    [
        ("x (ohm)", "52.9", "reactance_pu", 0.1),
        ("x (%)", "10", "reactance_pu", 0.1),
        ("x (pu on 1000 MVA)", "1", "reactance_pu", 0.1),
        ("x (ohm/km),length_km", "0.529,100", "reactance_pu", 0.1),
        ("x (ohm/mile),length (miles)", "0.529,100", "reactance_pu", 0.1),
        ("x,r (ohm)", "0.1,5.29", "resistance_pu", 0.01),
        ("x,b (uS)", "0.1,100", "charging_pu", 0.0529),
        ("x,rating (A)", "0.1,1000", "rating_mw", 230 * math.sqrt(3)),
        ("x,rating_ka", "0.1,1", "rating_mw", 230 * math.sqrt(3)),
        ("x,rate_a", "0.1,1000", "rating_mw", 1000),
        ("x,rating (kVA)", "0.1,1000", "rating_mw", 1),
    ],
)
def test_units_are_converted(headings, cells, column, value):
    assert getattr(two_buses(headings, cells).branches, column)[0] == approx(value)


def test_ohms_without_a_voltage_are_refused():
    with pytest.raises(InputError, match=r"r \(ohm\).*kv"):
        two_buses("x,r (ohm)", "0.1,5", kv=("", ""))


def test_the_table_decides_what_is_a_transformer():
    for headings, cells in (("x,transformer", "0.1,no"), ("x,kind", "0.1,Line")):
        assert two_buses(headings, cells, kv=(345, 154)).branches.overhead[0]
    guessed = two_buses("x", "0.1", kv=(345, 154))
    assert guessed.branches.transformer[0]
    assert "differ in kV" in " ".join(guessed.notes)


def test_all_faults_are_listed_at_once():
    faulty = NAMED.replace("north,", "Nord,").replace("East,Port", "East,Prot")
    with pytest.raises(InputError, match=r"Nord.*Prot.*Norht"):
        read(faulty.replace("North,G1", "Norht,G1"))


def test_the_planner_can_say_what_a_column_means():
    reading = Reading({("buses", 1): ColumnChoice("load_mw", "W")})
    assert read_network_tables(NAMED.encode(), "n", None, reading).load_mw == approx(0.085)
    assert {table.title for table in reading.tables} == {"buses", "branches", "generators"}


def test_matpower_tables_equal_the_case():
    case = case24_ieee_rts() | {"baseMVA": 50.0}
    case["bus"][2, 1] = 4
    headings = {
        "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
        "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
        "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS",
    }
    files = {
        name: pd.DataFrame(dict(zip(words.split(), case[name].T, strict=False))).to_csv()
        for name, words in headings.items()
    }
    tables, whole = read(zipped(**files, info=",INFO\nversion,2\nbaseMVA,50\n")), read(mat(case))
    assert tables.base_mva == 50
    assert list(tables.in_service) == list(whole.in_service)
    assert list(tables.branches.transformer) == list(whole.branches.transformer)
    assert tables.buses.shunt_mvar == approx(whole.buses.shunt_mvar)
    for column in ("from_bus", "to_bus", "reactance_pu", "charging_pu", "tap", "rating_mw"):
        assert getattr(tables.branches, column) == approx(getattr(whole.branches, column))
    assert tables.generators.capacity_mw == approx(case["gen"][:, 8])
    assert tables.buses.load_mw == approx(case["bus"][:, 2])


PYPSA = {
    "buses": "name,v_nom,x,y,carrier\n7,380,9,52,AC\nHill,380,9.5,52.3,AC\n7 low,110,9,52,AC\nTank,1,9,52,H2\n",
    "lines": (
        "name,bus0,bus1,type,x,s_nom,s_max_pu,length,num_parallel\n"
        "a,7,Hill,490-AL1/64-ST1A 380.0,0,1000,0.7,50,2\nb,7,Hill,,14.44,500,1,50,1\n"
    ),
    "transformers": "name,bus0,bus1,type,x,s_nom\nt,7,7 low,160 MVA 380/110 kV,0,0\nu,7,7 low,,0.1,200\n",
    "links": "name,bus0,bus1,p_nom,p_min_pu,efficiency\ndc,7,Hill,300,-1,1\ncell,Tank,7,40,0,0.5\n",
    "generators": "name,bus,p_nom,carrier\nw,Hill,400,wind\ng,7,100,gas\ns,7,1e6,load\n",
    "generators-p_max_pu": ",w\n0,0.9\n1,0.25\n",
    "storage_units": "name,bus,p_nom\np,7,30\n",
    "loads": "name,bus,p_set\nfixed,7 low,10\ntown,7 low,0\nfuel,Tank,99\n",
    "loads-p_set": ",town\n0,100\n1,150\n",
    "snapshots": ",snapshot\n0,2030-01-01 00:00:00\n1,2030-01-01 01:00:00\n",
}


def test_a_pypsa_folder():
    network = read(zipped(**PYPSA))
    branches, units, links, buses = network.tables()
    assert (list(buses.id), list(buses.load_mw)) == ([7, 8, 9], [0, 0, 160])
    assert dict(zip(units.name, units.capacity_mw, strict=True)) == {
        "w": 400,
        "g": 100,
        "p": 30,
        "cell": 20,
    }
    assert (units.scheduled_mw[0], links.min_mw[0], links.max_mw[0]) == (100, -300, 300)
    assert list(branches.rating_mw) == [700, 500, 160, 200]
    assert list(branches.transformer) == [False, False, True, True]
    assert "2030-01-01 01:00:00" in " ".join(network.notes)
    assert "H2" in warnings_in(network)

    net = pandapower.create_empty_network(sn_mva=100)
    pandapower.create_buses(net, 3, [380, 380, 110])
    pandapower.create_ext_grid(net, 0)
    pandapower.create_line(net, 0, 1, 50, "490-AL1/64-ST1A 380.0", parallel=2)
    pandapower.create_transformer(net, 0, 2, "160 MVA 380/110 kV")
    pandapower.runpp(net, numba=False)
    r, x, b = net._ppc["branch"][:, 2:5].real.T
    assert branches.reactance_pu == approx([x[0], 0.01, x[1], 0.05], rel=1e-3)
    assert branches.resistance_pu[[0, 2]] == approx(r, rel=1e-3)
    assert branches.charging_pu[0] == approx(b[0])


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("lines", "490-AL1", "Own", "export_standard_types"),
        ("generators", "w,Hill", "w,Hil", r"w \(Hil\)"),
        ("loads-p_set", "150", "lots", "lots"),
    ],
)
def test_pypsa_faults_are_named(file, old, new, words):
    with pytest.raises(InputError, match=words):
        read(zipped(**PYPSA | {file: PYPSA[file].replace(old, new)}))


@pytest.mark.slow
def test_damaged_tables_are_read_or_refused():
    chance, refused = random.Random(1), 0
    for _ in range(50):
        file = chance.choice(list(PYPSA))
        folder = zipped(**PYPSA | {file: damaged(PYPSA[file].encode(), chance)})
        for data in (folder, damaged(NAMED.encode(), chance)):
            try:
                assert np.isfinite(read(data).load_mw)
            except InputError:
                refused += 1
    assert refused > 10
