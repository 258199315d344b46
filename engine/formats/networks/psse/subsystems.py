"""PSS/E subsystem description files (`.sub`): named sets of buses.

Areas, zones and voltages of one group must all hold, while several of one kind add up. Each JOIN is
a group, and so is all that stands outside them. A subsystem is the union of its groups.
"""

import re
from collections import deque
from collections.abc import Sequence

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError, InputWarning, excerpt, located
from engine.formats.inputs.contingency_cases import Equipment
from engine.formats.networks.psse.records import number_in
from engine.formats.networks.psse.words import statements
from engine.grid.names import name_key
from engine.grid.network import Network

_SIGNATURE = re.compile(r"^[ \t]*(SUB)?SYSTEM[ \t]+\S", re.I | re.M)
# Per keyword: the column of the buses that it selects by, and whether it gives a range.
SELECTORS = {
    "BUS": ("id", False), "BUSES": ("id", True), "AREA": ("area", False), "AREAS": ("area", True),
    "ZONE": ("zone", False), "ZONES": ("zone", True), "KV": ("kv", False), "KVRANGE": ("kv", True),
}  # fmt: skip
_FOR_TRANSFERS = ("PARTICIPATE", "SCALE", "BASELOAD", "TURBINETYPE")  # they select no bus
_SAME_KV = 0.01

# By `name_key`: the subsystem's buses, or else why they are not known.
Subsystems = dict[str, Bools | str]


def is_subsystem_file(text: str) -> bool:
    """Whether a line starts a subsystem, and none a contingency, whose dispatch may name one."""
    return bool(_SIGNATURE.search(text)) and not re.search(
        r"^[ \t]*CONTINGENCY\b", text, re.I | re.M
    )


def selected(words: Sequence[str], network: Network) -> Bools:
    """The buses of one selector, such as AREA 5 or KVRANGE 100 240."""
    keyword, values = words[0].upper(), [number_in(word) for word in words[1:]]
    if keyword.startswith("OWNER"):
        raise InputError("owners are not kept; select by area, zone or bus")
    if keyword not in SELECTORS:
        raise InputError(f"{excerpt(words[0])} selects no buses")
    column, is_range = SELECTORS[keyword]
    if keyword == "BUS" and values == [None]:
        return np.arange(len(network.buses)) == Equipment(network).bus_row(words[1])
    numbers = [value for value in values if value is not None]
    if not len(numbers) == len(values) == 1 + is_range:
        raise InputError(f"{keyword} takes {'two numbers' if is_range else 'one number'}")
    own = getattr(network.buses, column)
    return np.asarray((own >= min(numbers) - _SAME_KV) & (own <= max(numbers) + _SAME_KV))


def read_subsystems(text: str, network: Network, notes: list[str]) -> Subsystems:
    """One that cannot be read whole is kept with the reason, so that only its use is refused."""
    found: Subsystems = {}
    current: _Subsystem | None = None
    for number, _, line in statements(text):
        words = deque(line)
        while words:
            if current:
                if current.take(words, number):
                    found[name_key(current.name)], current = current.buses(), None
            elif words[0].upper() in ("SUBSYSTEM", "SYSTEM") and len(words) > 1:
                words.popleft()
                current = _Subsystem(words.popleft(), network, notes)
            elif words.popleft().upper() not in ("END", "BUSNAMES", "BUSNUMBERS"):
                raise InputError(f"line {number}: {excerpt(' '.join(line))} is in no SUBSYSTEM")
    if current:
        raise InputError(f"subsystem {excerpt(current.name)} has no END; is the file cut short?")
    return found


class _Subsystem:
    """One subsystem while it is being read."""

    def __init__(self, name: str, network: Network, notes: list[str]) -> None:
        self.name, self.network, self.notes = name.strip(), network, notes
        self.groups: list[dict[str, Bools]] = [{}]  # by column; the first is outside any JOIN
        self.skipped = np.zeros(len(network.buses), dtype=bool)
        self.block, self.fault = "", ""

    def take(self, words: deque[str], line: int) -> bool:
        """Read one statement off the front of a line. True if it ends the subsystem."""
        keyword = words.popleft().upper()
        if keyword == "END":
            ended, self.block = not self.block, ""
            return ended
        if keyword in ("SUBSYSTEM", "SYSTEM"):
            raise InputError(f"line {line}: subsystem {excerpt(self.name)} has no END")
        if keyword in _FOR_TRANSFERS or self.block == "PARTICIPATE":
            self.block = keyword if keyword == "PARTICIPATE" else self.block
            words.clear()
        elif keyword == "JOIN":
            self.block = keyword
            self.groups.append({})
            if words and words[0].upper() not in (*SELECTORS, "END"):
                words.popleft()  # the group's name
        else:
            try:
                with located(f"line {line}"):
                    self._select(keyword, words, line)
            except InputError as error:
                self.fault = self.fault or str(error)
        return False

    def _select(self, keyword: str, words: deque[str], line: int) -> None:
        skips = keyword == "SKIP" and bool(words)
        selector = [words.popleft().upper() if skips else keyword]
        while words and words[0].upper() not in (*SELECTORS, "END", "JOIN", "SKIP", "OWNER"):
            selector.append(words.popleft())
        buses = selected(selector, self.network)
        if not buses.any():
            where = f"Subsystem {excerpt(self.name)}, line {line}"
            self.notes.append(InputWarning(f"{where}: {' '.join(selector)} matches no bus."))
        if skips:
            self.skipped |= buses
            return
        group, column = self.groups[-1 if self.block else 0], SELECTORS[selector[0]][0]
        group[column] = group.get(column, buses) | buses

    def buses(self) -> Bools | str:
        """Single buses add to what the other kinds of their group select, but keep to its kV."""
        inside = np.zeros(len(self.skipped), dtype=bool)
        for group in filter(None, self.groups):
            regions = [group[column] for column in ("area", "zone") if column in group]
            places = [np.all(regions, axis=0)] if regions else []
            places += [group["id"]] if "id" in group else []
            inside |= (np.any(places, axis=0) if places else True) & group.get("kv", True)
        return self.fault or inside & ~self.skipped
