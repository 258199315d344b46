"""A power flow before anyone acts."""

import math

import pandas as pd

from components.figures.items import Chart, Figures, Item, Point, Table, Tabs
from components.figures.points import capitalised, name_of
from components.figures.ranking import ranking
from components.words.terms import term
from engine.errors import counted
from engine.grid.network import Network
from engine.results import Result, amount, descending
from engine.studies.outages.flow_tables import moved

HEADLINE = ("shed_mw", "overloads", "worst_loading", "consequential_mw", "voltage_violations")


def tabs(result: Result) -> Tabs:
    tables, after = result.tables, " after the trips" if "trips" in result.tables else ""

    def branches() -> list[Item]:
        table = descending(tables["branches"], "loading")
        hidden = ("name", "from_bus", "to_bus", "intact_flow_mw")
        return [Table(f"Flows{after}, beside the intact grid", table, "pick", hidden=hidden)]

    def buses() -> list[Item]:
        table = _worst_buses_first(tables["buses"])
        return [Table(f"Buses{after}", table, "pick", hidden=("name",))]

    def units() -> list[Item]:
        title, empty = "Units whose output changes by itself", "Every unit keeps its output."
        return [Table(title, moved(tables["units"]), "pick", empty=empty)]

    def trips() -> list[Item]:
        title = "Branches that trip, with the flow that trips them"
        return [Table(title, tables["trips"], "pick", empty="No branch is loaded enough to trip.")]

    first: Tabs = {"Trips": trips} if "trips" in tables else {}
    last: Tabs = {"Loadings": lambda: [_loadings(result)]} if len(_fullest(result)) else {}
    return first | {"Branches": branches, "Buses": buses, "Units": units} | last


def _worst_buses_first(table: pd.DataFrame) -> pd.DataFrame:
    """Those that lose load, then those furthest beyond their voltage limits, or nearest to them."""
    if "voltage_pu" not in table:
        return table.sort_values(["shed_mw", "load_mw"], ascending=False, kind="stable")
    volts = table["voltage_pu"]
    beyond = pd.concat([table["min_voltage_pu"] - volts, volts - table["max_voltage_pu"]], axis=1)
    ranked = table.assign(beyond=beyond.max(axis=1))
    return ranked.sort_values(["shed_mw", "beyond"], ascending=False, kind="stable")[table.columns]


def _fullest(result: Result) -> pd.DataFrame:
    """Empty if no branch with a rating carries power."""
    table = descending(result.tables["branches"].dropna(subset="loading"), "loading")
    return table if (table["loading"] > 0).any() else table.head(0)


def _loadings(result: Result) -> Chart:
    title = "The fullest branches" + " after the trips" * ("trips" in result.tables)
    return Chart(title, ranking({"": _fullest(result)}, "branch", "loading"))


def _is_solved(result: Result) -> bool:
    return "overloads" in result.metrics and not math.isnan(result.metrics["overloads"].value)


def _point(result: Result) -> str:
    metrics = result.metrics
    if not _is_solved(result):
        return "The power flow has no solution"
    if not (count := int(metrics["overloads"].value)):
        return "No branch is overloaded, even before operators act"
    over = f"{counted(count, 'branch is', 'branches are')} overloaded"
    if "shed_mw" in metrics and metrics["shed_mw"].value > 0:
        return f"If nobody acts, {over} and {amount(metrics['shed_mw'].value, 'MW')} is lost"
    return f"Before operators act, {over}"


def _reported(result: Result, network: Network) -> list[Point]:
    if (table := _fullest(result)).empty or not _is_solved(result):
        return []
    first, after = table.iloc[0], "After the trips, " * bool(len(result.tables.get("trips", ())))
    name, loading = (
        name_of("branch", first["branch"], network),
        term("loading").text(first["loading"]),
    )
    title = capitalised(f"{after}{name} is the fullest, at {loading} of its rating")
    return [Point(title, _loadings(result))]


FIGURES = Figures("powerflow", HEADLINE, tabs, point=_point, reported=_reported)
