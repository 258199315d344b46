"""Named contingencies, bound to a network by its file's own circuit and unit ids."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.errors import Doubt, InputError, counted, excerpt, listing
from engine.grid.names import exact_names, find_bus, name_key, rows_by_name
from engine.grid.network import Network


class OutageList(NamedTuple):
    """The outages that a file lists."""

    states: tuple[str, ...]  # each a list of components, separated by commas
    names: tuple[str, ...]  # one per state, or none if the file has no labels
    notes: list[str]


class Case(NamedTuple):
    """One contingency as its file states it."""

    label: str
    actions: list[str]


class Equipment:
    """Finds components as PSS/E and PowerWorld name them. The methods give places in a state."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.counted_in_order = False  # whether an id had to be taken as a position

    def bus_row(self, bus: str) -> int:
        """A bus by its number, its name, or its name followed by its kV."""
        try:
            return find_bus(self.network, bus)
        except InputError:
            if found := re.fullmatch(r"(.*?)[ _]*(\d+\.?\d*)", bus.strip()[:80]):
                rows = self._bus_names.get(name_key(found[1]), [])
                rows = [r for r in rows if abs(self.network.buses.kv[r] - float(found[2])) < 0.5]
                if len(rows) == 1:
                    return rows[0]
            raise

    def bus(self, bus: str) -> list[int]:
        """A bus, which takes all that is connected to it along."""
        return [self.network.slots.buses.start + self.bus_row(bus)]

    def branch(self, start: str, end: str, circuit: str) -> list[int]:
        """One circuit between two buses, or all of them for the circuit `*`."""
        rows = self._between(self.bus_row(start), self.bus_row(end))
        if rows and circuit.strip() == "*":
            return list(rows)
        if found := self._with_id(rows, self.network.branches.circuit, circuit):
            return found
        raise InputError(f"there is no circuit {circuit} between buses {start} and {end}")

    def windings(self, buses: Sequence[str], circuit: str) -> list[int]:
        """The three branches of a three-winding transformer, in the order of `buses`."""
        rows, branches = [self.bus_row(bus) for bus in buses], self.network.branches
        stars = [
            star
            for star in sorted(self._neighbours[rows[0]])
            if self._neighbours[star] == set(rows) and len(set(rows)) == 3
        ]
        legs = {self._between(star, rows[0])[0]: star for star in stars}
        wound = [leg for leg in legs if branches.transformer[leg]]
        if found := self._with_id(wound, branches.circuit, circuit):
            return [self._between(legs[found[0]], row)[0] for row in rows]
        raise InputError(f"there is no three-winding transformer {circuit} at {listing(buses)}")

    def unit(self, bus: str, unit: str) -> list[int]:
        """One generator at a bus."""
        generators = self.network.generators
        rows = np.flatnonzero((generators.bus == self.bus_row(bus)) & (generators.kind == "unit"))
        if found := self._with_id(rows.tolist(), generators.unit, unit):
            return [self.network.slots.generators.start + found[0]]
        raise InputError(f"there is no unit {unit} at bus {bus}")

    def link(self, name: str) -> list[int]:
        """An HVDC link by its name."""
        if rows := rows_by_name(self.network.links.name).get(name_key(name)):
            return [self.network.slots.links.start + row for row in rows]
        raise InputError(f"there is no HVDC link named {excerpt(name)}")

    def doubts(self) -> list[Doubt]:
        """What had to be assumed to find the components so far."""
        if not self.counted_in_order:
            return []
        return [
            Doubt(
                "The network's file has no circuit or unit ids, so id 2 is taken as the second "
                "in that file's order."
            )
        ]

    def _with_id(self, rows: list[int], ids: np.ndarray, wanted: str) -> list[int]:
        """The first of these rows with that id. Where none has an id, they count from 1."""
        if any(ids[row] for row in rows):
            return [row for row in rows if name_key(ids[row]) == name_key(wanted)][:1]
        found = [row for number, row in enumerate(rows, 1) if str(number) == wanted.strip()]
        self.counted_in_order |= bool(found) and len(rows) > 1
        return found

    def _between(self, start: int, end: int) -> list[int]:
        return self.network.circuits.get((min(start, end), max(start, end)), [])

    @cached_property
    def _bus_names(self) -> dict[str, list[int]]:
        return rows_by_name(self.network.buses.name)

    @cached_property
    def _neighbours(self) -> dict[int, set[int]]:
        neighbours = defaultdict(set)
        for start, end in self.network.circuits:
            neighbours[start].add(end)
            neighbours[end].add(start)
        return neighbours


def bound(
    cases: Iterable[Case],
    network: Network,
    outage_of: Callable[[str, Equipment], list[int]],
    notes: list[str],
) -> OutageList:
    """The cases as states. One that cannot be applied is left out whole, and named.

    `outage_of` gives what an action takes out: nothing if it only moves a set point.
    """
    equipment, exact = Equipment(network), exact_names(network)
    states, labels, faults, in_part = [], [], [], []
    for label, actions in cases:
        try:
            outages = [outage_of(action, equipment) for action in actions]
            if actions and not any(outages):
                raise InputError("it takes out no branch, unit, link or bus")
        except InputError as error:
            faults.append(f"{excerpt(label)} ({error})")
            continue
        if not all(outages):
            in_part.append(excerpt(label))
        states.append(",".join(dict.fromkeys(exact[slot] for slots in outages for slot in slots)))
        labels.append(label)
    if not states:
        causes = [listing(faults, 10)] if faults else notes
        raise InputError(" ".join(["no contingency can be applied.", *causes]).rstrip("."))
    if faults:
        count = counted(len(faults), "contingency", "contingencies")
        notes.append(Doubt(f"Left out, and so not tried: {count}: {listing(faults, 20)}."))
    if in_part:
        notes.append(
            Doubt(
                "Changes to loads, shunts and dispatch are not applied. Only the outages are "
                f"tried in {listing(in_part, 20)}."
            )
        )
    notes += equipment.doubts()
    return OutageList(tuple(states), tuple(labels), notes)
