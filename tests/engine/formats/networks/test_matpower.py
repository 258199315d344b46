import io
import re

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError
from engine.formats.networks.matpower.matfile import read_matfile
from engine.formats.networks.matpower.matlab import read_variables
from engine.formats.networks.reader import read_network
from tests import FILES
from tests.engine.formats.networks.samples import mat
from tests.engine.solver.outages import shot

CASE = (FILES / "five_bus.m").read_text()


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
    assert "Windows-1252" in " ".join(network.notes)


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


@pytest.mark.parametrize(
    ("code", "base_mva"),
    [
        ("if nargout == 0\n disp('loaded');\n mpc.baseMVA = 1;\nend", 100),
        ("if nargout < 1, mpc.baseMVA = 1; elseif 2 > 1, mpc.baseMVA = 2; else, x = 3; end", 2),
        ("if exist('verbose', 'var') && verbose\n fprintf('n = %d\\n', 5);\nend", 100),
        ("for k = 1:3\n total = sum(mpc.bus(k, :));\n plot(total)\nend\nclear k total", 100),
        ("[n, m] = size(mpc.bus);\nmpc.note = sprintf('%d', n);\nmpc", 100),
        ("end\nfunction mpc = other(mpc)\nmpc.baseMVA = 1;", 100),
    ],
)
def test_code_that_cannot_change_the_network_is_passed_over(code, base_mva):
    network = read(CASE + code)
    assert (network.base_mva, network.load_mw) == (base_mva, 120)


@pytest.mark.parametrize(
    "code",
    [
        "if exist('peak')\n mpc.bus(1, PD) = 9;\nend",
        "if exist('peak')\n return\nend\nmpc.baseMVA = 1;",
        "k = 1;\nif exist('peak')\n k = 2;\nend\nmpc.bus(:, PD) = mpc.bus(:, PD) * k;",
        "if 0\nelse mpc.baseMVA = 1;\nend",
        "if exist('peak') mpc.baseMVA = 1; end",
        "eval('mpc.baseMVA = 1');",
        "[mpc, changed] = adjust(mpc);",
        "mpc.('baseMVA') = 1;",
        "winter_loads",
    ],
)
def test_code_that_might_change_the_network_is_refused(code):
    with pytest.raises(InputError, match="cannot work out"):
        read(CASE + code)


PAIR = """
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 4 1.1 0.9; 2 1 60 0 0 0 1 1 0 345 5 1.1 0.9];
mpc.gen = [1 210 0 99 -99 1.03 100 1 300 0; 2 -150 0 0 0 1 100 1 -150 -150];
mpc.branch = [1 2 0.004 0.05 0.08 200 220 240 0 0 1];
mpc.genfuel = {'coal'; 'export'};
mpc.gen_name = {'Big' 'ST'; 'Tie' 'DC'};
mpc.gencost = [2 0 0 2 1 0];
% bus lon lat
mpc.bus_geo = [2 20.5 10; 1 20 10];
"""


def test_what_the_case_knows_is_kept():
    network = read(PAIR)
    branches, units, _, buses = network.tables()
    assert (buses.zone.tolist(), buses.longitude.tolist()) == ([4, 5], [20, 20.5])
    assert (units.name.tolist(), units.fuel.tolist()) == (["Big", "Tie"], ["coal", "export"])
    assert (units.scheduled_mw.tolist(), units.voltage_pu[0]) == ([210, 0], 1.03)
    assert (branches.rating_b_mw[0], branches.rating_c_mw[0]) == (220, 240)
    assert branches.overhead.all()
    assert shot(network).total_mw == approx(60 + 150 - 200)
    assert "uses them: gencost." in " ".join(network.notes)


def test_mangled_code_is_read_or_refused():
    random = np.random.default_rng(0)
    words = re.split(r"(\W)", PAIR + "if nargout == 0\n disp('x');\nelse\n k = 2;\nend\n")
    refused = 0
    for _ in range(300):
        mangled = list(words)
        for at in random.integers(len(words), size=2):
            mangled[at] = random.choice([*words, "NaN", "Inf", "for", "elseif", "clear"])
        try:
            read("".join(mangled))
        except InputError:
            refused += 1
    assert 0 < refused < 300


def test_a_mat_file_keeps_the_shapes_of_matrices_and_the_order_of_names():
    names = np.array([["서울", "a"], ["Süd", ""]], object)
    variables = read_matfile(mat({"mpc": {"names": names, "row": np.ones((1, 3), "u1")}}))
    assert variables["mpc.names"] == ["서울", "a", "Süd", ""]
    assert (variables["mpc.row"].shape, variables["mpc.row"].dtype) == ((1, 3), float)


def test_a_mat_file_that_crashes_scipy_is_refused():
    data = bytearray(mat({"x": np.ones(1)}))
    data[176] = 99  # the type of its numbers, which scipy looks up without a check
    with pytest.raises(InputError, match="damaged"):
        read_matfile(bytes(data))


def test_a_mat_file_keeps_to_the_limits_on_memory_and_time(monkeypatch):
    data = bytearray(mat({"x": np.array(["a"], object)}))
    data[160:168] = np.array([10_000, 10_000], "i4").tobytes()  # so many cells take 800 MB
    monkeypatch.setattr("engine.formats.archives.MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="over the limit"):
        read_matfile(bytes(data))
    monkeypatch.setattr("engine.formats.networks.matpower.matfile.READING_SECONDS", 0)
    with pytest.raises(InputError, match="takes over 0 seconds"):
        read_matfile(mat({"x": np.ones(1)}))


def version_7_3(change=lambda case: None):
    """PAIR's tables, laid out as MATLAB does: transposed, with cells as references."""
    h5py = pytest.importorskip("h5py")
    content, variables = io.BytesIO(), read_variables(PAIR)
    with h5py.File(content, "w", userblock_size=512) as file:
        case = file.create_group("mpc")
        for name in ("baseMVA", "bus", "gen", "branch"):
            matrix = np.atleast_2d(variables[f"mpc.{name}"]).T
            case.create_dataset(name, data=matrix, compression="gzip")
        names = case.create_dataset("bus_name", (1, 2), h5py.ref_dtype)
        for at, name in enumerate(["서울", "Süd"]):
            letters = np.frombuffer(name.encode("utf-16-le"), "<u2")[:, None]
            text = file.create_dataset(f"#refs#/{at}", data=letters)
            text.attrs["MATLAB_class"] = np.bytes_("char")
            names[0, at] = text.ref
        change(case)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + content.getvalue()[128:]


def test_version_7_3():
    network = read_network(version_7_3(), "case.mat")
    assert (network.buses.name.tolist(), network.load_mw) == (["서울", "Süd"], 210)
    assert network.branches.reactance_pu.tolist() == [0.05]


def test_version_7_3_keeps_to_its_own_file_and_the_limits(tmp_path):
    h5py = pytest.importorskip("h5py")
    other = str(tmp_path / "other")
    (virtual := h5py.VirtualLayout((1,), "f8"))[:] = h5py.VirtualSource(other, "x", (1,))
    for change, cause in (
        (lambda case: case.create_virtual_dataset("x", virtual), "another file"),
        (lambda case: case.update(x=h5py.ExternalLink(other, "/")), "links are not followed"),
        (lambda case: case.create_dataset("x", (1,), "f8", external=other), "another file"),
        (lambda case: case.create_dataset("x", (10**5,) * 2, "f8", chunks=True), "over the limit"),
    ):
        with pytest.raises(InputError, match=cause):
            read_network(version_7_3(change), "case.mat")


def test_a_damaged_version_7_3_is_refused():
    whole, random = version_7_3(), np.random.default_rng(0)
    mangled = np.frombuffer(whole, "u1").copy()
    mangled[random.integers(520, len(whole), 400)] = 255
    for data in (whole[:3000], mangled.tobytes()):
        with pytest.raises(InputError, match="damaged"):
            read_network(data, "case.mat")
