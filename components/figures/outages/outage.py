"""One state, and lists of outages."""

from components.figures.items import Chart, Figures, Point, Table, Tabs, Text
from components.figures.points import name_of
from components.figures.ranking import ranking
from engine.grid.network import Network
from engine.results import Result, amount, descending

HEADLINE = ("shed_mw", "dc_shed_mw", "consequential_mw", "critical_shed_mw", "islands")


def tabs(result: Result) -> Tabs:
    buses = result.tables["buses"]
    hidden = ("name", "weight") if buses["critical"].any() else ("name", "weight", "critical")
    islands = result.tables["islands"]
    if "members_name" in islands:
        islands = islands.drop(columns="members").rename(columns={"members_name": "members"})
    index = int(result.metrics["proximity_index"].value)
    proximity = (
        f"Its proximity index is {index}: that many of the corridors out touch a generator bus. "
        "The Extreme outages page keeps the events whose index reaches its threshold."
    )

    def by_bus() -> list[Chart | Table]:
        table = Table("Buses", buses, "pick", width=1.8, hidden=hidden)
        return [table, _shed_by_bus(result)] if buses["shed_mw"].any() else [table]

    def units() -> list[Table]:
        title, empty = "Units that are redispatched", "No unit needs to move."
        return [Table(title, result.tables["redispatch"], "pick", empty=empty)]

    return {
        "Buses": by_bus,
        "Branches": lambda: [Table("Branches", result.tables["branches"], "pick")],
        **({"Units": units} if "redispatch" in result.tables else {}),
        "Islands": lambda: [
            Table("Each island serves its own load", islands, width=2.4),
            Text("How extreme is it?", [proximity]),
        ],
    }


def _shed_by_bus(result: Result) -> Chart:
    buses = descending(result.tables["buses"], "shed_mw")
    return Chart("Load shed by bus", ranking({"": buses}, "bus", "shed_mw"))


def _point(result: Result) -> str:
    if not (shed_mw := result.metrics["shed_mw"].value):
        return "All load is served"
    return f"Even after operators act, {amount(shed_mw, 'MW')} of load is lost"


def _reported(result: Result, network: Network) -> list[Point]:
    buses = descending(result.tables["buses"], "shed_mw").query("shed_mw > 0")
    if len(buses) < 2:  # the answer names the one bus
        return []
    first = name_of("bus", buses["bus"].iloc[0], network)
    title = f"{len(buses):,} buses lose load, and {first} most, with {amount(buses['shed_mw'].iloc[0], 'MW')}"
    return [Point(title, _shed_by_bus(result))]


FIGURES = Figures("outage", HEADLINE, tabs, point=_point, reported=_reported)
