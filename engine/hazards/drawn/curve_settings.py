"""The settings of each kind's curves and repairs. Each says where its figure is from."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from engine.grid.names import Names, split_list
from engine.hazards.drawn.kinds.published import OUTAGE_RATES, QUAKE_CURVES, QuakeState
from engine.hazards.fragility.flood import FloodCurve
from engine.hazards.fragility.wind import FIELD, WindDamageSettings
from engine.settings import SHARE, setting

Positive = Annotated[float, Field(ge=0.001, le=1000)]
Share = Annotated[float, Field(ge=0, le=1)]
ByState = Annotated[
    tuple[Positive, Positive, Positive, Positive],
    BeforeValidator(lambda value: split_list(value) if isinstance(value, str) else value),
]


def _hours(default: float, title: str, explanation: str, place: str) -> Any:
    return setting(default, title, explanation, unit="h", place=place, gt=0, le=10_000)


def _rebuilt(place: str) -> Any:
    explanation = "A line's repair costs as much as this length of new line (assumed)."
    return setting(1, "Line rebuilt", explanation, unit="km", place=place, ge=0, le=1000)


class CurveSettings(FloodCurve, WindDamageSettings):
    line_repair_hours: float = _hours(
        10, "Line repair", "To patrol a line and put it back (assumed).", FIELD
    )
    tower_repair_hours: float = _hours(
        50,
        "Tower repair",
        "More for each fallen tower; a pole takes a part of it (assumed).",
        FIELD,
    )
    ice_design_mm: float = setting(
        12.7,
        "Design thickness",
        "Lines begin to fail here: half an inch, for a district of heavy ice (assumed).",
        unit="mm",
        place="ice",
        gt=0,
        le=300,
    )
    ice_certain_at: float = setting(
        2,
        "Certain at",
        "As a multiple of the design thickness (assumed).",
        unit="×",
        place="ice",
        gt=1,
        le=20,
    )
    ice_repair_hours: float = _hours(
        48, "Repair takes", "One crew's work on a line (assumed).", "ice"
    )
    ice_rebuilt_km: float = _rebuilt("ice")
    fire_damaged_share: float = setting(
        0.1,
        "Share damaged",
        "Of the lines and substations inside (assumed).",
        unit=SHARE,
        place="fire",
        ge=0,
        le=1,
    )
    fire_repair_hours: float = _hours(
        96, "Repair takes", "One crew's work, once the fire is out (assumed).", "fire"
    )
    fire_rebuilt_km: float = _rebuilt("fire")
    out_from: QuakeState = setting(
        "moderate",
        "Out from",
        "The least damage that takes a station out (assumed). Less is not counted.",
        place="earthquake",
    )
    unanchored: Names = setting(
        (),
        "Unanchored at",
        "The buses of stations whose equipment is not anchored, or all.",
        place="earthquake",
        unset="None",
    )
    quake_repair_days: ByState = setting(
        (1, 3, 7, 30),
        "Substation repair days",
        "For slight, moderate, extensive and complete damage: one crew's work (assumed, after Hazus).",
        place="",
    )
    quake_plant_repair_days: ByState = setting(
        (0.5, 3.6, 22, 65),
        "Plant repair days",
        "For slight, moderate, extensive and complete damage: Hazus's, at second hand; the first is assumed.",
        place="",
    )
    quake_curves: dict[str, Annotated[tuple[Positive, ...], Field(min_length=8, max_length=8)]] = (
        setting({}, "Own curves", "By class, the median and the spread of each state.", place="")
    )
    winterised: Names = setting(
        (),
        "Winterised at",
        "The buses of plants that are built for the cold, or all.",
        place="temperature",
        unset="None",
    )
    cold_shift_c: float = setting(
        10,
        "Not winterised",
        "Such a plant fails as if it were this much colder (assumed).",
        unit="°C",
        place="temperature",
        ge=0,
        le=50,
    )
    daily_swing_c: float = setting(
        6,
        "Daily swing",
        "Half a day from its worst, it is this much milder (assumed).",
        unit="°C",
        place="temperature",
        ge=0,
        le=40,
    )
    case_temperature_c: float = setting(
        40,
        "The case is for",
        "The temperature at which the network has its load, ratings and outages: a summer peak (assumed).",
        unit="°C",
        place="temperature",
        ge=-60,
        le=60,
    )
    cold_from_c: float = setting(
        0,
        "Cold begins at",
        "Below this, load rises (assumed).",
        unit="°C",
        place="temperature",
        ge=-60,
        le=10,
    )
    heat_from_c: float = setting(
        35,
        "Heat begins at",
        "Above this, load rises. Ratings fall once it is also hotter than in the case (assumed).",
        unit="°C",
        place="temperature",
        ge=10,
        le=60,
    )
    load_per_degree: float = setting(
        0.01,
        "Load per degree",
        "Its rise, in cold and in heat (assumed).",
        unit=SHARE,
        place="temperature",
        ge=0,
        le=0.2,
    )
    rating_per_degree: float = setting(
        0.008,
        "Rating per degree",
        "The fall of an overhead line's, in heat (assumed).",
        unit=SHARE,
        place="temperature",
        ge=0,
        le=0.1,
    )
    outage_rates: dict[str, Annotated[tuple[Share, ...], Field(min_length=11, max_length=11)]] = (
        setting(
            {}, "Own outage rates", "By type of unit, from −15 to 35 °C in steps of 5.", place=""
        )
    )

    @field_validator("quake_curves", "outage_rates")
    @classmethod
    def _of_known_curves(cls, own: dict[str, Any], info: Any) -> dict[str, Any]:
        known = QUAKE_CURVES if info.field_name == "quake_curves" else OUTAGE_RATES
        if set(own) - set(known):
            raise ValueError(f"each curve must be one of {'; '.join(known)}")
        return own
