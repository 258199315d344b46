"""KML's placemarks, as GeoJSON geometries with their properties."""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

from engine.errors import InputError, InputWarning, counted, excerpt
from engine.limits import MOST_NESTING

# ArcGIS writes a feature's properties as a table in its description.
_DESCRIBED = re.compile(
    r"<t[dh][^>]{0,200}>([^<>]{1,100})</t[dh]>\s{0,99}<td[^>]{0,200}>([^<>]{0,300})</td>"
)


def parse_xml(text: str) -> ElementTree.Element:
    """With the tags' namespaces taken off."""
    if "<!ENTITY" in text:
        raise InputError("this XML defines entities, which are not read")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"this XML is damaged ({error})") from error
    level = [root]
    for _ in range(MOST_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"the XML is nested more than {MOST_NESTING} deep")
    return root


def placemarks(text: str, notes: list[str]) -> list[tuple[Any, Mapping[str, object]]]:
    root = parse_xml(text)
    found: list[tuple[Any, Mapping[str, object]]] = []
    for mark in root.iter("Placemark"):
        shapes = list(_shapes(mark))
        geometry = {"type": "GeometryCollection", "geometries": shapes} if shapes else None
        found.append((geometry, _properties(mark)))
    for tag, what in (("GroundOverlay", "picture"), ("NetworkLink", "link")):
        if count := len(list(root.iter(tag))):
            if not found:
                raise InputError(
                    f"it holds only {counted(count, what)}, and no shapes with numbers"
                )
            notes.append(InputWarning(f"Left out: {counted(count, what)}."))
    return found


def _shapes(mark: ElementTree.Element) -> Iterator[dict[str, Any]]:
    for polygon in mark.iter("Polygon"):
        rings = [
            ring
            for side in ("outer", "inner")
            for ring in polygon.findall(f"{side}BoundaryIs//coordinates")
        ]
        yield {"type": "Polygon", "coordinates": [_points(ring) for ring in rings]}
    for line in mark.findall(".//LineString/coordinates"):
        yield {"type": "LineString", "coordinates": _points(line)}
    for point in mark.findall(".//Point/coordinates"):
        yield {"type": "MultiPoint", "coordinates": _points(point)}


def _points(coordinates: ElementTree.Element) -> list[tuple[float, float]]:
    points = []
    for written in re.sub(r" ?, ?", ",", " ".join((coordinates.text or "").split())).split():
        try:
            longitude, latitude, *_ = map(float, written.split(","))
        except ValueError:
            raise InputError(f"{excerpt(written)} is no longitude and latitude") from None
        points.append((longitude, latitude))
    return points


def _properties(mark: ElementTree.Element) -> dict[str, object]:
    described = _DESCRIBED.findall(mark.findtext("description") or "")
    found: dict[str, object] = {
        html.unescape(key).strip(): html.unescape(value) for key, value in described
    }
    found |= {one.get("name", ""): one.findtext("value") for one in mark.iter("Data")}
    found |= {one.get("name", ""): one.text for one in mark.iter("SimpleData")}
    return {"name": name} | found if (name := mark.findtext("name")) else found
