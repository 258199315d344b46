"""The plan's settings: its goal, and what may be built at what cost."""

import re
from typing import Any

from pydantic import field_validator

from engine.errors import located
from engine.formats.costs import numbered_sites, read_costs
from engine.formats.scenario_file import Work
from engine.hazards.catalogue import HAZARDS
from engine.measures.catalogue import MEASURES
from engine.measures.measure import Measure, Offer
from engine.scenario import Scenario
from engine.settings import File, StudySettings, seed_setting, setting
from engine.studies.common_events import HazardName
from engine.studies.planning.goals import Goal

_USUAL_HAZARD = next(iter(HAZARDS))


def plannable() -> list[type[Measure]]:
    """The kinds of measure that a plan can propose."""
    return [kind for kind in MEASURES.values() if kind.offer]


class Settings(StudySettings):
    against: HazardName = setting(
        _USUAL_HAZARD, "Against", "The hazard, as set up on its own page.", choices=HAZARDS.keys
    )
    goal: Goal = setting(
        "expected", "Reduce", "The mean loss, that of critical load, or that of the worst 5 %."
    )
    budget: float | None = setting(
        None, "Budget", "In millions, at the unit costs of the Costs tab.", unit="M", ge=0
    )
    target: float | None = setting(
        None,
        "Or a target",
        "The least cost that brings the loss down to this, in MW or MWh.",
        unset="None",
        ge=0,
    )
    critical_target: float | None = setting(
        None,
        "Critical target",
        "The least cost that brings the loss of critical load down to this.",
        unset="None",
        ge=0,
    )
    der_budget_mw: float | None = setting(
        None,
        "Most DER",
        "In all. With no budget and no target, the plan is DERs only.",
        unit="MW",
        place="more",
        unset="No limit",
        ge=0,
        le=1e6,
    )
    effort: float = setting(
        1, "Effort", "Multiplies the number of events.", unit="×", place="more", ge=0.01, le=100
    )
    shortlist: int = setting(
        5, "Sites tried", "Per kind of measure, where you list none.", place="more", ge=1, le=50
    )
    rounds: int | None = setting(
        None,
        "Rounds",
        "The most trials of sizes in each optimisation of DERs.",
        place="more",
        ge=1,
        le=1000,
    )
    seed: int = seed_setting()
    currency: str = setting(
        "USD",
        "Currency",
        "The name of the money that costs and values are in. Changing it converts nothing.",
        place="benefit",
        unset="USD",
    )
    value_per_mwh: float = setting(
        10_000,
        "Value of lost load",
        "Per MWh (a placeholder).",
        unit="per MWh",
        place="benefit",
        ge=0,
    )
    events_per_year: float | None = setting(
        None,
        "Events per year",
        "How often the hazard strikes (a placeholder).",
        place="benefit",
        ge=0,
    )
    outage_hours: float = setting(
        24,
        "An outage lasts",
        "Turns MW into MWh, for hazards without time (a placeholder).",
        unit="h",
        place="benefit",
        gt=0,
    )
    years: int = setting(
        30, "Lifetime", "Years over which benefits count.", place="benefit", ge=1, le=200
    )
    discount: float = setting(
        6,
        "Discount rate",
        "How much less next year's benefit is worth than this year's.",
        unit="%",
        place="benefit",
        ge=0,
        le=100,
    )
    options: dict[str, Offer] = setting(
        {}, "Options", "Where they differ from the placeholders.", place=""
    )
    hazard: dict[str, Any] = setting(
        {}, "Hazard", "The settings of the study named by `against`.", place=""
    )

    given: tuple[str, ...] | None = setting(
        None, "Given plan", "Measures that are only judged, in place of a search.", place=""
    )

    FILES = ("costs",)

    @field_validator("currency")
    @classmethod
    def _is_a_currency(cls, currency: str) -> str:
        if not re.fullmatch(r"[^\s\d|<>&,.]{1,4}", currency.strip()):
            raise ValueError("write a code or a sign, such as USD, EUR or £")
        return currency.strip()

    @field_validator("options")
    @classmethod
    def _of_known_kinds(cls, options: dict[str, Offer]) -> dict[str, Offer]:
        known = [kind.kind() for kind in plannable()]
        if set(options) - set(known):
            raise ValueError(f"the measure must be one of {', '.join(known)}")
        return options

    @classmethod
    def from_work(cls, work: Work) -> dict[str, Any]:
        own = work.settings.get("plan", {})
        return {
            "hazard": {
                **work.settings.get(own.get("against", _USUAL_HAZARD), {}),
                **own.get("hazard", {}),
            }
        }

    @classmethod
    def delegate(cls, values: dict[str, Any]) -> str | None:
        return str(values.get("against", _USUAL_HAZARD))

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        file, kinds = files["costs"], plannable()
        rows, notes = read_costs(file.content, file.name, kinds, file.reading)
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
        return HAZARDS[self.against].settings_type.checked(self.hazard).feels(measure)

    def offer(self, kind: type[Measure]) -> Offer:
        """The planner's own terms for this kind, or else its placeholders."""
        assert kind.offer
        return self.options.get(kind.kind(), kind.offer)

    @property
    def targets(self) -> dict[Goal, float]:
        given: dict[Goal, float | None] = {self.goal: self.target}
        if self.critical_target is not None:
            given["critical"] = self.critical_target
            if self.goal == "critical" and self.target is not None:  # both are for critical load
                given["critical"] = min(self.target, self.critical_target)
        return {goal: limit for goal, limit in given.items() if limit is not None}

    @property
    def ders_only(self) -> bool:
        return self.der_budget_mw is not None and self.budget is None and not self.targets
