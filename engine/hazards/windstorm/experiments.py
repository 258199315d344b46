"""The paper's experiments: further runs on the same weather."""

import numpy as np
import pandas as pd

from engine.consequence.energy import Energy
from engine.hazards.windstorm.settings import Settings
from engine.sampling import estimates
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario

_LOADS_TRIED = 20
_REPAIR_FACTORS = (0.25, 0.5, 1, 2, 4)
RUNS = {
    "none": 0,
    "towers": 2,
    "repair-times": len(_REPAIR_FACTORS),
    "critical-loads": _LOADS_TRIED,
}


def variants_of(scenario: Scenario, settings: Settings) -> dict[str, tuple[Scenario, Settings]]:
    """The runs of the experiment that the settings ask for, by name."""

    def with_settings(**changes: object) -> tuple[Scenario, Settings]:
        return scenario, settings.model_copy(update=changes)

    if settings.experiment == "towers":
        return {
            "Lines only": with_settings(towers=False),
            "Lines and towers": with_settings(towers=True),
        }
    if settings.experiment == "repair-times":
        return {
            f"Repair × {factor:g}": with_settings(repair_scale=settings.repair_scale * factor)
            for factor in _REPAIR_FACTORS
        }
    if settings.experiment == "critical-loads":
        demand_mw = scenario.grid.demand_mw
        count = min(_LOADS_TRIED, np.count_nonzero(demand_mw))
        buses = scenario.grid.buses.id[np.sort(np.argsort(-demand_mw, kind="stable")[:count])]
        return {
            f"Bus {bus}": (scenario.changed(critical=[bus]), settings) for bus in buses.tolist()
        }
    return {}


def compared(variants: dict[str, Energy]) -> tuple[pd.DataFrame, Estimate]:
    """A row per variant, and the index area averaged over them."""
    rows = []
    for name, energy in variants.items():
        area = energy.figure("index_area").mean()
        rows.append((name, area.value, area.low, area.high, energy.losses().mean().value))
    table = pd.DataFrame(rows, columns=["variant", "index_area", "low", "high", "ens_mwh"])
    areas = [energy.figures["index_area"] for energy in variants.values()]
    return table, estimates.mean(np.mean(areas, axis=0))
