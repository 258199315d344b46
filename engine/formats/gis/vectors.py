"""Shapes with their properties, which pyogrio reads: from GeoJSON, KML, shapefiles, GeoPackage and
geodatabases. They come in latitude and longitude."""

import html
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import shapely

from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.gis.datasets import GEODATABASE, GEOPACKAGE, KML, VECTOR_DRIVERS, Dataset
from engine.formats.gis.layers import Layer
from engine.formats.gis.projections import (
    is_in_degrees,
    is_plain_degrees,
    projection_name,
    to_degrees,
)
from engine.formats.gis.xml import parse_xml
from engine.formats.reading import Reading
from engine.formats.tables.headings import Matcher
from engine.formats.tables.layout import Guess, lay_out
from engine.formats.tables.reader import Column, Sheet, Wanted
from engine.limits import MOST_FEATURES

_EDGES_ACROSS = 200  # a straight edge in a projection bends on the globe, so long ones are divided
_SHAPES_AT_ONCE = 2000  # so that memory holds no second copy of all
# ArcGIS writes a feature's properties as a table in its description.
_DESCRIBED = re.compile(
    r"<t[dh][^>]{0,200}>([^<>]{1,100})</t[dh]>\s{0,99}<td[^>]{0,200}>([^<>]{0,300})</td>"
)
_KMLS_OWN = {
    "id", "description", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility",
    "drawOrder", "icon", "snippet",
}  # fmt: skip


class Features(NamedTuple):
    shapes: (
        np.ndarray
    )  # of shapely's geometries in (longitude, latitude); None for a feature without
    properties: dict[str, list[str]]  # by name, each feature's as text

    def sheet(self, wanted: Wanted, reading: Reading | None, guess: Guess | None = None) -> Sheet:
        """The properties as a table, whose rows are numbered as the features are."""
        numbers = range(1, len(self.shapes) + 1)
        columns = zip(map(str, numbers), *self.properties.values(), strict=True)
        rows = [
            (0, ["№ in the file", *self.properties]),
            *zip(numbers, map(list, columns), strict=True),
        ]
        matcher = Matcher({"number": Column(("№ in the file",)), **wanted})
        sheet = lay_out(rows, "", matcher, [], "features", [], reading, guess)
        sheet.notes = ["".join(note) for note in sheet.notes]  # other properties get no warning
        return sheet


@contextmanager
def _through_gdal() -> Iterator[None]:
    """With none but our drivers, since GDAL tries all that it has on a file. pyogrio has no public way
    to choose them. They are put back afterwards, for a script that uses pyogrio itself."""
    others = [name for name in pyogrio.list_drivers() if name not in VECTOR_DRIVERS]
    options = {"GDAL_SKIP": ",".join(others), "SHAPE_RESTORE_SHX": None}
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    try:
        pyogrio.set_gdal_config_options(options)
        pyogrio.core._register_drivers()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (RuntimeError, UnicodeError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError("this file is damaged or cut short, or holds no map") from error
    finally:
        pyogrio.set_gdal_config_options(before)
        pyogrio.core._register_drivers()


def vector_layers(dataset: Dataset) -> list[Layer]:
    """Those that have shapes. KML's folders count as one layer."""
    if dataset.driver not in (GEOPACKAGE, GEODATABASE):
        return [Layer(dataset)]
    with _through_gdal():
        try:
            listed = pyogrio.list_layers(dataset.path)
        except pyogrio.errors.DataSourceError:  # it may hold only rasters
            return []
    return [
        Layer(
            dataset,
            name,
            has_areas=not re.search("Point|LineString", kind),
            may_have_lines=not re.search("Point|Polygon", kind),
        )
        for name, kind in listed
        if kind
    ]


def read_features(layers: Sequence[Layer], notes: list[str]) -> Features:
    """Of all these layers, one after the other."""
    parts: list[Features] = []
    with _through_gdal():
        for layer in layers:
            folders = _kml_folders(layer.dataset, notes) if layer.dataset.driver == KML else []
            for own, folder in folders or [(layer.name, "")]:
                room = MOST_FEATURES - sum(len(part.shapes) for part in parts)
                parts.append(part := _read(layer.dataset, own, room, notes))
                if len(folders) > 1:
                    part.properties["folder"] = [folder] * len(part.shapes)
    shapes = np.concatenate([np.zeros(0, object), *(part.shapes for part in parts)])
    if len(blank := np.flatnonzero(shapely.is_missing(shapes) | shapely.is_empty(shapes))) == len(
        shapes
    ):
        raise InputError("it holds no shapes")
    if len(blank):
        which = f"{counted(len(blank), 'feature')} ({listing((blank + 1).tolist())})"
        notes.append(InputWarning(f"Left out, for having no shape: {which}."))
    names = dict.fromkeys(name for part in parts for name in part.properties if name.strip())
    return Features(
        shapes,
        {
            name: [
                cell
                for part in parts
                for cell in part.properties.get(name, [""] * len(part.shapes))
            ]
            for name in names
        },
    )


def _read(dataset: Dataset, layer: str | int, room: int, notes: list[str]) -> Features:
    lacks_index = dataset.path.suffix == ".shp" and not dataset.path.with_suffix(".shx").exists()
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": lacks_index})
    options = {
        "layer": layer or 0,
        "force_2d": True,
        "max_features": room + 1,
        "datetime_as_string": True,
    }
    try:
        about, _, shapes, fields = pyogrio.raw.read(dataset.path, **options)
    except UnicodeDecodeError:  # a .dbf cuts a long name off, even within a letter
        about, _, shapes, fields = pyogrio.raw.read(dataset.path, encoding="ISO-8859-1", **options)
    if len(shapes := np.zeros(0, object) if shapes is None else shapes) > room:
        raise InputError(
            f"it is too large: it has over {MOST_FEATURES:,} shapes, which is the limit. "
            "Clip it to your grid in a GIS"
        )
    written = max(dataset.shapes, sum(one is not None for one in shapes))
    for start in range(0, len(shapes), _SHAPES_AT_ONCE):
        own = slice(start, start + _SHAPES_AT_ONCE)
        shapes[own] = shapely.from_wkb(shapes[own], on_invalid="fix")
    if (lost := written - int((~shapely.is_missing(shapes)).sum())) > 0:
        raise InputError(
            f"it is damaged: {lost:,} of its {counted(written, 'shape')} cannot be read"
        )
    properties = {
        name: list(map(_text, values.tolist()))
        for name, values in zip(about["fields"], fields, strict=True)
    }
    if dataset.driver == KML:
        shapes, properties = _placemarks(
            shapes, properties, dict(zip(about["fields"], fields, strict=True))
        )
    is_stated = dataset.driver != "GeoJSON" and "Undefined" not in (about["crs"] or "Undefined")
    _to_degrees(shapes, dataset.projection or (about["crs"] if is_stated else ""), notes)
    return Features(shapes, properties)


def _text(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value).strip()[:300]
    if value != value or value.is_integer():
        return "" if value != value else f"{value:.0f}"
    return f"{value!r}{'' if 'e' in repr(value) else 'e0'}"  # so that 1.234 is never taken for thousands


def _kml_folders(dataset: Dataset, notes: list[str]) -> list[tuple[int | str, str]]:
    root = parse_xml(dataset.path.read_text("utf-8"))
    for tag, what in (("GroundOverlay", "picture"), ("NetworkLink", "link")):
        if count := len(list(root.iter(tag))):
            if root.find(".//Placemark") is None:
                raise InputError(
                    f"it holds only {counted(count, what)}, and no shapes with numbers"
                )
            notes.append(InputWarning(f"Left out: {counted(count, what)}."))
    return list(enumerate(pyogrio.list_layers(dataset.path)[:, 0]))


def _placemarks(
    shapes: np.ndarray, properties: dict[str, list[str]], fields: dict[str, Any]
) -> tuple[np.ndarray, dict[str, list[str]]]:
    """With the table in each one's description, and without the outlines of pictures."""
    described: dict[str, list[str]] = {}
    for row, description in enumerate(fields["description"].tolist()):
        for key, value in _DESCRIBED.findall(description or ""):
            described.setdefault(html.unescape(key).strip(), [""] * len(shapes))[row] = (
                html.unescape(value).strip()
            )
    own = described | {
        name: cells for name, cells in properties.items() if name not in _KMLS_OWN and any(cells)
    }
    kept = [row for row, picture in enumerate(properties["icon"]) if not picture]
    return shapes[kept], {name: [cells[row] for row in kept] for name, cells in own.items()}


def _to_degrees(shapes: np.ndarray, projection: str, notes: list[str]) -> None:
    """In place."""
    if shapely.is_missing(shapes).all():
        return
    west, south, east, north = shapely.total_bounds(shapes)
    longest = max(east - west, north - south, _EDGES_ACROSS) / _EDGES_ACROSS
    is_projected = bool(projection) and not is_in_degrees(projection)
    if is_projected:
        notes.append(f"Its projection is {projection_name(projection)}.")
    for start in range(0, len(shapes), _SHAPES_AT_ONCE):
        own = shapes[start : start + _SHAPES_AT_ONCE]
        _check_coordinates(shapely.get_coordinates(own), is_projected)
        if is_projected:
            is_long = np.ptp(shapely.bounds(own).reshape(-1, 2, 2), axis=1).max(axis=1) > longest
            own[is_long] = shapely.segmentize(own[is_long], longest)
        if projection and not is_plain_degrees(projection):
            own[:] = shapely.transform(own, lambda points: _placed(projection, points))


def _check_coordinates(points: np.ndarray, is_projected: bool) -> None:
    if not np.isfinite(points).all():
        raise InputError("a coordinate is not a number")
    if not is_projected and len(wrong := points[(np.abs(points) > [540, 90]).any(axis=1)]):
        x, y = wrong[0]
        cause = "It has no projection, or a wrong one; export it in WGS 84"
        if abs(x) <= 90 and abs(y) <= 360:
            cause = "Longitude must come first"
        raise InputError(f"{x:,.6g} and {y:,.6g} are no longitude and latitude. {cause}")


def _placed(projection: str, points: np.ndarray) -> np.ndarray:
    if not np.isfinite(placed := to_degrees(projection, points)).all():
        raise InputError("some of its points lie outside of its projection")
    return placed
