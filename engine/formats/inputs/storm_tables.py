"""Two tables for hurricanes: each line's type of structure, and what past storms did."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import InputError, counted, excerpt, located
from engine.formats.reading import Reading
from engine.formats.tables.reader import Column, Sheet, key_of, read_sheet
from engine.grid.names import exact_names, find_branches
from engine.grid.network import Network

_STRUCTURES = {
    "branch": Column(("line", "line name", "branch name"), None, ("name",)),
    "from_bus": Column(("from", "from bus number", "bus from")),
    "to_bus": Column(("to", "to bus number", "bus to")),
    "circuit": Column(("ckt", "circuit id")),
    "structure": Column(
        ("structure type", "structures", "construction"), None, ("type", "material")
    ),
    "hardened": Column(("is hardened",)),
}
_MATERIALS = {
    "wood": "wood-pole",
    "wooden pole": "wood-pole",
    "lattice": "lattice-tower",
    "steel tower": "lattice-tower",
}
_COUNTS = {
    "storm": Column(("storm name", "hurricane", "typhoon"), None, ("name", "event")),
    "year": Column(("season",)),
    "circuits": Column(("circuits out", "circuits lost", "lines out"), None, ("lines",)),
    "structures": Column(("structures lost", "structures down", "structures failed")),
}


class StormCounts(NamedTuple):
    storm: str  # its name, with its year if the table has that
    circuits: float | None
    structures: float | None


def read_structures(
    data: bytes, file_name: str, reading: Reading | None, network: Network, types: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """One of `types` per circuit that the table lists, and notes on the reading."""
    by_word = {
        key_of(word): name for word, name in (_MATERIALS | {one: one for one in types}).items()
    }
    names, found, faults = exact_names(network), dict[str, str](), []
    with located(file_name):
        sheet = read_sheet(data, _STRUCTURES, ["structure"], reading)
        by_buses = {"from_bus", "to_bus"} <= set(sheet.found)
        if not by_buses and "branch" not in sheet.found:
            raise InputError("it needs a column headed branch, or two headed from bus and to bus")
        columns = [labels_in(sheet, name) for name in _STRUCTURES if name != "hardened"]
        hardened = sheet.flags("hardened", False)
        for row, (name, start, end, circuit, word) in enumerate(zip(*columns, strict=True)):
            try:
                if (structure := by_word.get(key_of(word))) is None:
                    raise InputError(
                        f"the structure must be one of {', '.join(types)}, not {excerpt(word)}"
                    )
                if (
                    structure.endswith("-hardened")
                    and sheet.cells("hardened")[row]
                    and not hardened[row]
                ):
                    raise InputError(f"{excerpt(word)} is marked as not hardened")
                if hardened[row]:
                    structure = f"{structure.removesuffix('-hardened')}-hardened"
                for branch in circuits_named(
                    network, f"{start}-{end}" if by_buses else name, circuit
                ):
                    if found.setdefault(names[branch], structure) != structure:
                        raise InputError(f"{names[branch]} is listed again, with another structure")
            except InputError as error:
                faults.append((row, str(error)))
        sheet.refuse(faults)
    overhead = {
        name for name, is_one in zip(names, network.branches.overhead, strict=False) if is_one
    }
    notes = [*sheet.notes, f"Structures from {file_name}: {counted(len(found), 'circuit')}."]
    if others := len(overhead - set(found)):
        notes.append(
            f"Not in the table, and so left to their voltage: {counted(others, 'overhead circuit')}."
        )
    if sheltered := sorted(set(found) - overhead):
        notes.append(
            f"No overhead line, and so not in the wind: {len(sheltered)}, such as {sheltered[0]}."
        )
    return found, notes


def labels_in(sheet: Sheet, column: str) -> list[str]:
    """A whole number may have been saved as 15.0."""
    return [re.sub(r"^(\d+)[.,]0+$", r"\1", text) for text in sheet.texts(column)]


def circuits_named(network: Network, name: str, circuit: str) -> list[int]:
    """Without the file's circuit id, all that go by this name."""
    rows = list(find_branches(network, name))
    ids = network.branches.circuit
    if circuit and any(ids[rows]):
        rows = [row for row in rows if str(ids[row]).casefold() == circuit.casefold()]
        if not rows:
            raise InputError(f"{name} has no circuit {excerpt(circuit)}")
    elif circuit:
        rows = list(find_branches(network, f"{name}/{circuit}"))
    return rows


def read_storm_counts(
    data: bytes, file_name: str, reading: Reading | None = None
) -> tuple[list[StormCounts], list[str]]:
    """An empty cell is a count that is not known."""
    with located(file_name):
        sheet = read_sheet(data, _COUNTS, ["storm"], reading)
        if not {"circuits", "structures"} & set(sheet.found):
            raise InputError("it needs a column headed circuits, or one headed structures")
        counts = zip(
            *(sheet.numbers(name, math.nan).tolist() for name in ("circuits", "structures")),
            strict=True,
        )
        rows = [
            StormCounts(
                f"{storm} {year}".strip(), *(None if math.isnan(one) else one for one in both)
            )
            for storm, year, both in zip(
                sheet.texts("storm"), labels_in(sheet, "year"), counts, strict=True
            )
        ]
        sheet.refuse([
            (row, "a count cannot be negative" if one.storm else "the storm has no name")
            for row, one in enumerate(rows)
            if not one.storm or min(one.circuits or 0, one.structures or 0) < 0
        ])  # fmt: skip
    return rows, list(sheet.notes)
