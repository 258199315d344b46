"""A network as plain tables: sheets of a workbook, CSV files in a zip, or blocks of one CSV."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import TypeVar

import numpy as np
import pandas as pd

from engine.arrays import Ints
from engine.errors import InputError, InputWarning, counted, excerpt, listing, located
from engine.formats.archives import unpacked
from engine.formats.inputs.coordinates import places_in
from engine.formats.networks import bus_facts, placement
from engine.formats.networks.batteries import storage_hours_in, with_batteries_named
from engine.formats.networks.bus_numbers import as_number, numbered
from engine.formats.networks.pypsa.network import is_pypsa, read_pypsa
from engine.formats.networks.sheets.branches import kind_titled, read_branches
from engine.formats.networks.sheets.columns import BUS_KEYS
from engine.formats.networks.sheets.layout import Titled, network_sheets, stated_base_mva
from engine.formats.networks.sheets.totals import drop_bus_totals, drop_generator_totals
from engine.formats.reading import Reading
from engine.formats.spreadsheet import to_workbook
from engine.formats.tables.reader import Sheet
from engine.formats.tables.sources import sources_in
from engine.formats.tables.workbooks import Cells
from engine.grid.names import name_key, rows_by_name
from engine.grid.network import Branches, Buses, Generators, Links, Network

_Part = TypeVar("_Part")
_ISOLATED = ("4", "isolated")  # MATPOWER's bus type for a bus that is out of service
_SLACK = ("3", "ref", "reference", "slack", "swing")


def read_network_tables(
    data: bytes, name: str, book: Cells | None = None, reading: Reading | None = None
) -> Network:
    """Our tables, MATPOWER's, or PyPSA's folder. `book` is the workbook in `data`, if opened."""
    if not book and is_pypsa(members := unpacked(data, name)):
        network = read_pypsa(members, name)
    else:
        network = _from_sheets(data, name, book, reading)
    buses, notes = network.buses, list(network.notes)
    places = np.column_stack([buses.latitude, buses.longitude])
    if np.isfinite(places).any():
        places = placement.completed(network, places, np.ones(len(buses), dtype=bool), notes)
        network = placement.placed(network, places)
        notes += placement.warnings(network)
        if lacking := buses.id[np.isnan(places[:, 0])].tolist():
            notes.append(
                InputWarning(
                    f"The grid is not on the map, for bus {listing(lacking)} has no place."
                )
            )
    return network.replace(notes=tuple(dict.fromkeys(notes)))


def _from_sheets(data: bytes, name: str, book: Cells | None, reading: Reading | None) -> Network:
    notes: list[str] = []
    sources = sources_in(data, book)
    tables, base_mva = network_sheets(sources, notes, reading), stated_base_mva(sources, notes)
    bus_sheet = tables["buses"][0].sheet
    with located("buses"):
        ends = [part.sheet for part in (*tables["branches"], *tables["links"])]
        drop_bus_totals(bus_sheet, ends)
        buses, keys = _buses(bus_sheet)
    finder = _BusFinder(buses, keys)
    faults = []

    def read(table: str, reader: Callable[[Titled], _Part]) -> Iterator[_Part]:
        for part in tables[table]:
            try:
                yield reader(part)
            except InputError as error:
                faults.append(f"{part.sheet.title}: {error}")

    def branches(part: Titled) -> Branches:
        start, end = finder.rows(part.sheet, "from_bus", "to_bus")
        return read_branches(part.sheet, start, end, buses, base_mva, kind_titled(part.title))

    for load in read("loads", lambda part: _loads(part.sheet, finder, len(keys))):
        buses = buses.replace(load_mw=buses.load_mw + load[0], load_mvar=buses.load_mvar + load[1])
    units = read("generators", lambda part: _generators(part.sheet, finder))
    links = read("links", lambda part: _links(part.sheet, finder))
    network = Network(
        name=name,
        base_mva=base_mva,
        buses=buses,
        branches=reduce(Branches.extended, read("branches", branches), Branches()),
        generators=reduce(Generators.extended, units, Generators()),
        links=reduce(Links.extended, links, Links()),
    )
    if faults:
        raise InputError("; ".join(faults))
    return network.replace(notes=(*notes, f"Impedances are per unit on {base_mva:g} MVA."))


def _key(text: str) -> str:
    """`7` and `7.0` are one bus, as are `North` and `NORTH`."""
    number = as_number(text)
    return name_key(text) if number is None else str(number)


def _buses(sheet: Sheet) -> tuple[Buses, list[str]]:
    """The buses, and what the table calls each."""
    column = next(key for key in BUS_KEYS if key in sheet.found)
    written = sheet.texts(column)
    keys = [_key(text) for text in written]
    first: dict[str, int] = {}
    faults = []
    for row, (text, key) in enumerate(zip(written, keys, strict=True)):
        if not key:
            faults.append((row, f"{sheet.heading(column)} is empty"))
        elif first.setdefault(key, row) != row:
            faults.append((row, f"bus {text} appears more than once"))
        elif re.fullmatch(r"-\d+|-?\d*[.,]\d+(e-?\d+)?", key):
            faults.append((row, f"bus {text} must be a whole number from 0, or a name"))
    sheet.refuse(faults)
    numbers = numbered(keys)
    by_text = [as_number(key) is None for key in keys]
    if any(by_text):
        sheet.notes.append(
            f"Numbered in the file's order: {counted(sum(by_text), 'bus', 'buses')} named by text."
        )
    names, sites = sheet.texts("name"), _groups(sheet, "substation", -1)
    if column == "bus" and any(name for name, text in zip(names, by_text, strict=True) if text):
        # Other files will call a bus as its own column does, so that text must be its name.
        if any(sites["substation_name"]):
            sheet.notes.append(f"Buses go by {sheet.heading('bus')}, not {sheet.heading('name')}.")
        else:
            sites["substation_name"] = np.array(names)
            sheet.notes.append(
                f"{sheet.heading('name')} is kept as the name of a bus's substation."
            )
    load_mw = sheet.numbers("load_mw", np.nan)
    cells = zip(written, sheet.cells("load_mw"), np.isnan(load_mw), strict=True)
    if unknown := [bus for bus, text, is_nan in cells if is_nan and text]:
        sheet.notes.append(
            InputWarning(f"The load is not given, and taken as 0, at bus {listing(unknown)}.")
        )
    places = places_in(sheet)
    isolated = np.array([_key(text) in _ISOLATED for text in sheet.texts("bus_type")])
    buses = Buses(
        id=np.array([numbers[key] for key in keys]),
        name=np.array(
            [bus if text else name for name, bus, text in zip(names, written, by_text, strict=True)]
        ),
        in_service=sheet.flags("in_service", True) & ~isolated,
        slack=np.array([_key(text) in _SLACK for text in sheet.texts("bus_type")]),
        junction=bus_facts.junctions_in(sheet) == 1,
        critical=sheet.flags("critical", False),
        customers=bus_facts.customers_in(sheet),
        residential_share=bus_facts.residential_shares_in(sheet),
        load_mw=np.nan_to_num(load_mw),
        latitude=places[:, 0],
        longitude=places[:, 1],
        **_groups(sheet, "area", 1),
        **_groups(sheet, "zone", 1),
        **sites,
        **_numbers(sheet, load_mvar=0, kv=0, weight=1, shunt_mw=0, shunt_mvar=0),
        **_numbers(sheet, switched_min_mvar=0, switched_max_mvar=0),
        **_numbers(sheet, min_voltage_pu=0.9, max_voltage_pu=1.1),
    )
    return buses, keys


def _groups(sheet: Sheet, column: str, default: int) -> dict[str, np.ndarray]:
    """The number and name of each bus's area, zone or substation, from either or both."""
    pairs = list(zip(sheet.texts(column), sheet.texts(f"{column}_name"), strict=True))
    keys = [_key(text or name) or (str(default) if default > 0 else "") for text, name in pairs]
    numbers = numbered([key for key in keys if key])
    names = [name or (text if as_number(text) is None else "") for text, name in pairs]
    return {
        column: np.array([numbers.get(key, default) for key in keys]),
        f"{column}_name": np.array(names),
    }


def _numbers(sheet: Sheet, **defaults: float | None) -> dict[str, np.ndarray]:
    return {column: sheet.numbers(column, default) for column, default in defaults.items()}


class _BusFinder:
    """Finds buses as the table of buses calls them, or by a name that only one has."""

    def __init__(self, buses: Buses, keys: Sequence[str]) -> None:
        self._rows = rows_by_name(buses.name) | {key: [row] for row, key in enumerate(keys)}

    def rows(self, sheet: Sheet, *columns: str) -> list[Ints]:
        """Per column, the row of the bus that each cell names."""
        found, faults = [], []
        for column in columns:
            texts, heading = sheet.texts(column), sheet.heading(column)
            rows = [self._rows.get(_key(text), []) for text in texts]
            for row, (text, buses) in enumerate(zip(texts, rows, strict=True)):
                if not text:
                    faults.append((row, f"{heading} is empty"))
                elif len(buses) != 1:
                    why = "several buses have that name" if buses else "there is no such bus"
                    faults.append((row, f"{heading} is {excerpt(text)}, and {why}"))
            found.append(rows)
        sheet.refuse(faults)
        return [np.array(rows, dtype=np.int64).ravel() for rows in found]


def _loads(sheet: Sheet, finder: _BusFinder, buses: int) -> list[np.ndarray]:
    """Each bus's MW and Mvar, from a table that may have several loads at a bus."""
    sheet.drop(~sheet.flags("in_service", True), "these loads are out of service", is_warning=False)
    (rows,) = finder.rows(sheet, "bus")
    amounts = (sheet.numbers("load_mw"), sheet.numbers("load_mvar", 0))
    return [np.bincount(rows, amount, buses) for amount in amounts]


def _generators(sheet: Sheet, finder: _BusFinder) -> Generators:
    drop_generator_totals(sheet)
    voltage_pu = sheet.numbers("voltage_pu", np.nan)
    if (odd := np.abs(voltage_pu - 1) > 0.5).any():
        sheet.notes.append(
            InputWarning(
                f"{excerpt(sheet.heading('voltage_pu'))} is no set point in per unit, and is left "
                f"out, for {counted(int(odd.sum()), 'generator')}."
            )
        )
    units = Generators(
        bus=finder.rows(sheet, "bus")[0],
        in_service=sheet.flags("in_service", True),
        voltage_pu=np.where(odd, np.nan, voltage_pu),
        name=np.array(sheet.texts("name")),
        unit=np.array([text.strip("' ") for text in sheet.texts("unit")]),
        fuel=np.array(sheet.texts("fuel")),
        **_numbers(sheet, capacity_mw=None, scheduled_mw=np.nan, min_mvar=-np.inf, max_mvar=np.inf),
    )
    return with_batteries_named(units.replace(storage_hours=storage_hours_in(sheet, units)))


def _links(sheet: Sheet, finder: _BusFinder) -> Links:
    start, end = finder.rows(sheet, "from_bus", "to_bus")
    return Links(
        from_bus=start,
        to_bus=end,
        name=np.array(sheet.texts("name")),
        in_service=sheet.flags("in_service", True),
        **_numbers(sheet, min_mw=None, max_mw=None, scheduled_mw=np.nan),
    )


def template() -> bytes:
    """A workbook with a three-bus network to type over."""
    buses = {
        "bus": [1, 2, 3],
        "name": ["Plant", "Town", "Hospital"],
        "kv": 230,
        "area": 1,
        "substation": ["Plant", "Town", "Hospital"],
        "load_mw": [0, 120, 15],
        "critical": ["no", "no", "yes"],
        "latitude": [22.6, 22.3, 22.2],
        "longitude": [112.4, 112.1, 112.6],
    }
    branches = {
        "from_bus": [1, 1, 2],
        "to_bus": [2, 3, 3],
        "reactance_pu": [0.05, 0.08, 0.06],
        "rating_mw": [150, 100, 80],
        "length_km": [48, 52, 55],
        "circuit": "1",
        "kind": "line",
    }
    generators = {
        "bus": [1],
        "unit": "1",
        "name": "Plant 1",
        "fuel": "gas",
        "capacity_mw": 200,
        "scheduled_mw": 135,
        "voltage_pu": 1.02,
    }
    return to_workbook(
        [
            ("Buses. Only bus and load_mw are needed", pd.DataFrame(buses)),
            (
                "Branches. Reactance is per unit on 100 MVA; no rating means no limit; "
                "kind is line, cable, transformer or switch",
                pd.DataFrame(branches),
            ),
            ("Generators. Only bus and capacity_mw are needed", pd.DataFrame(generators)),
        ]
    )
