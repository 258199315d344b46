"""One typhoon. All likely typhoons share most of this."""

from collections.abc import Mapping
from operator import add

import pandas as pd

from components.figures import charts
from components.figures.hazards import assessment, recovery
from components.figures.items import Chart, Figure, Figures, Item, Table, Tabs, Text, details
from components.figures.mentions import Mention
from components.figures.ranking import ranking
from components.figures.theme import BLUE, FAINT, INK, MUTED
from engine.hazards.typhoon.models import MODELS
from engine.results import Result, amount
from engine.rounding import estimated

HEADLINE = (
    "ens_mwh",
    "expected_shed_mw",
    "ac_corrected_mw",
    "expected_failures",
    "p90_shed_mw",
    "structures_lost",
    "expected_critical_shed_mw",
    "cvar95_mw",
)


def tabs(result: Result) -> Tabs:
    tables = result.tables
    has_substations = not tables["corridors"]["branch"].str[:1].str.isdigit().all()
    return {
        "Weak corridors": lambda: [
            Chart(
                f"Shed caused by each corridor{' and substation' * has_substations}",
                ranking(charts.both(result, "corridors"), "branch", "index_mw"),
            ),
            Table(
                "Corridors" + " and substations" * has_substations,
                tables["corridors"],
                "pick",
                hidden=("low", "high"),
                labels={"branch": "Asset"} if has_substations else {},
            ),
        ],
        "Risk": lambda: [
            Chart(
                "Chance of exceeding a shed", charts.exceedance(charts.both(result, "exceedance"))
            ),
            _energy_risk(result)
            if _leads_with_energy(result)
            else Chart("Expected shed by method", _methods(result)),
        ],
        **({"Uncertainty": lambda: _uncertainty(result)} if "sensitivity" in tables else {}),
        "Options": lambda: _options(result),
        "Damage": lambda: [
            Table(
                "Sampled damage, from the worst down. Click one to open it in What if",
                tables["events"],
                "open_outage",
                width=2.5,
            ),
            *_substations(result),
        ],
        **(recovery.tabs(result) if "recovery" in tables else {}),
        **({"Recovery": lambda: _course(result)} if "course" in tables else {}),
        "Details": lambda: details(result),
    }


def _leads_with_energy(result: Result) -> bool:
    """Whether the chart of energy takes the place of that of the paper's methods."""
    return "energy" in result.tables and MODELS[result.settings["model"]].leads_with_energy


def _energy_risk(result: Result) -> Chart:
    return Chart("Chance of exceeding an energy", charts.exceedance(charts.both(result, "energy")))


def _substations(result: Result) -> list[Item]:
    table = result.tables.get("substations")
    return [Table("Substations at risk", table)] if table is not None and len(table) else []


def _course(result: Result) -> list[Item]:
    """Until nearly all is back. A last repair can take far longer than the others."""
    courses = charts.both(result, "course")
    ends = (
        one["hour"][one["circuits_out"] >= 0.02 * one["circuits_out"].max()].max()
        for one in courses.values()
    )
    last_hour = max(ends)
    shown = {name: one[one["hour"] <= 1.05 * last_hour + 1] for name, one in courses.items()}
    so_far = Chart("Energy not supplied so far", recovery.served(shown, "ens_mwh", "MWh"))
    return [
        Chart("Load served, to full recovery", recovery.served(charts.both(result, "recovery"))),
        Chart("Circuits out", recovery.served(shown, "circuits_out", "Circuits")),
        so_far if _leads_with_energy(result) else _energy_risk(result),
    ]


def _uncertainty(result: Result) -> list[Item]:
    top = result.tables["top_corridors"]
    title = f"In the top {len(top)} in every case: {top['stays'].sum()}"
    return [
        Table(
            "With other wind and curves",
            result.tables["sensitivity"],
            hidden=("structures_lost",),
            width=1.15,
        ),
        Table(
            title, top, "pick", 1, "No corridor causes any shed.", hidden=("index_mw", "drops_out")
        ),
    ]


def _methods(result: Result) -> Figure:
    """The two methods that only list states of few failures are left out where the storms that
    shed load take out far more, since they then have nothing to estimate from."""
    order, metrics = result.settings["order"], result.metrics
    methods = {
        "Monte Carlo": metrics["monte_carlo_shed_mw"],
        "Enumerated and sampled": metrics["expected_shed_mw"],
    }
    listed = {
        f"Enumeration, order {order}": metrics["enumerated_shed_mw"],
        f"IISE, order {order}": metrics["iise_shed_mw"],
    }
    if max(abs(one.value) for one in listed.values()) >= 0.01 * metrics["expected_shed_mw"].value:
        methods = listed | methods
    names, values = list(methods), [estimate.value for estimate in methods.values()]
    margin = [(estimate.high or estimate.value) - estimate.value for estimate in methods.values()]
    below = [0 if one.low is None else one.value - one.low for one in methods.values()]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": names,
        "x": values,
        "marker": {"color": [*[FAINT] * (len(methods) - 1), BLUE]},
        "hoverinfo": "skip",
        "error_x": {
            "array": margin,
            "arrayminus": below,
            "color": INK,
            "thickness": 1.2,
            "width": 0,
        },
    }
    words = {
        "type": "scatter",
        "mode": "text",
        "y": names,
        "x": [max(v, 0) + m for v, m in zip(values, margin, strict=True)],
        "text": [f" {estimated(one)}" for one in methods.values()],
        "textposition": "middle right",
        "hoverinfo": "skip",
    }
    top = 1.4 * max(*map(add, values, margin), 1e-9)
    return charts.figure(
        [bars, words], {"title": "Expected shed (MW)", "range": [1.05 * min(*values, 0), top]}, ""
    )


def _options(result: Result) -> list[Item]:
    if result.is_early and result.tables["options"].empty:
        return [Text("Options", ["They are tried last, so an early answer has none."])]
    table = result.tables["options"]
    upgrade = f"Hardened by {amount(result.settings['upgrade_ms'], 'm/s')}"
    options = {
        name: pd.DataFrame(
            {
                "branch": table["branch"],
                "index_mw": gain,
                "low": gain - margin,
                "high": gain + margin,
            }
        )
        for name, gain, margin in (
            (upgrade, table["upgrade_mw"], table["upgrade_margin_mw"]),
            ("Circuit added", table["expansion_mw"], table["expansion_margin_mw"]),
        )
    }
    hidden = (
        "index_mw",
        "expansion_margin_mw",
        "upgrade_margin_mw",
        "expansion_share",
        "upgrade_share",
    )
    return [
        Chart(
            "Expected shed avoided by each option",
            ranking(options, "branch", "index_mw"),
        ),
        Table(
            "Shed avoided", table, "pick", hidden=hidden, empty="No corridor is worth reinforcing."
        ),
    ]


def corridor_histories(histories: Mapping[str, pd.DataFrame], design_ms: float) -> list[Item]:
    """The first corridor in bold, with its design wind, and the others beside it."""
    first, hours = next(iter(histories)), next(iter(histories.values()))["hours"]

    # Most of a storm's life is calm at these lines, and is left out.
    wind_ms = pd.concat([history["wind_ms"] for history in histories.values()], axis=1).max(axis=1)
    windy = hours[wind_ms >= 0.35 * wind_ms.max()]
    x_axis = {"title": "Hours", "range": [windy.min(), max(windy.max(), windy.min() + 1)]}

    def lines(column: str) -> list[charts.Trace]:
        styles = (charts.series_style(position, "") for position in range(len(histories)))
        return [
            charts.line(
                hours, history[column], name, colour, dash=dash, width=2.8 if name == first else 1.3
            )
            | {"name": Mention("branch", name, room=36), "hovertext": Mention("branch", name)}
            | {"hovertemplate": "%{hovertext}<br>Hour %{x}: %{y}<extra></extra>"}
            for (name, history), (colour, dash) in zip(histories.items(), styles, strict=True)
        ]

    design = charts.line(hours.iloc[[0, -1]], [design_ms] * 2, "", MUTED, width=1)
    label = {"x": 1, "xref": "paper", "y": design_ms, "yanchor": "bottom", "xanchor": "right", "showarrow": False,
             "text": "Its design wind", "font": {"color": MUTED, "size": 11}}  # fmt: skip
    wind = charts.figure(
        [*lines("wind_ms"), design],
        x_axis,
        {"title": "m/s", "rangemode": "tozero"},
        annotations=[label],
        showlegend=False,
    )
    failure = charts.figure(
        lines("failure_probability"),
        x_axis,
        charts.share_axis("Per circuit", rangemode="tozero"),
        legend={
            "orientation": "v",
            "x": 1,
            "xanchor": "left",
            "y": 1,
            "yanchor": "top",
            "font": {"size": 10},
        },
    )
    return [
        Chart(Mention("branch", first, "Wind on ", room=42), wind),
        Chart("Chance of having failed", failure, 1.1),
    ]


FIGURES = Figures(
    "typhoon",
    HEADLINE,
    tabs,
    blame=(("corridors", "index_mw"),),
    point=lambda result: assessment.event_point(assessment.subject_of(result), result),
)
