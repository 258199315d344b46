"""In which order to join up a grid that damage has broken into pieces, judged by its islands alone.

No power flow is solved. An island serves as much of its load as its sources have capacity for.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled_when_ready
from engine.solver.load_shed.compiled.islands import label_islands

_NEGLIGIBLE = 1e-3
_ROUNDS = 6  # so many repairs are placed one by one. Of more, a sixth are placed at a time


class Pieces(NamedTuple):
    """A damaged grid as a small graph. All that is still joined is one piece, and each unit that is
    out is a piece of its own. The gaps between the pieces are what the repairs close."""

    starts: Ints  # per gap, the pieces at its two ends
    ends: Ints
    kept_open: Bools  # (repairs, gaps): whether the gap stays open until that repair is done
    load_mw: Floats  # per piece, as are the rest
    load_worth: Floats  # the load, with each MW counted as the crews value it
    capacity_mw: Floats
    forms_grid: Bools  # whether it has a source that can keep an island alive


@compiled_when_ready
def reconnection_rates(pieces: Pieces, work_hours: Floats) -> Floats:
    """Per repair, the load's worth that it restores per hour of work. It is 0 for one that can wait.

    The order is found from its end, which also finds repairs that help only together. First all
    that can wait is set aside, the longest repairs first. Then, again and again, the repair that is
    least missed comes last. A repair has at least the rate of those that come after it.
    """
    rates = np.zeros(len(work_hours))
    waits_for = np.zeros(len(pieces.starts), np.int64)  # per gap, the repairs that are set aside
    unserved = _unserved(pieces, waits_for, -1)
    needed = np.zeros(len(work_hours), np.bool_)
    for repair in np.argsort(-work_hours, kind="mergesort"):
        needed[repair] = _unserved(pieces, waits_for, repair) > unserved + _NEGLIGIBLE
        if not needed[repair]:
            waits_for += pieces.kept_open[repair]

    rate = _NEGLIGIBLE**3
    while needed.any():
        left, unserved = np.flatnonzero(needed), _unserved(pieces, waits_for, -1)
        missed = np.empty(len(left))
        for k in range(len(left)):
            missed[k] = (_unserved(pieces, waits_for, left[k]) - unserved) / work_hours[left[k]]
        for k in np.argsort(missed, kind="mergesort")[: -(-len(left) // _ROUNDS)]:
            rate = max(missed[k], rate * (1 + 1e-9))
            rates[left[k]], needed[left[k]] = rate, False
            waits_for += pieces.kept_open[left[k]]
    return rates


@compiled_when_ready
def _unserved(pieces: Pieces, waits_for: Ints, also: int) -> float:
    """The load's worth that the islands cannot serve, with one repair `also` set aside, or none (−1)."""
    count, closed = len(pieces.load_mw), np.empty(len(waits_for), np.bool_)
    for gap in range(len(closed)):
        closed[gap] = (waits_for[gap] == 0) & ((also < 0) | ~pieces.kept_open[also, gap])
    island = label_islands(count, pieces.starts, pieces.ends, closed)
    load_mw, capacity_mw, is_alive = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    for piece in range(count):
        load_mw[island[piece]] += pieces.load_mw[piece]
        capacity_mw[island[piece]] += pieces.capacity_mw[piece]
        is_alive[island[piece]] |= pieces.forms_grid[piece]
    unserved = 0.0
    for piece in range(count):
        supply_mw = capacity_mw[island[piece]] * is_alive[island[piece]]
        if supply_mw < load_mw[island[piece]]:
            unserved += pieces.load_worth[piece] * (1 - supply_mw / load_mw[island[piece]])
    return unserved
