"""One row of an event loss table, and the work that gives it: restoring one event."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Damage, Event
from engine.consequence.durations import (
    SHAPE,
    bus_energy_by_duration,
    energy_by_duration,
    has_own_mix,
)
from engine.consequence.events import EventSet, Observed
from engine.consequence.instants import Instants, instants_of
from engine.consequence.people import NOBODY_OUT, People, PeopleOut
from engine.consequence.ranking import ranked_moments
from engine.consequence.restoration.crews import Repair
from engine.consequence.restoration.kept_repairs import repair_times
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.restoration.trajectory import Curve, Trajectory
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.compiled.dispatch import PROVED

# One object for all the events that lose nothing, of which a table may have a million.
_NOTHING_BY_DURATION = np.zeros(SHAPE)


class BusLosses(NamedTuple):
    """The buses that lose energy in one event."""

    buses: Ints  # their rows in the network
    energy_mwh: Floats
    by_duration_mwh: Floats  # (buses, customers, bands of duration)
    deepest_share: Floats  # the most of its load that each loses at any time


class AssetSavings(NamedTuple):
    """The assets that matter in one event, and the energy that is saved if each alone holds."""

    assets: Ints
    energy_mwh: Floats


class EventLoss(NamedTuple):
    """What one event loses until all is repaired. A part that was not asked for is None."""

    event: Event
    energy_mwh: (
        Floats  # per tally: all load, critical load, and each of those by the loads' weights
    )
    by_duration_mwh: Floats  # see `energy_by_duration`
    curve: Curve
    faults: int  # repairs by crews. More damage to what is still out is no further fault
    status: Ints  # the solver's, for the steps in which it is not the usual one
    repair_times: Floats | None = None  # see `kept_repairs.py`
    by_bus: BusLosses | None = None
    people: PeopleOut = NOBODY_OUT
    savings: AssetSavings | None = None
    instants: Instants | None = None
    observed: Observed | None = None
    aid_cost: float = 0.0  # of the contracted crews that it calls on, in millions
    repair_shares: Floats | None = None  # per damage, how much is the territory's. None: all

    @property
    def counted_damage(self) -> Sequence[Damage]:
        """The damage that is the territory's, each with its share of the cost."""
        if self.repair_shares is None:
            return self.event.damage
        shared = zip(self.event.damage, self.repair_shares.tolist(), strict=True)
        return [hit._replace(cost=share * hit.cost) for hit, share in shared if share]

    @property
    def repair_cost(self) -> float:
        """In millions."""
        return self.aid_cost + sum(hit.cost for hit in self.counted_damage)

    def with_event(self, event: Event, scenario: Scenario) -> "EventLoss":
        """The same loss of load, from this event on this scenario."""
        if not scenario.has_territory:
            return self._replace(event=event)
        shares = np.array([scenario.counted_share(hit.components) for hit in event.damage])
        return self._replace(event=event, repair_shares=shares)


class Detail(NamedTuple):
    """What is worked out for each event besides its loss. Each part takes further time."""

    located: bool = False  # the loss at each bus
    ranked: int = 0  # the assets' savings, for the events with a number under this
    instants: bool = False  # the states from which those savings were found
    observed: bool = False  # the hazard's own figures
    every_listed: bool = False  # of peak losses: also the listed states too unlikely to count

    def is_in(self, row: EventLoss, number: int) -> bool:
        """Whether the row of the event with this number has all of it."""
        is_ranked = number < self.ranked
        return not (
            (self.located and row.by_bus is None)
            or (is_ranked and row.savings is None)
            or (is_ranked and self.instants and row.instants is None)
            or (self.observed and row.observed is None)
        )


PLAIN, LOCATED = Detail(), Detail(located=True)
LOCATED_AND_RANKED = Detail(located=True, ranked=sys.maxsize)


def event_losses(
    events: EventSet[Any],
    drawn: Mapping[int, Event],
    detail: Detail,
    repairs: Mapping[int, Sequence[Repair] | None] | None = None,
) -> dict[int, EventLoss]:
    """Restore these events, which go by their numbers. No row depends on the others.

    Any `repairs` that are known only save time.
    """
    grid, restoration, repairs = events.scenario.grid, events.restoration, repairs or {}
    located = detail.located or has_own_mix(grid)  # the price of a MWh then depends on its bus
    people = People(events.scenario)
    trajectories = {
        number: restoration.restore(
            event, number, located=located or people.need_buses(event), repairs=repairs.get(number)
        )
        for number, event in drawn.items()
    }
    rows = {
        number: _row(drawn[number], one, restoration, people)
        for number, one in trajectories.items()
    }
    ranked = {number: one for number, one in trajectories.items() if number < detail.ranked}
    # A small network's instants are solved together, which is quicker and gives the same.
    together = is_small(grid) and not detail.instants
    for group in [ranked] if together else [{number: ranked[number]} for number in ranked]:
        instants = instants_of(events, group, ranked_moments(grid, detail.instants))
        for number, saved_mwh in instants.savings_mwh(events, list(group)).items():
            assets = np.flatnonzero(saved_mwh)
            rows[number] = rows[number]._replace(
                savings=AssetSavings(assets, saved_mwh[assets]),
                instants=instants.without_prices() if detail.instants else None,
            )
    if detail.observed and rows:
        observed = events.observe(list(trajectories.values()))
        for position, number in enumerate(rows):
            rows[number] = rows[number]._replace(observed=observed.of_one(position))
    return rows


def _row(
    event: Event, trajectory: Trajectory, restoration: Restoration, people: People
) -> EventLoss:
    grid, by_bus = restoration.scenario.grid, None
    if (bus_mwh := trajectory.bus_mwh) is not None:
        buses = np.flatnonzero(bus_mwh)
        by_bus = BusLosses(
            buses,
            bus_mwh[buses],
            bus_energy_by_duration(trajectory, grid, buses),
            trajectory.lost_shares(grid, buses).max(axis=0),
        )
    loses, curve = trajectory.loss_mw.any(), trajectory.curve
    return EventLoss(
        event,
        trajectory.energy_mwh,
        energy_by_duration(trajectory, grid) if loses else _NOTHING_BY_DURATION,
        curve.shortened() if loses else Curve.without_loss(curve.start_hours[-1]),
        sum(repair.damage.needs_crew for repair in trajectory.repairs),
        trajectory.status[trajectory.status != PROVED],
        repair_times(restoration, event, trajectory.repairs),
        by_bus,
        people.out_in(event, trajectory) if loses else NOBODY_OUT,
        aid_cost=restoration.aid_cost(trajectory.repairs),
    ).with_event(event, restoration.scenario)
