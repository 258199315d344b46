"""A candidate: measures that are bought together, with their price, upkeep and lifetime.

Users read "project" for it. In the code, a project is the planner's saved work.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from engine.errors import counted
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure, Offer
from engine.measures.naming import measure_words
from engine.results import amount
from engine.strict import Strict
from engine.studies.planning.money import Discounting

Forcing = Literal["free", "in", "out"]  # left to the search, or forced into or out of every plan
# Assumed, for a kind of measure that does not give its own.
USUAL_UPKEEP, USUAL_YEARS = 1.0, 40


class OwnCandidate(Strict):
    """A candidate of the planner's. What is left out is that of its measures."""

    name: str = Field(min_length=1, max_length=200)
    measures: tuple[str, ...] = Field(min_length=1, max_length=500)
    cost: Annotated[float, Field(ge=0, le=1e9)] | None = None  # millions
    upkeep: Annotated[float, Field(ge=0, le=100)] | None = None
    years: Annotated[int, Field(ge=1, le=200)] | None = None
    choice: Forcing = "free"

    @field_validator("measures")
    @classmethod
    def _spelled(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(parse_measure(text)) for text in texts)


class Lifetime(NamedTuple):
    years: int
    share: float  # of a candidate's cost, which is spent again after so many years


class Candidate(NamedTuple):
    """What a plan buys in one step."""

    measures: tuple[Measure, ...]
    cost: float  # to build, in millions
    upkeep: float = 0.0  # per cent of the cost, each year
    lifetimes: tuple[Lifetime, ...] = (Lifetime(USUAL_YEARS, 1.0),)
    name: str = ""  # if it is the planner's own
    choice: Forcing = "free"
    shares: tuple[float, ...] = ()  # each measure's, of the cost; none if they are not known

    @classmethod
    def priced(
        cls, measures: Sequence[Measure], offers: Sequence[Offer], grid: Network
    ) -> "Candidate":
        """Each measure on its own terms."""
        costs = [one.price(grid, offer) for one, offer in zip(measures, offers, strict=True)]
        shares = tuple(cost / sum(costs) if sum(costs) else 1 / len(costs) for cost in costs)
        upkeep, by_years = 0.0, defaultdict[int, float](float)
        for share, offer in zip(shares, offers, strict=True):
            upkeep += share * (offer.upkeep or 0)
            by_years[offer.years or USUAL_YEARS] += share
        lifetimes = tuple(Lifetime(*pair) for pair in sorted(by_years.items()))
        return cls(tuple(measures), sum(costs), upkeep, lifetimes, shares=shares)

    @property
    def places(self) -> frozenset[tuple[str, Reference]]:
        return frozenset((one.kind(), one.target) for one in self.measures)

    def is_alternative_to(self, other: "Candidate") -> bool:
        """Whether both would put one kind of measure in one place."""
        return not self.places.isdisjoint(other.places)

    @property
    def supply_mw(self) -> float:
        """Its MW of DERs."""
        return sum(one.amount for one in self.measures if one.any_size)

    def first(self, count: int) -> "Candidate":
        """With only its first measures, which must all be of one kind."""
        share = math.fsum(self.shares[:count])
        shares = tuple(one / share for one in self.shares[:count])
        return self._replace(measures=self.measures[:count], cost=share * self.cost, shares=shares)

    def running_cost(self, discounting: Discounting) -> float:
        """The present value of its upkeep and renewals."""
        return self.cost * sum(
            share * discounting.running_share(self.upkeep, years) for years, share in self.lifetimes
        )

    def lifetime_cost(self, discounting: Discounting) -> float:
        """The cost to build, and the present value of its upkeep and renewals."""
        return self.cost + self.running_cost(discounting)

    def title(self, network: Network) -> str:
        first = self.measures[0].instruction or measure_words(self.measures[0], network)
        if self.name or len(self.measures) == 1:
            return self.name or first
        if len(self.places) == 1:
            return f"{first} × {len(self.measures)}"
        in_all = f" ({amount(self.supply_mw, 'MW')} in all)" if self.supply_mw else ""
        return f"{first}, and {counted(len(self.places) - 1, 'other site')}{in_all}"


Plan = frozenset[Candidate]


def dearest_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    """An order that is the same in every run, which that of a set is not."""
    return sorted(candidates, key=lambda one: (-one.cost, one.name, list(map(str, one.measures))))


def measures_of(candidates: Iterable[Candidate]) -> tuple[Measure, ...]:
    return tuple(measure for one in dearest_first(candidates) for measure in one.measures)


def cost_of(candidates: Iterable[Candidate]) -> float:
    """To build them, which is what a budget limits."""
    return round(math.fsum(one.cost for one in candidates), 9)
