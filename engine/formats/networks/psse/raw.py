"""PSS/E RAW files, versions 29 to 36: from their lines to tables of records."""

import re
from collections import defaultdict
from itertools import takewhile

from engine.errors import InputError, InputWarning, located
from engine.formats.networks.psse import layouts
from engine.formats.networks.psse.network import network_from_tables
from engine.formats.networks.psse.records import Line, Lines, Record, Tables, number_in
from engine.grid.network import Network

# The first line holds only numbers, any of which may be left out.
_HEADER = re.compile(
    r"(?:\s*@!.*\n)*+\s*+(?:[01][ \t]*[, \t]|,)[-+., \t]*+\d[-+.,\dEe \t]*+(?:/|\n)"
)
# Later sections may be left off the end of a file. These may not.
_ESSENTIAL = {
    "bus": "bus",
    "load": "load",
    "generator": "generator",
    "acline": "branch",
    "transformer": "transformer",
}
_ADVICE = "save it as RAW version 33 or 35"


def is_psse(text: str) -> bool:
    """Whether the text begins as a RAW file does."""
    return bool(_HEADER.match(text[:5000]))


def read_psse(text: str, name: str) -> Network:
    """The network in a RAW file."""
    lines = Lines(text)
    header = lines.header.record("ic sbase rev xfrrat nxfrat basfrq")
    notes: list[str] = []
    with located(header.place):
        named = re.search(r"PSS\S{0,4}E[- ](\d{1,3})", lines.header.comment, re.IGNORECASE)
        version = int(header.number("rev", 0)) or (int(named[1]) if named else 0)
        if not version:
            version = _version_by_layout(lines)
            notes.append(
                InputWarning(
                    f"The file does not say its RAW version. By its layout it was read as {version}."
                )
            )
        if version not in layouts.VERSIONS:
            raise InputError(f"this is RAW version {version}, and 29 to 36 can be read; {_ADVICE}")
    return network_from_tables(header, _tables(lines, version, notes), name, notes)


def _version_by_layout(lines: Lines) -> int:
    """For a header without a version. Neighbouring versions differ only in switched shunts."""
    parts: list[list[Line]] = [[]]
    for line in lines.ahead():
        if line.ends_section:
            parts.append([])
        else:
            parts[-1].append(line)
    parts += [[]] * 17
    # Fixed shunts, of five fields, have had the third section since version 31.
    old = any(len(line.fields) > 6 for line in parts[2])
    branches, shunts = (parts[3], parts[8]) if old else (parts[4], parts[16])
    # Versions before 28 and after 33 have other fields where these have a rating and the status.
    fits = all(
        line.text(13) in ("", "0", "1") and number_in(line.text(6) or "0") is not None
        for line in branches
    ) and any(line.text(13) != "0" for line in branches)
    if not fits or not all(line.text(0).isdigit() for line in parts[0]):
        raise InputError(
            f"the file does not say its RAW version, and is not laid out as 29 to 33 are; {_ADVICE}"
        )
    sixth_is_name = any(number_in(line.text(6)) is None for line in shunts)
    if old:
        return 29 if shunts and not sixth_is_name else 30
    return (
        31 if sixth_is_name and all(number_in(line.text(7)) is not None for line in shunts) else 33
    )


def _tables(lines: Lines, version: int, notes: list[str]) -> Tables:
    tables: Tables = defaultdict(list)
    first = lines.peek()
    if version > 33 and first and (first.ends_section or not first.text(0).isdigit()):
        list(lines.section("system-wide"))  # the solver's settings
    to_come = layouts.sections(version)
    unread = set(layouts.sections(layouts.VERSIONS[-1]))
    while lines.peek() or _ESSENTIAL.keys() & to_come:
        if (table := _next_table(lines, to_come, unread)) is None:
            break
        unread.discard(table)
        to_come = [later for later in to_come if later != table]
        for line in lines.section(_ESSENTIAL.get(table, "")):
            record = line.record(layouts.layout(table, version, line))
            tables[table].append(record)
            _read_on(table, record, line, lines, tables)
    if not lines.has_end_mark and ("facts" in to_come or lines.ends_within_section):
        notes.append(
            InputWarning(
                "The file ends before its last section, and without a Q. If it was cut short, "
                "DC lines, FACTS devices or switched shunts may be missing."
            )
        )
    if extra := next((line for line in lines.ahead() if not line.ends_section), None):
        notes.append(
            InputWarning(
                f"Left out, as no part of version {version}: the data from line {extra.number}."
            )
        )
    return tables


def _next_table(lines: Lines, to_come: list[str], unread: set[str]) -> str | None:
    """The table that starts here. Any that the file skips are removed from `to_come`.

    Programs other than PSS/E leave sections out or add them, which their comments give away.
    """
    expected = to_come[0] if to_come else None
    end = next((line for line in lines.ahead() if line.ends_section), None)
    named = layouts.section_ended_by(end) if end else None
    if expected == "sysswd" and (line := lines.peek()) and not line.ends_section:
        named = "transformer" if _is_transformer(line) else expected
    if named is None or named not in unread:
        return expected
    skipped = list(takewhile(lambda table: table != named, to_come)) if named in to_come else []
    if expected in _ESSENTIAL and named != "sysswd" or _ESSENTIAL.keys() & skipped:
        return expected
    if named != "swshunt":  # they moved in version 31, and are found at either place
        del to_come[: len(skipped)]
    return named


def _is_transformer(line: Line) -> bool:
    """A transformer's fourth field is its circuit. A switching device's is its reactance."""
    return (
        line.text(4) in ("1", "2", "3", "")
        and line.text(2).lstrip("-").isdigit()
        and line.text(3).isalnum()
        and not (line.text(3) == "0" and line.text(2) != "0")
    )


def _read_on(table: str, record: Record, first: Line, lines: Lines, tables: Tables) -> None:
    """Take the further lines of a record that has several."""

    def add(names: str) -> None:
        line = lines.take(first)
        if line.ends_section and layouts.section_ended_by(line):
            raise InputError(f"{record.place}: the section ends in the middle of this record")
        record.values.update(line.record(names).values)

    def count(of: Record, name: str) -> int:
        with located(of.place):
            return max(of.whole(name, 0), 0)

    if table == "transformer":
        add(layouts.IMPEDANCES)
        for winding in "12" if number_in(record.text("kbus") or "0") == 0 else "123":
            add(layouts.WINDING.replace("#", winding))
    elif table == "twotermdc":
        add("ipr")
        add("ipi")
    elif table == "vscdc":
        for converter in "12":
            add(layouts.VSC_CONVERTER.replace("#", converter))
    elif table == "ntermdc":
        for _ in range(count(record, "nconv")):
            record.parts.append(lines.take(first).record(layouts.DC_CONVERTER))
        for _ in range(count(record, "ndcbs") + count(record, "ndcln")):
            lines.take(first)
    elif table == "gne":
        # After the buses come the counts of real, integer and text values; then a line of status.
        after_buses = Line(first.number, first.fields[3 + count(record, "nterm") :])
        counts = after_buses.record("nreal nintg nchar stat")
        if not counts.text("stat"):
            add("stat")
            left = sum(count(counts, name) for name in ("nreal", "nintg", "nchar"))
            while left > 0:
                left -= len(lines.take(first).fields)
    elif table == "indmach" and len(first.fields) == 12:  # spread over three lines
        add("pcode pset")
        if (last := lines.peek()) and len(last.fields) == 1 and not last.ends_section:
            lines.take(first)
    elif table == "sub":
        for part, names in layouts.SUBSTATION_PARTS.items():
            for line in lines.section():
                tables[part].append(inner := line.record(names))
                inner.values["isub"] = record.text("isub")
