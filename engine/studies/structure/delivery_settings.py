"""The settings of load delivery."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from engine.arrays import Bools
from engine.grid.names import split_list
from engine.grid.substations import substations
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
    elements: Literal["substations", "high-voltage-buses", "lines"] | None = setting(
        None,
        "Take out",
        "Whole substations; or, as in the paper, only their buses at the chosen voltage or higher, "
        "which leaves their lower voltages in service; or lines. Unless you choose, it is whole "
        "substations, or the high-voltage buses if you give a voltage.",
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

    def on(self, scenario: Scenario) -> "Settings":
        usual = "substations" if self.min_kv is None else "high-voltage-buses"
        return self.model_copy(update={"elements": self.elements or usual})

    def without_measures(self, scenario: Scenario) -> "Settings":
        return self.model_copy(update={"compare": False})


def threshold_kv(scenario: Scenario, settings: Settings) -> float:
    """The voltage from which a bus counts. Unless it is given, that is 345 kV, or the area's
    highest voltage if that is lower."""
    highest = scenario.grid.buses.kv[buses_in(scenario.grid, settings.area, 0)].max()
    return float(min(highest, _EXTRA_HIGH_KV) if settings.min_kv is None else settings.min_kv)


def buses_studied(scenario: Scenario, settings: Settings) -> Bools:
    """Per bus, whether it can be taken out, or whether the lines at it can."""
    high = buses_in(scenario.grid, settings.area, threshold_kv(scenario, settings))
    if settings.on(scenario).elements != "substations":
        return high
    site = substations(scenario.grid).of_bus
    return np.isin(site, site[high]) & scenario.grid.buses.in_service
