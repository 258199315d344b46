"""States of the grid: what is out, and the load and capacity at that moment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.network import Network


class States(NamedTuple):
    """One row per state. The last two have no columns where both are as in the grid."""

    out: Bools  # (states, components)
    load_scale: Floats  # (states, 1) or (states, buses): multiples of the grid's load
    capacity_mw: Floats  # (states, generators)

    @classmethod
    def of(cls, out: Bools) -> "States":
        """With the grid's own load and capacity."""
        return cls(out, np.zeros((len(out), 0)), np.zeros((len(out), 0)))

    @classmethod
    def joined(cls, parts: Sequence["States"], grid: Network) -> "States":
        if any(part.has_conditions for part in parts):
            width = max(part.load_scale.shape[1] for part in parts)
            parts = [part.filled(grid, width) for part in parts]
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    @property
    def has_conditions(self) -> bool:
        return bool(self.load_scale.shape[1])

    def filled(self, grid: Network, load_columns: int = 1) -> "States":
        """The same states, with load and capacity written out."""
        count = len(self.out)
        if not self.has_conditions:
            capacity_mw = np.tile(grid.generators.capacity_mw, (count, 1))
            return States(self.out, np.ones((count, load_columns)), capacity_mw)
        if self.load_scale.shape[1] >= load_columns:
            return self
        return self._replace(load_scale=np.repeat(self.load_scale, load_columns, axis=1))

    def take(self, rows: slice | np.ndarray) -> "States":
        return States(self.out[rows], self.load_scale[rows], self.capacity_mw[rows])

    def distinct(self) -> tuple[Ints, Ints]:
        """Where each distinct state first stands, and for each state which distinct one it is."""
        conditions = np.ascontiguousarray(np.hstack([self.load_scale, self.capacity_mw]))
        return _distinct(np.hstack([np.packbits(self.out, axis=1), conditions.view(np.uint8)]))


def distinct_rows(flags: Bools) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and for each row which distinct one it is."""
    return _distinct(np.packbits(flags, axis=1))


def _distinct(packed: np.ndarray) -> tuple[Ints, Ints]:
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first, inverse


class Steps(NamedTuple):
    """Consecutive steps of time, in each of which the grid is in one state."""

    start_hours: Floats
    length_hours: Floats
    repeats: Floats  # how often each step counts: one week can stand for many
    states: States

    @property
    def hours(self) -> Floats:
        """The time that each step stands for."""
        return self.length_hours * self.repeats

    def take(self, rows: slice | np.ndarray) -> "Steps":
        return Steps(
            self.start_hours[rows],
            self.length_hours[rows],
            self.repeats[rows],
            self.states.take(rows),
        )
