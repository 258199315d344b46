"""States of the grid: what is out, and the load and capacity at that moment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.network import Network


class States(NamedTuple):
    """A batch of states of one grid, with a row for each.

    A state's own load and capacity are called its conditions. If all the states have those of the
    grid, `load_scale` and `capacity_mw` have no columns.
    """

    out: Bools  # (states, components)
    load_scale: Floats  # (states, 1) or (states, buses): multiples of the grid's load
    capacity_mw: Floats  # (states, generators)
    rating_share: Floats | None = None  # (states, branches), only beside load and capacity

    @classmethod
    def of(cls, out: Bools) -> "States":
        """With the grid's own load and capacity."""
        return cls(out, np.zeros((len(out), 0)), np.zeros((len(out), 0)))

    @classmethod
    def joined(cls, parts: Sequence["States"], grid: Network) -> "States":
        """The states of all the parts, one after another."""
        if any(part.has_conditions for part in parts):
            width = max(part.load_scale.shape[1] for part in parts)
            parts = [part.filled(grid, width) for part in parts]
        states = cls(
            np.concatenate([part.out for part in parts]),
            np.concatenate([part.load_scale for part in parts]),
            np.concatenate([part.capacity_mw for part in parts]),
        )
        if all(part.rating_share is None for part in parts):
            return states
        return states._replace(rating_share=np.vstack([part.ratings(grid) for part in parts]))

    @property
    def has_conditions(self) -> bool:
        """Whether the states have their own load and capacity."""
        return bool(self.load_scale.shape[1])

    def filled(self, grid: Network, load_columns: int = 1) -> "States":
        """The same states, with their load and capacity written out even if those are the grid's
        own."""
        count = len(self.out)
        if not self.has_conditions:
            capacity_mw = np.tile(grid.generators.capacity_mw, (count, 1))
            return States(self.out, np.ones((count, load_columns)), capacity_mw)
        if self.load_scale.shape[1] >= load_columns:
            return self
        return self._replace(load_scale=np.repeat(self.load_scale, load_columns, axis=1))

    def with_more(self, grid: Network, larger: Network) -> "States":
        """The same states in a `larger` grid, which has added branches and units. None of those is
        out."""
        added_branches = len(larger.branches) - len(grid.branches)
        added_units = len(larger.generators) - len(grid.generators)
        ends = [grid.slots.branches.stop, grid.slots.generators.stop]
        out = np.insert(self.out, np.repeat(ends, [added_branches, added_units]), False, axis=1)
        if not self.has_conditions:
            return States.of(out)
        added_mw = np.tile(larger.generators.capacity_mw[len(grid.generators) :], (len(out), 1))
        ratings = (
            None
            if self.rating_share is None
            else np.pad(self.rating_share, ((0, 0), (0, added_branches)), constant_values=1)
        )
        return States(out, self.load_scale, np.hstack([self.capacity_mw, added_mw]), ratings)

    def load_share(self, grid: Network, buses: Bools | bool = True) -> Floats:
        """Per state, the load at these buses as a multiple of what the grid has there."""
        demand_mw = grid.demand_mw * buses
        if not (self.has_conditions and demand_mw.any()):
            return np.ones(len(self.out))
        if self.load_scale.shape[1] == 1:
            return self.load_scale[:, 0]
        return np.asarray(self.load_scale @ demand_mw / demand_mw.sum())

    def ratings(self, grid: Network) -> Floats:
        """(states, branches): the share of its rating that each branch has."""
        if self.rating_share is None:
            return np.ones((len(self.out), len(grid.branches)))
        return self.rating_share

    def take(self, rows: slice | np.ndarray) -> "States":
        shares = None if self.rating_share is None else self.rating_share[rows]
        return States(self.out[rows], self.load_scale[rows], self.capacity_mw[rows], shares)

    def distinct(self) -> tuple[Ints, Ints]:
        """The row at which each distinct state first occurs; and for each state, its position among
        those distinct ones."""
        return _distinct(self.packed())

    def packed(self) -> np.ndarray:
        """A row of bytes for each state. Equal states have equal rows."""
        ratings = [] if self.rating_share is None else [self.rating_share]
        conditions = np.ascontiguousarray(np.hstack([self.load_scale, self.capacity_mw, *ratings]))
        return np.hstack([np.packbits(self.out, axis=1), conditions.view(np.uint8)])


def distinct_rows(flags: Bools) -> tuple[Ints, Ints]:
    """The row at which each distinct row first occurs; and for each row, its position among those
    distinct ones."""
    return _distinct(np.packbits(flags, axis=1))


def equal_rows(values: Floats) -> list[Ints]:
    """The rows' positions, in groups that hold the same values."""
    first, inverse = _distinct(np.ascontiguousarray(values).view(np.uint8))
    return [np.flatnonzero(inverse == group) for group in range(len(first))]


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
    is_sample: bool = False  # whether each state is that of one random moment in its step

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
            self.is_sample,
        )
