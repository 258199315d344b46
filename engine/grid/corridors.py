"""Corridors: all the lines between two buses."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.grid.network import Network


@dataclass(frozen=True, eq=False)
class Corridors:
    names: tuple[str, ...]
    ends: Ints  # (corridors, 2) bus rows
    of_branch: Ints  # per branch its corridor, or -1

    def __len__(self) -> int:
        return len(self.names)

    def within(self, grid: Network) -> "Corridors":
        """The same corridors, in a grid to which measures have added branches.

        An added circuit joins the corridor between its buses. A line on a new route gets a corridor
        of its own, after all the others.
        """
        corridor_of = {(start, end): k for k, (start, end) in enumerate(self.ends.tolist())}
        ends = np.sort([grid.branches.from_bus, grid.branches.to_bus], axis=0).T
        added = []
        for row, (start, end) in enumerate(
            ends[len(self.of_branch) :].tolist(), len(self.of_branch)
        ):
            if not grid.branches.in_substation[row]:
                corridor_of.setdefault((start, end), len(corridor_of))
            added.append(corridor_of.get((start, end), -1))
        return _between(grid, list(corridor_of), np.r_[self.of_branch, np.array(added, np.int64)])

    def branches_of(self, chosen: Bools) -> Bools:
        """From flags per corridor (..., corridors) to flags per branch (..., branches)."""
        nowhere = np.zeros((*chosen.shape[:-1], 1), dtype=bool)
        return np.concatenate([chosen, nowhere], axis=-1)[..., self.of_branch]


def corridors_of(network: Network, exposed: Bools | None = None) -> Corridors:
    """Group the `exposed` branches (by default, lines and cables) that are in service."""
    exposed = ~network.branches.in_substation if exposed is None else exposed
    member = (exposed & network.in_service[network.slots.branches]).tolist()
    of_branch = np.full(len(member), -1, dtype=np.int64)
    ends: list[tuple[int, int]] = []
    for pair, circuits in network.circuits.items():
        if members := [branch for branch in circuits if member[branch]]:
            of_branch[members] = len(ends)
            ends.append(pair)
    return _between(network, ends, of_branch)


def _between(network: Network, ends: list[tuple[int, int]], of_branch: Ints) -> Corridors:
    rows = np.array(ends, dtype=np.int64).reshape(-1, 2)
    names = tuple(f"{a}-{b}" for a, b in np.sort(network.buses.id[rows], axis=1).tolist())
    return Corridors(names, rows, of_branch)
