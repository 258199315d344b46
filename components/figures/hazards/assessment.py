"""The assessment of any hazard, from the tables that every one has."""

from collections.abc import Mapping

from components.figures import charts
from components.figures.hazards import recovery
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


def essentials(result: Result, renamed: Mapping[str, str]) -> list[Chart]:
    """For a report: the weakest assets, the exceedance curve and the resilience curve.

    `renamed` has the hazard's own names for the usual tables.
    """
    lasts, found = "recovery" in result.tables, []
    usual, column, what = (
        ("energy_ranking", "index_mwh", "Energy lost through")
        if lasts
        else ("ranking", "index_mw", "Shed caused by")
    )
    if (name := renamed.get(usual, usual)) in result.tables:
        bars = ranking(charts.both(result, name), str(result.tables[name].columns[0]), column)
        found.append(Chart(f"{what} each asset", bars))
    if (name := "energy" if lasts else "exceedance") in result.tables:
        title = f"Chance of exceeding {'an energy' if lasts else 'a shed'}"
        found.append(Chart(title, charts.exceedance(charts.both(result, name))))
    if lasts:
        found.append(
            Chart("Load served, to full recovery", recovery.served(charts.both(result, "recovery")))
        )
    return found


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
