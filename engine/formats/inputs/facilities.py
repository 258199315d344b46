"""Critical facilities, from a table or a GIS file, each matched to the bus that supplies it."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing, located
from engine.formats.inputs.coordinates import AXES, BUS, SUBSTATION, places_in
from engine.formats.inputs.positions import POSITION_PARTS, guess_positions
from engine.formats.networks.bus_numbers import as_number
from engine.formats.reading import Reading
from engine.formats.tables.reader import Column, Sheet, read_sheet
from engine.grid.facilities import LONGEST_NAME, MOST_FACILITIES, Facility
from engine.grid.geography import distance_km, unit_vectors
from engine.grid.names import find_bus, name_key, rows_by_name
from engine.grid.network import Network
from engine.grid.substations import substations
from engine.printable import printable

FARTHEST_KM = 50  # assumed: no distribution feeder is longer
_NAME = Column(("facility", "facility name"), fallbacks=("title", "label", "description"))
_SUPPLY = {"bus": Column(fallbacks=(*BUS, "bus name", "substation", *SUBSTATION))}
_MOST_NAMED = 8


class FacilityList(NamedTuple):
    facilities: tuple[Facility, ...]
    notes: list[str]


def read_facilities(
    data: bytes, file_name: str, grid: Network, reading: Reading | None = None
) -> FacilityList:
    """A facility that gives no bus gets the nearest that has load. One that is far from any is
    left out, and named."""
    with located(file_name):
        sheet, places = _features(data, file_name, reading) or _table(data, reading)
        names = [printable(text)[:LONGEST_NAME].strip() for text in sheet.texts("name")]
        rows = _given_buses(sheet, grid)
        sheet.refuse_where([not name for name in names], "the facility has no name")
        sheet.refuse(
            (row, f"{excerpt(names[row])} has neither a bus nor a place")
            for row in np.flatnonzero((rows < 0) & np.isnan(places[:, 0])).tolist()
        )
        far = _match_places(rows, places, names, grid)
        if far and (rows < 0).all():
            raise InputError(f"every facility is {far}. Are latitude and longitude right?")
        if far:
            sheet.note(InputWarning(f"Left out as {far}. Give its bus to count such a facility."))
        listed = [
            _facility(name, int(grid.buses.id[row]), place)
            for name, row, place in zip(names, rows.tolist(), places, strict=True)
            if row >= 0
        ]
        found = tuple(dict.fromkeys(listed))
        if repeats := len(listed) - len(found):
            sheet.note(f"Left out, for repeating another: {counted(repeats, 'row')}.")
        if len(found) > MOST_FACILITIES:
            raise InputError(
                f"there are {len(found):,} facilities, and a project holds at most {MOST_FACILITIES:,}"
            )
        return FacilityList(found, sheet.notes)


def _facility(name: str, bus: int, place: Floats) -> Facility:
    north, east = (None, None) if np.isnan(place[0]) else place.round(6).tolist()
    return Facility(name=name, bus=bus, latitude=north, longitude=east)


def _table(data: bytes, reading: Reading | None) -> tuple[Sheet, Floats]:
    """The table, and each row's latitude and longitude, or NaN."""
    wanted = {"name": _NAME, **_SUPPLY, **AXES, **POSITION_PARTS}
    sheet = read_sheet(data, wanted, ["name"], reading, guess=guess_positions)
    # Such a table has many other columns, none of which bears on a result.
    sheet.notes = ["".join(note) if "columns were" in note else note for note in sheet.notes]
    has_places = AXES.keys() <= sheet.found.keys()
    if not (has_places or "bus" in sheet.found):
        raise InputError(
            "the table needs a column for bus, or for latitude and longitude. Its headings are "
            + listing(list(map(excerpt, sheet.headings)), 12)
        )
    return sheet, places_in(sheet) if has_places else np.full((len(sheet), 2), np.nan)


def _features(data: bytes, file_name: str, reading: Reading | None) -> tuple[Sheet, Floats] | None:
    """The same of a GIS file, in which an outline stands for its middle. None for any other file."""
    import shapely

    from engine.formats.gis.datasets import VECTOR_DRIVERS, datasets_in
    from engine.formats.gis.vectors import read_features, vector_layers

    notes: list[str] = []
    with datasets_in(data, file_name, notes) as datasets:
        vectors = [one for one in datasets if one.driver in VECTOR_DRIVERS]
        if not (layers := [layer for one in vectors for layer in vector_layers(one)]):
            return None
        features = read_features(layers, notes)
    sheet = features.sheet({"name": _NAME, **_SUPPLY}, reading)
    if "name" not in sheet.found:
        raise InputError(
            f"no property names the facilities, of {listing(list(features.properties), 12)}"
        )
    points, has_shape = shapely.get_coordinates(
        shapely.centroid(features.shapes), return_index=True
    )
    sheet.rows, sheet.notes = [sheet.rows[row] for row in has_shape], notes + sheet.notes
    return sheet, points[:, ::-1]


def _given_buses(sheet: Sheet, grid: Network) -> Ints:
    """Each facility's bus as a row, or -1 if it gives none. For a substation, or a bus without
    load, that is the substation's largest load."""
    sites, by_site = substations(grid), rows_by_name(grid.buses.substation_name)
    by_name = rows_by_name(grid.buses.name)

    def supplying(text: str) -> int:
        number, key = as_number(text), name_key(text)
        if number is None and key in by_site and key not in by_name:
            named = by_site[key]
        else:
            named = [find_bus(grid, text if number is None else number)]
        beside = np.flatnonzero(sites.of_bus == sites.of_bus[named[0]])
        if len(named) < 2 and grid.demand_mw[named[0]] > 0:
            return named[0]
        if len(set(sites.of_bus[named].tolist())) > 1:
            raise InputError(f"several substations are named {excerpt(text)}; give a bus's number")
        if not grid.demand_mw[beside].any():
            raise InputError(
                f"bus {text} has no load to lose; give the bus that supplies the facility, or its place"
            )
        return int(beside[grid.demand_mw[beside].argmax()])

    found, faults, texts = {"": -1}, {}, sheet.texts("bus")
    for text in set(texts) - {""}:
        try:
            found[text] = supplying(text)
        except InputError as error:
            faults[text] = str(error)
    sheet.refuse((row, faults[text]) for row, text in enumerate(texts) if text in faults)
    return np.array([found[text] for text in texts], dtype=np.int64)


def _match_places(rows: Ints, places: Floats, names: list[str], grid: Network) -> str:
    """Fill in the `rows` that are -1. It returns words for the facilities that are too far."""
    if not len(lacking := np.flatnonzero(rows < 0)):
        return ""
    loads = np.argsort(-grid.demand_mw, kind="stable")[: np.count_nonzero(grid.demand_mw)]
    at_loads = np.column_stack([grid.buses.latitude, grid.buses.longitude])[loads]
    if not len(loads) or np.isnan(at_loads).any():
        raise InputError(
            f"{grid.name} has no coordinates for its loads, so {excerpt(names[lacking[0]])} cannot be "
            "matched by its place. Give each facility's bus, or first upload the buses' coordinates"
        )
    from scipy.spatial import KDTree  # slow to import

    sites, largest = np.unique(at_loads, axis=0, return_index=True)  # of the loads at one place
    nearest = KDTree(unit_vectors(*sites.T)).query(unit_vectors(*places[lacking].T))[1]
    away_km = distance_km(*places[lacking].T, *sites[nearest].T)
    rows[lacking] = np.where(away_km <= FARTHEST_KM, loads[largest[nearest]], -1)
    far = [
        f"{excerpt(names[lacking[at]])} ({away_km[at]:,.0f} km)"
        for at in np.argsort(away_km, kind="stable").tolist()
        if away_km[at] > FARTHEST_KM
    ]
    return f"over {FARTHEST_KM} km from any bus with load: {listing(far, _MOST_NAMED)}" * bool(far)
