"""PSS/E RAW and RAWX files."""

from pathlib import Path

import pytest
from pytest import approx

from engine.errors import InputError
from engine.flow.shed import ShedSolver
from engine.formats.networks import read_network
from engine.studies.outages.inspection import suspicions

RAW = (Path(__file__).parent / "files" / "traits.raw").read_text()


def read(text):
    return read_network(text.encode(), "upload")


def intact_shed(network):
    return ShedSolver(network).solve(network.intact(1)).total_mw[0]


def test_psse_names_windings_and_codes():
    network = read(RAW)
    branches = network.branches
    assert list(network.buses.name[:3]) == ["A, B / C", "O'HARE", "St. Mary's"]
    assert network.load_mw == approx(50 + 5 + 5 + 40 + 7 + 30)
    assert list(network.generators.in_service) == [True, False]
    assert not network.buses.in_service[4]
    assert (branches.reactance_pu[1], branches.tap[1], branches.shift_deg[1]) == approx(
        (0.05 * 100 / 50, 241.5 / 230, -3)
    )
    assert branches.reactance_pu[2:] == approx([0.03, 0.07, 0.13])  # the star of 0.1, 0.2 and 0.16
    assert list(branches.in_service[2:]) == [True, True, False]
    assert branches.tap[2] == approx(220 / 230)
    assert intact_shed(network) == approx(7 + 30 - 25)  # the dark tertiary, and the link's limit
    assert "With nothing out" in suspicions(network)[0]


@pytest.mark.parametrize("version", [34, 35])
def test_later_psse_versions(version):
    unit = "1,'1',0,0,50,-50,1,0," + "0," * (version == 35) + "100,0,1,0,0,1,1,100,200,0"
    line = "1,2,'1',0,0.1,0,'A NAME',70," + "0," * 11 + "0,0,0,0,1"
    parts = ["1,'A',230,3\n2,'B',230,1", "2,'1',1,1,1,90,0", "", unit, line, "", ""]
    body = "".join(f"{part}\n0 /\n".lstrip() for part in parts)
    wide = "GENERAL, THRSHZ=0.0001\n0 / END OF SYSTEM-WIDE DATA\n"
    network = read(f"@!IC,SBASE\n0,100.0,{version},0,1,60.0\ntitle\n\n{wide}{body}Q\n")
    assert (network.generators.capacity_mw[0], intact_shed(network)) == approx((200, 20))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("100.0, 33", "100.0, 30", "30"),
        ("0.01,0.1,0.02", "0.01,oops,0.02", "line 22"),
        ("10,-20", "10,-21", "21"),
    ],
)
def test_psse_faults_are_named(old, new, words):
    with pytest.raises(InputError, match=words):
        read(RAW.replace(old, new))


@pytest.mark.parametrize(
    "header", ["0,100,33,-1,-1,60", "0,,33", ",100,33", "0,1.0E+2,33", "0, 100.0 / PSS(R)E-33.4"]
)
def test_every_way_to_write_a_psse_header(header):
    assert read(header + RAW[RAW.index("\n") :]).fingerprint == read(RAW).fingerprint


@pytest.mark.parametrize(
    ("header", "words"), [("0, 100.00 / PSS/E-30.0", "version 30"), ("0, 100.00", "does not say")]
)
def test_an_old_psse_file_is_not_taken_for_a_new_one(header, words):
    with pytest.raises(InputError, match=words):
        read(header + RAW[RAW.index("\n") :])


def test_psse_links_and_later_sections():
    vsc = "'VSC',1,0.1\n10,1,1,200,1,0,0,0,0\n30,2,1,50,1,0,0,0,300\n0\n0\n"
    terminals = "'M',1,1,0,{},10\n10,2,90\n1,10\n0\n" + "0\n" * 8 + "1,'SUBSTATION',30.1,-97.2\n"
    text = RAW.rstrip() + "\n" + vsc + terminals
    network = read(text.format(0))
    assert (network.links.min_mw[1], network.links.max_mw[1]) == (-300, 300)  # 0 is no limit
    for words in ("Blocked multi-terminal", "Substation data"):
        assert words in " ".join(network.notes)
    with pytest.raises(InputError, match="multi-terminal DC carries"):
        read(text.format(1))


def test_a_winding_ratio_of_0_is_1_as_matpower_writes_it():
    assert (
        read(RAW.replace("1.0,0.0,0.0,60.0", "0,0.0,0.0,60.0")).fingerprint == read(RAW).fingerprint
    )
