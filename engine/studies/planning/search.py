"""The search for a portfolio: DERs by optimisation, the other projects by trying them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.consequence.shortfalls import Shortfalls, shortfalls_of
from engine.grid.reference import Reference
from engine.hazards.hazard import Hazard
from engine.measures.measure import Measure
from engine.results import percent
from engine.sampling.estimates import Estimate, difference
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.studies.common_events import CommonEvents
from engine.studies.planning.candidates import candidates_of
from engine.studies.planning.goals import Goal, risk_of
from engine.studies.planning.projects import Candidate
from engine.studies.planning.settings import Settings
from engine.studies.planning.siting import CLOSE, TINY_MW, Siting

_MOST_LISTED, _MOST_PICKS, _TRANCHES = 130, 25, 6
_WIDEST_GAP = 0.1
_UNPROVED = "The DERs are the best found on the sampled events; no bound is proved."
Picks = tuple[Candidate, ...]


class Portfolio(NamedTuple):
    picks: Picks = ()
    ders: Picks = ()

    @property
    def cost(self) -> float:
        return round(float(sum(project.cost for project in self.picks + self.ders)), 9)

    @property
    def measures(self) -> list[Measure]:
        return [measure for project in self.picks + self.ders for measure in project.measures]


class Choice(NamedTuple):
    portfolio: Portfolio
    method: str  # how it was found, and what is proved of it
    path: list[Portfolio]  # those passed on the way, each dearer than the last


class Search:
    """All of it on one set of events. What it has worked out serves later targets too."""

    def __init__(
        self, scenario: Scenario, settings: Settings, events: CommonEvents, budget: float
    ) -> None:
        self.scenario, self.settings, self.events, self.budget = scenario, settings, events, budget
        self.targets: Mapping[Goal, float] = settings.targets
        self._risks: dict[frozenset[tuple[Measure, int]], dict[Goal, Estimate]] = {}
        self._sitings: dict[Picks, Siting] = {}
        self.projects, self.supply, self.sites = candidates_of(*self._shortfalls([]), settings)
        self.supply_offer = settings.offer(self.supply) if self.supply else None

    def best(self, targets: Mapping[Goal, float] | None = None) -> Choice:
        """The least risk within the budget; or with targets, the least cost that meets them."""
        self.targets = self.settings.targets if targets is None else targets
        if self.score(Portfolio()) <= (0 if self.targets else ANY_SHED_MW):
            return Choice(Portfolio(), "On the sampled events there is nothing to gain.", [])
        if not self.projects:
            portfolio, claim = self._completed(())
            total_mw = sum(measure.amount for measure in portfolio.measures)
            shares = (0.25, 0.5, 0.75) if total_mw else ()
            steps = [
                self._siting(()).within(self._aim, share * total_mw, 0.02)[0] for share in shares
            ]
            return Choice(portfolio, claim, [self.with_ders((), sizes_mw) for sizes_mw in steps])
        every = list(islice(self._affordable((), self.projects), _MOST_LISTED + 1))
        if not len(self.sites) and len(every) <= _MOST_LISTED:
            return self._best_of_all(every)
        method = "The measures were picked by gain per cost, each judged again after every pick. That is a heuristic."
        path = self._greedy()
        if not len(self.sites):
            return Choice(Portfolio(self._pruned(self._swapped(path[-1]).picks)), method, path)
        options = [self._completed(picks := self._pruned(path[-1].picks))]
        if picks:  # DERs alone may do better
            options.append(
                self._completed((), np.inf if self.targets else self.score(options[0][0]))
            )
        portfolio, claim = min(options, key=lambda option: self._rank(option[0], CLOSE))
        return Choice(portfolio, f"{method} {claim}".strip(), path)

    def risks(self, portfolio: Portfolio) -> dict[Goal, Estimate]:
        key = frozenset(Counter(portfolio.measures).items())
        if key not in self._risks:
            outcome = self.events.outcome(self.scenario.with_added(portfolio.measures))
            goals: set[Goal] = {"expected", self.settings.loss_goal, *self.settings.targets}
            self._risks[key] = {goal: risk_of(outcome, goal) for goal in goals}
        return self._risks[key]

    def score(self, portfolio: Portfolio, slack: float = 0.0) -> float:
        """The risk; or with targets how far it is above them, which is 0 once they are met."""
        risks = self.risks(portfolio)
        if not self.targets:
            return risks[self.settings.loss_goal].value
        excess = (risks[goal].value - (1 + slack) * limit for goal, limit in self.targets.items())
        return sum(above for above in excess if above > 1e-6)

    def _rank(self, portfolio: Portfolio, slack: float = 0.0) -> tuple[float, float]:
        return float(f"{self.score(portfolio, slack):.9g}"), portfolio.cost

    @property
    def _aim(self) -> Goal:
        return next(iter(self.targets), self.settings.loss_goal)

    # DERs

    def _shortfalls(self, measures: Sequence[Measure]) -> tuple[Hazard, Shortfalls]:
        events = self.events
        hazard = events.hazard.on(self.scenario.with_added(measures))
        through_time = bool(hazard.restoration_settings)
        return hazard, shortfalls_of(hazard, events.sampling, events.runner, through_time)

    def _siting(self, picks: Picks) -> Siting:
        assert self.supply and self.supply_offer
        if picks not in self._sitings:
            buses = self.scenario.grid.buses.id[self.sites]
            tiny = [self.supply(Reference.at_bus(bus), TINY_MW) for bus in buses]
            found = self._shortfalls([*Portfolio(picks).measures, *tiny])
            most_mw = self.supply_offer.size
            self._sitings[picks] = Siting(
                *found, self.sites, most_mw, self.events.runner, self.settings.rounds
            )
        return self._sitings[picks]

    def _room_mw(self, picks: Picks) -> float:
        """The most MW of DERs beside these picks."""
        if not (self.supply_offer and len(self.sites)):
            return 0.0
        affordable_mw = max(self.budget - Portfolio(picks).cost, 0) / self.supply_offer.unit_cost
        most_mw = np.inf if self.settings.der_budget_mw is None else self.settings.der_budget_mw
        return min(affordable_mw, self.scenario.grid.load_mw, most_mw)

    def with_ders(self, picks: Picks, sizes_mw: Floats) -> Portfolio:
        """Sizes are rounded to about a thousandth of their sum: up if there is room, else down."""
        assert self.supply and self.supply_offer
        grid, offer = self.scenario.grid, self.supply_offer
        step = 10.0 ** np.floor(np.log10(max(sizes_mw.sum(), 1e-3)) - 2.5)
        steps = np.minimum(np.ceil(sizes_mw / step - 1e-3), np.floor(offer.size / step + 1e-6))
        if steps.sum() * step > self._room_mw(picks):
            steps = np.floor(np.where(sizes_mw > 0.01 * sizes_mw.sum(), sizes_mw, 0) / step + 1e-6)
            spare = min(sizes_mw.sum() / step - steps.sum(), offer.size / step - steps.max())
            steps[steps.argmax()] += np.floor(spare + 1e-6)
        ders = [
            self.supply(
                Reference.at_bus(grid.buses.id[self.sites[k]]), float(f"{steps[k] * step:.6g}")
            )
            for k in np.argsort(-steps, kind="stable")
            if steps[k] > 0
        ]
        return Portfolio(picks, tuple(Candidate((one,), one.price(grid, offer)) for one in ders))

    def _completed(self, picks: Picks, to_beat: float = np.inf) -> tuple[Portfolio, str]:
        """These picks with the best DERs beside them, and what is proved of those."""
        if not len(self.sites):
            return Portfolio(picks), ""
        siting, room_mw, goals = (
            self._siting(picks),
            self._room_mw(picks),
            self.targets or [self._aim],
        )
        sizes_mw = siting.meeting(self.targets, room_mw) if self.targets else None
        bound = None
        if sizes_mw is None:
            sizes_mw, bound = siting.within(self._aim, room_mw, to_beat=to_beat)
        portfolio = self.with_ders(picks, sizes_mw)
        if self.projects and not portfolio.ders:
            return portfolio, ""
        restoration = self.events.hazard.restoration_settings
        reorders = restoration and restoration.crews and restoration.repair_order != "first-come"
        held_fixed = reorders or (restoration and siting.has_storage)
        proved = not held_fixed and all(map(siting.is_convex, goals))
        return portfolio, self._claim(portfolio, bound) if proved else _UNPROVED

    def _claim(self, portfolio: Portfolio, bound: float | None) -> str:
        """What the planes prove of these DERs. `bound` is their lowest risk, if that was sought."""
        if bound is None:
            return (
                "The DERs are the fewest MW that do it on the sampled events, at the sites tried."
            )
        risk, bare = (self.risks(one)[self._aim].value for one in (portfolio, Portfolio()))
        gap = max(risk - bound, 1e-9) / max(risk, 0.01 * bare, 1e-6)
        if gap > _WIDEST_GAP:
            return _UNPROVED
        within = percent(np.ceil(1000 * gap) / 1000)
        return (
            f"The DERs are optimal on the sampled events, at the sites tried, to within {within}."
        )

    # Other projects

    def _affordable(self, chosen: Picks, rest: Sequence[Candidate]) -> Iterator[Portfolio]:
        yield Portfolio(chosen)
        for position, project in enumerate(rest):
            if Portfolio((*chosen, project)).cost <= self.budget and len(chosen) < _MOST_PICKS:
                later = rest[position + (not project.repeatable) :]
                yield from self._affordable((*chosen, project), later)

    def _best_of_all(self, every: list[Portfolio]) -> Choice:
        path = [Portfolio()]
        for portfolio in sorted(every, key=lambda portfolio: portfolio.cost):
            if self.score(portfolio) < self.score(path[-1]):
                path.append(portfolio)
        best = min(every, key=self._rank)
        pruned = Portfolio(self._pruned(best.picks))
        method = f"All {len(every)} affordable combinations were tried, so this is the best on the sampled events"
        if pruned != best:
            method += ", less any measure whose gain could be chance"
        return Choice(pruned, f"{method}.", path)

    def _greedy(self) -> list[Portfolio]:
        """One more tranche of DERs, placed as if they were alone, competes with each project."""
        path, der_mw = [Portfolio()], 0.0
        tranche_mw = min(self._room_mw(()), 0.25 * self.scenario.grid.load_mw) / _TRANCHES
        supply_cost = self.supply_offer.unit_cost * self._room_mw(()) if self.supply_offer else 0
        most_cost = min(self.budget, sum(project.cost for project in self.projects) + supply_cost)
        tranches: dict[float, Floats] = {}
        known: dict[Picks, float] = {}
        for turn in range(_MOST_PICKS):
            now = path[-1]
            options = [
                now._replace(picks=(*now.picks, project))
                for project in self.projects
                if project.repeatable or project not in now.picks
            ]
            more_mw = min(der_mw + tranche_mw, self._room_mw(now.picks))
            if more_mw > 1.02 * der_mw:
                if more_mw not in tranches:
                    tranches[more_mw] = self._siting(()).within(self._aim, more_mw, 0.05)[0]
                options.append(self.with_ders(now.picks, tranches[more_mw]))
            options = [option for option in options if now.cost < option.cost <= self.budget]
            self.events.runner.announce(1 - 0.85**turn, f"Choosing measure {turn + 1}")
            rates = self._rates(now, options, known)
            if not rates or max(rates) * most_cost <= 1e-4 * self.score(Portfolio()):
                break
            path.append(options[int(np.argmax(rates))])
            der_mw = more_mw if path[-1].picks == now.picks else der_mw
        return path

    def _rates(
        self, now: Portfolio, options: list[Portfolio], known: dict[Picks, float]
    ) -> list[float]:
        """Each option's gain per cost. On a large network a project's last rate is taken as a bound
        on its next, so that only those which could be the best are tried again."""
        added = [one.picks[len(now.picks) :] for one in options]
        rates, best = [known.get(own, np.inf) if own else np.inf for own in added], -np.inf
        for at in np.argsort(np.negative(rates), kind="stable").tolist():
            if rates[at] > best or is_small(self.scenario.grid):
                gain = self.score(now) - self.score(options[at])
                rates[at] = known[added[at]] = gain / (options[at].cost - now.cost)
                best = max(best, rates[at])
        return rates

    def _swapped(self, portfolio: Portfolio) -> Portfolio:
        """Drop a project, swap it for another, or add one, while that helps."""
        for _ in range(_MOST_PICKS):
            picks = portfolio.picks
            near = [
                Portfolio(kept + more)
                for kept in (picks, *(picks[:k] + picks[k + 1 :] for k in range(len(picks))))
                for more in ((), *((one,) for one in self.projects if one not in kept))
            ]
            better = min((other for other in near if other.cost <= self.budget), key=self._rank)
            if self._rank(better) >= self._rank(portfolio):
                break
            portfolio = better
        return portfolio

    def _pruned(self, picks: Picks) -> Picks:
        """Without the projects whose gain could be chance: it is neither clear of 0, nor a gain in
        every event that it touches."""
        goal: Goal = "critical" if self._aim == "critical" else "expected"
        for position in reversed(range(len(picks))):
            fewer = picks[:position] + picks[position + 1 :]
            gain = difference(*(self.risks(Portfolio(one))[goal] for one in (fewer, picks)))
            never_worse = gain.terms is None or gain.terms.min() > -1e-9
            if not (never_worse or (gain.low or 0) > 0):
                picks = fewer
        return picks
