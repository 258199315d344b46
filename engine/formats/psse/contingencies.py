"""PSS/E contingency description files (`.con`)."""

import re

from engine.errors import Doubt, InputError, excerpt, listing
from engine.formats.contingency_cases import Case, Equipment, OutageList, bound
from engine.grid.network import Network

_SIGNATURE = re.compile(
    r"^[ \t]*(CONTINGENCY[ \t]+\S|(SINGLE|DOUBLE)[ \t]+\w+[ \t]+(IN|FROM)\b)", re.I | re.M
)
# A quote closes a word only before a space, for a label may hold an apostrophe.
_WORD = re.compile(r"""'(.{0,200}?)'(?=[\s/]|$)|"(.{0,200}?)"(?=[\s/]|$)|(/.*)|(\S+)""")
_TAKES_OUT = {"OPEN", "TRIP", "DISCONNECT", "REMOVE", "BLOCK"}
_MOVES = {"SET", "CHANGE", "ALTER", "MODIFY", "INCREASE", "RAISE", "DECREASE", "REDUCE", "MOVE"}
_CIRCUIT = {"CIRCUIT", "CIRCUITS", "CKT"}
_FILLERS = {"FROM", "TO", "AT", "BUS"}
_NAMING_MODES = {"BUSNUMBERS", "BUSNAMES"}


def is_contingency_file(text: str) -> bool:
    """Whether a line starts a contingency, or a rule that makes some."""
    return bool(_SIGNATURE.search(text))


def read_contingencies(text: str, network: Network, notes: list[str]) -> OutageList:
    """The file's contingencies in its order, with their labels."""
    cases: list[Case] = []
    unread: list[str] = []
    case: Case | None = None
    in_block = False  # of dispatch rules or of branches to skip, which has an END of its own
    for number, line in enumerate(text.split("\n"), 1):
        words = _words(line)
        if not words or words[0].upper() == "COM" or line.lstrip().startswith(("!", "#")):
            continue
        first = words[0].upper()
        if first == "CONTINGENCY":
            if case:
                raise InputError(f"line {number}: contingency {excerpt(case.label)} has no END")
            case, in_block = Case(" ".join(words[1:]).strip() or f"line {number}", []), False
        elif in_block:
            in_block = first != "END"
        elif first == "END":
            if case:
                cases.append(case)
            case = None
        else:
            in_block = first in ("SKIP", "DEFAULT") or words[-1].upper() == "DISPATCH"
            if case:
                case.actions.append(line.strip())
            elif first not in _NAMING_MODES:
                unread.append(f"line {number} ({excerpt(line.strip())})")
    if case:
        raise InputError(f"contingency {excerpt(case.label)} has no END; is the file cut short?")
    if unread:
        notes.append(
            Doubt(
                f"Only contingencies that are written out are read, and not {listing(unread)}. "
                "For every single branch, run the study without a list."
            )
        )
    return bound(cases, network, _outage, notes)


def _words(line: str) -> list[str]:
    """Without quotes, and without the comment that a slash starts."""
    return [a or b or plain for a, b, comment, plain in _WORD.findall(line) if not comment]


def _outage(action: str, equipment: Equipment) -> list[int]:
    words = _words(action)
    keys = [word.upper() for word in words]
    if keys[-1] == "DISPATCH" and len(keys) > 2:
        words, keys = words[:-1], keys[:-1]
    if keys[:3] == ["SET", "STATUS", "OPEN"]:
        words, keys = words[2:], keys[2:]
    if keys[0] in (*_MOVES, "DEFAULT") and "STATUS" not in keys:
        return []
    if keys[0] in _TAKES_OUT and len(keys) > 2:
        circuit = "1"
        if keys[-2] in _CIRCUIT:
            circuit, words = words[-1], words[:-2]
        match keys[1], [word for word in words[2:] if word.upper() not in _FILLERS]:
            case "BRANCH" | "LINE", [start, end]:
                return equipment.branch(start, end, circuit)
            case "BRANCH" | "LINE", [_, _, _] as buses:
                return equipment.windings(buses, circuit)
            case "THREEWINDING", [_, _, _] as buses:  # only the winding at the first bus
                return equipment.windings(buses, circuit)[:1]
            case "MACHINE" | "UNIT", [unit, bus]:
                return equipment.unit(bus, unit)
            case "BUS", [bus]:
                return equipment.bus(bus)
            case "TWOTERMDC" | "VSCDC" | "DCLINE", [name]:
                return equipment.link(name)
            case "LOAD" | "SHUNT" | "SWSHUNT", _:
                return []
    raise InputError(f"{excerpt(action)} is not an outage that can be applied")
