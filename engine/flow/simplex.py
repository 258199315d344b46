"""A dense dual simplex for programs with few rows, where every variable has two bounds.

Variables 0..n-1 are the columns; variable n+i is the value of row i. With two bounds on
everything, any basis is dual feasible once its other variables sit at the right bound, so
rows can be added and the objective changed at any time. Variables that cost nothing to move
stay where they are, which keeps a good starting dispatch from being thrown to its corners.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled

FEASIBLE_MW = 1e-7
FREE_COST = 1e-9
SMALLEST_PIVOT = 1e-9
_DEAREST = 1e300  # above any price, and below that of a variable that cannot move
_STALLED = 12  # pivots in a row that cost nothing


class Program(NamedTuple):
    rows: Floats  # (most rows, n) coefficients as given
    tableau: Floats  # basic variables = tableau @ the others
    basic: Ints
    other: Ints
    reduced_cost: Floats  # of `other`
    x: Floats
    low: Floats
    high: Floats


def empty_program(columns: int, most_rows: int) -> Program:
    """Room for a program. Memory is touched only as rows are added."""
    return Program(
        np.empty((most_rows, columns)),
        np.empty((most_rows, columns)),
        np.empty(most_rows, np.int64),
        np.empty(columns, np.int64),
        np.empty(columns),
        np.empty(columns + most_rows),
        np.empty(columns + most_rows),
        np.empty(columns + most_rows),
    )


@compiled
def add_row(lp: Program, m: int, below: float, above: float) -> None:
    """Bring `rows[m]` in, allowed to move `below` and `above` its present value."""
    rows, tableau, basic, other, _, x, low, high = lp
    n = len(other)
    value = 0.0
    for j in range(n):
        value += rows[m, j] * x[j]
        tableau[m, j] = rows[m, other[j]] if other[j] < n else 0.0
    for i in range(m):
        if basic[i] < n and rows[m, basic[i]] != 0.0:
            factor = rows[m, basic[i]]
            for j in range(n):
                tableau[m, j] += factor * tableau[i, j]
    basic[m] = n + m
    x[n + m], low[n + m], high[n + m] = value, value + below, value + above


@compiled
def exchange(lp: Program, m: int, row: int, column: int) -> None:
    """Swap the basic variable of `row` with the other variable at `column`."""
    _, tableau, basic, other, reduced_cost, _, _, _ = lp
    n = len(other)
    pivot_row = tableau[row]
    inverse = 1.0 / pivot_row[column]
    for j in range(n):
        pivot_row[j] *= -inverse
    pivot_row[column] = inverse
    for i in range(m + 1):
        target = tableau[i] if i < m else reduced_cost
        factor = target[column]
        if i != row and factor != 0.0:
            target[column] = 0.0
            for j in range(n):
                target[j] += factor * pivot_row[j]
    basic[row], other[column] = other[column], basic[row]


@compiled
def set_objective(lp: Program, m: int, cost: Floats) -> None:
    """Price the basis, and send each variable that has a price to its cheaper bound."""
    _, tableau, basic, other, reduced_cost, x, low, high = lp
    n = len(other)
    for j in range(n):
        reduced_cost[j] = cost[other[j]] if other[j] < n else 0.0
    for i in range(m):
        if basic[i] < n and cost[basic[i]] != 0.0:
            for j in range(n):
                reduced_cost[j] += cost[basic[i]] * tableau[i, j]
    for j in range(n):
        v = other[j]
        if abs(reduced_cost[j]) > FREE_COST:
            bound = low[v] if reduced_cost[j] > 0 else high[v]
            if bound != x[v]:
                for i in range(m):
                    x[basic[i]] += tableau[i, j] * (bound - x[v])
                x[v] = bound


@compiled
def _sink(keys: Floats, items: Ints, size: int, at: int) -> None:
    """Restore a min-heap below position `at`."""
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[at] <= keys[child]:
            return
        keys[at], keys[child] = keys[child], keys[at]
        items[at], items[child] = items[child], items[at]
        at = child


@compiled
def _keep_charges(charges: Floats, effects: Floats, sign: float, entering: int) -> None:
    """Carry the charges through a pivot, as the reduced costs of a second objective.

    That objective rises with each pivot, so free moves cannot wander for ever.
    """
    step = charges[0 if sign * effects[entering] > 0 else 1, entering] / abs(effects[entering])
    for j in range(len(effects)):
        way, paid = 0 if sign * effects[j] > 0 else 1, step * abs(effects[j])
        left = charges[way, j] - paid
        # One that has paid in full is at its far bound, and can only come back.
        charges[1 - way, j] = charges[1 - way, j] + paid if left > 0 else -left
        charges[way, j] = max(left, 0.0)
    charges[0, entering] = charges[1, entering] = step


@compiled
def _price_movers(
    effects: Floats,
    sign: float,
    gap: float,
    reduced_cost: Floats,
    charges: Floats,
    rise: Floats,
    fall: Floats,
    prices: Floats,
    closing: Floats,
) -> float:
    """Set `prices`, and give the least of those that close the gap alone. `closing` is scratch.

    The first loop reads every value before it chooses between them, and the second compares the
    prices' bits, which are in the same order. Only so do they compile to vector instructions.
    """
    to_rise, to_fall = charges[0], charges[1]
    for j in range(len(effects)):
        effect, cost = sign * effects[j], reduced_cost[j]
        rising, falling = max(cost, 0.0) + to_rise[j], max(-cost, 0.0) + to_fall[j]
        up, down = rise[j], fall[j]
        reach = abs(effect) * (up if effect > 0 else down)
        price = (rising if effect > 0 else falling) / abs(effect)
        price = price if (abs(effect) > SMALLEST_PIVOT) & (reach > 0) else np.inf
        prices[j], closing[j] = price, price if reach >= gap else _DEAREST
    bits = closing.view(np.int64)
    least = bits[0]
    for j in range(len(bits)):
        least = min(least, bits[j])
    bits[0] = least
    return min(closing[0], _DEAREST)


@compiled
def restore_feasibility(lp: Program, m: int) -> bool:
    """Pivot until every variable is within its bounds. False if that fails or takes too long."""
    _, tableau, basic, other, reduced_cost, x, low, high = lp
    n = len(other)
    prices = np.empty(n)
    closing = np.empty(n)
    movers = np.empty(n, np.int64)
    rise, fall = np.empty(n), np.empty(n)  # how far each of the other variables can move
    for j in range(n):
        rise[j], fall[j] = high[other[j]] - x[other[j]], x[other[j]] - low[other[j]]
    charges, free_pivots = np.empty((2, n)), 0  # for rising and for falling
    for attempt in range(400 + 30 * m):
        row, gap = -1, FEASIBLE_MW
        for i in range(m):
            excess = max(low[basic[i]] - x[basic[i]], x[basic[i]] - high[basic[i]])
            if excess > gap:
                row, gap = i, excess
        if row < 0:
            return True
        sign = 1.0 if x[basic[row]] < low[basic[row]] else -1.0

        # Each mover's cost per MW of the gap that it closes. The small charge for moving at
        # all favours large pivots. It varies between steps, until the method stalls.
        # No mover dearer than one that closes the gap alone can be needed.
        for j in range(n if free_pivots <= _STALLED else 0):
            charges[0, j] = charges[1, j] = 1e-11 + ((j * 40503 + attempt * 9973) & 255) * 2e-14
        effects, size = tableau[row], 0
        ceiling = _price_movers(
            effects, sign, gap, reduced_cost, charges, rise, fall, prices, closing
        )
        for j in range(n):
            if prices[j] <= ceiling:
                prices[size], movers[size] = prices[j], j
                size += 1
        for at in range(size // 2 - 1, -1, -1):
            _sink(prices, movers, size, at)

        while True:  # cheapest first, each to its far bound, until one closes the gap and enters
            if size == 0:
                return False
            j = movers[0]
            effect, v = sign * tableau[row, j], other[j]
            bound = high[v] if effect > 0 else low[v]
            closes = effect * (bound - x[v]) >= gap - FEASIBLE_MW / 2
            step = gap / effect if closes else bound - x[v]
            for i in range(m):
                x[basic[i]] += tableau[i, j] * step
            if closes:
                x[v] += step
                x[basic[row]] = low[basic[row]] if sign > 0 else high[basic[row]]
                free_pivots = free_pivots + 1 if abs(reduced_cost[j]) < FREE_COST else 0
                if free_pivots > _STALLED:
                    _keep_charges(charges, effects, sign, j)
                exchange(lp, m, row, j)
            else:
                x[v] = bound
            rise[j], fall[j] = high[other[j]] - x[other[j]], x[other[j]] - low[other[j]]
            if closes:
                break
            gap -= effect * step
            size -= 1
            prices[0], movers[0] = prices[size], movers[size]
            _sink(prices, movers, size, 0)
    return False


@compiled
def optimality_gap(lp: Program, cost: Floats) -> float:
    """The objective less a Lagrangian lower bound, worked out from the rows as given.

    The bound holds for any multipliers, so rounding in the tableau cannot make it wrong.
    """
    rows, _, _, other, reduced_cost, x, low, high = lp
    n = len(other)
    priced, gap = cost.copy(), 0.0
    for j in range(n):
        if other[j] >= n and reduced_cost[j] != 0.0:
            multiplier, v = reduced_cost[j], other[j]
            gap -= min(multiplier * low[v], multiplier * high[v])
            for k in range(n):
                priced[k] -= multiplier * rows[v - n, k]
    for j in range(n):
        gap += cost[j] * x[j] - min(priced[j] * low[j], priced[j] * high[j])
    return gap


@compiled
def keep_optimal(lp: Program) -> None:
    """Pin whatever has a price, so that every point still allowed is optimal."""
    _, _, _, other, reduced_cost, x, low, high = lp
    for j in range(len(other)):
        if abs(reduced_cost[j]) > FREE_COST:
            low[other[j]] = high[other[j]] = x[other[j]]
