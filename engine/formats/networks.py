"""Read a network from any supported file, recognised by its content."""

import os
import re
from pathlib import Path

from engine.errors import InputError, excerpt, listing, located
from engine.formats import foreign
from engine.formats.archives import Member, unpacked
from engine.formats.bundled import bundled_network, catalogue
from engine.formats.documents import parse_json
from engine.formats.matfile import read_matfile
from engine.formats.matlab import read_variables
from engine.formats.matpower import network_from_variables
from engine.formats.network_json import network_from_plain
from engine.formats.network_tables import read_network_tables
from engine.formats.pandapower_net import network_from_pandapower
from engine.formats.pandapower_tables import tables_from_json, tables_from_workbook
from engine.formats.psse import read_psse
from engine.formats.reading import Reading, gravest_first
from engine.formats.text import decode, read_bytes
from engine.formats.workbooks import is_workbook, workbook_sheets
from engine.grid.checks import check, observations
from engine.grid.network import Network

_MATPOWER = re.compile(r"\b(baseMVA|bus)[ \t]*=")
# Its first line holds only numbers, any of which may be left out.
_PSSE = re.compile(r"(?:\s*@!.*\n)*+\s*+(?:[01][ \t]*[, \t]|,)[-+., \t]*+\d[-+.,\dEe \t]*+(?:/|\n)")
_TABLES = re.compile(r"\bbus", re.IGNORECASE)


def load_network(case: str) -> Network:
    """A bundled network by its name, or a file by its path."""
    if case in catalogue():
        return bundled_network(case)
    if not os.path.exists(case):
        names = listing(list(catalogue()), 9)
        raise InputError(f"there is no file {excerpt(case, 200)}; the bundled networks are {names}")
    return read_network(read_bytes(case), Path(case).name)


def read_network(data: bytes, file_name: str, reading: Reading | None = None) -> Network:
    """The checked network in a file, which may be packed. Its notes stand gravest first."""
    with located(file_name):
        members = unpacked(data, file_name)
        if len(members) > 1 or members[0].name.lower().endswith(".csv"):
            members = [Member(data, file_name)] if data.startswith(b"PK") else members
        network = _read_file(*members[0], reading)
        return network.replace(notes=tuple(gravest_first(network.notes)))


def _read_file(data: bytes, file_name: str, reading: Reading | None) -> Network:
    name = Path(file_name).stem[:80] or "network"
    notes: list[str] = []
    if refusal := foreign.by_content(data):
        raise InputError(refusal)
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or data.startswith(b"MATLAB 7.3"):
        network = network_from_variables(read_matfile(data), name)
    elif is_workbook(data):
        sheets = workbook_sheets(data)
        theirs = any("vn_kv" in row for row in sheets.get("bus", [])[:1])
        network = (
            network_from_pandapower(tables_from_workbook(sheets), name)
            if theirs
            else read_network_tables(data, name, sheets)
        )
    elif (text := decode(data, notes)).lstrip().startswith("{"):
        document = parse_json(text)
        if document.get("format") == "ridethrough-network":
            return network_from_plain(document)
        if document.get("format") == "ridethrough-scenario":
            raise InputError("this is a scenario, not a network; use Open, or --scenario")
        network = network_from_pandapower(tables_from_json(document), name)
    elif _PSSE.match(text[:5000]):
        network = read_psse(text, name)
    elif _MATPOWER.search(text):
        network = network_from_variables(read_variables(text), name)
    elif refusal := foreign.by_name(file_name):
        raise InputError(refusal)
    elif _TABLES.search(text[:20_000]):
        network, notes = read_network_tables(data, name), []
    else:
        raise InputError(
            "the format is not recognised; expected MATPOWER, pandapower, PSS/E RAW, or "
            "tables of buses, branches and generators"
        )
    check(network)
    return network.replace(notes=(*notes, *network.notes, *observations(network)))
