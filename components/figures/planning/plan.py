"""A plan."""

from components.figures import charts
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.planning import business_case
from components.figures.ranking import ranking
from components.figures.theme import FAINT, GREEN
from components.words.terms import term
from engine.results import Result, amount, descending
from engine.rounding import displayed
from engine.sampling.estimates import Estimate

HEADLINE = ("after", "before", "cost", "benefit_cost_ratio")


def tabs(result: Result) -> Tabs:
    return {
        "The plan": lambda: _plan(result),
        "Worth": lambda: _worth(result),
        "Details": lambda: details(result),
    }


def _plan(result: Result) -> list[Item]:
    unit, money = result.settings["unit"], term("cost", result).unit
    curve = result.tables["frontier"]
    tips = [
        f"{amount(cost, money)}: {displayed(Estimate(*risk), unit).with_interval}"
        for cost, *risk in curve[["cost", "risk", "low", "high"]].to_numpy(float).tolist()
    ]
    traces = [
        *charts.band(curve["cost"], curve["low"], curve["high"]),
        charts.line(curve["cost"], curve["risk"])
        | {
            "mode": "lines+markers",
            "hovertext": tips,
            "hovertemplate": "%{hovertext}<extra></extra>",
        },
    ]
    return [
        Chart(
            "Risk against spending",
            charts.figure(traces, f"Spending ({money})", {"title": unit, "rangemode": "tozero"}),
        ),
        _measures(result),
    ]


def _measures(result: Result) -> Table:
    return Table(
        "Measures, and the loss that each avoids",
        result.tables["measures"],
        "pick_measure",
        width=1.5,
        empty="Nothing to build.",
        hidden=("measure", "low", "high", "benefit"),
        units={"cost": term("cost", result).unit, "contribution": result.settings["unit"]},
    )


def _worth(result: Result) -> list[Item]:
    table, money = result.tables["measures"], term("cost", result).unit
    by_worth = {"": descending(table, "contribution")}
    parts = ranking(
        by_worth, "measure", "contribution", unit=result.settings["unit"], click="pick_measure"
    )
    sums = [result.metrics["cost"], result.metrics["benefit"]]
    bars = {
        "type": "bar",
        "x": ["Cost", "Benefit"],
        "y": [one.value for one in sums],
        "marker": {"color": [FAINT, GREEN]},
        "hovertext": [displayed(one, money).with_interval for one in sums],
        "hoverinfo": "text",
    }
    return [
        Chart("Loss that comes back without each measure", parts, 2),
        Chart(f"Over {result.settings['years']} years", charts.figure([bars], "", money)),
    ]


BY_NET_BENEFIT = Figures(
    "plan", ("net_benefit", "cost", "benefit_cost_ratio", "yearly_cost_after"), business_case.tabs
)
FIGURES = Figures("plan", HEADLINE, tabs, section=_measures)
