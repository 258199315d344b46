"""PSS/E's records: by named field, and as the lines of a RAW file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.errors import InputError, excerpt

# A quote ends a name only where a delimiter follows, so that O'HARE stays whole.
_FIELD = re.compile(r"""\s*(?:(['"])(.*?)\1(?=\s*(?:,|/|$)|\s+[-+.\d'"])|([^\s,/]+)|(?=,))\s*,?""")


@dataclass(frozen=True)
class Record:
    """One piece of equipment. Tables and fields go by their names in RAWX, whatever the file."""

    place: str  # in the file, for messages
    values: dict[str, str]
    parts: list["Record"] = field(default_factory=list)  # a multi-terminal line's converters

    def text(self, name: str) -> str:
        """The field as written, or "" if it was left out."""
        return self.values.get(name, "")

    def number(self, name: str, default: float | None = None) -> float:
        """The field's value. Without a default it may not be left out."""
        text = self.text(name)
        if not text and default is not None:
            return float(default)
        if (value := number_in(text)) is None:
            found = excerpt(text) if text else "missing"
            raise InputError(f"{name.upper()} should be a number, but is {found}")
        return value

    def whole(self, name: str, default: int | None = None) -> int:
        """The value of a field that holds a count, a code or an id."""
        if (value := self.number(name, default)) % 1:
            raise InputError(f"{name.upper()} should be a whole number, but is {value:g}")
        return int(value)


Tables = dict[str, list[Record]]


def number_in(text: str) -> float | None:
    """The number that the text spells, Fortran's 1.0D-3 included, or None."""
    try:
        value = float(text.upper().replace("D", "E"))
    except ValueError:
        return None
    return value if abs(value) < 1e15 else None


class Line(NamedTuple):
    """A line of a RAW file: commas or blanks between fields, and a comment after a slash."""

    number: int
    fields: list[str]
    comment: str = ""

    def text(self, at: int) -> str:
        """The field at this position, or "" if the line is shorter."""
        return self.fields[at] if at < len(self.fields) else ""

    def record(self, names: str) -> Record:
        """The line with its fields named, in order."""
        return Record(f"line {self.number}", dict(zip(names.split(), self.fields, strict=False)))

    @property
    def ends_section(self) -> bool:
        """A section ends with a 0. Some programs leave out the slash before its comment."""
        return self.text(0) == "0" and (not any(self.fields[1:]) or self.text(1).upper() == "END")


def _split(number: int, text: str) -> Line:
    fields, position, text = [], 0, text[:5000].rstrip()
    while found := _FIELD.match(text, position):
        fields.append((found[2] or found[3] or "").strip())
        position = found.end()
    return Line(number, fields, text[position:])


class Lines:
    """A RAW file's header, and its data lines to be taken one by one."""

    def __init__(self, text: str) -> None:
        lines = [
            (number, line)
            for number, line in enumerate(text.split("\n"), 1)
            if not line.lstrip().startswith("@!")
        ]
        start = next((at for at, (_, line) in enumerate(lines) if line.strip()), len(lines))
        self.header = _split(*lines[start]) if start < len(lines) else Line(1, [])
        self.has_end_mark = False
        self._lines: list[Line] = []
        self._next = 0
        for numbered in lines[start + 3 :]:  # two lines of title follow the header
            line = _split(*numbered)
            if line.text(0).upper() == "Q" and not any(line.fields[1:]):
                self.has_end_mark = True
                break
            if any(line.fields):
                self._lines.append(line)

    @property
    def ends_within_section(self) -> bool:
        """Whether the last line is data."""
        return bool(self._lines) and not self._lines[-1].ends_section

    def ahead(self) -> Iterator[Line]:
        """The lines that are left, without taking them."""
        return (self._lines[at] for at in range(self._next, len(self._lines)))

    def peek(self) -> Line | None:
        """The next line, without taking it."""
        return self._lines[self._next] if self._next < len(self._lines) else None

    def take(self, within: Line) -> Line:
        """The next line, which belongs to the record that starts on the line `within`."""
        if (line := self.peek()) is None:
            raise InputError(f"line {within.number}: the file ends in the middle of this record")
        self._next += 1
        return line

    def section(self, must_end: str = "") -> Iterator[Line]:
        """Take lines up to the section's end. One that is named in `must_end` may not lack it."""
        while line := self.peek():
            self._next += 1
            if line.ends_section:
                return
            yield line
        if must_end and not self.has_end_mark:
            raise InputError(
                f"the file ends before the end of its {must_end} data; is it cut short?"
            )
