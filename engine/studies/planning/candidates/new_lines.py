"""Where a new line might go: from a bus that is often short, to the nearest that is not."""

import numpy as np

from engine.arrays import Floats
from engine.grid.network import Network
from engine.grid.substations import substations


def new_lines_to(grid: Network, supply_value: Floats, count: int) -> dict[int, str]:
    """By the row of each of the buses where supply is worth most, a site as `7-9`.

    The far end is a substation with the same voltage, and no line to it yet. None without coordinates.
    """
    buses, sites, found = grid.buses, substations(grid), dict[int, str]()
    for row in np.argsort(-supply_value, kind="stable")[: count * grid.is_placed].tolist():
        fits = (
            (supply_value < supply_value[row] / 2) & (buses.kv == buses.kv[row]) & buses.in_service
        )
        fits &= (sites.of_bus != sites.of_bus[row]) & sites.can_fail[sites.of_bus]
        others = np.array(
            [k for k in np.flatnonzero(fits) if (min(k, row), max(k, row)) not in grid.circuits]
        )
        if len(others):
            nearest = others[buses.apart_km(np.full(len(others), row), others).argmin()]
            found[row] = f"{buses.id[row]}-{buses.id[nearest]}"
    return found
