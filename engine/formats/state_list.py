"""A file of outages: one list of components per line or row, or a contingency file."""

import csv
import re
from datetime import date

from engine.errors import InputError, counted, excerpt, listing, located
from engine.formats.archives import unpacked
from engine.formats.contingency_cases import OutageList
from engine.formats.psse.contingencies import is_contingency_file, read_contingencies
from engine.formats.tables.workbooks import is_workbook, workbook_sheets
from engine.formats.text import decode
from engine.grid.names import find, name_key, split_list
from engine.grid.network import Network

_OUT_HEADING = re.compile(
    r"(out|outages?|states?|branch(es)?|lines?|components?|elements?)[ _]?\d*"
)
_LABEL_HEADINGS = ("name", "label", "contingency", "id")
_SPREADSHEET_DATE = re.compile(r"\d+[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d+|\d+[-/.]\d+[-/.]\d+")
_POWERWORLD = re.compile(
    r"^[ \t]*(DATA[ \t\w]*\([ \t]*Contingency|Contingency\w*[ \t]*\()", re.I | re.M
)
_MOST_FAULTS = 10


def read_states(data: bytes, file_name: str, network: Network) -> OutageList:
    """A blank line between others is the state with nothing out, so rows keep their order."""
    notes: list[str] = []
    with located(file_name):
        (data, _), *others = unpacked(data, file_name)
        if others:
            raise InputError("the zip must hold only the list of outages")
        if is_workbook(data):
            return _listed(_workbook_rows(data), network, notes)
        text = decode(data, notes)
        if _POWERWORLD.search(text):
            raise InputError(
                "PowerWorld's contingencies are not read; save them as a PSS/E .con file"
            )
        if is_contingency_file(text):
            return read_contingencies(text, network, notes)
        return _listed([_cells(line) for line in text.rstrip().split("\n")], network, notes)


def _cells(line: str) -> list[str]:
    """A spreadsheet quotes a cell that holds commas, and may separate cells by ; or a tab."""
    unquoted = re.sub(r'"[^"]*"', "", line)
    separator = next((mark for mark in ";\t" if mark in unquoted), ",")
    try:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"{excerpt(line)}: {error}") from error


def _workbook_rows(data: bytes) -> list[list[str]]:
    def text(cell: object) -> str:
        if isinstance(cell, date):
            return f"{cell:%Y-%m-%d}"
        return "" if cell is None else str(cell)

    sheets = {
        title: [[text(cell) for cell in row] for row in rows]
        for title, rows in workbook_sheets(data).items()
    }
    filled = [title for title, rows in sheets.items() if any(map(any, rows))]
    if len(filled) != 1:
        raise InputError(f"the outages must be on one sheet, and {len(filled)} sheets have content")
    rows = sheets[filled[0]]
    while not any(rows[-1]):
        rows.pop()
    return rows


def _listed(rows: list[list[str]], network: Network, notes: list[str]) -> OutageList:
    headings = [name_key(cell) for cell in rows[0]]
    out_at = [at for at, heading in enumerate(headings) if _OUT_HEADING.fullmatch(heading)]
    labels: tuple[str, ...] = ()
    first_line = 1
    if out_at and _fault(network, headings[out_at[0]]):
        label_at = [at for at, heading in enumerate(headings) if heading in _LABEL_HEADINGS][:1]
        if others := [c for at, c in enumerate(rows[0]) if c and at not in out_at + label_at]:
            notes.append(f"These columns were left out: {listing(others, 20)}.")
        width, first_line = len(headings), 2
        rows = [row + [""] * (width - len(row)) for row in rows[1:]]
        labels = tuple(row[at].strip() for row in rows for at in label_at)
        rows = [[*(row[at] for at in out_at), *row[width:]] for row in rows]
    states = [split_list(",".join(row).replace(";", ",")) for row in rows]

    lines: dict[str, int] = {}
    for line, names in enumerate(states, first_line):
        for name in names:
            lines.setdefault(name, line)
    faults = [f"line {lines[name]}: {fault}" for name in lines if (fault := _fault(network, name))]
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"and {counted(len(faults) - _MOST_FAULTS, 'more fault')}"]
    if faults:
        raise InputError("; ".join(faults))
    if blank := [line for line, names in enumerate(states, first_line) if not names]:
        notes.append(f"Blank, and so tried with nothing more out: line {listing(blank)}.")
    return OutageList(tuple(",".join(names) for names in states), labels, notes)


def _fault(network: Network, name: str) -> str:
    """Why `name` finds nothing in the network, or "" if it does."""
    try:
        find(network, name)
    except InputError as error:
        if _SPREADSHEET_DATE.fullmatch(name):
            return (
                f"{excerpt(name)} looks like a branch that a spreadsheet turned into a date; "
                "format the column as text and type it again"
            )
        return str(error)
    return ""
