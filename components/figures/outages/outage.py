"""One state, and lists of outages."""

from components.figures.items import Chart, Figures, Table, Tabs, Text
from components.figures.ranking import ranking
from engine.results import Result, descending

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
        shed = ranking({"": descending(buses, "shed_mw")}, "bus", "shed_mw")
        return [table, Chart("Load shed by bus", shed)] if buses["shed_mw"].any() else [table]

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


FIGURES = Figures("outage", HEADLINE, tabs)
