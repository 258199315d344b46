"""Lists of contingencies by category, modelled on the categories of NERC's standard TPL-001."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import permutations, product
from typing import Literal, NamedTuple, get_args

import numpy as np

from engine.arrays import Bools, Ints
from engine.grid.ids import far_end, three_windings
from engine.grid.network import Network
from engine.grid.substations import substations
from engine.grid.titles import site_names, slot_title

Category = Literal["single", "bus", "unit-element", "n-1-1", "corridor", "substation", "plant"]
CATEGORIES: tuple[Category, ...] = get_args(Category)


class Contingency(NamedTuple):
    name: str
    slots: tuple[int, ...]  # all the components that are out
    first: tuple[int, ...] = ()  # those of them that go out earlier, so that operators can adjust


def branch_elements(grid: Network, rows: Iterable[int]) -> list[Contingency]:
    """A contingency for each of these branches. The three branches that stand for a three-winding
    transformer make one contingency together."""
    whole = {leg: star for star, legs in three_windings(grid).items() for leg in legs}
    found: dict[tuple[int, ...], str] = {}
    for row in rows:
        if row in whole:
            legs = three_windings(grid)[whole[row]]
            ends = (str(grid.buses.id[far_end(grid, leg, whole[row])]) for leg in legs)
            found[legs] = f"Transformer {'-'.join(ends)}"
        else:
            found[(row,)] = str(slot_title(grid, row))
    return [Contingency(name, slots) for slots, name in found.items()]


def each_of(grid: Network, slots: Iterable[int]) -> list[Contingency]:
    """A contingency for each of these components by itself."""
    return [Contingency(str(slot_title(grid, slot)), (slot,)) for slot in slots]


class Categories:
    """Lists the contingencies among the components that are `up`, in one area and at `min_kv` or
    higher.

    A branch counts if either end is in the area and both ends have the voltage. A unit counts as
    being at the highest voltage of its substation, since its own bus is behind a step-up
    transformer.
    """

    def __init__(self, grid: Network, up: Bools, area: int | None, min_kv: float):
        self.grid, self.up, buses = grid, up, grid.buses
        self.site = substations(grid).of_bus
        self._in_area = np.full(len(buses), True) if area is None else buses.area == area
        self._is_star = np.isin(np.arange(len(buses)), list(three_windings(grid)))
        self._has_kv = (buses.kv >= min_kv) | self._is_star
        site_has_kv = np.bincount(self.site, buses.kv >= min_kv) > 0
        self._site_counts = self._in_area & site_has_kv[self.site]

    def count(self, category: Category) -> int:
        """How many contingencies the category has. Pairs are not listed for this, since there can
        be millions."""
        elements, units = len(self._elements), len(self._units)
        pairs = {"unit-element": units * (elements - 1), "n-1-1": elements * (elements - 1)}
        return pairs[category] if category in pairs else len(self.listed(category))

    def listed(self, category: Category) -> list[Contingency]:
        lists: dict[Category, Callable[[], Iterable[Contingency]]] = {
            "single": lambda: self._elements,
            "bus": self._buses,
            "unit-element": lambda: _in_turn(product(self._units, self._elements)),
            "n-1-1": lambda: _in_turn(permutations(self._elements, 2)),
            "corridor": self._corridors,
            "substation": self._substations,
            "plant": self._plants,
        }
        return list(lists[category]())

    @cached_property
    def _edges(self) -> Ints:
        """The slots of the branches and HVDC links that count. Switches do not."""
        grid, (starts, ends) = self.grid, self.grid.ends
        slots = np.r_[grid.slots.branches, grid.slots.links]
        chosen = (self._in_area[starts] | self._in_area[ends]) & self.up[slots]
        chosen &= self._has_kv[starts] & self._has_kv[ends]
        chosen[: len(grid.branches)] &= ~grid.branches.switch
        return np.asarray(slots[chosen])

    @cached_property
    def _units(self) -> list[Contingency]:
        units, slots = self.grid.generators, self.grid.slots.generators
        chosen = self.up[slots] & self._site_counts[units.bus] & (units.kind == "unit")
        return each_of(self.grid, (slots.start + np.flatnonzero(chosen)).tolist())

    @cached_property
    def _elements(self) -> list[Contingency]:
        """What TPL-001 calls an element: each line, transformer, HVDC link and unit."""
        branches = self._edges[self._edges < len(self.grid.branches)].tolist()
        links = self._edges[len(branches) :].tolist()
        return [*branch_elements(self.grid, branches), *each_of(self.grid, links), *self._units]

    def _buses(self) -> list[Contingency]:
        slots = self.grid.slots.buses
        chosen = self.up[slots] & self._in_area & self._has_kv & ~self._is_star
        chosen &= ~self.grid.buses.junction
        return each_of(self.grid, (slots.start + np.flatnonzero(chosen)).tolist())

    def _corridors(self) -> Iterator[Contingency]:
        """All the lines between two substations, where there are several."""
        branches = self.grid.branches
        lines = [row for row in self._edges.tolist() if row < len(branches)]
        lines = [row for row in lines if not branches.transformer[row]]
        starts, ends = self.site[branches.from_bus], self.site[branches.to_bus]
        for rows in _grouped(lines, lambda row: frozenset((starts[row], ends[row]))):
            if len(rows) > 1:
                buses = (branches.from_bus[rows[0]], branches.to_bus[rows[0]])
                names = (self._site_name(bus) for bus in sorted(buses))
                yield Contingency(f"Corridor {' – '.join(names)}", rows)

    def _substations(self) -> Iterator[Contingency]:
        first = self.grid.slots.buses.start
        sites = self.site[self._site_counts & self.up[first:] & ~self.grid.buses.junction]
        rows = np.flatnonzero(np.isin(self.site, sites) & self.up[first:] & ~self._is_star)
        for buses in _grouped(rows.tolist(), lambda row: self.site[row]):
            slots = tuple(first + row for row in buses)
            yield Contingency(f"Substation {self._site_name(buses[0])}", slots)

    def _plants(self) -> Iterator[Contingency]:
        """All the units of a substation."""
        first, bus = self.grid.slots.generators.start, self.grid.generators.bus
        slots = [unit.slots[0] for unit in self._units]
        for plant in _grouped(slots, lambda slot: self.site[bus[slot - first]]):
            yield Contingency(f"Plant {self._site_name(bus[plant[0] - first])}", plant)

    def _site_name(self, bus: int) -> str:
        return site_names(self.grid)[bus] or str(self.grid.buses.id[bus])


def _grouped(items: list[int], key: Callable[[int], Hashable]) -> list[tuple[int, ...]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return [tuple(group) for group in groups.values()]


def _in_turn(pairs: Iterable[tuple[Contingency, Contingency]]) -> Iterator[Contingency]:
    """For each pair of different contingencies, one in which the second follows the first."""
    for first, second in pairs:
        if first is not second:
            name = f"{first.name}, then {second.name}"
            yield Contingency(name, first.slots + second.slots, first.slots)
