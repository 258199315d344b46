"""The settings of load delivery."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from engine.grid.names import split_list
from engine.scenario import Scenario
from engine.settings import flow_setting, setting
from engine.studies.structure.scope import ScopeSettings, buses_in

_EXTRA_HIGH_KV = 345
Level = Annotated[int, Field(ge=1)]
Levels = Annotated[
    Level | tuple[Level, ...],
    BeforeValidator(lambda v: split_list(v) if isinstance(v, str) and "," in v else v),
]


class Settings(ScopeSettings):
    elements: Literal["substations", "lines"] = setting(
        "substations",
        "Take out",
        "Whether substations or lines are taken out. Lines suit a network that has only one voltage level.",
    )
    levels: Levels | None = setting(
        None, "Up to this many out", "The curve runs from one out to this many."
    )
    samples: int | None = setting(
        None,
        "Samples per level",
        "How many random sets of outages are drawn for each number out.",
        ge=1,
        le=100_000,
    )
    search: bool = setting(
        True,
        "Search",
        "Search for the least and the most harmful sets of outages, which random samples seldom include.",
        place="more",
    )
    compare: bool = setting(
        False, "Compare areas", "Also draw the mean curve of every area.", place="more"
    )
    flow: Literal["dc", "capacity"] = flow_setting("more")

    def without_measures(self, scenario: Scenario) -> "Settings":
        return self.model_copy(update={"compare": False})


def threshold_kv(scenario: Scenario, settings: Settings) -> float:
    highest = scenario.grid.buses.kv[buses_in(scenario.grid, settings.area, 0)].max()
    return float(min(highest, _EXTRA_HIGH_KV) if settings.min_kv is None else settings.min_kv)
