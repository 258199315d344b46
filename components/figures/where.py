"""Where load is lost, by town and by bus: the sums that the map shows, and the tab that lists them."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from components.figures.items import Item, Table, Tabs
from components.figures.lost_load import LostLoad
from components.sites import Sites, sites_of
from engine.formats.bundled import has_made_up_place
from engine.grid.network import Network
from engine.grid.reference import Reference
from engine.results import descending
from engine.rounding import two_digits
from engine.scenario import Scenario

WHERE = "Where"


class TownLoss(NamedTuple):
    name: str
    lost: float  # in the unit of the `LostLoad` that it is from
    sites: list[int]


def lost_by_site(lost: LostLoad, grid: Network, of_bus: list[int]) -> dict[int, float]:
    totals: dict[int, float] = defaultdict(float)
    for bus, value in lost.by_bus.items():
        totals[of_bus[grid.bus_row[bus]]] += value
    return dict(totals)


def lost_by_town(by_site: dict[int, float], sites: Sites) -> list[TownLoss]:
    """The towns that lose load, with the largest loss first.

    A site that is near no town stands alone, under its own name.
    """
    members: dict[tuple[str, int], list[int]] = defaultdict(list)
    for site in by_site:
        town = sites.town[site]
        own = sites.names[site]
        alone = (f"bus {own}" if re.fullmatch(r"[\d,–… ]+", own) else own, -1 - site)
        members[(town, sites.town_row[site]) if town else alone].append(site)
    found = [
        TownLoss(name, sum(by_site[site] for site in own), own)
        for (name, _), own in members.items()
    ]
    return sorted(found, key=lambda town: -town.lost)


def where_tab(lost: Callable[[], LostLoad | None], scenario: Scenario | None = None) -> Tabs:
    """The towns are listed if the `scenario` has coordinates."""
    return {WHERE: lambda: _tables(lost(), scenario)}


def _tables(lost: LostLoad | None, scenario: Scenario | None) -> list[Item]:
    if not (lost and lost.by_bus):
        return [Table("Where load is lost", pd.DataFrame(), empty="No load is lost.")]
    by_bus = pd.DataFrame({"bus": list(lost.by_bus), "loss": list(lost.by_bus.values())})
    buses = _table("bus", descending(by_bus, "loss"), lost)
    if scenario is None or not scenario.grid.is_placed:
        return [buses]
    made_up = " (the network's place is made up)" * has_made_up_place(scenario.grid)
    return [_table(f"town{made_up}", loss_by_town(lost, scenario), lost, width=1.2), buses]


def loss_by_town(lost: LostLoad, scenario: Scenario) -> pd.DataFrame:
    """A row for each town that loses load, the largest first. `component` lists its buses that do."""
    grid, sites = scenario.grid, sites_of(scenario)
    site_of_bus = sites.of_bus.tolist()
    losing: dict[int, list[str]] = {}
    for bus in lost.by_bus:
        losing.setdefault(site_of_bus[grid.bus_row[bus]], []).append(str(Reference.at_bus(bus)))
    towns = lost_by_town(lost_by_site(lost, grid, site_of_bus), sites)
    total = sum(lost.by_bus.values())
    return pd.DataFrame(
        [
            (name, loss, loss / total, ", ".join(bus for site in own for bus in losing[site]))
            for name, loss, own in towns
        ],
        columns=["town", "loss", "loss_share", "component"],
    )


def _table(place: str, frame: pd.DataFrame, lost: LostLoad, width: float = 1) -> Table:
    if not lost.exact:
        numbers = frame.select_dtypes("float")
        frame = frame.assign(**{str(key): numbers[key].map(two_digits) for key in numbers})
    title = f"The loss{lost.whose}, by {place}"
    labels, units = {"loss": lost.words}, {"loss": lost.unit}
    return Table(title, frame, "pick", width, hidden=("component",), labels=labels, units=units)
