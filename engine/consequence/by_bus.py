"""Where load is lost: each loss shared out among the buses, so that the parts add up to it."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.grid.network import Network
from engine.results import descending
from engine.sizing import is_very_large
from engine.solver.load_shed.shed import Shed, ShedSolver
from engine.solver.load_shed.states import States

LOST_LOAD = "lost_load"  # the table's name in every result


def shed_by_bus(solver: ShedSolver, states: States, prices: bool = False) -> Shed:
    """The solver's usual totals, and the shed at each bus."""
    if is_very_large(solver.grid):
        return solver.solve(states, buses=True, prices=prices, pro_rata=False)
    return solver.locate(states, prices)


def loss_by_bus(
    grid: Network, loss_mw: Floats, shed_mw: Floats, usual_mw: Floats | float
) -> Floats:
    """(states, buses): each state's loss, in proportion to what each bus sheds beyond its usual.

    Where an event also relieves a bus's standing shed, the rises add up to more than the loss,
    and are scaled down to it. If no bus shows a rise, as when load is shed to charge a battery,
    all loads share the loss.
    """
    rise_mw = np.maximum(shed_mw - usual_mw, 0)
    rise_mw[(loss_mw > 0) & ~rise_mw.any(axis=1)] = grid.demand_mw
    share = loss_mw / np.maximum(rise_mw.sum(axis=1), 1e-300)
    return np.asarray(rise_mw * share[:, None])


def lost_load_table(grid: Network, losses: dict[str, Floats]) -> pd.DataFrame:
    """A row for each bus that loses any load, by falling value in the first of the columns."""
    table = pd.DataFrame(
        {"bus": grid.buses.id, "name": grid.buses.name, "load_mw": grid.demand_mw, **losses}
    )
    losing = (table[list(losses)] > 0).any(axis=1)
    return descending(table[losing], next(iter(losses)))


def sharing_notes(grid: Network) -> list[str]:
    """Says so where ties between buses are not settled pro rata."""
    if not is_very_large(grid):
        return []
    return [
        "On a network this large, where several buses behind one thermal limit could equally be "
        "shed, the loss by bus is the first least shed found, and is not shared pro rata."
    ]
