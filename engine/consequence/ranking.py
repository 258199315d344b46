"""Which assets matter: how far the loss of each state falls if one of them holds."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.assets import Assets
from engine.grid.network import Network
from engine.sampling.draws import paired_uniforms
from engine.sizing import batch_size, is_small, is_very_large
from engine.solver.load_shed.shed import Shed, ShedSolver
from engine.solver.load_shed.starts import Start, started
from engine.solver.load_shed.states import States

_LEAST_CHANCE = 0.005
TRIES_PER_STATE = 10
_LONG_SHOTS = 2  # on a very large network, how many of a state's unpromising assets are tried


def ranked_moments(grid: Network, for_a_plan: bool) -> int:
    """At how many moments of a restoration the assets are ranked. A plan picks the best of
    thousands by them, and so needs more."""
    if is_small(grid):
        return 8
    return 1 if is_very_large(grid) else 6 if for_a_plan else 2


def marginal_values(grid: Network, price: Floats) -> Floats:
    """(states, components): roughly the shed that one more MW of each component would save.

    `price` is the marginal value of supply at each bus. A branch or link is worth the difference
    between its ends, and a unit the value at its bus. A bus is worth the most that any bus is.
    """
    branches, generators, links, buses = grid.tables()
    return np.hstack([
        np.abs(price[:, branches.from_bus] - price[:, branches.to_bus]),
        price[:, generators.bus].clip(min=0),
        np.abs(price[:, links.from_bus] - price[:, links.to_bus]),
        np.repeat(price.max(axis=1, keepdims=True), len(buses), axis=1),
    ])  # fmt: skip


def gains_if_safe(
    solver: ShedSolver,
    assets: Assets,
    states: States,
    standing_mw: Floats | float = 0.0,
    ids: Ints | None = None,
    seed: int = 0,
    shed: Shed | None = None,
    ends: Sequence[Start | None] = (),
    rejoined: Callable[[States], States] | None = None,
) -> Floats:
    """(states, assets): the state's loss, less its loss with that asset put back.

    On a small network every failed asset is put back in turn. On a large one only some are, with
    a chance that follows their marginal values. Those are weighted up to match, which leaves the
    mean over states unbiased. Without `ids`, which key those draws, all are put back.

    `shed` is that of the states, if it is known, with prices if there are `ids`. Their `ends`
    only save time. `rejoined` makes any further change that follows from putting an asset back.
    """
    grid, trail = solver.grid, solver.on_a_trail()
    thinned = ids is not None and not is_small(grid)
    shed = shed or trail.solve(states, prices=thinned)
    floor_mw = np.broadcast_to(standing_mw, shed.total_mw.shape)
    state, asset = np.nonzero(assets.failed(states.out))

    chance = np.ones(len(state))
    if ids is not None and thinned:
        at_stake_mw = _at_stake_mw(grid, assets, shed.price, shed.total_mw)[state, asset]
        sure_mw = np.bincount(state, at_stake_mw, len(floor_mw)) / TRIES_PER_STATE
        least = np.full(len(state), _LEAST_CHANCE)
        if is_very_large(grid):
            least = np.minimum(least, _LONG_SHOTS / np.bincount(state)[state])
        chance = np.clip(at_stake_mw / np.maximum(sure_mw[state], 1e-3), least, 1.0)
        tried = paired_uniforms(seed, "ranking", ids[state], asset) < chance
        state, asset, chance = state[tried], asset[tried], chance[tried]

    gains = np.zeros((len(floor_mw), len(assets)))
    size, known_mw = 10 * batch_size(grid), {}
    if ids is None and not states.has_conditions:  # a listed state less one failure is listed too
        known_mw = dict(zip(_keys(states), shed.total_mw.tolist(), strict=True))
    for part in (slice(first, first + size) for first in range(0, len(state), size)):
        repaired, floor = states.take(state[part]), floor_mw[state[part]]
        repaired.out[assets.of_component == asset[part, None]] = False
        repaired = rejoined(repaired) if rejoined else repaired
        if any(ends):
            own = started(solver, repaired, [ends[row] for row in state[part]])
            after_mw = own.solve(repaired).total_mw
        else:
            after_mw = _total_mw(trail, repaired, known_mw)
        before_mw = shed.total_mw[state[part]]
        fall_mw = np.maximum(before_mw, floor) - np.maximum(after_mw, floor)
        gains[state[part], asset[part]] = fall_mw.round(5) / chance[part]
    return gains


def _keys(states: States) -> list[bytes]:
    return [row.tobytes() for row in np.packbits(states.out, axis=1)]


def _total_mw(solver: ShedSolver, states: States, known_mw: dict[bytes, float]) -> Floats:
    """Each state's shed, solved only where it is not known."""
    if not known_mw:
        return solver.solve(states).total_mw
    total_mw = np.array([known_mw.get(key, np.nan) for key in _keys(states)])
    unknown = np.isnan(total_mw)
    total_mw[unknown] = solver.solve(states.take(unknown)).total_mw
    return total_mw


def _at_stake_mw(grid: Network, assets: Assets, price: Floats, shed_mw: Floats) -> Floats:
    """(states, assets): the marginal value, times what the asset can carry of the shed."""
    branches, generators, links, buses = grid.tables()
    carries_mw = np.r_[
        np.where(branches.rating_mw > 0, branches.rating_mw, np.inf),
        generators.capacity_mw,
        np.maximum(links.max_mw, -links.min_mw),
        np.full(len(buses), np.inf),
    ]
    members = np.flatnonzero(assets.of_component >= 0)
    owner = assets.of_component[members]
    value = np.zeros((len(price), len(assets)))
    value[:, owner] = marginal_values(grid, price)[:, members]  # any one member speaks for it
    most_mw = np.bincount(owner, carries_mw[members], len(assets))
    return np.asarray(value * np.minimum(most_mw, shed_mw[:, None]))
