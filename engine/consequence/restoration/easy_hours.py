"""The shed in many hours of one restoration, with a solve only for those that need one.

While the same things are out, the buses that have no source lose their load in every hour. If
nothing else is shed under the highest load and the least capacity of some hours, then nothing else
is shed in any of them: that dispatch, scaled down with the load, serves each. The result is exact.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.by_bus import shed_by_bus
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.compiled.model import TALLIES, TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States

_FEWEST_SCREENED = 4000  # states × buses. Fewer are solved sooner than they are screened
_GROUP_SIZES = (10**9, 48, 6)  # hours that fail the test together are tried again in smaller groups
_SAME_MW = 1e-5


class HourlyShed(NamedTuple):
    """One row per state."""

    mw: Floats  # (states, tallies)
    status: Ints  # the solver's
    bus_mw: Floats  # (states, buses), if located


def hourly_shed(solver: ShedSolver, states: States, located: bool = False) -> HourlyShed:
    """Of states in the order of time."""
    grid, count = solver.grid, len(states.out)
    found = HourlyShed(
        np.zeros((count, len(TALLIES))),
        np.full(count, PROVED),
        np.zeros((count, len(grid.buses) if located else 0)),
    )
    left = np.arange(count)
    if _scales_evenly(solver, states) and count * len(grid.buses) >= _FEWEST_SCREENED:
        period = np.r_[0, np.cumsum((states.out[1:] != states.out[:-1]).any(axis=1))]
        left = np.lexsort((states.load_scale[:, 0], period))
        for size in _GROUP_SIZES:
            left = _settle_easy(solver, states, left, _groups(period[left], size), found)
    if len(left):
        some = states.take(left)
        shed = shed_by_bus(solver, some) if located else solver.solve(some)
        found.mw[left], found.status[left], found.bus_mw[left] = shed.mw, shed.status, shed.bus_mw
    return found


def _scales_evenly(solver: ShedSolver, states: States) -> bool:
    """Whether a dispatch that is scaled down stays within every limit."""
    has_shifters = solver.grid.branches.shift_deg.any()
    return states.load_scale.shape[1] == 1 and states.rating_share is None and not has_shifters


def _groups(period: Ints, size: int) -> list[Ints]:
    """Positions in runs of at most `size` that lie in one period. Runs of one or two are left out."""
    firsts = np.flatnonzero(np.diff(period, prepend=-1))
    ends = np.r_[firsts[1:], len(period)][: len(firsts)]
    runs = (
        np.arange(start, min(start + size, end))
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True)
        for start in range(first, end, size)
    )
    return [run for run in runs if len(run) > 2]


def _settle_easy(
    solver: ShedSolver, states: States, rows: Ints, groups: list[Ints], found: HourlyShed
) -> Ints:
    """Fill in the groups of these rows that shed only in dark islands. Returns the other rows."""
    if not groups:
        return rows
    members = [rows[group] for group in groups]
    out = states.out[[own[0] for own in members]]
    most_load = np.array([states.load_scale[own].max(axis=0) for own in members])
    capacities = [states.capacity_mw[own] for own in members]
    hardest = States(out, most_load, np.array([own.min(axis=0) for own in capacities]))
    easiest = States(out, most_load, np.array([own.max(axis=0) for own in capacities]))
    dark_mw = solver.survival.fates(easiest).dark * solver.grid.demand_mw
    dark_tallies = dark_mw @ solver.model.tally
    beyond_mw = solver.solve(hardest).total_mw - most_load[:, 0] * dark_tallies[:, TOTAL]
    is_left = np.ones(len(rows), dtype=bool)
    for easy in np.flatnonzero(beyond_mw <= _SAME_MW).tolist():
        own, is_left[groups[easy]] = members[easy], False
        if dark_tallies[easy, TOTAL]:
            found.mw[own] = (states.load_scale[own] * dark_tallies[easy]).round(6)
            if found.bus_mw.size:
                found.bus_mw[own] = states.load_scale[own] * dark_mw[easy]
    return rows[is_left]
