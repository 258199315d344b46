"""Finding in a network the components that a reference stands for, and the reference to each.

A bus's name can stand for its number (`North-South/2`, `gen:North`), and a branch, unit or link can
go by its own name, as long as only one has it. So can a substation (`substation:North`). Digits alone
are always a number.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import chain, islice, product, starmap
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from engine.arrays import Bools
from engine.errors import InputError, counted, excerpt, listing
from engine.grid.network import Network
from engine.grid.reference import (
    BRANCH,
    BUS,
    HVDC,
    LOAD,
    NAMED,
    NUMBER,
    ROW,
    SUBSTATION,
    UNIT,
    Reference,
    as_reference,
    source_kind,
    spelling,
)
from engine.grid.substations import substation_reference, substations

_LONGEST_NAME, _MOST_NAMESAKES = 1000, 10_000


def split_list(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (part.strip() for part in text.split(","))))


# A setting that lists names. On the command line they are separated by commas.
Names = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda value: split_list(value) if isinstance(value, str) else value),
]


def name_key(name: str) -> str:
    """A name without regard to its case and spacing."""
    return " ".join(name.casefold().split())


def rows_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    """The rows that bear each name, by its `name_key`."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        if key := name_key(name):
            rows.setdefault(key, []).append(row)
    return rows


@lru_cache(maxsize=16)
def _buses_by_name(network: Network) -> dict[str, list[int]]:
    return rows_by_name(network.buses.name)


@lru_cache(maxsize=16)
def _buses_by_substation_name(network: Network) -> dict[str, list[int]]:
    return rows_by_name(network.buses.substation_name)


@lru_cache(maxsize=16)
def _equipment_by_name(network: Network) -> dict[str, list[int]]:
    return rows_by_name([*network.branches.name, *network.generators.name, *network.links.name])


def find_bus(network: Network, bus: int | str | Reference) -> int:
    """The row of the bus with that number, or of the only one with that name."""
    if isinstance(bus, Reference):
        bus = bus.without_kind if bus.bus is None else bus.bus
    try:
        return network.bus_row[int(bus)]
    except KeyError:
        rows = []
    except ValueError:
        rows = _buses_by_name(network).get(name_key(str(bus)), [])
    if not rows:
        raise InputError(f"{network.name} has no bus {bus}")
    if len(rows) > 1:
        numbers = listing(network.buses.id[rows].tolist())
        raise InputError(f"buses {numbers} are all named {excerpt(bus)}; give the number")
    return rows[0]


def find_substation(network: Network, name: int | str) -> int:
    """Which of the `substations` has that name, or holds the bus with that number or name."""
    sites, key = substations(network), name_key(str(name))
    if re.fullmatch(NUMBER, key):
        return int(sites.of_bus[find_bus(network, key)])
    rows = _buses_by_substation_name(network).get(key) or _buses_by_name(network).get(key)
    if not rows:
        raise InputError(f"{network.name} has no substation {excerpt(name)}")
    found = np.unique(sites.of_bus[rows])
    if len(found) > 1:
        numbers = listing(network.buses.id[sites.head[found]].tolist())
        raise InputError(
            f"the substations at buses {numbers} are all named {excerpt(name)}; give a bus's number"
        )
    return int(found[0])


def _substation_slots(network: Network, name: int | str) -> list[int]:
    """The slots of its buses that are in service, with the one that names it first."""
    sites, site = substations(network), find_substation(network, name)
    head = int(sites.head[site])
    if sites.buses[site] and not sites.can_fail[site]:
        raise InputError(f"bus {network.buses.id[head]} is a junction of lines, not a substation")
    return [network.slots.buses.start + row for row in dict.fromkeys([head, *sites.buses[site]])]


def find_branches(network: Network, component: Reference | str) -> list[int]:
    """The rows of the lines or transformers that it stands for. Anything else is refused."""
    found = find(network, component)
    if found[0] >= len(network.branches):
        raise InputError(f"{excerpt(component)} is not a line or a transformer")
    return found


def find(network: Network, component: Reference | str) -> list[int]:
    """The slots (positions in a state) of the components that it stands for; at least one."""
    wanted = as_reference(component)
    if wanted.kind in (NAMED, LOAD):  # a load has no slot of its own
        return _find_by_name(network, str(wanted))
    if wanted.kind == ROW:
        return _nth(range(len(network.branches)), wanted.numbers[0], wanted, "branch", "branches")
    if wanted.kind in (BRANCH, HVDC):
        return _nth(_between_buses(network, wanted), wanted.which, wanted, "circuit")
    if wanted.kind == SUBSTATION:
        if wanted.which is not None:
            raise InputError(
                f"there is no {wanted}; for one of its buses, write bus: and its number"
            )
        return _substation_slots(network, wanted.numbers[0])
    bus = find_bus(network, wanted)
    if wanted.kind == BUS:
        return _nth([network.slots.buses.start + bus], wanted.which, wanted, "bus")
    is_own = wanted.kind == UNIT
    kind, noun = ("unit", "generator") if is_own else (wanted.kind, f"added {wanted.kind}")
    units = np.flatnonzero((network.generators.bus == bus) & (network.generators.kind == kind))
    if not len(units):
        raise InputError(f"bus {wanted.bus} has no {noun}")
    return _nth((network.slots.generators.start + units).tolist(), wanted.which, wanted, "unit")


def _between_buses(network: Network, wanted: Reference) -> list[int]:
    """The slots of the branches between two buses, or if there are none, of the HVDC links."""
    start, end = wanted.numbers
    low, high = sorted((find_bus(network, start), find_bus(network, end)))
    if wanted.kind == BRANCH and (low, high) in network.circuits:
        return network.circuits[low, high]
    ends = np.sort([network.links.from_bus, network.links.to_bus], axis=0)
    links = np.flatnonzero((ends[0] == low) & (ends[1] == high))
    if not len(links):
        raise InputError(f"nothing connects buses {start} and {end}")
    return list((network.slots.links.start + links).tolist())


def _find_by_name(network: Network, name: str) -> list[int]:
    own = _equipment_by_name(network).get(name_key(name), [])
    if len(own) == 1:
        return list(own)
    kind, colon, rest = name.partition(":")
    if colon and name_key(kind) == SUBSTATION:
        return _substation_slots(network, rest.strip())
    meanings, faults = [], []
    for numbered in sorted(_with_bus_numbers(network, name_key(name)), key=str):
        try:
            meanings.append(find(network, numbered))
        except InputError as error:
            faults.append(error)
    if len(meanings) == 1:
        return meanings[0]
    if slots := [slot for meaning in meanings for slot in meaning] or own:
        choices = listing([labels(network)[slot] for slot in slots])
        raise InputError(f"{excerpt(name)} fits {choices}; give the numbers")
    if faults:
        raise InputError(f"{excerpt(name)}: {faults[0]}")
    raise InputError(
        f"{excerpt(name)} names no component; write 15-21, 15-21/2, #26, bus:7, gen:7, gen:7/2 or "
        "substation:NAME"
    )


def _with_bus_numbers(network: Network, name: str) -> set[Reference]:
    """All that `name` could mean if it holds names of buses, which may have - and / in them too."""

    def numbers(text: str) -> list[int]:
        if re.fullmatch(NUMBER, text):
            return [int(text)]
        return list(network.buses.id[_buses_by_name(network).get(text.strip(), [])].tolist())

    kind = next((kind for kind in (BUS, UNIT, HVDC) if name.startswith(f"{kind}:")), BRANCH)
    name = (name if kind == BRANCH else name.removeprefix(f"{kind}:"))[:_LONGEST_NAME]
    stem, slash, last = name.rpartition("/")
    splits: list[tuple[str, int | None]] = [(name, None)]
    if slash and re.fullmatch(NUMBER, last):
        splits.append((stem, int(last)))
    meanings = set()
    for buses, which in splits:
        if kind in (BUS, UNIT):
            meanings |= {Reference(kind, (bus,), which) for bus in numbers(buses)}
            continue
        for dash in re.finditer("[-–]", buses):
            pairs = product(numbers(buses[: dash.start()]), numbers(buses[dash.end() :]))
            meanings |= {Reference(kind, ends, which) for ends in islice(pairs, _MOST_NAMESAKES)}
    return meanings


def _nth(found: Sequence[int], number: int | None, wanted: Reference, *noun: str) -> list[int]:
    if number is None:
        return list(found)
    if not 1 <= number <= len(found):
        raise InputError(f"there is no {wanted}: only {counted(len(found), *noun)}, counted from 1")
    return [found[number - 1]]


def state_of(network: Network, components: Iterable[Reference | str]) -> Bools:
    """The state in which these components are out."""
    state = network.intact(1)[0]
    for component in components:
        state[find(network, component)] = True
    return state


class _Directory:
    """The references to the components of one table, such as the branches, and their spellings.
    Each list is made only when it is first needed."""

    def __init__(self, kinds: Iterable[str], buses: Iterable[tuple[int, ...]]) -> None:
        groups = list(zip(kinds, buses, strict=True))  # per component, its corridor or its plant
        sizes, seen = Counter(groups), dict.fromkeys(groups, 0)
        self._exact_fields, self._shortest_fields = [], []
        for group in groups:
            seen[group] = which = seen[group] + 1
            kind, numbers = group
            self._exact_fields.append((kind, numbers, None if kind == BUS else which))
            self._shortest_fields.append((kind, numbers, None if sizes[group] == 1 else which))

    @cached_property
    def exact(self) -> list[Reference]:
        return list(starmap(Reference, self._exact_fields))

    @cached_property
    def shortest(self) -> list[Reference]:
        return list(starmap(Reference, self._shortest_fields))

    @cached_property
    def exact_names(self) -> list[str]:
        return list(starmap(spelling, self._exact_fields))

    @cached_property
    def labels(self) -> list[str]:
        return list(starmap(spelling, self._shortest_fields))


@lru_cache(maxsize=32)
def _directory(kinds: tuple[str, ...], bus_numbers: bytes, ends: int) -> _Directory:
    """Cached by content, since a measure leaves most of a network's tables as they were."""
    buses = np.sort(np.frombuffer(bus_numbers, np.int64).reshape(ends, -1), axis=0)
    return _Directory(map(source_kind, kinds), zip(*buses.tolist(), strict=True))


@lru_cache(maxsize=16)
def _directories(network: Network) -> list[_Directory]:
    """One for each table, in the order of a state."""
    branches, generators, links, buses = network.tables()
    tables = [
        ([BRANCH] * len(branches), [branches.from_bus, branches.to_bus]),
        (generators.kind.tolist(), [generators.bus]),
        ([HVDC] * len(links), [links.from_bus, links.to_bus]),
        ([BUS] * len(buses), [np.arange(len(buses))]),
    ]
    return [
        _directory(tuple(kinds), buses.id[np.array(rows)].tobytes(), len(rows))
        for kinds, rows in tables
    ]


@lru_cache(maxsize=16)
def references(network: Network) -> tuple[Reference, ...]:
    """Per slot, a reference that means it alone, even after a circuit is added beside it.

    Sources that a measure added go by their kind: `der:7/1`.
    """
    return tuple(chain.from_iterable(table.exact for table in _directories(network)))


@lru_cache(maxsize=16)
def short_references(network: Network) -> tuple[Reference, ...]:
    """Per slot, its shortest reference: `7-8`, but `15-21/1` where there are two circuits."""
    return tuple(chain.from_iterable(table.shortest for table in _directories(network)))


@lru_cache(maxsize=16)
def exact_names(network: Network) -> tuple[str, ...]:
    """The `references` as text, for saved files and the browser."""
    return tuple(chain.from_iterable(table.exact_names for table in _directories(network)))


@lru_cache(maxsize=16)
def labels(network: Network) -> tuple[str, ...]:
    """The `short_references` as text, for tables and messages."""
    return tuple(chain.from_iterable(table.labels for table in _directories(network)))


def references_in(network: Network, state: Bools) -> list[Reference]:
    """The fewest references for what is out: one for a corridor, a plant or a substation that is
    all out."""
    shortest, found, first_bus = short_references(network), [], network.slots.buses.start
    for slot in np.flatnonzero(state[:first_bus]).tolist():
        own = shortest[slot]
        if not own.which or not state[_members(network)[own.kind, own.numbers]].all():
            found.append(own)
        elif own.which == 1:
            found.append(own.whole)
    return found + buses_and_substations(network, np.flatnonzero(state[first_bus:]).tolist())


def buses_and_substations(network: Network, rows: list[int]) -> list[Reference]:
    """The references to the buses in these rows, with one for each substation that is whole."""
    found, given = [], set(rows)
    for row in rows:
        sites = substations(network)
        site = sites.of_bus[row]
        if (
            row in sites.buses[site]
            and sites.can_fail[site]
            and given.issuperset(sites.buses[site])
        ):
            found.append(substation_reference(network, site))
        else:
            found.append(Reference.at_bus(network.buses.id[row]))
    return list(dict.fromkeys(found))


@lru_cache(maxsize=16)
def _members(network: Network) -> dict[tuple[str, tuple[int, ...]], list[int]]:
    """The slots of each corridor or plant that has several, by its kind and its buses."""
    members = defaultdict(list)
    for slot, own in enumerate(short_references(network)):
        if own.which:
            members[own.kind, own.numbers].append(slot)
    return members


def describe(network: Network, state: Bools) -> list[str]:
    """The `references_in` a state as text, for tables and messages."""
    return list(map(str, references_in(network, state)))
