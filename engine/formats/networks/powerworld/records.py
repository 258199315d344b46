"""The syntax of PowerWorld's auxiliary files: sections of records, and scripts that are never run."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from engine.errors import InputError, excerpt, refuse_all
from engine.formats.networks.powerworld.fields import KINDS, Kind
from engine.limits import MOST_BRANCHES

_QUOTED = r'"(?:[^"\n]|"")*+"'
_CODE = re.compile(rf'(?:{_QUOTED}|[^"/\n]++|/(?!/)|")*+')  # a line up to its comment
_BRACE = re.compile(rf"{_QUOTED}|([{{}}])")
_VALUE = re.compile(rf'{_QUOTED}|[^\s"]++|"')
_CSV_VALUE = re.compile(rf"(?:^|,)\s*+({_QUOTED}(?=\s*+(?:,|$))|[^,]*+)")
_OLD_HEADING = re.compile(r"DATA\b[^(]*+\(\s*+(\w++)\s*+,\s*+\[([^\]]*+)\]([^)]*+)\)", re.I)
_CONCISE_HEADING = re.compile(r"(\w++)[^(]*+\((.*)\)()", re.S)
_SIGNATURE = re.compile(
    r"^[ \t]*+(?:DATA\b[\w \t]*+\(\s*+\w++\s*+,\s*+\[|"
    r"(?:Bus|Substation|Branch|Gen|Load|Contingency)\b[\w \t]*+\([\w\s,:]{1,9999}+\)\s*+\{)",
    re.I | re.M,
)
_WORDS = {"closed": True, "yes": True, "connected": True, "1": True}
_WORDS |= {"open": False, "no": False, "disconnected": False, "dead": False, "0": False}


def is_powerworld(text: str) -> bool:
    """Whether this text has a section of an auxiliary file."""
    return "(" in text and bool(_SIGNATURE.search(text))


@dataclass
class Record:
    """One object. A field that is empty counts as not given."""

    kind: str
    line: int
    values: dict[str, str]

    def fault(self, message: str) -> InputError:
        """An error that says where this record is."""
        return InputError(f"line {self.line}, {self.kind}: {message}")

    def text(self, field: str) -> str:
        """The field as written, or nothing."""
        return self.values.get(field, "")

    def number(self, field: str, default: float | None = None) -> float:
        """The field as a number. Without a default it must be given."""
        if field not in self.values:
            if default is None:
                raise self.fault(f"{field} is missing")
            return default
        try:
            number = float(self.values[field])
        except ValueError:
            number = math.nan
        if not abs(number) < 1e12:
            raise self.fault(f"{field} is {excerpt(self.values[field])}, but must be a number")
        return number

    def whole(self, field: str, default: int | None = None) -> int:
        """The field as a whole number."""
        number = self.number(field, default)
        if number != int(number):
            raise self.fault(f"{field} is {number:g}, but must be a whole number")
        return int(number)

    def positive(self, field: str, default: float | None = None) -> float:
        """The field as a base or a ratio, for which 0 also means not given."""
        number = self.number(field, default) or default or 0
        if number < 1e-6:
            raise self.fault(f"{field} is {number:g}, but must be more than 0")
        return number

    def bus(self, field: str, row_of: dict[int, int]) -> int:
        """The row of the bus whose number is in this field."""
        number = self.whole(field)
        if number not in row_of:
            raise self.fault(f"{field} is {number}, and there is no such bus")
        return row_of[number]

    def label(self) -> str:
        """The object's name, or else the first of its labels."""
        return self.text("Name") or self.text("AllLabels").split(",")[0].strip("' ")

    def flag(self, field: str, default: bool = True) -> bool:
        """Whether the field says Closed or YES."""
        word = self.text(field).lower()
        if word and word not in _WORDS:
            raise self.fault(f"{field} is {excerpt(word)}, but must be Closed or Open, YES or NO")
        return _WORDS.get(word, default)


class Sections:
    """A file's records by their kind. As in Simulator, a later section updates an earlier one."""

    def __init__(self, text: str, kinds: dict[str, Kind] = KINDS, subdata: str = "") -> None:
        """Of the SUBDATA blocks, only the rows of those called `subdata` are kept."""
        self.subdata: list[tuple[int, str]] = []  # with their lines
        self.headed_by: dict[str, dict[int, Record]] = defaultdict(dict)  # per kind, by line
        self._records: dict[str, dict[tuple[str, ...], Record]] = defaultdict(dict)
        self._faults: list[str] = []
        self.other_kinds: Counter[str] = Counter()  # with their numbers of lines
        self.other_fields: dict[str, list[str]] = defaultdict(list)
        self.commands: list[str] = []
        for start, heading, body in _sections(_pieces(text, subdata, self.subdata)):
            if re.match(r"SCRIPT\b", heading, re.I):
                self.commands += re.findall(r"(?:^|;)\s*+(\w+)", " ".join(row for _, row in body))
                continue
            match = _OLD_HEADING.fullmatch(heading) or _CONCISE_HEADING.fullmatch(heading)
            if not match or match[1].upper() == "DATA":
                self._faults.append(f"line {start}: {excerpt(heading)} is not a section's heading")
            elif kind := kinds.get(match[1].lower()):
                fields = [field.strip() for field in match[2].split(",") if field.strip()]
                self._read(kind, fields, body, "CSV" in match[3].upper())
            elif body:
                self.other_kinds[match[1]] += len(body)
        refuse_all(self._faults)

    def __getitem__(self, kind: str) -> list[Record]:
        return list(self._records[kind].values())

    def _read(self, kind: Kind, fields: list[str], body: list[tuple[int, str]], csv: bool) -> None:
        names = [kind.names.get(field.lower().removesuffix(":0")) for field in fields]
        self.other_fields[kind.title] += [
            field for field, name in zip(fields, names, strict=True) if not name
        ]
        known, seen = self._records[kind.title], set()
        for line, values in self._rows(kind, len(fields), body, csv):
            given = {n: value for n, value in zip(names, values, strict=True) if n and value}
            key = _key(kind, given) or (str(line),)
            if key in seen and "" in key:  # parallel objects, in a section without ids
                key = (*key, str(line))
            if key in seen:
                self._faults.append(f"line {line}: {kind.title} {' '.join(key)} appears twice")
            elif key in known:
                _forget_replaced(known[key], given)
                known[key].values |= {n: v for n, v in given.items() if n not in kind.keys}
            else:
                known[key] = Record(kind.title, line, given)
            seen.add(key)
            self.headed_by[kind.title][line] = known[key]
            if len(known) > MOST_BRANCHES:
                raise InputError(f"there are over {MOST_BRANCHES:,} {kind.title} records")

    def _rows(
        self, kind: Kind, width: int, body: list[tuple[int, str]], csv: bool
    ) -> Iterator[tuple[int, list[str]]]:
        """A record starts on a new line, and may run over several."""
        values: list[str] = []
        start = 0
        for at, (line, row) in enumerate(body):
            start = start if values else line
            values += _values(row, csv)
            if csv and row.endswith(",") and len(values) != width:
                values.pop()
            more = (
                _values(body[at + 1][1], csv) if len(values) < width and at + 1 < len(body) else []
            )
            if more and len(values) + len(more) <= width + csv and len(more) < width:
                continue
            if len(values) == width and '"' not in values:
                yield start, [_unquoted(value) for value in values]
            elif '"' in values:
                self._faults.append(f"line {start}, {kind.title}: a quotation mark is not closed")
            else:
                self._faults.append(
                    f"line {start}, {kind.title}: the heading has {width} fields, and this record "
                    f"has {len(values)}"
                )
            values = []


def _forget_replaced(record: Record, given: dict[str, str]) -> None:
    """A load's later total replaces its earlier parts."""
    for unit in ("MW", "Mvar") if record.kind == "Load" else ():
        parts = [part + unit for part in "SIZ"]
        if unit in given and not given.keys() & set(parts):
            record.values |= dict.fromkeys(parts, "0") | {parts[0]: given[unit]}


def _values(row: str, csv: bool) -> list[str]:
    return (_CSV_VALUE if csv else _VALUE).findall(row)


def values_of(row: str) -> list[str]:
    """The values of a row, without their quotes."""
    return [_unquoted(value) for value in _values(row, csv=False)]


def _unquoted(value: str) -> str:
    return (value[1:-1].replace('""', '"') if value.startswith('"') else value).strip()


def _key(kind: Kind, values: dict[str, str]) -> tuple[str, ...]:
    key = [values.get(field, "").upper() for field in kind.keys]
    if kind.title == "Branch":
        key[:2] = sorted(key[:2])
    return tuple(key)


def _sections(
    pieces: Iterator[tuple[int, str]],
) -> Iterator[tuple[int, str, list[tuple[int, str]]]]:
    """Each section's first line, its heading, and its numbered rows."""
    heading: list[str] = []
    body: list[tuple[int, str]] = []
    start, depth = 0, 0
    for line, piece in pieces:
        if piece == "}" and not depth:
            raise InputError(f"line {line}: this }} closes no section")
        if piece == "{":
            if depth and not "".join(heading[:1]).upper().startswith("SCRIPT"):
                break
            depth += 1
        elif piece == "}":
            depth -= 1
            if not depth:
                yield start, " ".join(heading), body
                heading, body = [], []
        elif depth:
            body.append((line, piece))
        else:
            start = start if heading else line
            heading.append(piece)
    if heading or depth:
        raise InputError(f"line {start}: this section has no closing }}; is the file cut short?")


def _pieces(text: str, wanted: str, kept: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Braces and the text between them, by line, without comments and SUBDATA.

    The rows of SUBDATA of the `wanted` kind go to `kept`.
    """
    subdata_line, is_wanted = 0, False
    for line, row in enumerate(text.split("\n"), 1):
        tag = row.lstrip()[:9].upper()
        if tag.startswith("<SUBDATA"):
            subdata_line, is_wanted = line, re.findall(r"\w+", row.upper())[1:2] == [wanted.upper()]
        ends_subdata = subdata_line and "</SUBDATA" in row.upper()
        if "//" in row and (code := _CODE.match(row)):
            row = code[0]
        if subdata_line:
            if is_wanted and line > subdata_line and not ends_subdata and row.strip():
                kept.append((line, row.strip()))
            subdata_line = 0 if ends_subdata else subdata_line
            continue
        cuts = [0]
        if "{" in row or "}" in row:
            cuts += [at for brace in _BRACE.finditer(row) if brace[1] for at in brace.span()]
        for begin, end in zip(cuts, [*cuts[1:], len(row)], strict=True):
            if piece := row[begin:end].strip():
                yield line, piece
    if subdata_line:
        raise InputError(f"line {subdata_line}: this SUBDATA has no end; is the file cut short?")
