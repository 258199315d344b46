"""A candidate: measures that are bought together, with their price, upkeep and lifetime.

Users read "project" for it. In the code, a project is the planner's saved work.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field, field_validator

from engine.errors import counted
from engine.formats.inputs.service_years import checked_year
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure, Offer
from engine.measures.naming import group_label, measure_words
from engine.results import amount
from engine.strict import Strict
from engine.studies.planning.money import Discounting

Forcing = Literal["free", "in", "out"]  # left to the search, or forced into or out of every plan
# Assumed, for a kind of measure that does not give its own.
USUAL_UPKEEP, USUAL_YEARS, USUAL_LEAD_YEARS = 1.0, 40, 1


class OwnCandidate(Strict):
    """A candidate of the planner's. What is left out is that of its measures."""

    name: str = Field(min_length=1, max_length=200)
    measures: tuple[str, ...] = Field(min_length=1, max_length=500)
    cost: Annotated[float, Field(ge=0, le=1e9)] | None = None  # millions
    upkeep: Annotated[float, Field(ge=0, le=100)] | None = None
    years: Annotated[int, Field(ge=1, le=200)] | None = None
    choice: Forcing = "free"
    year: Annotated[int, AfterValidator(checked_year)] | None = None  # in service
    lead_years: Annotated[int, Field(ge=0, le=20)] | None = None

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
    lead_years: int = USUAL_LEAD_YEARS  # from the first payment until it is in service
    year: int | None = None  # in which the planner wants it in service, as it was typed
    # The share of its cost that is paid at the start of each year of a programme, up to the year in
    # which it enters service. Until it is scheduled, it is paid for and in service at once.
    spending: tuple[float, ...] = (1.0,)
    stage: int = 0  # counted from 1, if it is a part of a candidate that is built over years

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
        lead_years = max((offer.lead_years or 0 for offer in offers), default=0)
        return cls(
            tuple(measures), sum(costs), upkeep, lifetimes, shares=shares, lead_years=lead_years
        )

    @property
    def places(self) -> frozenset[tuple[str, Reference]]:
        return frozenset((one.kind(), one.target) for one in self.measures)

    def is_alternative_to(self, other: "Candidate") -> bool:
        """Whether both would put one kind of measure in one place, or two that exclude each other."""
        own = {one.slot_in_a_plan for one in self.measures}
        return any(one.slot_in_a_plan in own for one in other.measures)

    @property
    def supply_mw(self) -> float:
        """Its MW of DERs."""
        return sum(one.amount for one in self.measures if one.any_size)

    def first(self, count: int) -> "Candidate":
        """With only its first measures, which must all be of one kind."""
        share = math.fsum(self.shares[:count])
        shares = tuple(one / share for one in self.shares[:count])
        return self._replace(measures=self.measures[:count], cost=share * self.cost, shares=shares)

    @property
    def wait(self) -> int:
        """The years from the programme's start until it is in service."""
        return len(self.spending) - 1

    def in_service_after(self, wait: int) -> "Candidate":
        """Its cost is paid in equal parts: one at the start of each year of its lead time, and the
        last when it enters service. None is paid before the programme starts."""
        payments = min(self.lead_years, wait) + 1
        return self._replace(spending=(0.0,) * (wait + 1 - payments) + (1 / payments,) * payments)

    def present_cost(self, discounting: Discounting) -> float:
        """The present value of its cost to build."""
        return self.cost * sum(
            share * discounting.after(at) for at, share in enumerate(self.spending)
        )

    def running_cost(self, discounting: Discounting) -> float:
        """The present value of its upkeep and renewals."""
        in_service = Discounting(discounting.years - self.wait, discounting.discount)
        share_of_cost = sum(
            share * in_service.running_share(self.upkeep, years) for years, share in self.lifetimes
        )
        return self.cost * share_of_cost * discounting.after(self.wait)

    def lifetime_cost(self, discounting: Discounting) -> float:
        """The present value of its cost to build, its upkeep and its renewals."""
        return self.present_cost(discounting) + self.running_cost(discounting)

    def title(self, network: Network) -> str:
        if self.stage:
            return f"{self._replace(stage=0).title(network)} (stage {self.stage})"
        first = self.measures[0].instruction or measure_words(self.measures[0], network)
        if self.name or len(self.measures) == 1:
            return self.name or first
        if len(self.places) == 1:
            return f"{first} × {len(self.measures)}"
        in_all = f" ({amount(self.supply_mw, 'MW')} in all)" if self.supply_mw else ""
        if len({kind for kind, _ in self.places}) == 1:
            sizes = {one.words.removeprefix(one.label) for one in self.measures}
            size = sizes.pop() if len(sizes) == 1 and len(self.places) == len(self.measures) else ""
            return group_label(self.measures) + (in_all or size)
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
