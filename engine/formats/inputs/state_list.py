"""A file of outages: one list of components per line or row, or a contingency file."""

import csv
import re
from collections.abc import Sequence
from datetime import date

from engine.errors import InputError, InputWarning, counted, excerpt, listing, located, refuse_all
from engine.formats.archives import Member, unpacked
from engine.formats.inputs.contingency_cases import Equipment, OutageList
from engine.formats.networks.powerworld import contingencies as powerworld
from engine.formats.networks.powerworld.records import is_powerworld
from engine.formats.networks.psse.contingencies import is_contingency_file, read_contingencies
from engine.formats.networks.psse.subsystems import Subsystems, is_subsystem_file, read_subsystems
from engine.formats.tables.headings import key_of
from engine.formats.tables.layout import TOTAL
from engine.formats.tables.reader import HEADINGS_WITHIN, note_on_titles
from engine.formats.tables.sources import check_rows
from engine.formats.tables.workbooks import is_workbook, workbook_sheets
from engine.formats.text import decode
from engine.grid.names import exact_names, find, find_branches, split_list
from engine.grid.network import Network

_HEADINGS = {
    "out": r"(out|outages?|states?|branch(es)?|lines?|transformers?|components?|elements?)\d*",
    "unit": r"(gen|generator|unit|machine)s?\d*",
    "from": r"from(bus)?(number|no)?\d*",
    "to": r"to(bus)?(number|no)?\d*",
    "circuit": r"(circuit|ckt|cct)(id|no|number)?\d*",
    "label": r"name|label|contingency(name|label|id)?|id",
}
_SPREADSHEET_DATE = re.compile(r"\d+[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d+|\d+[-/.]\d+[-/.]\d+")
_MOST_FAULTS = 10


def read_states(
    data: bytes, file_name: str, network: Network, subsystem_file: Member | None = None
) -> OutageList:
    """A blank line between others is the state with nothing out, so rows keep their order.

    A PSS/E subsystem file may be given apart, or in one zip with the contingency file.
    """
    notes: list[str] = []
    with located(file_name):
        members = unpacked(data, file_name)
    subs = [one for one in members if _is_subsystems(one)] if len(members) > 1 else []
    subs += [subsystem_file] if subsystem_file else []
    subsystems: Subsystems = {}
    for sub in subs:
        with located(sub.name):
            subsystems |= read_subsystems(decode(sub.data, notes), network, notes)
    with located(file_name):
        if monitored := [one for one in members if one.name.lower().endswith(".mon")]:
            notes.append(f"Left out, as every branch is monitored: {monitored[0].name}.")
        lists = [one for one in members if one not in (*subs, *monitored)]
        if len(lists) != 1:
            raise InputError("the zip must hold one list of outages, and at most its .sub file too")
        if is_workbook(lists[0].data):
            return _listed(_workbook_rows(lists[0].data), network, notes)
        text = decode(lists[0].data, notes)
        check_rows(text.count("\n"))
        if powerworld.has_contingencies(text):
            return powerworld.read_contingencies(text, network, notes)
        if is_contingency_file(text):
            return read_contingencies(text, network, notes, subsystems if subs else None)
        if is_powerworld(text):
            raise InputError("this auxiliary file has no Contingency section")
        if is_subsystem_file(text):
            raise InputError("this is a subsystem file; give it together with its .con file")
        return _listed([_cells(line) for line in text.rstrip().split("\n")], network, notes)


def _is_subsystems(member: Member) -> bool:
    return is_subsystem_file(member.data.decode("latin-1").replace("\0", ""))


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
    return sheets[filled[0]]


def _listed(rows: list[list[str]], network: Network, notes: list[str]) -> OutageList:
    while len(rows) > 1 and not "".join(rows[-1]).strip("` \t\r"):  # or the end of a code fence
        rows.pop()
    labels: list[str] = []
    first_line = 1
    if (top := _headings_at(rows, network)) is not None:
        notes += note_on_titles([(0, row) for row in rows[:top] if any(row)])
        first_line = top + 2
        labels, rows = _under_headings(rows[top:], first_line, network, notes)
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
    if labels:
        labels, states = _joined_by_label(labels, states, notes)
    return OutageList(tuple(",".join(names) for names in states), tuple(labels), notes)


def _headings_at(rows: list[list[str]], network: Network) -> int | None:
    """The position of the headings, if any. Only rows that name no component are titles above them."""
    for at, row in enumerate(rows[:HEADINGS_WITHIN]):
        if any(_meaning(cell) in ("out", "unit", "from") and _fault(network, cell) for cell in row):
            is_title = sum(map(bool, row)) == 1 and any(
                _meaning(cell) in ("out", "from") and _fault(network, cell)
                for below in rows[at + 1 : at + 3]
                for cell in below
            )
            if not is_title:
                return at
        elif not all(_fault(network, name) for name in split_list(",".join(row))):
            break
    return None


def _meaning(heading: str) -> str:
    return next((name for name in _HEADINGS if re.fullmatch(_HEADINGS[name], key_of(heading))), "")


def _under_headings(
    rows: list[list[str]], first_line: int, network: Network, notes: list[str]
) -> tuple[list[str], list[list[str]]]:
    """The labels, if there is a column for them, and each row's names of components."""
    meanings = [_meaning(cell) for cell in rows[0]]
    if meanings.count("from") != meanings.count("to"):
        raise InputError("each column for a from bus needs one for its to bus")
    columns = {name: [at for at, m in enumerate(meanings) if m == name] for name in _HEADINGS}
    # An `id` only labels the rows if nothing else does.
    label_at = sorted(columns["label"], key=lambda at: key_of(rows[0][at]) == "id")[:1]
    branches = [[at] for at in columns["out"]]
    branches += map(list, zip(columns["from"], columns["to"], strict=True))
    if columns["circuit"] and len(columns["circuit"]) != len(branches):
        raise InputError(
            "it is not clear which branch each circuit belongs to; write them as in 15-21/2"
        )
    circuits: Sequence[int | None] = columns["circuit"] or [None for _ in branches]
    unused = [
        heading
        for at, heading in enumerate(rows[0])
        if heading and meanings[at] in ("", "label") and at not in label_at
    ]
    if unused:
        notes.append(InputWarning(f"These columns were left out: {listing(unused, 20)}."))
    total = TOTAL.fullmatch(rows[-1][0].strip()) if rows[-1] and columns["from"] else None
    if total and not total[3]:  # the sums of the buses' numbers may name a branch
        notes.append(InputWarning(f"The last row, {excerpt(total[0])}, was left out."))
        rows = rows[:-1]
    equipment, width = Equipment(network), len(meanings)
    labels, states, faults = [], [], []
    for line, written in enumerate(rows[1:], first_line):
        row = [re.sub(r"^(\d+)\.0+$", r"\1", cell.strip()) for cell in written]
        row += [""] * (width - len(row))
        names = []
        for ends, circuit_at in zip(sorted(branches), circuits, strict=True):
            name = "-".join(row[at] for at in ends) if any(row[at] for at in ends) else ""
            try:
                names += _circuit(name, "" if circuit_at is None else row[circuit_at], equipment)
            except InputError as error:
                faults.append(f"line {line}: {error}")
        labels += [row[at] for at in label_at]
        unheaded = [cell for at, cell in enumerate(row) if at >= width or not rows[0][at]]
        states.append([*names, *(row[at] for at in columns["unit"]), *unheaded])
    refuse_all(faults, _MOST_FAULTS)
    notes += equipment.warnings()
    return labels, states


def _circuit(name: str, circuit: str, equipment: Equipment) -> list[str]:
    """The circuit with that id among the branches that `name` stands for."""
    network = equipment.network
    if not name or not circuit or _fault(network, name):
        return [name]
    rows, branches = find_branches(network, name), network.branches
    ends = (str(network.buses.id[end[rows[0]]]) for end in (branches.from_bus, branches.to_bus))
    start, end = ends
    if chosen := [row for row in equipment.branch(start, end, circuit) if row in rows]:
        return [exact_names(network)[row] for row in chosen]
    raise InputError(f"{excerpt(name)} is not circuit {circuit}")


def _joined_by_label(
    labels: list[str], states: list[tuple[str, ...]], notes: list[str]
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Rows with one label are one contingency."""
    rows: dict[str | int, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label or row, []).append(row)
    if shared := [excerpt(label) for label, its in rows.items() if len(its) > 1]:
        notes.append(
            InputWarning(f"Rows with one label are tried as one outage: {listing(shared)}.")
        )
    if any(labels) and any(
        not label and names for label, names in zip(labels, states, strict=True)
    ):
        notes.append(
            InputWarning(
                "A row without a label is tried by itself. To join rows, repeat their label."
            )
        )
    return [labels[its[0]] for its in rows.values()], [
        tuple(dict.fromkeys(name for row in its for name in states[row])) for its in rows.values()
    ]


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
