"""A reference to a component, and its spelling: `15-21`, `15-21/2`, `#26`, `bus:7`, `gen:7/2`,
`substation:7`.

A reference says nothing about any one network. `engine.grid.names.find` looks it up in one.
"""

import re
from dataclasses import dataclass

# The kinds of reference. What a measure adds at a bus has the measure's kind: `der:7`, `load:7`.
BRANCH, HVDC, BUS, UNIT, LOAD, AREA = "branch", "hvdc", "bus", "gen", "load", "area"
SUBSTATION = "substation"  # all the buses of a substation, by the number of any one of them
ROW = "row"  # a branch by its position in the file, counted from 1
NAMED = "named"  # anything that is given by the file's names, and not by numbers

NUMBER = r"\s*([0-9]{1,16})\s*"
_BETWEEN_BUSES = re.compile(rf"(hvdc:)?{NUMBER}[-–]{NUMBER}(?:/{NUMBER})?")
_ROW = re.compile(rf"#{NUMBER}")
_AT_BUS = re.compile(rf"(bus|substation|gen|load|der|pv|storage):{NUMBER}(?:/{NUMBER})?")
_SPOKEN_KINDS = {
    UNIT: "Generator",
    SUBSTATION: "Substation at",
    HVDC: "HVDC",
    "der": "DER",
    "pv": "PV",
}
_KINDS_WITHOUT_PREFIX = (BRANCH, ROW, NAMED)


@dataclass(frozen=True, slots=True)
class Reference:
    """One component, or all the circuits of a corridor, units of a plant or buses of a substation."""

    kind: str
    numbers: tuple[int, ...] = ()  # of its bus or its two buses; or of the row or the area
    which: int | None = None  # the circuit or unit, counted from 1. None stands for all of them
    name: str = ""  # only if the kind is NAMED

    @classmethod
    def parse(cls, text: str) -> "Reference":
        """Text that is none of the spellings with numbers is taken for a name."""
        spelling = text.strip().lower()
        if match := _BETWEEN_BUSES.fullmatch(spelling):
            kind, which = HVDC if match[1] else BRANCH, int(match[4]) if match[4] else None
            return cls(kind, (int(match[2]), int(match[3])), which)
        if match := _AT_BUS.fullmatch(spelling):
            return cls(match[1], (int(match[2]),), int(match[3]) if match[3] else None)
        if match := _ROW.fullmatch(spelling):
            return cls(ROW, (int(match[1]),))
        return cls(NAMED, name=text.strip())

    @classmethod
    def at_bus(cls, bus: int, kind: str = BUS) -> "Reference":
        """The bus with this number, or all that stands there of another kind."""
        return cls(kind, (int(bus),))

    @classmethod
    def between(cls, one_bus: int, other_bus: int) -> "Reference":
        """The corridor between the buses with these numbers."""
        return cls(BRANCH, tuple(sorted((int(one_bus), int(other_bus)))))

    @property
    def bus(self) -> int | None:
        """The number of the one bus that it is, or stands at. None for a branch or a name."""
        return None if self.kind in (BRANCH, HVDC, ROW, NAMED, AREA) else self.numbers[0]

    @property
    def whole(self) -> "Reference":
        """The corridor of a circuit, or the plant of a unit. Anything else is whole already."""
        return self if self.which is None else Reference(self.kind, self.numbers)

    @property
    def without_kind(self) -> str:
        """Its spelling where the kind goes without saying: `7/2` for `gen:7/2`."""
        return str(self).removeprefix("" if self.kind in _KINDS_WITHOUT_PREFIX else f"{self.kind}:")

    @property
    def spoken(self) -> str:
        """As people read it: Generator 7 for `gen:7`."""
        if self.kind in _KINDS_WITHOUT_PREFIX:
            return self.without_kind
        return f"{spoken_kind(self.kind)} {self.without_kind}"

    def __str__(self) -> str:
        return self.name if self.kind == NAMED else spelling(self.kind, self.numbers, self.which)


def spelling(kind: str, numbers: tuple[int, ...], which: int | None) -> str:
    """The text of the reference with these fields. A whole network is spelled without making any."""
    prefix = "" if kind == BRANCH else "#" if kind == ROW else f"{kind}:"
    whole = f"{prefix}{numbers[0]}" if len(numbers) == 1 else f"{prefix}{numbers[0]}-{numbers[1]}"
    return whole if which is None else f"{whole}/{which}"


NOWHERE = Reference(NAMED)  # the target of a measure that has no site. It is spelled as nothing


def as_reference(given: Reference | str) -> Reference:
    """For functions that are also handed the text of a setting or of a table's cell."""
    return Reference.parse(given) if isinstance(given, str) else given


def spoken_kind(kind: str) -> str:
    return _SPOKEN_KINDS.get(kind, kind.capitalize())


def source_kind(generator_kind: str) -> str:
    """The kind of reference for a value of `Generators.kind`."""
    return UNIT if generator_kind == "unit" else generator_kind
