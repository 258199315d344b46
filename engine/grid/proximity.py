"""The proximity index of an outage: how many of its corridors touch a generator bus."""

import numpy as np

from engine.arrays import Bools
from engine.grid.corridors import Corridors
from engine.grid.network import Network


def generator_buses(network: Network) -> Bools:
    """Buses with a unit in service, and the high sides of their step-up transformers.

    A transformer steps up if it leads to a higher voltage from a generator bus without lines.
    """
    branches, generators, _, buses = network.tables()
    marked = np.zeros(len(buses), dtype=bool)
    marked[
        generators.bus[network.in_service[network.slots.generators] & (generators.kind == "unit")]
    ] = True
    live = network.in_service[network.slots.branches]
    start = np.r_[branches.from_bus, branches.to_bus]
    end = np.r_[branches.to_bus, branches.from_bus]
    has_line = np.isin(np.arange(len(buses)), start[np.tile(live & ~branches.in_substation, 2)])
    rises = (
        np.tile(live & branches.in_substation, 2)
        & ~has_line[start]
        & (buses.kv[end] >= buses.kv[start])
    )
    while (reached := rises & marked[start] & ~marked[end]).any():
        marked[end[reached]] = True
    return marked


def near_generators(network: Network, corridors: Corridors) -> Bools:
    """The corridors that count toward the proximity index, equation (1)."""
    return np.asarray(generator_buses(network)[corridors.ends].any(axis=1))


def proximity_index(network: Network, up: Bools) -> int:
    """How many corridors at a generator bus have lost all their circuits, in the state where `up`
    flags the components that work."""
    branches, at_generator = network.branches, generator_buses(network)
    counted = network.in_service[network.slots.branches] & ~branches.in_substation
    counted &= at_generator[branches.from_bus] | at_generator[branches.to_bus]
    corridor = np.sort([branches.from_bus, branches.to_bus], axis=0).T @ [len(network.buses), 1]
    return len(np.setdiff1d(corridor[counted], corridor[counted & up[network.slots.branches]]))
