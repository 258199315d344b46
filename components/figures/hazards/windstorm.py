"""A windstorm through time."""

from functools import partial

from components.figures import charts
from components.figures.hazards import assessment, recovery
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.ranking import ranking
from engine.consequence.losses.recovery import FIRST_COME
from engine.results import Result

HEADLINE = (
    "ens_mwh",
    "ac_corrected_mwh",
    "tower_ens_mwh",
    "index_area",
    "overall_index_area",
    "outage_hours",
    "deepest_mw",
    FIRST_COME,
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
    """Towers prolong an outage beyond the hours of the index, so their chart is of energy."""
    tables = charts.both(result, "experiment")
    title, column = "Area under the index, on the same weather", "index_area"
    if "tower_ens_mwh" in result.metrics:
        title, column = "Energy not supplied, on the same weather", "ens_mwh"
        tables = {
            name: table.assign(low=table["ens_mwh_low"], high=table["ens_mwh_high"])
            for name, table in tables.items()
        }
    ends = ("low", "high", "ens_mwh_low", "ens_mwh_high")
    return [
        Chart(title, ranking(tables, "variant", column, 20)),
        Table("Variants", result.tables["experiment"], hidden=ends, width=0.8),
    ]


FIGURES = Figures(
    "windstorm",
    HEADLINE,
    tabs,
    leading=("Experiment",),
    unpaired=(FIRST_COME,),
    blame=(("lines", "index_mwh"),),
    point=partial(assessment.event_point, "This windstorm"),
)
