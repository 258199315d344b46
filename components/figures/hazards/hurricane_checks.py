"""The typhoon model beside observations: three recorded hurricanes, and a planner's own storms."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Figure, Item, Text
from components.figures.theme import BLUE, FAINT, INK, MUTED
from engine.hazards.typhoon.field.record import CAVEATS, wind_errors
from engine.results import amount

_KINDS = {
    "observed": ("Observed", INK),
    "model": ("Model", BLUE),
    "left_out": ("Left out", FAINT),
}


def counts(table: pd.DataFrame, what: str) -> Figure:
    """Per storm, the circuits or the structures, as observed and as modelled."""
    bars = [
        {
            "type": "bar", "name": name, "x": [charts.plain(storm) for storm in table["storm"]],
            "y": charts.values(table[f"{kind}_{what}"].astype(float).round()), "marker": {"color": colour},
            "texttemplate": "%{y:,}", "textposition": "outside", "cliponaxis": False, "hoverinfo": "skip",
            "constraintext": "none", "textfont": {"size": 10},
        }
        for kind, (name, colour) in _KINDS.items()
        if f"{kind}_{what}" in table and table[f"{kind}_{what}"].notna().any()
    ]  # fmt: skip
    top = 1.15 * max(1, table.filter(like=what).max(axis=None))
    return charts.figure(bars, {"type": "category"}, {"range": [0, top]}, bargap=0.2)


def record(damage: pd.DataFrame, wind: pd.DataFrame) -> list[Item]:
    bias_ms, error_ms = wind_errors(wind)
    lines = [
        f"Ike's wind at {len(wind)} places on land, against NOAA's H*Wind: bias {bias_ms:+.1f} m/s, "
        f"root mean square error {error_ms:.1f} m/s.".replace("-", "−"),
        *map(_storm_in_words, damage.to_dict("records")),
        *CAVEATS,
    ]
    return [
        Chart("Circuits out", counts(damage, "circuits"), 1.25),
        Chart("Ike's wind on land", _winds(wind), 0.9),
        Text("Sources and caveats", lines, 1.1),
    ]


def _storm_in_words(row: Mapping[Any, Any]) -> str:
    fell, modelled = row["observed_structures"], row["model_structures"]
    words = f"{row['storm']}: {fell:.0f} structures fell, and {modelled:.0f} in the model."
    if row["observed_restoration"]:
        words += f" Observed: {row['observed_restoration'].lower()}."
    if row["model_restoration"]:
        words += f" Model: {row['model_restoration'].lower()}."
    return f"{words} {row['source']}."


def _winds(table: pd.DataFrame) -> Figure:
    ends = [10, max(40, table["peak_wind_ms"].max() + 2)]
    points = {
        "type": "scatter", "mode": "markers", "x": charts.values(table["observed_wind_ms"]),
        "y": charts.values(table["peak_wind_ms"]), "marker": {"color": BLUE, "size": 7},
        "hovertemplate": "Observed %{x:.1f}, model %{y:.1f} m/s<extra></extra>",
    }  # fmt: skip
    equal = charts.line(ends, ends, "", MUTED, width=1)
    return charts.figure([equal, points], "Observed (m/s)", "Model (m/s)", showlegend=False)


def fit(table: pd.DataFrame, lines: Sequence[str]) -> list[Item]:
    """`table` is that of a fit."""
    known = [what for what in ("circuits", "structures") if table[f"observed_{what}"].notna().any()]
    return [
        Chart(f"{known[0].capitalize()}, with the fit", counts(table, known[0])),
        Text("The fit", [*lines, *_misses(table)]),
    ]


def _misses(table: pd.DataFrame) -> list[str]:
    """The structures, where the chart has the circuits."""
    if table["observed_circuits"].isna().all():
        return []
    return [
        f"{row.storm}: {amount(row.observed_structures)} structures fell, "
        f"and the fit gives {amount(row.model_structures)}."
        for row in table[table["observed_structures"].notna()].itertuples()
    ]
