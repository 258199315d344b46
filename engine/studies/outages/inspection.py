"""What looks wrong in a network that was read without error."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.errors import counted
from engine.grid.names import labels
from engine.grid.network import Network
from engine.grid.titles import title_listing
from engine.results import amount
from engine.solver.load_shed.shed import ANY_SHED_MW
from engine.solver.load_shed.snapshot import Snapshot, snapshot
from engine.studies.outages.outage import summary


class ShedBus(NamedTuple):
    """A bus that loses load in the intact grid."""

    row: int
    bus: str  # its number and name
    load_mw: float
    shed_mw: float
    cause: str


class BindingLimit(NamedTuple):
    """A branch or an HVDC link whose higher rating would lower the shed."""

    row: int  # among the branches, then the links
    branch: str
    ends: str  # its own name, or those of its buses
    rating_mw: float


class IntactShed(NamedTuple):
    """Where and why load is shed with nothing out."""

    total_mw: float
    causes: list[str]  # a sentence each; their megawatts add up to the total
    buses: list[ShedBus]  # the largest shed first
    limits: list[BindingLimit]


@lru_cache(maxsize=4)
def _intact(network: Network) -> Snapshot:
    return snapshot(network, network.intact(1)[0])


def suspicions(network: Network) -> tuple[str, ...]:
    """Any shed of the intact grid in one sentence, then the `oddities`."""
    shot = _intact(network)
    shed = [f"With nothing out, {summary(shot)}"] if shot.total_mw > ANY_SHED_MW else []
    return (*shed, *oddities(network))


def oddities(network: Network) -> list[str]:
    """Islands, implausible loads and lengths, and what the solver noted."""
    shot, found = _intact(network), []
    if shot.islands > 1:
        found.append(f"With nothing out, the network is in {counted(shot.islands, 'island')}.")
    if not network.load_mw:
        found.append("There is no load.")
    if network.demand_mw.max() > 50_000:
        found.append(f"One bus has {network.demand_mw.max():,.0f} MW of load. Is the file in kW?")
    return [*found, *long_branches(network), *shot.notes]


def long_branches(network: Network) -> list[str]:
    """A sentence on the branches that are too long to be believed, if there are any."""
    if not network.is_placed or not (far := np.flatnonzero(network.length_km > 1500)).size:
        return []
    return [
        "These branches are over 1,500 km long; check the coordinates: "
        f"{title_listing(network, [labels(network)[k] for k in far], 5)}."
    ]


def bus_title(network: Network, row: int) -> str:
    """A bus's number, and its name if it has one."""
    number, name = str(network.buses.id[row]), network.buses.name[row]
    return number if name in ("", number) else f"{number} {name}"


def intact_shed(network: Network) -> IntactShed | None:
    """None if the intact grid serves all its load under DC flow."""
    shot = _intact(network)
    if shot.total_mw <= ANY_SHED_MW:
        return None
    units, islands = network.generators, shot.island.max() + 1
    unit_mw = units.capacity_mw * shot.up[network.slots.generators]
    negative_mw = np.maximum(-network.buses.load_mw, 0) * shot.up[network.slots.buses]
    supply_mw = np.bincount(shot.island[units.bus], unit_mw, islands) + np.bincount(
        shot.island, negative_mw, islands
    )
    load_mw = np.bincount(shot.island, network.demand_mw, islands)
    short_mw = np.maximum(load_mw - supply_mw, 0)
    curtailed_mw = np.bincount(shot.island, shot.shed_mw, islands) - short_mw

    def cause(row: int) -> str:
        if shot.dark[row]:
            return "No supply"
        if short_mw[shot.island[row]] <= ANY_SHED_MW:
            return "Ratings"
        return "Capacity, ratings" if curtailed_mw[shot.island[row]] > ANY_SHED_MW else "Capacity"

    causes = []
    if shot.no_supply_mw > ANY_SHED_MW:
        dark = counted(len(set(shot.island[shot.dark & (network.demand_mw > 0)])), "island")
        causes.append(
            f"{amount(shot.no_supply_mw, 'MW')} has no supply: it is in {dark} with no generator "
            "in service. Look for branches that are missing or out of service."
        )
    if shot.short_mw > ANY_SHED_MW:
        short = (short_mw > ANY_SHED_MW) & (supply_mw > 0)
        where = f" in {counted(int(short.sum()), 'island')}" if islands > 2 else ""
        causes.append(
            f"{amount(shot.short_mw, 'MW')} is short of generating capacity: "
            f"{amount(load_mw[short].sum(), 'MW')} of load{where} has "
            f"{amount(supply_mw[short].sum(), 'MW')} to draw on."
            if short.any()
            else f"{amount(shot.short_mw, 'MW')} is short of generating capacity."
        )
    if shot.congestion_mw > ANY_SHED_MW:
        causes.append(
            f"{amount(shot.congestion_mw, 'MW')} is curtailed by thermal limits: there is "
            "capacity to serve it, but no dispatch does so within the ratings."
        )
    rows = np.argsort(-shot.shed_mw, kind="stable")[: (shot.shed_mw > ANY_SHED_MW).sum()].tolist()
    buses = [
        ShedBus(row, bus_title(network, row), network.demand_mw[row], shot.shed_mw[row], cause(row))
        for row in rows
    ]
    return IntactShed(shot.total_mw, causes, buses, _binding_limits(shot))


def _binding_limits(shot: Snapshot) -> list[BindingLimit]:
    network = shot.grid
    slots = np.r_[network.slots.branches, network.slots.links]
    names = np.r_[network.branches.name, network.links.name]
    starts, ends = (network.buses.name[buses] for buses in network.ends)
    return [
        BindingLimit(
            row,
            labels(network)[slots[row]],
            names[row] or " – ".join(filter(None, (starts[row], ends[row]))),
            abs(shot.flow_mw[row]),  # a limit that binds is what flows
        )
        for row in np.flatnonzero(shot.binding[slots]).tolist()
    ]
