"""The rules of a `.con` file that stand for many contingencies, such as SINGLE BRANCH IN AREA 5."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError, excerpt, listing
from engine.formats.networks.psse.subsystems import Subsystems, selected
from engine.grid.categories import Contingency, branch_elements, each_of
from engine.grid.ids import far_end, three_windings
from engine.grid.names import name_key
from engine.grid.network import Network

RULES = ("SINGLE", "DOUBLE", "BUSDOUBLE", "PARALLEL")
_MOST_FROM_A_RULE = 500_000


def expanded(
    words: Sequence[str], network: Network, subsystems: Subsystems | None, skipped: set[int]
) -> list[Contingency]:
    """A branch is in a subsystem if all its buses are, and is a tie if only some are."""
    keys = [word.upper() for word in words if not word.upper().startswith("3W")]
    if len(keys) < 5 or keys[2] not in ("IN", "FROM"):
        raise InputError("it is not a rule such as SINGLE BRANCH IN SUBSYSTEM 'NAME'")
    inside = _buses(words[3 : len(keys)], network, subsystems)
    singles = [one for one in _singles(keys[1], network, inside) if not skipped & set(one.slots)]
    if keys[0] == "SINGLE":
        found = singles
    elif keys[0] == "DOUBLE":
        if (count := comb(len(singles), 2)) > _MOST_FROM_A_RULE:
            raise InputError(f"it makes {count:,} pairs, over the limit of {_MOST_FROM_A_RULE:,}")
        found = [_together(pair) for pair in combinations(singles, 2)]
    else:
        found = _neighbours(singles, network, parallel=keys[0] == "PARALLEL")
    if not found:
        raise InputError("it matches nothing that is in service")
    return found


def _buses(words: Sequence[str], network: Network, subsystems: Subsystems | None) -> Bools:
    if words[0].upper() not in ("SUBSYSTEM", "SYSTEM"):
        return selected(words, network)
    name = " ".join(words[1:])
    if subsystems is None:
        raise InputError(f"subsystem {excerpt(name)} needs the .sub file; give both, or zip them")
    if (inside := subsystems.get(name_key(name))) is None:
        known = listing([excerpt(known.upper()) for known in subsystems], 10) or "none"
        raise InputError(f"the .sub file has no subsystem {excerpt(name)}; it has {known}")
    if isinstance(inside, str):
        raise InputError(f"subsystem {excerpt(name)} of the .sub file, {inside}")
    return inside


def _singles(kind: str, network: Network, inside: Bools) -> list[Contingency]:
    slots, live = network.slots, network.in_service
    if kind in ("UNIT", "MACHINE"):
        units = network.generators
        chosen = inside[units.bus] & live[slots.generators] & (units.kind == "unit")
        return each_of(network, (slots.generators.start + np.flatnonzero(chosen)).tolist())
    if kind == "BUS":
        rows = set(np.flatnonzero(inside & live[slots.buses]).tolist()) - set(
            three_windings(network)
        )
        return each_of(network, [slots.buses.start + row for row in sorted(rows)])
    if kind not in ("BRANCH", "LINE", "TIE"):
        raise InputError(f"{excerpt(kind)} is not one of BRANCH, LINE, TIE, UNIT, MACHINE and BUS")
    ends = inside[[network.branches.from_bus, network.branches.to_bus]]
    every, some = ends[0] & ends[1], ends[0] | ends[1]
    for star, legs in three_windings(network).items():
        own = inside[[far_end(network, leg, star) for leg in legs]]
        every[list(legs)], some[list(legs)] = own.all(), own.any()
    chosen = (some & ~every if kind == "TIE" else every) & live[slots.branches]
    return branch_elements(network, np.flatnonzero(chosen).tolist())


def _neighbours(singles: list[Contingency], network: Network, parallel: bool) -> list[Contingency]:
    """All the circuits between two buses, or else each pair of branches that meet at a bus."""
    groups: dict[frozenset[int], list[Contingency]] = {}
    for one in singles:
        if one.slots[0] >= len(network.branches):
            raise InputError("this rule is for branches")
        rows = list(one.slots)
        buses = frozenset([*network.branches.from_bus[rows], *network.branches.to_bus[rows]])
        for key in [buses] if parallel else [frozenset([bus]) for bus in sorted(buses)]:
            groups.setdefault(key, []).append(one)
    if parallel:
        return [_together(group) for group in groups.values() if len(group) > 1]
    pairs = (pair for group in groups.values() for pair in combinations(group, 2))
    return [_together(pair) for pair in dict.fromkeys(pairs)]


def _together(parts: Iterable[Contingency]) -> Contingency:
    names, slots, _ = zip(*parts, strict=True)
    return Contingency(" and ".join(names), sum(slots, ()))
