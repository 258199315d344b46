"""The paper's comparison: shares of storage and PV, by night and by day, on the same events."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from engine.consequence.restoration.profile import NAMED_STARTS
from engine.hazards.cascade.squares import risk_squares
from engine.results import percent
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from engine.sampling.losses import Losses
from engine.sampling.runner import Runner

SHARES = (0.0, 0.05, 0.2)
CASE = ["start", "storage_share", "pv_share"]


def comparison(
    events_with: Callable[[dict[str, Any]], pd.DataFrame], runner: Runner
) -> dict[str, pd.DataFrame]:
    """`events_with` gives the table of events under changed settings."""
    cases = [
        dict(zip(CASE, values, strict=True)) for values in product(NAMED_STARTS, SHARES, SHARES)
    ]
    rows, curves, losing = [], [], []
    for done, case in enumerate(cases):
        with runner.quietly(done / len(cases), f"Case {done + 1} of {len(cases)}"):
            events = events_with(case)
        losses = Losses(events["ens_mwh"].to_numpy(), events["weight"].to_numpy())
        energy, sheds = losses.mean(), losses.share_above(0).value
        rows.append(
            case
            | {
                "ens_mwh": energy.value,
                "low": energy.low,
                "high": energy.high,
                "shedding_share": sheds,
            }
        )
        curves.append(losses.exceedance("ens_mwh", points=60).assign(**case))
        columns = ["event", "ens_mwh", "initial_shed_mw", "duration_hours", "weight"]
        losing.append(events.loc[events["ens_mwh"] > 0, columns].assign(**case))
    return {
        "comparison": pd.DataFrame(rows),
        "comparison_exceedance": pd.concat(curves, ignore_index=True),
        "comparison_events": pd.concat(losing, ignore_index=True),
    }


def comparison_sentence(cases: pd.DataFrame) -> str:
    """What the largest share of each does alone, from the table "comparison"."""
    most, sentences = SHARES[-1], []
    for start, rows in cases.set_index(CASE[1:]).groupby("start", sort=False):
        neither, storage, pv = (
            estimated(Estimate(*rows.loc[[shares], ["ens_mwh", "low", "high"]].iloc[0]), "MWh")
            for shares in ((0.0, 0.0), (most, 0.0), (0.0, most))
        )
        sentences.append(
            f"From a {str(start).replace('-', ' ')} it is {neither} with neither, {storage} with "
            f"{percent(most)} storage, and {pv} with {percent(most)} PV."
        )
    return " ".join(sentences)


def squares_by_case(
    tables: Mapping[str, pd.DataFrame], samples: int, large_mw: float, long_hours: float
) -> pd.DataFrame:
    """The risk squares of each case in the tables of `comparison`."""
    events, parts = tables["comparison_events"], []
    for case in tables["comparison"][CASE].to_dict("records"):
        own = events[(events[CASE] == pd.Series(case)).all(axis=1)]
        parts.append(risk_squares(own, samples, large_mw, long_hours).assign(**case))
    return pd.concat(parts, ignore_index=True)
