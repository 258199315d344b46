"""Which corridors matter: how far the shed of each event falls if one of them holds."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.flow.shed import ShedSolver
from engine.grid.corridors import Corridors
from engine.sampling.draws import paired_uniforms
from engine.sizing import batch_size, is_small

_LEAST_CHANCE = 0.005
_TRIES_PER_EVENT = 10


def gains_if_safe(
    solver: ShedSolver, corridors: Corridors, states: Bools, samples: Ints | None, seed: int
) -> Floats:
    """(events, corridors): the event's shed, less its shed with that corridor put back.

    On a small network every failed corridor is put back in turn. On a large one only some
    are, with a chance that follows the difference in nodal price between their ends. Those are
    weighted up to match, which leaves the mean over events unbiased. Without `samples`, all are.
    """
    grid = solver.grid
    shed = solver.solve(states, prices=True)
    event, branch = np.nonzero(states[:, grid.slots.branches] & (corridors.of_branch >= 0))
    failed = np.zeros((len(states), len(corridors)), dtype=bool)
    failed[event, corridors.of_branch[branch]] = True
    event, corridor = np.nonzero(failed)

    chance = np.ones(len(event))
    if samples is not None and not is_small(grid):
        start, end = corridors.ends[corridor].T
        rating_mw = np.where(grid.branches.rating_mw > 0, grid.branches.rating_mw, np.inf)
        carries_mw = np.bincount(corridors.of_branch + 1, rating_mw, len(corridors) + 1)[1:]
        at_stake_mw = np.abs(shed.price[event, start] - shed.price[event, end])
        at_stake_mw *= np.minimum(carries_mw[corridor], shed.total_mw[event])
        sure_mw = np.bincount(event, at_stake_mw, len(states)) / _TRIES_PER_EVENT
        chance = np.clip(at_stake_mw / np.maximum(sure_mw[event], 1e-3), _LEAST_CHANCE, 1.0)
        tried = paired_uniforms(seed, "ranking", samples[event], corridor) < chance
        event, corridor, chance = event[tried], corridor[tried], chance[tried]

    gains = np.zeros(failed.shape)
    size = 10 * batch_size(grid)
    for part in (slice(first, first + size) for first in range(0, len(event), size)):
        repaired = states[event[part]]
        repaired[:, grid.slots.branches] &= corridors.of_branch != corridor[part, None]
        fall_mw = shed.total_mw[event[part]] - solver.solve(repaired).total_mw
        gains[event[part], corridor[part]] = fall_mw.round(5) / chance[part]
    return gains
