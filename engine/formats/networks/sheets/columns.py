"""The headings of a network's tables: our own, MATPOWER's, and other usual ones."""

from engine.formats.inputs.coordinates import BUS, PLACE, SUBSTATION, SUBSTATION_NUMBER
from engine.formats.networks import bus_facts
from engine.formats.tables.layout import Required
from engine.formats.tables.reader import Column, Wanted
from engine.formats.tables.units import (
    ANGLE,
    DURATION,
    ENERGY,
    IMPEDANCE,
    LENGTH,
    POWER,
    RATING,
    REACTIVE_POWER,
    SHARE,
    SUSCEPTANCE,
    VOLTAGE,
    Quantity,
)


def _column(headings: str = "", quantity: Quantity | None = None) -> Column:
    """Headings are separated by commas, the best first."""
    return Column((), quantity, tuple(filter(None, headings.split(", "))))


_STATUS = _column("status, br status, gen status, active")
_KV = _column("base kv, voltage, nominal voltage, nom kv, v nom, vn", VOLTAGE)
_ENDS = {
    "from_bus": _column(
        "from, f bus, from bus number, from bus id, from node, bus0, bus from, from bus name"
    ),
    "to_bus": _column("to, t bus, to bus number, to bus id, to node, bus1, bus to, to bus name"),
}
_BRANCHES = {
    **_ENDS,
    "reactance_pu": _column("x, br x, line x", IMPEDANCE),
    "resistance_pu": _column("r, br r, line r", IMPEDANCE),
    "charging_pu": _column("b, br b, line charging, charging b, susceptance", SUSCEPTANCE),
    "rating_mw": _column(
        "rate a, rating a, limit a, limit, rate1, normal rating, cont rating, thermal limit, mva limit, "
        "mva rating, capacity, s nom, ampacity",
        RATING,
    ),
    "rating_b_mw": _column("rate b, limit b, rate2, lte rating, emergency rating", RATING),
    "rating_c_mw": _column("rate c, limit c, rate3, ste rating", RATING),
    "tap": _column("ratio, tap ratio, tr ratio", SHARE),
    "shift_deg": _column("phase shift, angle", ANGLE),
    "length_km": _column("line length, len", LENGTH),
    "kv": _KV,
    "name": _column("branch name, line name, uid"),
    "circuit": _column("ckt, circuit id, ckt id"),
    "kind": _column("branch type, device type, branch device type, type"),
    "cable": _column("is cable, underground"),
    "transformer": _column("is transformer, xfmr"),
    "switch": _column("is switch, breaker"),
    "in_service": _STATUS,
}
_LINKS = {
    **_ENDS,
    "max_mw": _column("pmax, max transfer", POWER),
    "min_mw": _column("pmin, min transfer", POWER),
    "scheduled_mw": _column("pf, schedule", POWER),
    "name": _column("link name"),
    "in_service": _STATUS,
}
_GENERATORS = {
    "bus": Column(fallbacks=("gen bus", *BUS, "bus name", "substation", "station", "id")),
    "capacity_mw": _column("pmax, max mw, mw max, p nom, installed capacity, nameplate", POWER),
    "scheduled_mw": _column("pg, pgen, output, dispatch, schedule, p set, mw inj", POWER),
    "voltage_pu": Column((), SHARE, ("vg", "v setpoint", "voltage setpoint", "vset", "vsched")),
    "min_mvar": _column("qmin", REACTIVE_POWER),
    "max_mvar": _column("qmax", REACTIVE_POWER),
    "name": _column("gen name, generator name, unit name, generator, plant, gen uid"),
    "unit": _column("unit id, gen id, machine id"),
    "fuel": _column("fuel type, gen fuel, carrier, technology"),
    "storage_hours": _column(
        "battery hours, max hours, storage duration, hours, duration", DURATION
    ),
    "storage_mwh": _column(
        "battery mwh, energy capacity, storage capacity, storage energy, max e, e nom, "
        "nameplate energy capacity, capacity mwh, energy, mwh",
        ENERGY,
    ),
    "in_service": _STATUS,
}
_BUSES = {
    "bus": Column(fallbacks=(*BUS, "id", "number")),
    "load_mw": _column("pd, demand, mw load, p load, peak load, pl", POWER),
    "load_mvar": _column("qd, mvar load, q load, reactive load, demand mvar, ql", REACTIVE_POWER),
    "name": _column("bus name"),
    "kv": _KV,
    **bus_facts.COLUMNS,
    "area": _column("bus area, area number, area num, area id"),
    "area_name": _column(),
    "zone": _column("zone number, zone num, zone id"),
    "zone_name": _column(),
    "substation": Column(fallbacks=SUBSTATION_NUMBER),
    "substation_name": Column(fallbacks=SUBSTATION[1:]),
    "critical": _column(),
    "weight": _column(),
    "shunt_mw": _column("gs, mw shunt g", POWER),
    "shunt_mvar": _column("bs, mvar shunt b", REACTIVE_POWER),
    "switched_min_mvar": _column("", REACTIVE_POWER),
    "switched_max_mvar": _column("", REACTIVE_POWER),
    "min_voltage_pu": _column("vmin", SHARE),
    "max_voltage_pu": _column("vmax", SHARE),
    **PLACE,
    "in_service": _STATUS,
}
_LOADS = {name: _BUSES[name] for name in ("load_mw", "load_mvar", "in_service")}
BUS_KEYS = ("bus", "name", "substation", "substation_name")  # the first that is there names a bus
# Headings that suit several tables go to the first.
TABLES: dict[str, tuple[Wanted, Required]] = {
    "branches": (_BRANCHES, ["from_bus", "to_bus", "reactance_pu"]),
    "links": (_LINKS, ["from_bus", "to_bus", "min_mw", "max_mw"]),
    "generators": (_GENERATORS, ["bus", "capacity_mw"]),
    "buses": (_BUSES, [BUS_KEYS, "load_mw"]),
    "loads": ({"bus": _GENERATORS["bus"], **_LOADS}, ["bus", "load_mw"]),
}
