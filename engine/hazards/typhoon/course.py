"""One storm's course: the circuits out, the load lost and the energy not supplied, through time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.recovery import end_hour, observed_curve
from engine.consequence.restoration.trajectory import Trajectory
from engine.grid.network import Network

# Every hour for ten days, and then ever more coarsely for ten years.
_HOURS = np.r_[np.arange(240.0), np.geomspace(240, 87_600, 240).round()]
COLUMNS = ("circuits_out", "shed_mw", "ens_mwh")


def curves(trajectories: Sequence[Trajectory], grid: Network) -> dict[str, Floats]:
    """By column, (events, hours)."""
    rows = []
    for one in trajectories:
        circuits = one.steps.states.out[:, grid.slots.branches].sum(axis=1)
        so_far_mwh = np.r_[0, np.cumsum(one.steps.hours * one.total_mw)[:-1]]
        step = one.step_at(_HOURS)
        energy_mwh = np.interp(_HOURS, one.steps.start_hours, so_far_mwh)
        rows.append((circuits[step], one.total_mw[step], energy_mwh))
    return dict(zip(COLUMNS, np.array(rows, dtype=float).transpose(1, 0, 2), strict=True))


def table(energy: EventLossTable) -> pd.DataFrame:
    """The mean of each with its interval, until the last sampled repair."""
    columns: dict[str, Floats] = {"hour": _HOURS}
    for name in COLUMNS:
        mean, low, high = observed_curve(energy, name).columns(name, least=0).values()
        columns |= {name: mean, f"{name}_low": low, f"{name}_high": high}
    return pd.DataFrame(columns).head(int(np.searchsorted(_HOURS, end_hour(energy, 1))) + 1)
