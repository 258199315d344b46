"""What a planner calls each component: the file's names, with our id beside them."""

from functools import lru_cache
from typing import NamedTuple

from engine.grid.names import find, labels, spoken
from engine.grid.network import Network


class Title(NamedTuple):
    words: str  # from the file; empty if it names nothing here
    id: str  # as `spoken` gives it: 15-21/2, Bus 7, Generator 7

    def __str__(self) -> str:
        return f"{self.words} ({self.id[:1].lower()}{self.id[1:]})" if self.words else self.id

    @property
    def short(self) -> str:
        """For a label that has no room for both."""
        return self.words or self.id


@lru_cache(maxsize=16)
def bus_names(network: Network) -> tuple[str, ...]:
    """Per bus its own name, or else its substation's. Empty if it has neither."""
    buses = network.buses
    return tuple(
        _tidy(own or site) for own, site in zip(buses.name, buses.substation_name, strict=True)
    )


@lru_cache(maxsize=16)
def site_names(network: Network) -> tuple[str, ...]:
    """Per bus its substation's name, or else its own. Empty if it has neither."""
    buses = network.buses
    return tuple(
        _tidy(site or own) for own, site in zip(buses.name, buses.substation_name, strict=True)
    )


def _tidy(name: str) -> str:
    return " ".join(name.split())


def title(network: Network, name: str) -> Title:
    """The title of whatever `name` stands for: one component, a corridor or a plant."""
    found = find(network, name)
    short = labels(network)[found[0]]
    if len(found) == 1:
        return Title(_words(network, found[0], alone=True), spoken(short))
    return Title(_words(network, found[0], alone=False), spoken(short.partition("/")[0]))


def slot_title(network: Network, slot: int) -> Title:
    """The title of the one component at this place in a state."""
    return Title(_words(network, slot, alone=True), spoken(labels(network)[slot]))


def _words(network: Network, slot: int, alone: bool) -> str:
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
        unit = f"unit {_tidy(units.unit[row])}" if site and units.unit[row] else ""
        return " ".join(filter(None, [site, _tidy(units.name[row]) or unit]))
    branches = network.branches
    if alone and branches.name[slot]:
        return _tidy(branches.name[slot])
    words = _between(network, branches.from_bus[slot], branches.to_bus[slot])
    has_twin = "/" in labels(network)[slot]
    if words and alone and has_twin and branches.circuit[slot]:
        return f"{words}, circuit {_tidy(branches.circuit[slot])}"
    return words


def _between(network: Network, start: int, end: int) -> str:
    """Two sites' names in the order of their bus numbers; within one site, its voltages."""
    ids, kv, sites = network.buses.id, network.buses.kv, site_names(network)
    if ids[start] > ids[end]:
        start, end = end, start
    if not (sites[start] or sites[end]):
        return ""
    if sites[start] != sites[end]:
        return f"{sites[start] or f'Bus {ids[start]}'} – {sites[end] or f'Bus {ids[end]}'}"
    voltages = [f"{one:g}" for one in sorted({kv[start], kv[end]} - {0}, reverse=True)]
    return f"{sites[start]} {'/'.join(voltages)} kV" if voltages else sites[start]
