"""The part of a network under study, as a plain graph."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.errors import InputError
from engine.grid.corridors import corridors_of
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.reliability import pieces_left
from engine.studies.structure.scope import ScopeSettings, buses_in


@dataclass(frozen=True, eq=False)
class Graph:
    vertices: int
    edges: Ints
    names: np.ndarray
    bus_rows: Ints  # per vertex, its row among the network's buses

    @classmethod
    def of(cls, scenario: Scenario, settings: ScopeSettings) -> "Graph":
        """Parallel circuits are one edge."""
        grid = scenario.grid
        inside = (
            buses_in(grid, settings.area, settings.min_kv or 0) & ~scenario.state[grid.slots.buses]
        )
        standing = (
            inside[grid.branches.from_bus]
            & inside[grid.branches.to_bus]
            & ~scenario.state[grid.slots.branches]
        )
        corridors = corridors_of(grid, standing)
        if not len(corridors):
            raise InputError(
                "no branch joins the buses chosen; lower the voltage, or choose another area"
            )
        return cls(
            int(inside.sum()),
            (np.cumsum(inside) - 1)[corridors.ends],
            np.array(corridors.names),
            np.flatnonzero(inside),
        )

    def pieces(self, closed: Bools) -> Ints:
        return pieces_left(self.vertices, self.edges[:, 0].copy(), self.edges[:, 1].copy(), closed)
