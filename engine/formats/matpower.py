"""MATPOWER case files."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, counted, listing
from engine.grid.branch_kinds import with_kinds
from engine.grid.checks import bus_rows
from engine.grid.network import Branches, Buses, Generators, Links, Network

_ISOLATED = 4  # the bus type of a bus that is out of service
_USED = {"version", "baseMVA", "bus", "gen", "branch", "dcline", "bus_name"}
_DESCRIPTIVE = {
    "gencost",
    "dclinecost",
    "gentype",
    "genfuel",
    "gen_name",
    "areas",
    "name",
    "f",
    "et",
    "success",
}
_UNSUPPORTED = dict.fromkeys(("busdc", "dcbus", "convdc", "dcconv"), "a DC grid") | {
    "bus3p": "a three-phase network"
}


def network_from_variables(variables: Mapping[str, Any], name: str) -> Network:
    """The case may be a struct of any name, or loose variables."""
    bus_tables = [key for key in variables if key == "bus" or key.endswith(".bus")]
    if not bus_tables:
        raise InputError("there is no bus table (mpc.bus)")
    prefix = bus_tables[0].removesuffix("bus")
    fields = {k.removeprefix(prefix): v for k, v in variables.items() if k.startswith(prefix)}
    for table, what in _UNSUPPORTED.items():
        if table in fields and getattr(fields[table], "size", None) != 0:  # in braces, it has none
            raise InputError(
                f"{prefix}{table} describes {what}, which carries power and cannot be read yet"
            )
    unused = sorted(set(fields) - _USED - _DESCRIPTIVE) if prefix else []
    notes = [f"Left out, because no study uses them: {listing(unused)}."] if unused else []
    return _network(fields, name, notes)


def _network(case: Mapping[str, Any], name: str, notes: list[str]) -> Network:
    bus, gen = _table(case, "bus", 13), _table(case, "gen", 10)
    branch = _table(case, "branch", 11)
    link = _table(case, "dcline", 11) if np.size(case.get("dcline", ())) else np.empty((0, 11))
    base_mva = case.get("baseMVA")
    if not isinstance(base_mva, np.ndarray) or base_mva.size != 1:
        raise InputError("baseMVA is missing, or is not one number")
    names = case.get("bus_name")
    named = isinstance(names, list) and len(names) == len(bus)
    if names is not None and not named:
        notes.append("Bus names were left out, because there is not one for each bus.")
    buses = Buses(
        id=bus[:, 0],
        name=np.array([text.strip() for text in names or []] if named else [""] * len(bus)),
        in_service=bus[:, 1] != _ISOLATED,
        load_mw=bus[:, 2],
        load_mvar=bus[:, 3],
        shunt_mw=bus[:, 4],
        shunt_mvar=bus[:, 5],
        area=bus[:, 6],
        kv=bus[:, 9],
        max_voltage_pu=bus[:, 11],
        min_voltage_pu=bus[:, 12],
    )
    ample_mw = float(np.abs(buses.load_mw).sum()) * 10  # stands in for a limit of Inf
    return Network(
        name=name,
        base_mva=float(base_mva.item()),
        buses=buses,
        branches=with_kinds(_branches(branch, buses, notes), buses, float(base_mva.item()), notes),
        generators=_generators(gen, buses, ample_mw, notes),
        links=Links(
            from_bus=bus_rows(buses.id, link[:, 0], "HVDC link"),
            to_bus=bus_rows(buses.id, link[:, 1], "HVDC link"),
            in_service=link[:, 2] > 0,
            min_mw=np.where(np.isinf(link[:, 9]), -ample_mw, link[:, 9]),
            max_mw=np.where(np.isinf(link[:, 10]), ample_mw, link[:, 10]),
        ),
        notes=tuple(notes),
    )


def _table(case: Mapping[str, Any], name: str, columns: int) -> Any:
    table = case.get(name)
    if not isinstance(table, np.ndarray) or table.ndim != 2:
        raise InputError(f"the {name} table is missing, or is not a matrix")
    if not table.size:
        return np.empty((0, columns))
    if table.shape[1] < columns:
        raise InputError(f"the {name} table has {table.shape[1]} columns, but needs {columns}")
    if not (np.isfinite(table[:, 0]).all()):
        raise InputError(f"the first column of the {name} table must hold bus numbers")
    return table


def _branches(branch: Floats, buses: Buses, notes: list[str]) -> Branches:
    start, end = (bus_rows(buses.id, branch[:, side], "branch") for side in (0, 1))
    if (loops := np.flatnonzero(start == end) + 1).size:
        notes.append(
            f"Left out of service, with both ends at one bus: branch {listing(loops.tolist())}."
        )
    return Branches(
        from_bus=start,
        to_bus=end,
        resistance_pu=branch[:, 2],
        reactance_pu=branch[:, 3],
        charging_pu=branch[:, 4],
        rating_mw=np.where(branch[:, 5] == np.inf, 0.0, branch[:, 5]),
        tap=np.where(branch[:, 8] == 0, 1.0, branch[:, 8]),
        shift_deg=branch[:, 9],
        in_service=(branch[:, 10] > 0) & (start != end),
        transformer=_has_winding(branch),
    )


def _has_winding(branch: Floats) -> Any:
    """A tap of 0 marks a line, except in files that give every line a tap of 1."""
    tap, shift = branch[:, 8], branch[:, 9]
    return (shift != 0) | ((tap != 0) if (tap == 0).any() else (tap != 1))


def _generators(gen: Floats, buses: Buses, ample_mw: float, notes: list[str]) -> Generators:
    running, most_mw = gen[:, 7] > 0, gen[:, 8]
    if unlimited := int((running & (most_mw == np.inf)).sum()):
        notes.append(
            f"Assumed {ample_mw:,.0f} MW for {counted(unlimited, 'generator')} without a limit."
        )
    if absorbing := int((running & (gen[:, 9] < 0)).sum()):
        notes.append(
            f"Generators run from 0 MW, so the negative minimum of {absorbing:,} of them "
            "(pumping, or dispatchable load) is not counted as load."
        )
    return Generators(
        bus=bus_rows(buses.id, gen[:, 0], "generator"),
        in_service=running,
        capacity_mw=np.where(most_mw == np.inf, ample_mw, np.maximum(most_mw, 0.0)),
        max_mvar=gen[:, 3],
        min_mvar=gen[:, 4],
    )
