"""PowerWorld auxiliary files."""

import random

import numpy as np
import pandapower
import pytest
from pypower.case24_ieee_rts import case24_ieee_rts
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.networks.reader import read_network
from engine.formats.reading import Reading
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.snapshot import snapshot
from tests import FILES
from tests.engine.formats.damage import damaged
from tests.engine.formats.networks.samples import mat, read
from tests.grids import random_states

TRAITS = (FILES / "traits.aux").read_text()
SMALL = """Bus (Number,Name,NomkV) { 1 "A" 230
2 "B" 115 }
Load (BusNum,ID,SMW) { 2 "1" 80 }
Gen (BusNum,ID,MWMax) { 1 "1" 150 }
"""


def test_what_the_file_knows_is_kept():
    network = read(TRAITS)
    branches, units, links, buses = network.tables()
    assert buses.id.tolist() == [10, 20, 21, 30, 40, 41]
    assert (buses.name[0], buses.substation_name[0]) == ('The "Mill" // 1', "North {yard}")
    assert (set(buses.area_name), buses.latitude.tolist()) == ({"Prairie"}, [41] + [40] * 5)
    assert (network.base_mva, network.load_mw, network.capacity_mw) == (200, 120, 300)
    assert (units.name[0], units.unit[0], units.fuel.tolist()) == ("Mill 1", "G1", ["Coal", ""])
    assert (units.scheduled_mw[0], units.voltage_pu[0]) == (120, 1.02)
    assert (buses.switched_min_mvar[3], buses.shunt_mvar[3], buses.switched_max_mvar[3]) == (
        -30,
        10,
        20,
    )
    assert branches.circuit[:2].tolist() == ["A", "B"]
    assert branches.in_service[:2].tolist() == [True, False]
    assert (branches.rating_mw[0], branches.rating_b_mw[0], branches.rating_c_mw[0]) == (
        90,
        100,
        110,
    )
    assert branches.length_km[0] == approx(80 * 1.609344)  # its ends are 111 km apart
    assert (branches.overhead.sum(), branches.switch.sum(), branches.transformer.sum()) == (2, 1, 4)
    assert branches.reactance_pu[4:] == approx([0.1, 0.2, 0.3])
    assert links.max_mw.tolist() == [25]
    # The tertiary's 12 MW leave 8 MW of its load unserved.
    assert snapshot(network, network.intact(1)[0]).total_mw == approx(8)


def test_scripts_are_not_run_and_what_is_left_out_is_named():
    notes = read(TRAITS).notes
    assert isinstance(notes[0], InputWarning) and "Delete and SolvePowerFlow" in notes[0]
    assert all(word in " ".join(notes) for word in ("Owner", "Vpu", "Loads that are open"))


def test_a_transformer_on_its_own_base_is_pandapowers():
    net = pandapower.create_empty_network(sn_mva=200)
    high, low = (pandapower.create_bus(net, kv) for kv in (230, 115))
    pandapower.create_ext_grid(net, high)
    pandapower.create_transformer_from_parameters(
        net, high, low, 50, 220 * 1.05, 121, 0.2, 100 * abs(0.002 + 0.1j), 0, 0
    )
    pandapower.rundcpp(net)
    theirs, ours = net._ppc["branch"][0].real, read(TRAITS).branches
    assert (ours.resistance_pu[3], ours.reactance_pu[3], ours.tap[3]) == approx(theirs[[2, 3, 8]])


@pytest.mark.parametrize(("separator", "marker"), [(" ", ""), (", ", ", AUXCSV, YES")])
def test_the_old_form_sheds_what_matpower_does(separator, marker):
    case = case24_ieee_rts()
    bus, gen, branch = case["bus"], case["gen"], case["branch"]
    tables = {
        "Bus, [BusNum,BusNomVolt]": bus[:, [0, 9]],
        "Load, [BusNum,LoadSMW]": bus[:, [0, 2]],
        "Gen, [BusNum,GenMWMax]": gen[:, [0, 8]],
        "Branch, [BusNum,BusNum:1,LineR,LineX,\n LineC,LineAMVA,LineTap]": branch[
            :, [0, 1, 2, 3, 4, 5, 8]
        ],
    }
    text = ""
    for heading, rows in tables.items():
        body = "\n".join(separator.join(f"{value:g}" for value in row) for row in rows)
        text += f"DATA ({heading}{marker})\n{{\n{body}\n}}\n"
    ours, theirs = read(text), read(mat({"mpc": case}))
    assert (ours.load_mw, ours.capacity_mw) == (2850, 3405)
    assert ours.branches.transformer.tolist() == theirs.branches.transformer.tolist()
    states = random_states(ours, 0, 200)
    shed = ShedSolver(ours).solve(states).total_mw
    assert shed.max() > 100
    assert shed == approx(ShedSolver(theirs).solve(states).total_mw, abs=1e-6)


def test_windings_that_are_listed_as_branches_count_once():
    text = """Bus (Number) {\n1\n2\n3\n9\n}
    Branch (BusNumFrom,BusNumTo,BranchDeviceType,X) {
    1 9 "TransformerWinding" 0.1\n2 9 "TransformerWinding" 0.2\n3 9 "TransformerWinding" 0.3 }
    DATA (3WXFormer, [BusNum3W,BusNum3W:1,BusNum3W:2,BusNum3W:3]) { 1 2 3 9 }"""
    network = read(text)
    assert (len(network.buses), network.branches.reactance_pu.tolist()) == (4, [0.1, 0.2, 0.3])


def test_a_line_stays_a_line_and_lengths_without_a_unit_are_asked_about():
    text = SMALL + 'Branch (BusNum,BusNum:1,BranchDeviceType,X,LineLength) {1 2 "Line" 0.1 10}'
    with pytest.raises(InputError, match="--unit length=miles"):
        read(text)
    network = read_network(text.encode(), "case.aux", Reading(units={"length": "mi"}))
    assert network.branches.overhead.all()
    assert network.length_km == approx([16.09344])
    assert [note for note in network.notes if "length" in note] == [
        "The lengths were read in miles, as given."
    ]


def test_lengths_in_km_are_told_by_the_coordinates():
    assert read(TRAITS.replace("0.02 80", "0.02 125")).length_km[0] == 125


def test_a_vsc_line_carries_its_set_point():
    link = """DATA (VSCDCLine, [DCName,BusNum,BusNum:1,DCMode,DCMode:1,DCSet,DCSet:1])
    { "V" 1 2 "Power" "Voltage" -50 320 }"""
    network = read(SMALL + link)
    assert network.links.scheduled_mw.tolist() == [50]
    assert snapshot(network, network.intact(1)[0]).total_mw == approx(30)


def test_all_errors_are_listed():
    with pytest.raises(InputError, match="3 errors.*'80,5'.*no such bus.*X is missing"):
        read(SMALL.replace("80", "80,5") + "Branch (BusNumFrom,BusNumTo,R) {\n1 3 0.1\n1 2 0.1\n}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SMALL[:-3], "line 4: this section has no closing"),
        (SMALL.replace('"A" 230', "230"), "has 3 fields, and this record has 2"),
        (SMALL.replace('2 "B"', '1 "B"'), "Bus 1 appears twice"),
        (SMALL.replace("SMW", "Power"), "SMW is missing"),
        ('Contingency (Name)\n{\n"A"\n}', "no Bus section"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_damaged_files():
    chance, refused = random.Random("aux"), 0
    for _ in range(400):
        try:
            assert np.isfinite(read(damaged(TRAITS.encode(), chance)).load_mw)
        except InputError:
            refused += 1
    assert refused > 100
