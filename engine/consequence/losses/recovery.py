"""Views of an event loss table through time: the resilience curve, and its trapezoid."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.restoration.trajectory import TRAPEZOID
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Losses
from engine.sampling.moments import Moments
from engine.solver.load_shed.compiled.model import TOTAL

FIRST_COME = "first_come_ens_mwh"  # the metric of repairs in the order of failure
_MOST_CURVES = 2000  # a mean curve is of the first so many events


def served_curve(table: EventLossTable, hours: Floats) -> pd.DataFrame:
    """The resilience curve: at each of these hours, the mean share of the load that is served."""
    served_mw, rows = table.events.served_usually_mw, list(table.rows.values())[:_MOST_CURVES]
    shares = np.array([row.event.weight * row.curve.lost_share(hours, served_mw) for row in rows])
    lost = Moments.of(shares).columns("mean", least=0)
    return pd.DataFrame(
        {
            "hour": hours,
            "served": 1 - lost["mean"],
            "low": np.maximum(1 - lost["high"], 0),
            "high": 1 - lost["low"],
        }
    )


def end_hour(table: EventLossTable, share: float) -> float:
    """The hour by which this share of the events is over, and at least 1."""
    return max(float(np.quantile(_end_hours(table), share)), 1)


def _end_hours(table: EventLossTable) -> list[float]:
    return [row.curve.start_hours[-1] for row in table.rows.values()]


def typical_event(table: EventLossTable) -> int:
    """The number of the event in the middle of those that lose energy, by their sampling weights."""
    lost_mwh = table.energy_mwh[:, TOTAL]
    order = np.argsort(lost_mwh, kind="stable")
    losing = order[lost_mwh[order] > 0]
    if not len(losing):
        return int(table.numbers[0])
    weight_so_far = np.cumsum(table.weights[losing])
    return int(table.numbers[losing[np.argmax(weight_so_far > weight_so_far[-1] / 2)]])


def trapezoid_means(table: EventLossTable) -> dict[str, Estimate]:
    """The mean of each figure of the resilience trapezoid, and of the faults that crews repair."""
    each = [row.curve.trapezoid(row.energy_mwh[TOTAL]) for row in table.rows.values()]
    columns = {name: [figures[name] for figures in each] for name in TRAPEZOID}
    columns["faults"] = [row.faults for row in table.rows.values()]
    return {
        name: _distribution(table, np.array(values, float), name == "deepest_mw").mean()
        for name, values in columns.items()
    }


def observed_values(table: EventLossTable, name: str) -> Floats:
    """One of the hazard's own figures, for each row. It needs `Detail.observed`."""
    return np.array([row.observed.figures[name] for row in table.rows.values() if row.observed])


def observed_figure(table: EventLossTable, name: str) -> Losses:
    """The distribution of such a figure."""
    return _distribution(table, observed_values(table, name).astype(float))


def observed_curve(table: EventLossTable, name: str) -> Moments:
    """One of the hazard's own curves: its mean and spread at each hour."""
    curves = np.array([row.observed.curves[name] for row in table.rows.values() if row.observed])
    return Moments.of(table.weights[:, None] * curves)


def _distribution(table: EventLossTable, values: Floats, is_timeless: bool = False) -> Losses:
    """A figure that is the same after repairs of several lengths does not depend on them. Only
    another outage can then change it, and not merely worse damage."""
    unusual = table.events.unusual_through_time
    is_timeless = is_timeless or len(set(_end_hours(table))) > 1
    return table.distribution(values, unusual.outage if is_timeless else unusual.damage)
