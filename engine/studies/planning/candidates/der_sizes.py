"""A size for a DER at every bus, from the load that is short there.

The first MW at a bus is used whenever the bus is short, and each further MW only when it is short
of that much. So the MW of all buses can be ranked by their worth, and bought from the best down.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Floats
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.measures.measure import Measure
from engine.studies.planning.candidates.clues import LUCK_ERRORS, Clues
from engine.studies.planning.settings import Settings

_SMALLEST_MW = 0.1


def der_sizes_mw(
    kind: type[Measure], clues: Sequence[Clues], grid: Network, settings: Settings, wanted: float
) -> dict[int, float]:
    """By the bus's row. `wanted` is the saving for which MW are bought even if they do not pay.

    A bus at which none is bought gets the MW that are worth at least half as much as its first.
    """
    steps = np.hstack([np.zeros((3, 0)), *_steps(clues, grid, settings.offer(kind).size)])
    rows, step_mw, worth = steps[:, np.argsort(-steps[2], kind="stable")]
    rows = rows.astype(int)
    one_mw = settings.priced([kind(Reference.at_bus(grid.buses.id[0]), 1.0)], grid)
    pays = settings.seeks_net_benefit & (worth > one_mw.lifetime_cost(settings.discounting))
    is_wanted = np.cumsum(step_mw * worth) - step_mw * worth < wanted
    room_mw = min(settings.most_cost / one_mw.cost, settings.most_supply_mw)
    bought_mw = (pays | is_wanted) * (room_mw - np.cumsum(step_mw) + step_mw).clip(0, step_mw)

    first_worth = np.zeros(len(grid.buses))
    np.maximum.at(first_worth, rows, worth)
    best_mw = np.bincount(rows, step_mw * (worth >= first_worth[rows] / 2), len(grid.buses))
    sizes_mw = np.bincount(rows, bought_mw, len(grid.buses))
    sizes_mw = np.where(sizes_mw >= _SMALLEST_MW, sizes_mw, best_mw)
    return {
        row: float(np.floor(sizes_mw[row] / _SMALLEST_MW + 1e-6)) * _SMALLEST_MW
        for row in np.flatnonzero(sizes_mw >= _SMALLEST_MW).tolist()
    }


def _steps(clues: Sequence[Clues], grid: Network, most_mw: float) -> Iterator[Floats]:
    """For each bus, (3, steps of size): its row, the step's MW, and the saving for each of those."""
    for row in range(len(grid.buses)):
        need_mw = np.concatenate([one.need_mw(row) for one in clues]).clip(max=most_mw)
        worth = np.concatenate(
            [one.moments.per_mw * one.margins.sure_price[:, row] for one in clues]
        )
        short = np.flatnonzero(need_mw * worth > 0)
        short = short[np.argsort(-need_mw[short], kind="stable")]
        error = np.sqrt(np.cumsum(worth[short] ** 2))
        step_worth = np.cumsum(worth[short]) - LUCK_ERRORS * error
        yield np.array([0 * short + row, -np.diff(need_mw[short], append=0), step_worth])
