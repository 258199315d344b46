"""What keys the random draws of a component, so that no measure changes them."""

import numpy as np

from engine.arrays import Ints
from engine.grid.names import exact_names
from engine.sampling.draws import key_of
from engine.scenario import Scenario

_ADDED = 2**40  # above any row, and small enough to be multiplied by an hour


def branch_keys(scenario: Scenario) -> Ints:
    """Per branch: its row. An added one goes by its name, since other measures move its row."""
    grid, own = scenario.grid, len(scenario.network.branches)
    keys = np.arange(len(grid.branches))
    keys[own:] = [added_key(exact_names(grid)[row]) for row in range(own, len(keys))]
    return keys


def added_key(name: str) -> int:
    return _ADDED + key_of(name) % _ADDED
