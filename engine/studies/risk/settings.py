"""The money that every study shares, how often each hazard strikes, and which hazards are counted."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from engine.consequence.valuation import MONEY, Valuation
from engine.errors import InputError, excerpt
from engine.grid.names import Names
from engine.hazards.catalogue import HAZARDS
from engine.measures.prices import CURRENCY
from engine.project.project import Project
from engine.settings import pairs, seed_setting, setting
from engine.studies.common_events import known_hazard

ALL = "all"
_HOME = "plan"
Rates = Annotated[dict[str, Annotated[float, Field(ge=0, le=1e4)]], BeforeValidator(pairs)]


class Values(Valuation):
    """The same in every study that counts money. Saved work keeps them once, with the plan."""

    currency: str = setting(
        CURRENCY,
        "Currency",
        "The name of the money that costs and values are in. Changing it converts nothing.",
        place=MONEY,
        unset=CURRENCY,
    )
    outage_hours: float = setting(
        24,
        "An outage lasts",
        "Turns MW into MWh, for hazards without time (a placeholder).",
        unit="h",
        place=MONEY,
        gt=0,
        le=1e5,
    )
    rates: Rates = setting(
        {},
        "Rates",
        "Events a year by hazard, in place of its own. 0 makes it a stress test.",
        place="",
    )

    @field_validator("currency")
    @classmethod
    def _is_a_currency(cls, currency: str) -> str:
        if not re.fullmatch(r"[^\s\d|<>&,.]{1,4}", currency.strip()):
            raise ValueError("write a code or a sign, such as USD, EUR or £")
        return currency.strip()

    @classmethod
    def home_of(cls, key: str) -> str | None:
        return _HOME if key in Values.model_fields else None

    @classmethod
    def values_in(cls, work: Project, study: str) -> dict[str, Any]:
        """Those that the study does not have among its own settings."""
        own, kept = work.settings.get(study, {}), work.settings.get(_HOME, {})
        return {key: value for key, value in kept.items() if cls.home_of(key) and key not in own}


class RiskSettings(Values):
    hazards: Names = setting(
        (),
        "Hazards",
        "Those that are looked at, by study or by a footprint's name.",
        place="",
        unset="All",
    )
    effort: float = setting(
        1, "Effort", "Multiplies the number of events.", unit="×", place="more", ge=0.01, le=100
    )
    seed: int = seed_setting()
    setups: dict[str, dict[str, Any]] = setting({}, "Setups", "Each hazard's settings.", place="")

    @field_validator("setups")
    @classmethod
    def _of_known_hazards(cls, setups: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        return {known_hazard(name): values for name, values in setups.items()}

    @classmethod
    def setups_in(cls, work: Project) -> dict[str, dict[str, Any]]:
        return {
            name: values for name, hazard in HAZARDS.items() if (values := hazard.values_in(work))
        }

    @classmethod
    def shared_out(
        cls, values: Mapping[str, Any], keys: Iterable[str]
    ) -> dict[str, dict[str, str]]:
        """A key goes to every hazard that has it, or as in `windstorm.crews` to that one."""
        found: dict[str, dict[str, str]] = {}
        for typed in keys:
            study, _, key = typed.rpartition(".")
            takers = [
                name
                for name, hazard in HAZARDS.items()
                if study in ("", name)
                and key in (*hazard.settings_type.model_fields, *hazard.settings_type.FILES)
            ]
            if not takers:
                known = ", ".join([*cls.model_fields, *cls.FILES])
                raise InputError(
                    f"there is no setting {excerpt(typed)}; there are {known}, and each hazard's"
                )
            for name in takers:
                found.setdefault(name, {})[key] = typed
        return found
