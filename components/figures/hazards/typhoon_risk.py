"""All likely typhoons."""

from collections.abc import Mapping

from components.figures import charts
from components.figures.hazards import assessment, typhoon
from components.figures.items import Chart, Figure, Figures, Item, Table, Tabs
from components.figures.theme import BLUE
from components.words.terms import term
from engine.arrays import Floats
from engine.results import Result, descending

HEADLINE = (
    "eens_mwh_per_year",
    "expected_shed_mw",
    "ac_corrected_mw",
    "yearly_shed_mw",
    "century_shed_mw",
    "shedding_share",
)


def tabs(result: Result) -> Tabs:
    shared = typhoon.tabs(result)
    is_sampled = "shed_mw" in result.tables["storms"]  # so nothing is known of a storm's mean
    storms = Table(
        "The storms that add most risk. Click one to open it on the map",
        result.tables["storms"],
        "open_storm",
        hidden=(
            "coast_deg",
            "probability",
            "track",
            "in_set",
            *(("expected_shed_mw",) * is_sampled),
        ),
        labels={"shed_mw": "Shed in its one sample"},
    )
    by_period: Tabs = {"Risk": shared["Risk"]}  # a stress test has no return periods
    if (periods := result.tables.get("return_periods")) is not None:
        by_period = {
            "Risk": lambda: [
                Chart("Shed by return period", _return_periods(result)),
                *shared["Risk"](),
            ],
            "Return periods": lambda: [
                Table("What one storm exceeds, once in so many years", periods)
            ],
        }
    by_site: Tabs = {}
    if (sites := result.tables.get("sites")) is not None:
        title = "The wind that each bus meets once in 100 years"
        by_site = {"Wind": lambda: [Table(title, descending(sites, "wind_100_ms"))]}
    return {
        "Weak corridors": shared["Weak corridors"],
        **by_period,
        "Storms": lambda: [storms],
        **by_site,
    } | {
        name: shared[name]
        for name in ("Uncertainty", "Options", "Damage", "Recovery", "Details")
        if name in shared
    }


def _return_periods(result: Result) -> Figure:
    traces, rate = [], result.metrics["storms_per_year"].value
    curves = {
        name: curve.query("return_period_years < 1e5")
        for name, curve in charts.both(result, "exceedance").items()
    }
    if not any(map(len, curves.values())):
        return charts.message("No load is lost, even once in 100,000 years.")
    for position, (name, curve) in enumerate(curves.items()):
        colour, dash = charts.series_style(position, name)
        ends = (
            (1 / (rate * curve[end])).clip(upper=curve["return_period_years"].max())
            for end in ("high", "low")
        )
        traces += [
            charts.line(years, curve["shed_mw"], "", colour, width=0.6)
            | {"showlegend": False, "hoverinfo": "skip"}
            for years in ends
        ]
        traces.append(
            charts.line(
                1 / (rate * curve["probability"]), curve["shed_mw"], name, colour, dash=dash
            )
        )
    years = charts.log_axis("Years", *(curve["return_period_years"] for curve in curves.values()))
    headings = {
        "shed_mw": "Load shed (MW)",
        "return_period_years": "Once in (years)",
        "probability": "Chance in one storm (%)",
        "low": "Chance in one storm, 95 % low (%)",
        "high": "Chance in one storm, 95 % high (%)",
    }
    return charts.with_numbers(
        charts.figure(traces, years, {"title": "Load shed (MW)", "rangemode": "tozero"}),
        lambda: charts.stacked(charts.both(result, "exceedance"), headings),
    )


def distributions(bins: Mapping[str, tuple[Floats, Floats]]) -> list[Item]:
    items: list[Item] = []
    for name, (edges, weights) in bins.items():
        bars = {"type": "bar", "x": charts.values((edges[:-1] + edges[1:]) / 2), "y": charts.values(weights),
                "marker": {"color": BLUE}, "hovertemplate": "%{y} around %{x:.3~r}<extra></extra>"}  # fmt: skip
        items.append(
            Chart(
                term(name).label,
                charts.figure([bars], term(name).unit, charts.share_axis(), bargap=0.08),
            )
        )
    return items


FIGURES = Figures(
    "typhoon-risk",
    HEADLINE,
    tabs,
    blame=(("corridors", "index_mw"),),
    point=assessment.yearly_point,
)
