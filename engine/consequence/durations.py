"""Lost energy by whose load it is and by how long it has been out, which is what its cost depends on.

An event's curve of lost MW is sliced horizontally, so each MW has its own total of hours without
supply. Its first 2 hours fall in the first band, its next 6 in the second, and so on. That is the
same as cutting the event's duration curve at those hours. Less loss never costs more this way,
and the cost is linear in the price of each band.

Every energy here is multiplied by its load's weight.
"""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.network import Network
from engine.solver.load_shed.compiled.model import WEIGHTED, WEIGHTED_CRITICAL

BAND_EDGES_HOURS = np.array([0, 2, 8, 24, np.inf])
# Load at a bus that does not give its residential share is MIXED, and a setting shares it out.
RESIDENTIAL, BUSINESS, MIXED = CUSTOMERS = range(3)
# Of an event's lost energy: other load and critical load, then customers, then bands.
SHAPE = (2, len(CUSTOMERS), len(BAND_EDGES_HOURS) - 1)


def has_own_mix(grid: Network) -> bool:
    """Whether any bus gives its residential share. The cost then depends on where load is lost."""
    return not np.isnan(grid.buses.residential_share).all()


def customer_weights(grid: Network) -> Floats:
    """(buses, 2, customers): what one MW lost at each bus counts for."""
    buses = grid.buses
    share = buses.residential_share
    customers = np.nan_to_num(np.column_stack([share, 1 - share, np.isnan(share)]))
    priority = np.column_stack([~buses.critical, buses.critical]) * buses.weight[:, None]
    return np.asarray(priority[:, :, None] * customers[:, None, :])


def tallies_by_customer(tallies: Floats) -> Floats:
    """(..., 2, customers) from (..., tallies), with all load taken as mixed."""
    found = np.zeros((*tallies.shape[:-1], *SHAPE[:2]))
    found[..., 0, MIXED] = tallies[..., WEIGHTED] - tallies[..., WEIGHTED_CRITICAL]
    found[..., 1, MIXED] = tallies[..., WEIGHTED_CRITICAL]
    return found


def band_hours(hours: Floats) -> Floats:
    """(steps, bands): of steps of these lengths that follow each other, the hours in each band."""
    ends = np.cumsum(hours)[:, None]
    return np.asarray(
        np.maximum(
            np.minimum(ends, BAND_EDGES_HOURS[1:])
            - np.maximum(ends - hours[:, None], BAND_EDGES_HOURS[:-1]),
            0,
        )
    )


def energy_by_duration(trajectory: Trajectory, grid: Network) -> Floats:
    """MWh, in `SHAPE`. Where buses give their own mix, the trajectory must be located."""
    found = np.zeros(SHAPE)
    for group, loss_mw, hours in _duration_curves(trajectory, grid):
        found[group] = loss_mw @ hours
    return found


def bus_energy_by_duration(trajectory: Trajectory, grid: Network, buses: Ints) -> Floats:
    """(these buses, customers, bands): their parts of `energy_by_duration`."""
    found = np.zeros((len(buses), *SHAPE[1:]))
    if len(buses):
        assert trajectory.bus_mw is not None
        bus_mw, weights = trajectory.bus_mw[:, buses], customer_weights(grid)[buses]
        for (priority, customer), _, hours in _duration_curves(trajectory, grid):
            found[:, customer] += weights[:, priority, customer, None] * (bus_mw.T @ hours)
    return found


def _duration_curves(
    trajectory: Trajectory, grid: Network
) -> Iterator[tuple[tuple[int, int], Floats, Floats]]:
    """For each group of load that loses any: its loss in each step, and each step's hours in each
    band when the steps are put in falling order of that loss."""
    if not trajectory.loss_mw.any():
        return
    if has_own_mix(grid):
        assert trajectory.bus_mw is not None
        group_mw = np.tensordot(trajectory.bus_mw, customer_weights(grid), 1)
    else:
        group_mw = tallies_by_customer(trajectory.loss_mw)
    for priority, customer in np.ndindex(*SHAPE[:2]):
        loss_mw = group_mw[:, priority, customer]
        if not len(losing := np.flatnonzero(loss_mw)):
            continue
        order = losing[np.argsort(-loss_mw[losing], kind="stable")]
        hours = np.zeros((len(loss_mw), SHAPE[2]))
        hours[order] = band_hours(trajectory.steps.hours[order])
        yield (priority, customer), loss_mw, hours
