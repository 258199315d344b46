"""What draws and gives power at pandapower's buses: loads, shunts and generators."""

from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputWarning, counted
from engine.formats.networks.batteries import with_batteries_named
from engine.formats.networks.pandapower.branches import BusRows
from engine.formats.networks.pandapower.tables import Net, Table
from engine.grid.network import Buses, Generators

_CONNECTIONS = ("wye", "delta")  # what `type` holds when it does not name a kind of plant


def with_loads(net: Net, buses: Buses, rows: BusRows, notes: list[str]) -> Buses:
    """The buses with their loads, motors, wards and shunts at their present steps."""

    def at_buses(name: str, values: Any) -> Any:
        table = net[name]
        values = values * table.flag("in_service", True) * table.number("scaling", 1.0)
        return np.bincount(rows.of(table, "bus"), values, len(buses))

    def total(*sources: tuple[str, str]) -> Any:
        return sum(at_buses(name, net[name].number(column, 0.0)) for name, column in sources)

    phases = [("asymmetric_load", phase) for phase in "abc"]
    motor, shunt = net["motor"], net["shunt"]
    motor_mw = motor.number("pn_mech_mw") * motor.number("loading_percent", 100.0)
    motor_mw /= motor.number("efficiency_percent", 100.0)
    load_mw = at_buses("load", net["load"].number("p_mw")) + at_buses("motor", motor_mw)
    load_mw = load_mw + total(
        ("ward", "ps_mw"), ("xward", "ps_mw"), *((n, f"p_{p}_mw") for n, p in phases)
    )
    load_mvar = at_buses("motor", motor_mw * np.tan(np.arccos(motor.number("cos_phi", 1.0))))
    load_mvar = load_mvar + total(("load", "q_mvar"), ("ward", "qs_mvar"), ("xward", "qs_mvar"))
    if len(net["ward"]) + len(net["xward"]):
        notes.append("Ward equivalents count as a constant load and a shunt.")
    if shunt.flag("step_dependency_table", False).any():
        notes.append(
            InputWarning("Shunt characteristic tables were left out; shunts follow q_mvar × step.")
        )
    bus_kv = buses.kv[rows.of(shunt, "bus")]
    steps = shunt.number("step", 1.0) * (bus_kv / shunt.number("vn_kv", bus_kv)) ** 2
    return buses.replace(
        load_mw=load_mw,
        load_mvar=load_mvar + total(*((name, f"q_{phase}_mvar") for name, phase in phases)),
        shunt_mw=at_buses("shunt", shunt.number("p_mw", 0.0) * steps)
        + total(("ward", "pz_mw"), ("xward", "pz_mw")),
        shunt_mvar=-at_buses("shunt", shunt.number("q_mvar", 0.0) * steps)
        - total(("ward", "qz_mvar"), ("xward", "qz_mvar")),
    )


def with_switched_shunts(net: Net, buses: Buses, rows: BusRows) -> Buses:
    """The buses with the range of their stepped shunts and static var compensators."""
    shunt, svc = net["shunt"], net["svc"]
    shunt_at, svc_at = rows.of(shunt, "bus"), rows.of(svc, "bus")
    step = shunt.number("step", 1.0)
    last = np.maximum(shunt.number("max_step", 1.0), step)
    stepped = shunt.flag("in_service", True) & ((last > 1) | (step < last))
    bus_kv = buses.kv[shunt_at]
    step_mvar = -shunt.number("q_mvar", 0.0) * (bus_kv / shunt.number("vn_kv", bus_kv)) ** 2
    shunt_mvar = np.sort(np.array([-step, last - step]) * step_mvar * stepped, axis=0)

    controlled = svc.flag("controllable", True)
    set_deg = svc.number("thyristor_firing_angle_degree", 180.0)
    angles_deg = [
        np.where(controlled, svc.number(column, limit), set_deg)
        for column, limit in (("min_angle_degree", 90.0), ("max_angle_degree", 180.0))
    ]
    svc_mvar = np.sort(
        [_svc_siemens(svc, angle) * buses.kv[svc_at] ** 2 for angle in angles_deg], axis=0
    ) * svc.flag("in_service", True)
    fixed_mvar = np.clip(0.0, *svc_mvar)
    low, high = (
        np.bincount(np.r_[shunt_at, svc_at], mvar, len(buses))
        for mvar in np.c_[shunt_mvar, svc_mvar - fixed_mvar]
    )
    return buses.replace(
        shunt_mvar=buses.shunt_mvar + np.bincount(svc_at, fixed_mvar, len(buses)),
        switched_min_mvar=low,
        switched_max_mvar=high,
    )


def _svc_siemens(svc: Table, firing_deg: Floats) -> Floats:
    """The susceptance of a capacitor beside a thyristor-controlled reactor."""
    angle = np.radians(firing_deg)
    conducting = (2 * (np.pi - angle) + np.sin(2 * angle)) / np.pi
    return np.asarray(-conducting / svc.number("x_l_ohm") - 1 / svc.number("x_cvar_ohm"))


def read_generators(
    net: Net, buses: Buses, rows: BusRows, notes: list[str]
) -> tuple[Generators, Buses]:
    """All sources, and the buses with the slack and the power that some sources must draw."""
    generators, ample_mw = Generators(), 10 * float(np.abs(buses.load_mw).sum())
    for table in (net["ext_grid"], net["gen"], net["sgen"], net["asymmetric_sgen"]):
        at, running = rows.of(table, "bus"), table.flag("in_service", True)
        phases_mw = sum(table.number(f"p_{phase}_mw", 0.0) for phase in "abc")
        set_mw = (table.number("p_mw", 0.0) + phases_mw) * table.number("scaling", 1.0)
        most_mw = _most_mw(table, set_mw, ample_mw, notes)
        draw_mw = np.where(running & (most_mw < 0), -most_mw, 0.0)
        if draw_mw.any():
            drawing = counted(int((draw_mw > 0).sum()), f"{table.name} row")
            notes.append(
                InputWarning(f"Counted as load: {draw_mw.sum():,.6g} MW drawn by {drawing}.")
            )
            buses = buses.replace(load_mw=buses.load_mw + np.bincount(at, draw_mw, len(buses)))
        slack_buses = at[running & table.flag("slack", table.name == "ext_grid")]
        buses = buses.replace(slack=buses.slack | np.isin(np.arange(len(buses)), slack_buses))
        low_mvar, high_mvar = _reactive_mvar(table)
        plant, fuel = table.label("type"), table.label("fuel")
        more = Generators(
            bus=at,
            name=table.label("name"),
            unit=table.label("unit"),
            fuel=np.where((fuel != "") | np.isin(plant, _CONNECTIONS), fuel, plant),
            in_service=running,
            capacity_mw=np.maximum(most_mw, 0.0),
            scheduled_mw=np.where(table.name == "ext_grid", np.nan, set_mw + draw_mw),
            voltage_pu=table.number("vm_pu", np.nan),
            min_mvar=low_mvar,
            max_mvar=high_mvar,
            storage_hours=table.number("storage_hours", np.nan),
        )
        generators = generators.extended(more)
    return with_batteries_named(generators.extended(_storage(net["storage"], rows, notes))), buses


def _storage(table: Table, rows: BusRows, notes: list[str]) -> Generators:
    """pandapower counts charging as positive, so the most that one gives is −min_p_mw."""
    set_mw = -table.number("p_mw", 0.0) * table.number("scaling", 1.0)
    most_mw = -table.number("min_p_mw", -table.number("sn_mva", np.abs(set_mw)))
    if count := int(np.isnan(table.number("min_p_mw", np.nan)).sum()):
        notes.append(
            f"No min_p_mw for {counted(count, 'storage row')}: the capacity is sn_mva, or else "
            "the size of p_mw × scaling."
        )
    usable_mwh = table.number("max_e_mwh", np.nan) - table.number("min_e_mwh", 0.0)
    set_mvar = -table.number("q_mvar", 0.0) * table.number("scaling", 1.0)
    kind = table.label("type")
    return Generators(
        bus=rows.of(table, "bus"),
        name=table.label("name"),
        fuel=np.where(kind == "", "battery", kind),
        in_service=table.flag("in_service", True),
        capacity_mw=np.maximum(most_mw, 0.0),
        scheduled_mw=set_mw,
        min_mvar=-table.number("max_q_mvar", -np.minimum(set_mvar, 0)),
        max_mvar=-table.number("min_q_mvar", -np.maximum(set_mvar, 0)),
        storage_hours=np.where((most_mw > 0) & (usable_mwh >= 0), usable_mwh / most_mw, np.nan),
    )


def _most_mw(table: Table, set_mw: Floats, ample_mw: float, notes: list[str]) -> Floats:
    """Each source's greatest output. It is negative for one that must draw power."""
    limit_mw = table.number("max_p_mw", np.nan)
    slack = table.flag("slack", table.name == "ext_grid")
    no_limit = np.isnan(limit_mw)
    fixed = ~table.flag("controllable", True) & ~slack & ~no_limit & (limit_mw != set_mw)
    unlimited = ((slack & no_limit) | (limit_mw >= 1e9)) & ~fixed
    for chosen, words in (
        (unlimited, f"No max_p_mw for {{}}: assumed {ample_mw:,.6g} MW each, ten times the load."),
        (no_limit & ~unlimited, "No max_p_mw for {}: the capacity is p_mw × scaling."),
        (fixed, "controllable is False for {}: the capacity is p_mw × scaling, not max_p_mw."),
    ):
        if count := int((chosen & table.flag("in_service", True)).sum()):
            notes.append(InputWarning(words.format(counted(count, f"{table.name} row"))))
    return np.where(unlimited, ample_mw, np.where(no_limit | fixed, set_mw, limit_mw))


def _reactive_mvar(table: Table) -> tuple[Floats, Floats]:
    """A static generator without limits, or out of control, gives from 0 to its set point."""
    if "sgen" not in table.name:
        return table.number("min_q_mvar", -np.inf), table.number("max_q_mvar", np.inf)
    set_mvar = table.number("q_mvar", 0.0) * table.number("scaling", 1.0)
    low, high = np.minimum(set_mvar, 0), np.maximum(set_mvar, 0)
    controlled = table.flag("controllable", True)
    return (
        np.where(controlled, table.number("min_q_mvar", low), low),
        np.where(controlled, table.number("max_q_mvar", high), high),
    )
