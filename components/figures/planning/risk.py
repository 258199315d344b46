"""Yearly risk: its shares, its exceedance curve, and the stress tests."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.hazards import recovery
from components.figures.items import Chart, Figure, Figures, Item, Table, Tabs, details
from components.figures.people import customer_labels, facilities_tab
from components.figures.ranking import ranking
from components.figures.readable import with_interval
from components.figures.theme import translucent
from components.words.terms import term
from engine.hazards.perils import Status
from engine.results import Result, descending, is_ranked_by_chance
from engine.rounding import two_digits

HEADLINE = ("cost_per_year", "eens_mwh_per_year", "customer_hours_per_year", "century_cost")
WITH_PLAN, WITHOUT_PLAN = "With the plan", "Without the plan"


def tabs(result: Result) -> Tabs:
    money = term("cost", result).unit
    return {
        "Perils": lambda: [perils(result)],
        "Shares": lambda: [
            *(
                [by_hazard(result)]
                if len(result.tables["hazards"]) > 1 or result.without_measures
                else []
            ),
            by_asset(result),
            by_area(result),
        ],
        "Return periods": lambda: [
            loss_curve(result),
            Table(
                "What one event costs at least",
                with_interval(result.tables["return_periods"], "event_cost", "low", "high"),
                units={"event_cost": money},
                hidden=("low", "high"),
                width=0.8,
            ),
        ],
        "Substations": lambda: [substations(result)],
        **facilities_tab(result),
        "Hazards": lambda: [hazards(result, "rate_source"), stress_tests(result)],
        "Events": lambda: [events(result)],
        "Details": lambda: details(result),
    }


def _bars(
    tables: dict[str, pd.DataFrame], label: str, column: str, result: Result, click: str = ""
) -> Figure:
    if not len(result.tables["hazards"]):
        return charts.message("No hazard has a yearly rate.")
    shown = {name: _roughly(table, column) for name, table in tables.items()}
    return ranking(shown, label, column, unit=term(column, result).unit, click=click)


def _roughly(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A share of the risk is sampled too, even where it has no interval."""
    return table if "low" in table else table.assign(**{column: table[column].map(two_digits)})


def by_hazard(result: Result) -> Chart:
    ends = {"cost_per_year_low": "low", "cost_per_year_high": "high"}
    tables = {
        name: table.rename(columns=ends) for name, table in charts.both(result, "hazards").items()
    }
    return Chart("Yearly cost by hazard", _bars(tables, "hazard", "cost_per_year", result))


def by_asset(result: Result) -> Chart:
    bars = _bars(charts.both(result, "assets"), "asset", "cost_per_year", result, "pick")
    return Chart(_assets_title(result.tables["assets"]), bars, 1.3)


def _assets_title(assets: pd.DataFrame) -> str:
    if is_ranked_by_chance(assets, "cost_per_year"):
        return "Saved a year if it never failed, unranked"
    return "Saved per year if an asset never failed"


def by_area(result: Result) -> Chart:
    def named(table: pd.DataFrame) -> pd.DataFrame:
        names = [
            f"{name} ({area})" if name else f"Area {area}"
            for area, name in zip(table["area"], table["name"], strict=True)
        ]
        return table.assign(place=names)

    tables = {name: named(table) for name, table in charts.both(result, "areas").items()}
    return Chart(
        "Lost load by area",
        _bars(tables, "place", "lost_load_cost_per_year", result),
        0.9,
    )


def loss_curve(result: Result) -> Chart:
    return return_period_chart(charts.both(result, "exceedance"), result)


def return_period_chart(tables: dict[str, pd.DataFrame], result: Result) -> Chart:
    """Of tables as `Year.exceedance` gives them, by the names of their series."""
    title, traces = "Cost of one event, by return period", []
    curves = {name: table[table["return_period_years"] <= 2e4] for name, table in tables.items()}
    if not any(map(len, curves.values())):
        return Chart(title, charts.message("No event with a rate costs anything."))
    longest = 2 * max(curve["return_period_years"].max() for curve in curves.values() if len(curve))
    for position, (name, curve) in enumerate(curves.items()):
        colour, dash = charts.series_style(position, name)
        cost = np.r_[0, curve["event_cost"], curve["event_cost"].tail(1)]

        def years(rate: pd.Series) -> np.ndarray:
            own = (1 / rate.clip(lower=1 / longest)).to_numpy()
            return np.r_[own[:1], own, [longest] * bool(len(own))]

        edges = [
            charts.line(years(curve[end]), cost, "", colour, width=0)
            | {"showlegend": False, "hoverinfo": "skip"}
            for end in ("high", "low")
        ]
        edges[1] |= {"fill": "tonextx", "fillcolor": translucent(colour, 0.16)}
        traces += [*edges, charts.line(years(curve["per_year"]), cost, name, colour, dash=dash)]
    x_axis = charts.log_axis(
        "Return period (years)",
        [longest],
        *(curve["return_period_years"] for curve in curves.values()),
    )
    headings = {
        "event_cost": term("event_cost", result).heading,
        "return_period_years": "Once in (years)",
        "per_year": "Times a year",
        "low": "Times a year, 95 % low",
        "high": "Times a year, 95 % high",
    }
    figure = charts.with_numbers(
        charts.figure(
            traces, x_axis, _cost_axis(result, pd.concat(tables.values())["event_cost"].max())
        ),
        lambda: charts.stacked(tables, headings),
    )
    return Chart(title, figure, 1.4)


def _cost_axis(result: Result, most: float) -> dict[str, Any]:
    """Logarithmic, if the rarest events would else press those of 100 years onto the axis."""
    money = term("cost", result).unit
    if "return_periods" not in result.tables:
        return {"title": money, "rangemode": "tozero"}
    costs = result.tables["return_periods"].query("event_cost > 0")["event_cost"]
    if not len(costs) or most < 100 * costs.min():
        return {"title": money, "rangemode": "tozero"}
    ends = [max(costs.min() / 2, most / 1e4), 1.3 * most]
    return charts.log_axis(money, ends) | {"range": np.log10(ends).tolist()}


def perils(result: Result) -> Table:
    return Table(
        "What the yearly figures count",
        result.tables["perils"],
        hidden=("cost_per_year_low", "cost_per_year_high"),
        units={"cost_per_year": term("cost", result).unit},
        labels={"status": "Status"},
        drawn=("status", Status.COUNTED.value),
    )


def substations(result: Result) -> Table:
    table = result.tables["substations"]
    return Table(
        "Each substation's chance of losing supply in a year",
        table,
        click="pick",
        empty="No substation loses supply in any sampled event.",
        labels={"component": "Substation"},
        units={"low": "%", "high": "%"},
    )


def hazards(result: Result, *hidden: str) -> Table:
    money, table = term("cost", result).unit, result.tables["hazards"]
    table = _roughly(table, "losing_per_year")
    ends = tuple(key for key in table if key.endswith(("_low", "_high")))
    return Table(
        "Hazards with a rate",
        table,
        width=1.4,
        empty="No hazard has a yearly rate.",
        hidden=(*hidden, *ends, "events", "repair_cost_per_year"),
        units={"cost_per_year": money, "customer_hours_per_year": ""},
        labels=customer_labels(result),
    )


def events(result: Result) -> Table:
    """The whole event loss table, from the event that adds most to a year's cost."""
    return Table(
        "Early answer: the events sampled so far. Together they stand for an average year"
        if result.is_early
        else "Every sampled event. Together they make an average year",
        descending(result.tables["events"], "cost_per_year"),
        empty="No hazard has a yearly rate.",
        hidden=("customers_out",),
        units=dict.fromkeys(("cost", "repair_cost", "cost_per_year"), term("cost", result).unit)
        | {"customer_hours": ""},
        labels={"cost": term("event_cost").label} | customer_labels(result),
    )


def stress_tests(result: Result) -> Table:
    table = result.tables["stress_tests"]
    not_run = len(table) > 0 and table["event_loss"].isna().all()
    return Table(
        "Stress tests, which have no rate" + (": not run here" if not_run else ""),
        table,
        empty="There are none.",
        hidden=("low", "high", "event_loss", "unit") if not_run else ("low", "high"),
    )


def of_hazard(result: Result, title: str) -> list[Item]:
    """One hazard's weakest assets, exceedance curve and resilience curve."""

    def own(name: str) -> pd.DataFrame:
        table = result.tables[name]
        return table[table["hazard"] == title]

    def cases(name: str) -> dict[str, pd.DataFrame]:
        table = own(name)
        served = [one["served"].tolist() for _, one in own("hazard_recovery").groupby("with_plan")]
        if served[0] == served[-1]:
            return {"": table[~table["with_plan"]]}
        return {WITH_PLAN: table[table["with_plan"]], WITHOUT_PLAN: table[~table["with_plan"]]}

    weakest = own("hazard_assets")
    assets = ranking({"": weakest}, "asset", "cost_per_year", unit=term("cost", result).unit)
    return [
        Chart(_assets_title(weakest), assets),
        Chart(
            "Chance that one event loses more than each amount",
            charts.exceedance(cases("hazard_energy")),
        ),
        Chart(
            "Load served after one event, on average",
            recovery.served(recovery.until_nearly_back(cases("hazard_recovery"))),
        ),
    ]


FIGURES = Figures(
    "risk", HEADLINE, tabs, blame=(("assets", "cost_per_year"),), unpaired=("century_cost",)
)
