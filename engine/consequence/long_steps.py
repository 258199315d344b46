"""An approximation for events with very many steps of time: fewer and longer ones."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.consequence.settings import RestorationSettings
from engine.grid.network import Network
from engine.sizing import is_very_large

_MOST_CHANGES = 200  # on a very large network, unless the settings say otherwise


def most_steps(grid: Network, settings: RestorationSettings, changes: int) -> float:
    """For an event in which something fails or returns at so many different moments."""
    if settings.most_steps:
        return settings.most_steps
    return _MOST_CHANGES if is_very_large(grid) and changes > _MOST_CHANGES else np.inf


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
        which = (
            f"On a network this large, an event with over {_MOST_CHANGES} failures and repairs "
            f"is followed in {_MOST_CHANGES} steps of time"
        )
    else:
        return []
    return [f"{which}. What is out halfway through a step counts for all of it."]
