"""A linear program with few, dense rows, and the inverse of its basis.

Variables 0..n-1 are the columns, and variable n+i is the value of row i. As many variables as there
are rows are basic: their values follow from the others, so that the rows hold. A "place" is a
position in the list of those basic variables. Only the small inverse of the basis is kept up to
date, and a row of the simplex tableau is worked out when it is needed.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled_within


class Program(NamedTuple):
    rows: Floats  # (most rows, n) coefficients as given
    inverse: Floats  # (rows, places): how far a push on a row moves the basic variable of a place
    basic: Ints  # per place
    reduced_cost: Floats  # per variable, as are the rest
    x: Floats
    low: Floats
    high: Floats


def empty_program(columns: int, most_rows: int) -> Program:
    """Room for a program. Memory is touched only as rows are added."""
    return Program(
        np.empty((most_rows, columns)),
        np.empty((most_rows, most_rows)),
        np.empty(most_rows, np.int64),
        *np.empty((4, columns + most_rows)),
    )


@compiled_within
def add_row(lp: Program, m: int, below: float, above: float) -> None:
    """Add `rows[m]` to the program. Its value may move by up to `below` and `above` from what it is
    now."""
    rows, inverse, basic, reduced_cost, x, low, high = lp
    n = rows.shape[1]
    for i in range(m):
        inverse[m, i] = inverse[i, m] = 0.0
    inverse[m, m] = 1.0
    for place in range(m):
        factor = rows[m, basic[place]] if basic[place] < n else 0.0
        for i in range(m if factor else 0):
            inverse[i, m] += factor * inverse[i, place]
    value = _dot(rows[m], x)
    basic[m], reduced_cost[n + m] = n + m, 0.0
    x[n + m], low[n + m], high[n + m] = value, value + below, value + above


@compiled_within
def _dot(values: Floats, others: Floats) -> float:
    """The dot product. It is added up in four separate sums, which the processor can work on at
    once."""
    a = b = c = d = 0.0
    whole = len(values) // 4
    for k in range(whole):
        a += values[4 * k] * others[4 * k]
        b += values[4 * k + 1] * others[4 * k + 1]
        c += values[4 * k + 2] * others[4 * k + 2]
        d += values[4 * k + 3] * others[4 * k + 3]
    for j in range(4 * whole, len(values)):
        a += values[j] * others[j]
    return (a + b) + (c + d)


@compiled_within
def combine_rows(lp: Program, weights: Floats, total: Floats) -> None:
    """Set `total` to the weighted sum of the rows, with an entry for each variable.

    Rows are added four at a time, which saves most of the writes to memory.
    """
    rows, n = lp.rows, lp.rows.shape[1]
    for j in range(n):
        total[j] = 0.0
    a = b = c = -1  # the rows that wait
    for i in range(len(weights)):
        total[n + i] = -weights[i]
        if weights[i] == 0.0:
            continue
        if a < 0:
            a, b, c = b, c, i
            continue
        of_a, of_b, of_c, of_i = weights[a], weights[b], weights[c], weights[i]
        row_a, row_b, row_c, row_i = rows[a], rows[b], rows[c], rows[i]
        for j in range(n):
            total[j] += (of_a * row_a[j] + of_b * row_b[j]) + (of_c * row_c[j] + of_i * row_i[j])
        a = b = c = -1
    for i in (a, b, c):
        if i >= 0:
            weight = weights[i]
            for j in range(n):
                total[j] += weight * rows[i, j]


@compiled_within
def effects_on(lp: Program, m: int, place: int, effects: Floats) -> None:
    """Set `effects` to a row of the tableau: how far each other variable moves this basic one."""
    combine_rows(lp, lp.inverse[:m, place].copy(), effects)
    for v in lp.basic[:m]:
        effects[v] = 0.0


@compiled_within
def effect_of(lp: Program, m: int, place: int, v: int) -> float:
    """One entry of the tableau."""
    rows, inverse, n = lp.rows, lp.inverse, lp.rows.shape[1]
    if v >= n:
        return float(-inverse[v - n, place])
    effect = 0.0
    for i in range(m):
        effect += inverse[i, place] * rows[i, v]
    return effect


@compiled_within
def push(lp: Program, v: int, step: float, pushed: Floats) -> None:
    """Add to `pushed` the change in each row when variable `v` moves by `step`."""
    rows, n = lp.rows, lp.rows.shape[1]
    if v >= n:
        pushed[v - n] -= step
    else:
        for i in range(len(pushed)):
            pushed[i] += rows[i, v] * step


@compiled_within
def _moves(inverse: Floats, pushed: Floats) -> Floats:
    """Per place, how far its basic variable must move for the rows to hold again."""
    moves = np.zeros(len(pushed))
    for i, amount in enumerate(pushed):
        for place in range(len(pushed) if amount else 0):
            moves[place] += amount * inverse[i, place]
    return moves


@compiled_within
def follow(lp: Program, pushed: Floats) -> None:
    """Move the basic variables so that the rows hold again, after they have changed by `pushed`."""
    for place, move in enumerate(_moves(lp.inverse, pushed)):
        lp.x[lp.basic[place]] += move


@compiled_within
def exchange(lp: Program, m: int, place: int, entering: int) -> None:
    """Make `entering` the basic variable of this place. Reduced costs are left to the caller."""
    inverse, n = lp.inverse, lp.rows.shape[1]
    pushed = np.zeros(m)
    push(lp, entering, 1.0, pushed)
    moves = _moves(inverse, pushed)
    for i in range(m):
        factor = -inverse[i, place] / moves[place]
        for other in range(m if factor else 0):
            inverse[i, other] += factor * moves[other]
        inverse[i, place] = factor
    if entering >= n:  # exactly, so that a row which does not bind is skipped
        for other in range(m):
            inverse[entering - n, other] = other == place
    lp.basic[place] = entering
