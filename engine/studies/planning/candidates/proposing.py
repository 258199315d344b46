"""The candidates that a plan proposes by itself: at each likely site a guess, and then the best."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.reach import protected_by
from engine.errors import InputError, located
from engine.grid.names import find_branches, find_bus
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.measures.measure import CREWS, GRID, Measure
from engine.sampling.runner import Runner
from engine.sizing import is_small
from engine.studies.planning.candidates.candidate import Candidate
from engine.studies.planning.candidates.clues import Clues, clues_from
from engine.studies.planning.candidates.sites import (
    first_mw_worth,
    likely_sites,
    listed_sites,
    sizes_at,
)
from engine.studies.planning.outcomes import Outcome
from engine.studies.planning.settings import Settings, plannable

_MORE_PROTECTED = 8  # times the shortlist: protection touches few events, and so is quick to weigh
_NEAR_MISSES = 2  # are weighed even if nothing promises to pay
_STATES_PER_SITE_TRIED = 3000  # the work that a large network's search may spend


class SupplySites(NamedTuple):
    """Where the search may size DERs."""

    kind: type[Measure]
    buses: list[Reference]


class Proposals(NamedTuple):
    candidates: Sequence[Candidate] = ()  # the most promising first
    supply: SupplySites | None = None
    untried: int = 0  # further promising candidates, which there is no time to weigh


class Guess(NamedTuple):
    candidate: Candidate
    saving: float  # on the high side; see `Clues`
    lifetime_cost: float

    @property
    def promise(self) -> float:
        return self.saving / max(self.lifetime_cost, 1e-9)


def propose(
    outcome: Outcome, grid: Network, settings: Settings, own: Sequence[Candidate], runner: Runner
) -> Proposals:
    """Nothing is proposed in the place of one of the planner's `own` that is forced out."""
    barred = {place for one in own if one.choice == "out" for place in one.places}
    shortlisted, near_misses, supply = list[Guess](), list[Guess](), None
    for kind, clues in _allowed_kinds(clues_from(outcome, settings, runner), settings).items():
        if kind.any_size:
            buses = _supply_buses(kind, clues, grid, settings)
            buses = [bus for bus in buses if (kind.kind(), bus) not in barred]
            supply = SupplySites(kind, buses) if buses else supply
            continue
        with located(f"size of {kind.kind()}"):
            guesses = _best_first(list(_guesses(kind, clues, grid, settings)))
        guesses = [one for one in guesses if barred.isdisjoint(one.candidate.places)]
        if settings.offer(kind).sites:
            shortlisted += guesses
            continue
        guesses = [
            one for one in guesses if one.saving > 0 and one.candidate.cost <= settings.most_cost
        ]
        if settings.may_buy_at_a_loss:
            shortlisted += _at_first_places(guesses, settings.shortlist)
        if settings.seeks_net_benefit:
            paying, missing = _likely_to_pay(kind, guesses, clues, grid, settings, runner)
            shortlisted += paying
            near_misses += missing
    shortlisted = _best_first(shortlisted)
    shortlisted += _best_first(near_misses)[: max(_NEAR_MISSES - len(shortlisted), 0)]
    candidates = list(dict.fromkeys(one.candidate for one in shortlisted))
    if is_small(grid) or not settings.counts_yearly_loss:
        return Proposals(candidates, supply)
    in_time = _within_time(candidates, outcome, settings)
    return Proposals(in_time, supply, len(candidates) - len(in_time))


def _best_first(guesses: Sequence[Guess]) -> list[Guess]:
    return sorted(guesses, key=lambda one: one.promise, reverse=True)


def _at_first_places(guesses: Sequence[Guess], count: int) -> list[Guess]:
    """Those at the first so many places, in all of their sizes."""
    places = list(dict.fromkeys(one.candidate.places for one in guesses))[:count]
    return [one for one in guesses if one.candidate.places in places]


def _allowed_kinds(clues: Sequence[Clues], settings: Settings) -> dict[type[Measure], list[Clues]]:
    """Each with the clues of the hazards against which it can help."""
    useful = {
        kind: felt for kind in plannable() if (felt := [one for one in clues if _helps(kind, one)])
    }
    allowed = {
        kind: felt
        for kind, felt in useful.items()
        if settings.offer(kind).allowed and (kind.any_size or not settings.ders_only)
    }
    if not (allowed or settings.projects):
        names = ", ".join(kind.kind() for kind in useful)
        raise InputError(f"no measure is allowed; those that could help are {names}")
    return allowed


def _helps(kind: type[Measure], clues: Clues) -> bool:
    hazard = clues.hazard
    if not hazard.feels(kind):
        return False
    if not hazard.restoration_settings:
        return not kind.needs_time and kind.acts_on != CREWS
    return kind.acts_on != CREWS or bool(hazard.restoration.crews)


def _supply_buses(
    kind: type[Measure], clues: Sequence[Clues], grid: Network, settings: Settings
) -> list[Reference]:
    """Those listed, or else where the first MW saves most. If DERs must pay, it must do so there."""
    if listed := listed_sites(kind, settings.offer(kind).sites, grid):
        rows = list(dict.fromkeys(find_bus(grid, site) for site in listed))
    else:
        one_mw = settings.priced([kind(Reference.at_bus(grid.buses.id[0]), 1.0)], grid)
        needed = _needed_promise(grid) * one_mw.lifetime_cost(settings.discounting)
        worth = first_mw_worth(clues, grid)
        rows = np.argsort(-worth, kind="stable")[: 40 if is_small(grid) else 15].tolist()
        if not settings.may_buy_at_a_loss:
            rows = [row for row in rows if worth[row] >= needed]
    return [Reference.at_bus(grid.buses.id[row]) for row in rows]


def _guesses(
    kind: type[Measure], clues: Sequence[Clues], grid: Network, settings: Settings
) -> Iterator[Guess]:
    listed = listed_sites(kind, settings.offer(kind).sites, grid)
    for site in listed or likely_sites(kind, clues, grid, 4 * settings.shortlist):
        for size in sizes_at(kind, site, clues, grid, settings):
            if step := kind.step(kind.read_target(site), size, grid):
                candidate = settings.priced(step, grid)
                saving = sum(_saving(step[0], one, grid) for one in clues)
                yield Guess(candidate, saving, candidate.lifetime_cost(settings.discounting))


def _saving(measure: Measure, clues: Clues, grid: Network) -> float:
    """A guess at what a measure saves against one hazard."""
    if not measure.site():
        return clues.blame.whole / (1 if is_small(grid) else 10)
    if measure.acts_on == GRID and measure.site() != "BRANCH":
        bus = find_bus(grid, measure.target.numbers[0])
        return clues.of_supply(bus, measure.amount, measure.hours or np.inf)
    slots = protected_by(measure, grid) or []
    if measure.acts_on != GRID:
        return clues.of_protecting(slots) + float(clues.blame.repairs[slots].sum())
    branches = find_branches(grid, measure.target)
    added_mw = measure.amount or float(grid.branches.rating_mw[branches].max())
    is_spare = not (measure.raises_limit or clues.hazard.added_circuits_fall_too)
    return clues.of_rating(branches, added_mw) + is_spare * clues.of_protecting(slots)


def _needed_promise(grid: Network) -> float:
    """A guess must come this near to the lifetime cost, for the candidate to be weighed."""
    return 0.5 if is_small(grid) else 0.8


def _likely_to_pay(
    kind: type[Measure],
    guesses: Sequence[Guess],
    clues: Sequence[Clues],
    grid: Network,
    settings: Settings,
    runner: Runner,
) -> tuple[list[Guess], list[Guess]]:
    """Those that promise to gain most, and the near misses."""
    needed = _needed_promise(grid)
    hopeful = [one for one in guesses if one.promise >= needed]
    hopeful.sort(key=lambda one: one.candidate.cost - one.saving)
    if kind.acts_on != GRID:
        best_miss = [one for one in guesses if one.promise < needed][:1]
        return _at_first_places(hopeful, _MORE_PROTECTED * settings.shortlist), best_miss
    # An addition to the grid can change every event, so its guess is sharpened before it is weighed.
    count = settings.shortlist if is_small(grid) else math.ceil(settings.shortlist / 2)
    doing = f"Finding sites: {kind.title}"
    sharper = list(runner.map(partial(_sharpened, clues), _at_first_places(hopeful, count), doing))
    return (
        [one for one in sharper if one.promise >= needed],
        [one for one in sharper if 0 < one.promise < needed],
    )


def _sharpened(clues: Sequence[Clues], guess: Guess) -> Guess:
    built = sum(one.of_building(guess.candidate.measures) for one in clues)
    return guess._replace(saving=min(guess.saving, built))


def work_to_weigh(candidate: Candidate, outcome: Outcome) -> float:
    """Roughly what it takes to simulate a candidate, counted in states with little damage."""
    total = 0.0
    for table, _ in outcome.tables:
        if not isinstance(table, EventLossTable):
            total += 10 * len(table)
            continue
        for row in compress(table.rows.values(), table.reach.of_any(candidate.measures)):
            total += np.count_nonzero(row.curve.loss_mw) * (1 + len(row.event.damage) / 40) ** 1.5
    return total


def _within_time(
    candidates: Sequence[Candidate], outcome: Outcome, settings: Settings
) -> list[Candidate]:
    """The first that there is time to weigh, and any at sites that the planner has listed."""
    found, left = [], _STATES_PER_SITE_TRIED * settings.shortlist * settings.effort
    for candidate in candidates:
        work = work_to_weigh(candidate, outcome)
        if work <= left or settings.offer(type(candidate.measures[0])).sites:
            found.append(candidate)
            left -= work
    return found
