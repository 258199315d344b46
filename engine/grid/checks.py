"""Checks that every network passes on its way in, whatever file it came from."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, listing, refuse_all
from engine.grid.columns import Columns
from engine.grid.network import Network
from engine.limits import MOST_BRANCHES, MOST_BUSES

_LARGEST = 1e12  # beyond any real quantity, and small enough to square
_KINDS = {"Branches": "branch", "Generators": "generator", "Links": "HVDC link"}


def bus_rows(bus_ids: Ints, wanted: Floats | Ints, component: str) -> Ints:
    """The rows of the buses that components name by id."""
    row_of = {bus: row for row, bus in enumerate(bus_ids.tolist())}
    refuse_all(
        [
            f"{component} {number} is connected to bus {bus:.15g}, which is missing"
            for number, bus in enumerate(wanted.tolist(), 1)
            if bus not in row_of
        ]
    )
    return np.array([row_of[bus] for bus in wanted.tolist()], dtype=np.int64)


def check(network: Network) -> Network:
    """Return the network, or raise one error that names every faulty component and field."""
    for table, most in (
        (network.buses, MOST_BUSES),
        (network.branches, MOST_BRANCHES),
        (network.generators, MOST_BUSES),
        (network.links, MOST_BUSES),
    ):
        if len(table) > most:
            raise InputError(
                f"there are {len(table):,} {type(table).__name__.lower()}, and the limit is {most:,}"
            )
    if not len(network.buses):
        raise InputError("the network has no buses")
    refuse_all([*_bus_id_faults(network), *_connection_faults(network), *_number_faults(network)])
    return network


def _bus_id_faults(network: Network) -> Iterator[str]:
    ids, counts = np.unique(network.buses.id, return_counts=True)
    if ids[0] < 0:
        yield f"bus {listing(ids[ids < 0].tolist())}: a bus number cannot be negative"
    for bus in ids[counts > 1]:
        yield f"bus {bus} appears more than once"


def _connection_faults(network: Network) -> Iterator[str]:
    branches, generators, links, buses = network.tables()
    for table, field in (
        (branches, "from_bus"), (branches, "to_bus"), (generators, "bus"),
        (links, "from_bus"), (links, "to_bus"),
    ):  # fmt: skip
        rows = getattr(table, field)
        known = (rows >= 0) & (rows < len(buses))
        yield from _faults(network, table, field, known, "a bus of the network")
    for pair in (branches, links):
        distinct = (pair.from_bus != pair.to_bus) | ~pair.in_service
        yield from _faults(network, pair, "to_bus", distinct, "another bus than from_bus")


def _is_number(values: Floats) -> Bools:
    return np.abs(values) < _LARGEST


def _is_number_or_unknown(values: Floats) -> Bools:
    return ~(np.abs(values) >= _LARGEST)


def _number_faults(network: Network) -> Iterator[str]:
    branches, generators, links, buses = network.tables()
    if not 0 < network.base_mva < _LARGEST:
        yield f"the MVA base is {network.base_mva:g}, but must be a positive number"
    # A comparison with NaN is false: the later rules leave it to the first two.
    rules: dict[str, tuple[Callable[[Floats], Bools], dict[Columns, str]]] = {
        "a number": (_is_number, {
            buses: "kv load_mw load_mvar weight shunt_mw shunt_mvar switched_min_mvar switched_max_mvar",
            branches: "reactance_pu resistance_pu charging_pu tap shift_deg rating_mw rating_b_mw "
            "rating_c_mw hardened_ms",
            generators: "capacity_mw",
            links: "min_mw max_mw",
        }),
        "a number, or left out": (_is_number_or_unknown, {
            buses: "x y customers",
            branches: "length_km tower_design_ms span_design_ms towers",
            generators: "scheduled_mw voltage_pu storage_hours",
            links: "scheduled_mw",
        }),
        "0 or more": (lambda values: ~(values < 0), {
            buses: "kv switched_max_mvar customers",
            branches: "rating_mw rating_b_mw rating_c_mw length_km",
            generators: "capacity_mw storage_hours",
        }),
        "from 0 to 1": (lambda values: ~((values < 0) | (values > 1)), {buses: "residential_share"}),
        "0 or less": (lambda values: ~(values > 0), {buses: "switched_min_mvar"}),
        "more than 0": (lambda values: ~(values <= 0), {buses: "weight", branches: "tap"}),
        "from -90 to 90": (lambda values: ~(np.abs(values) > 90), {buses: "latitude"}),
        "from -360 to 360": (lambda values: ~(np.abs(values) > 360), {buses: "longitude"}),
    }  # fmt: skip
    for rule, (holds, fields_of) in rules.items():
        for table, fields in fields_of.items():
            for field in fields.split():
                yield from _faults(network, table, field, holds(getattr(table, field)), rule)


def check_for_ac(network: Network) -> None:
    """Check the fields that only AC flow needs. They are checked apart from the rest, so that a
    file with nonsense in them can still be used under DC flow."""
    _, units, _, buses = network.tables()
    ordered = (buses.min_voltage_pu <= buses.max_voltage_pu) | ~buses.in_service
    rules = (
        (buses, "max_voltage_pu", ordered, "at least min_voltage_pu for AC flow"),
        (units, "min_mvar", units.min_mvar < np.inf, "a number for AC flow"),
        (units, "max_mvar", units.max_mvar > -np.inf, "a number for AC flow"),
    )
    refuse_all([fault for rule in rules for fault in _faults(network, *rule)])


def _faults(network: Network, table: Columns, field: str, holds: Bools, rule: str) -> Iterator[str]:
    """One sentence for all the rows that break a rule, with the first one's value."""
    if holds.all():
        return
    rows = np.flatnonzero(~holds)
    kind = _KINDS.get(type(table).__name__, "bus")
    first, *others = (network.buses.id[rows] if kind == "bus" else rows + 1).tolist()
    fault = f"{kind} {first}: {field} is {getattr(table, field)[rows[0]]:g}, but must be {rule}"
    yield f"{fault} (also at {kind} {listing(others, 10)})" if others else fault
