"""Sampling in time, for events that have too many steps to solve each.

The event is cut into fewer and longer steps, and the grid is solved at a random moment in each.
That is a stratified sample of its hours, so the energy that it loses is estimated without bias.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.consequence.settings import RestorationSettings
from engine.grid.network import Network
from engine.sizing import is_small, is_very_large

USUAL_STEPS = 48
# A step's length is in proportion to its hour plus a day, since most is lost in the first days.
# The whole number of steps reaches to about half a year, and the last one takes any time beyond.
_DAY_HOURS, _LAST_HOUR = 24, 4000


def most_steps(grid: Network, settings: RestorationSettings, follows_weather: bool) -> float:
    """An event with more steps than this is sampled in time.

    One that `follows_weather`, such as a cold spell, has its loss in a few of its hours.
    """
    if settings.most_steps:
        return settings.most_steps
    if is_very_large(grid):
        return USUAL_STEPS
    return np.inf if is_small(grid) or follows_weather or settings.shows_every_hour else USUAL_STEPS


def long_starts(change_hours: Sequence[float], end_hour: float, count: int, shift: float) -> Floats:
    """The hours at which the long steps start, and the event's end.

    They depend on the damage as little as they can, so that an event is solved at the same moments
    with a measure and without it. But if there are at most `count` failures and returns, which are
    at the `change_hours`, each starts a step, and only the load and the weather are left to chance.
    A random `shift`, from 0 to 1, keeps the steps from showing in a mean over many events.
    """
    growth = (1 + _LAST_HOUR / _DAY_HOURS) ** ((np.arange(count) + shift) / count)
    hours, changes = _DAY_HOURS * (growth - 1), np.unique(change_hours)
    kept = changes if len(changes) <= count else changes[:1]
    return np.unique(np.r_[0, kept, hours[(hours > changes[0]) & (hours < end_hour)], end_hour])


def long_step_notes(grid: Network, settings: RestorationSettings) -> list[str]:
    """Says so wherever events may have been sampled in time."""
    if (most := most_steps(grid, settings, follows_weather=False)) == np.inf:
        return []
    return [
        f"An event with over {most:,} steps of time is solved at a random sample of its hours. "
        "The intervals include the error of that."
    ]
