"""A hazard's footprint from whatever an agency publishes, told by the file's content."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import PurePosixPath

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, excerpt, listing, located
from engine.formats.archives import Member, unpacked_twice
from engine.formats.gis import rasters
from engine.formats.gis.features import SIDECARS, is_vector, read_features
from engine.formats.gis.maps import BySubstation, Cells, Polygons
from engine.formats.gis.periods import period_in, period_note
from engine.formats.gis.places import Places
from engine.formats.gis.polygons import read_polygons
from engine.formats.gis.scales import RETURN_PERIOD, UNIT, Asked
from engine.formats.inputs.coordinates import BUS, SUBSTATION, SUBSTATION_NUMBER, bus_rows
from engine.formats.tables.reader import Column, Sheet, read_sheet
from engine.formats.text import decode
from engine.limits import MOST_MAPS
from engine.scenario import Scenario

Map = Polygons | Cells | BySubstation
_KEYS = {
    "bus": Column(fallbacks=(*BUS, "id", "number")),
    "name": Column(fallbacks=("bus name", "node name")),
    "substation": Column(fallbacks=(*SUBSTATION_NUMBER, *SUBSTATION)),
}


def read_footprint(
    data: bytes, file_name: str, scenario: Scenario, asked: Asked
) -> tuple[list[Map], list[str]]:
    """Its maps, from the most frequent to the rarest, and notes on the reading."""
    notes: list[str] = []
    asked = asked._replace(file_name=file_name)
    with located(file_name):
        members = unpacked_twice(data, file_name)
        layers = [one for one in members if _is_map(one)]
        if not layers:
            if any(one.name.lower().endswith(SIDECARS[:3]) for one in members):
                raise InputError("a shapefile's .shp is missing; zip all of its files together")
            maps = [(one, file_name) for one in _by_substation(data, scenario, asked, notes)]
            return _named(maps, asked.has_rate, notes), notes
        places = Places.of(scenario, asked.scale.on_lines)
        places.must_be_known()
        maps = []
        for layer in layers:
            name = layer.name if len(layers) > 1 or period_in(layer.name)[0] else file_name
            with located(layer.name) if layer.data is not data else nullcontext():
                maps += [(one, name) for one in _maps_in(layer, members, places, asked, notes)]
        unused = [
            one.name
            for one in members
            if one not in layers and not one.name.lower().endswith(SIDECARS)
        ]
        if unused:
            notes.append(f"These files hold no map, and were left out: {listing(unused)}.")
        return _named(maps, asked.has_rate, notes), list(dict.fromkeys(notes))


def _is_map(member: Member) -> bool:
    return rasters.is_tiff(member.data) or rasters.is_shakemap(member.data) or is_vector(member)


def _maps_in(
    layer: Member, members: Sequence[Member], places: Places, asked: Asked, notes: list[str]
) -> Sequence[Map]:
    if rasters.is_tiff(layer.data):
        return [rasters.read_geotiff(layer.data, places, asked, notes)]
    if rasters.is_shakemap(layer.data):
        return [rasters.read_shakemap(decode(layer.data), places, asked, notes)]
    return read_polygons(read_features(layer, members), places, asked, notes)


def _named(maps: list[tuple[Map, str]], has_rate: bool, notes: list[str]) -> list[Map]:
    """With their files' names, and any return period that only a name gives."""
    named, several = [], len(maps) > 1
    for one, file_name in maps:
        name, years = PurePosixPath(file_name).name[:300], one.return_years
        if years is None and (several or not has_rate):
            years, is_sure = period_in(name, several)
            notes += [period_note(name, years, is_sure or several)] if years else []
        named.append(one.model_copy(update={"file": name, "return_years": years or None}))
    return _in_order(named)


def _in_order(maps: list[Map]) -> list[Map]:
    periods = [one.return_years for one in maps]
    if len(maps) > MOST_MAPS:
        raise InputError(f"it has {len(maps):,} maps, and a footprint can have {MOST_MAPS}")
    if len(maps) > 1 and (None in periods or len(set(periods)) < len(maps)):
        raise InputError(
            f"it has {len(maps)} maps ({listing([one.file for one in maps])}). Upload one alone; or if "
            "they are for several return periods, put each one's in its name, as in flood_rp100.tif"
        )
    return sorted(maps, key=lambda one: one.return_years or 0)


def _all_inside(sheet: Sheet) -> Floats:
    """For a plain list of places, unless one of its columns seems to say that some are not."""
    for at, heading in enumerate(sheet.headings):
        if at not in sheet.found.values() and sheet.says_no(at):
            raise InputError(
                f"{excerpt(heading)} could say which places are inside. If it does, name it "
                f"(column={heading[:60]}), or choose it as the intensity; if not, remove it"
            )
    return np.ones(len(sheet))


def _by_substation(data: bytes, scenario: Scenario, asked: Asked, notes: list[str]) -> list[Map]:
    scale, network = asked.scale, scenario.network
    wanted = _KEYS | {"intensity": scale.column, "return_years": RETURN_PERIOD, "unit": UNIT}
    required = [tuple(_KEYS), ("intensity",)] if scale.quantity else [tuple(_KEYS)]
    sheet = read_sheet(data, wanted, required, asked.reading, guess=asked.point_out)
    rows = bus_rows(sheet, network)
    values = asked.values_in(sheet) if "intensity" in sheet.found else _all_inside(sheet)
    years = (
        sheet.numbers("return_years")
        if "return_years" in sheet.found
        else np.full(len(sheet), np.inf)
    )
    sheet.refuse_where(years <= 0, "a return period must be above 0")
    by_period: dict[float, dict[int, float]] = {}
    faults = []
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        for bus in network.buses.id[rows[row]].tolist():
            if by_period.setdefault(years[row], {}).setdefault(bus, values[row]) != values[row]:
                faults.append((row, f"bus {bus} is listed again, with another value"))
    sheet.refuse(faults)
    if not by_period:
        raise InputError(f"no row has a {scale.label.lower()}")
    if len(empty := np.flatnonzero(np.isnan(values))):
        notes.append(
            InputWarning(
                f"No value is given in {sheet.places(empty)}. Those are taken as not exposed."
            )
        )
    if others := len(network.buses) - len(set().union(*by_period.values())):
        notes.append(f"Not in the table, and so not exposed: {counted(others, 'bus', 'buses')}.")
    notes += sheet.notes
    return [
        BySubstation(form="table", values=own, return_years=period if period < np.inf else None)
        for period, own in by_period.items()
    ]
