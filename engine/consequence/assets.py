"""Assets: the groups of components that a hazard damages, and that are ranked and protected."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.grid.corridors import Corridors
from engine.grid.names import find, labels
from engine.grid.network import Network


@dataclass(frozen=True, eq=False)
class Assets:
    names: tuple[str, ...]
    of_component: Ints  # per component of a state, its asset or -1
    column: str = "component"  # the heading of their names in a table

    def __len__(self) -> int:
        return len(self.names)

    def is_same(self, other: "Assets") -> bool:
        return self.names == other.names and np.array_equal(self.of_component, other.of_component)

    @classmethod
    def named(cls, grid: Network, names: Sequence[str]) -> "Assets":
        """From names such as `15-21`, `bus:7` or `gen:7`."""
        of_component = np.full(grid.slots.size, -1)
        for asset, name in enumerate(names):
            of_component[find(grid, name)] = asset
        return cls(tuple(names), of_component)

    @classmethod
    def each_of(cls, grid: Network, components: Ints) -> "Assets":
        """Each of these components by itself."""
        of_component = np.full(grid.slots.size, -1)
        of_component[components] = np.arange(len(components))
        return cls(tuple(labels(grid)[slot] for slot in components), of_component)

    @classmethod
    def of_corridors(cls, grid: Network, corridors: Corridors) -> "Assets":
        of_component = np.full(grid.slots.size, -1)
        of_component[grid.slots.branches] = corridors.of_branch
        return cls(corridors.names, of_component, "branch")

    def failed(self, out: Bools) -> Bools:
        """From flags per component to flags per asset: whether any part of it is out."""
        state, component = np.nonzero(out & (self.of_component >= 0))
        failed = np.zeros((len(out), len(self)), dtype=bool)
        failed[state, self.of_component[component]] = True
        return failed
