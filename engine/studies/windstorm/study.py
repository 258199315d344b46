"""A windstorm hour by hour: the resilience curve, and the energy that is not served."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.flow.shed import ANY_SHED_MW
from engine.flow.tracing import all_routes, graph_of, short_routes, trace
from engine.results import Result, amount
from engine.sampling import estimates
from engine.sampling.batching import batches
from engine.sampling.estimates import Moments
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan, sample
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.recovery.tally import Tally
from engine.studies.windstorm.experiments import run_variants, variants_of
from engine.studies.windstorm.settings import Settings
from engine.studies.windstorm.simulation import Simulation, energy_of
from engine.studies.windstorm.weather import wind_scale

MEASURES = ("der", "pv", "storage", "parallel", "harden", "crews", "repair")


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    simulation = Simulation(scenario, settings)
    small = is_small(scenario.grid)
    plan = Plan(settings.samples or (100 if small else 10), 20 if small else 1, settings.precision)
    tally, areas, still_off = Tally(simulation.recovery), [], 0
    index = served = Moments.of(np.zeros((0, len(simulation.hours))))
    variants = variants_of(scenario, settings)
    with runner.part(0, 1 / (1 + len(variants))):
        for batch in sample(runner, simulation, plan, energy_of, "MWh"):
            tally.add(batch.episodes)
            index = index + Moments.of(batch.resilience)
            served = served + Moments.of(batch.served)
            areas.append([batch.resilience.sum(axis=1), batch.served.sum(axis=1)])
            still_off += int(
                (
                    batch.served[:, -1] * scenario.grid.load_mw
                    < scenario.grid.load_mw - ANY_SHED_MW
                ).sum()
            )
    result, hours = tally.result(), len(simulation.hours)
    index_area, served_area = (estimates.mean(area, most=hours) for area in np.hstack(areas))
    result.metrics = {"index_area": index_area, "served_area": served_area, **result.metrics}
    result.tables |= {
        "curve": pd.DataFrame(
            {"hour": simulation.hours, **_spread("index", index), **_spread("served", served)}
        ),
        "repairs": simulation.recovery.repair_table(simulation.replay(tally.typical)[0]),
    }
    if variants:
        with runner.part(1 / (1 + len(variants)), 1):
            result.tables["experiment"], overall = run_variants(
                variants, batches(index.count, plan.batch), runner
            )
        if settings.experiment == "critical-loads":
            result.metrics["overall_index_area"] = overall
    if still_off:
        result.notes.insert(
            0,
            f"After {hours} hours load is still off in {still_off:,} of {index.count:,} "
            "samples. Energy is counted on to the last repair.",
        )
    if settings.routes and not simulation.index.exact:
        result.notes.append(
            "On a network this large, routes are counted up to one hop longer than the shortest."
        )
    if settings.made_up:
        result.notes.append("The wind is a storm that we made up, not a record.")
    if settings.towers and np.isfinite(scenario.grid.length_km).any():
        result.notes.append(
            "The longer a line, the more towers it has that can fall. Lengths that are not "
            "given come from the coordinates."
        )
    result.summary = (
        f"At the worst of it {amount(result.metrics['deepest_mw'].value, 'MW')} is off, on average, and "
        f"{amount(result.metrics['ens_mwh'].value, 'MWh')} goes unserved. The index keeps "
        f"{amount(index_area.value)} of {hours} hours."
    )
    result.settings = {
        "samples": index.count,
        "wind_scale": wind_scale(scenario, settings),
        "typical_sample": tally.typical + 1,
    }
    return result


def _spread(name: str, moments: Moments) -> dict[str, Floats]:
    band = moments.columns(name, least=0)
    deviation = np.sqrt(moments.variance)
    return {
        name: moments.mean,
        f"{name}_low": band["low"],
        f"{name}_high": np.minimum(band["high"], 1),
        f"{name}_std": deviation,
        f"{name}_cv": deviation / np.where(moments.mean > 0, moments.mean, np.nan),
    }


def warm_up() -> None:
    graph = graph_of(2, np.array([0]), np.array([1]))
    sources = np.array([0])
    closed = np.ones(1, dtype=bool)
    trace(graph, sources, np.ones(2), np.ones(1))
    all_routes(graph, sources, closed, 9)
    short_routes(graph, sources, closed, closed)
