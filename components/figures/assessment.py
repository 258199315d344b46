"""The assessment of any hazard, from the tables that every one has."""

from components.figures import charts, recovery
from components.figures.items import Chart, Figures, Item, Table, Tabs, details
from components.figures.ranking import ranking
from engine.results import Result


def tabs(result: Result) -> Tabs:
    found: Tabs = {}
    if "ranking" in result.tables:
        events = Table(
            "Events. Click one to open it in What if", result.tables["events"], "open_outage"
        )
        found = {"Risk": lambda: _risk(result), "Events": lambda: [events]}
    if "recovery" in result.tables:
        found |= recovery.tabs(result, "energy_ranking")
    return found | {"Details": lambda: details(result)}


def _risk(result: Result) -> list[Item]:
    assets = str(result.tables["ranking"].columns[0])
    return [
        Chart("Chance of exceeding a shed", charts.exceedance(charts.both(result, "exceedance"))),
        Chart(
            "Shed caused by each asset",
            ranking(charts.both(result, "ranking"), assets, "index_mw"),
        ),
    ]


FIGURES = Figures(
    "",
    ("ens_mwh", "expected_shed_mw", "eens_mwh_per_year", "cvar95_mw", "deepest_mw"),
    tabs,
    blame=(("ranking", "index_mw"), ("energy_ranking", "index_mwh")),
)
