"""What the same events cost with any measures. Only events that those can change are solved again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools
from engine.consequence.damage import Event
from engine.consequence.energy import restoration_of
from engine.consequence.restoration.restorer import Restoration
from engine.errors import InputError
from engine.grid.names import find_branches, find_bus
from engine.grid.network import Network
from engine.hazards.hazard import Hazard
from engine.measures.measure import CREWS, GRID, Measure
from engine.sampling.batching import pieces
from engine.sampling.draws import paired_uniforms
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.solver.load_shed.substations import substations
from engine.studies.risk.tolls import Account, Toll, restored

Measures = tuple[Measure, ...]
_Key = tuple[int, tuple[str, ...]]  # an account's place, and the measures that bear on an event


class _Piece(NamedTuple):
    account: int
    measures: Measures
    events: list[tuple[int, Event, Toll]]  # by their numbers, as they are without those measures


@dataclass(frozen=True, eq=False)
class _Task:
    hazards: Sequence[Hazard[Any]]
    located: bool
    failing_share: float
    skip_lossless_events: bool

    @cached_property
    def _built(self) -> dict[tuple[int, Measures], tuple[Hazard[Any], Restoration]]:
        return {}

    def __call__(self, piece: _Piece) -> list[Toll]:
        earlier, key = self.hazards[piece.account], piece[:2]
        if (built := self._built.get(key)) is None:
            hazard = (
                earlier.on(earlier.scenario.with_added(piece.measures))
                if piece.measures
                else earlier
            )
            if len(self._built) > 4:
                self._built.clear()
            built = self._built[key] = hazard, restoration_of(hazard)
        (hazard, restoration), tolls = built, []
        for number, was, toll in piece.events:
            event = hazard.event_again(number, earlier, was) if piece.measures else was
            if self.skip_lossless_events and not toll.energy_mwh.any():
                tolls.append(toll._replace(repair_cost=sum(hit.cost for hit in event.damage)))
            else:
                event = thinned(event, number, hazard, self.failing_share)
                tolls.append(restored(restoration, self.located, event, number)[1])
        return tolls


def thinned(event: Event, number: int, hazard: Hazard[Any], share: float) -> Event:
    """With each component's damage only `share` times as likely."""
    if share == 1 or not event.damage:
        return event
    slots, first = hazard.scenario.grid.slots, np.array([hit.components[0] for hit in event.damage])
    starts = np.array([0, slots.generators.start, slots.links.start, slots.buses.start])
    table = np.searchsorted(starts, first, side="right") - 1
    keys = 4 * (first - starts[table]) + table  # which no added component changes
    kept = paired_uniforms(hazard.settings.seed, "fewer failures", number, keys) < share
    return event._replace(
        damage=tuple(hit for hit, stays in zip(event.damage, kept, strict=True) if stays)
    )


def protected_by(measure: Measure, grid: Network) -> list[int] | None:
    """The components whose damage it can change: a branch, or a substation with its plants.
    None if that is not known."""
    if measure.site() == "BRANCH":
        return find_branches(grid, measure.target)
    if measure.site() != "BUS":
        return None
    of_bus = substations(grid).of_bus
    inside, slots = of_bus == of_bus[find_bus(grid, measure.target)], grid.slots
    units = slots.generators.start + np.flatnonzero(inside[grid.generators.bus])
    return [*units.tolist(), *(slots.buses.start + np.flatnonzero(inside)).tolist()]


def _may_cover(protection: Measure, grid: Network, other: Measure) -> bool:
    """Whether it may act on a line or a source that the other measure adds."""
    if other.acts_on != GRID or not other.site():
        return False
    if not protection.site():
        return True
    if "BUS" in (sites := {protection.site(), other.site()}):
        return sites == {"BUS"} and protected_by(protection, grid) == protected_by(other, grid)
    ends = [set(one.target.numbers) for one in (protection, other)]
    return ends[0] == ends[1] or any(len(buses) != 2 for buses in ends)


class Ledger:
    def __init__(
        self,
        accounts: Sequence[Account],
        runner: Runner,
        *,
        located: bool = False,
        failing_share: float = 1.0,
        skip_lossless_events: bool = False,
    ) -> None:
        """With `failing_share`, every failure is that much less likely. A `skip_lossless_events` ledger takes it
        that an event which loses no load does so with any measure."""
        self.accounts, self.runner, self.skip_lossless_events = (
            accounts,
            runner,
            skip_lossless_events,
        )
        self._task = _Task(
            [one.threat.hazard for one in accounts], located, failing_share, skip_lossless_events
        )
        self._touched: dict[tuple[int, Measure], Bools] = {}
        self._known: dict[_Key, dict[int, Toll]] = {}
        if failing_share == 1:
            self._known = {(at, ()): dict(enumerate(one.tolls)) for at, one in enumerate(accounts)}

    def with_each(self, options: Sequence[Measures], doing: str) -> list[list[Account]]:
        """Per set of measures, the accounts with it built."""
        groups = [
            [self._groups(at, measures) for at in range(len(self.accounts))] for measures in options
        ]
        work, homes = [], []
        for measures, own in zip(options, groups, strict=True):
            for at, account in enumerate(self.accounts):
                new = [
                    (key, n)
                    for key, numbers in own[at].items()
                    for n in numbers
                    if self._claim(key, n)
                ]
                felt = tuple(one for one in measures if self._touches(at, one, measures).any())
                for part in pieces(
                    new,
                    300 if is_small(account.threat.hazard.scenario.grid) else self._piece(account),
                ):
                    work.append(
                        _Piece(
                            at,
                            felt,
                            [
                                (number, account.events[number], account.tolls[number])
                                for _, number in part
                            ],
                        )
                    )
                    homes.append(part)
        for part, tolls in zip(homes, self.runner.map(self._task, work, doing), strict=False):
            for (key, number), toll in zip(part, tolls, strict=True):
                self._known[key][number] = toll
        return [[self._account(at, one) for at, one in enumerate(own)] for own in groups]

    @staticmethod
    def _piece(account: Account) -> int:
        """How many events of a large network make a piece of work: about 200 steps of time."""
        return max(2, round(200 / np.mean([len(toll.curve.loss_mw) for toll in account.tolls])))

    def work(self, measures: Measures) -> float:
        """Roughly what these take to weigh, in states with little damage."""
        total = 0.0
        for at, account in enumerate(self.accounts):
            touched = np.any([self._touches(at, one, measures) for one in measures], axis=0)
            for number in np.flatnonzero(touched).tolist():
                states = np.count_nonzero(account.tolls[number].curve.loss_mw)
                total += states * (1 + len(account.events[number].damage) / 40) ** 1.5
        return total

    def changed_by(self, measures: Measures) -> list[Account]:
        """The accounts in which these can change any event."""
        return [
            account
            for at, account in enumerate(self.accounts)
            if any(self._touches(at, one, measures).any() for one in measures)
        ]

    def _claim(self, key: _Key, number: int) -> bool:
        """Whether this toll is neither known nor under way. From now on it is under way."""
        known = self._known.setdefault(key, {})
        if number in known:
            return False
        known[number] = self.accounts[key[0]].tolls[number]
        return True

    def _account(self, at: int, groups: dict[_Key, list[int]]) -> Account:
        tolls = list(self.accounts[at].tolls)
        for key, numbers in groups.items():
            for number in numbers:
                tolls[number] = self._known[key][number]
        return replace(self.accounts[at], tolls=tolls, gains=None, cost_gains=None, instants=())

    def _groups(self, at: int, measures: Measures) -> dict[_Key, list[int]]:
        """The events by the measures that bear on them."""
        count, ordered = len(self.accounts[at].events), sorted(measures, key=str)
        flags = np.array(
            [np.ones(count, bool), *(self._touches(at, one, measures) for one in ordered)]
        ).T
        rows, group = np.unique(flags, axis=0, return_inverse=True)
        names = np.array(["", *map(str, ordered)], dtype=object)
        return {
            (at, tuple(names[row][1:])): np.flatnonzero(group == k).tolist()
            for k, row in enumerate(rows)
        }

    def _touches(self, at: int, measure: Measure, beside: Measures) -> Bools:
        """Per event, whether the measure can change it."""
        if (at, measure) not in self._touched:
            self._touched[at, measure] = self._can_change(self.accounts[at], measure)
        found = self._touched[at, measure]
        threat = self.accounts[at].threat
        if measure.acts_on != GRID and threat.feels(type(measure)):
            for other in filter(partial(_may_cover, measure, threat.hazard.scenario.grid), beside):
                found = found | self._touches(at, other, ())
        return found

    def _can_change(self, account: Account, measure: Measure) -> Bools:
        hazard, events = account.threat.hazard, account.events
        if not account.threat.feels(type(measure)):
            return np.zeros(len(events), bool)
        if measure.acts_on == GRID:
            return (
                np.asarray(account.energy_mwh.any(axis=1))
                if self.skip_lossless_events
                else np.ones(len(events), bool)
            )
        if measure.acts_on == CREWS:
            crews = restoration_of(hazard).crews or np.inf
            return np.array(
                [sum(hit.needs_crew for hit in event.damage) > crews for event in events]
            )
        try:
            slots = protected_by(measure, hazard.scenario.grid)
        except InputError:  # it stands on a line that another measure adds
            return np.ones(len(events), bool)
        if slots is None:
            return np.array([bool(event.damage or event.conditions) for event in events])
        own = set(slots)
        reached = [
            any(not own.isdisjoint(hit.components) for hit in event.damage) for event in events
        ]
        return np.array(reached) | [event.conditions is not None for event in events]
