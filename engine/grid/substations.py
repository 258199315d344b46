"""Which buses stand in one substation, and which only join lines."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.grid.graph import connected_groups
from engine.grid.network import Network
from engine.grid.reference import BUS, SUBSTATION, Reference


def _numbered(network: Network) -> Ints:
    """Per bus, a number for its substation: the file's own, or else that of the group of buses
    which transformers and switches join it to."""
    site, branches = network.buses.substation, network.branches
    if (site >= 0).all():
        return site
    if ((site >= 0) | network.buses.junction).all():  # a junction needs no number
        return np.where(site >= 0, site, site.max() + np.cumsum(site < 0))
    inner = branches.in_substation
    return connected_groups(len(site), branches.from_bus[inner], branches.to_bus[inner])


class Substations(NamedTuple):
    """A network's substations, numbered from 0. A junction has a number too, but cannot fail."""

    of_bus: Ints
    head: Ints  # per substation, the row of the bus that names it, which has its highest voltage
    buses: list[list[int]]  # per substation, the rows of those that are in service
    can_fail: Bools  # per substation, whether it has a bus in service that is no junction
    # Per substation, the kind of its reference. One that has a single bus, and no name of its own
    # in the file, goes by that bus.
    kind: list[str]

    def highest(self, per_bus: Floats) -> Floats:
        """Per substation, the highest of its buses' values. NaN only if all are."""
        values = np.full(len(self.head), np.nan)
        np.fmax.at(values, self.of_bus, per_bus)
        return values


@lru_cache(maxsize=8)
def substations(network: Network) -> Substations:
    of_bus = np.unique(_numbered(network), return_inverse=True)[1]
    order = np.lexsort(
        (network.buses.junction, -network.buses.kv, ~network.buses.in_service, of_bus)
    )
    head = order[np.flatnonzero(np.diff(of_bus[order], prepend=-1))]
    buses: list[list[int]] = [[] for _ in head]
    rows = np.flatnonzero(network.buses.in_service)
    for row, site in zip(rows.tolist(), of_bus[rows].tolist(), strict=True):
        buses[site].append(row)
    can_fail = np.bincount(of_bus, network.buses.in_service & ~network.buses.junction) > 0
    has_several = np.bincount(of_bus, network.buses.in_service) > 1
    is_more_than_a_bus = can_fail & (has_several | (network.buses.substation_name[head] != ""))
    kind = np.where(is_more_than_a_bus, SUBSTATION, BUS).tolist()
    return Substations(of_bus, head, buses, can_fail, kind)


def substation_reference(network: Network, site: int) -> Reference:
    """The reference to all the buses of one of the `substations`."""
    sites = substations(network)
    return Reference.at_bus(network.buses.id[sites.head[site]], sites.kind[site])
