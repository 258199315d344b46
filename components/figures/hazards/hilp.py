"""Extreme outages."""

from functools import partial

from components.figures import charts
from components.figures.hazards import assessment
from components.figures.items import Chart, Figure, Figures, Table, Tabs, details
from components.figures.ranking import ranking
from components.figures.theme import BLUE, FAINT
from engine.results import Result

HEADLINE = ("elc_mw", "ac_corrected_mw", "eclc_mw", "cvar95_mw", "hilp_share")


def tabs(result: Result) -> Tabs:
    tables = result.tables
    return {
        "Distribution": lambda: [
            Chart(
                "Load shed in extreme events",
                charts.histogram(charts.both(result, "histogram"), "Load shed (MW)"),
            ),
            Chart(
                "Chance of exceeding a shed", charts.exceedance(charts.both(result, "exceedance"))
            ),
        ],
        "Corridors": lambda: [
            Chart(
                "Shed caused by each corridor",
                ranking(charts.both(result, "ranking"), "branch", "index_mw"),
            ),
            Table("Corridors", tables["ranking"], "pick", hidden=("near_generator",)),
        ],
        "Buses": lambda: [
            Chart(
                "Expected shed by bus",
                ranking(charts.both(result, "buses"), "bus", "expected_shed_mw"),
            ),
            Table("Buses", tables["buses"], "pick", hidden=("name", "low", "high", "critical")),
        ],
        "Worst events": lambda: [
            Table(
                "The worst events. Click one to open it in What if",
                tables["events"],
                "open_outage",
                hidden=("circuits_out",),
            )
        ],
        "Proximity": lambda: [Chart("Proximity index of the events drawn", _proximity(result))],
        "Details": lambda: details(result),
    }


def _proximity(result: Result) -> Figure:
    table = result.tables["proximity"]
    traces = [
        {"type": "bar", "name": name, "x": charts.values(rows["proximity_index"]),
         "y": charts.values(rows["share"]), "marker": {"color": colour, "pattern": {"shape": pattern}},
         "hovertemplate": "Index %{x}: %{y}<extra></extra>"}
        for name, rows, colour, pattern in (
            ("Dropped", table[~table["kept"]], FAINT, "/"), ("Kept as extreme", table[table["kept"]], BLUE, ""),
        )
    ]  # fmt: skip
    y_axis = charts.share_axis("Share of events")
    return charts.figure(
        traces, "Failed corridors that touch a generator bus", y_axis, barmode="stack"
    )


FIGURES = Figures(
    "hilp",
    HEADLINE,
    tabs,
    blame=(("ranking", "index_mw"),),
    point=partial(assessment.event_point, "An extreme outage"),
)
