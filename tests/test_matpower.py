from pathlib import Path

import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.networks import read_network
from tests.test_flow import shot

CASE = (Path(__file__).parent / "files/five_bus.m").read_text()


def read(text, encoding="utf-8"):
    return read_network(text.encode(encoding), "case.m")


def test_traits_of_real_files():
    network = read(CASE)
    assert network.buses.id.tolist() == [70, 4, 15, 9, 200]
    assert network.buses.name.tolist()[:2] == ["North; 100%", "O'Hare"]
    assert (network.load_mw, network.capacity_mw, network.base_mva) == (120, 300, 100)
    assert network.branches.reactance_pu.tolist() == [0.1, -0.02, 0.1, 0.1]
    assert (
        network.branches.from_bus[2],
        network.branches.tap[2],
        network.branches.shift_deg[2],
    ) == (3, 0.95, -2)
    assert network.branches.transformer.tolist() == [False, False, True, False]
    assert shot(network).total_mw == approx(120 - 60 - 10)
    for words in ("Negative load", "unlimited", "voltage of 1 bus is unknown", "left so: 3"):
        assert words in " ".join(network.notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_as_windows_saves_it(encoding):
    assert read(CASE.replace("\n", "\r\n"), encoding).fingerprint == read(CASE).fingerprint


def test_a_code_page_is_owned_up_to():
    network = read(CASE.replace("Spare", "Süd"), "cp1252")
    assert network.buses.name[-1] == "Süd"
    assert "UTF-8" in " ".join(network.notes)


def test_code_that_converts_units_is_applied():
    network = read(
        CASE
        + """
        [PQ, PV, REF, NONE, BUS_I, ...
            BUS_TYPE, PD, QD] = idx_bus;
        volts = mpc.bus(1, BASE_KV) * 1e3;
        mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / 1e8);
        mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
        unused = 0;
        if unused
            mpc.bus(find(x), PD) = 0;
        end
        %{
        mpc.baseMVA = 1;
        %}
        """
    )
    assert (network.load_mw, network.base_mva) == (approx(0.12), 100)
    assert network.branches.reactance_pu[0] == approx(0.1 / 529)


def test_missing_ratings_are_said_to_hide_congestion():
    assert "ignore congestion" in " ".join(read(CASE.replace("\t60\t", "\t0\t")).notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CASE + "mpc = scale_load(2, mpc);", "line 28: cannot work out"),
        (CASE + "for k = 1:3\n mpc.bus(k, PD) = 0;\nend", "line 29: cannot work out"),
        (CASE + "mpc.baseMVA = __import__('os').getcwd();", "cannot work out"),
        (CASE[:500], "never closed"),
        (CASE.replace("\t90\t20", "\t90"), "line 7: this row of mpc.bus has 12 values"),
        (CASE.replace("\t90\t20", "\tlots\t20"), "line 7: cannot work out 'lots'"),
        (CASE.replace("\t90\t20", "\tNaN\t20"), "bus 4: load_mw is nan"),
        (CASE.replace("\t4\t15\t", "\t4\t16\t"), "branch 2 is connected to bus 16"),
        (CASE.replace("\t200\t4", "\t70\t4"), "bus 70 appears more than once"),
        (CASE.replace("\t50\t0\t0 ...", "\t-50\t0\t0 ..."), "branch 3: rating_mw is -50"),
        (CASE.replace("mpc.gen =", "mpc.other ="), "gen table is missing"),
        ("Dear colleague,", "not recognised"),
        ("", "empty"),
    ],
)
def test_bad_files_name_the_cause(text, cause):
    with pytest.raises(InputError, match=f"^case.m: .*{cause}"):
        read(text)
