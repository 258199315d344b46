"""The plan's settings: its goal, and what may be built at what cost."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, field_validator, model_validator

from engine.consequence.settings import RestorationSettings, events_per_year_setting
from engine.consequence.valuation import MONEY
from engine.errors import InputError, located
from engine.formats.inputs.candidates import read_projects
from engine.formats.inputs.costs import numbered_sites, read_costs
from engine.grid.network import Network
from engine.hazards.catalogue import HAZARDS
from engine.hazards.setups import HazardList, HazardSetup, known_hazard
from engine.limits import MOST_PROJECTS
from engine.measures.catalogue import MEASURES
from engine.measures.measure import Measure, Offer
from engine.scenario import Scenario
from engine.settings import File, setting
from engine.studies.planning.goals import NET_BENEFIT, Goal
from engine.studies.planning.money import Appraisal
from engine.studies.planning.projects import USUAL_UPKEEP, USUAL_YEARS, Candidate, OwnCandidate
from engine.studies.risk.settings import RiskSettings
from engine.studies.shared_settings import ALL

_USUAL_HAZARD = next(iter(HAZARDS))
_LIMITS = ("budget", "target", "critical_target", "der_budget_mw")


def plannable() -> list[type[Measure]]:
    """The kinds of measure that a plan can propose."""
    return [kind for kind in MEASURES.values() if kind.offer]


def _against(name: str) -> str:
    return name if name == ALL else known_hazard(name)


class Settings(RiskSettings):
    against: Annotated[str, AfterValidator(_against)] | None = setting(
        None,
        "Against",
        "All that have a yearly rate, or one as set up on its own page.",
        choices=lambda: (ALL, *HAZARDS),
    )
    goal: Literal["net-benefit", "expected", "critical", "cvar"] | None = setting(
        None,
        "Goal",
        "Most benefit over cost; or least mean loss, critical loss, or loss in the worst 5 %.",
    )
    budget: float | None = setting(
        None,
        "Budget",
        "In millions, at the unit costs of the Costs tab.",
        unit="M",
        unset="None",
        ge=0,
    )
    target: float | None = setting(
        None,
        "Or a target",
        "The least cost that brings the loss down to this, in MW or MWh.",
        place="targets",
        unset="None",
        ge=0,
    )
    critical_target: float | None = setting(
        None,
        "Critical target",
        "The least cost that brings the loss of critical load down to this.",
        place="targets",
        unset="None",
        ge=0,
    )
    der_budget_mw: float | None = setting(
        None,
        "Most DER",
        "In all. With no budget and no target, the plan is DERs only.",
        unit="MW",
        place="search",
        unset="No limit",
        ge=0,
        le=1e6,
    )
    shortlist: int = setting(
        5, "Sites tried", "Per kind of measure, where you list none.", place="more", ge=1, le=50
    )
    rounds: int | None = setting(
        None,
        "Rounds",
        "The most trials of sizes in each optimisation of DERs.",
        place="search",
        ge=1,
        le=1000,
    )
    beside_hardening: bool | None = setting(
        None,
        "Beside hardening",
        "Also judge hardening the top-ranked corridors for the same money. Done anyway on a small network.",
        place="rule",
    )
    events_per_year: float | None = events_per_year_setting("own rate")
    years: int = setting(
        30,
        "Counted for",
        "The years over which benefits and upkeep count.",
        unit="years",
        place=MONEY,
        ge=1,
        le=200,
    )
    discount: float = setting(
        6,
        "Discount rate",
        "How much less next year's benefit is worth than this year's.",
        unit="%",
        place=MONEY,
        ge=0,
        le=100,
    )
    options: dict[str, Offer] = setting(
        {}, "Options", "Where they differ from the usual terms.", place=""
    )

    given: tuple[str, ...] | None = setting(
        None, "Given plan", "Measures that are only judged, in place of a search.", place=""
    )
    own_measures: bool = setting(
        False,
        "Judge my measures",
        "The scenario's own measures are judged as the plan, in place of a search.",
        place="",
    )

    projects: tuple[OwnCandidate, ...] = setting(
        (), "Projects", "Your own candidates.", place="", max_length=MOST_PROJECTS
    )
    propose: bool = setting(
        True,
        "Propose others",
        "Whether the plan may add projects of its own to yours.",
        place="own projects",
    )
    FILES = ("costs", "projects")

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if len({one.name for one in self.projects}) < len(self.projects):
            raise ValueError("two projects have the same name")
        if self.against == ALL and self.goal not in (None, NET_BENEFIT):
            raise ValueError(
                f"against all hazards the goal is {NET_BENEFIT}; for another, choose one hazard"
            )
        if self.aims[1] == NET_BENEFIT and (
            given := [key for key in _LIMITS[1:] if getattr(self, key) is not None]
        ):
            raise ValueError(
                f"{given[0]} is for one hazard and one kind of loss; choose those, or leave it out"
            )
        return self

    @classmethod
    def aims_in(cls, values: Mapping[str, Any]) -> tuple[str, str]:
        """What the plan is against, and its goal. With neither given, and no budget or target,
        it is the greatest net benefit against all hazards."""
        against, goal = values.get("against"), values.get("goal")
        limited = any(values.get(key) is not None for key in _LIMITS)
        if goal is None:
            is_open = against is None and (
                not limited or any(map(values.get, ("projects", "hazards")))
            )
            goal = NET_BENEFIT if against == ALL or is_open else "expected"
        return against or (ALL if goal == NET_BENEFIT else _USUAL_HAZARD), goal

    @property
    def aims(self) -> tuple[str, str]:
        return self.aims_in(vars(self))

    def on(self, scenario: Scenario) -> Self:
        return self.model_copy(update=dict(zip(("against", "goal"), self.aims, strict=True)))

    @property
    def keeps_paper_rules(self) -> bool:
        """A plan does so only against a paper's events that have no time."""
        if self.aims[1] == NET_BENEFIT:
            return False
        own = self.hazard_setups[0].settings
        return own.keeps_paper_rules and not (isinstance(own, RestorationSettings) and own.followed)

    def idle_groups(self) -> tuple[str, ...]:
        against, goal = self.aims
        unused = {
            "targets": goal == NET_BENEFIT,
            "search": goal == NET_BENEFIT,
            "rule": goal != NET_BENEFIT,
            "own rate": against == ALL,
            "own projects": not self.projects,
        }
        return (*super().idle_groups(), *(group for group, is_idle in unused.items() if is_idle))

    @field_validator("options")
    @classmethod
    def _of_known_kinds(cls, options: dict[str, Offer]) -> dict[str, Offer]:
        known = [kind.kind() for kind in plannable()]
        if set(options) - set(known):
            raise ValueError(f"the measure must be one of {', '.join(known)}")
        return options

    @property
    def hazard_kinds(self) -> list[str]:
        return super().hazard_kinds if self.hazard_name == ALL else [self.hazard_name]

    def setups_among(self, hazards: HazardList) -> tuple[HazardSetup, ...]:
        """A goal other than net benefit is of one entry: of the footprints, the one in hand."""
        if self.aims[1] == NET_BENEFIT:
            return super().setups_among(hazards)
        return (hazards.as_studied(hazards.in_hand(self.hazard_name)),)

    def with_hazards(self, hazards: HazardList) -> Self:
        """`events_per_year` only shows the rate that the plan's one hazard holds."""
        own = super().with_hazards(hazards)
        rate = own.hazard_setups[0].rate if len(own.hazard_setups) == 1 else None
        return own.model_copy(update={"events_per_year": rate})

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        found: dict[str, Any] = {"notes": []}
        currency = values.get("currency", cls.model_fields["currency"].default)
        if "costs" in files:
            found = cls._from_costs(files["costs"], scenario, currency)
        if "projects" in files:
            projects, notes = read_projects(
                *files["projects"], scenario=scenario, currency=currency
            )
            found |= {"projects": projects, "notes": found["notes"] + notes}
        return found

    @classmethod
    def _from_costs(cls, file: File, scenario: Scenario, currency: str) -> dict[str, Any]:
        kinds = plannable()
        rows, notes = read_costs(file.content, file.name, kinds, file.reading, currency)
        options = {
            kind.kind(): cls().offer(kind).model_dump() | {"allowed": False} for kind in kinds
        }
        for row in rows:
            with located(f"{file.name}: sites of {row.measure}"):
                sites = numbered_sites(scenario.network, MEASURES[row.measure].site(), row.sites)
            options[row.measure] = {
                "allowed": True,
                "unit_cost": row.unit_cost,
                "size": row.size,
                "sites": sites,
            }
        return {"options": options, "notes": notes}

    def feels(self, measure: type[Measure]) -> bool:
        return self.aims[1] == NET_BENEFIT or self.hazard_setups[0].settings.feels(measure)

    def offer(self, kind: type[Measure]) -> Offer:
        """The planner's own terms for this kind, and where there are none the usual ones."""
        if not (usual := kind.offer):
            raise InputError(f"a plan has no price for {kind.kind()}")
        own = self.options.get(kind.kind(), usual)
        upkeep = next(one for one in (own.upkeep, usual.upkeep, USUAL_UPKEEP) if one is not None)
        return own.model_copy(
            update={"upkeep": upkeep, "years": own.years or usual.years or USUAL_YEARS}
        )

    def priced(self, measures: Sequence[Measure], grid: Network) -> Candidate:
        return Candidate.priced(measures, [self.offer(type(one)) for one in measures], grid)

    def has_usual_cost(self, kind: type[Measure]) -> bool:
        return bool(kind.offer and self.offer(kind).unit_cost == kind.offer.unit_cost)

    @property
    def most_cost(self) -> float:
        return math.inf if self.budget is None else self.budget

    @property
    def appraisal(self) -> Appraisal:
        return Appraisal(self.years, self.discount / 100)

    @property
    def hazard_name(self) -> str:
        return self.aims[0]

    @property
    def loss_goal(self) -> Goal:
        return "expected" if self.goal is None or self.goal == NET_BENEFIT else self.goal

    @property
    def targets(self) -> dict[Goal, float]:
        given: dict[Goal, float | None] = {self.loss_goal: self.target}
        if self.critical_target is not None:
            given["critical"] = self.critical_target
            if self.goal == "critical" and self.target is not None:  # both are for critical load
                given["critical"] = min(self.target, self.critical_target)
        return {goal: limit for goal, limit in given.items() if limit is not None}

    @property
    def ders_only(self) -> bool:
        return self.der_budget_mw is not None and self.budget is None and not self.targets
