"""The projects that may pay against all hazards together: the planner's own, and those proposed."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.consequence.losses.reach import protected_by
from engine.consequence.standing import standing_shed_mw
from engine.errors import InputError, located
from engine.grid.corridors import corridors_of
from engine.grid.names import find_branches, find_bus
from engine.measures.catalogue import parse_measure
from engine.measures.measure import CREWS, GRID, Measure
from engine.results import amount
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.substations import substations
from engine.studies.planning.candidates import listed_sites
from engine.studies.planning.new_lines import new_lines_to
from engine.studies.planning.projects import USUAL_UPKEEP, Candidate, Lifetime
from engine.studies.planning.settings import Settings, plannable
from engine.studies.planning.worth import SupplyWorth, Worth
from engine.studies.risk.year import Year

_MORE_PROTECTED = (
    8  # times the shortlist: protection is quick to judge, since it touches few events
)
_MOST_SIZES = 8  # of one measure at one site
_NEAR_MISSES = 2  # are tried even if nothing promises to pay


class Prospect(NamedTuple):
    project: Candidate
    guess: float  # at its benefit, on the high side


def more_standing_mw(scenario: Scenario, built: Scenario) -> float:
    """Load that is shed all year is lost to no event, and so would look like a benefit."""
    added_mw = standing_shed_mw(built) - standing_shed_mw(scenario)
    return added_mw if added_mw > 1e-3 else 0.0


def own_projects(scenario: Scenario, settings: Settings) -> list[Candidate]:
    found = []
    for own in settings.projects:
        with located(f"project “{own.name}”"):
            measures = tuple(map(parse_measure, own.measures))
            built = scenario.with_added(measures)
            grid = built.grid
            if added_mw := more_standing_mw(scenario, built):
                raise InputError(
                    f"it sheds {amount(added_mw, 'MW')} with no event, which no plan can count; "
                    "add what replaces that supply to the same project"
                )
            has_terms = own.cost is None or all(one.offer for one in measures)
            usual = (
                settings.priced(measures, grid)
                if has_terms
                else Candidate(measures, 0, USUAL_UPKEEP)
            )
        given = own.model_dump(exclude={"measures", "years"}, exclude_none=True)
        given |= {"lifetimes": (Lifetime(own.years, 1.0),)} if own.years else {}
        found.append(usual._replace(**given))
    return found


def proposed_projects(
    scenario: Scenario, settings: Settings, year: Year, runner: Runner
) -> list[Candidate]:
    """Of each kind those with the best guesses, the best first. A guess must come near the cost."""
    guesser, appraisal = _Guesser(scenario, settings, year), settings.appraisal
    near, found, others = 0.5 if is_small(scenario.grid) else 0.8, [], []

    def promise(one: Prospect) -> float:
        return one.guess / max(one.project.cost + one.project.running_cost(appraisal), 1e-9)

    for kind in plannable():
        if not (settings.offer(kind).allowed and (felt := guesser.feeling(kind))):
            continue
        with located(f"size of {kind.kind()}"):
            prospects = sorted(guesser.prospects(kind, felt), key=promise, reverse=True)
        if settings.offer(kind).sites:
            found += prospects
            continue
        prospects = [
            one for one in prospects if one.guess > 0 and one.project.cost <= settings.most_cost
        ]
        count = settings.shortlist * (_MORE_PROTECTED if kind.acts_on != GRID else 1)
        count = count if is_small(scenario.grid) or kind.acts_on != GRID else math.ceil(count / 2)
        hopeful = [one for one in prospects if promise(one) >= near]
        hopeful.sort(key=lambda one: one.project.cost - one.guess)
        places = list(dict.fromkeys(one.project.places for one in hopeful))[:count]
        hopeful = [one for one in hopeful if one.project.places in places]
        others += (
            [one for one in prospects if promise(one) < near][:1] if kind.acts_on != GRID else []
        )
        if (
            kind.acts_on == GRID and kind.site()
        ):  # each is slow to judge, so the guess is sharpened first
            hopeful = list(
                runner.map(partial(_sharpened, felt), hopeful, f"Finding sites: {kind.title}")
            )
        found += [one for one in hopeful if promise(one) >= near]
        others += [one for one in hopeful if 0 < promise(one) < near]
    others.sort(key=promise, reverse=True)
    found.sort(key=promise, reverse=True)
    return [one.project for one in found + others[: max(_NEAR_MISSES - len(found), 0)]]


def _sharpened(felt: Sequence[Worth], prospect: Prospect) -> Prospect:
    built = sum(one.of_building(prospect.project.measures) for one in felt)
    return prospect._replace(guess=min(prospect.guess, built))


class _Guesser:
    def __init__(self, scenario: Scenario, settings: Settings, year: Year) -> None:
        self.scenario, self.grid, self.settings = scenario, scenario.grid, settings
        self.worths = [Worth(year, hazard, settings.appraisal.annuity) for hazard in year.hazards]
        self.supply = SupplyWorth(self.worths)

    def feeling(self, kind: type[Measure]) -> list[Worth]:
        """The hazards against which this kind can help."""
        felt = [one for one in self.worths if one.hazard.events.feels(kind)]
        if kind.acts_on == CREWS:
            return [one for one in felt if one.hazard.events.restoration.crews]
        return felt

    def prospects(self, kind: type[Measure], felt: Sequence[Worth]) -> Iterator[Prospect]:
        offer = self.settings.offer(kind)
        sites = listed_sites(kind, offer.sites, self.grid) or self._sites(kind, felt)
        if kind.any_size and sites:
            sources = [kind(kind.read_target(site), 1.0) for site in sites]
            supply = self.supply.surviving(
                [find_bus(self.grid, site) for site in sites],
                np.vstack([one.survival(sources) for one in self.worths]),
            )
            for site in sites:
                yield from self._supplies(kind, site, supply)
            return
        for site in sites:
            for size in self._sizes(kind, site, felt):
                if step := kind.step(kind.read_target(site), size, self.grid):
                    yield Prospect(
                        self.settings.priced(step, self.grid), self._guess(step[0], felt)
                    )

    def _sites(self, kind: type[Measure], felt: Sequence[Worth]) -> list[str]:
        grid, count = self.grid, 4 * self.settings.shortlist
        if kind.site() == "FROM":
            return list(new_lines_to(grid, self.supply.first_mw, count).values())
        if kind.site() == "BUS" and kind.acts_on == GRID:
            rows = np.argsort(-self.supply.first_mw * (1 + 1e-9 * grid.demand_mw), kind="stable")
            loads = rows[grid.demand_mw[rows] > 0]
            return [str(bus) for bus in grid.buses.id[np.union1d(rows[:2], loads[:count])]]
        blame = sum(one.by_component[1] for one in felt) + np.zeros(grid.slots.size)
        if kind.site() == "BUS":
            sites = substations(grid)
            at_bus = blame[grid.slots.buses] + np.bincount(
                grid.generators.bus, blame[grid.slots.generators], len(grid.buses)
            )
            return [
                str(bus) for bus in grid.buses.id[sites.head[np.bincount(sites.of_bus, at_bus) > 0]]
            ]
        by_branch = blame[grid.slots.branches] * (not kind.raises_limit)
        if kind.acts_on == GRID:
            by_branch = by_branch + sum((one.per_mw * one.loss_mw) @ one.binding for one in felt)
        corridors = corridors_of(grid, np.ones(len(grid.branches), dtype=bool))
        worth = np.bincount(corridors.of_branch + 1, by_branch, len(corridors) + 1)[1:]
        return [
            corridors.names[k]
            for k in np.argsort(-worth, kind="stable")[: 15 * count]
            if worth[k] > 0
        ]

    def _sizes(self, kind: type[Measure], site: str, felt: Sequence[Worth]) -> list[float]:
        """Those that suit the hazards there, unless the planner has set one."""
        size = self.settings.offer(kind).size
        if kind.offer and size != kind.offer.size:
            return [size]
        suited = sorted(
            {one for worth in felt for one in worth.hazard.hazard.sizes_for(kind, site)}
        )
        within = [one for one in suited if self._is_affordable(kind, site, one)] or suited[:1]
        count = min(len(within), _MOST_SIZES if is_small(self.grid) else 1)
        spread = (
            np.linspace(len(within) - 1, 0, count).round().astype(int)
        )  # the largest in any case
        return [within[at] for at in spread[::-1]] or [size]

    def _is_affordable(self, kind: type[Measure], site: str, size: float) -> bool:
        step = (
            kind.step(kind.read_target(site), size, self.grid)
            if self.settings.budget is not None
            else ()
        )
        return not step or self.settings.priced(step, self.grid).cost <= self.settings.most_cost

    def _supplies(self, kind: type[Measure], site: str, supply: SupplyWorth) -> Iterator[Prospect]:
        """Sized for the bus's own shed, and for all the loss that supply there can lower."""
        bus, offer = find_bus(self.grid, site), self.settings.offer(kind)
        one_mw = self.settings.priced([kind(kind.read_target(site), 1.0)], self.grid)
        per_mw = one_mw.cost + one_mw.running_cost(self.settings.appraisal)
        most_mw = min(offer.size, self.settings.most_cost / one_mw.cost)
        is_wide = (
            is_small(self.grid) or self.supply.first_mw[bus] >= 0.99 * self.supply.first_mw.max()
        )
        sizes = {
            wide: min(supply.best_size_mw(bus, wide, per_mw), most_mw) for wide in (False, is_wide)
        }
        for size_mw in {_three_digits(size, most_mw) for size in sizes.values() if size > 0}:
            yield Prospect(
                self.settings.priced([kind(kind.read_target(site), size_mw)], self.grid),
                supply.of(bus, size_mw, is_wide),
            )

    def _guess(self, measure: Measure, felt: Sequence[Worth]) -> float:
        grid, is_wide = self.grid, is_small(self.grid)
        if not measure.site():
            return sum(one.whole for one in felt) / (1 if is_wide else 10)
        if measure.acts_on == GRID and measure.site() != "BRANCH":
            bus = find_bus(grid, measure.target.numbers[0])
            return self.supply.of(bus, measure.amount, is_wide, measure.hours or np.inf)
        slots = protected_by(measure, grid) or []
        # Two failures in a row hide each other's worth. Only a small network has the time for that.
        load = sum(
            max(one.if_safe(slots), is_wide * one.by_component[1][slots].sum()) for one in felt
        )
        if measure.acts_on != GRID:
            return float(load + sum(one.by_component[0][slots].sum() for one in felt))
        rows = find_branches(grid, measure.target)
        added_mw = measure.amount or float(grid.branches.rating_mw[rows].max())
        return sum(one.of_limits(rows, added_mw) for one in felt) + (
            0 if measure.raises_limit else load
        )


def _three_digits(size_mw: float, most_mw: float) -> float:
    """Rounded up, if there is room."""
    step = 10.0 ** (math.floor(math.log10(size_mw)) - 2)
    steps = min(math.ceil(size_mw / step - 1e-3), math.floor(most_mw / step + 1e-6))
    return float(f"{steps * step:.4g}")
