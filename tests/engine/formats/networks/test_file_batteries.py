"""A battery's hours, from each format that has them."""

import io
import zipfile

import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.networks.reader import read_network
from engine.grid.fuels import is_battery

nan = np.nan
TWO_BUSES = "bus,load_mw\n1,0\n2,100\n\nfrom_bus,to_bus,reactance_pu\n1,2,0.1\n\n"


def units_of(heading, plant, battery, fuel="battery"):
    units = f"bus,capacity_mw,fuel,{heading}\n1,300,gas,{plant}\n2,50,{fuel},{battery}\n"
    return read_network((TWO_BUSES + units).encode(), "a.csv").generators


@pytest.mark.parametrize(
    ("heading", "plant", "battery", "hours"),
    [
        ("storage_hours", "", 3, 3),
        ("storage_mwh", 0, 150, 3),
        ("Storage (MWh)", "", 150, 3),
        ("Energy capacity (kWh)", "", 150_000, 3),
        ("Capacity (MWh)", "", 150, 3),
        ("Duration (min)", "always", 180, 3),
        ("Energy (MWh)", 1_500_000, 150, 3),  # the plant's is a year's output
        ("Energy (GWh/yr)", 1500, 20, nan),
        ("Storage", "no", "yes", nan),
    ],
)
def test_a_table_gives_hours_or_energy(heading, plant, battery, hours):
    units = units_of(heading, plant, battery)
    assert units.storage_hours == approx([nan, hours], nan_ok=True)
    assert units.capacity_mw.tolist() == [300, 50]


def test_a_unit_with_hours_and_no_fuel_is_a_battery():
    assert units_of("storage_hours", "", 3, fuel="").fuel.tolist() == ["gas", "battery"]


@pytest.mark.parametrize("cell", ["-2", "long"])
def test_impossible_hours_are_refused(cell):
    with pytest.raises(InputError, match="line 10: storage_hours"):
        units_of("storage_hours", "", cell)


def test_pandapower_storage_gives_what_it_can_discharge():
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 110, type=["b", "m"])
    pp.create_line_from_parameters(net, 0, 1, 10, 0.1, 0.4, 10, 1)
    pp.create_ext_grid(net, 0, max_p_mw=100)
    pp.create_load(net, 1, 30)
    pp.create_storage(net, 1, p_mw=5, max_e_mwh=90, min_e_mwh=10, min_p_mw=-20, max_p_mw=8)
    pp.create_storage(net, 1, p_mw=-4, max_e_mwh=6, sn_mva=12)
    network = read_network(pp.to_json(net).encode(), "a.json")
    units = network.generators.take([1, 2])
    assert units.capacity_mw.tolist() == [20, 12] and units.scheduled_mw.tolist() == [-5, 4]
    assert units.storage_hours.tolist() == [4, 0.5] and units.fuel.tolist() == ["battery"] * 2
    assert network.buses.junction.tolist() == [False, True]


def test_pypsa_storage_units_and_stores_behind_links():
    files = {
        "buses": "name,v_nom,carrier\na,220,AC\nb,220,AC\ncells,1,battery\n",
        "lines": "name,bus0,bus1,x,s_nom\nl,a,b,10,500\n",
        "loads": "name,bus,p_set\ntown,b,100\n",
        "storage_units": "name,bus,p_nom,max_hours,efficiency_dispatch,inflow,carrier\n"
        "pack,b,40,5,0.8,0,\ndam,a,200,900,1,30,hydro\n",
        "stores": "name,bus,e_nom\ncells,cells,120\n",
        "links": "name,bus0,bus1,p_nom,efficiency,carrier\n"
        "in,b,cells,20,0.9,battery charger\nout,cells,b,20,0.9,battery discharger\n",
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    units = read_network(packed.getvalue(), "a.zip").generators
    assert units.name.tolist() == ["pack", "dam", "out"]
    assert units.capacity_mw == approx([40, 200, 18])
    assert units.storage_hours == approx([4, nan, 6], nan_ok=True)
    assert units.fuel.tolist() == ["battery", "hydro", "battery discharger"]
    assert is_battery(units).tolist() == [True, False, True]
