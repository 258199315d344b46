"""The dispatch that a power flow starts from: the file's own, wherever it has one."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, sums
from engine.errors import counted
from engine.grid.network import Generators, Network
from engine.grid.titles import bus_listing
from engine.results import amount
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.islands import label_islands
from engine.solver.power_flow.balance import Balancer, Dispatch

_NOTICED_MW = 0.5
_MOST_LOSSES = 0.1  # of the load; a dispatch that is further above it is taken not to fit


class Schedule(NamedTuple):
    dispatch: Dispatch
    # Per bus, whether it takes its island's losses. No bus does if the file has no dispatch.
    slack: Bools
    slack_mw: Floats  # per generator: what it gave beyond its schedule, to balance without losses
    words: str  # which dispatch this is, as a sentence
    warnings: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        return [] if self.words in self.warnings else [self.words]


def schedule_of(scenario: Scenario, slack_limits: bool) -> Schedule:
    """The dispatch of the scenario's grid, with nothing out and no losses.

    Each island's slack makes up the difference between the schedule and the load. With
    `slack_limits`, if that would take the slack outside its range, all the island's units share the
    difference.
    """
    return _schedule(scenario.network, scenario.grid, slack_limits)


@lru_cache(maxsize=4)
def _schedule(network: Network, grid: Network, slack_limits: bool) -> Schedule:
    """The file's dispatch, adapted to the scenario's grid. The units share any change in load or
    supply, as they would after an outage."""
    filed = _as_filed(network, slack_limits)
    added = grid.generators.take(np.arange(len(network.generators), len(grid.generators)))
    added_mw = np.where(added.kind == "storage", 0.0, added.capacity_mw)
    start = Dispatch(
        np.r_[filed.dispatch.output_mw, added_mw], np.ones(len(grid.buses)), filed.dispatch.link_mw
    )
    balancer, words = Balancer(grid), filed.words
    dispatch = balancer.balanced(start, balancer.topology(grid.intact(1)[0]))
    if len(added):
        words += " DERs run in full, PV at the scenario's PV output, and batteries are idle."
    if np.abs(dispatch.output_mw - start.output_mw).sum() > _NOTICED_MW:
        words += " The units share what the scenario changes."
    slack_mw = np.r_[filed.slack_mw, 0 * added_mw]
    return Schedule(dispatch, filed.slack, slack_mw, words, filed.warnings)


@lru_cache(maxsize=4)
def _as_filed(network: Network, slack_limits: bool) -> Schedule:
    """The dispatch of the network as its file gives it, with each island in balance."""
    buses, units = network.buses, network.generators
    running = network.in_service[network.slots.generators]
    balancer, none = Balancer(network), np.zeros(len(units))
    link_mw = np.nan_to_num(network.links.scheduled_mw) * network.in_service[network.slots.links]
    output_mw = np.nan_to_num(units.scheduled_mw) * running
    served = buses.in_service.astype(float)
    if not output_mw.any():
        share = min(network.load_mw / max(network.capacity_mw, 1e-9), 1)
        start = Dispatch(share * units.capacity_mw, served, link_mw)
        dispatch = balancer.balanced(start, balancer.topology(network.intact(1)[0]))
        words = "The file has no dispatch, so every unit gives the same share of its capacity."
        warning = (words,) if network.branches.rating_mw.any() else ()  # or nothing can overload
        return Schedule(dispatch, np.zeros(len(buses), dtype=bool), none, words, warning)

    # As in any power flow, each island's slack bus makes up the difference.
    closed = network.in_service[network.slots.branches].copy()
    ends = network.branches.from_bus.copy(), network.branches.to_bus.copy()
    island = label_islands(len(buses), *ends, closed)
    slack = slack_buses(network, island, running, buses.slack)
    need_mw = -sums(island, balancer.injection_mw(Dispatch(output_mw, served, link_mw)))
    at_slack = slack[units.bus] & running
    size_mw = np.maximum(units.capacity_mw, 1e-9) * at_slack
    share = size_mw / np.maximum(sums(units.bus, size_mw)[units.bus], 1e-12)
    slack_mw = share * need_mw[island[units.bus]]
    outside = at_slack & outside_range(units, running, output_mw + slack_mw, len(buses))[units.bus]
    dispatch = Dispatch(output_mw + slack_mw, served, link_mw)

    named = bus_listing(network, buses.id[slack].tolist())
    words = f"The dispatch is the file's own, with the slack at {named}"
    if (slack & ~buses.slack).any():
        words += ": the largest unit, where the file has no slack bus with a unit running"
    warnings, spare_mw = [], -slack_mw[outside].sum()
    covers_losses = 0 < spare_mw < _MOST_LOSSES * network.load_mw
    if outside.any() and not covers_losses:
        side = "above" if spare_mw > 0 else "below"
        warnings.append(
            f"The file's dispatch is {amount(abs(spare_mw), 'MW')} {side} its load, which is more "
            "than the slack can make up."
        )
    if outside.any() and slack_limits:
        slack_mw = np.where(outside, 0.0, slack_mw)
        start = dispatch._replace(output_mw=output_mw + slack_mw)
        dispatch = balancer.balanced(start, balancer.topology(network.intact(1)[0]))
        what = (
            f"the {amount(spare_mw, 'MW')} that it has for losses"
            if covers_losses
            else "the difference"
        )
        words += f". All units share {what}, so that the slack stays within its range"
    if unknown := int((np.isnan(units.scheduled_mw) & running & ~at_slack).sum()):
        warnings.append(f"The file has no schedule for {counted(unknown, 'unit')}, taken as 0 MW.")
    return Schedule(dispatch, slack, slack_mw, f"{words}.", tuple(warnings))


def slack_buses(grid: Network, island: np.ndarray, running: Bools, preferred: Bools) -> Bools:
    """Per island with a unit running, one bus: a preferred one, or that of its largest unit."""
    units = grid.generators
    order = np.lexsort((-units.capacity_mw, ~preferred[units.bus]))
    rows = units.bus[order[running[order]]]
    chosen = rows[np.unique(island[rows], return_index=True)[1]]
    return np.isin(np.arange(len(island)), chosen)


def range_mw(units: Generators) -> tuple[Floats, Floats]:
    """Per unit, its lowest and its highest output. The lowest is 0, unless it is scheduled to draw
    power."""
    return np.fmin(units.scheduled_mw, 0), units.capacity_mw


def outside_range(units: Generators, running: Bools, output_mw: Floats, buses: int) -> Bools:
    """Per bus, whether its units together give more or less than they can."""
    given_mw, least_mw, most_mw = (
        sums(units.bus, mw * running, buses) for mw in (output_mw, *range_mw(units))
    )
    return np.asarray((given_mw < least_mw - _NOTICED_MW) | (given_mw > most_mw + _NOTICED_MW))


def for_export(scenario: Scenario) -> Network:
    """The grid as built, with the dispatch of our own power flow, so that another tool's agrees."""
    grid = scenario.as_built
    if not scenario.measures and scenario.load_scale == 1:
        return grid
    schedule = _schedule(scenario.network, grid, slack_limits=False)
    running = grid.in_service[grid.slots.generators]
    output_mw = np.where(running, schedule.dispatch.output_mw - schedule.slack_mw, 0)
    unknown = np.isnan(grid.generators.scheduled_mw) & (schedule.slack_mw != 0)
    return grid.replace(
        generators=grid.generators.replace(
            scheduled_mw=output_mw + np.where(unknown, schedule.slack_mw, 0)
        ),
        links=grid.links.replace(scheduled_mw=schedule.dispatch.link_mw),
    )
