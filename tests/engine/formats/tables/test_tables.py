"""The table reader uses every column and row, with its unit, or says that it left it out."""

import gzip
import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.networks.sheets.network import read_network_tables
from engine.formats.reading import ColumnChoice, Reading
from engine.formats.tables import units
from engine.formats.tables.reader import Column, read_sheet

LOADS = {
    "bus": Column(("node",), fallbacks=("id",)),
    "load_mw": Column(("demand", "pd"), units.POWER),
    "load_mvar": Column((), units.REACTIVE_POWER),
}


def loads(table, reading=None, **options):
    data = table.encode() if isinstance(table, str) else table
    return read_sheet(data, LOADS, ["bus", "load_mw"], reading, **options)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("quantity", "heading", "cell", "value"),
    [
        (units.POWER, "v_kw", "1500", 1.5),
        (units.POWER, "V in GW", "2", 2000),
        (units.POWER, "v [kW, summer]", "1500", 1.5),
        (units.POWER, "v (MW)", "250 kW", 0.25),
        (units.LENGTH, "v (miles)", "10", 16.09344),
        (units.SPEED, "v km/h", "36", 10),
        (units.SPEED, "v_kt", "3600", 1852),
        (units.PRESSURE, "v (Pa)", "94800", 948),
        (units.VOLTAGE, "v (V)", "400", 0.4),
        (units.IMPEDANCE, "v (%)", "5", 0.05),
        (units.IMPEDANCE, "v%", "5%", 0.05),
        (units.IMPEDANCE, "v (p.u.)", "0.05", 0.05),
        (units.ANGLE, "v (rad)", "3.14159265", 180),
        (units.LONGITUDE, "v (deg W)", "95.5", -95.5),
        (units.LONGITUDE, "v (°W)", "95.5W", -95.5),
        (units.LONGITUDE, "v", "95°30'36\" W", -95.51),
        (units.LATITUDE, "v", "S 0 30.0", -0.5),
        (units.LATITUDE, "v", "22.345", 22.345),
        (units.MONEY, "v (k$)", "3", 3000),
        (units.MONEY, "v (million EUR)", "3", 3e6),
    ],
)
def test_units_are_converted(quantity, heading, cell, value):
    sheet = read_sheet(f"n;{heading}\n1;{cell}\n".encode(), {"v": Column((), quantity)}, ["v"])
    assert sheet.numbers("v") == approx([value])


def test_a_row_of_units_and_one_heading_for_two_quantities():
    sheet = loads("Bus,Load,Load\n,kvar,kW\n1,300,400\n")
    assert (sheet.numbers("load_mw")[0], sheet.numbers("load_mvar")[0]) == approx((0.4, 0.3))


@pytest.mark.parametrize(
    ("quantity", "heading", "below", "value"),
    [
        (units.POWER, "v_kw", "kW", 0.002),
        (units.POWER, "v (kW)", "[kilowatts]", 0.002),
        (units.LONGITUDE, "v (W)", "deg", -2),
        (units.RATING, "v_mw", "MVA", 2),
        (units.POWER, "v_kw", "MW", None),
        (units.POWER, "v (kW)", "MW", None),
        (units.POWER, "v (kW)", "kWh", None),
        (units.LENGTH, "v_m", "ft", None),
    ],
)
def test_a_unit_that_is_given_twice_must_agree(quantity, heading, below, value):
    data, wanted = f"n,{heading}\n,{below}\n1,2\n".encode(), {"v": Column((), quantity)}
    if value is None:
        with pytest.raises(InputError, match=f"one unit in its heading, and '{below}' in the row"):
            read_sheet(data, wanted, ["v"])
    else:
        assert read_sheet(data, wanted, ["v"]).numbers("v") == approx([value])


def test_a_row_of_units_settles_the_a_of_a_rating():
    data = b"bus,kv,load\n1,138,0\n2,138,5\n\nfrom,to,x,Rating A\n,,pu,MVA\n1,2,0.1,80\n\nbus,pmax\n1,9"
    assert read_network_tables(data, "grid", None, Reading()).branches.rating_mw.tolist() == [80]


def test_ohms_are_left_to_the_reader():
    sheet = read_sheet(b"n,X (Ohm)\n1,5\n", {"x_pu": Column((), units.IMPEDANCE)}, ["x_pu"])
    assert (sheet.unit("x_pu"), sheet.numbers("x_pu", as_written=True)[0]) == ("ohm", 5)
    with pytest.raises(InputError, match="ohm cannot be converted"):
        sheet.numbers("x_pu")


def test_all_that_is_left_out_is_named():
    table = (
        "Winter study\nbus,load,owner,\n1,5,Ann,x\n# checked\n2,6,Bo,\nTotal,11,,\nSource: meters\n"
    )
    sheet = loads(zipped({"loads.csv": table, "old.csv": "a,b\n1,2", "map.pdf": "%PDF"}))
    assert sheet.numbers("load_mw").tolist() == [5, 6]
    for named in (
        "Winter study",
        "'owner' and column 4",
        "lines 4 and 7",
        "(line 6)",
        "old.csv",
        "map.pdf",
    ):
        assert named in " ".join(sheet.notes)
    sheet.drop([True, False], "it is a spare")
    assert sheet.notes[-1] == "1 row was left out (line 3): it is a spare."
    assert isinstance(sheet.notes[-1], InputWarning)
    assert sheet.texts("bus") == ["2"]
    assert "'Memo'" in loads(workbook(Memo=[["hello"]], Data=[["bus", "load"], [1, 2]])).notes[0]


def test_archives():
    assert loads(gzip.compress(b"bus,load\n1,5\n")).numbers("load_mw").tolist() == [5]
    parts = zipped({"a.csv": "bus,load\n1,5\n", "b.csv": "bus,load\n2,6\n"})
    assert loads(parts, join=True).numbers("load_mw").tolist() == [5, 6]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("bus,load (hp)\n1,5\n", "the unit must be MW, kW, GW or W"),
        ("bus,demand,pd\n1,5,6\n", "'demand' and 'pd' could each be the column load_mw"),
        ("bus,load,load\n1,5,6\n", "two columns named 'load'"),
        ("bus,load\n1,5,5\n", "more values than there are headings"),
        ("bus,load,load_mvar\n1,#N/A,1\n2,x,#DIV/0!\n", "line 2.*#N/A.*line 3.*'x'.*#DIV/0!"),
        (workbook(Data=[["bus", "load"], [1, "#REF!"]]), "row 2: load: .* error #REF!"),
        (workbook(Data=[["bus", "load"], [1, 5], [2, "=B2*2"]]), "row 3: .*never computed"),
        (zipped({"a.pdf": "x", "b.doc": "y"}), "no row of headings"),
    ],
    ids=range(8),
)
def test_refusals_name_the_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        loads(table).numbers("load_mw", 0)


def test_errors_in_an_opendocument_workbook():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        ' calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    rows = "".join(
        f"<table:table-row>{cells}</table:table-row>"
        for cells in (text.format("bus") + text.format("load"), text.format(1) + error)
    )
    book = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet>',
    }
    with pytest.raises(InputError, match="row 2: load: the cell holds the error"):
        loads(zipped(book)).numbers("load_mw", 0)


def test_the_planner_assigns_columns_and_units():
    table, reading = "Survey of May\nKnoten;Last;id\n7;1500;3\n", Reading()
    with pytest.raises(InputError, match="no column for load_mw"):
        loads(table, reading)
    (account,) = reading.tables
    assert [column[:2] for column in account.columns] == [
        ("Knoten", ""),
        ("Last", ""),
        ("id", "bus"),
    ]
    assert "kW" in account.meanings["load_mw"]
    reading = Reading(
        {(account.title, 0): ColumnChoice("bus"), (account.title, 1): ColumnChoice("load_mw", "kW")}
    )
    sheet = loads(table, reading)
    assert (sheet.texts("bus"), sheet.numbers("load_mw").tolist()) == (["7"], [1.5])
    assert reading.tables[0].columns[1] == ("Last", "load_mw", "kW", ("1500",), False)


def test_one_of_several_tables_is_corrected():
    data = b"Buses\nbus,Last\n1,0\n2,5\n\nLines\nfrom,to,x\n1,2,0.1\n\nbus,capacity_mw\n1,9\n"
    reading = Reading()
    with pytest.raises(InputError, match="buses: there is no column for load_mw"):
        read_network_tables(data, "grid", None, reading)
    assert {account.title for account in reading.tables} == {"branches", "buses", "generators"}
    network = read_network_tables(
        data, "grid", None, Reading({("buses", 1): ColumnChoice("load_mw")})
    )
    assert (network.buses.load_mw.tolist(), len(network.branches)) == ([0, 5], 1)


def test_a_cell_shown_in_per_cent_is_not_divided_twice():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["n", "x (%)"], [1, 5], [2, 0.05]):
        book.active.append(row)
    book.active["B3"].number_format = "0.0%"
    book.save(data)
    sheet = read_sheet(data.getvalue(), {"x": Column((), units.IMPEDANCE)}, ["x"])
    assert sheet.numbers("x") == approx([0.05, 0.05])
