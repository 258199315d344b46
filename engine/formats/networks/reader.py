"""Read a network from any supported file, recognised by its content."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

from engine.errors import (
    InputError,
    InputWarning,
    counted,
    excerpt,
    gravest_first,
    listing,
    located,
)
from engine.formats.archives import Member, unpacked_twice
from engine.formats.bundled import bundled_network, catalogue
from engine.formats.networks import foreign
from engine.formats.networks.entsoe import files as entsoe
from engine.formats.networks.matpower.matfile import read_matfile
from engine.formats.networks.matpower.matlab import comment_notes, read_variables
from engine.formats.networks.matpower.network import network_from_variables
from engine.formats.networks.oddities import observations, without_placeholders
from engine.formats.networks.pandapower.network import network_from_pandapower
from engine.formats.networks.pandapower.tables import tables_from_json, tables_from_workbook
from engine.formats.networks.powerworld import network as powerworld
from engine.formats.networks.powerworld.records import is_powerworld
from engine.formats.networks.psse.raw import is_psse, read_psse
from engine.formats.networks.psse.rawx import is_rawx, read_rawx
from engine.formats.networks.sheets.network import read_network_tables
from engine.formats.networks.units import with_settled_units
from engine.formats.reading import Reading
from engine.formats.saved.documents import parse_json
from engine.formats.saved.network_json import network_from_plain
from engine.formats.tables.workbooks import is_workbook, workbook_sheets
from engine.formats.text import decode, read_bytes
from engine.grid.checks import check
from engine.grid.network import Network

Format = Literal["mat", "workbook", "json", "cgmes", "ucte", "psse", "aux", "matpower", "other"]

_MATPOWER = re.compile(r"\b(baseMVA|bus)[ \t]*=")
_TABLES = re.compile(r"\b(bus|node|from)", re.IGNORECASE)
_TEXT_FORMATS: dict[Format, Callable[[str], object]] = {
    "json": lambda text: text.lstrip().startswith("{"),
    "cgmes": entsoe.is_cgmes,
    "ucte": entsoe.is_ucte,
    "psse": is_psse,
    "aux": is_powerworld,
    "matpower": lambda text: "=" in text and _MATPOWER.search(text),
}
# What tells a whole network from the other files of its format that a zip may hold.
_WHOLE = {
    "json": re.compile(r'pandapowerNet|ridethrough-network|"caseid"|"bus"'),
    "matpower": re.compile(r"\bbus\s*=\s*\["),
    "aux": re.compile(r"^\s*(DATA[\w \t]*\(\s*Branch\b|Branch\s*\()", re.I | re.M),
}
_EXPECTED = (
    "expected PSS/E RAW or RAWX, PowerWorld AUX, MATPOWER, pandapower, CGMES, UCTE, or tables of "
    "buses, branches and generators"
)


def load_network(case: str, reading: Reading | None = None) -> Network:
    """A bundled network by its name, or a file by its path."""
    if case in catalogue():
        return bundled_network(case)
    if not os.path.exists(case):
        names = listing(list(catalogue()), 9)
        raise InputError(f"there is no file {excerpt(case, 200)}; the bundled networks are {names}")
    return read_network(read_bytes(case), Path(case).name, reading)


def read_network(data: bytes, file_name: str, reading: Reading | None = None) -> Network:
    """The checked network in a file, which may be packed. Its notes stand gravest first."""
    reading = reading or Reading()
    with located(file_name):
        members = unpacked_twice(data, file_name)
        if len(members) == 1:
            network, saved = _read_file(members[0], reading)
        else:
            network, saved = _read_zip(Member(data, file_name), members, reading)
        if saved:  # it has its observations already
            return network
        network = with_settled_units(without_placeholders(check(network)), reading)
        return network.replace(notes=tuple(gravest_first((*network.notes, *observations(network)))))


def auxiliary_case(data: bytes, file_name: str) -> Member | None:
    """The PowerWorld auxiliary file that holds the network, whether or not it came packed."""
    members = unpacked_twice(data, file_name)
    return next((one for one in members if _WHOLE["aux"].search(one.data.decode("latin-1"))), None)


def _name(file: Member) -> str:
    return Path(file.name).stem[:80] or "network"


def _recognise(file: Member, notes: list[str]) -> tuple[Format, str]:
    """A file's format, and its text if it has any."""
    data = file.data
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or data.startswith(b"MATLAB 7.3"):
        return "mat", ""
    if refusal := foreign.by_content(data):
        raise InputError(refusal)
    if is_workbook(data) and not foreign.by_name(file.name):
        return "workbook", ""
    try:
        text = decode(data, notes)
    except InputError as error:
        raise InputError(foreign.by_name(file.name) or str(error)) from error
    found: Format = next((kind for kind, fits in _TEXT_FORMATS.items() if fits(text)), "other")
    if found == "other" and (refusal := foreign.by_name(file.name)):
        raise InputError(refusal)
    return found, text


def _read_file(file: Member, reading: Reading | None) -> tuple[Network, bool]:
    """The network in one file, and whether it is one that Ridethrough saved."""
    notes: list[str] = []
    (kind, text), data, name = _recognise(file, notes), file.data, _name(file)
    if kind == "mat":
        network = network_from_variables(read_matfile(data), name)
    elif kind == "workbook":
        sheets = workbook_sheets(data)
        if any("vn_kv" in row for row in sheets.get("bus", [])[:1]):
            network = network_from_pandapower(tables_from_workbook(sheets), name)
        else:
            network = read_network_tables(data, name, sheets, reading)
    elif kind == "json":
        document = parse_json(text)
        if document.get("format") == "ridethrough-network":
            return network_from_plain(document), True
        if document.get("format") == "ridethrough-scenario":
            raise InputError(
                "this is a saved project, not a network. Open it with Import under Projects, "
                "or on the command line with --scenario"
            )
        if is_rawx(document):
            network = read_rawx(document, name)
        else:
            network = network_from_pandapower(tables_from_json(document), name)
    elif kind == "cgmes":
        network, notes = entsoe.read_cgmes([file], name), []
    elif kind == "ucte":
        network = entsoe.read_ucte(text, name)
    elif kind == "psse":
        network = read_psse(text, name)
    elif kind == "aux":
        network = powerworld.read_powerworld(text, name)
    elif kind == "matpower":
        network = network_from_variables(read_variables(text), name)
        notes += comment_notes(text)
    elif _TABLES.search(text[:20_000]) and not text.lstrip().startswith("<"):
        network, notes = read_network_tables(data, name, None, reading), []
    else:
        raise InputError(f"the format is not recognised; {_EXPECTED}")
    return network.replace(notes=(*notes, *network.notes)), False


def _read_zip(
    whole: Member, members: list[Member], reading: Reading | None
) -> tuple[Network, bool]:
    """The one network in a zip: a set of CSV tables, a CGMES model, or a file among others."""
    cases, cgmes, places, workbooks, tables, refusals = [], [], [], [], [], []
    for member in members:
        try:
            kind, text = _recognise(member, [])
        except InputError as error:
            if reading and any(one.is_open for one in reading.questions.values()):
                raise InputError(f"{member.name}: {error}") from error
            refusals.append(f"{member.name}: {error}")
            continue
        if kind == "cgmes":
            cgmes.append(member)
        elif kind == "workbook":
            workbooks.append(member)
        elif kind != "other" and (kind not in _WHOLE or _WHOLE[kind].search(text)):
            cases.append(member)
        elif kind == "aux" and re.search("latitude", text, re.I):
            places.append(member)
        elif member.name.lower().endswith((".csv", ".tsv", ".txt")) and _TABLES.search(
            text[:20_000]
        ):
            tables.append(member)

    if tables or len(workbooks) > 1:
        try:
            return read_network_tables(whole.data, _name(whole), None, reading), False
        except InputError:
            if not (cases or cgmes or len(workbooks) == 1):
                raise
            if reading:  # the tables are no network, but only lie beside one
                reading.tables.clear()
    cases = cases if cases or cgmes else workbooks
    if len(cases) + bool(cgmes) > 1:
        names = [case.name for case in (*cases, *cgmes[:1])]
        raise InputError(f"this zip holds several networks, {listing(names, 10)}; give one of them")
    if cgmes:
        network, saved, used = entsoe.read_cgmes(cgmes, _name(whole)), False, cgmes
    elif cases:
        with located(cases[0].name):
            (network, saved), used = _read_file(cases[0], reading), cases
    else:
        names = [member.name for member in members]
        raise InputError(
            f"there is no network among {listing(names, 10)}; {'; '.join(refusals[:3]) or _EXPECTED}"
        )
    if len(places) == 1 and not network.is_placed:
        network, used = _with_places(network, places[0]), [*used, *places]
    if others := [member.name for member in members if member not in used]:
        note = f"These files of the zip were left out: {listing(others, 20)}."
        network = network.replace(notes=(*network.notes, note))
    return network, saved


def _with_places(network: Network, aux: Member) -> Network:
    """The network with the coordinates and substations of an auxiliary file, by bus number."""
    with located(aux.name):
        given = powerworld.read_buses(decode(aux.data))
    known = np.isin(given.id, network.buses.id) & np.isfinite(given.latitude)
    rows = [network.bus_row[bus] for bus in given.id[known].tolist()]
    columns = {}
    for field in ("latitude", "longitude", "substation", "substation_name"):
        columns[field] = getattr(network.buses, field).copy()
        columns[field][rows] = getattr(given, field)[known]
    note = f"{aux.name} gave the coordinates of {counted(len(rows), 'bus', 'buses')}"
    whole = len(rows) == len(network.buses)
    note = f"{note}." if whole else InputWarning(f"{note}, out of {len(network.buses):,}.")
    return network.replace(buses=network.buses.replace(**columns), notes=(*network.notes, note))
