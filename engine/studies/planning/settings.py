"""The plan's settings: its goal, and what may be built at what cost."""

from typing import Any, Literal

from pydantic import Field

from engine.errors import located
from engine.formats.tables import read_sheet
from engine.grid.names import Names
from engine.scenario import Scenario
from engine.settings import File, StudySettings, seed_setting, setting
from engine.strict import Strict

Kind = Literal["der", "storage", "harden", "parallel", "crews"]


class Option(Strict):
    allowed: bool = True
    unit_cost: float = Field(gt=0, le=1e9)  # millions per MW, per km or per crew
    size: float = Field(
        gt=0, le=1e6
    )  # the most MW at a site; or the MW, m/s, circuits or crews of one step
    sites: Names = ()  # none: the most promising ones


PLACEHOLDERS: dict[Kind, Option] = {
    "der": Option(unit_cost=1.0, size=1000),
    "storage": Option(unit_cost=0.9, size=50),
    "harden": Option(unit_cost=0.25, size=5),
    "parallel": Option(unit_cost=1.2, size=1),
    "crews": Option(unit_cost=2.0, size=5),
}


class Settings(StudySettings):
    against: Literal["hilp", "typhoon", "typhoon-risk", "windstorm", "cascade"] = setting(
        "hilp", "Against", "The hazard, as set up on its own page."
    )
    goal: Literal["expected", "critical", "cvar"] = setting(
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
    seed: int = seed_setting()
    value_per_mwh: float = setting(
        10_000, "Value of lost load", "Per MWh (a placeholder).", place="benefit", ge=0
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
    options: dict[Kind, Option] = setting(
        {}, "Options", "Where they differ from the placeholders.", place=""
    )
    hazard: dict[str, Any] = setting(
        {}, "Hazard", "The settings of the study named by `against`.", place=""
    )

    FILES = ("costs",)

    @classmethod
    def from_work(cls, work: Any) -> dict[str, Any]:
        own = work.settings.get("plan", {})
        return {
            "hazard": {**work.settings.get(own.get("against", "hilp"), {}), **own.get("hazard", {})}
        }

    @classmethod
    def delegate(cls, values: dict[str, Any]) -> str | None:
        return str(values.get("against", "hilp"))

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        with located(files["costs"].name):
            sheet = read_sheet(
                files["costs"].content,
                {"measure": ("kind",), "unit_cost": ("cost",), "size": (), "sites": ()},
                ["measure", "unit_cost"],
            )
            options = {
                kind: usual.model_dump() | {"allowed": False}
                for kind, usual in PLACEHOLDERS.items()
            }
            rows = zip(
                sheet.texts("measure"),
                sheet.numbers("unit_cost"),
                sheet.numbers("size", 0),
                sheet.texts("sites"),
                strict=True,
            )
            for row, (kind, cost, size, sites) in enumerate(rows):
                option = next((own for name, own in options.items() if name == kind.lower()), None)
                if option is None:
                    raise sheet.fault(row, f"the measure must be one of {', '.join(options)}")
                option |= {
                    "allowed": True,
                    "unit_cost": cost,
                    "size": size or option["size"],
                    "sites": sites,
                }
        return {"options": options}

    def option(self, kind: Any) -> Option:
        return self.options.get(kind, PLACEHOLDERS[kind])

    @property
    def targets(self) -> dict[str, float]:
        given = {self.goal: self.target} | (
            {} if self.critical_target is None else {"critical": self.critical_target}
        )
        return {name: limit for name, limit in given.items() if limit is not None}

    @property
    def ders_only(self) -> bool:
        return self.der_budget_mw is not None and self.budget is None and not self.targets
