"""pandapower's lines, transformers, impedances and switches as per-unit branches."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputWarning, counted, excerpt, listing
from engine.formats.networks.pandapower.tables import Net, Table
from engine.grid.branch_kinds import with_kinds
from engine.grid.network import Branches, Buses

# pandapower's converters write 99999 for "no rating": in kA, in MVA, and before version 2 in kVA.
_UNRATED = 99_999
_MOST_KA = 1e4
_CABLE_TYPE = re.compile(r"NA?(?:2X|Y|K)")  # the type codes of DIN VDE 0276, such as NAYY or N2XS
_AS_AT_HIGH_SIDE = ("kv", "area", "area_name", "zone", "zone_name", "latitude", "longitude")
_SIDES = ("hv", "mv", "lv")


class BusRows:
    """Finds the network's row for a bus index of the file."""

    def __init__(self, ids: Ints, rows: Ints) -> None:
        self._row = dict(zip(ids.tolist(), rows.tolist(), strict=True))

    @property
    def highest_id(self) -> int:
        return int(max(self._row))

    def of(self, table: Table, column: str, among: Bools | None = None) -> Ints:
        rows = []
        for row, bus in enumerate(table.number(column).tolist()):
            if among is None or among[row]:
                if bus not in self._row:
                    raise table.fault(row, f"{column} is {bus:g}, and there is no such bus")
                rows.append(self._row[bus])
        return np.array(rows, dtype=np.int64)


def read_branches(
    net: Net, buses: Buses, rows: BusRows, notes: list[str]
) -> tuple[Branches, Buses]:
    """All branches, and the star buses that three-winding transformers need."""
    windings, star_buses = _three_winding(net, buses, rows, notes)
    branches = _lines(net, buses, rows, notes)
    for more in (_two_winding(net, buses, rows), windings, _impedances(net, buses, rows, notes)):
        branches = branches.extended(more)
    notes += _remarks(net)
    loops = branches.from_bus == branches.to_bus
    if count := int((loops & branches.in_service).sum()):
        notes.append(
            f"Left out of service, with both ends at one bus: {counted(count, 'branch', 'branches')}."
        )
    return branches.replace(in_service=branches.in_service & ~loops), star_buses


def _remarks(net: Net) -> Iterator[str]:
    transformers, impedance = (net["trafo"], net["trafo3w"]), net["impedance"]
    if any(table.flag("tap_dependency_table", False).any() for table in transformers):
        yield InputWarning("Tap characteristic tables were left out; taps follow tap_step_percent.")
    if any(
        np.nan_to_num(table.number("tap2_pos", np.nan) - table.number("tap2_neutral", 0.0)).any()
        for table in transformers
    ):
        yield InputWarning("Second tap changers (tap2_pos) were left at neutral.")
    if any(
        table.number(key, 0.0).any() for table in transformers for key in ("pfe_kw", "i0_percent")
    ):
        yield "Transformers' iron losses and magnetising current were left out."
    if _rating_mw(impedance.number("sn_mva")).any():
        yield "An impedance element's sn_mva is its rating, as in pandapower's optimal power flow."
    if (impedance.number("xtf_pu", impedance.number("xft_pu")) != impedance.number("xft_pu")).any():
        yield InputWarning(
            "Asymmetric impedances count with their from-to value in both directions."
        )
    if count := int(_in_old_units_unrated(net["trafo"].number("sn_mva")).sum()):
        yield (
            f"An sn_mva of 99.999 is pandapower's mark for no rating: {counted(count, 'transformer')}."
        )


def _connected(net: Net, table: Table, kind: str, bus_column: str | None = None) -> Bools:
    """In service, and with no open switch (at that bus, if one is named)."""
    switch = net["switch"]
    opened = (switch.text("et") == kind) & ~switch.flag("closed", True)
    elements = switch.number("element")[opened]
    at = switch.number("bus")[opened]
    if bus_column:
        cut = np.isin(table.number("index") + 1j * table.number(bus_column), elements + 1j * at)
    else:
        cut = np.isin(table.number("index"), elements)
    return table.flag("in_service", True) & ~cut


def _in_old_units_unrated(rating: Floats) -> Bools:
    return np.isclose(rating, _UNRATED / 1000, rtol=1e-7)


def _rating_mw(own_mva: Floats) -> Floats:
    return np.where((own_mva < _UNRATED) & ~_in_old_units_unrated(own_mva), own_mva, 0)


def _described(table: Table) -> dict[str, Any]:
    """The name, and the columns that our own export adds."""
    return {
        "name": table.label("name"),
        "circuit": table.label("circuit"),
        "rating_b_mw": table.number("rating_b_mw", 0.0),
        "rating_c_mw": table.number("rating_c_mw", 0.0),
    }


def _share_usable(table: Table) -> Floats:
    percent = table.number("max_loading_percent", 100.0)
    return table.number("df", 1.0) * percent / 100


def _each_circuit(table: Table, branches: Branches) -> Branches:
    """`parallel` circuits become branches of their own, so that each can fail."""
    count = table.number("parallel", 1.0)
    if (odd := ~np.isin(count, np.arange(1, 101))).any():
        raise table.fault(int(odd.argmax()), "parallel must be a whole number from 1 to 100")
    return branches.take(np.repeat(np.arange(len(table)), count.astype(int)))


def _lines(net: Net, buses: Buses, rows: BusRows, notes: list[str]) -> Branches:
    line = net["line"]
    start = rows.of(line, "from_bus")
    length_km = line.number("length_km")
    base_ohm = buses.kv[start] ** 2 / net.base_mva
    most_ka = line.number("max_i_ka", 0.0)
    siemens_per_km = 2e-9 * np.pi * net.frequency_hz * line.number("c_nf_per_km", 0.0)
    # Converted cases give every line 1 km, and put the whole impedance there.
    length_known = line.flag("length_known", not (length_km == 1).all())
    if len(line) and not length_known.any():
        notes.append("Every line is 1 km long, as in converted cases, so lengths count as unknown.")
    kind = line.label("branch_kind")
    branches = Branches(
        from_bus=start,
        to_bus=rows.of(line, "to_bus"),
        in_service=_connected(net, line, "l"),
        resistance_pu=line.number("r_ohm_per_km", 0.0) * length_km / base_ohm,
        reactance_pu=line.number("x_ohm_per_km") * length_km / base_ohm,
        charging_pu=siemens_per_km * length_km * base_ohm,
        rating_mw=np.where(most_ka < _MOST_KA, _rating_mw(most_ka), 0)
        * np.sqrt(3)
        * buses.kv[start]
        * _share_usable(line),
        cable=_is_cable(line, notes),
        switch=kind == "switch",
        length_km=np.where(length_known, length_km, np.nan),
        **_described(line),
    )
    branches = with_kinds(
        branches, buses, net.base_mva, notes, may_be_transformer=False, may_be_switch=kind == ""
    )
    return _each_circuit(line, branches)


def _is_cable(line: Table, notes: list[str]) -> Bools:
    kind = np.array([text.lower() for text in line.label("type")], dtype=object)
    coded = np.array([bool(_CABLE_TYPE.match(text)) for text in line.label("std_type")], dtype=bool)
    coded &= kind == ""
    if coded.any():
        notes.append(f"Taken as cables, by their std_type: {counted(int(coded.sum()), 'line')}.")
    if unknown := sorted(set(kind) - {"", "ol", "cs", "cable"}):
        words = listing([excerpt(word) for word in unknown])
        notes.append(
            InputWarning(f"Lines of type {words} were taken as overhead. A cable's type is cs.")
        )
    return np.asarray(np.isin(kind, ["cs", "cable"]) | coded)


def _tap(table: Table, side: str) -> Any:
    """The complex factor that the tap changer puts on that side's rated voltage."""
    steps = np.nan_to_num(table.number("tap_pos", np.nan) - table.number("tap_neutral", np.nan))
    steps *= table.text("tap_side") == side
    size = table.number("tap_step_percent", 0.0) / 100
    angle = np.radians(table.number("tap_step_degree", 0.0))
    ideal = table.flag("tap_phase_shifter", False)
    if "tap_changer_type" in (table.columns or {}):
        ideal = table.text("tap_changer_type") == "Ideal"
        steps *= np.isin(
            table.text("tap_changer_type"), ["Ideal", "Ratio", "Symmetrical", "Tabular"]
        )
    turn = np.where(angle != 0, steps * angle, 2 * np.arcsin(steps * size / 2))
    return np.where(ideal, np.exp(1j * turn), 1 + steps * size * np.exp(1j * angle))


def _transformers(
    ends: tuple[Ints, Ints], ratios: tuple[Any, Any], own_pu: Any, shift_deg: Floats, **columns: Any
) -> Branches:
    """`ratios`: each winding's tapped voltage over its bus's. `own_pu`: impedance at a ratio of 1."""
    impedance_pu = own_pu * np.abs(ratios[1]) ** 2
    ratio = ratios[0] / ratios[1]
    return Branches(
        from_bus=ends[0],
        to_bus=ends[1],
        resistance_pu=impedance_pu.real,
        reactance_pu=impedance_pu.imag,
        tap=np.abs(ratio),
        shift_deg=shift_deg + np.degrees(np.angle(ratio)),
        transformer=np.ones(len(ratio), dtype=bool),
        **columns,
    )


def _short_circuit_pu(table: Table, side: str, own_mva: Floats, base_mva: float) -> Any:
    size = table.number(f"vk_{side}percent")
    real = table.number(f"vkr_{side}percent", 0.0)
    return (real + 1j * np.sign(size) * np.sqrt(size**2 - real**2)) / 100 * base_mva / own_mva


def _two_winding(net: Net, buses: Buses, rows: BusRows) -> Branches:
    table = net["trafo"]
    high = rows.of(table, "hv_bus")
    low = rows.of(table, "lv_bus")
    own_mva = table.number("sn_mva")
    branches = _transformers(
        (high, low),
        (
            table.number("vn_hv_kv") * _tap(table, "hv") / buses.kv[high],
            table.number("vn_lv_kv") * _tap(table, "lv") / buses.kv[low],
        ),
        _short_circuit_pu(table, "", own_mva, net.base_mva),
        table.number("shift_degree", 0.0),
        in_service=_connected(net, table, "t"),
        rating_mw=_rating_mw(own_mva) * _share_usable(table),
        **_described(table),
    )
    return _each_circuit(table, branches)


def _three_winding(
    net: Net, buses: Buses, rows: BusRows, notes: list[str]
) -> tuple[Branches, Buses]:
    table = net["trafo3w"]
    high = rows.of(table, "hv_bus")
    star = len(buses) + np.arange(len(table))
    star_buses = Buses(
        id=rows.highest_id + 1 + np.arange(len(table)),
        name=np.array([f"Star point of transformer {index}" for index in table.index]),
        in_service=table.flag("in_service", True),
        **{key: buses.arrays()[key][high] for key in _AS_AT_HIGH_SIDE},
    )
    if len(table):
        notes.append(
            f"Three-winding transformers got star buses, numbered from {star_buses.id[0]}."
        )
    own_mva = [table.number(f"sn_{side}_mva") for side in _SIDES]
    between = [  # high to middle, middle to low, low to high
        _short_circuit_pu(
            table, f"{side}_", np.minimum(own_mva[k], own_mva[(k + 1) % 3]), net.base_mva
        )
        for k, side in enumerate(_SIDES)
    ]
    at_star = table.flag("tap_at_star_point", False)
    branches = Branches()
    for k, side in enumerate(_SIDES):
        bus, tap = rows.of(table, f"{side}_bus"), _tap(table, side)
        outer = table.number(f"vn_{side}_kv") / buses.kv[bus] * np.where(at_star, 1, tap)
        inner = table.number("vn_hv_kv") / buses.kv[high] * np.where(at_star, 1 / tap, 1)
        winding = _transformers(
            (star, bus) if k else (bus, star),
            (inner, outer) if k else (outer, inner),
            (between[k] + between[k - 1] - between[k - 2]) / 2,
            table.number(f"shift_{side}_degree", 0.0),
            in_service=_connected(net, table, "t3", f"{side}_bus"),
            rating_mw=_rating_mw(own_mva[k]) * _share_usable(table),
            name=table.label("name"),
        )
        branches = branches.extended(winding)
    return branches, star_buses


def _impedances(net: Net, buses: Buses, rows: BusRows, notes: list[str]) -> Branches:
    """Impedance elements, then closed bus switches that have an impedance."""
    table, switch = net["impedance"], net["switch"]
    start = rows.of(table, "from_bus")
    end = rows.of(table, "to_bus")
    to_system = net.base_mva / table.number("sn_mva")
    kind = table.label("branch_kind")
    elements = Branches(
        from_bus=start,
        to_bus=end,
        in_service=table.flag("in_service", True),
        resistance_pu=table.number("rft_pu", 0.0) * to_system,
        reactance_pu=table.number("xft_pu") * to_system,
        charging_pu=(table.number("bf_pu", 0.0) + table.number("bt_pu", 0.0)) / to_system,
        rating_mw=_rating_mw(table.number("sn_mva")),
        transformer=kind == "transformer",
        cable=kind == "cable",
        switch=kind == "switch",
        length_km=table.number("length_km", np.nan),
        **_described(table),
    )
    elements = with_kinds(
        elements, buses, net.base_mva, notes,
        may_be_transformer=kind == "", may_be_switch=kind == "",
    )  # fmt: skip
    ohm = switch.number("z_ohm", 0.0)
    among = (switch.text("et") == "b") & switch.flag("closed", True) & (ohm != 0)
    start = rows.of(switch, "bus", among)
    reactance_pu = ohm[among] / np.sqrt(5) * net.base_mva / buses.kv[start] ** 2  # r = 2x
    switches = Branches(
        from_bus=start,
        to_bus=rows.of(switch, "element", among),
        resistance_pu=2 * reactance_pu,
        reactance_pu=reactance_pu,
        length_km=np.zeros(len(start)),
        switch=np.ones(len(start), dtype=bool),
        name=switch.label("name")[among],
    )
    return elements.extended(switches)
