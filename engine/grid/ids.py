"""Circuit and unit ids, by which PSS/E and PowerWorld tell parallel equipment apart."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import count

from engine.grid.names import name_key
from engine.grid.network import Network

_STAR = "Star point of "  # how the readers name the bus that they add inside a transformer


@lru_cache(maxsize=8)
def three_windings(network: Network) -> dict[int, tuple[int, ...]]:
    """Per star bus, the three branches that stand for its transformer."""
    stars = {row for row, name in enumerate(network.buses.name) if name.startswith(_STAR)}
    legs = defaultdict(list)
    for ends, rows in network.circuits.items() if stars else ():
        for star in stars.intersection(ends):
            legs[star].append(rows[0])
    return {star: tuple(rows) for star, rows in legs.items() if len(rows) == 3}


def far_end(network: Network, branch: int, bus: int) -> int:
    """The row of the bus at the branch's other end."""
    return int(network.branches.from_bus[branch] + network.branches.to_bus[branch] - bus)


@lru_cache(maxsize=8)
def circuit_ids(network: Network) -> tuple[str, ...]:
    """Per branch, an id that no other between the same buses has."""
    ends = zip(network.branches.from_bus.tolist(), network.branches.to_bus.tolist(), strict=True)
    groups: list[Hashable] = [frozenset(pair) for pair in ends]
    for star, legs in three_windings(network).items():
        buses = [far_end(network, leg, star) for leg in legs]
        for leg, bus in zip(legs, buses, strict=True):
            groups[leg] = (bus, frozenset(buses))
    return _distinct(groups, network.branches.circuit)


@lru_cache(maxsize=8)
def unit_ids(network: Network) -> tuple[str, ...]:
    """Per generator, an id that no other at its bus has."""
    return _distinct(network.generators.bus.tolist(), network.generators.unit)


def _distinct(groups: Sequence[Hashable], given: Iterable[str]) -> tuple[str, ...]:
    """An id for each item that no other in its group has. It is the file's id, unless that is
    missing or taken; then it is the lowest number that is free."""
    ids, taken = [], set()
    for group, text in zip(groups, given, strict=True):
        ids.append("" if (group, name_key(text)) in taken else text.strip())
        taken.add((group, name_key(text)))
    for row, group in enumerate(groups):
        if not ids[row]:
            ids[row] = next(str(number) for number in count(1) if (group, str(number)) not in taken)
            taken.add((group, ids[row]))
    return tuple(ids)
