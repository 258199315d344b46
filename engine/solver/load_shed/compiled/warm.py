"""A warm start: the dispatch, binding limits and basis of one state, from which the next one
starts.

It only saves work. Whatever a state starts from, its answer must be proved in the same way.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled_within
from engine.solver.load_shed.compiled.basis import Program, effect_of, exchange, follow, push
from engine.solver.load_shed.compiled.circuit import Circuit, add_limits, power_flow
from engine.solver.load_shed.compiled.model import Model

_SOUND_PIVOT = 1e-4


class Warm(NamedTuple):
    """The solution of the last state that was proved. One that has no columns means that warm
    starts are not used."""

    out: Bools  # the state
    x: Floats  # per column
    basic: Bools  # per column
    branches: Ints  # the first `held[0]` are those at their limits
    held: Ints  # −1 until a state has been solved


def empty_warms(count: int, components: int, columns: int, most_rows: int) -> Warm:
    """Room for `count` warm starts, with a row for each in every array."""
    return Warm(
        np.zeros((count, components), bool),
        np.zeros((count, columns)),
        np.zeros((count, columns), bool),
        np.zeros((count, most_rows), np.int64),
        np.full((count, 1), -1),
    )


@compiled_within
def warm_for(warms: Warm, state: int) -> Warm:
    """The warm start of one state: its own row of `warms`, or the only row if all states share one."""
    row = state if len(warms.x) > 1 else 0
    return Warm(
        warms.out[row], warms.x[row], warms.basic[row], warms.branches[row], warms.held[row]
    )


@compiled_within
def is_near(state: Bools, warm: Warm) -> bool:
    """Whether the remembered state has more in common with this one than the intact grid has."""
    if not len(warm.x) or warm.held[0] < 0:
        return False
    differences = out = 0
    for slot in range(len(state)):
        differences, out = differences + (state[slot] != warm.out[slot]), out + state[slot]
    return differences <= 2 + out // 2


@compiled_within
def remember(model: Model, circuit: Circuit, lp: Program, m: int, state: Bools, warm: Warm) -> None:
    n = len(warm.x)
    for slot in range(len(state)):
        warm.out[slot] = state[slot]
    for j in range(n):
        warm.x[j], warm.basic[j] = lp.x[j], False
    held = np.ones(m + 1, np.bool_)  # per row; the last is for "no row"
    held[m] = False
    for i in range(m):
        if lp.basic[i] < n:
            warm.basic[lp.basic[i]] = True
        else:
            held[lp.basic[i] - n] = False
    warm.held[0] = 0
    for branch in range(len(circuit.row_of_branch)):
        if (
            held[circuit.row_of_branch[branch]]
            and abs(circuit.flow_mw[branch]) > model.limit_mw[branch] - 1e-3
        ):
            warm.branches[warm.held[0]] = branch
            warm.held[0] += 1


@compiled_within
def resume_dispatch(model: Model, island: Ints, lp: Program, warm: Warm) -> None:
    """Go from a dispatch that balances each island toward the remembered one, and stay in balance.

    An island that its generators cannot balance from there keeps the dispatch that it has.
    """
    x, low, high, column_bus = lp.x, lp.low, lp.high, model.column_bus
    short, room = np.zeros(len(island)), np.zeros((len(island), 2))  # to rise, and to fall
    for j in range(model.first_transfer):
        home, value = island[column_bus[j]], min(max(warm.x[j], low[j]), high[j])
        short[home] += x[j] - value
        if (
            j < model.first_shed and low[j] < value < high[j]
        ):  # one at a bound is held there by a limit
            room[home, 0] += high[j] - value
            room[home, 1] += value - low[j]
    for j in range(model.first_transfer):
        home, value = island[column_bus[j]], min(max(warm.x[j], low[j]), high[j])
        if -room[home, 1] <= short[home] <= room[home, 0]:
            if j < model.first_shed and low[j] < value < high[j]:
                way = 0 if short[home] > 0 else 1
                value += (
                    short[home] / room[home, way] * (value - low[j] if way else high[j] - value)
                )
            x[j] = value


@compiled_within
def resume_basis(model: Model, circuit: Circuit, lp: Program, m: int, warm: Warm) -> int:
    """Add the remembered limits, and pivot the remembered columns in. Returns the rows used."""
    _, _, basic, _, x, low, high = lp
    n, branches, count = len(warm.x), np.empty(warm.held[0], np.int64), 0
    for branch in warm.branches[: min(warm.held[0], len(lp.rows) - m)]:
        if circuit.susceptance[branch] != 0.0:
            branches[count] = branch
            count += 1
    if not count or not power_flow(model, circuit, x):
        return m
    add_limits(model, circuit, lp, m, branches[:count])
    m += count
    is_waiting = warm.basic & (low[:n] < high[:n])
    for v in basic[:m]:
        if v < n:
            is_waiting[v] = False
    waiting = np.flatnonzero(is_waiting)
    for place in range(m):
        best, largest = -1, _SOUND_PIVOT
        for j in waiting if basic[place] >= n else waiting[:0]:
            size = abs(effect_of(lp, m, place, j)) if is_waiting[j] else 0.0
            if size > largest:
                best, largest = j, size
        if best >= 0:
            v, is_waiting[best], pushed = basic[place], False, np.zeros(m)
            exchange(lp, m, place, best)
            value = min(max(x[v], low[v]), high[v])
            push(lp, v, value - x[v], pushed)
            x[v] = value
            follow(lp, pushed)
    return m
