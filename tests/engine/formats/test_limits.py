"""Small files that would take all memory or time, or make the server read its own disk."""

import base64
import io
import json
import os
import struct
import time
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pyproj
import pytest
import shapely
from PIL import Image

from components.actions.uploads import intake
from components.report.bundle import zipped
from components.report.logo import as_logo
from components.server import capped
from components.server.capped import Cap
from components.server.store import Disk
from engine import limits
from engine.errors import InputError
from engine.formats.archives import unpacked
from engine.formats.gis.asked import Asked
from engine.formats.gis.footprints import read_footprint
from engine.formats.gis.projections import projection_name
from engine.formats.inputs.state_list import read_states
from engine.formats.networks.reader import read_network
from engine.formats.tables.workbooks import workbook_sheets
from engine.grid.routes import routes_in
from engine.hazards.scales import SCALES
from engine.packing import pack
from engine.project.project import Project
from engine.project.saving import write_project
from engine.scenario import Scenario
from tests.gis import box, geojson, geotiff, shapefile_parts
from tests.tabs import Tab
from tests.uploads import PLACED

GRID = Scenario(network=read_network(PLACED.encode(), "grid.csv"))
AREA = box(-96.2, 29.8, -95.2, 30.7)
AMPLE = Cap(2**31, 600)
UTM = pyproj.CRS("EPSG:32615").to_wkt("WKT1_GDAL")


def footprint(data):
    return read_footprint(data, "map", GRID, Asked(SCALES["flood"], unit="m"))[0]


def extended(wkt, node):
    return f"{wkt[:-1]},{node}]"


@pytest.mark.parametrize(
    "projection",
    [
        "+init=./secret:1",
        "+proj=utm +zone=15 +nadgrids=secret",
        "+proj=utm +zone=15 +nadgrids=@null ,secret",
        "+proj=utm +zone=15 +geoidgrids = secret",
        '{"init": "./secret:1"}',
        extended(UTM, 'EXTENSION["PROJ4","+init=./secret:1"]'),
        UTM.replace('AUTHORITY["EPSG","6326"]', 'EXTENSION["PROJ4_GRIDS","secret"]'),
        UTM.replace("Transverse_Mercator", "PROJ hgridshift"),
    ],
    ids=range(8),
)
def test_a_projection_that_names_a_file_never_reaches_proj(projection, monkeypatch):
    named = json.loads(geojson((AREA, {"intensity": 1})))
    named["crs"] = {"type": "name", "properties": {"name": projection}}
    parts = shapefile_parts((AREA, {"intensity": 1}), projection="EPSG:32615")
    parts = {
        name: projection.encode() if name.endswith(".prj") else own for name, own in parts.items()
    }
    monkeypatch.setattr(pyproj.CRS, "from_user_input", None)
    for data in (json.dumps(named).encode(), zipped(parts)):
        with pytest.raises(InputError, match="may refer to another file"):
            footprint(data)


@pytest.mark.parametrize(
    "tag",
    ["ESRI PE String = " + extended(UTM, 'EXTENSION["PROJ4","+init=./secret:1"]'), "OVERVIEW_FILE"],
    ids=["projection", "overviews"],
)
def test_a_tiff_that_names_a_file_never_reaches_gdal(tag, monkeypatch):
    data = geotiff((AREA, 1), around=AREA, side=4) + tag.encode()
    monkeypatch.delattr("rasterio.open")
    with pytest.raises(InputError, match="another file"):
        footprint(data)


@pytest.mark.parametrize(
    ("projection", "name"),
    [
        ("urn:ogc:def:crs:EPSG::32615", "UTM zone 15N"),
        ("+init=epsg:32615", "UTM zone 15N"),
        (pyproj.CRS("EPSG:3857").to_wkt("WKT1_GDAL"), "Pseudo-Mercator"),  # with +nadgrids=@null
        (pyproj.CRS("EPSG:2278").to_wkt("WKT1_ESRI"), "Texas South Central"),
    ],
    ids=range(4),
)
def test_usual_projections_are_read(projection, name):
    assert name in projection_name(projection)


def polygons_of(points):
    packed = pack(
        points=np.zeros((points, 2)),
        rings=np.array([0, points]),
        polygons=np.array([0, 1]),
        values=np.ones(1),
    )
    return {"form": "polygons", "box": [-97, 29, -95, 31], "packed": packed}


def test_an_imported_project_is_held_to_the_same_rules(tmp_path):
    (cells,) = footprint(geotiff((AREA, 1), around=AREA, side=4))
    tab = Tab(Disk(tmp_path))
    for one, cause in (
        (cells.model_dump(mode="json") | {"projection": "+init=./secret:1"}, "another file"),
        (polygons_of(limits.MOST_KEPT_POINTS + 1), "1,000,000 points"),
        (polygons_of(2 * limits.MOST_KEPT_POINTS), "over its limit"),
    ):
        saved = json.loads(write_project(Project(GRID)))
        saved["hazards"] = [{"kind": "hazard", "settings": {"maps": [one]}}]
        assert cause in tab.open_file("project.json", json.dumps(saved)).said
    count = limits.MOST_KEPT_POINTS + 1
    with pytest.raises(InputError, match="1,000,000 points"):
        routes_in(
            pack(
                branch=np.array([0]), count=np.array([count]), steps=np.zeros((count, 2), np.int32)
            )
        )


def opendocument(rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    content = (
        f'<office:document-content xmlns:office="{space}:office:1.0" xmlns:table="{space}:table:1.0">'
        f'<office:body><office:spreadsheet><table:table table:name="a">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = b"application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": kind, "META-INF/manifest.xml": b"<manifest/>", "content.xml": content.encode()}
    )


@pytest.mark.slow
def test_a_workbook_is_measured_before_it_is_opened():
    row = '<table:table-row table:number-rows-repeated="{}"><table:table-cell {} table:number-columns-repeated="{}"/></table:table-row>'  # noqa: E501
    one = 'office:value-type="float" office:value="1"'
    with pytest.raises(InputError, match="span 40,000,000 cells"):
        workbook_sheets(opendocument(row.format(10**6, one, 40)))
    usual = row.format(2, one, 2) + row.format(10**6, "", 1024)
    assert workbook_sheets(opendocument(usual)) == {"a": [[1, 1], [1, 1]]}
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["AE1000000"] = 1
    book.save(file := io.BytesIO())
    for data in (file.getvalue(), _without_cell_types(file.getvalue())):
        with pytest.raises(InputError, match="span 31,000,000 cells"):
            workbook_sheets(data)


def _without_cell_types(data):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        return zipped({name: book.read(name).replace(b' t="n"', b"") for name in book.namelist()})


def zip_of(content, method):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.csv", content)
    return file.getvalue()


@pytest.mark.slow
def test_a_zip_unpacks_no_more_than_it_declares():
    size = 30 * 2**20
    lying = zip_of(bytes(size), zipfile.ZIP_DEFLATED).replace(
        struct.pack("<I", size), struct.pack("<I", 1000)
    )
    tracemalloc.start()
    with pytest.raises(InputError, match="damaged"):
        unpacked(lying, "a.zip")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 10
    with pytest.raises(InputError, match="bzip2"):
        unpacked(zip_of(b"bus", zipfile.ZIP_BZIP2), "a.zip")
    assert unpacked(zip_of(b"bus" * 9999, zipfile.ZIP_LZMA), "a.zip")[0].data == b"bus" * 9999


@pytest.mark.slow
def test_rows_nesting_and_pixels_have_limits():
    with pytest.raises(InputError, match="2,000,001 rows, and the limit is 2,000,000"):
        footprint(b"bus,depth\n" + b"1,1\n" * limits.MOST_ROWS)
    with pytest.raises(InputError, match="2,000,001 rows"):
        read_states(b"1-2\n" * (limits.MOST_ROWS + 1), "list.txt", GRID.network)
    with pytest.raises(InputError, match="nested more than 64 deep"):
        footprint(b"<kml>" + b"<Placemark>" * 64 + b"</Placemark>" * 64 + b"</kml>")
    Image.new("1", (5001, 5000)).save(file := io.BytesIO(), "PNG")
    with pytest.raises(InputError, match="25,000,000 pixels"):
        as_logo(file.getvalue())


def test_an_outline_that_crosses_itself_keeps_both_of_its_halves():
    bow_tie = [(-96, 30), (-95.5, 30.5), (-95.5, 30), (-96, 30.5), (-96, 30)]
    (read,) = footprint(geojson((bow_tie, {"intensity": 1})))
    points, rings, *_ = read.arrays
    assert [shapely.Polygon(ring).area for ring in np.split(points, rings[1:-1])] == [1 / 16] * 2


def test_the_server_counts_an_uploads_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(intake, "MOST_UPLOAD_BYTES", 10)
    six, five, four = (base64.b64encode(bytes(size)).decode() for size in (6, 5, 4))
    assert intake.received(six, four) == [bytes(6), bytes(4)]
    tab = Tab(Disk(tmp_path))
    assert "over the limit" in tab.do("upload", "footprint", "a.shp", six, "a.dbf", five).said
    assert "over the limit" in tab.do("open_work", "a.json", six + six).said
    assert "over the limit" in tab.do("set_logo", "a.png", six + six).said


def hoard():
    held = bytes(range(256)) * 2**21  # 512 MB
    time.sleep(600)
    return len(held)


@pytest.mark.slow
def test_a_reader_is_kept_until_it_passes_its_cap_or_breaks_down():
    reader = capped.within(AMPLE, os.getpid)
    assert reader != os.getpid()
    with pytest.raises(InputError, match="not valid JSON"):
        capped.within(AMPLE, intake.read_project, b'{"format": "ridethrough-scenario"', "a.json")
    assert capped.within(AMPLE, os.getpid) == reader
    for cap, call, cause in (
        (Cap(500 * 2**20, 600), [hoard], "over 500 MB of memory"),
        (Cap(2**31, 0.2), [sum, range(10**15)], "seconds"),
        (AMPLE, [os._exit, 1], "broke down"),
    ):
        with pytest.raises(InputError, match=cause):
            capped.within(cap, *call)
    assert capped.within(AMPLE, os.getpid) not in (reader, os.getpid())
