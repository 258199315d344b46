"""What is odd in a valid network: values that are likely mistakes, and traits that bear on results."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Bools
from engine.errors import InputWarning, counted, listing
from engine.formats.networks.units import GRID_KV, LARGEST_REACTANCE_PU, PLACE_ERROR_KM
from engine.grid.network import Network

_NO_LIMIT_CODES = (9900, 9999, 99900, 99990, 99999, 999999)  # what programs write for "none"
_LONGEST_DETOUR, _SHORTEST_SHARE = 3.0, 0.7  # assumed: a route against the straight line


def without_placeholders(network: Network) -> Network:
    """The network with coordinates of 0, 0 taken as unknown: that point is in the open Atlantic."""
    buses = network.buses
    at_zero = (buses.latitude == 0) & (buses.longitude == 0)
    near = np.hypot(buses.latitude, buses.longitude) < 2  # a made-up grid may be drawn around it
    if not at_zero.any() or (near & ~at_zero).any():
        return network
    note = InputWarning(
        f"Coordinates of 0, 0 were taken as unknown, at {_buses(network, at_zero)}."
    )
    return network.replace(
        buses=buses.replace(
            latitude=np.where(at_zero, np.nan, buses.latitude),
            longitude=np.where(at_zero, np.nan, buses.longitude),
        ),
        notes=(*network.notes, note),
    )


def observations(network: Network) -> Iterator[str]:
    """Notes on a checked network. Those that point to a likely mistake are warnings."""
    yield from _on_load(network)
    yield from _on_reactances(network)
    yield from _on_ratings(network)
    yield from _on_lengths(network)
    if unknown := int((network.buses.kv == 0).sum()):
        yield f"The voltage of {counted(unknown, 'bus', 'buses')} is unknown."
    if idle := int((~network.in_service).sum()):
        yield f"Out of service in the file, and left so: {counted(idle, 'component')}."
    if len(network.links):
        yield "HVDC links are lossless, and can always be turned down to 0 MW."


def _on_load(network: Network) -> Iterator[str]:
    buses = network.buses
    negative = (buses.load_mw < 0) & buses.in_service
    sources_mw = -buses.load_mw[negative].sum()
    supply_mw = network.capacity_mw + sources_mw
    if network.load_mw > supply_mw * (1 + 1e-9):
        yield InputWarning(
            f"The load, {network.load_mw:,.1f} MW, is above the {supply_mw:,.1f} MW that can be "
            f"supplied, so some is shed with nothing out."
        )
    if negative.any():
        yield (
            f"Negative load ({sources_mw:,.1f} MW in all, at bus "
            f"{listing(buses.id[negative].tolist())}) is a source that can be curtailed. "
            "It counts neither as load nor as capacity."
        )


def _on_reactances(network: Network) -> Iterator[str]:
    branches, kv = network.branches, network.buses.kv
    live = network.in_service[network.slots.branches]
    low_kv = np.minimum(kv[branches.from_bus], kv[branches.to_bus])
    lines = live & ~branches.in_substation & ((low_kv >= GRID_KV) | (low_kv == 0))
    large = lines & (np.abs(branches.reactance_pu) * 100 > LARGEST_REACTANCE_PU * network.base_mva)
    if large.any():
        yield (
            f"A reactance of over {LARGEST_REACTANCE_PU:g} per unit lets next to no power through "
            f"{_branches(network, large)}."
        )
    if stiff := int((live & (branches.reactance_pu == 0)).sum()):
        note = f"Zero reactance holds both ends of {counted(stiff, 'branch', 'branches')} at one angle."
        yield InputWarning(note) if stiff == live.sum() and not branches.switch.all() else note


def _on_ratings(network: Network) -> Iterator[str]:
    branches, units = network.branches, network.generators
    live = network.in_service[network.slots.branches]
    unrated = int((live & (branches.rating_mw == 0)).sum())
    if unrated > live.sum() / 2:
        yield InputWarning(
            f"{unrated:,} of {live.sum():,} branches have no rating, so results ignore "
            "congestion on them."
        )
    elif unrated:
        yield f"Taken as unlimited, for lack of a rating: {counted(unrated, 'branch', 'branches')}."
    if (coded := live & np.isin(branches.rating_mw, _NO_LIMIT_CODES)).any():
        note = (
            f"A rating such as {branches.rating_mw[coded][0]:,.0f} MW stands for no known limit, and "
            f"was kept: results ignore congestion on {_branches(network, coded)}."
        )
        yield InputWarning(note) if (coded & ~branches.switch).any() else note
    coded = network.in_service[network.slots.generators] & np.isin(
        units.capacity_mw, _NO_LIMIT_CODES
    )
    if coded.any() and not any("9,999 MW" in note for note in network.notes):
        yield InputWarning(
            f"A capacity such as {units.capacity_mw[coded][0]:,.0f} MW stands for no known limit, and "
            f"was kept, at bus {listing(network.buses.id[units.bus[coded]].tolist())}."
        )


def _on_lengths(network: Network) -> Iterator[str]:
    branches, buses = network.branches, network.buses
    start, end = branches.from_bus, branches.to_bus
    straight_km = buses.apart_km(start, end)
    given = ~branches.in_substation & (branches.length_km > 0)
    short = given & (branches.length_km < _SHORTEST_SHARE * straight_km - PLACE_ERROR_KM)
    long = given & (branches.length_km > _LONGEST_DETOUR * (straight_km + PLACE_ERROR_KM))
    if any("do not fit the coordinates" in note for note in network.notes):
        return  # the reader has named these lines already
    for odd, how in ((short, "shorter"), (long, "far longer")):
        if odd.any():
            yield InputWarning(
                f"The length is {how} than the distance between the ends in "
                f"{_branches(network, odd)}. Check the lengths' unit and the coordinates."
            )


def _buses(network: Network, chosen: Bools) -> str:
    ids = network.buses.id[chosen].tolist()
    return f"{counted(len(ids), 'bus', 'buses')} ({listing(ids)})"


def _branches(network: Network, chosen: Bools) -> str:
    ids, branches = network.buses.id, network.branches
    ends = zip(ids[branches.from_bus[chosen]], ids[branches.to_bus[chosen]], strict=True)
    pairs = [f"{start}-{end}" for start, end in ends]
    return f"{counted(len(pairs), 'branch', 'branches')} ({listing(pairs)})"
