"""MAT, Excel and plain tables, and the limits on all of them."""

import numpy as np
import pandapower
import pandapower.networks
import pytest
from pypower.case24_ieee_rts import case24_ieee_rts
from pytest import approx

from engine.errors import InputError
from engine.formats.networks.sheets.network import template
from engine.solver.load_shed.shed import ShedSolver
from tests import FILES
from tests.engine.formats.networks.samples import TABLES, mat, read, zipped


def sheds(network, count=40, out=5):
    random = np.random.default_rng(1)
    states = network.intact(count)
    for state in states:
        state[random.choice(len(network.branches), out, replace=False)] = True
    return ShedSolver(network).solve(states).total_mw


def intact_shed(network):
    return ShedSolver(network).solve(network.intact(1)).total_mw[0]


@pytest.mark.parametrize(("holder", "compressed"), [(None, False), ("mpc", True), ("grid", False)])
def test_mat_files_equal_the_bundled_case(rts24, holder, compressed):
    case = case24_ieee_rts() | {"gencost": np.ones((2, 3))}
    network = read(mat({holder: case} if holder else case, do_compression=compressed))
    assert sheds(network) == approx(sheds(rts24.changed(critical=[]).grid), abs=1e-3)
    assert sheds(network).max() > 0


@pytest.mark.slow
def test_pandapower_excel_equals_its_json(tmp_path):
    net = pandapower.networks.case24_ieee_rts()
    pandapower.to_excel(net, str(tmp_path / "net.xlsx"))
    workbook = read((tmp_path / "net.xlsx").read_bytes())
    assert workbook.load_mw == approx(2850)
    assert sheds(workbook) == approx(sheds(read(pandapower.to_json(net))), abs=1e-3)


SPELLINGS = {
    "clean": TABLES.encode(),
    "utf-16": TABLES.encode("utf-16"),
    "code page": TABLES.encode("cp1252"),
    "mark and title": ("My grid\n\n" + TABLES.upper()).encode("utf-8-sig"),
    "decimal commas": TABLES.replace(",", ";").replace(".", ",").encode(),
    "tabs": TABLES.replace(",", "\t").replace("\n", "\r\n").encode(),
    "zip": zipped(
        **dict(zip(("buses", "branches", "generators"), TABLES.split("\n\n"), strict=True))
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_tables_however_they_are_saved(spelling):
    network = read(SPELLINGS[spelling])
    assert network.buses.name[0].lower() == "zürich"
    assert intact_shed(network) == approx(120.5 - (60 - 15 / 3) * 1.5)  # 1-2 carries ⅔ and ⅓


def test_the_template_reads():
    network = read(template())
    assert (network.load_mw, intact_shed(network), network.is_placed) == (135, 0, True)
    assert list(network.buses.critical) == [False, False, True]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLES.replace("2,3,0.1", "2,9,0.1"), "line 9.*no such bus"),
        (TABLES.replace("120.5", "lots"), "line 3.*lots"),
        (TABLES.split("\n\nbus,cap")[0], "generators"),
        ("{" + '"a":{' * 5000 + "}" * 5001, "nested"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "damaged"),
        ("Dear reader", "not recognised"),
    ],
    ids=range(6),
)
def test_refusals_name_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_limits(monkeypatch):
    rows = np.ones((100_001, 13))
    rows[:, 0] = np.arange(1, len(rows) + 1)
    with pytest.raises(InputError, match="100,000"):
        read(mat(case24_ieee_rts() | {"bus": rows}))
    monkeypatch.setattr("engine.formats.archives.MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpack"):
        read(zipped(buses="0" * 2**21))


@pytest.mark.parametrize("rows", ["[1 1 0 1 400]", "{1 1 0 1 400;}"])
def test_a_dc_grid_is_refused(rows):
    with pytest.raises(InputError, match="DC grid"):
        read((FILES / "five_bus.m").read_text() + f"\nmpc.busdc = {rows};\n")


def test_costs_are_passed_over_and_three_phases_refused():
    case = (FILES / "five_bus.m").read_text()
    costs = "\nmpc.gencost = repmat([2 0 0], 3, 1);\nmpc.gencost(:, 2) = mpc.gencost(:, 2) * 2;\n"
    assert read(case + costs).fingerprint == read(case).fingerprint
    with pytest.raises(InputError, match="three-phase"):
        read(case + "\nmpc.bus3p = [1 1 12.47];\n")
