"""A revised dual simplex for programs where every variable has two bounds.

With two bounds on everything, any basis is dual feasible once its other variables sit at the
right bound, so rows can be added and the objective changed at any time. Variables that cost
nothing to move stay where they are, which keeps a good starting dispatch from being thrown
to its corners.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled_within
from engine.solver.load_shed.compiled.basis import (
    Program,
    combine_rows,
    effects_on,
    exchange,
    follow,
    push,
)

FEASIBLE_MW = 1e-7
FREE_COST = 1e-9
SMALLEST_PIVOT = 1e-9
_DEAREST = 1e300  # above any price, and below that of a variable that cannot move
_STALLED = 12  # pivots in a row that cost nothing
_CHARGES = 256  # how many different ones there are


@compiled_within
def set_objective(lp: Program, m: int, cost: Floats) -> None:
    """Price the basis, and send each variable that has a price to its cheaper bound."""
    _, inverse, basic, reduced_cost, x, low, high = lp
    n, multipliers, pushed = len(cost), np.zeros(m), np.zeros(m)
    for place in range(m):
        if basic[place] < n and cost[basic[place]] != 0.0:
            for i in range(m):
                multipliers[i] += cost[basic[place]] * inverse[i, place]
    combine_rows(lp, multipliers, reduced_cost)
    for j in range(n):
        reduced_cost[j] += cost[j]
    for v in basic[:m]:
        reduced_cost[v] = 0.0
    for v in range(n + m):
        if abs(reduced_cost[v]) > FREE_COST:
            bound = low[v] if reduced_cost[v] > 0 else high[v]
            if bound != x[v]:
                push(lp, v, bound - x[v], pushed)
                x[v] = bound
    follow(lp, pushed)


@compiled_within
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


@compiled_within
def _keep_charges(
    charges: Floats, effects: Floats, sign: float, entering: int, leaving: int
) -> None:
    """Update the charges after a pivot, as if they were the reduced costs of a second objective.

    A charge is a tiny cost for moving a variable that is otherwise free to move. The second
    objective rises with each pivot, which keeps the method from cycling.
    """
    step = charges[0 if sign * effects[entering] > 0 else 1, entering] / abs(effects[entering])
    for j in range(len(effects)):
        way, paid = 0 if sign * effects[j] > 0 else 1, step * abs(effects[j])
        left = charges[way, j] - paid
        # One that has paid in full is at its far bound, and can only come back.
        charges[1 - way, j] = charges[1 - way, j] + paid if left > 0 else -left
        charges[way, j] = max(left, 0.0)
    charges[0, leaving] = charges[1, leaving] = step


@compiled_within
def _price_movers(
    lp: Program,
    effects: Floats,
    sign: float,
    gap: float,
    to_rise: Floats,
    to_fall: Floats,
    prices: Floats,
    closing: Floats,
) -> float:
    """Set `prices` to what each variable costs per MW of the gap that it closes, and return the
    lowest price of any that can close the whole gap. `closing` is only working space.

    The first loop reads every value before it chooses between them, and the second compares the
    prices' bits, which sort as the prices do. Written otherwise, they do not compile to vector
    instructions.
    """
    _, _, _, reduced_cost, x, low, high = lp
    for j in range(len(effects)):
        effect, cost = sign * effects[j], reduced_cost[j]
        rising, falling = max(cost, 0.0) + to_rise[j], max(-cost, 0.0) + to_fall[j]
        up, down = high[j] - x[j], x[j] - low[j]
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


@compiled_within
def _furthest_out(lp: Program, m: int) -> tuple[int, float]:
    """The place of a basic variable that is outside its bounds, or −1 if none is; and how far
    outside.

    Of several, it is chosen by the steepest edge (Forrest and Goldfarb, 1992).
    """
    _, inverse, basic, _, x, low, high = lp
    lengths = np.zeros(m)
    for i in range(m):
        for place in range(m):
            lengths[place] += inverse[i, place] * inverse[i, place]
    worst, gap, steepest = -1, 0.0, 0.0
    for place, v in enumerate(basic[:m]):
        excess = max(low[v] - x[v], x[v] - high[v])
        if excess > FEASIBLE_MW and excess * excess >= steepest * lengths[place]:
            worst, gap, steepest = place, excess, excess * excess / lengths[place]
    return worst, gap


@compiled_within
def _close_gap(
    lp: Program,
    m: int,
    effects: Floats,
    sign: float,
    gap: float,
    prices: Floats,
    ceiling: float,
    movers: Ints,
) -> int:
    """Move variables to their other bound, the cheapest first, until one closes the gap. Returns
    that variable, or −1 if the gap cannot be closed."""
    _, _, _, _, x, low, high = lp
    size, pushed = 0, np.zeros(m)
    for v in range(len(effects)):
        if prices[v] <= ceiling:
            prices[size], movers[size] = prices[v], v
            size += 1
    for at in range(size // 2 - 1, -1, -1):
        _sink(prices, movers, size, at)
    while size:
        v = movers[0]
        effect = sign * effects[v]
        bound = high[v] if effect > 0 else low[v]
        if effect * (bound - x[v]) >= gap - FEASIBLE_MW / 2:
            push(lp, v, gap / effect, pushed)
            x[v] += gap / effect
            follow(lp, pushed)
            return int(v)
        push(lp, v, bound - x[v], pushed)
        gap -= effect * (bound - x[v])
        x[v] = bound
        size -= 1
        prices[0], movers[0] = prices[size], movers[size]
        _sink(prices, movers, size, 0)
    return -1


@compiled_within
def restore_feasibility(lp: Program, m: int) -> bool:
    """Pivot until every variable is within its bounds. False if that fails or takes too long."""
    rows, _, basic, reduced_cost, x, low, high = lp
    place, gap = _furthest_out(lp, m)
    if place < 0:
        return True
    count = rows.shape[1] + m
    effects, prices, closing = np.empty(count), np.empty(count), np.empty(count)
    movers = np.empty(count, np.int64)
    # A mover's price is its cost per MW of the gap that it closes. A small charge for moving at
    # all favours large pivots. It varies between steps, until the method stalls.
    varied = np.empty(count + _CHARGES)
    for j in range(len(varied)):
        varied[j] = 1e-11 + np.int32(j * 55 & _CHARGES - 1) * 2e-14
    kept, free_pivots = np.empty((2, count)), 0  # for rising and for falling
    for attempt in range(400 + 30 * m):
        leaving = basic[place]
        sign = 1.0 if x[leaving] < low[leaving] else -1.0
        to_rise = to_fall = varied[attempt * 83 % _CHARGES :]
        if free_pivots == _STALLED:
            for j in range(count):
                kept[0, j] = kept[1, j] = to_rise[j]
        if free_pivots >= _STALLED:
            to_rise, to_fall = kept[0], kept[1]

        effects_on(lp, m, place, effects)
        # No mover dearer than one that closes the gap alone can be needed.
        ceiling = _price_movers(lp, effects, sign, gap, to_rise, to_fall, prices, closing)
        entering = _close_gap(lp, m, effects, sign, gap, prices, ceiling, movers)
        if entering < 0:
            return False
        x[leaving] = low[leaving] if sign > 0 else high[leaving]
        free_pivots = free_pivots + 1 if abs(reduced_cost[entering]) < FREE_COST else 0
        if free_pivots > _STALLED:
            _keep_charges(kept, effects, sign, entering, leaving)
        price = reduced_cost[entering] / effects[entering]
        if price != 0.0:
            for j in range(count):
                reduced_cost[j] -= price * effects[j]
        reduced_cost[entering], reduced_cost[leaving] = 0.0, price
        exchange(lp, m, place, entering)

        place, gap = _furthest_out(lp, m)
        if place < 0:
            return True
    return False


@compiled_within
def optimality_gap(lp: Program, m: int, cost: Floats) -> float:
    """The objective less a Lagrangian lower bound, worked out from the rows as given.

    The bound holds for any multipliers, so rounding in the inverse cannot make it wrong.
    """
    _, _, _, reduced_cost, x, low, high = lp
    n, gap = len(cost), 0.0
    priced = np.empty(n + m)
    combine_rows(lp, -reduced_cost[n : n + m], priced)
    for j in range(n):
        priced[j] += cost[j]
        gap += cost[j] * x[j]
    for v in range(n + m):
        if priced[v] != 0.0:
            gap -= min(priced[v] * low[v], priced[v] * high[v])
    return gap


@compiled_within
def keep_optimal(lp: Program, m: int) -> None:
    """Fix every variable that has a reduced cost, so that every point that is still allowed is
    optimal."""
    rows, _, _, reduced_cost, x, low, high = lp
    for v in range(rows.shape[1] + m):
        if abs(reduced_cost[v]) > FREE_COST:
            low[v] = high[v] = x[v]
