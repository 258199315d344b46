"""An approximation for events with very many steps of time: fewer and longer ones."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.consequence.settings import RestorationSettings
from engine.grid.network import Network
from engine.sizing import is_very_large

_MOST_STEPS = 200  # on a very large network, unless the settings say otherwise


def most_steps(grid: Network, settings: RestorationSettings) -> float:
    """In how many steps of time one event may be followed."""
    return settings.most_steps or (_MOST_STEPS if is_very_large(grid) else np.inf)


def fewer_starts(start: Floats, change_hours: Sequence[float], count: int) -> Floats:
    """Of the steps' starts, at most `count` and the last. The first step stays as it is.

    They are spread half by time, and half by the failures and returns at `change_hours`, so that
    neither a quick collapse nor a long wait falls into one step.
    """
    changed = np.searchsorted(np.sort(change_hours), start, side="right")
    progress = start / start[-1] + (changed - changed[0]) / max(changed[-1] - changed[0], 1)
    marks = np.linspace(progress[1], progress[-1], count)
    return np.union1d(start[[0, -1]], start[np.searchsorted(progress, marks)])


def long_step_notes(grid: Network, settings: RestorationSettings) -> list[str]:
    """Says so wherever steps may have been merged."""
    if settings.most_steps:
        which = f"Each event is followed in at most {settings.most_steps:,} steps of time"
    elif is_very_large(grid):
        which = f"On a network this large, each event is followed in at most {_MOST_STEPS} steps of time"
    else:
        return []
    return [f"{which}. What is out halfway through a step counts for all of it."]
