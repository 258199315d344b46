"""From pandapower's tables to a network: buses, switches and HVDC links."""

import numpy as np

from engine.arrays import Ints, Texts
from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.networks.pandapower.branches import BusRows, read_branches
from engine.formats.networks.pandapower.injections import (
    read_generators,
    with_loads,
    with_switched_shunts,
)
from engine.formats.networks.pandapower.places import read_places, with_gaps_filled
from engine.formats.networks.pandapower.tables import Net, Table
from engine.grid.graph import connected_groups
from engine.grid.network import Buses, Links, Network

_UNSUPPORTED = ("tcsc", "vsc", "line_dc", "vsc_stacked", "vsc_bipolar", "b2b_vsc")
_LEFT_OUT = ("ssc", "controller")  # although they bear on a power flow
_READ = {
    "bus", "bus_geodata", "switch", "line", "trafo", "trafo3w", "impedance", "dcline", "load",
    "asymmetric_load", "motor", "ward", "xward", "shunt", "svc", "ext_grid", "gen", "sgen",
    "asymmetric_sgen", "storage",
}  # fmt: skip


def network_from_pandapower(net: Net, name: str) -> Network:
    """The network in these tables, with notes on what was assumed or left out."""
    if running := [table for table in _UNSUPPORTED if net[table].flag("in_service", True).any()]:
        raise InputError(f"{listing(running)} elements carry power, and cannot be read yet")
    if not 0 < net.base_mva < 1e9:
        raise InputError(f"sn_mva is {net.base_mva:g}, but must be a positive number")
    notes: list[str] = []
    if left_out := [table for table in _LEFT_OUT if len(net[table])]:
        notes.append(InputWarning(f"Left out: the elements in {listing(left_out)}."))
    if unused := [
        table
        for table in sorted(net.tables.keys() - _READ - {*_LEFT_OUT, "dtypes"})
        if len(net[table]) and not table.endswith("std_types")
    ]:
        notes.append(f"Left out, because no study uses them: {listing(unused, 20)}.")
    with np.errstate(all="ignore"):  # the checks name whatever is not a number afterwards
        buses, rows = _buses(net, notes)
        branches, star_buses = read_branches(net, buses, rows, notes)
        buses = with_switched_shunts(net, with_loads(net, buses, rows, notes), rows)
        generators, buses = read_generators(net, buses, rows, notes)
        links = _links(net["dcline"], rows, notes)
    return Network(
        name=name,
        base_mva=net.base_mva,
        buses=with_gaps_filled(buses.extended(star_buses), branches, notes),
        branches=branches,
        generators=generators,
        links=links,
        notes=tuple(notes),
    )


def _links(table: Table, rows: BusRows, notes: list[str]) -> Links:
    """A dcline runs only the way that p_mw points. Our export adds a row for the way back."""
    set_mw, running = table.number("p_mw", 0.0), table.flag("in_service", True)
    most_mw = table.number("max_p_mw", np.abs(set_mw))
    backward, undirected = set_mw < 0, np.isnan(table.number("min_p_mw", np.nan))
    if count := int(((set_mw == 0) & undirected & running).sum()):
        notes.append(
            InputWarning(
                f"p_mw is 0 for {counted(count, 'dcline row')}: taken to run from from_bus to "
                "to_bus. Give p_mw a sign to set the direction."
            )
        )
    min_mw = table.number("min_p_mw", np.where(backward, -most_mw, 0.0))
    max_mw = np.where(backward & undirected, 0.0, most_mw)
    row_of = {index: row for row, index in enumerate(table.number("index").tolist())}
    kept = np.ones(len(table), dtype=bool)
    for row, index in enumerate(table.number("reverse_of", np.nan).tolist()):
        if index in row_of and backward[row] and running[row] == running[row_of[index]]:
            min_mw[row_of[index]], kept[row] = -most_mw[row], False
            set_mw[row_of[index]] += set_mw[row]
    links = Links(
        from_bus=rows.of(table, "from_bus"),
        to_bus=rows.of(table, "to_bus"),
        name=table.label("name"),
        in_service=running,
        min_mw=min_mw,
        max_mw=max_mw,
        scheduled_mw=set_mw.round(5),
    )
    return links.take(np.flatnonzero(kept))


def _buses(net: Net, notes: list[str]) -> tuple[Buses, BusRows]:
    """Buses joined by closed switches become one, with the first one's number."""
    table, switch = net["bus"], net["switch"]
    latitude, longitude = read_places(net, notes)
    area, area_name = _areas(table)
    buses = Buses(
        id=table.number("index"),  # type: ignore[arg-type]
        name=table.label("name"),
        in_service=table.flag("in_service", True),
        kv=table.number("vn_kv"),
        area=area,
        area_name=area_name,
        zone=table.number("loss_zone", area.astype(float)),  # type: ignore[arg-type]
        zone_name=table.label("zone_name"),
        substation=table.number("substation_id", -1.0),  # type: ignore[arg-type]
        substation_name=table.label("substation_name"),
        junction=table.label("type") == "m",  # a muff, which joins two lines
        customers=table.number("customers", np.nan),
        residential_share=table.number("residential_share", np.nan),
        min_voltage_pu=table.number("min_vm_pu", 0.9),
        max_voltage_pu=table.number("max_vm_pu", 1.1),
        latitude=latitude,
        longitude=longitude,
    )
    if not len(buses):
        raise InputError("the network has no buses")
    if len(np.unique(buses.id)) < len(buses):
        raise InputError("the bus table has the same index twice")
    if (buses.kv <= 0).any():
        raise table.fault(int(buses.kv.argmin()), "vn_kv must be more than 0")
    rows = BusRows(buses.id, np.arange(len(buses)))
    fuses = (switch.text("et") == "b") & switch.flag("closed", True)
    fuses &= switch.number("z_ohm", 0.0) == 0
    start = rows.of(switch, "bus", fuses)
    end = rows.of(switch, "element", fuses)
    live = buses.in_service[start] & buses.in_service[end]
    group = connected_groups(len(buses), start[live], end[live])
    first = np.unique(group, return_index=True)[1]
    if fused := len(buses) - len(first):
        notes.append(
            f"Closed switches fuse {counted(fused, 'bus', 'buses')} into others. "
            "A fused bus keeps the number of the first."
        )
    placed = np.flatnonzero(np.isfinite(latitude + longitude))[::-1]
    site = first.copy()
    site[group[placed]] = placed  # the first that has a place
    counts_customers = np.bincount(group, np.isfinite(buses.customers)) > 0
    fused_buses = buses.take(first).replace(
        latitude=latitude[site],
        longitude=longitude[site],
        junction=np.bincount(group, ~buses.junction) == 0,
        customers=np.where(
            counts_customers, np.bincount(group, np.nan_to_num(buses.customers)), np.nan
        ),
    )
    return fused_buses, BusRows(buses.id, group)


def _areas(table: Table) -> tuple[Ints, Texts]:
    """pandapower has only zones, by number or by name. They serve as areas."""
    names = table.label("zone")
    zones = [zone.removesuffix(".0") or "1" for zone in names]
    if all(zone.isascii() and zone.isdigit() and len(zone) < 10 for zone in zones):
        return np.array([int(zone) for zone in zones], dtype=np.int64), table.label("area_name")
    return np.unique(zones, return_inverse=True)[1] + 1, names
