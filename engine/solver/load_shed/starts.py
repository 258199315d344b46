"""Warm starts that can be kept, for states that are solved again after a small change to the grid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.solver.load_shed.compiled.model import Model
from engine.solver.load_shed.shed import Shed, ShedSolver
from engine.solver.load_shed.states import States


class Start(NamedTuple):
    """The solution of one state, as a start for solving it again.

    It is held by bus and not by the model's columns, so it also suits a grid with more measures.
    """

    injections_mw: Floats  # each bus's supply, and then each bus's shed
    basic: Bools  # for each of those, whether it is a basic variable of the simplex
    branches: Ints  # those at their limits


def _places(model: Model) -> Ints:
    """For each of the model's columns of supply and of shed, its position in `Start.injections_mw`."""
    columns = np.arange(model.first_transfer)
    return np.asarray(
        model.column_bus[columns] + len(model.demand_mw) * (columns >= model.first_shed)
    )


def started(solver: ShedSolver, states: States, starts: Sequence[Start | None]) -> ShedSolver:
    """A solver for exactly these states, each of which begins at its own start. A state whose start
    is None is solved from scratch."""
    count, places = len(states.out), _places(solver.model)
    own = solver.on_a_trail(count)
    if (warms := own.warms) is None or not count or states.rating_share is not None:
        return solver
    warms.out[:] = states.out
    x, basic = warms.x[:, : len(places)], warms.basic[:, : len(places)]
    for row, start in enumerate(starts):
        if start is not None:
            branches = start.branches[start.branches < len(solver.grid.branches)]
            x[row], basic[row] = start.injections_mw[places], start.basic[places]
            warms.branches[row, : len(branches)], warms.held[row] = branches, len(branches)
    return own


def ends_of(solver: ShedSolver, count: int) -> list[Start | None]:
    """Each state's solution as a `Start`, once a solver from `started` has solved them."""
    if (warms := solver.warms) is None:
        return [None] * count
    places = _places(solver.model)
    injections_mw = np.zeros((count, 2 * len(solver.grid.buses)))
    basic = np.zeros(injections_mw.shape, dtype=bool)
    injections_mw[:, places] = warms.x[:, : len(places)]
    basic[:, places] = warms.basic[:, : len(places)]
    return [
        Start(injections_mw[row], basic[row], warms.branches[row, :held].copy())
        if held >= 0
        else None
        for row, held in enumerate(warms.held[:, 0].tolist())
    ]


def solve_from(
    solver: ShedSolver, states: States, starts: Sequence[Start | None], prices: bool = False
) -> tuple[Shed, list[Start | None]]:
    """The least shed in each state, solved from these starts; and the new starts that result."""
    own = started(solver, states, starts)
    return own.solve(states, prices=prices), ends_of(own, len(states.out))
