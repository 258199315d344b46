"""The settings that both typhoon studies share."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator

from engine.consequence.settings import EventSettings
from engine.grid.names import split_list
from engine.hazards.typhoon import fragility
from engine.measures.measure import WIND_STRENGTH, Measure
from engine.scenario import DesignWind, Scenario
from engine.settings import setting


def _pairs(value: Any) -> Any:
    """On the command line: 230:40,138:35."""
    return (
        dict(part.partition(":")[::2] for part in split_list(value))
        if isinstance(value, str)
        else value
    )


ByVoltage = Annotated[dict[float, DesignWind], BeforeValidator(_pairs)]


class ExposureSettings(EventSettings):
    target_mw: float | None = setting(
        None,
        "Acceptable shed",
        "Your threshold on the expected shed.",
        unit="MW",
        unset="None",
        ge=0,
    )
    profile: Literal["batts", "holland"] = setting(
        "batts", "Wind profile", "How wind falls off from the eye.", place="more"
    )
    tower_design_ms: DesignWind = setting(
        35,
        "Tower design wind",
        "Towers start to fail here, and are sure to at twice this.",
        unit="m/s",
        place="fragility",
    )
    span_design_ms: DesignWind = setting(
        35,
        "Span design wind",
        "Scales the failure rate of conductors (assumed).",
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
        0.2, "Tower steepness γ", "How fast the tower curve rises.", place="fragility", gt=0, le=5
    )
    tower_spacing_m: float = setting(
        500,
        "Tower spacing",
        "Distance between towers.",
        unit="m",
        place="fragility",
        ge=10,
        le=10_000,
    )
    span_slope: float = setting(
        11,
        "Span slope",
        "How fast conductors fail as wind rises: a in exp(a × wind / design − b).",
        place="fragility",
        gt=0,
        le=50,
    )
    span_offset: float = setting(
        18,
        "Span offset",
        "How rarely conductors fail: b in exp(a × wind / design − b).",
        place="fragility",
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
            1000 / self.tower_spacing_m,
            float(self.tower_steepness),
            float(self.span_slope),
            float(self.span_offset),
            float(self.reach_km),
        )

    def feels(self, measure: type[Measure]) -> bool:
        return super().feels(measure) or measure.acts_on == WIND_STRENGTH

    def without_measures(self, scenario: Scenario) -> Self:
        return self.model_copy(update={"options": 0})
