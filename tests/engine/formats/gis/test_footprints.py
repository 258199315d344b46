"""The same footprint gives the same answer in any format and projection. Routes find their lines."""

import json

import numpy as np
import pytest
from pytest import approx

from engine.errors import InputError, InputWarning
from engine.formats.gis import cells, polygons
from engine.formats.gis.places import Places
from engine.formats.gis.routes.reader import read_routes
from engine.formats.reading import Reading
from engine.grid.routes import routes_of
from engine.hazards.drawn.hazard import DrawnHazard
from engine.hazards.drawn.settings import Settings
from engine.project.saving import read_project, write_project
from engine.scenario import Scenario
from engine.settings import File
from tests.engine.formats.footprint_files import chain, read
from tests.gis import box, geojson, geotiff, kml, shapefile_parts, zipped
from tests.grids import grid
from tests.projects import project_of

TEXAS, FIJI = (30.0, -96.0), (-17.0, 179.5)
PROJECTIONS = {
    TEXAS: ("EPSG:32615", "EPSG:2278"),
    FIJI: ("EPSG:32760", "EPSG:3857"),
}  # 2278 is in feet


def intensities(hazard):
    return dict(hazard.exposed[["asset", "intensity"]].to_numpy())


def every_format(place, mild, harsh):
    """Buses 2 and 3 lie in a wide zone, and bus 3 also in a narrow one."""
    north, east = place
    wide, narrow = (
        box(east + 0.2, north - 0.2, east + 0.8, north + 0.2),
        box(east + 0.6, north - 0.1, east + 0.75, north + 0.1),
    )
    shapes = (narrow, {"intensity": harsh}), (wide, {"intensity": mild})
    wrapped = [([((x + 180) % 360 - 180, y) for x, y in ring], own) for ring, own in shapes]
    files = {
        "GeoJSON": geojson(*shapes),
        "wrapped": geojson(*wrapped),
        "KMZ": zipped({"doc.kml": kml(*wrapped)}),
    }
    around = box(east - 0.1, north - 0.3, east + 1.1, north + 0.3)
    for projection in ("EPSG:4326", *PROJECTIONS[place]):
        files[f"GeoJSON {projection}"] = geojson(*shapes, projection=projection)
        files[f"shapefile {projection}"] = zipped(shapefile_parts(*shapes, projection=projection))
        for side in (400, 1500):  # kept whole, and read by window
            tiff = geotiff(
                (wide, mild), (narrow, harsh), around=around, projection=projection, side=side
            )
            files[f"GeoTIFF {projection} {side}"] = tiff
    return files


@pytest.mark.parametrize("place", [TEXAS, FIJI])
def test_every_format_and_projection_gives_the_same_flood(place):
    for name, content in every_format(place, 1.2, 2).items():
        hazard, _ = read(content, chain(*place))
        assert (intensities(hazard), hazard.warnings) == ({"bus:2": 1.2, "bus:3": 2}, []), name


@pytest.mark.parametrize("place", [TEXAS, FIJI])
def test_and_the_same_wind_along_the_lines(place):
    found = {
        name: read(content, chain(*place), kind="wind")[0]
        .exposed.set_index("asset")["failure_probability"]
        .to_dict()
        for name, content in every_format(place, 45, 55).items()
    }
    assert 0.02 < found["GeoJSON"]["1-2"] < found["GeoJSON"]["2-3"] < 0.95
    for name, own in found.items():
        assert own == approx(found["GeoJSON"], rel=0.03 if "TIFF" in name else 1e-3), name


ZONE, AROUND = box(-95.8, 29.8, -95.5, 30.2), box(-96.1, 29.7, -94.9, 30.3)


def test_units_are_honoured():
    assert intensities(read(geojson((ZONE, {"Depth_ft": 10})))[0]) == {"bus:2": approx(3.048)}
    assert intensities(read(geotiff((ZONE, 10), around=AROUND, unit="ft"))[0]) == {
        "bus:2": approx(3.048)
    }
    assert intensities(read(geojson((ZONE, {"a": 1, "b": 150})), column="b", unit="cm")[0]) == {
        "bus:2": 1.5
    }
    assert intensities(read(b"bus,temperature (F)\n1,14\n", kind="temperature")[0]) == {
        "gen:1": approx(-10)
    }
    chosen = Reading(answers={"intensity": "cm"})
    hazard, notes = read(geotiff((ZONE, 10), around=AROUND), reading=chosen)
    assert intensities(hazard) == {"bus:2": approx(0.1)}
    assert not any(isinstance(note, InputWarning) for note in notes)
    with pytest.raises(InputError, match="gives no unit"):
        read(geotiff((ZONE, 1), around=AROUND), reading=Reading())


@pytest.mark.parametrize("declared", [{"nodata": -9999}, {}])
def test_assets_without_data_are_counted(declared):
    hazard, _ = read(geotiff((ZONE, 30), around=AROUND, outside=-9999, **declared), kind="ice")
    assert intensities(hazard) == {"1-2": 30, "2-3": 30}
    assert "no data: 3 substations and 3 lines" in hazard.warnings[0]


def test_a_shakemap():
    points = [(x, y) for y in (30.5, 30, 29.5) for x in (-96, -95.5, -95)]
    text = (
        '<?xml version="1.0"?><shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">'
        '<grid_specification nlon="3" nlat="3"/><grid_field index="1" name="LON" units="dd"/>'
        '<grid_field index="2" name="LAT" units="dd"/><grid_field index="3" name="MMI" units="intensity"/>'
        '<grid_field index="4" name="PGA" units="%g"/><grid_data>\n'
        + "".join(f"{x} {y} 5 {10 * number}\n" for number, (x, y) in enumerate(points))
        + "</grid_data></shakemap_grid>"
    )
    hazard, _ = read(text.encode(), kind="earthquake", return_years=100)
    assert hazard.per_year == 0.01  # one event, however far it reaches
    found = intensities(hazard)
    assert found == {"bus:1": 0.3, "gen:1": 0.3, "bus:2": 0.4, "bus:3": 0.4, "bus:4": 0.5}
    with pytest.raises(InputError, match="ShakeMap is of an earthquake"):
        read(text.encode())


def test_return_periods_come_from_names_properties_or_a_column():
    files = {
        f"river_{name}.tif": geotiff((ZONE, depth), around=AROUND)
        for name, depth in (("rp00100", 2), ("10yr", 1))
    }
    by_property = geojson((ZONE, {"depth": 2, "RP": 100}), (ZONE, {"depth": 1, "RP": 10}))
    table = b"bus,return period,depth\n2,100,2\n2,10,1\n"
    hazards = [read(content)[0] for content in (zipped(files), by_property, table)]
    assert [hazard.per_year for hazard in hazards] == [0.1] * 3
    assert len({round(hazard.exposed["failure_probability"][0], 9) for hazard in hazards}) == 1


@pytest.mark.slow
def test_only_what_covers_the_grid_is_kept_and_it_is_saved_whole():
    noise = [
        (box(x, 29.7, x + 0.01, 30.3), 1 + (x * 1000) % 1.7) for x in np.arange(-96.1, -94.9, 0.01)
    ]
    hazard, notes = read(geotiff(*noise, around=box(-100, 25, -90, 35), side=5000, tiled=True))
    text = write_project(
        project_of(
            hazard.scenario,
            {"hazard": hazard.settings.model_dump(mode="json", exclude_defaults=True)},
        )
    )
    work = read_project(text.encode(), "saved.json")
    assert len(text) < 20_000 and any("that touch it are kept" in note for note in notes)
    assert intensities(DrawnHazard(work.scenario, work.settings_of("hazard"))) == intensities(
        hazard
    )
    with pytest.raises(InputError, match="Upload the file again"):
        hazard.on(hazard.scenario.changed(coordinates={2: (30.1, -95.6)}))
    with pytest.raises(InputError, match="damaged"):
        Settings.checked(
            json.loads(text.replace('"packed": "UEs', '"packed": "AAA'))["hazards"][0]["settings"]
        )


WITHOUT_PRJ = {
    name: part for name, part in shapefile_parts((ZONE, {"depth": 1})).items() if "prj" not in name
}
REFUSED = [
    (
        geojson((box(10, 50, 11, 51), {"intensity": 1})),
        "misses the grid: it lies within latitudes 50.00 to 51.00",
    ),
    (geotiff((ZONE, 1), around=box(10, 50, 11, 51), projection="EPSG:32632"), "misses the grid"),
    (geojson(([(y, x) for x, y in ZONE], {"intensity": 1})), "Longitude must come first"),
    (geojson((box(5e5, 33e5, 6e5, 34e5), {"intensity": 1})), "It has no projection"),
    (zipped(WITHOUT_PRJ), "shapefile has no projection"),
    (geotiff((ZONE, 1), around=AROUND, projection=None), "TIFF has no projection"),
    (geotiff((ZONE, 1), around=AROUND)[:900], "damaged"),
    (geojson((ZONE, {"zone": "AE"})), "no property intensity"),
    (geojson((ZONE, {"intensity": 120})), "120 m is not from 0 to 100 m"),
    (geojson((ZONE, {"intensity": 1}), kind="LineString"), "only 1 line without a width_km"),
    (
        zipped({"a.geojson": geojson((ZONE, {"depth": 1})), "b.kml": kml((ZONE, {"depth": 1}))}),
        "put each one's in its name",
    ),
    (b'<!DOCTYPE k [<!ENTITY a "b">]><kml></kml>', "entities"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_what_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(cells, "MOST_RASTER_CELLS", 1000)
    monkeypatch.setattr(polygons, "MOST_KEPT_POINTS", 4)
    for content in (geotiff((ZONE, 1), around=AROUND), geojson((ZONE, {"depth": 1}))):
        with pytest.raises(InputError, match="too large.* the limit is"):
            read(content)


def test_a_path_in_a_file_takes_its_width():
    track = geojson(
        ([(-95.5, 29), (-95.5, 31)], {"gust_mph": 150, "width (m)": 400}), kind="LineString"
    )
    assert intensities(read(track, kind="wind")[0]) == {"2-3": approx(150 * 0.44704)}


def test_routes_are_matched_by_name_or_by_their_ends_and_the_rest_is_listed():
    lines = [
        ([(-95.8, 30.1), (-96, 30)], {"name": "1-2"}),  # in two parts, and backwards
        ([(-95.8, 30.1), (-95.667, 30)], {"name": "1-2"}),
        ([(-95.333, 30.005), (-95.5, 29.9), (-95.667, 30.005)], {"name": "Mill line"}),
        ([(-96, 30), (-95, 30)], {"name": "No such line"}),
        ([(-90, 30), (-91, 30)], {"name": "3-4"}),
    ]
    scenario = chain()
    routes = read_routes(geojson(*lines, kind="LineString"), "lines.geojson", scenario)
    found = routes_of(scenario.grid, routes.packed)
    assert found[0][[0, 1, -1]].tolist() == [[30, -96], [30.1, -95.8], [30, -95.667]]
    assert found[1].tolist() == [[30.005, -95.667], [29.9, -95.5], [30.005, -95.333]]
    assert ([name for name, _ in routes.unmatched], routes.straight) == (
        ["3-4", "No such line"],
        ["3-4"],
    )


@pytest.mark.slow
def test_the_command_line(command, tmp_path):
    (tmp_path / "fire.kml").write_bytes(kml((box(113.05, 22.45, 113.15, 22.55), {})))
    route = [(113.2045, 22.3102), (113.1, 22.5), (112.9558, 22.3367)]
    (tmp_path / "routes.json").write_bytes(geojson((route, {}), kind="LineString"))
    words = (
        "run",
        "hazard",
        "--case",
        "rts24",
        "--set",
        "kind=fire",
        "--set",
        f"footprint={tmp_path / 'fire.kml'}",
    )
    assert command(*words)["tables"]["assets"] == []
    assert [
        row["asset"]
        for row in command(*words, "--routes", tmp_path / "routes.json")["tables"]["assets"]
    ] == ["7-8"]


@pytest.mark.parametrize(
    ("name", "years"),
    [
        ("flood_2050yr_rp100.json", 100),
        ("Depth_01pct.json", 100),
        ("d_0_2pct.json", 500),
        ("rp2.5.json", 2.5),
        ("pga_2pct_50yr.json", 2475),
        ("PGA_10pctIn50yrs.json", 474.6),
        ("pga_5%in50.json", 974.8),
        ("annual_exceedance_2pct.json", 50),
    ],
)
def test_the_return_period_in_a_name(name, years):
    hazard, _ = read(geojson((box(-96.1, 29.9, -95.9, 30.1), {"intensity": 1})), name=name)
    assert hazard.per_year == approx(1 / years)


FIRST_BUS = box(-96.1, 29.9, -95.9, 30.1)


@pytest.mark.parametrize(
    "name", ["T1_substations.json", "t360.json", "psurge_10pct_exceedance.json"]
)
def test_a_name_that_gives_no_return_period_leaves_a_stress_test(name):
    assert read(geojson((FIRST_BUS, {"intensity": 1})), name=name)[0].per_year is None


def test_a_period_that_is_only_guessed_is_doubted_and_gives_way_to_a_rate():
    content = geojson((FIRST_BUS, {"intensity": 1}))
    guessed, given = (
        read(content, name="5yr_plan.json", **own) for own in ({}, {"return_years": 10})
    )
    assert [isinstance(note, InputWarning) for note in guessed[1] if "its name" in note] == [True]
    assert (given[0].per_year, [note for note in given[1] if "its name" in note]) == (0.1, [])
    assert read(zipped({"T10.json": content, "T50.json": content}))[0].per_year == 0.1


@pytest.mark.parametrize(
    "content",
    [
        b"bus,in_fire\n1,0\n3,0\n4,1\n",
        b"bus,Burned\n1,no\n3,No\n4,yes\n",
        b"bus,owner\n4,Acme\n",
        geojson((FIRST_BUS, {"intensity": 0}), (box(-95.1, 29.9, -94.9, 30.1), {"intensity": 2})),
    ],
)
def test_a_fire_spares_what_its_file_says_does_not_burn(content):
    assert list(intensities(read(content, kind="fire")[0])) == ["3-4", "bus:4"]


def test_a_fire_file_that_may_not_mean_a_perimeter_is_refused():
    with pytest.raises(InputError, match="column=hit"):
        read(b"bus,hit\n1,no\n4,yes\n", kind="fire")
    hazard, _ = read(b"bus,hit\n1,no\n4,yes\n", kind="fire", column="hit")
    assert "bus:1" not in intensities(hazard)
    with pytest.raises(InputError, match="look like chances"):
        read(geotiff((ZONE, 1e-4), around=AROUND), kind="fire")


def test_flood_zones_without_any_depth_take_the_one_that_is_given():
    content = geojson((FIRST_BUS, {"DEPTH": -9999, "FLD_ZONE": "AE"}))
    assert intensities(read(content, intensity=2)[0]) == {"bus:1": 2}
    with pytest.raises(InputError, match="intensity=NUMBER"):
        read(content)


def test_a_flood_layer_with_codes_for_no_data_and_a_column_of_units():
    content = geojson(
        (box(-96.1, 29.9, -95.9, 30.1), {"DEPTH": 3, "LEN_UNIT": "Feet"}),
        (box(-95.7, 29.9, -95.6, 30.1), {"DEPTH": -9999, "LEN_UNIT": ""}),
    )
    hazard, notes = read(content)
    assert intensities(hazard) == {"bus:1": approx(0.9144)}
    assert "-9999 is taken as no data" in " ".join(notes)
    assert "1 substation" in " ".join(hazard.warnings)


def test_a_file_of_another_kind_is_doubted():
    content = geojson((box(-96.1, 29.9, -95.9, 30.1), {"pga": 0.4}))
    notes = Settings().read(File(content, "g.json"), chain())[1]
    assert any(isinstance(note, InputWarning) and "another kind" in note for note in notes)


def corner():
    """Two lines around a corner. A third, from bus 1 to bus 3, would cut across it."""
    places = {"latitude": [30, 30, 30.6], "longitude": [-96, -95.4, -95.4]}
    return Scenario(network=grid([0, 0, 50], [(1, 2, 0.1, 0), (2, 3, 0.1, 0)], {1: 100}, **places))


INSIDE_THE_CORNER, AROUND_THE_CORNER = box(-95.8, 30.2, -95.6, 30.4), box(-96.1, 29.9, -95.3, 30.7)


def with_the_shortcut(hazard):
    return hazard.on(hazard.scenario.changed(measures=["line:1:3:100"]))


@pytest.mark.parametrize("side", [400, 1500])
def test_a_new_line_meets_a_raster_where_no_asset_was(side):
    content = geotiff((INSIDE_THE_CORNER, 30), around=AROUND_THE_CORNER, side=side)
    hazard, _ = read(content, corner(), kind="ice")
    built = with_the_shortcut(hazard)
    assert (intensities(hazard), intensities(built), built.warnings) == ({}, {"1-3": 30}, [])


def test_of_a_raster_too_large_to_keep_a_new_line_meets_the_coarse_copy(monkeypatch):
    monkeypatch.setattr(cells, "_MOST_RUNS", 10)
    hazard, _ = read(
        geotiff((INSIDE_THE_CORNER, 30), around=AROUND_THE_CORNER, side=900), corner(), kind="ice"
    )
    built = with_the_shortcut(hazard)
    assert "coarser" not in " ".join(hazard.warnings)
    assert intensities(built) == {"1-3": 30} and "coarser copy" in built.warnings[0]


def test_a_new_line_meets_polygons_where_no_asset_was(monkeypatch):
    monkeypatch.setattr(polygons, "_MOST_WHOLE_POINTS", 5)
    zones = (INSIDE_THE_CORNER, {"ice": 30}), (box(-95.5, 29.9, -95.3, 30.1), {"ice": 5})
    hazard, _ = read(geojson(*zones), corner(), kind="ice")
    assert intensities(with_the_shortcut(hazard))["1-3"] == 30


def test_a_new_line_meets_a_table_by_its_ends():
    hazard, _ = read(b"bus,ice (mm)\n3,30\n", corner(), kind="ice")
    assert intensities(with_the_shortcut(hazard)) == {"2-3": 30, "1-3": 30}


def test_stored_polygons_that_were_cut_to_the_assets_refuse_a_new_line():
    hazard, _ = read(geojson((AROUND_THE_CORNER, {"ice": 5})), corner(), kind="ice")
    cut = hazard.settings.maps[0].model_copy(update={"cut_for": Places.of(corner()).digest})
    stored = DrawnHazard(corner(), hazard.settings.model_copy(update={"maps": (cut,)}))
    assert intensities(stored) == {"1-2": 5, "2-3": 5}
    with pytest.raises(InputError, match="Upload the file again"):
        with_the_shortcut(stored)


def test_a_bus_that_moves_beyond_what_was_kept_is_not_taken_as_safe():
    wide, moved = box(-100, 25, -90, 35), chain().changed(coordinates={4: (33, -92)})
    for content in (geojson((wide, {"depth": 1})), geotiff((wide, 1), around=wide)):
        with pytest.raises(InputError, match="Upload the file again"):
            read(content)[0].on(moved)
    all_kept = read(geojson((ZONE, {"depth": 1})))[0].on(moved)
    assert (intensities(all_kept), all_kept.warnings) == ({"bus:2": 1}, [])


@pytest.mark.parametrize("kind", ["flood", "ice"])
def test_a_map_without_data_anywhere_on_the_grid_is_refused(kind):
    beside = box(-95.8, 30.2, -95.5, 30.3)
    with pytest.raises(InputError, match="no data anywhere on the grid"):
        read(geotiff((beside, 20), around=AROUND, outside=-9999, nodata=-9999), kind=kind)
    assert intensities(read(geotiff((beside, 20), around=AROUND), kind=kind)[0]) == {}
