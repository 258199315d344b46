"""The paper's comparison: shares of storage and PV, by night and by day, on the same events."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.cascade.settings import STARTS, Settings
from engine.studies.cascade.simulation import losses, simulate
from engine.studies.cascade.squares import risk_squares

SHARES = (0.0, 0.05, 0.2)


CASE = ["start", "storage_share", "pv_share"]


def comparison(scenario: Scenario, settings: Settings, runner: Runner) -> dict[str, pd.DataFrame]:
    """`settings` must fix the number of samples."""
    cases = [dict(zip(CASE, values, strict=True)) for values in product(STARTS, SHARES, SHARES)]
    rows, curves, losing = [], [], []
    for done, case in enumerate(cases):
        with runner.quietly(done / len(cases), f"Case {done + 1} of {len(cases)}"):
            events, _ = simulate(scenario, settings.model_copy(update=case), runner)
        energy, sheds = losses(events).mean(), losses(events, "duration_hours").share_above(0)
        rows.append(
            case
            | {
                "ens_mwh": energy.value,
                "low": energy.low,
                "high": energy.high,
                "shedding_share": sheds.value,
            }
        )
        curves.append(losses(events).exceedance("ens_mwh", points=60).assign(**case))
        losing.append(
            events.loc[
                events["ens_mwh"] > 0,
                ["event", "ens_mwh", "initial_shed_mw", "duration_hours", "weight"],
            ].assign(**case)
        )
    tables = {
        "comparison": pd.DataFrame(rows),
        "comparison_exceedance": pd.concat(curves, ignore_index=True),
        "comparison_events": pd.concat(losing, ignore_index=True),
    }
    return tables | {
        "comparison_squares": squares_by_case(
            tables, len(events), settings.large_mw, settings.long_hours
        )
    }


def squares_by_case(
    tables: Mapping[str, pd.DataFrame], samples: int, large_mw: float, long_hours: float
) -> pd.DataFrame:
    events, parts = tables["comparison_events"], []
    for case in tables["comparison"][CASE].to_dict("records"):
        own = events[(events[CASE] == pd.Series(case)).all(axis=1)]
        parts.append(risk_squares(own, samples, large_mw, long_hours).assign(**case))
    return pd.concat(parts, ignore_index=True)
