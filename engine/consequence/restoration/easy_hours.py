"""The shed in many hours of one restoration, with a solve only for those that need one.

While the same things are out, the buses that have no source lose their load in every hour. If
nothing else is shed under the highest load and the least capacity of some hours, then nothing else
is shed in any of them: that dispatch, scaled down with the load, serves each. The result is exact.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.consequence.by_bus import shed_by_bus
from engine.solver.load_shed.compiled.dispatch import PROVED
from engine.solver.load_shed.compiled.model import TALLIES, TOTAL
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.states import States

_FEWEST_SCREENED = 4000  # states × buses. Fewer are solved sooner than they are screened
# Hours are tested at the top of their band of load. So a state that several events pass through is
# tested at the same loads in each, and a solver that remembers has the answer.
_BANDS = 32  # from no load to the grid's own
_FEWEST_TOGETHER, _RUN = 3, 6  # hours in a group; and in one of the last test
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
        left = _Screen(solver, states, found).hard_hours()
    if len(left):
        some = states.take(left)
        shed = shed_by_bus(solver, some) if located else solver.solve(some)
        found.mw[left], found.status[left], found.bus_mw[left] = shed.mw, shed.status, shed.bus_mw
    return found


def _scales_evenly(solver: ShedSolver, states: States) -> bool:
    """Whether a dispatch that is scaled down stays within every limit."""
    has_shifters = solver.grid.branches.shift_deg.any()
    return states.load_scale.shape[1] == 1 and states.rating_share is None and not has_shifters


class _Screen:
    """Fills in the hours that shed only in dark islands. A period is a run of hours in which the
    same things are out."""

    def __init__(self, solver: ShedSolver, states: States, found: HourlyShed) -> None:
        self._solver, self._states, self._found = solver, states, found
        is_first = _differs_from_last(states.out)
        firsts = np.flatnonzero(is_first)
        self._period = np.cumsum(is_first) - 1
        self._band_top = np.ceil(states.load_scale[:, 0] * _BANDS) / _BANDS
        # The capacity is often the same for weeks, so only the hours that change it are compared.
        changes = np.flatnonzero(is_first | _differs_from_last(states.capacity_mw))
        capacity_mw, starts = states.capacity_mw[changes], changes.searchsorted(firsts)
        self._least_mw = np.minimum.reduceat(capacity_mw, starts)  # per period
        most_mw = np.maximum.reduceat(capacity_mw, starts)
        self._capacity_varies = np.diff(np.append(starts, len(changes))) > 1
        easiest = States(states.out[firsts], states.load_scale[firsts], most_mw)
        self._dark_mw = solver.survival.fates(easiest).dark * solver.grid.demand_mw
        self._dark_tallies = self._dark_mw @ solver.model.tally

    def hard_hours(self) -> Ints:
        """The others. Each period is tested as a whole, and if that fails, in its bands of load.
        Where the capacity varies, what is left is then tested a few hours at a time."""
        period, load = self._period, self._states.load_scale[:, 0]
        left = self._without_easy(
            np.arange(len(period)), _differs_from_last(period), self._least_mw
        )
        left = left[np.lexsort((load[left], period[left]))]
        in_new_band = _differs_from_last(period[left]) | _differs_from_last(self._band_top[left])
        left = self._without_easy(left, in_new_band)
        place_in_period = np.arange(len(left)) - period[left].searchsorted(period[left])
        is_alone = ~self._capacity_varies[period[left]]
        return self._without_easy(left, is_alone | (place_in_period % _RUN == 0))

    def _without_easy(self, hours: Ints, is_first: Bools, least_mw: Floats | None = None) -> Ints:
        """The hours come in groups, each within one period, and `is_first` flags where one starts.
        `least_mw` is each group's least capacity, if that is known."""
        states, found, starts = self._states, self._found, np.flatnonzero(is_first)
        sizes = np.append(starts[1:], len(hours)) - starts
        if not len(tested := np.flatnonzero(sizes >= _FEWEST_TOGETHER)):
            return hours
        if least_mw is None:
            least_mw = np.minimum.reduceat(states.capacity_mw[hours], starts)
        first, load = (
            hours[starts[tested]],
            np.maximum.reduceat(self._band_top[hours], starts)[tested],
        )
        shed = self._solver.solve(States(states.out[first], load[:, None], least_mw[tested]))
        dark_mw = load * self._dark_tallies[self._period[first], TOTAL]
        is_easy = np.zeros(len(starts), bool)
        is_easy[tested] = shed.total_mw - dark_mw <= _SAME_MW
        is_easy = is_easy.repeat(sizes)
        losing = hours[is_easy & (self._dark_tallies[:, TOTAL] > 0)[self._period[hours]]]
        scale, period = states.load_scale[losing], self._period[losing]
        found.mw[losing] = (scale * self._dark_tallies[period]).round(6)
        if found.bus_mw.size:
            found.bus_mw[losing] = scale * self._dark_mw[period]
        return hours[~is_easy]


def _differs_from_last(rows: np.ndarray) -> Bools:
    """Per row, whether it differs from the one before. The first does."""
    flags = np.zeros(len(rows), bool)
    flags[:1] = True
    flags[1 + np.flatnonzero(rows[1:] != rows[:-1]) // max(rows[:1].size, 1)] = True
    return flags
