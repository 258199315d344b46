"""The substations of a network, the towns they are near, and what everything is called on a map."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from components.keyed import Keyed
from engine.arrays import Floats, Ints
from engine.formats.gis.towns import towns, towns_near
from engine.grid.geography import near_longitude
from engine.grid.layout import SMALL
from engine.grid.network import Network
from engine.grid.titles import Title, site_names
from engine.scenario import Scenario
from engine.solver.load_shed.compiled.islands import label_islands

_SAME_SITE_KM = 2


@dataclass(frozen=True, eq=False)
class Sites:
    of_bus: Ints
    latitude: Floats
    longitude: Floats  # unbroken at the dateline
    names: list[str]
    town: list[str]  # empty where there is none near
    town_row: list[int]  # tells towns of one name apart

    @property
    def is_large(self) -> bool:
        return len(self.of_bus) > SMALL

    def located(self, title: Title, bus: int) -> str:
        """The title as text. On a large network, a component that has no name in the file is said
        to be near its town."""
        town = self.town[self.of_bus[bus]]
        return f"{title} near {town}" if town and self.is_large and not title.words else str(title)


def place_key(scenario: Scenario) -> tuple[str, int]:
    """Equal for scenarios that have the same buses in the same places."""
    buses = scenario.grid.buses
    places = np.nan_to_num([buses.latitude, buses.longitude], nan=1000).ravel().tolist()
    return scenario.network.fingerprint, hash(tuple(places))


def sites_of(scenario: Scenario) -> Sites:
    """The sites of a scenario. All its buses must have coordinates."""
    return _sites(Keyed(place_key(scenario), scenario.grid))


@lru_cache(maxsize=8)
def _sites(key: Keyed) -> Sites:
    grid: Network = key.subject
    buses, of_bus = grid.buses, _site_of_buses(grid)
    by_voltage = np.lexsort((-buses.kv, of_bus))
    members = np.split(by_voltage, np.flatnonzero(np.diff(of_bus[by_voltage])) + 1)
    heads = np.array([rows[0] for rows in members])
    latitude = buses.latitude[heads]
    longitude = near_longitude(buses.longitude[heads], buses.longitude[0])
    names = [site_names(grid)[rows[0]] or _numbers(buses.id[rows].tolist()) for rows in members]
    town_rows = towns_near(latitude, longitude).tolist()
    near = [towns().name[row] if row >= 0 else "" for row in town_rows]
    return Sites(of_bus, latitude, longitude, names, near, town_rows)


def _site_of_buses(grid: Network) -> Ints:
    """Per bus, its site. Buses share a site if they are at the same place. Buses that are close
    together also do if they have the same substation number, or a transformer joins them."""
    buses, inner = grid.buses, grid.branches.in_substation
    rows = np.arange(len(buses))
    place = np.round(buses.latitude + 1j * buses.longitude, 3)
    number = np.where(buses.substation >= 0, buses.substation, -1 - rows)
    firsts = []
    for key in (place, number):
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        firsts.append(first[group])
    starts = np.r_[rows, rows, grid.branches.from_bus[inner]]
    ends = np.r_[*firsts, grid.branches.to_bus[inner]]
    home = label_islands(len(buses), starts, ends, buses.apart_km(starts, ends) < _SAME_SITE_KM)
    return np.unique(home, return_inverse=True)[1]


def _numbers(ids: list[int]) -> str:
    """What a site without a name is called: its buses' numbers, such as "3, 24" or "9–12"."""
    ids = sorted(ids)
    if len(ids) > 2 and ids[-1] - ids[0] == len(ids) - 1:
        return f"{ids[0]}–{ids[-1]}"
    return ", ".join(map(str, ids[:2])) + (", …" if len(ids) > 2 else "")
