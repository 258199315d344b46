"""Finds numbers in a network that do not fit their units, such as loads in kW. Such a network is
used only once the planner has named the unit."""

from typing import Self

import numpy as np

from engine.errors import InputError
from engine.formats.reading import Reading
from engine.formats.tables.units import IMPEDANCE, LENGTH, POWER, RATING
from engine.grid.network import Network

SUBJECTS = ("load", "capacity", "rating", "reactance", "length", "transformer_base")
# Assumed, and wide enough for real networks.
LARGEST_REACTANCE_PU = 10.0  # on 100 MVA: 10 MW would open an angle of 57° across it
GRID_KV = 60.0  # below this, per-unit reactances are large by nature
PLACE_ERROR_KM = 10.0
_LARGEST_MEDIAN_PU = 3.0
_MOST_MW_PER_KV = 100.0  # of one bus's load, or of a rating: a current of 58 kA
_OUT_OF_PROPORTION = 100  # load against supply, or the other way round
_LIKE_MILES = (0.55, 0.9)  # the lines' lengths over the distance between their ends


class OpenLengthUnit(str):
    """A reader's note that it has left the lengths as written, and why their unit is open."""

    __slots__ = ()

    @classmethod
    def because(cls, finding: str = "") -> Self:
        return cls(f"the file gives its lengths no unit{finding and f', and {finding}'}")


def with_settled_units(network: Network, reading: Reading) -> Network:
    for settled in (_load, _capacity, _ratings, _reactances, _lengths):
        network = settled(network, reading)
    return network


def _noted(network: Network, what: str, unit: str) -> Network:
    return network.replace(notes=(*network.notes, f"The {what} were read in {unit}, as given."))


def _load(network: Network, reading: Reading) -> Network:
    buses = network.buses
    supply_mw = network.capacity_mw - np.minimum(buses.load_mw, 0) @ buses.in_service
    # Cases without voltages often give every bus 1 kV.
    heavy = (buses.kv > 1) & (network.demand_mw > _MOST_MW_PER_KV * buses.kv)
    if network.load_mw > _OUT_OF_PROPORTION * supply_mw > 0:
        why = f"{network.load_mw / supply_mw:,.0f} times what can be supplied"
    elif heavy.sum() > (network.demand_mw > 0).sum() / 4:
        why = "more than its buses' voltage could carry"
    else:
        return network
    if reading.has_settled("load_mw"):
        return network
    reason = f"as MW, the load of {network.load_mw:,.0f} is {why}"
    unit = reading.ask_unit("load", reason, POWER, ("kW", "MW", "W"), "load_mw")
    factor = POWER.factor(unit)
    reactive = 1 if reading.has_settled("load_mvar") else factor
    buses = buses.replace(load_mw=buses.load_mw * factor, load_mvar=buses.load_mvar * reactive)
    return _noted(network.replace(buses=buses), "loads", unit)


def _may_be_as_the_load(column: str, reading: Reading) -> bool:
    """Whether this power may be in the same unusual unit as the load. It may, unless its heading
    can be trusted."""
    if asked := reading.questions.get("load"):
        return asked.answer != "MW" and not reading.has_settled(column)
    return reading.has_settled("load_mw") and reading.has_assumed(column)


def _capacity(network: Network, reading: Reading) -> Network:
    units = network.generators
    is_large = network.capacity_mw > _OUT_OF_PROPORTION * network.load_mw > 0
    if not (is_large and _may_be_as_the_load("capacity_mw", reading)):
        return network
    reason = (
        f"as MW, the capacity of {network.capacity_mw:,.0f} is "
        f"{network.capacity_mw / network.load_mw:,.0f} times the load"
    )
    unit = reading.ask_unit("capacity", reason, POWER, ("kW", "MW", "W"), "capacity_mw")
    scaled = {
        name: getattr(units, name) * POWER.factor(unit)
        for name in ("scheduled_mw", "min_mvar", "max_mvar")
        if not reading.has_settled(name)
    }
    units = units.replace(capacity_mw=units.capacity_mw * POWER.factor(unit), **scaled)
    return _noted(network.replace(generators=units), "generators' powers", unit)


def _ratings(network: Network, reading: Reading) -> Network:
    branches, kv = network.branches, network.buses.kv[network.branches.from_bus]
    most_mw = np.where(kv > 1, _MOST_MW_PER_KV * kv, _OUT_OF_PROPORTION * network.load_mw)
    is_large = (branches.rating_mw > most_mw).sum() > (branches.rating_mw > 0).sum() / 2
    if not (is_large and _may_be_as_the_load("rating_mw", reading)):
        return network
    reason = f"as MVA, a rating of {branches.rating_mw.max():,.0f} is out of all proportion"
    unit = reading.ask_unit("rating", reason, RATING, ("kVA", "MVA"), "rating_mw")
    scaled = {
        name: getattr(branches, name) * RATING.factor(unit)
        for name in ("rating_b_mw", "rating_c_mw")
        if not reading.has_settled(name)
    }
    branches = branches.replace(rating_mw=branches.rating_mw * RATING.factor(unit), **scaled)
    return _noted(network.replace(branches=branches), "ratings", unit)


def _reactances(network: Network, reading: Reading) -> Network:
    branches, kv = network.branches, network.buses.kv
    low_kv = np.minimum(kv[branches.from_bus], kv[branches.to_bus])
    lines = network.in_service[network.slots.branches] & ~branches.in_substation
    on_100_mva = np.abs(branches.reactance_pu[lines & ((low_kv >= GRID_KV) | (low_kv == 0))])
    on_100_mva = on_100_mva * 100 / network.base_mva
    if not len(on_100_mva) or reading.has_settled("reactance_pu"):
        return network
    # A few large ones are usual, as the equivalents of a reduced network.
    many_large = (on_100_mva > LARGEST_REACTANCE_PU).mean() > 1 / 4
    if not (many_large or np.median(on_100_mva) > _LARGEST_MEDIAN_PU):
        return network
    typical = np.quantile(on_100_mva, 0.75, method="higher") * network.base_mva / 100
    reason = f"as per unit, reactances such as {typical:.3g} are too large for lines"
    unit = reading.ask_unit("reactance", reason, IMPEDANCE, ("ohm", "%", "pu"), "reactance_pu")
    if unit == "ohm" and not kv[branches.from_bus].all():
        raise InputError("converting ohms needs the voltage; give every bus its kV")
    factor = (
        network.base_mva / kv[branches.from_bus] ** 2 if unit == "ohm" else IMPEDANCE.factor(unit)
    )
    resistive = 1 if reading.has_settled("resistance_pu") else factor
    branches = branches.replace(
        reactance_pu=branches.reactance_pu * factor,
        resistance_pu=branches.resistance_pu * resistive,
    )
    return _noted(network.replace(branches=branches), "impedances", unit)


def _lengths(network: Network, reading: Reading) -> Network:
    branches = network.branches
    reason = next((note for note in network.notes if isinstance(note, OpenLengthUnit)), "")
    straight_km = network.buses.apart_km(branches.from_bus, branches.to_bus)
    known = ~branches.in_substation & (branches.length_km > 0) & (straight_km > PLACE_ERROR_KM)
    if not reason and known.sum() >= 3:
        share = np.median(branches.length_km[known] / straight_km[known])
        if _LIKE_MILES[0] < share < _LIKE_MILES[1]:
            reason = f"as km, the lines' lengths are typically {share:.0%} of the distance between their ends"
    if not reason or "length" in reading.questions or reading.has_settled("length_km"):
        return network
    unit = reading.ask_unit("length", str(reason), LENGTH, ("miles", "km"), "length_km")
    notes = tuple(
        note
        for note in network.notes
        if note is not reason and (unit == "km" or "do not fit the coordinates" not in note)
    )
    branches = branches.replace(length_km=branches.length_km * LENGTH.factor(unit))
    return _noted(network.replace(branches=branches, notes=notes), "lengths", unit)
