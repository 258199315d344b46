"""The paper's experiments: further runs on the same weather."""

import numpy as np
import pandas as pd

from engine.consequence.losses.event_loss_table import EventLossTable
from engine.consequence.losses.recovery import observed_figure, observed_values
from engine.hazards.windstorm.settings import Settings
from engine.rounding import displayed, estimated, from_to
from engine.sampling import estimates
from engine.sampling.estimates import Estimate
from engine.scenario import Scenario

_LINES, _TOWERS = "Lines only", "Lines and towers"
_LOADS_TRIED = 20
_REPAIR_FACTORS = (0.25, 0.5, 1, 2, 4)


def variants_of(scenario: Scenario, settings: Settings) -> dict[str, tuple[Scenario, Settings]]:
    """The runs of the experiment that the settings ask for, by name."""

    def with_settings(**changes: object) -> tuple[Scenario, Settings]:
        return scenario, settings.model_copy(update=changes)

    if settings.experiment == "towers":
        return {
            _LINES: with_settings(towers=False),
            _TOWERS: with_settings(towers=True),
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


def compared(variants: dict[str, EventLossTable]) -> tuple[pd.DataFrame, Estimate]:
    """A row per variant, and the index area averaged over them."""
    rows = []
    for name, energy in variants.items():
        area, lost = observed_figure(energy, "index_area").mean(), energy.losses().mean()
        rows.append({
            "variant": name, "index_area": area.value, "low": area.low, "high": area.high,
            "ens_mwh": lost.value, "ens_mwh_low": lost.low, "ens_mwh_high": lost.high,
        })  # fmt: skip
    areas = [observed_values(energy, "index_area") for energy in variants.values()]
    return pd.DataFrame(rows), estimates.mean(np.mean(areas, axis=0))


def cost_of_towers(variants: dict[str, EventLossTable], hours: int) -> tuple[Estimate, str]:
    """The energy that falling towers add on the same weather, and that in words."""
    towers, lines = variants[_TOWERS], variants[_LINES]
    added = estimates.difference(towers.losses().mean(), lines.losses().mean())
    was, now = (observed_figure(one, "index_area").mean() for one in (lines, towers))
    if not added.value:
        return added, "Towers add nothing to that in these samples."
    words = f"Towers add {displayed(added, 'MWh').with_interval} to the energy of lines alone"
    if estimated(was) != estimated(now):
        return added, f"{words}, and take the area {from_to(was, now, '')}."
    return added, (
        f"{words}. The index hardly shows that: it ends at hour {hours}, and wind that fells "
        "a tower usually takes its line until then anyway."
    )
