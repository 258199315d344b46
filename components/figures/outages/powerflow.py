"""A power flow before anyone acts."""

import pandas as pd

from components.figures.items import Chart, Figures, Item, Table, Tabs
from components.figures.ranking import ranking
from engine.results import Result, descending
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

    def loadings() -> list[Item]:
        table = descending(tables["branches"].dropna(subset="loading"), "loading")
        return [Chart(f"The fullest branches{after}", ranking({"": table}, "branch", "loading"))]

    first: Tabs = {"Trips": trips} if "trips" in tables else {}
    last: Tabs = {"Loadings": loadings} if (tables["branches"]["loading"] > 0).any() else {}
    return first | {"Branches": branches, "Buses": buses, "Units": units} | last


def _worst_buses_first(table: pd.DataFrame) -> pd.DataFrame:
    """Those that lose load, then those furthest beyond their voltage limits, or nearest to them."""
    if "voltage_pu" not in table:
        return table.sort_values(["shed_mw", "load_mw"], ascending=False, kind="stable")
    volts = table["voltage_pu"]
    beyond = pd.concat([table["min_voltage_pu"] - volts, volts - table["max_voltage_pu"]], axis=1)
    ranked = table.assign(beyond=beyond.max(axis=1))
    return ranked.sort_values(["shed_mw", "beyond"], ascending=False, kind="stable")[table.columns]


FIGURES = Figures("powerflow", HEADLINE, tabs)
