"""The settings of repair, which windstorms and typhoons share."""

from typing import Literal

from engine.settings import StudySettings, setting


class RepairSettings(StudySettings):
    crews: int | None = setting(
        None,
        "Repair crews",
        "Each works on one fault at a time.",
        place="crews",
        unset="No limit",
        ge=1,
        le=100_000,
    )
    repair_order: Literal["most-load-first", "first-come"] = setting(
        "most-load-first", "Repair order", "Which fault a free crew takes next.", place="repair"
    )
    repair_scale: float = setting(
        1, "Repair time factor", "Scales every repair time.", unit="×", place="repair", gt=0, le=100
    )
    line_repair_hours: float = setting(
        10,
        "Line repair",
        "Mean time to repair a line, before the wind's multiple (assumed).",
        unit="h",
        place="repair",
        gt=0,
        le=10_000,
    )
    tower_repair_hours: float = setting(
        50,
        "Tower repair",
        "Mean time to repair a tower, before the wind's multiple (assumed).",
        unit="h",
        place="repair",
        gt=0,
        le=10_000,
    )
    safe_wind_ms: float | None = setting(
        None,
        "Crews wait above",
        "No repair starts in more wind than this.",
        unit="m/s",
        place="repair",
        unset="Never",
        ge=0,
    )
