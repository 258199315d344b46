"""A plan over years: its schedule, the risk in each year, and the bill."""

from typing import Any

import pandas as pd

from components.figures import charts
from components.figures.items import Chart, Item, Table
from components.figures.theme import BLUE, INK, MUTED, SERIES
from components.words.terms import term
from engine.errors import counted
from engine.results import Result, amount
from engine.rounding import estimated
from engine.sampling.estimates import Estimate
from engine.studies.customers import BASIS, GIVEN

_MOST_NAMED, _LONGEST_NAME = 4, 42  # projects in the schedule's legend, and their letters
_WITHOUT, _WITH = "Without", "With the plan"
_RISKS = {
    "yearly_cost": "Cost",
    "yearly_energy": "Energy",
    "yearly_customer_hours": "Customer-hours",
}


def is_scheduled(result: Result) -> bool:
    """Whether anything about years was set. If not, the plan is in service at once."""
    return "present_cost" in result.metrics


def programme(result: Result) -> list[Item]:
    risk = [risk_by_year(result)] if "risk_by_year" in result.tables else []
    return [schedule(result), *risk, bill(result)]


def _years_axis(result: Result) -> dict[str, Any]:
    years = result.tables["revenue_requirement"]["year"].tolist()
    ticks, span = years[:: 1 + len(years) // 4], [years[0] - 0.6, years[-1] + 0.6]
    return {
        "title": "Year",
        "tickvals": ticks,
        "ticktext": list(map(str, ticks)),
        "tickangle": 0,
        "range": span,
    }


def schedule(result: Result) -> Chart:
    """Each project's payments. The legend has the year in which it enters service."""
    payments, years = result.tables["schedule"], result.tables["revenue_requirement"]
    money = term("cost", result).unit
    by_project = payments.groupby("project_rank", sort=False)
    named = (
        by_project["spending"]
        .sum()
        .nlargest(_MOST_NAMED + (by_project.ngroups == _MOST_NAMED + 1))
        .index
    )
    traces: list[charts.Trace] = []
    for rank, own in by_project:
        if rank in named:
            name, year = own["project"].iloc[0], own["year"].iloc[-1]
            short = (
                name if len(name) <= _LONGEST_NAME else f"{name[:26]}…{name[27 - _LONGEST_NAME :]}"
            )
            traces.append(
                _bars(own, name, len(traces), money) | {"name": charts.plain(f"{year}: {short}")}
            )
    if len(rest := payments[~payments["project_rank"].isin(named)]):
        others = counted(rest["project_rank"].nunique(), "other project")
        traces.append(
            _bars(
                rest.groupby("year", as_index=False)["spending"].sum(), others, len(traces), money
            )
        )
    if years["yearly_budget"].notna().any():
        edges = [*(years["year"] - 0.5), years["year"].iloc[-1] + 0.5]
        budgets = [*years["yearly_budget"], years["yearly_budget"].iloc[-1]]
        traces.append(
            charts.line(edges, budgets, "Budget", INK, dash="dot", shape="hv")
            | {"hoverinfo": "skip", "hovertemplate": None}
        )
    legend = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top", "font": {"size": 11}}
    drawn = charts.figure(
        traces, _years_axis(result), money, barmode="stack", legend=legend, showlegend=True
    )
    numbers = payments.assign(project=payments["project"].map(charts.plain))[
        ["project", "year", "spending"]
    ]
    numbers.columns = pd.Index(["Project", "Year", f"Spending ({money})"])
    title = (
        "Spending, and the year in service"
        if is_scheduled(result)
        else "Spending, with no programme set"
    )
    return Chart(title, charts.with_numbers(drawn, lambda: numbers), 1.7)


def _bars(payments: pd.DataFrame, name: str, position: int, money: str) -> charts.Trace:
    tips = [f"{name}: {amount(row.spending, money)} in {row.year}" for row in payments.itertuples()]
    return {
        "type": "bar", "name": charts.plain(name), "x": charts.values(payments["year"]),
        "y": charts.values(payments["spending"]), "width": 0.8,
        "marker": {"color": SERIES[position % len(SERIES)], "line": {"color": "white", "width": 1}},
        "hovertemplate": "%{hovertext}<extra></extra>",
        "hovertext": list(map(charts.plain, tips)),
    }  # fmt: skip


def risk_by_year(result: Result) -> Chart:
    """In money. The energy and the customer-hours are in its tips, and in its numbers."""
    table, traces = result.tables["risk_by_year"], []
    for side, name, colour, dash in (
        ("before", _WITHOUT, MUTED, "dash"),
        ("after", _WITH, BLUE, "solid"),
    ):
        key = f"yearly_cost_{side}"
        tips = [
            f"{row['year']}: {_risk_words(row, side, result)}" for row in table.to_dict("records")
        ]
        traces += charts.band(table["year"], table[f"{key}_low"], table[f"{key}_high"], colour)
        traces.append(
            charts.line(table["year"], table[key], name, colour, dash=dash)
            | {
                "mode": "lines+markers",
                "hovertext": list(map(charts.plain, tips)),
                "hovertemplate": "%{hovertext}<extra></extra>",
            }
        )
    y_axis = {"title": f"{term('cost', result).unit} a year", "rangemode": "tozero"}
    drawn = charts.figure(traces, _years_axis(result), y_axis)
    shown = risk_table(result)
    headings = {key: f"{label} ({shown.units[key]})" for key, label in shown.labels.items()}
    numbers = table[["year", *headings]].rename(columns={"year": "Year", **headings})
    return Chart("Risk in each year", charts.with_numbers(drawn, lambda: numbers))


def _risk_units(result: Result) -> dict[str, str]:
    return dict(zip(_RISKS, (term("cost", result).unit, "MWh", "customer-hours"), strict=True))


def _risk_words(row: dict[Any, Any], side: str, result: Result) -> str:
    cost, energy, hours = (
        estimated(Estimate(*(row[f"{name}_{side}{end}"] for end in ("", "_low", "_high"))), unit)
        for name, unit in _risk_units(result).items()
    )
    return f"{cost}, {energy} and {hours}"


def risk_table(result: Result) -> Table:
    table, units = (
        result.tables["risk_by_year"],
        _risk_units(result) | {"yearly_customer_hours": "h"},
    )
    sides = {"before": "without", "after": "with"}
    keys = {f"{name}_{side}": (name, word) for name in _RISKS for side, word in sides.items()}
    return Table(
        "Risk in each year, without the plan and with it",
        table,
        hidden=tuple(key for key in table if key != "year" and key not in keys),
        labels={key: f"{_RISKS[name]}, {word}" for key, (name, word) in keys.items()},
        units={key: units[name] for key, (name, _) in keys.items()},
    )


def bill(result: Result) -> Chart:
    table, money = result.tables["revenue_requirement"], term("cost", result).unit
    title, unit = term("bill_per_month", result).label, term("bill_per_month", result).unit
    if table["bill_per_month"].isna().all():
        return Chart(title, charts.message("The network has no customers."))
    tips = [
        f"{row.year}: {amount(row.bill_per_month, unit)}, of {amount(row.revenue_requirement, money)} a year"
        for row in table.itertuples()
    ]
    bars = {
        "type": "bar", "x": charts.values(table["year"]), "y": charts.values(table["bill_per_month"]),
        "marker": {"color": BLUE}, "hovertext": list(map(charts.plain, tips)),
        "hovertemplate": "%{hovertext}<extra></extra>",
    }  # fmt: skip
    drawn = charts.figure([bars], _years_axis(result), charts.plain(unit))
    numbers = table.rename(columns=lambda key: term(key, result).heading)
    return Chart(title, charts.with_numbers(drawn, lambda: numbers))


def bill_table(result: Result) -> Table:
    table = result.tables["revenue_requirement"]
    return Table(
        "The revenue requirement in each year",
        table,
        hidden=("customers", "yearly_budget"),
        units={key: term(key, result).unit for key in table},
    )


def spending_in_words(result: Result) -> str:
    years, money = result.tables["revenue_requirement"], term("cost", result).unit
    paying, spent = years[years["spending"] > 0], amount(years["spending"].sum(), money)
    if not is_scheduled(result):
        return (
            f"No programme is set, so the whole {spent} is taken as spent and in service at once."
        )
    if len(paying) < 2:
        return f"The programme spends {spent}, all in one year."
    return (
        f"The programme spends {spent} from {paying['year'].min()} to {paying['year'].max()}, and "
        f"at most {amount(paying['spending'].max(), money)} in one year."
    )


def bill_in_words(result: Result) -> str:
    table, money = result.tables["revenue_requirement"], term("cost", result).unit
    peak = table.loc[table["revenue_requirement"].idxmax()]
    words = (
        f"The revenue that it needs is highest in {peak['year']:.0f}, at "
        f"{amount(peak['revenue_requirement'], money)}"
    )
    if peak["customers"]:
        mark = "" if (basis := result.settings[BASIS]) == GIVEN else f" ({basis})"
        words += f", shared equally among {amount(peak['customers'], 'customers')}{mark}"
    return f"{words}. That is at today's prices, with no credit for the repairs that are avoided."
