"""Networks as planners lay them out: several sheets, totals, and headings with two meanings."""

import io
import math

import openpyxl
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.networks.reader import read_network
from tests.engine.formats.networks.samples import zipped

USUAL = {
    "Buses": "bus,kv,load_mw/1,230,0/2,230,100/3,230,50",
    "Lines": "from,to,x/1,2,0.05/2,3,0.05",
    "Generators": "bus,capacity_mw/1,300",
}


def workbook(hidden="", merged="", **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in (USUAL | sheets).items():
        sheet = book.create_sheet(title)
        for row in text.split("/"):
            sheet.append([float(c) if c[:1].isdigit() else c or None for c in row.split(",")])
    if hidden:
        book[hidden].sheet_state = "hidden"
    if merged:
        book["Lines"].merge_cells(merged)
    book.save(data)
    return read_network(data.getvalue(), "grid.xlsx")


def warns(network, words):
    return any(isinstance(note, InputWarning) and words in note for note in network.notes)


@pytest.mark.parametrize(
    ("headings", "amperes"),
    [
        ("Limit A,Limit B", False),
        ("Rating (A),Rating (B)", False),
        ("Rating (A),note", True),
        ("Ampacity,note", True),
    ],
)
def test_a_rating_is_in_amperes_only_if_its_heading_means_that(headings, amperes):
    network = workbook(Lines=f"from,to,x,{headings}/1,2,0.05,600,700/2,3,0.05,600,700")
    assert network.branches.rating_mw[0] == approx(math.sqrt(3) * 230 * 0.6 if amperes else 600)


def test_a_title_gives_the_kind_of_branch_whatever_the_columns():
    branches = workbook(
        Cables="from,to,x/1,3,0.02", Transformers="to,from,x,tap/2,3,0.1,1"
    ).branches
    assert branches.cable.tolist() == [False, False, True, False]
    assert branches.transformer.tolist() == [False, False, False, True]


def test_tables_of_one_kind_are_never_added_in_silence():
    assert warns(workbook(Wind="bus,capacity_mw/2,40"), "'Generators' and 'Wind'")
    assert workbook(Old="bus,capacity_mw/2,40", hidden="Old").capacity_mw == 300
    with pytest.raises(InputError, match="two versions"):
        workbook(Future=USUAL["Lines"] + "/1,3,0.05")


def test_loads_and_generators_may_stand_apart_from_the_buses_or_with_them():
    loads = "bus,load_mw,status/2,60,1/2,40,1/3,9,0"
    assert workbook(Buses="bus,kv/1,230/2,230/3,230", Loads=loads).buses.load_mw.tolist() == [
        0,
        100,
        0,
    ]
    buses = "bus,pd,pmax/1,0,250/2,100,0/3,50,"
    assert workbook(Buses=buses).capacity_mw == 300
    network = workbook(Buses=buses, Generators="")
    assert (network.capacity_mw, len(network.generators), network.load_mw) == (250, 1, 150)


def test_totals_are_known_by_their_sum_and_units_by_their_bus():
    network = workbook(
        Buses="bus,load_mw/1,20/2,100/Nord,120/3,50/Summe,170",
        Generators="name,bus,capacity_mw/Mean,1,300/Total,2,20",
    )
    assert (network.load_mw, network.capacity_mw) == (170, 320)
    assert warns(workbook(Buses=USUAL["Buses"] + "/Isle,230,7"), "load but no branch: 'Isle'")


@pytest.mark.parametrize("title", ["Base MVA: 1000", "Impedances on a 1000 MVA base"])
def test_a_base_in_words_is_read(title):
    assert workbook(Lines=f"{title}/{USUAL['Lines']}").base_mva == 1000


def test_columns_are_not_taken_for_their_namesakes():
    network = workbook(
        Buses="bus,PL (MW),Voltage/1,0,1.06/2,100,0.95/3,50,1",
        Lines="from,to,%X/1,2,1.2/2,3,2.4",
        Generators="ID,Connected bus,Pmax,Output (%),Voltage (kV),status"
        "/1,3,300,50,20,Operating/2,3,80,0,20,Retired",
    )
    assert network.branches.reactance_pu == approx([0.012, 0.024])
    assert not network.buses.kv.any()
    assert (network.generators.bus.tolist(), network.capacity_mw) == ([2, 2], 300)
    assert math.isnan(network.generators.scheduled_mw[0])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("X (% on own base)/1,2,12", "own base"),
        ("x,tap/1,2,0.1,9", "not a position"),
        ("x,underground/1,2,0.1,0.3", "is '0.3';"),
    ],
)
def test_a_refusal_names_its_cause(lines, cause):
    with pytest.raises(InputError, match=cause):
        workbook(Lines=f"from,to,{lines}")


def test_merged_cells_count_in_each_row():
    network = workbook(Lines="from,to,x,rating/1,2,0.05,90/2,3,0.05,", merged="D2:D3")
    assert network.branches.rating_mw.tolist() == [90, 90]


def test_pypsa_counts_only_what_exists():
    files = {
        "buses": "name;v_nom\nA;380\nB;380\n",
        "lines": '"name","bus0","bus1","x","s_nom"\nL,A,B,20,500\nM,A,B,20,0\n',
        "loads": "name,bus,p_set\nD,B,100\n",
        "generators": "name,bus,p_nom,build_year\nG,A,300,0\nN,A,50,2040\nB load shedding,B,1e6,0\n",
        "investment_periods": "period\n2020\n2040\n",
    }
    network = read_network(zipped(**{name: text.encode() for name, text in files.items()}), "n.zip")
    assert (network.capacity_mw, network.branches.in_service.tolist()) == (300, [True, False])


def test_powerworld_follows_a_later_load_and_a_base_among_the_options():
    sections = {
        "Bus (Number,NomkV)": "1 230\n2 230",
        "Load (BusNum,ID,SMW,IMW)": "2 1 70 10",
        "Gen (BusNum,ID,MWMax)": "1 1 150",
        "Branch (BusNumFrom,BusNumTo,Circuit,X)": "1 2 1 0.05",
        "Load (BusNum,ID,MW)": "2 1 120",
        "Sim_Solution_Options (MVABase)": "1000",
    }
    text = "".join(f"{heading}\n{{\n{rows}\n}}\n" for heading, rows in sections.items())
    network = read_network(text.encode(), "n.aux")
    assert (network.load_mw, network.base_mva) == (120, 1000)


def test_matpower_warns_of_lines_that_may_be_of_another_kind():
    text = """mpc.baseMVA = 100;
    mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 60 0 0 0 1 1 0 230 1 1.1 0.9];
    mpc.gen = [1 0 0 99 -99 1 100 1 300 0];
    mpc.branch = [
    1 2 0.01 0.05 0.1 200 0 0 1 0 1 -360 360;
    1 2 0.01 0.05 0.1 200 0 0 0 0 1 -360 360; % cable
    ];"""
    network = read_network(text.encode(), "n.m")
    assert warns(network, "equal voltages: branch 1.") and warns(network, "mention cables")


def test_a_psse_circuit_with_a_star_is_a_switch_only_without_a_lines_reactance():
    text = (
        "0,100,33,0,0,60\n\n\n1,'A',230,3\n2,'B',230,1\n0\n2,'1',1,1,1,50,0\n0\n0\n"
        "1,'1',50,0,99,-99,1,0,100,0,1,0,0,1,1,100,90,0\n0\n"
        "1,2,'*1',0.005,0.05\n1,2,'*2',0,0.0005\n0\n0\nQ\n"
    )
    assert read_network(text.encode(), "n.raw").branches.switch.tolist() == [False, True]
