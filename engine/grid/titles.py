"""What a planner calls each component: the name from the network's file, with our id beside it."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.errors import InputError, listing
from engine.grid.names import find, find_bus, short_references
from engine.grid.network import Network
from engine.grid.reference import BUS, NAMED, ROW, SUBSTATION, UNIT, Reference, as_reference


class Title(NamedTuple):
    words: str  # from the file; empty if it names nothing here
    id: str  # as `Reference.spoken` gives it: 15-21/2, Bus 7, Generator 7

    def __str__(self) -> str:
        return f"{self.words} ({self.id_in_sentence})" if self.words else self.id

    @property
    def id_in_sentence(self) -> str:
        """The id as it is written within a sentence: "bus 7", but "HVDC 1-2"."""
        return self.id if self.id[:2].isupper() else self.id[:1].lower() + self.id[1:]

    @property
    def short(self) -> str:
        """The name if there is one, or else the id. For a label that has no room for both."""
        return self.words or self.id


@lru_cache(maxsize=16)
def bus_names(network: Network) -> tuple[str, ...]:
    """Per bus its own name, or else its substation's. Empty if it has neither."""
    return tuple(own or site for own, site in _given_names(network))


@lru_cache(maxsize=16)
def site_names(network: Network) -> tuple[str, ...]:
    """Per bus its substation's name, or else its own. Empty if it has neither."""
    return tuple(site or own for own, site in _given_names(network))


def area_names(network: Network) -> dict[int, str]:
    """By the number of each area, in rising order, its name. Empty if it has none."""
    numbers, first_bus = np.unique(network.buses.area, return_index=True)
    return dict(zip(numbers.tolist(), map(_tidy, network.buses.area_name[first_bus]), strict=True))


def _given_names(network: Network) -> list[tuple[str, str]]:
    """Per bus, its own name and its substation's. A name that only repeats the bus's number, such
    as "Bus 7", counts as no name."""
    buses, names = network.buses, []
    for bus, own, site in zip(buses.id.tolist(), buses.name, buses.substation_name, strict=True):
        own = _tidy(own)
        is_number = own.lower() in (f"{bus}", f"bus {bus}", f"bus{bus}", f"bus_{bus}")
        is_number |= own.isdecimal() and bool(site.strip())
        names.append(("" if is_number else own, _tidy(site)))
    return names


@lru_cache(maxsize=16)
def has_names(network: Network) -> bool:
    """Whether the file names anything."""
    equipment = (network.branches, network.generators, network.links)
    return any(bus_names(network)) or any(any(table.name) for table in equipment)


def _tidy(name: str) -> str:
    return " ".join(name.split())


def title(network: Network, component: Reference | str) -> Title:
    """The title of one component, a corridor, a plant or a substation."""
    wanted = as_reference(component)
    if wanted.bus is not None and wanted.kind not in (BUS, UNIT, SUBSTATION):
        # A load or a source, which a measure may yet add.
        return Title(bus_names(network)[find_bus(network, wanted)], wanted.spoken)
    first, *others = find(network, wanted)
    if wanted.kind == SUBSTATION or (others and first >= network.slots.buses.start):
        head = first - network.slots.buses.start
        whole = Reference.at_bus(network.buses.id[head], SUBSTATION)
        return Title(site_names(network)[head], whole.spoken)
    if not others:
        return slot_title(network, first)
    return Title(_words(network, first, alone=False), short_references(network)[first].whole.spoken)


def slot_title(network: Network, slot: int) -> Title:
    """The title of the one component in this slot."""
    return Title(_words(network, slot, alone=True), short_references(network)[slot].spoken)


@lru_cache(maxsize=8)
def titler(network: Network) -> Callable[[Reference | str], Title]:
    """A function that gives the title of any id in a result, and never raises an error.

    The id stays as the result spells it. A result may be of another scenario, so a circuit that
    this network lacks gets its corridor's name. Text that is no id stays as it is.
    """

    @lru_cache(maxsize=200_000)
    def titled(component: Reference | str) -> Title:
        wanted = as_reference(component)
        if wanted.kind in (NAMED, ROW):
            return Title("", str(component))
        for known in (wanted, wanted.whole) if has_names(network) else ():
            try:
                return Title(title(network, known).words, wanted.spoken)
            except InputError:
                continue
        return Title("", wanted.spoken)

    return titled


def title_listing(network: Network, names: Sequence[Reference | str], most: int = 3) -> str:
    """For a sentence: the first few by their titles, and how many more there are."""
    titled = titler(network)
    return listing([*(str(titled(name)) for name in names[:most]), *names[most:]], most)


def bus_listing(network: Network, buses: Sequence[int], most: int = 3) -> str:
    """'buses 3 and 4', or 'North (bus 3) and South (bus 4)' if they have names."""
    names = bus_names(network)
    if any(names[network.bus_row[bus]] for bus in buses[:most]):
        return title_listing(network, list(map(Reference.at_bus, buses)), most)
    return f"{'bus' if len(buses) == 1 else 'buses'} {listing(buses, most + 1)}"


def _words(network: Network, slot: int, alone: bool) -> str:
    """The file's name for the component in this slot. Unless it is `alone`, the name is that of its
    whole corridor or plant."""
    slots = network.slots
    if slot >= slots.buses.start:
        return bus_names(network)[slot - slots.buses.start]
    if slot >= slots.links.start:
        links, row = network.links, slot - slots.links.start
        own = _tidy(links.name[row]) if alone else ""
        return own or _between(network, links.from_bus[row], links.to_bus[row])
    if slot >= slots.generators.start:
        units, row = network.generators, slot - slots.generators.start
        site = site_names(network)[units.bus[row]]
        if not alone:
            return site
        own = _tidy(units.name[row])
        if own.casefold().startswith(site.casefold()) and own:
            return own
        unit = f"unit {_tidy(units.unit[row])}" if site and units.unit[row] else ""
        return " ".join(filter(None, [site, own or unit]))
    branches = network.branches
    if alone and branches.name[slot] and not branches.name[slot].strip().isdecimal():
        return _tidy(branches.name[slot])
    words = _between(network, branches.from_bus[slot], branches.to_bus[slot])
    has_twin = short_references(network)[slot].which is not None
    if words and alone and has_twin and branches.circuit[slot]:
        return f"{words}, circuit {_tidy(branches.circuit[slot])}"
    return words


def _between(network: Network, start: int, end: int) -> str:
    """The name of a branch, made of its two substations' names in the order of their bus numbers. A
    branch within one substation gets that substation's name and its voltages."""
    ids, kv, sites = network.buses.id, network.buses.kv, site_names(network)
    if ids[start] > ids[end]:
        start, end = end, start
    if not (sites[start] or sites[end]):
        return ""
    if sites[start] != sites[end]:
        return f"{sites[start] or f'Bus {ids[start]}'} – {sites[end] or f'Bus {ids[end]}'}"
    voltages = [f"{one:g}" for one in sorted({kv[start], kv[end]} - {0}, reverse=True)]
    return f"{sites[start]} {'/'.join(voltages)} kV" if voltages else sites[start]
