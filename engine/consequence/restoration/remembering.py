"""Answers that a process remembers, so that it does not solve the same thing twice.

A plan restores each event again with many sets of measures. Most of them leave the grid as it is,
and change only what is out when, so most states have been met before. What is remembered is exactly
what would be solved, so no result depends on what a process happens to remember.
"""

import hashlib
import pickle
from collections.abc import Callable
from itertools import accumulate

import numpy as np

from engine.arrays import Bools, Floats
from engine.compiled import COMPILING
from engine.grid.fuels import forms_grid
from engine.grid.network import Network
from engine.sizing import is_small
from engine.solver.load_shed.shed import Flow, Shed, ShedSolver
from engine.solver.load_shed.states import States

_MOST_BYTES = 2**26
_BYTES_PER_ENTRY = 150  # that Python takes besides the answer itself


class _Answers:
    """Those of this whole process, each under a digest of its question and its state."""

    def __init__(self) -> None:
        self.rows: dict[bytes, bytes] = {}
        self._bytes = 0

    def keep(self, rows: dict[bytes, bytes]) -> None:
        """When it is full, it starts again."""
        if COMPILING.is_set():  # HiGHS stands in for the solver, and its last digits differ
            return
        if self._bytes > _MOST_BYTES:
            self.rows, self._bytes = {}, 0
        self.rows |= rows
        self._bytes += sum(map(len, rows.values())) + _BYTES_PER_ENTRY * len(rows)


_ANSWERS = _Answers()


def digest_of(solver: ShedSolver) -> bytes:
    """Of all that its answers depend on. Names, places and strength against hazards play no part."""
    grid = solver.grid
    decides = solver.model, solver.flow, grid.island_rule, forms_grid(grid.generators)
    return hashlib.sha256(pickle.dumps(decides)).digest()


def remembered(work_out: Callable[[], Floats], depends_on: bytes) -> Floats:
    """A row of numbers, which is worked out only if it is not known for these bytes."""
    key = _key(depends_on)
    if (row := _ANSWERS.rows.get(key)) is None:
        _ANSWERS.keep({key: (row := work_out().tobytes())})
    return np.frombuffer(row)


def _key(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:16]


def remembering_solver(grid: Network, flow: Flow, out: Bools) -> ShedSolver:
    """A large network gets a plain solver. Its states seldom come twice, and the last digits of
    its answers depend on the state that was solved before."""
    return (_RememberingSolver if is_small(grid) else ShedSolver)(grid, flow, out)


class _RememberingSolver(ShedSolver):
    """It shares its answers with every other that has the same `digest_of`."""

    def __init__(self, grid: Network, flow: Flow, out: Bools | None) -> None:
        super().__init__(grid, flow, out)
        self._digest = digest_of(self)
        self._empty: dict[tuple[int, bool, bool, bool], Shed] = {}  # by question, for its columns

    def _solve(
        self, states: States, tie_break: int, by_bus: bool, flows: bool, prices: bool
    ) -> Shed:
        question = tie_break, by_bus, flows, prices
        if question not in self._empty:
            self._empty[question] = super()._solve(states.take(slice(0)), *question)
        asked = self._digest + repr((question, states.load_scale.shape[1])).encode()
        keys = [_key(asked + state) for state in _bytes_of(states.packed())]
        rows = [_ANSWERS.rows.get(key, b"") for key in keys]
        if new := [at for at, row in enumerate(rows) if not row]:
            solved = super()._solve(states.take(np.array(new)), *question)
            for at, row in zip(
                new, _bytes_of(np.column_stack([*vars(solved).values()])), strict=True
            ):
                rows[at] = row
            _ANSWERS.keep({keys[at]: rows[at] for at in new})
        return _unpacked(rows, self._empty[question])


def _bytes_of(table: np.ndarray) -> list[bytes]:
    """Of each row."""
    row_type = f"V{table.shape[1] * table.itemsize}"
    rows: list[bytes] = np.ascontiguousarray(table).view(row_type).ravel().tolist()
    return rows


def _unpacked(rows: list[bytes], like: Shed) -> Shed:
    """Each row holds all the columns of a `Shed`, one after another."""
    fields = vars(like).values()
    edges = [0, *accumulate(own.shape[1] if own.ndim > 1 else 1 for own in fields)]
    table = np.frombuffer(b"".join(rows)).reshape(len(rows), edges[-1])
    return Shed(*(
        table[:, slice(start, end) if own.ndim > 1 else start].astype(own.dtype)
        for own, start, end in zip(fields, edges, edges[1:], strict=False)
    ))  # fmt: skip
