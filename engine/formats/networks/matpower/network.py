"""MATPOWER case files. The columns are those of the MATPOWER User's Manual, appendix B."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, counted, listing
from engine.formats.networks.batteries import with_batteries_named
from engine.formats.networks.matpower.fields import Fields
from engine.grid.branch_kinds import with_kinds
from engine.grid.checks import bus_rows
from engine.grid.network import Branches, Buses, Generators, Links, Network

_LOAD_BUS, _SLACK, _ISOLATED = 1, 3, 4  # bus types. No unit holds the voltage of a load bus
_UNSUPPORTED = dict.fromkeys(("busdc", "dcbus", "convdc", "dcconv"), "a DC grid") | {
    "bus3p": "a three-phase network"
}


def network_from_variables(variables: Mapping[str, Any], name: str) -> Network:
    """The case may be a struct of any name, or loose variables."""
    prefixes = [key.removesuffix("bus") for key in variables if f".{key}".endswith(".bus")]
    if not prefixes:
        raise InputError("there is no bus table (mpc.bus)")
    # The outermost struct, rather than the loose matrices that it was put together from.
    prefix = min(prefixes, key=lambda p: (f"{p}branch" not in variables, not p, p.count(".")))
    fields = {k.removeprefix(prefix): v for k, v in variables.items() if k.startswith(prefix)}
    for table, what in _UNSUPPORTED.items():
        if table in fields and getattr(fields[table], "size", None) != 0:  # in braces, it has none
            raise InputError(
                f"{prefix}{table} describes {what}, which carries power and cannot be read yet"
            )
    notes: list[str] = []
    if others := [p[:-1] for p in prefixes if p and p != prefix and p.count(".") == 1]:
        notes.append(
            InputWarning(f"Only {prefix[:-1]} was read. Left out: the case in {listing(others)}.")
        )
    case = Fields(fields, notes)
    network = _network(case, name, notes)
    if prefix and (unused := [field for field in case.unread() if field != "version"]):
        notes.append(f"Left out, because no study uses them: {listing(unused, 20)}.")
    return network.replace(notes=tuple(notes))


def _network(case: Fields, name: str, notes: list[str]) -> Network:
    bus, gen = _table(case, "bus", 13), _table(case, "gen", 10)
    branch = _table(case, "branch", 11)
    has_links = "dcline" in case.values and getattr(case.get("dcline"), "size", None) != 0
    link = _table(case, "dcline", 11) if has_links else np.empty((0, 11))
    base_mva = case.get("baseMVA")
    if not isinstance(base_mva, np.ndarray) or base_mva.size != 1:
        raise InputError("baseMVA is missing, or is not one number")
    whole = (bus[:, 10] == np.round(bus[:, 10])) & (np.abs(bus[:, 10]) < 1e9)
    if not whole.all():
        notes.append("Left out: the zones, which are not all whole numbers.")
    buses = Buses(
        id=bus[:, 0],
        in_service=bus[:, 1] != _ISOLATED,
        slack=bus[:, 1] == _SLACK,
        load_mw=bus[:, 2],
        load_mvar=bus[:, 3],
        shunt_mw=bus[:, 4],
        shunt_mvar=bus[:, 5],
        area=bus[:, 6],
        kv=bus[:, 9],
        zone=np.where(whole.all(), bus[:, 10], 1),
        max_voltage_pu=bus[:, 11],
        min_voltage_pu=bus[:, 12],
        **case.extra_columns("bus", len(bus)),
    )
    buses = _with_draws(buses, gen, notes)
    ample_mw = float(np.abs(buses.load_mw).sum()) * 10  # stands in for a limit of Inf
    units = _generators(gen, buses, ample_mw, notes).replace(**case.extra_columns("gen", len(gen)))
    units = with_batteries_named(units)
    at_load_bus = (bus[units.bus, 1] == _LOAD_BUS) & (bus[:, 1] != _LOAD_BUS).any()
    return Network(
        name=name,
        base_mva=float(base_mva.item()),
        buses=buses,
        branches=_branches(branch, case, buses, float(base_mva.item()), notes),
        generators=units.replace(
            voltage_pu=np.where(at_load_bus & units.in_service, np.nan, units.voltage_pu)
        ),
        links=Links(
            from_bus=bus_rows(buses.id, link[:, 0], "HVDC link"),
            to_bus=bus_rows(buses.id, link[:, 1], "HVDC link"),
            in_service=link[:, 2] > 0,
            scheduled_mw=_known(link[:, 3]),
            min_mw=np.where(np.isinf(link[:, 9]), -ample_mw, link[:, 9]),
            max_mw=np.where(np.isinf(link[:, 10]), ample_mw, link[:, 10]),
            **case.extra_columns("dcline", len(link)),
        ),
    )


def _table(case: Fields, name: str, columns: int) -> Any:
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


def _known(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _branches(
    branch: Floats, case: Fields, buses: Buses, base_mva: float, notes: list[str]
) -> Branches:
    start, end = (bus_rows(buses.id, branch[:, side], "branch") for side in (0, 1))
    if (loops := np.flatnonzero(start == end) + 1).size:
        notes.append(
            f"Left out of service, with both ends at one bus: branch {listing(loops.tolist())}."
        )
    emergency_mw = np.fmax(_known(branch[:, 6:8]), 0.0)
    stated = case.extra_columns("branch", len(branch))
    branches = Branches(
        from_bus=start,
        to_bus=end,
        resistance_pu=branch[:, 2],
        reactance_pu=branch[:, 3],
        charging_pu=branch[:, 4],
        rating_mw=np.where(branch[:, 5] == np.inf, 0.0, branch[:, 5]),
        rating_b_mw=emergency_mw[:, 0],
        rating_c_mw=emergency_mw[:, 1],
        tap=np.where(branch[:, 8] == 0, 1.0, branch[:, 8]),
        shift_deg=branch[:, 9],
        in_service=(branch[:, 10] > 0) & (start != end),
        transformer=_has_winding(branch),
    )
    charged = (branch[:, 8] == 1) & (branch[:, 9] == 0) & (branch[:, 4] > 0)
    doubtful = branches.transformer & charged & (buses.kv[start] == buses.kv[end])
    if "transformer" not in stated and doubtful.any():
        notes.append(
            InputWarning(
                "Taken as transformers, which wind does not bring down, for their ratio of 1, "
                "although they have charging and join equal voltages: branch "
                f"{listing((np.flatnonzero(doubtful) + 1).tolist())}. A line's ratio is 0."
            )
        )
    return with_kinds(
        branches.replace(**stated),
        buses,
        base_mva,
        notes,
        may_be_transformer="transformer" not in stated,
        may_be_switch="switch" not in stated,
    )


def _has_winding(branch: Floats) -> Any:
    """A tap of 0 marks a line, except in files that give every line a tap of 1."""
    tap, shift = branch[:, 8], branch[:, 9]
    return (shift != 0) | ((tap != 0) if (tap == 0).any() else (tap != 1))


def _with_draws(buses: Buses, gen: Floats, notes: list[str]) -> Buses:
    """A unit whose greatest output is negative must draw that much: an export, or a pump."""
    drawing = (gen[:, 7] > 0) & (gen[:, 8] < 0)
    if not drawing.any():
        return buses
    rows = bus_rows(buses.id, gen[:, 0], "generator")[drawing]
    draw_mw = np.bincount(rows, -gen[drawing, 8], len(buses))
    notes.append(
        InputWarning(
            f"Counted as load: {draw_mw.sum():,.1f} MW drawn by {counted(len(rows), 'generator')} "
            f"with a negative PMAX, at bus {listing(buses.id[draw_mw > 0].tolist())}."
        )
    )
    return buses.replace(load_mw=buses.load_mw + draw_mw)


def _generators(gen: Floats, buses: Buses, ample_mw: float, notes: list[str]) -> Generators:
    running, most_mw = gen[:, 7] > 0, gen[:, 8]
    if unlimited := int((running & (most_mw == np.inf)).sum()):
        notes.append(
            InputWarning(
                f"Assumed {ample_mw:,.0f} MW for {counted(unlimited, 'generator')} without a limit."
            )
        )
    if absorbing := int((running & (gen[:, 9] < np.minimum(most_mw, 0))).sum()):
        notes.append(
            InputWarning(
                f"Generators run from 0 MW, so the negative minimum of {absorbing:,} of them "
                "(pumping, or dispatchable load) is not counted as load."
            )
        )
    return Generators(
        bus=bus_rows(buses.id, gen[:, 0], "generator"),
        in_service=running,
        capacity_mw=np.where(most_mw == np.inf, ample_mw, np.maximum(most_mw, 0.0)),
        scheduled_mw=_known(gen[:, 1]) - np.where(running & (most_mw < 0), _known(most_mw), 0.0),
        voltage_pu=np.where(gen[:, 5] > 0, _known(gen[:, 5]), np.nan),
        max_mvar=gen[:, 3],
        min_mvar=gen[:, 4],
    )
