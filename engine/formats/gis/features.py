"""Shapes with their properties, from GeoJSON, KML or a shapefile, in latitude and longitude."""

import io
import struct
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import shape

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.archives import Member
from engine.formats.gis.kml import placemarks
from engine.formats.gis.projections import DEGREES, is_in_degrees, projection_name, to_degrees
from engine.formats.saved.documents import parse_json
from engine.formats.text import decode
from engine.limits import MOST_FEATURES

SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".shp.xml")
_EDGES_ACROSS = 200  # a straight edge in a projection bends on the globe, so long ones are divided
_BAD_SHAPE = (
    shapely.errors.ShapelyError,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    OverflowError,
)

Written = list[tuple[Any, Mapping[str, object]]]  # per feature: a GeoJSON geometry, and properties


class Features(NamedTuple):
    shapes: (
        np.ndarray
    )  # of shapely's geometries in (longitude, latitude); None for a feature without
    properties: list[Mapping[str, object]]
    notes: list[str]


def is_vector(member: Member) -> bool:
    return _reader_of(member) is not None


def read_features(member: Member, beside: Sequence[Member]) -> Features:
    """`beside` are the other files of its archive, which a shapefile needs."""
    reader = _reader_of(member)
    assert reader
    notes: list[str] = []
    written, projection = reader(member, beside, notes)
    if not written:
        raise InputError("it holds no shapes")
    if len(written) > MOST_FEATURES:
        raise InputError(
            f"it is too large: it has {len(written):,} shapes, and the limit is {MOST_FEATURES:,}. "
            "Clip it to your grid in a GIS"
        )
    shapes = np.empty(len(written), dtype=object)
    for at, (geometry, _) in enumerate(written):
        try:
            shapes[at] = shapely.force_2d(shape(geometry)) if geometry else None
        except _BAD_SHAPE as error:
            raise InputError(f"shape {at + 1} is damaged ({excerpt(error, 80)})") from error
    if len(blank := np.flatnonzero(shapely.is_missing(shapes) | shapely.is_empty(shapes))):
        notes.append(
            InputWarning(
                f"Left out, for having no shape: {counted(len(blank), 'feature')} ({listing((blank + 1).tolist())})."
            )
        )
    if len(blank) == len(shapes):
        raise InputError("it holds no shapes")
    return Features(_in_degrees(shapes, projection, notes), [own for _, own in written], notes)


def _reader_of(
    member: Member,
) -> Callable[[Member, Sequence[Member], list[str]], tuple[Written, str]] | None:
    if member.name.lower().endswith(SIDECARS):
        return None
    if member.data.startswith(struct.pack(">i", 9994)):
        return _shapefile
    start = member.data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return _kml if b"<kml" in start else _geojson if start.startswith(b"{") else None


def _kml(member: Member, _: Sequence[Member], notes: list[str]) -> tuple[Written, str]:
    return placemarks(decode(member.data), notes), DEGREES


def _geojson(member: Member, _: Sequence[Member], notes: list[str]) -> tuple[Written, str]:
    document = parse_json(decode(member.data, notes))
    kind = document.get("type")
    if not isinstance(kind, str) or kind == "Topology":
        raise InputError("this JSON is not GeoJSON; export it as GeoJSON")
    features = document.get("features") if kind == "FeatureCollection" else [document]
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError("its features must be a list of objects")
    written: Written = []
    for feature in features:
        geometry = (
            feature
            if "coordinates" in feature or "geometries" in feature
            else feature.get("geometry")
        )
        properties = feature.get("properties")
        written.append((geometry, properties if isinstance(properties, dict) else {}))
    if (named := document.get("crs")) is None:
        return written, ""
    try:
        own = named["properties"]
        return written, str(own["name"] if "name" in own else f"EPSG:{own['code']}")
    except (TypeError, LookupError) as error:
        raise InputError("its crs does not name a projection") from error


def _shapefile(member: Member, beside: Sequence[Member], notes: list[str]) -> tuple[Written, str]:
    import shapefile

    stem = str(PurePosixPath(member.name.lower()).with_suffix(""))
    parts = {one.name.lower().removeprefix(stem): one.data for one in beside}
    if ".prj" not in parts:
        raise InputError(
            "the shapefile has no projection. Zip it together with its .prj, .dbf and .shx files"
        )
    if ".dbf" not in parts:
        notes.append(
            InputWarning("The shapefile came without its .dbf, so its shapes have no properties.")
        )
    files = {
        suffix[1:]: io.BytesIO(parts[suffix]) for suffix in (".shx", ".dbf") if suffix in parts
    }
    page = parts.get(".cpg", b"utf-8").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            encoding = {"65001": "utf-8", "88591": "latin-1", "": "utf-8"}.get(page, page)
            reader = shapefile.Reader(
                shp=io.BytesIO(member.data), encoding=encoding, encodingErrors="replace", **files
            )
            shapes = [one.__geo_interface__ if one.points else None for one in reader.iterShapes()]
            records = (
                [one.as_dict() for one in reader.iterRecords()]
                if ".dbf" in parts
                else [{}] * len(shapes)
            )
    except Exception as error:  # pyshp passes on whatever a damaged file causes
        raise InputError(f"the shapefile is damaged ({excerpt(error, 80)})") from error
    if len(records) != len(shapes):
        raise InputError(
            f"the shapefile has {len(shapes):,} shapes, but its .dbf has {len(records):,} rows"
        )
    return list(zip(shapes, records, strict=True)), decode(parts[".prj"]).strip()


def _in_degrees(shapes: np.ndarray, projection: str, notes: list[str]) -> np.ndarray:
    points = shapely.get_coordinates(shapes)
    if not np.isfinite(points).all():
        raise InputError("a coordinate is not a number")
    if projection and not is_in_degrees(projection):
        notes.append(f"Its projection is {projection_name(projection)}.")
        longest = max(np.ptp(points, axis=0).max() / _EDGES_ACROSS, 1.0)
        shapes = shapely.segmentize(shapes, longest)
    elif (np.abs(points) > [540, 90]).any():
        x, y = points[(np.abs(points) > [540, 90]).any(axis=1)][0]
        cause = "It has no projection, or a wrong one; export it in WGS 84"
        if abs(x) <= 90 and abs(y) <= 360:
            cause = "Longitude must come first"
        raise InputError(f"{x:,.6g} and {y:,.6g} are no longitude and latitude. {cause}")
    if projection:
        shapes = shapely.transform(shapes, lambda xy: to_degrees(projection, xy))
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise InputError("some of its points lie outside of its projection")
    return shapes


def single_parts(shapes: np.ndarray, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The polygons (2), lines (1) or points (0) in these shapes, and the shape that each is from."""
    source = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > shapely.GeometryType.POLYGON).any():
        shapes, within = shapely.get_parts(shapes, return_index=True)
        source = source[within]
    kept = (shapely.get_dimensions(shapes) == dimensions) & ~shapely.is_empty(shapes)
    return shapes[kept], source[kept]


def unbroken(parts: np.ndarray) -> np.ndarray:
    """Single polygons or lines, each without a jump at the dateline. An edge from −180° to 180° is
    no jump: it goes round the world."""
    west, _, east, _ = shapely.bounds(parts).T

    def joined(points: Floats) -> Floats:
        steps = np.diff(points[:, 0], prepend=points[0, 0])
        jumps = np.where((np.abs(steps) > 180) & (np.abs(steps) < 359.999), np.sign(steps), 0)
        return points - np.outer(np.cumsum(jumps), [360, 0])

    parts = parts.copy()
    for wide in np.flatnonzero(east - west > 180):
        parts[wide] = shapely.transform(parts[wide], joined)
    return parts
