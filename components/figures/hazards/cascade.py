"""Cascades."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from components.figures import charts
from components.figures.hazards import assessment, cascade_comparison
from components.figures.hazards.recovery import outage_bars
from components.figures.items import Chart, Figure, Figures, Item, Table, Tabs, details
from components.figures.ranking import ranking
from components.figures.theme import GREEN, INK, ORANGE, RED
from components.words.terms import term
from engine.consequence.restoration.trajectory import Trajectory
from engine.hazards.cascade.spread import geometric, zipf
from engine.hazards.cascade.squares import risk_squares
from engine.results import Result, amount, descending

HEADLINE = ("ens_mwh", "ac_corrected_mwh", "shedding_share", "cvar99_mwh", "initial_shed_mw")


def tabs(result: Result, *moved: float) -> Tabs:
    """`moved`: cut-offs of the risk squares, in place of the result's own."""
    tables = result.tables
    cutoffs = moved or (result.settings["large_mw"], result.settings["long_hours"])
    comparison = cascade_comparison.tabs(result, *cutoffs) if "comparison" in tables else {}
    return comparison | {
        "Tails": lambda: [
            Chart(term(name).label, charts.exceedance(charts.both(result, f"{name}_exceedance")))
            for name in ("ens_mwh", "initial_shed_mw", "duration_hours")
        ],
        "Risk": lambda: _risk(
            result, risk_squares(tables["events"], result.settings["samples"], *cutoffs)
        ),
        "Events": lambda: [
            Table(
                "Events. Click one to open it",
                descending(tables["events"], "ens_mwh").rename(columns={"weight": "event_weight"}),
                "open_event",
                hidden=(
                    "critical_ens_mwh",
                    *["event_weight"] * (result.settings["sampling"] == "plain"),
                ),
            )
        ],
        "Details": lambda: details(result),
    }


def _risk(result: Result, squares: pd.DataFrame) -> list[Item]:
    bars = ranking(charts.both(result, "components"), "component", "index_mwh")
    return [
        Chart("Where the risk lies, MWh", _squares(squares)),
        Chart("Energy lost through each component", bars),
    ]


def _squares(table: pd.DataFrame) -> Figure:
    """Four squares that meet at a point, each with an area in proportion to its risk."""
    if not table["ens_mwh"].any():
        return charts.message("No event loses any load.")
    traces, words = [], []
    for row, colour in zip(table.itertuples(), cascade_comparison.SQUARE_COLOURS, strict=True):
        side = np.sqrt(row.ens_mwh / table["ens_mwh"].max())
        x, y = (1 if row.length == "long" else -1), (1 if row.size == "Large" else -1)
        corners = charts.line(
            [0, x * side, x * side, 0, 0], [0, 0, y * side, y * side, 0], colour="white", width=1
        )
        traces.append(
            corners
            | {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip", "hovertemplate": None}
        )
        text = f"{row.size}, {row.length}<br><b>{amount(row.ens_mwh)}</b>"
        words.append(
            {
                "x": 1.1 * x,
                "y": 0.5 * y,
                "text": text,
                "showarrow": False,
                "xanchor": "left" if x > 0 else "right",
            }
        )
    axis = {
        "range": [-1.05, 1.05],
        "showticklabels": False,
        "showgrid": False,
        "showline": False,
        "zeroline": True,
        "zerolinecolor": INK,
    }
    with_labels = axis | {"range": [-1.9, 1.9]}
    headings = {"size": "Size", "length": "Length", "ens_mwh": "Energy not supplied (MWh)"}
    return charts.with_numbers(
        charts.figure(traces, with_labels, axis | {"scaleanchor": "x"}, annotations=words),
        lambda: charts.stacked({"": table}, headings),
    )


def event(number: int, outcome: Trajectory, repairs: pd.DataFrame, now: float) -> list[Item]:
    start_hours, step = outcome.every_step()
    shed = charts.line(start_hours, outcome.total_mw[step], colour=RED, shape="hv")
    y_axis = {"title": "MW", "rangemode": "tozero"}
    x_axis: dict[str, Any] = {"title": "Hours"}
    end_hours = start_hours + outcome.steps.length_hours[step]
    if len(shedding := end_hours[outcome.total_mw[step] > 1e-6]):  # repairs can take months longer
        x_axis["range"] = [0, min(1.25 * shedding[-1], end_hours[-1])]
    figure = charts.figure([shed | {"fill": "tozeroy"}], x_axis, y_axis)
    items: list[Item] = [Chart(f"Event {number}: load shed", figure)]
    if outcome.stored_mwh.any():
        level = charts.line(end_hours, outcome.stored_mwh[step], colour=GREEN)
        level |= {"mode": "lines+markers" if len(step) < 30 else "lines"}
        figure = charts.figure([level], {"title": "Hours", "rangemode": "tozero"}, "MWh")
        items.append(Chart("Energy in storage", figure))
    return [*items, Chart("Repairs", outage_bars(repairs, now))]


def distributions(settings: Any, lines: int) -> list[Item]:
    """Each as set, with the outage log's own values as dots."""
    sizes = np.arange(1, min(lines, 50) + 1)
    minutes = np.geomspace(0.5, 1e5, 80)
    size = [charts.line(sizes, zipf(settings.size_exponent, lines)[: len(sizes)], "Fit")]
    repair = [
        charts.line(
            minutes,
            ndtr((settings.repair_mu - np.log(minutes)) / max(settings.repair_sigma, 1e-9)),
            "Fit",
        )
    ]
    if observed := settings.observed:
        dots = {"mode": "markers", "marker": {"color": ORANGE, "size": 6}}
        counts = np.array(list(observed.sizes.values()))
        quantiles = observed.repair_minutes
        size.append(charts.line(list(observed.sizes), counts / counts.sum(), "Log") | dots)
        repair.append(
            charts.line(quantiles, 1 - (np.arange(len(quantiles)) + 0.5) / len(quantiles), "Log")
            | dots
        )
    units = {"type": "bar", "y": charts.values(geometric(settings.generator_rate, 6))}
    hops = pd.DataFrame(
        {
            "hops": np.arange(1, len(settings.hop_counts) + 1),
            "count": np.array(settings.hop_counts, float),
        }
    )
    spread = {"type": "bar", "x": charts.values(hops["hops"]), "y": charts.values(hops["count"])}
    return [
        Chart(
            "Lines",
            charts.figure(
                size,
                {"title": "Lines out", "type": "log", "dtick": 1},
                charts.log_axis("", size[0]["y"], share=True),
            ),
        ),
        Chart(
            "Units",
            charts.figure([units], {"title": "Units out", "dtick": 2}, charts.share_axis()),
            0.8,
        ),
        Chart(
            "Repair",
            charts.figure(
                repair,
                {
                    "title": "Minutes or more",
                    "type": "log",
                    "tickvals": [1, 100, 10_000],
                    "tickformat": ",",
                },
                charts.share_axis(),
            ),
        ),
        Chart("Jumps", charts.figure([spread], "Buses", "Count"), 0.9),
        Table("Edit jumps", hops, editable=("count",), edit="edit_hops", width=0.8),
    ]


FIGURES = Figures(
    "cascade",
    HEADLINE,
    tabs,
    leading=("Comparison", "Totals", "Winter night", "Summer day"),
    blame=(("components", "index_mwh"),),
    point=partial(assessment.event_point, "A cascade"),
)
