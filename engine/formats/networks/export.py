"""A network out, for other programs: MATPOWER, and pandapower JSON.

What a format has no column for goes into added fields or columns, which our readers take back.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.formats.networks.matpower.fields import EXTRA_COLUMNS, field_name
from engine.grid.columns import Columns
from engine.grid.graph import connected_groups
from engine.grid.network import Branches, Generators, Network
from engine.grid.reactive import fixed_mvar, holds_voltage

_NO_LIMIT = 99_999.0
_USUAL_KV = 100.0  # stands in for a voltage that is not known
_LEAST_PU = 1e-7  # stands in for a reactance of 0, which pandapower divides by
_LEAST_MW = 1e-6  # pandapower takes a link's direction from the sign of its set point


class _Dispatch(NamedTuple):
    """An operating point from which a power flow can start."""

    units: Generators
    output_mw: Floats
    slack: Bools  # per unit
    voltage_pu: Floats  # per bus


def _dispatch(network: Network) -> _Dispatch:
    """The file's schedule if it still meets the load, or else the same share of each capacity.

    Each island's slack is its largest unit, at the file's slack bus if any runs there. An island
    that only HVDC feeds gets a unit of 0 MW.
    """
    branches, units, links, buses = network.tables()
    live = network.in_service[network.slots.branches]
    island = connected_groups(len(buses), branches.from_bus[live], branches.to_bus[live])
    running = network.in_service[network.slots.generators]
    terminals = np.array([links.from_bus, links.to_bus])[:, network.in_service[network.slots.links]]
    unfed = terminals[~np.isin(island[terminals], island[units.bus[running]])]
    unfed = unfed[np.unique(island[unfed], return_index=True)[1]]
    names = np.full(len(unfed), "HVDC terminal", dtype=object)
    units = units.extended(Generators(bus=unfed, name=names, capacity_mw=np.zeros(len(unfed))))
    running = np.r_[running, np.ones(len(unfed), dtype=bool)]

    by_size = np.lexsort((-units.capacity_mw, ~buses.slack[units.bus]))
    by_size = by_size[running[by_size]]
    largest = by_size[np.unique(island[units.bus[by_size]], return_index=True)[1]]
    net_load_mw = float(buses.load_mw[buses.in_service].sum())
    output_mw = np.nan_to_num(units.scheduled_mw)
    if not 0.98 * net_load_mw <= output_mw[running].sum() <= 1.1 * net_load_mw:
        output_mw = units.capacity_mw * np.clip(net_load_mw / max(network.capacity_mw, 1e-9), 0, 1)
    voltage_pu = np.ones(len(buses))
    for chosen in (~running, running):  # the first running unit at a bus has the last word
        rows = np.flatnonzero(chosen & (units.voltage_pu > 0))[::-1]
        voltage_pu[units.bus[rows]] = units.voltage_pu[rows]
    units = units.replace(
        min_mvar=np.maximum(units.min_mvar, -_NO_LIMIT),
        max_mvar=np.minimum(units.max_mvar, _NO_LIMIT),
    )
    return _Dispatch(units, output_mw, np.isin(np.arange(len(units)), largest), voltage_pu)


def write_matpower(network: Network) -> str:
    """The text of a version 2 case file."""
    branches, _, links, buses = network.tables()
    units, output_mw, slack, voltage_pu = _dispatch(network)
    kind = np.ones(len(buses))
    kind[units.bus[units.in_service & holds_voltage(units)]] = 2
    kind[units.bus[slack]] = 3
    transfer_mw = np.nan_to_num(links.scheduled_mw)
    tables: dict[str, list[Any]] = {
        "bus": [
            buses.id, np.where(buses.in_service, kind, 4), buses.load_mw, buses.load_mvar,
            buses.shunt_mw, buses.shunt_mvar, buses.area, voltage_pu, 0, buses.kv, buses.zone,
            buses.max_voltage_pu, buses.min_voltage_pu,
        ],
        "gen": [
            buses.id[units.bus], output_mw, fixed_mvar(units) * ~holds_voltage(units),
            units.max_mvar, units.min_mvar,
            voltage_pu[units.bus], network.base_mva, units.in_service, units.capacity_mw, *[0] * 12,
        ],
        "branch": [
            buses.id[branches.from_bus], buses.id[branches.to_bus], branches.resistance_pu,
            branches.reactance_pu, branches.charging_pu, branches.rating_mw, branches.rating_b_mw,
            branches.rating_c_mw, branches.tap * (branches.transformer | (branches.tap != 1)),
            branches.shift_deg, branches.in_service, -360, 360,
        ],
        "dcline": [
            buses.id[links.from_bus], buses.id[links.to_bus], links.in_service, transfer_mw,
            transfer_mw, 0, 0, voltage_pu[links.from_bus], voltage_pu[links.to_bus], links.min_mw,
            links.max_mw, *[0] * 6,
        ],
    }  # fmt: skip
    lines = [
        f"function mpc = case_{re.sub('[^A-Za-z0-9]', '_', network.name)}",
        "mpc.version = '2';",
        f"mpc.baseMVA = {float(network.base_mva)!r};",
    ]
    for name, columns in tables.items():
        rows = np.column_stack(np.broadcast_arrays(*columns))
        if len(rows) or name != "dcline":
            body = ("\t" + "\t".join(f"{value:.15g}" for value in row) + ";" for row in rows)
            lines += [f"mpc.{name} = [", *body, "];"]
    for name, table in zip(tables, (buses, units, branches, links), strict=True):
        lines += _extra_fields(name, table)
    return "\n".join(lines) + "\n"


def _extra_fields(name: str, table: Columns) -> Iterator[str]:
    for column in EXTRA_COLUMNS[name]:
        values, field = getattr(table, column), f"mpc.{field_name(name, column)}"
        if values.dtype == object:
            if any(values):
                texts = (" ".join(text.split()).replace("'", "''") for text in values)
                yield from (f"{field} = {{", *(f"\t'{text}';" for text in texts), "};")
        elif _is_given(table, column) or (len(table) and column in ("transformer", "switch")):
            numbers = (f"\t{value:.15g};" for value in values.astype(float))
            yield from (f"{field} = [", *numbers, "];")


def _is_given(table: Columns, column: str) -> bool:
    """Whether a column of numbers holds anything but its default."""
    values = getattr(table, column).astype(float)
    default = table.__dataclass_fields__[column].metadata["fill"]
    return bool((~np.isnan(values) & (values != default)).any())


def write_pandapower(network: Network) -> str:
    """JSON for `pandapower.from_json`, ready for a power flow or an optimal power flow."""
    import pandapower as pp  # slow to import; and only ever given our own data

    net = pp.create_empty_network(name=network.name, sn_mva=network.base_mva, add_stdtypes=False)
    kv = np.where(network.buses.kv > 0, network.buses.kv, _USUAL_KV)
    dispatch = _dispatch(network)
    _add_buses(pp, net, network, kv)
    _add_units(pp, net, network, dispatch)
    _add_branches(pp, net, network, kv)
    _add_links(pp, net, network, dispatch.voltage_pu)
    return str(pp.to_json(net))


def _add_units(pp: Any, net: Any, network: Network, dispatch: _Dispatch) -> None:
    """One that holds no voltage is a static generator."""
    holds = holds_voltage(dispatch.units) | dispatch.slack
    for rows in filter(len, (np.flatnonzero(holds), np.flatnonzero(~holds))):
        units, output_mw = dispatch.units.take(rows), dispatch.output_mw[rows]
        columns = {
            "name": units.name, "min_p_mw": 0.0, "max_p_mw": units.capacity_mw,
            "min_q_mvar": units.min_mvar, "max_q_mvar": units.max_mvar, "controllable": True,
            "in_service": units.in_service, "unit": units.unit, "fuel": units.fuel,
            "storage_hours": units.storage_hours,
        }  # fmt: skip
        ids, voltage_pu = network.buses.id[units.bus], dispatch.voltage_pu[units.bus]
        if holds[rows[0]]:
            pp.create_gens(net, ids, output_mw, voltage_pu, slack=dispatch.slack[rows], **columns)
        else:
            pp.create_sgens(net, ids, output_mw, fixed_mvar(units), **columns)


def _add_buses(pp: Any, net: Any, network: Network, kv: Floats) -> None:
    buses, ids = network.buses, network.buses.id
    pp.create_buses(
        net, len(buses), kv, index=ids, name=buses.name, zone=buses.area,
        in_service=buses.in_service, min_vm_pu=buses.min_voltage_pu,
        max_vm_pu=buses.max_voltage_pu, area_name=buses.area_name, loss_zone=buses.zone,
        zone_name=buses.zone_name, substation_id=buses.substation,
        substation_name=buses.substation_name, type=np.where(buses.junction, "m", "b"),
        customers=buses.customers, residential_share=buses.residential_share,
    )  # fmt: skip
    if (placed := np.isfinite(buses.latitude + buses.longitude)).any():
        net.bus["latitude"], net.bus["longitude"] = buses.latitude, buses.longitude
        net.bus["geo"] = [
            json.dumps({"coordinates": [x, y], "type": "Point"}) if known else None
            for x, y, known in zip(buses.longitude, buses.latitude, placed, strict=True)
        ]
    if (loaded := (buses.load_mw != 0) | (buses.load_mvar != 0)).any():
        pp.create_loads(
            net, ids[loaded], buses.load_mw[loaded], buses.load_mvar[loaded], controllable=False
        )
    for row in np.flatnonzero((buses.shunt_mw != 0) | (buses.shunt_mvar != 0)):
        pp.create_shunt(net, ids[row], -buses.shunt_mvar[row], buses.shunt_mw[row])
    for switched_mvar in (buses.switched_min_mvar, buses.switched_max_mvar):
        for row in np.flatnonzero(switched_mvar):
            pp.create_shunt(net, ids[row], -switched_mvar[row], step=0, max_step=1)


def _add_branches(pp: Any, net: Any, network: Network, kv: Floats) -> None:
    """A line cannot join two voltages, nor a transformer have charging: those are impedances."""
    ids, every = network.buses.id, network.branches
    every = every.replace(
        reactance_pu=np.where(every.reactance_pu == 0, _LEAST_PU, every.reactance_pu)
    )
    wound = (every.tap != 1) | (every.shift_deg != 0)
    wound |= every.transformer & (every.charging_pu == 0)
    plain = ~wound & ~every.transformer & (kv[every.from_bus] == kv[every.to_bus])
    if len(lines := every.take(np.flatnonzero(plain))):
        km = np.nan_to_num(network.length_km[plain], nan=1).clip(0.01)
        ohm = kv[lines.from_bus] ** 2 / network.base_mva
        most_ka = lines.rating_mw / np.sqrt(3) / kv[lines.from_bus]
        pp.create_lines_from_parameters(
            net, ids[lines.from_bus], ids[lines.to_bus], km, lines.resistance_pu * ohm / km,
            lines.reactance_pu * ohm / km, lines.charging_pu / ohm / km / (2e-9 * np.pi * net.f_hz),
            np.where(most_ka > 0, most_ka, _NO_LIMIT), type=np.where(lines.cable, "cs", "ol"),
            max_loading_percent=_most_percent(lines), length_known=~np.isnan(lines.length_km),
            **_described(lines),
        )  # fmt: skip
    if len(pairs := every.take(np.flatnonzero(wound))):
        own_mva = np.where(pairs.rating_mw > 0, pairs.rating_mw, _NO_LIMIT)
        percent = 100 * own_mva / network.base_mva
        size_pu = np.copysign(np.hypot(pairs.resistance_pu, pairs.reactance_pu), pairs.reactance_pu)
        pp.create_transformers_from_parameters(
            net, ids[pairs.from_bus], ids[pairs.to_bus], own_mva, kv[pairs.from_bus] * pairs.tap,
            kv[pairs.to_bus], pairs.resistance_pu * percent, size_pu * percent, 0.0, 0.0,
            shift_degree=pairs.shift_deg, max_loading_percent=_most_percent(pairs),
            **_described(pairs),
        )  # fmt: skip
    if len(rest := every.take(np.flatnonzero(~wound & ~plain))):
        own_mva = np.where(rest.rating_mw > 0, rest.rating_mw, _NO_LIMIT)
        to_own = own_mva / network.base_mva
        pp.create_impedances(
            net, ids[rest.from_bus], ids[rest.to_bus], rest.resistance_pu * to_own,
            rest.reactance_pu * to_own, own_mva, bf_pu=rest.charging_pu / to_own / 2,
            length_km=rest.length_km, **_described(rest),
        )  # fmt: skip


def _most_percent(branches: Branches) -> Floats:
    """0 lifts the limit in an optimal power flow, which a huge rating would make ill-conditioned."""
    return np.where(branches.rating_mw > 0, 100.0, 0.0)


def _described(branches: Branches) -> dict[str, Any]:
    kinds = {
        "transformer": branches.transformer,
        "switch": branches.switch,
        "cable": branches.cable,
    }
    columns = ("name", "in_service", "circuit", "rating_b_mw", "rating_c_mw")
    return {column: getattr(branches, column) for column in columns} | {
        "branch_kind": np.select(list(kinds.values()), list(kinds), "line")
    }


def _add_links(pp: Any, net: Any, network: Network, voltage_pu: Floats) -> None:
    """A dcline runs only the way that p_mw points, so a reversible link becomes two."""
    links, ids = network.links, network.buses.id
    for row, set_mw in enumerate(np.nan_to_num(links.scheduled_mw).tolist()):
        start, end = links.from_bus[row], links.to_bus[row]
        low_mw, high_mw = links.min_mw[row], links.max_mw[row]
        ways = []
        if high_mw > 0 or low_mw >= 0:
            ways.append((max(set_mw, _LEAST_MW), high_mw))
        if low_mw < 0:
            ways.append((min(set_mw, -_LEAST_MW), -low_mw))
        first = np.nan
        for way_mw, most_mw in ways:
            first = pp.create_dcline(
                net, ids[start], ids[end], way_mw, 0, 0, voltage_pu[start], voltage_pu[end],
                name=links.name[row], max_p_mw=most_mw, min_q_from_mvar=0.0, max_q_from_mvar=0.0,
                min_q_to_mvar=0.0, max_q_to_mvar=0.0, in_service=links.in_service[row],
                min_p_mw=low_mw if low_mw >= 0 else np.nan, reverse_of=first,
            )  # fmt: skip


def pandapower_json(net: object) -> str:
    """A net that a script holds, as the file that our own reader takes."""
    import pandapower

    if not isinstance(net, pandapower.pandapowerNet):
        raise InputError(
            f"a case is a name, a path, a Scenario or a pandapower net, not a {type(net).__name__}"
        )
    return str(pandapower.to_json(net))
