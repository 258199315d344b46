"""The rules of a `.con` file that stand for many contingencies, such as SINGLE BRANCH IN AREA 5."""

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from math import comb
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError, excerpt, listing
from engine.formats.networks.psse.subsystems import SELECTORS, Subsystems, selected
from engine.grid.categories import Contingency, branch_elements, each_of
from engine.grid.ids import far_end, three_windings
from engine.grid.names import name_key
from engine.grid.network import Network

RULES = ("SINGLE", "DOUBLE", "BUSDOUBLE", "PARALLEL")
_MOST_FROM_A_RULE = 500_000
_KINDS = {
    "LINE": "BRANCH", "LINES": "BRANCH", "BRANCHES": "BRANCH", "TIES": "TIE", "BUSES": "BUS",
    "MACHINE": "UNIT", "MACHINES": "UNIT", "UNITS": "UNIT", "GENERATOR": "UNIT", "GENERATORS": "UNIT",
}  # fmt: skip
_SELECTOR_WORDS = {*SELECTORS, "SUBSYSTEM", "SYSTEM", "OWNER", "OWNERS"}


class _Scope(NamedTuple):
    """Where a rule applies. Each field marks buses."""

    inside: Bools
    beyond: Bools  # where a branch or a tie may lead
    of_voltage: Bools  # kept apart, or else a transformer within an area would be one of its ties


def expanded(
    words: Sequence[str], network: Network, subsystems: Subsystems | None, skipped: set[int]
) -> list[Contingency]:
    """A branch is in a subsystem if all its buses are, and is a tie if only some are.

    As in TARA, more selectors may follow, which must all hold: IN AREA 1 KVRANGE 200 300.
    """
    words = [word for word in words if word.upper() != "3WLOWVOLTAGE"]
    keys = [word.upper() for word in words]
    if len(keys) < 5 or keys[2] not in ("IN", "FROM"):
        raise InputError("it is not a rule such as SINGLE BRANCH IN SUBSYSTEM 'NAME'")
    kind = _KINDS.get(keys[1], keys[1])
    if kind == "BRANCH" and (keys[2:4] == ["FROM", "BUS"] or "TO" in keys[5:]):
        kind = "BRANCH FROM"
    elif kind != "TIE" and "TO" in keys[5:]:
        raise InputError("only a branch or a tie leads TO somewhere")
    scope = _scope(words[3:], network, subsystems)
    singles = [one for one in _singles(kind, network, scope) if not skipped & set(one.slots)]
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


def _scope(words: Sequence[str], network: Network, subsystems: Subsystems | None) -> _Scope:
    """Selectors of one kind add up. Those after TO say where ties lead."""
    selectors: list[list[str]] = []
    for word in words:
        is_a_value = (
            bool(selectors) and len(selectors[-1]) == 1 and selectors[-1][0].upper() != "TO"
        )
        if not selectors or (word.upper() in (*_SELECTOR_WORDS, "TO") and not is_a_value):
            selectors.append([])
        selectors[-1].append(word)
    near: dict[str, Bools] = {}
    far: dict[str, Bools] = {}
    side = near
    for selector in selectors:
        keyword = selector[0].upper()
        if keyword == "TO" and len(selector) == 1:
            side = far
            continue
        column = SELECTORS[keyword][0] if keyword in SELECTORS else "subsystem"
        buses = _buses(selector, network, subsystems)
        side[column] = side.get(column, buses) | buses
    if "kv" in far and not np.array_equal(near.setdefault("kv", far["kv"]), far.pop("kv")):
        raise InputError("a voltage holds for both ends, so it cannot differ after TO")
    if side is far and not far:
        raise InputError("TO needs an area, a zone, a bus or a subsystem")
    everywhere = np.ones(len(network.buses), dtype=bool)
    of_voltage = near.pop("kv", everywhere) if len(near) > 1 else everywhere
    inside, beyond = (np.all([everywhere, *group.values()], axis=0) for group in (near, far))
    return _Scope(inside, beyond, of_voltage)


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


def _singles(kind: str, network: Network, scope: _Scope) -> list[Contingency]:
    slots, live, inside = network.slots, network.in_service, scope.inside & scope.of_voltage
    if kind == "UNIT":
        units = network.generators
        chosen = inside[units.bus] & live[slots.generators] & (units.kind == "unit")
        return each_of(network, (slots.generators.start + np.flatnonzero(chosen)).tolist())
    if kind == "BUS":
        rows = set(np.flatnonzero(inside & live[slots.buses]).tolist()) - set(
            three_windings(network)
        )
        return each_of(network, [slots.buses.start + row for row in sorted(rows)])
    if kind not in ("BRANCH", "BRANCH FROM", "TIE"):
        raise InputError(f"{excerpt(kind)} is not one of BRANCH, LINE, TIE, UNIT, MACHINE and BUS")
    # Three buses for each branch: a winding has those of its transformer, and any other repeats one.
    buses = np.array([network.branches.from_bus, network.branches.to_bus, network.branches.to_bus])
    for star, legs in three_windings(network).items():
        buses[:, list(legs)] = [[far_end(network, leg, star)] for leg in legs]
    if kind == "BRANCH":
        chosen = scope.inside[buses].all(axis=0)
    else:
        beyond = scope.beyond & ~scope.inside if kind == "TIE" else scope.beyond
        ends = permutations(buses, 2)
        chosen = np.any([scope.inside[one] & beyond[to] & (one != to) for one, to in ends], axis=0)
    chosen &= scope.of_voltage[buses].all(axis=0) & live[slots.branches]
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
