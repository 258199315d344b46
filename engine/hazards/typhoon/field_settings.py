"""The settings that only the field model has."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from engine.formats.tracks.track import Track
from engine.grid.names import split_list
from engine.hazards.typhoon.structures import CURVES, Curve, Structure
from engine.settings import StudySettings, setting
from engine.strict import Strict

FIELD = "wind and damage"  # their group in the form
Count = Annotated[float, Field(ge=0, le=1e6)]


def pairs(value: Any) -> Any:
    """On the command line: 230:40,138:35."""
    if not isinstance(value, str):
        return value
    parts = (part.rpartition(":") for part in split_list(value))
    return {key.strip(): own.strip() for key, _, own in parts}


class PastStorm(Strict):
    """What one of the planner's own storms did. None is a count that is not known."""

    track: Track
    circuits: Count | None = None
    structures: Count | None = None

    @property
    def is_counted(self) -> bool:
        return self.circuits is not None or self.structures is not None


class FieldSettings(StudySettings):
    land_factor: float = setting(
        0.8,
        "Wind over land",
        "As a multiple of the wind over water (Anderson's stormwindmodel).",
        unit="×",
        place=FIELD,
        ge=0.3,
        le=1,
    )
    gust_factor: float = setting(
        1.49,
        "Gust factor",
        "The 3-second gust over land, as a multiple of the 1-minute wind (Anderson's stormwindmodel).",
        unit="×",
        place=FIELD,
        ge=1,
        le=3,
    )
    structure_scale: float = setting(
        1,
        "Structures that fall",
        "A factor on what the curves give. A fit to your own storms sets it.",
        unit="×",
        place=FIELD,
        ge=0,
        le=1e6,
    )
    structures_per_fall: float = setting(
        4,
        "Structures per fall",
        "One pulls others down. The curves count them all, so a higher number means fewer falls (assumed).",
        place=FIELD,
        ge=1,
        le=100,
    )
    trip_scale: float = setting(
        1,
        "Circuits that trip",
        "A factor on the rate that we fitted to Harvey, Ike and Beryl. A fit to your own storms sets it.",
        unit="×",
        place=FIELD,
        ge=0,
        le=1e6,
    )
    trip_from_ms: float = setting(
        20,
        "Trips begin at",
        "The gust above which debris and flashovers trip circuits (assumed).",
        unit="m/s",
        place=FIELD,
        ge=0,
        le=100,
    )
    substations: bool = setting(
        True, "Substations can fail", "In wind; flooding is not modelled.", place=FIELD
    )
    substation_median_ms: float = setting(
        76,
        "Substation median",
        "The gust at which half fail. Hazus has 71 to 81 m/s by terrain (at second hand).",
        unit="m/s",
        place=FIELD,
        ge=10,
        le=300,
    )
    substation_spread: float = setting(
        0.135,
        "Substation spread",
        "The logarithm's standard deviation. Hazus has 0.12 to 0.15 (at second hand).",
        place=FIELD,
        ge=0.01,
        le=1,
    )
    substation_repair_hours: float = setting(
        72, "Substation repair", "Its mean time (assumed).", unit="h", place=FIELD, gt=0, le=10_000
    )
    cut_out_ms: float = setting(
        25,
        "Wind farms stop at",
        "The mean wind at the hub, which is taken as 1.35 times that at 10 m (both assumed).",
        unit="m/s",
        place=FIELD,
        ge=5,
        le=200,
    )
    overcast_ms: float = setting(
        15,
        "Solar farms stop at",
        "In this much wind a place is under the storm's cloud (assumed).",
        unit="m/s",
        place=FIELD,
        ge=1,
        le=200,
    )
    structure_by_kv: Annotated[dict[float, Structure], BeforeValidator(pairs)] = setting(
        {}, "Structures by voltage", "The type of structure per voltage class.", place=""
    )
    structure_by_line: Annotated[dict[str, Structure], BeforeValidator(pairs)] = setting(
        {}, "Structures by line", "The type of structure of single lines.", place=""
    )
    own_curves: dict[Structure, Curve] = setting(
        {}, "Own curves", "These take the place of the named ones.", place=""
    )
    past_storms: tuple[PastStorm, ...] = setting(
        (), "Past storms", "Your own storms, with what they did.", place="", max_length=50
    )

    @property
    def structure_curves(self) -> dict[Structure, Curve]:
        return CURVES | self.own_curves
