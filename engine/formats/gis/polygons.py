"""Footprints from shapes: those of a file, and those that are drawn."""

from collections.abc import Sequence

import numpy as np
import shapely

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, excerpt, listing
from engine.formats.gis.features import Features, single_parts, unbroken
from engine.formats.gis.maps import Box, Polygons
from engine.formats.gis.places import Places
from engine.formats.gis.scales import RETURN_PERIOD, UNIT, Asked, attribute_sheet
from engine.formats.tables.reader import Column, Sheet
from engine.formats.tables.units import LENGTH
from engine.grid.geography import KM_PER_DEGREE, destination
from engine.limits import MOST_KEPT_POINTS
from engine.packing import pack

# Beyond that, a hazard that acts only at substations keeps the polygons that touch one. One that
# acts on lines keeps them all, since a new line can run anywhere.
_MOST_WHOLE_POINTS = 100_000
_ROUND = np.linspace(0, 360, 96, endpoint=False)


def read_polygons(
    features: Features, places: Places, asked: Asked, notes: list[str]
) -> list[Polygons]:
    """One map for each return period that the features name, or else one in all."""
    wanted = {"return_years": RETURN_PERIOD, "width_km": Column(("path width",), LENGTH)}
    # A perimeter's other properties, such as the acres burned, do not say whether it burns.
    wanted["intensity"] = asked.scale.column if asked.scale.quantity else Column()
    wanted |= {"unit": UNIT} if asked.scale.quantity else {}
    sheet = attribute_sheet(features.properties, wanted, asked.reading, asked.point_out)
    parts, source = _areas(
        features.shapes, sheet.numbers("width_km", asked.width_km or np.nan), notes
    )
    values, years = _values(sheet, asked), sheet.numbers("return_years", np.nan)[source]
    if values is not None:
        values = values[source]
        order = np.argsort(np.nan_to_num(asked.scale.severity(values), nan=-1), kind="stable")
        parts, values, years = parts[order], values[order], years[order]
    notes += [*features.notes, *sheet.notes]
    if np.isnan(years).all():
        is_shakemap = values is not None and sheet.heading("intensity").upper() == "PARAMVALUE"
        one = _over_the_grid(parts, values, places, notes)
        return [one.model_copy(update={"one_event": is_shakemap})]
    if not (years > 0).all():
        raise InputError("if any shape has a return period, each needs one above 0")
    maps = []
    for period in np.unique(years).tolist():
        own = years == period
        one = _clipped(parts[own], None if values is None else values[own], places, notes)
        maps.append(one.model_copy(update={"return_years": period}))
    if not any(len(one.arrays[0]) for one in maps):
        raise misses(_box_of(parts), places)
    return maps


def _values(sheet: Sheet, asked: Asked) -> Floats | None:
    """Each feature's intensity; or None if no feature has one."""
    label = asked.scale.label.lower()
    if "intensity" in sheet.found:
        if not np.isnan(values := asked.values_in(sheet)).all():
            return values
        heading = excerpt(sheet.heading("intensity"))
        sheet.note(InputWarning(f"{heading} is empty in every shape, so all of them count alike."))
    elif asked.scale.quantity and (others := sheet.unused_numeric_columns()):
        names = listing([excerpt(sheet.headings[at]) for at in others])
        sheet.note(InputWarning(f"No {label} was found. It has {names}: is it of another kind?"))
    return None


def _areas(shapes: np.ndarray, width_km: Floats, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The polygons, and the paths widened into polygons; and the feature that each is from."""
    polygons, source = single_parts(shapes, 2)
    paths, of_path = single_parts(shapes, 1)
    wide = width_km[of_path] > 0
    bands = [
        band(shapely.get_coordinates(path)[:, ::-1], width)
        for path, width in zip(paths[wide], width_km[of_path[wide]], strict=True)
    ]
    others = [
        counted(count, what, many)
        for count, what, many in (
            (int((~wide).sum()), "line without a width_km", "lines without a width_km"),
            (len(single_parts(shapes, 0)[0]), "point", "points"),
        )
        if count
    ]
    if not len(polygons) + len(bands):
        raise InputError(
            f"it holds only {' and '.join(others)}. A footprint needs polygons, or paths that have a width"
        )
    if others:
        notes.append(InputWarning(f"Left out: {' and '.join(others)}."))
    return np.array([*unbroken(polygons), *bands], dtype=object), np.r_[source, of_path[wide]]


def _over_the_grid(
    parts: np.ndarray, values: Floats | None, places: Places, notes: list[str]
) -> Polygons:
    one = _clipped(parts, values, places, notes)
    if not len(one.arrays[0]):
        raise misses(_box_of(parts), places)
    return one


def _box_of(parts: np.ndarray) -> Box:
    return Box(*shapely.total_bounds(parts).tolist())


def misses(footprint: Box, places: Places) -> InputError:
    """Says where both are."""
    swapped = Box(footprint.south, footprint.west, footprint.north, footprint.east)
    hint = (
        ". Latitude and longitude seem to be swapped"
        if swapped.holds(*places.at_buses.T).any()
        else ""
    )
    return InputError(
        f"it misses the grid: it lies within {footprint}, and the grid within {places.box}{hint}"
    )


def _clipped(
    parts: np.ndarray, values: Floats | None, places: Places, notes: list[str]
) -> Polygons:
    box, cut_for, whole_area = places.box, "", shapely.area(parts).sum()
    parts, source = _within(parts, box)
    if np.isclose(shapely.area(parts).sum(), whole_area, rtol=1e-9, atol=0):
        box = _world_around((box.west + box.east) / 2)
    if not len(places.ends) and shapely.get_num_coordinates(parts).sum() > _MOST_WHOLE_POINTS:
        buses = shapely.points(places.at_buses[:, ::-1])
        touched = np.unique(shapely.STRtree(buses).query(parts, predicate="intersects")[0])
        touched = touched if len(touched) else np.array([shapely.area(parts).argmax()])
        notes.append(
            f"Of {len(parts):,} polygons over the grid, the {len(touched):,} that touch it are kept."
        )
        parts, source, cut_for = parts[touched], source[touched], places.digest
    if (count := shapely.get_num_coordinates(parts).sum()) > MOST_KEPT_POINTS:
        raise InputError(
            f"it is too large: its polygons over the grid have {count:,} points, and the limit "
            f"is {MOST_KEPT_POINTS:,}. Simplify them in a GIS, or export them as a raster"
        )
    own = np.zeros(0) if values is None else values[source]
    return Polygons(form="polygons", box=box, packed=_packed(parts, own), cut_for=cut_for)


def _within(parts: np.ndarray, box: Box) -> tuple[np.ndarray, np.ndarray]:
    """What lies in the box, on whichever turn of the globe; and in order, the part that each is from."""
    west, south, east, north = shapely.bounds(parts).T
    found, sources = [], []
    for turn in (-360, 0, 360):
        near = np.flatnonzero(
            (west + turn < box.east)
            & (east + turn > box.west)
            & (south < box.north)
            & (north > box.south)
        )
        moved = shapely.transform(parts[near], lambda points, turn=turn: points + [turn, 0])
        # The other method takes a hundred times as long where an outline crosses itself often.
        valid = shapely.make_valid(moved, method="structure")
        inside, within = single_parts(shapely.intersection(valid, shapely.box(*box)), 2)
        found.append(inside)
        sources.append(near[within])
    order = np.argsort(np.concatenate(sources), kind="stable")
    return np.concatenate(found)[order], np.concatenate(sources)[order]


def _packed(parts: np.ndarray, values: Floats) -> str:
    points, rings, starts = np.zeros((0, 2)), np.zeros(1, int), np.zeros(1, int)
    if len(parts):
        _, points, (rings, starts) = shapely.to_ragged_array(parts)
    return pack(points=points.round(7), rings=rings, polygons=starts, values=values)


def _world_around(longitude: float) -> Box:
    return Box(longitude - 180, -90, longitude + 180, 90)


def drawn_polygons(shape: shapely.Geometry, centre: float) -> Polygons:
    """Whole, wherever it lies, and with its longitudes near `centre`."""
    world = _world_around(centre)
    parts = _within(unbroken(single_parts(np.array([shape]), 2)[0]), world)[0]
    return Polygons(form="polygons", box=world, packed=_packed(parts, np.zeros(0)))


def area(corners: Sequence[tuple[float, float]]) -> shapely.Geometry:
    """From its corners' latitudes and longitudes."""
    return shapely.Polygon(np.array(corners)[:, ::-1])


def circle(centre: tuple[float, float], radius_km: float) -> shapely.Geometry:
    north, east = destination(*centre, _ROUND, radius_km)
    return shapely.Polygon(np.column_stack([east, north]))


def band(path: Floats, width_km: float) -> shapely.Geometry:
    """All within half the width of a path of latitudes and longitudes. Each leg is widened by the
    scale at its own latitude."""
    points = np.column_stack([np.unwrap(path[:, 1], period=360), path[:, 0]])
    points = shapely.get_coordinates(shapely.segmentize(shapely.linestrings(points), 1.0))
    legs = []
    for ends in zip(points[:-1], points[1:], strict=True):
        scale = KM_PER_DEGREE * np.array(
            [max(np.cos(np.radians(np.mean(ends, axis=0)[1])), 0.01), 1]
        )
        wide = shapely.linestrings(np.array(ends) * scale).buffer(width_km / 2)
        legs.append(shapely.transform(wide, lambda km, scale=scale: km / scale))
    return shapely.union_all(legs)
