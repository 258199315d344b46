"""Which hazards a yearly figure counts."""

from engine.grid.names import Names
from engine.settings import setting
from engine.studies.shared_settings import YearlySettings


class RiskSettings(YearlySettings):
    hazards: Names = setting(
        (),
        "Hazards",
        "Those that are looked at, by study or by a footprint's name.",
        place="",
        unset="All",
    )
