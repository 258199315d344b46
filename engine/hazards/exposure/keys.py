"""The keys of the assets' random draws.

A draw depends on the seed, the event and the asset's key. No measure changes a key, so an asset
meets the same luck in every scenario.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Ints
from engine.grid.names import exact_names
from engine.grid.network import Network
from engine.sampling.draws import key_of
from engine.scenario import Scenario

# Each sort of asset has a range of keys of its own, and the branches have the first.
_SUBSTATIONS, _UNITS, _PLANTS = 10_000_000, 20_000_000, 30_000_000
_ADDED = 2**40  # above all of those, and small enough to be multiplied by a number of hours


def branch_keys(scenario: Scenario) -> Ints:
    """Per branch: its row. An added one goes by its name, since other measures move its row."""
    grid, own = scenario.grid, len(scenario.network.branches)
    keys = np.arange(len(grid.branches))
    keys[own:] = [_added_key(exact_names(grid)[row]) for row in range(own, len(keys))]
    return keys


def substation_keys(numbers: Ints) -> Ints:
    """From any numbers that tell the substations apart."""
    return _SUBSTATIONS + numbers


def unit_keys(grid: Network, rows: Ints, names: Sequence[str]) -> Ints:
    """Of these generators. One that a measure adds goes by the name given here."""
    keys = _UNITS + rows
    added = np.flatnonzero(grid.generators.kind[rows] != "unit")
    keys[added] = [_added_key(names[at]) for at in added.tolist()]
    return keys


def plant_keys(grid: Network, first_units: Ints, their_keys: Ints) -> Ints:
    """A plant of the network goes by its bus, and an added one by the key of its first unit."""
    units = grid.generators
    return np.where(units.kind[first_units] == "unit", _PLANTS + units.bus[first_units], their_keys)


def _added_key(name: str) -> int:
    return _ADDED + key_of(name) % _ADDED
