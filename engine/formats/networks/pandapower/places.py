"""The coordinates of pandapower's buses."""

from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputWarning, counted, listing
from engine.formats.networks.pandapower.branches import BusRows
from engine.formats.networks.pandapower.tables import Net
from engine.formats.saved.documents import parse_json
from engine.grid.geography import distance_km
from engine.grid.network import Branches, Buses

_MOST_ESTIMATED = 0.25  # of the buses
_MOST_HOPS = 50


def read_places(net: Net, notes: list[str]) -> tuple[Floats, Floats]:
    """Latitude and longitude per row of the bus table; NaN where there are none.

    pandapower does not say whether x and y are degrees, so they are held against line lengths.
    """
    table, old, line = net["bus"], net["bus_geodata"], net["line"]
    if {"latitude", "longitude"} <= set(table.columns or ()):
        return table.number("latitude", np.nan), table.number("longitude", np.nan)
    ids = table.number("index").tolist()
    places = zip(old.number("x", np.nan), old.number("y", np.nan), strict=True)
    known = dict(zip(old.number("index").tolist(), places, strict=True))
    for source in (old, table):
        points = zip(
            source.number("index").tolist(), map(_point, source.values("geo")), strict=True
        )
        known |= {bus: point for bus, point in points if np.isfinite(point).all()}
    points_xy = np.array([known.get(bus, (np.nan, np.nan)) for bus in ids]).reshape(-1, 2)
    placed = np.isfinite(points_xy).all(axis=1) & points_xy.any(axis=1)  # (0, 0) is a placeholder
    x, y = np.where(placed, points_xy.T, np.nan)
    unknown = np.full(len(ids), np.nan)
    if not placed.any():
        if any(geo not in (None, "", "null") for geo in table.values("geo")):
            notes.append(InputWarning("Coordinates were left out: the geo column holds no points."))
        return unknown, unknown
    rows = BusRows(np.array(ids), np.arange(len(ids)))
    start, end = rows.of(line, "from_bus"), rows.of(line, "to_bus")
    both = placed[start] & placed[end]
    start, end, length_km = start[both], end[both], line.number("length_km")[both].sum()
    for latitude, longitude, remark in ((y, x, ""), (x, y, " x was taken as the latitude.")):
        if np.abs(latitude[placed]).max() <= 90 and np.abs(longitude[placed]).max() <= 360:
            span_km = distance_km(latitude[start], longitude[start], latitude[end], longitude[end])
            if 0.3 * length_km < span_km.sum() < 1.5 * length_km:
                notes.append(
                    f"Coordinates were read as degrees, since they fit the line lengths.{remark}"
                )
                return latitude, longitude
    notes.append(
        InputWarning("Coordinates were left out: as degrees they do not fit the line lengths.")
    )
    return unknown, unknown


def _point(geo: Any) -> tuple[float, float]:
    try:
        for _ in range(2):  # a workbook holds GeoJSON as JSON text inside JSON text
            if isinstance(geo, str):
                geo = parse_json(f'{{"geo": {geo}}}')["geo"]
        x, y = geo["coordinates"][:2]
        return float(x), float(y)
    except (LookupError, TypeError, ValueError, OverflowError):
        return np.nan, np.nan


def with_gaps_filled(buses: Buses, branches: Branches, notes: list[str]) -> Buses:
    """A bus without coordinates stands in its substation, or else at a neighbour."""
    lacking = np.isnan(buses.latitude + buses.longitude)
    if lacking.all() or not lacking.any():
        return buses
    ends = np.array([branches.from_bus, branches.to_bus])
    source = _spread(np.where(lacking, -1, np.arange(len(buses))), ends[:, branches.in_substation])
    if (beside := lacking & (source >= 0)).any():
        notes.append(f"Placed across a transformer or a switch: {_named(buses, beside)}.")
    if (remote := source < 0).mean() <= _MOST_ESTIMATED:
        source = _spread(source, ends)
    if (guessed := remote & (source >= 0)).any():
        notes.append(
            InputWarning(
                f"Placed at a neighbour, for lack of coordinates: {_named(buses, guessed)}."
            )
        )
    if (source < 0).any():
        notes.append(InputWarning(f"Without coordinates: {_named(buses, source < 0)}."))
    return buses.replace(
        latitude=np.r_[buses.latitude, np.nan][source],
        longitude=np.r_[buses.longitude, np.nan][source],
    )


def _spread(source: Ints, ends: Ints) -> Ints:
    """Per bus, the nearest bus with a place along these branches; -1 if there is none."""
    source, (near, far) = source.copy(), np.c_[ends, ends[::-1]]
    for _ in range(_MOST_HOPS):
        reached = (source[near] >= 0) & (source[far] < 0)
        source[far[reached]] = source[near[reached]]
    return source


def _named(buses: Buses, chosen: Any) -> str:
    ids = buses.id[chosen].tolist()
    return f"{counted(len(ids), 'bus', 'buses')} ({listing(ids)})"
