"""PSS/E RAWX files: the RAW tables as JSON, each with the names of its fields."""

from collections import defaultdict
from typing import Any

from engine.errors import InputError, excerpt
from engine.formats.networks.psse.network import network_from_tables
from engine.formats.networks.psse.records import Record, Tables
from engine.grid.network import Network


def is_rawx(document: dict[str, Any]) -> bool:
    """Whether a JSON document is a RAWX case."""
    network = document.get("network")
    return isinstance(network, dict) and any(
        isinstance(table := network.get(name), dict) and "fields" in table
        for name in ("caseid", "bus")
    )


def read_rawx(document: dict[str, Any], name: str) -> Network:
    """The network in a document that `is_rawx`."""
    tables: Tables = defaultdict(list)
    for title, table in document["network"].items():
        tables[title.lower()] = _records(title, table)
    if not tables["caseid"]:
        raise InputError("the table caseid, which gives the MVA base, is missing")
    lines = {line.text("name"): line for line in tables["ntermdc"]}
    for converter in tables["ntermdcconv"]:
        if converter.text("name") not in lines:
            raise InputError(f"{converter.place}: its multi-terminal DC line is missing")
        lines[converter.text("name")].parts.append(converter)
    notes = [
        f"Only the network was read, not the part {excerpt(part)}."
        for part in document
        if part not in ("general", "network")
    ]
    return network_from_tables(tables["caseid"][0], tables, name, notes)


def _records(title: str, table: Any) -> list[Record]:
    fields = table.get("fields") if isinstance(table, dict) else None
    rows = table.get("data", []) if isinstance(table, dict) else None
    if not isinstance(fields, list) or not isinstance(rows, list):
        raise InputError(f"the table {excerpt(title)} needs a list of fields and a list of data")
    if rows and not any(isinstance(row, list) for row in rows):
        rows = [rows]  # a table of one record is written flat
    names = [str(field).lower() for field in fields]
    records = []
    for number, row in enumerate(rows, 1):
        place = f"{title[:40]}, row {number}"
        if not isinstance(row, list):
            raise InputError(f"{place} should be a list of values")
        if len(row) > len(names):
            raise InputError(f"{place} has {len(row)} values for {len(names)} fields")
        values = zip(names, row, strict=False)
        records.append(Record(place, {k: str(v).strip() for k, v in values if v is not None}))
    return records
