"""The settings that both typhoon studies share."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator

from engine.consequence.settings import PaperSettings, RepairOrder, repair_order_setting
from engine.hazards.fragility.wind import FIELD, TRIP_RATE, USUAL_DESIGN_MS
from engine.hazards.fragility.wind_repair import WindRepairSettings
from engine.hazards.typhoon.compiled import paper_fragility as fragility
from engine.hazards.typhoon.compiled.field_fragility import Trips
from engine.hazards.typhoon.field.settings import FieldSettings
from engine.hazards.typhoon.storms import ONE_MINUTE_TO_TEN
from engine.measures.measure import WIND_STRENGTH, Measure
from engine.scenario import DesignWind, Scenario
from engine.settings import pairs, setting

ByVoltage = Annotated[dict[float, DesignWind], BeforeValidator(pairs)]
PAPER = "the paper's curves"  # the group of the settings that only its model has
TRIP_RATE_ERROR = 3  # the 95 % interval of `TRIP_RATE` reaches about so many times either way
_PAPER_SPACING_M = 500
_SAFE_WIND_MS = 15.0  # assumed, for the field model


class ExposureSettings(PaperSettings, FieldSettings):
    model: Literal["field", "paper"] = setting(
        "field",
        "Model",
        "The field model is checked against three hurricanes. The paper's is that of Liu and others.",
    )
    wind_scale: float = setting(
        1, "Wind factor", "Scales every wind of every storm.", unit="×", place="more", ge=0.1, le=3
    )
    sensitivity: bool | None = setting(
        None,
        "Vary wind and curves",
        "Also works out how far the answer moves with 10 % more or less wind, and with other curves.",
        place="more",
    )
    target_mw: float | None = setting(
        None,
        "Acceptable shed",
        "Your threshold on the expected shed.",
        unit="MW",
        unset="None",
        ge=0,
    )
    profile: Literal["batts", "holland"] | None = setting(
        None, "Wind profile", "How wind falls off from the eye.", place="more"
    )
    tower_design_ms: DesignWind = setting(
        USUAL_DESIGN_MS,
        "Tower design wind",
        "In the paper, towers start to fail here. In the field model, it stretches the structures' curves from 35 m/s.",
        unit="m/s",
        place="fragility",
    )
    span_design_ms: DesignWind = setting(
        USUAL_DESIGN_MS,
        "Span design wind",
        "Scales the wind at which conductors fail, or circuits trip (assumed).",
        unit="m/s",
        place="fragility",
    )
    tower_design_by_kv: ByVoltage = setting(
        {}, "Towers by voltage", "Design wind per voltage class.", place=""
    )
    span_design_by_kv: ByVoltage = setting(
        {}, "Spans by voltage", "Design wind per voltage class.", place=""
    )
    tower_steepness: float = setting(
        0.2, "Tower steepness γ", "How fast the tower curve rises.", place=PAPER, gt=0, le=5
    )
    tower_spacing_m: float | None = setting(
        None,
        "Tower spacing",
        "Distance between towers. In the field model, each type of structure has its own.",
        unit="m",
        place="fragility",
        ge=10,
        le=10_000,
    )
    span_slope: float = setting(
        11,
        "Span slope",
        "How fast conductors fail as wind rises: a in exp(a × wind / design − b).",
        place=PAPER,
        gt=0,
        le=50,
    )
    span_offset: float = setting(
        18,
        "Span offset",
        "How rarely conductors fail: b in exp(a × wind / design − b).",
        place=PAPER,
        ge=0,
        le=100,
    )
    reach_km: float = setting(
        600,
        "Storm's reach",
        "Further from the eye the wind is ordinary weather, and the storm breaks nothing (assumed).",
        unit="km",
        place="fragility",
        ge=50,
        le=20_000,
    )
    together: bool = setting(
        False,
        "Circuits fail together",
        "Whether a double line's circuits share their towers.",
        place="fragility",
    )
    upgrade_ms: float = setting(
        5,
        "Hardening tried",
        "The added design wind in the table of options.",
        unit="m/s",
        place="more",
        gt=0,
        le=100,
    )
    options: int = setting(
        5,
        "Corridors tried",
        "How many weak corridors get a row in the table of options.",
        place="more",
        ge=0,
        le=20,
    )
    order: int = setting(
        2,
        "Enumeration order",
        "States with up to this many failures are listed exactly.",
        place="more",
        ge=1,
        le=12,
    )
    monte_carlo_samples: int | None = setting(
        None,
        "Monte Carlo samples",
        "For the plain Monte Carlo that stands beside the other methods.",
        place="more",
        ge=2,
        le=10_000_000,
    )
    step_minutes: float = setting(
        15, "Time step", "How often the storm is moved on.", unit="min", place="more", ge=1, le=180
    )
    spacing_km: float = setting(
        1,
        "Wind sample spacing",
        "How often the wind is worked out along a line, near the eye.",
        unit="km",
        place="more",
        ge=0.1,
        le=20,
    )

    @property
    def curves(self) -> fragility.Curves:
        return fragility.Curves(
            1000 / (self.tower_spacing_m or _PAPER_SPACING_M),
            float(self.tower_steepness),
            float(self.span_slope),
            float(self.span_offset),
            float(self.reach_km),
        )

    @property
    def is_field(self) -> bool:
        return self.model == "field"

    @property
    def keeps_paper_rules(self) -> bool:
        return self.paper_rules and self.model == "paper"

    @property
    def gust_per_mean(self) -> float:
        """From the 10-minute mean to the gust."""
        return self.gust_factor / ONE_MINUTE_TO_TEN

    @property
    def trips(self) -> Trips:
        return Trips(TRIP_RATE * self.trip_scale, float(self.trip_from_ms))

    def for_model(self, scenario: Scenario) -> Self:
        usual = self._usual(scenario)
        return self.model_copy(update={k: v for k, v in usual.items() if getattr(self, k) is None})

    def _usual(self, scenario: Scenario) -> dict[str, Any]:
        if self.is_field:
            return {"profile": "holland"}
        return {"profile": "batts", "tower_spacing_m": _PAPER_SPACING_M}

    def unused(self) -> list[str]:
        """The settings that were changed, but belong to the other model."""
        fields = type(self).model_fields
        own = [name for name in fields if self._place(name) == PAPER]
        others = (
            own
            if self.is_field
            else [name for name in FieldSettings.model_fields if name != "past_storms"]
        )
        return [name for name in others if getattr(self, name) != fields[name].default]

    def idle(self) -> list[str]:
        """Those that were changed, but that the other settings leave without effect."""
        fields, groups = (
            type(self).model_fields,
            set(self.idle_groups()) - {PAPER, FIELD, "repair", "crews"},
        )
        return [
            name
            for name in fields
            if self._place(name) in groups and getattr(self, name) != fields[name].default
        ]

    def _place(self, name: str) -> str:
        extra: Any = type(self).model_fields[name].json_schema_extra
        return str(extra["place"])

    def idle_groups(self) -> tuple[str, ...]:
        return (*super().idle_groups(), PAPER if self.is_field else FIELD)

    def feels(self, measure: type[Measure]) -> bool:
        return super().feels(measure) or measure.acts_on == WIND_STRENGTH

    def without_measures(self, scenario: Scenario) -> Self:
        built = self.structures_built(scenario)
        return self.model_copy(
            update={"options": 0, "sensitivity": False, "structure_by_line": built}
        )


class StormSettings(WindRepairSettings, ExposureSettings):
    """With the restoration. The field model follows it unless told not to, and the paper's if told to."""

    recovery: bool | None = setting(
        None,
        "Follow the recovery",
        "Adds repairs, the resilience curve and the energy not supplied.",
    )
    recovery_samples: int | None = setting(
        None,
        "Samples of recovery",
        "How many storms are followed through time.",
        place="repair",
        ge=1,
        le=1_000_000,
    )
    repair_order: RepairOrder | None = repair_order_setting(None)

    @property
    def followed(self) -> bool:
        return bool(self.recovery)

    def for_model(self, scenario: Scenario) -> Self:
        settings = super().for_model(scenario)
        return settings.with_usual_crews(scenario) if self.is_field else settings

    def through_time(self, scenario: Scenario) -> Self:
        return super().through_time(scenario).model_copy(update={"recovery": True})

    def on(self, scenario: Scenario) -> Self:
        settings = self.for_model(scenario)
        asked = dict.fromkeys(("recovery", "sensitivity"), settings.is_field)
        return settings.model_copy(
            update={k: v for k, v in asked.items() if getattr(self, k) is None}
        )

    def _usual(self, scenario: Scenario) -> dict[str, Any]:
        usual = super()._usual(scenario)
        if not self.is_field:
            return usual | {"repair_order": "most-load-first"}
        return usual | {"repair_order": "look-ahead", "safe_wind_ms": _SAFE_WIND_MS}

    def idle_groups(self) -> tuple[str, ...]:
        repair = () if self.recovery else ("repair", "crews")
        return (*WindRepairSettings.idle_groups(self), *ExposureSettings.idle_groups(self), *repair)
