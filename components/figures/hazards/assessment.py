"""The assessment of any hazard, from the tables that every one has."""

from collections.abc import Mapping

from components.figures import charts, points
from components.figures.hazards import recovery
from components.figures.items import Chart, Figures, Item, Point, Table, Tabs, details
from components.figures.ranking import ranking
from components.words.settings import result_title
from engine.grid.network import Network
from engine.results import Result
from engine.rounding import estimated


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


def event_point(subject: str, result: Result) -> str:
    """What one event loses. The `subject` is singular, such as "A cascade"."""
    if energy := result.metrics.get("ens_mwh"):
        loss, words = energy, f"leaves about {estimated(energy, 'MWh')} not supplied"
    else:
        loss = result.metrics.get("expected_shed_mw") or result.metrics["elc_mw"]
        words = f"sheds about {estimated(loss, 'MW')}"
    return (
        f"{subject} {words}, on average" if loss.value else f"{subject} loses no load in any sample"
    )


def subject_of(result: Result) -> str:
    """The name of its storm, if that has one, or else its own title."""
    return str(result.settings.get("storm_title") or result_title(result))


def named_point(result: Result) -> str:
    return event_point(f"“{result_title(result)}”", result)


def yearly_point(result: Result) -> str:
    """Of a study whose title is such as "All earthquakes"."""
    events = result_title(result).removeprefix("All ")
    if not (energy := result.metrics.get("eens_mwh_per_year")) or not energy.value:
        return event_point(f"One of these {events}", result)
    return f"{events.capitalize()} leave about {estimated(energy, 'MWh')} a year not supplied"


def essentials(result: Result, renamed: Mapping[str, str], network: Network) -> list[Point | None]:
    """For a report: the weakest assets and the exceedance curve.

    `renamed` has the hazard's own names for the usual tables.
    """
    tables, found = result.tables, []
    lasts = "recovery" in tables
    usual, column, unit, what = (
        ("energy_ranking", "index_mwh", "MWh", "Energy lost through")
        if lasts
        else ("ranking", "index_mw", "MW", "Shed caused by")
    )
    if (name := renamed.get(usual, usual)) in tables:
        bars = ranking(charts.both(result, name), str(tables[name].columns[0]), column)
        chart = Chart(f"{what} each asset", bars)
        found.append(points.weakest(chart, tables[name], column, unit, network, " an event"))
    if (name := "energy" if lasts else "exceedance") in tables:
        title = f"Chance of exceeding {'an energy' if lasts else 'a shed'}"
        chart = Chart(title, charts.exceedance(charts.both(result, name)))
        found.append(points.tail(chart, tables[name], result.metrics, unit))
    return found


def restoration(result: Result) -> Point | None:
    """For a report: the resilience curve, if the study follows the restoration."""
    if "recovery" not in result.tables:
        return None
    curves = recovery.until_nearly_back(charts.both(result, "recovery"))
    chart = Chart("Load served, until nearly all is back", recovery.served(curves))
    point = points.recovery(chart, result.tables["recovery"], result.metrics["deepest_mw"])
    # The key is the title that this chart had when layouts were first stored.
    return point and point._replace(key="Load served, to full recovery")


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
    point=named_point,
)
