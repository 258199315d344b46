"""Files that GDAL wrote, in each format; their layers, tiles and side files; and what they may not do."""

import json
import sqlite3
from contextlib import closing

import h5py
import numpy as np
import pyogrio
import pytest
from pytest import approx
from scipy.io import netcdf_file

from engine.errors import InputError
from engine.formats.gis.side_files import read_with_side_files
from engine.formats.reading import Reading
from tests.engine.formats.footprint_files import read
from tests.gis import bands, box, converted_by_gdal, geojson, geotiff, kml, layer_by_gdal, zipped

SECOND, THIRD = box(-95.8, 29.8, -95.5, 30.2), box(-95.45, 29.8, -95.2, 30.2)
AROUND = box(-96.1, 29.7, -94.9, 30.3)
ZONES = (SECOND, {"depth_m": 1.5}), (THIRD, {"depth_m": 2.5})
DEPTHS = {"bus:2": 1.5, "bus:3": 2.5}
PROJECTIONS = ("EPSG:4326", "EPSG:2278")  # the second is in feet


def at_buses(content, **values):
    exposed = read(content, **values)[0].exposed
    return {
        asset: one for asset, one in exposed[["asset", "intensity"]].to_numpy() if "bus" in asset
    }


def from_disk(path, **values):
    return at_buses(read_with_side_files(path), name=path.name, **values)


@pytest.mark.parametrize("projection", PROJECTIONS)
@pytest.mark.parametrize("ending", ["gpkg", "gdb", "shp", "geojson", "kml"])
def test_shapes(tmp_path, ending, projection):
    driver = {"gdb": "OpenFileGDB", "kml": "LIBKML"}.get(ending)
    path = layer_by_gdal(tmp_path / f"map.{ending}", *ZONES, projection=projection, driver=driver)
    assert from_disk(path) == DEPTHS


@pytest.mark.parametrize("projection", PROJECTIONS)
@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("map.asc", "AAIGrid", {}),
        ("map.flt", "EHdr", {}),
        ("map.nc", "netCDF", {}),
        ("map.nc", "netCDF", {"FORMAT": "NC4"}),
        ("map.gpkg", "GPKG", {}),
        ("map.tif", "COG", {}),
        ("map.tif", "GTiff", {"PROFILE": "BASELINE", "TFW": "YES"}),  # all else is in side files
    ],
)
def test_rasters(tmp_path, name, driver, options, projection):
    tiff = geotiff((SECOND, 1.5), (THIRD, 2.5), around=AROUND, projection=projection, side=60)
    assert from_disk(converted_by_gdal(tiff, tmp_path / name, driver, **options)) == DEPTHS


def test_an_arcgis_servers_own_json():
    features = [{"attributes": own, "geometry": {"rings": [ring]}} for ring, own in ZONES]
    answer = {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 4326},
        "features": features,
    }
    answer["fields"] = [{"name": "depth_m", "type": "esriFieldTypeDouble"}]
    assert at_buses(json.dumps(answer).encode()) == DEPTHS


def test_kml_in_folders_with_arcgis_tables():
    table = "<description><![CDATA[<td>depth_m</td><td>{}</td>]]></description><Polygon>"
    marks = [kml((ring, {})).decode().split("Document>")[1][:-2] for ring, _ in ZONES]
    folders = "".join(
        f"<Folder>{mark.replace('<Polygon>', table.format(depth))}</Folder>"
        for mark, depth in zip(marks, (1.5, 2.5), strict=True)
    )
    assert at_buses(f"<kml><Document>{folders}</Document></kml>".encode()) == DEPTHS


@pytest.mark.parametrize("page", ["ISO 88591", "ANSI 1252", "UTF-8", "65001", "nonsense", None])
def test_a_shapefile_with_any_code_page_and_no_index(tmp_path, page):
    shapes = [(ring, own | {"town": "Añasco"}) for ring, own in ZONES]
    path = layer_by_gdal(tmp_path / "map.shp", *shapes, encoding="ISO-8859-1")
    path.with_suffix(".shx").unlink()
    path.with_suffix(".cpg").write_text(page) if page else path.with_suffix(".cpg").unlink()
    assert from_disk(path) == DEPTHS


def test_the_layer_is_told_by_its_name_or_asked_for(tmp_path):
    path = layer_by_gdal(tmp_path / "county.gpkg", (AROUND, {"depth_m": 9.0}), layer="parcels")
    layer_by_gdal(path, *ZONES, layer="river")
    layer_by_gdal(path, (AROUND, {"lanes": 2}), layer="roads", kind="LineString")
    with pytest.raises(InputError, match=r"3 layers \(parcels, river and roads\).*layer=NAME"):
        from_disk(path, reading=(asked := Reading()))
    assert asked.questions["layer"].is_open
    assert from_disk(path, layer="River") == DEPTHS
    assert from_disk(path, reading=Reading(answers={"layer": "river"})) == DEPTHS
    with pytest.raises(InputError, match="no layer 'sea'"):
        from_disk(path, layer="sea")
    assert from_disk(layer_by_gdal(path, *ZONES, layer="flood_depth")) == DEPTHS


def test_tiles_are_one_map_even_in_two_projections():
    west = geotiff((SECOND, 1.5), around=box(-96.1, 29.7, -95.48, 30.3), side=50)
    for projection in ("EPSG:4326", "EPSG:32615"):
        east = geotiff(
            (THIRD, 2.5), around=box(-95.48, 29.7, -94.9, 30.3), projection=projection, side=70
        )
        files = {"west_rp100.tif": west, "east_rp100.tif": east, "west_rp100.tif.ovr": west}
        assert at_buses(zipped(files)) == DEPTHS
        assert read(zipped(files))[0].settings.periods == [100]


def test_maps_of_one_place_are_no_tiles():
    files = zipped({"river.tif": bands([0, 1.5, 1, 0]), "coast.tif": bands([0, 0, 2.5, 0])})
    with pytest.raises(InputError, match="layer=all"):
        read(files)
    assert at_buses(files, layer="all") == DEPTHS
    assert at_buses(files, layer="coast") == {"bus:3": 2.5}


def test_folders_and_inner_zips_give_return_periods():
    inner = {
        years: zipped({"depth.tif": bands([0, depth, 0, 0])})
        for years, depth in ((10, 1), (100, 2))
    }
    hazard, _ = read(zipped({f"rp{years}.zip": own for years, own in inner.items()}))
    assert [(one.return_years, one.arrays[1].max()) for one in hazard.settings.maps] == [
        (10, 1),
        (100, 2),
    ]


def test_bands_are_return_periods_or_are_asked_for():
    stack = [[0, 1, 0, 0], [0, 1.5, 2.5, 0]]
    assert read(bands(stack, names=("rp10", "rp100")))[0].settings.periods == [10, 100]
    with pytest.raises(InputError, match="band 1 and band 2"):
        read(bands(stack))
    assert at_buses(bands(stack), layer="2") == at_buses(bands(stack), column="2") == DEPTHS


def netcdf(path, axis, steps, gusts):
    with netcdf_file(path, "w") as file:
        axes = {axis: (steps, ""), "lat": ([29.9, 30.05], "degrees_north")}
        axes["lon"] = (264 + np.arange(4) / 3, "degrees_east")  # from 0 to 360
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", (name,))[:] = values
            file.variables[name].units = unit
        for name, unit in (("gust", "m s-1"), ("pressure", "hPa")):
            file.createVariable(name, "f", tuple(axes))[:] = np.array(gusts)[:, None, :]
            file.variables[name].units = unit
    return path


def test_netcdf_with_an_axis_of_return_periods_or_of_time(tmp_path):
    gusts = [[30, 50, 30, 30], [40, 40, 55, 45]]
    path = netcdf(tmp_path / "wind.nc", "return_period", [50, 700], gusts)
    assert read(path.read_bytes(), kind="wind")[0].settings.periods == [50, 700]
    path = netcdf(tmp_path / "storm.nc", "time", [1, 2], gusts)
    with pytest.raises(InputError, match="layer=all"):
        from_disk(path, kind="wind")
    worst = from_disk(path, kind="wind", layer="all")
    assert worst == approx({"bus:1": 40, "bus:2": 50, "bus:3": 55, "bus:4": 45})


def virtual_layer(secret):
    source = f"<SrcDataSource>{secret}</SrcDataSource><SrcLayer>secret</SrcLayer>"
    return f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'


def test_no_driver_but_ours_sees_a_file_and_a_script_gets_the_others_back(tmp_path):
    secret, drivers = layer_by_gdal(tmp_path / "secret.geojson", *ZONES), pyogrio.list_drivers()
    disguised = f"{{}}{virtual_layer(secret)}".encode()
    (tmp_path / "map.json").write_bytes(disguised)
    assert len(pyogrio.raw.read(tmp_path / "map.json")[2]) == 2  # so it would work
    with pytest.raises(InputError, match="holds no"):
        read(disguised)
    assert pyogrio.list_drivers() == drivers


def test_a_link_for_a_projection_is_not_followed(tmp_path):
    link = {"type": "link", "properties": {"href": (tmp_path / "own.prj").as_uri()}}
    text = json.dumps(json.loads(geojson(*ZONES)) | {"crs": link})
    for spelled in (text, text.replace('"crs"', '"\\u0063rs"')):
        with pytest.raises(InputError, match="does not name a projection"):
            read(spelled.encode())


def test_a_file_cannot_keep_its_projection_or_its_values_in_another(tmp_path):
    package = layer_by_gdal(tmp_path / "map.gpkg", *ZONES)
    with closing(sqlite3.connect(package)) as database, database:
        database.execute("UPDATE gpkg_spatial_ref_sys SET definition = '+init=./secret:1'")
    with h5py.File(tmp_path / "map.nc", "w") as file:
        file.create_dataset("depth", (2, 2), "f4", external=[(str(tmp_path / "secret"), 0, 16)])
    overviews = (
        '<PAMDataset><Metadata><MDI key="OVERVIEW&#95;FILE">secret</MDI></Metadata></PAMDataset>'
    )
    side_file = zipped({"a.tif": bands([1, 1]), "a.tif.aux.xml": overviews})
    for content in (package.read_bytes(), (tmp_path / "map.nc").read_bytes(), side_file):
        with pytest.raises(InputError, match="another file"):
            read(content)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "kml"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, ending):
    path = layer_by_gdal(
        tmp_path / f"map.{ending}", *ZONES, driver="LIBKML" if ending == "kml" else None
    )
    path.write_bytes(path.read_bytes()[: int(0.7 * path.stat().st_size)])
    with pytest.raises(InputError, match="damaged"):
        from_disk(path)


@pytest.mark.parametrize(
    ("sound", "damaged", "cause"),
    [
        ('"Feature"', '"feature"', "1 of its 2 shapes cannot be read"),
        ("-95.8,", "null,", "1 of its 2 shapes cannot be read"),
        ("-95.8,", '"-95.8",', "damaged or cut short"),
    ],
)
def test_a_damaged_shape_is_not_passed_over(sound, damaged, cause):
    with pytest.raises(InputError, match=cause):
        read(geojson(*ZONES).decode().replace(sound, damaged, 1).encode())
