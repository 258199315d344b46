"""A plan."""

from components.figures import charts
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.theme import FAINT, GREEN
from engine.results import Result

HEADLINE = ("after", "before", "cost", "benefit_cost_ratio")


def tabs(result: Result) -> Tabs:
    return {
        "The plan": lambda: _plan(result),
        "Worth": lambda: _worth(result),
        "Details": lambda: details(result),
    }


def _plan(result: Result) -> list[Item]:
    unit, curve = result.settings["unit"], result.tables["frontier"]
    traces = [
        *charts.band(curve["cost"], curve["low"], curve["high"]),
        charts.line(curve["cost"], curve["risk"]) | {"mode": "lines+markers"},
    ]
    return [
        Chart(
            "Risk against spending",
            charts.figure(traces, "Spending (millions)", {"title": unit, "rangemode": "tozero"}),
        ),
        Table(
            f"Measures, and the {unit} that each avoids",
            result.tables["measures"],
            "pick_measure",
            empty="Nothing to build.",
            hidden=("measure", "low", "high"),
        ),
    ]


def _worth(result: Result) -> list[Item]:
    table, metrics = result.tables["measures"], result.metrics
    parts = charts.ranking(
        {"": table.sort_values("contribution", ascending=False).drop_duplicates("build")},
        "build",
        "contribution",
    )
    parts["layout"]["yaxis"]["title"] = {"text": result.settings["unit"]}
    bars = {
        "type": "bar",
        "x": ["Cost", "Benefit"],
        "y": [metrics["cost"].value, metrics["benefit"].value],
        "marker": {"color": [FAINT, GREEN]},
    }
    return [
        Chart("Loss that comes back without each measure", parts, 2),
        Chart(f"Over {result.settings['years']} years", charts.figure([bars], "", "Millions")),
    ]


FIGURES = Figures(
    "plan", HEADLINE, tabs, section=lambda result: result.tables["measures"].drop(columns="measure")
)
