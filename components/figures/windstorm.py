"""A windstorm through time."""

from components.figures import charts, recovery
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.ranking import ranking
from engine.consequence.energy import FIRST_COME
from engine.results import Result

HEADLINE = (
    "ens_mwh",
    "ac_corrected_mwh",
    "index_area",
    "overall_index_area",
    "deepest_mw",
    FIRST_COME,
    "outage_hours",
)
_LEFT_TO_CSV = ("index_low", "index_high", "served_low", "served_high", "served_std", "served_cv")


def tabs(result: Result) -> Tabs:
    curves, hours = charts.both(result, "curve"), len(result.tables["curve"])
    experiment: Tabs = (
        {"Experiment": lambda: _experiment(result)} if "experiment" in result.tables else {}
    )
    return experiment | {
        "Resilience": lambda: [
            Chart(
                "Resilience curve",
                recovery.served(charts.both(result, "recovery")),
            ),
            Chart(f"Index, first {hours} h", recovery.served(curves, "index", "Index")),
            Chart("Spread of the index", _spread(result)),
        ],
        **recovery.tabs(result),
        "Hours": lambda: [Table("Hour by hour", result.tables["curve"], hidden=_LEFT_TO_CSV)],
        "Details": lambda: details(result),
    }


def _spread(result: Result) -> charts.Figure:
    names = {"index_std": "σ", "index_cv": "CV"}
    return charts.curves(
        result.tables["curve"][["hour", *names]].rename(columns=names), {"rangemode": "tozero"}
    )


def _experiment(result: Result) -> list[Item]:
    table = result.tables["experiment"]
    bars = ranking(charts.both(result, "experiment"), "variant", "index_area", 20)
    return [
        Chart("Area under the resilience curve, on the same weather", bars),
        Table("Variants", table, hidden=("low", "high"), width=0.8),
    ]


FIGURES = Figures(
    "windstorm",
    HEADLINE,
    tabs,
    leading=("Experiment",),
    unpaired=(FIRST_COME,),
    blame=(("lines", "index_mwh"),),
)
