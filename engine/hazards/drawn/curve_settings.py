"""The settings of each kind's curves and repairs. Each says where its figure is from."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from engine.grid.names import Names, split_list
from engine.hazards.drawn.kinds.published import OUTAGE_RATES, QUAKE_CURVES, QuakeState
from engine.hazards.fragility.flood import FloodCurve
from engine.hazards.fragility.wind import FIELD, WindDamageSettings
from engine.settings import setting
from engine.validation import SHARE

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
        "The thickness of ice at which lines begin to fail. The usual value is half an inch, as "
        "for a district with heavy ice (assumed).",
        unit="mm",
        place="ice",
        gt=0,
        le=300,
    )
    ice_certain_at: float = setting(
        2,
        "Certain at",
        "The thickness of ice at which a line is certain to fail, as a multiple of the design "
        "thickness (assumed).",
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
        "The share of the lines and substations inside the fire that are damaged (assumed).",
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
        "The lowest damage state that takes a station out of service (assumed). Lighter damage is "
        "not counted.",
        place="earthquake",
    )
    unanchored: Names = setting(
        (),
        "Unanchored at",
        "The buses of the stations whose equipment is not anchored. Write all for every station.",
        place="earthquake",
        unset="None",
    )
    quake_repair_days: ByState = setting(
        (1, 3, 7, 30),
        "Substation repair days",
        "The days that one crew needs to repair a substation with slight, moderate, extensive and "
        "complete damage (assumed, after Hazus).",
        place="",
    )
    quake_plant_repair_days: ByState = setting(
        (0.5, 3.6, 22, 65),
        "Plant repair days",
        "The days to repair a plant with slight, moderate, extensive and complete damage. The "
        "first is assumed, and the others are from Hazus, at second hand.",
        place="",
    )
    quake_curves: dict[str, Annotated[tuple[Positive, ...], Field(min_length=8, max_length=8)]] = (
        setting(
            {},
            "Own curves",
            "Your own fragility curves: for each class of equipment, the median and the spread of "
            "each damage state.",
            place="",
        )
    )
    winterised: Names = setting(
        (),
        "Winterised at",
        "The buses of the plants that are built for the cold. Write all for every plant.",
        place="temperature",
        unset="None",
    )
    cold_shift_c: float = setting(
        10,
        "Not winterised",
        "A plant that is not winterised fails as often as a winterised one would in weather that "
        "is this much colder (assumed).",
        unit="°C",
        place="temperature",
        ge=0,
        le=50,
    )
    daily_swing_c: float = setting(
        6,
        "Daily swing",
        "Twelve hours before and after the day's worst temperature, the weather is this much "
        "milder (assumed).",
        unit="°C",
        place="temperature",
        ge=0,
        le=40,
    )
    case_temperature_c: float = setting(
        40,
        "The case is for",
        "The temperature for which the network's file gives its load, ratings and outages. It is "
        "taken to be a summer peak (assumed).",
        unit="°C",
        place="temperature",
        ge=-60,
        le=60,
    )
    cold_from_c: float = setting(
        0,
        "Cold begins at",
        "Below this temperature, load rises as it gets colder (assumed).",
        unit="°C",
        place="temperature",
        ge=-60,
        le=10,
    )
    heat_from_c: float = setting(
        35,
        "Heat begins at",
        "Above this temperature, load rises as it gets hotter. Ratings fall too, once it is "
        "hotter than the temperature that the network's file is for (assumed).",
        unit="°C",
        place="temperature",
        ge=10,
        le=60,
    )
    load_per_degree: float = setting(
        0.01,
        "Load per degree",
        "How much the load rises with each further degree of cold or heat (assumed).",
        unit=SHARE,
        place="temperature",
        ge=0,
        le=0.2,
    )
    rating_per_degree: float = setting(
        0.008,
        "Rating per degree",
        "How much the rating of an overhead line falls with each further degree of heat (assumed).",
        unit=SHARE,
        place="temperature",
        ge=0,
        le=0.1,
    )
    outage_rates: dict[str, Annotated[tuple[Share, ...], Field(min_length=11, max_length=11)]] = (
        setting(
            {},
            "Own outage rates",
            "Your own forced outage rates for each type of unit, from −15 to 35 °C in steps of 5 °C.",
            place="",
        )
    )

    @field_validator("quake_curves", "outage_rates")
    @classmethod
    def _of_known_curves(cls, own: dict[str, Any], info: Any) -> dict[str, Any]:
        known = QUAKE_CURVES if info.field_name == "quake_curves" else OUTAGE_RATES
        if set(own) - set(known):
            raise ValueError(f"each curve must be one of {'; '.join(known)}")
        return own
