"""The paper's experiments: further runs on the same weather."""

import numpy as np
import pandas as pd

from engine.sampling import estimates
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.windstorm.settings import Settings
from engine.studies.windstorm.simulation import Simulation, energy_of

_LOADS_TRIED = 20


def variants_of(scenario: Scenario, settings: Settings) -> dict[str, Simulation]:
    def with_settings(**changes: object) -> Simulation:
        return Simulation(scenario, settings.model_copy(update=changes))

    if settings.experiment == "towers":
        return {
            "Lines only": with_settings(towers=False),
            "Lines and towers": with_settings(towers=True),
        }
    if settings.experiment == "repair-times":
        return {
            f"Repair × {factor:g}": with_settings(repair_scale=settings.repair_scale * factor)
            for factor in (0.25, 0.5, 1, 2, 4)
        }
    demand_mw = scenario.grid.demand_mw
    largest = np.sort(
        np.argsort(-demand_mw, kind="stable")[: min(_LOADS_TRIED, np.count_nonzero(demand_mw))]
    )
    buses = (
        scenario.grid.buses.id[largest].tolist() if settings.experiment == "critical-loads" else []
    )
    return {f"Bus {bus}": Simulation(scenario.changed(critical=[bus]), settings) for bus in buses}


def run_variants(
    variants: dict[str, Simulation], work: list[range], runner: Runner
) -> tuple[pd.DataFrame, Estimate]:
    """A row per variant, and the index area averaged over them."""
    rows, areas = [], []
    for done, (name, simulation) in enumerate(variants.items()):
        with runner.part(done / len(variants), (done + 1) / len(variants)):
            parts = [
                (batch.resilience.sum(axis=1), energy_of(batch))
                for batch in runner.map(simulation, work, name)
            ]
        each_area, each_energy = np.hstack(parts)
        area, energy = estimates.mean(each_area), estimates.mean(each_energy)
        areas.append(each_area)
        rows.append((name, area.value, area.low, area.high, energy.value))
    return pd.DataFrame(
        rows, columns=["variant", "index_area", "low", "high", "ens_mwh"]
    ), estimates.mean(np.mean(areas, axis=0))
