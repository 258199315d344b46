"""Projects: measures that are bought together, with their price, upkeep and lifetime."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.measures.catalogue import parse_measure
from engine.measures.measure import Measure, Offer
from engine.measures.naming import measure_words
from engine.strict import Strict
from engine.studies.planning.money import Appraisal

Choice = Literal["free", "in", "out"]
# Assumed, for a kind of measure that does not give its own.
USUAL_UPKEEP, USUAL_YEARS = 1.0, 40
# Of the table `measures`, which every kind of plan has.
MEASURE_COLUMNS = [
    "measure",
    "build",
    "cost",
    "contribution",
    "low",
    "high",
    "benefit",
    "benefit_cost_ratio",
    "verdict",
]


class OwnCandidate(Strict):
    """A candidate of the planner's. What is left out is that of its measures."""

    name: str = Field(min_length=1, max_length=200)
    measures: tuple[str, ...] = Field(min_length=1, max_length=500)
    cost: Annotated[float, Field(ge=0, le=1e9)] | None = None  # millions
    upkeep: Annotated[float, Field(ge=0, le=100)] | None = None
    years: Annotated[int, Field(ge=1, le=200)] | None = None
    choice: Choice = "free"

    @field_validator("measures")
    @classmethod
    def _spelled(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(parse_measure(text)) for text in texts)


class Lifetime(NamedTuple):
    years: int
    share: float  # of a project's cost, which is spent again after so many years


class Candidate(NamedTuple):
    """What a plan buys in one step."""

    measures: tuple[Measure, ...]
    cost: float
    upkeep: float = 0.0  # per cent of the cost, each year
    lifetimes: tuple[Lifetime, ...] = (Lifetime(USUAL_YEARS, 1.0),)
    name: str = ""  # if it is the planner's own
    choice: Choice = "free"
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
    def repeatable(self) -> bool:
        return not self.measures[0].site()

    @property
    def places(self) -> frozenset[tuple[str, Reference]]:
        """Two projects that would put one kind of measure in one place are alternatives."""
        return frozenset((one.kind(), one.target) for one in self.measures)

    def running_cost(self, appraisal: Appraisal) -> float:
        return self.cost * sum(
            share * appraisal.running_share(self.upkeep, years) for years, share in self.lifetimes
        )

    def title(self, network: Network) -> str:
        first = measure_words(self.measures[0], network)
        return self.name or (
            first if len(self.measures) == 1 else f"{first} × {len(self.measures)}"
        )


def measures_of(projects: Iterable[Candidate]) -> tuple[Measure, ...]:
    return tuple(measure for project in projects for measure in project.measures)
