"""Cascades: the energy not served, and what storage and PV are worth against it."""

import numpy as np
import pandas as pd

from engine.flow.shed import ANY_SHED_MW
from engine.grid.names import labels
from engine.results import Result, amount, descending, percent
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.cascade.comparison import comparison
from engine.studies.cascade.settings import Settings
from engine.studies.cascade.simulation import losses, simulate
from engine.studies.cascade.squares import even_cutoffs, risk_squares

MEASURES = ("der", "pv", "storage", "parallel", "repair")
_ALL_LISTED = 100_000


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    with runner.part(0, 0.06 if settings.compare else 1):
        events, blame = simulate(scenario, settings, runner)
    energy, count = losses(events), len(events)
    if settings.even_squares:
        large_mw, long_hours = even_cutoffs(events)
        settings = settings.model_copy(update={"large_mw": large_mw, "long_hours": long_hours})
    metrics = {
        "ens_mwh": energy.mean(),
        "shedding_share": losses(events, "duration_hours").share_above(0),
        **{
            name: losses(events, name).mean()
            for name in ("critical_ens_mwh", "initial_shed_mw", "duration_hours")
        },
        **energy.tail_risk("mwh"),
    }
    names = labels(scenario.grid)[: len(blame.mean)]
    components = descending(
        pd.DataFrame({"component": names, **blame.columns("index_mwh")}), "index_mwh"
    )
    tables = {
        "events": events if count <= _ALL_LISTED else events[events["ens_mwh"] > 0],
        "components": components[components["index_mwh"] != 0],
        "squares": risk_squares(events, count, settings.large_mw, settings.long_hours),
        **{
            f"{name}_exceedance": losses(events, name).exceedance(name, ANY_SHED_MW, 1e-7)
            for name in ("ens_mwh", "initial_shed_mw", "duration_hours")
        },
    }
    if settings.compare:
        with runner.part(0.06, 1):
            tables |= comparison(
                scenario, settings.model_copy(update={"samples": count, "precision": None}), runner
            )
    notes = []
    if np.isnan(scenario.network.generators.ramp_mw_per_hour).all():
        notes.append("This network has no ramp rates or restart times; those under More apply.")
    if (worst := (events["ens_mwh"] * events["weight"]).max() / count) > 0.25 * metrics[
        "ens_mwh"
    ].value:
        notes.append(
            f"One event makes {percent(worst / metrics['ens_mwh'].value)} of the mean, so its "
            "interval is rough. Tail sampling steadies it."
        )
    summary = (
        f"{percent(metrics['shedding_share'].value)} of cascades shed load. Over all of them "
        f"{amount(metrics['ens_mwh'].value, 'MWh')} goes unserved on average."
    )
    return Result(
        summary,
        metrics,
        tables,
        notes,
        {"samples": count, "large_mw": settings.large_mw, "long_hours": settings.long_hours},
    )
