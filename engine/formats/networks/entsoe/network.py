"""A network from pypowsybl's model of one, which is in ohms, siemens, kV and amperes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf, isfinite, isnan, nan, sqrt
from typing import Any

import numpy as np

from engine.errors import InputError, InputWarning
from engine.formats.networks.draft import Draft, Row
from engine.grid.branch_kinds import with_kinds
from engine.grid.network import Network

_NO_LIMIT = 9999  # MW or Mvar: UCTE's value for a limit that is not given; CGMES's is larger
_EQUIVALENTS = ("EquivalentInjection", "ExternalNetworkInjection")
_UNKNOWN_BORDER = "XnodeCode-unknown"  # the library's name for it, without the boundary set
_BORDER_NODES = ("CGMES.TopologicalNode_Boundary", "CGMES.ConnectivityNode_Boundary")
_SIDES = {"1": "ONE", "2": "TWO", "3": "THREE", "": "NONE"}


def network_from_powsybl(model: Any, name: str, lengths_km: Mapping[str, float]) -> Network:
    """Buses are numbered in order. Those that closed switches join become one."""
    case = _Converter(model, lengths_km)
    try:
        case.add_injections()
        case.add_branches()
        case.add_boundaries()
        case.add_links()
    except ArithmeticError as error:
        raise InputError("a voltage or a ratio in this file is 0, or far too large") from error
    network = case.draft.network(name)
    notes = [*network.notes, "Buses are numbered in order. Closed switches join buses into one."]
    branches = with_kinds(
        network.branches, network.buses, network.base_mva, notes, may_be_transformer=False
    )
    return network.replace(branches=branches, notes=tuple(notes))


def _title(element: Row) -> str:
    return str(element["name"] or element["id"]).strip()


def _limit(value: float, otherwise: float) -> float:
    return value if abs(value) < _NO_LIMIT else otherwise


class _Converter:
    def __init__(self, model: Any, lengths_km: Mapping[str, float]) -> None:
        self.model, self.lengths_km, self.draft = model, lengths_km, Draft()
        self.levels = self._levels()
        self.row_of: dict[str, int] = {}  # by the ids of nodes
        joined: dict[str, int] = {}
        for node in self._all("bus_breaker_view_buses"):
            if bus := node["bus_id"]:
                if bus not in joined:
                    joined[bus] = self._add_bus(node["voltage_level_id"], name=_title(node))
                self.row_of[node["id"]] = joined[bus]
        self.limits: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for limit in self._all("loading_limits"):
            self.limits[limit["element_id"], limit["side"]].append(limit)

    def _all(self, kind: str) -> Iterator[Row]:
        frame = getattr(self.model, f"get_{kind}")(all_attributes=True)
        yield from frame.reset_index().to_dict("records")

    def _levels(self) -> dict[str, Row]:
        """Per voltage level, what its buses have in common."""
        places = self.model.get_extensions("substationPosition").to_dict("index")
        sites: dict[str, Row] = {}
        countries: dict[str, int] = {}
        for number, site in enumerate(self._all("substations"), 1):
            sites[site["id"]] = {
                "substation": number,
                "substation_name": _title(site),
                "area": countries.setdefault(site["country"], len(countries) + 1),
                "area_name": site["country"],
                **places.get(site["id"], {}),
            }
        levels = {}
        for level in self._all("voltage_levels"):
            kv, low, high = (
                level[k] for k in ("nominal_v", "low_voltage_limit", "high_voltage_limit")
            )
            bus = {"kv": kv, "name": _title(level), **sites.get(level["substation_id"], {})}
            if 0 < low < high < 2 * kv:
                bus |= {"min_voltage_pu": low / kv, "max_voltage_pu": high / kv}
            levels[level["id"]] = bus
        return levels

    def _add_bus(self, level: str, **own: Any) -> int:
        self.draft.buses.append(self.levels[level] | own | {"id": len(self.draft.buses) + 1})
        return len(self.draft.buses) - 1

    def _bus(self, element: Row, side: str = "") -> int:
        """The row of an element's bus. A node that nothing energises gets one out of service."""
        node = element[f"bus_breaker_bus{side}_id"] or f"{element['id']} {side}"
        if node not in self.row_of:
            self.row_of[node] = self._add_bus(element[f"voltage_level{side}_id"], in_service=False)
        return self.row_of[node]

    def _kv(self, bus: int) -> float:
        return float(self.draft.buses[bus]["kv"])

    def add_injections(self) -> None:
        draft = self.draft
        for load in self._all("loads"):
            if isnan(load["p0"]):
                raise InputError(f"load {_title(load)} has no power; add the model's SSH file")
            if load["connected"]:
                draft.add_to_bus(self._bus(load), load_mw=load["p0"], load_mvar=load["q0"])
            else:
                draft.remark("Loads that are disconnected were left out", _title(load))
        for unit in (*self._all("generators"), *self._all("batteries")):
            self._add_unit(unit, self._bus(unit))
        for shunt in self._all("shunt_compensators"):
            if not shunt["connected"]:
                draft.remark("Shunts that are disconnected were left out", _title(shunt))
                continue
            bus = self._bus(shunt)
            square = self._kv(bus) ** 2
            draft.add_to_bus(bus, shunt_mw=shunt["g"] * square, shunt_mvar=shunt["b"] * square)
            if shunt["voltage_regulation_on"]:
                self._add_range(bus, [(b - shunt["b"]) for b in self._susceptances(shunt)])
        for svc in self._all("static_var_compensators"):
            if svc["connected"]:
                self._add_range(self._bus(svc), [svc["b_min"], svc["b_max"]])

    def _susceptances(self, shunt: Row) -> list[float]:
        if shunt["model_type"] == "LINEAR":
            step = self.model.get_linear_shunt_compensator_sections(id=shunt["id"])["b_per_section"]
            return [0.0, step.iloc[0] * shunt["max_section_count"]]
        return [0.0, *self.model.get_non_linear_shunt_compensator_sections().loc[shunt["id"], "b"]]

    def _add_range(self, bus: int, siemens: list[float]) -> None:
        mvar = np.clip([0, *siemens], -1e3, 1e3) * self._kv(bus) ** 2
        self.draft.add_to_bus(bus, switched_min_mvar=mvar.min(), switched_max_mvar=mvar.max())

    def _add_unit(self, unit: Row, bus: int) -> None:
        most_mw, scheduled_mw = unit["max_p"], unit["target_p"]
        has_no_maximum = not abs(most_mw) < 1e6 or most_mw == _NO_LIMIT
        if has_no_maximum or (most_mw == 0 and scheduled_mw > 0):
            most_mw = max(np.nan_to_num(scheduled_mw), 0)
            self.draft.remark(
                InputWarning("For lack of a maximum, capacity is the set point"), _title(unit)
            )
        # An equivalent stands for a neighbour, whose demand is not ours to stop as a pump's is.
        is_equivalent = unit.get("CGMES.originalClass") in _EQUIVALENTS
        drawn_mw = -min(most_mw, scheduled_mw)
        if drawn_mw > 0 and unit["connected"] and (most_mw <= 0 or is_equivalent):
            self.draft.add_to_bus(bus, load_mw=drawn_mw)
            self.draft.remark(
                InputWarning(
                    "Equivalents that draw power, and units that can only draw it, count as load"
                ),
                _title(unit),
            )
            scheduled_mw = 0
        elif drawn_mw > 0 and unit["connected"]:
            self.draft.remark("Units that pump or charge can stop, so are no load", _title(unit))
        if is_equivalent and unit["connected"] and unit["min_q"] == unit["max_q"] == 0:
            self.draft.add_to_bus(bus, load_mvar=-np.nan_to_num(unit["target_q"]))
        held = self.row_of.get(unit.get("regulated_bus_breaker_bus_id", ""), bus)
        fuel = unit.get("energy_source", "battery").lower()
        self.draft.generators.append(
            {
                "bus": bus,
                "name": _title(unit),
                "fuel": "" if fuel == "other" else fuel,
                "in_service": unit["connected"],
                "capacity_mw": max(most_mw, 0),
                "scheduled_mw": scheduled_mw,
                "voltage_pu": unit.get("target_v", nan) / self._kv(held) or nan,
                "min_mvar": _limit(unit.get("min_q_at_target_p", nan), -inf),
                "max_mvar": _limit(unit.get("max_q_at_target_p", nan), inf),
            }
        )

    def _ratings(self, element: Row, buses: dict[str, int]) -> Row:
        """A is the permanent limit, and B and C the longest temporary ones, at the tighter end."""
        by_seconds: dict[float, float] = {}
        for side, bus in buses.items():
            for limit in self.limits[element["id"], _SIDES[side]]:
                mva = limit["value"] * (
                    sqrt(3) * self._kv(bus) / 1000 if limit["type"] == "CURRENT" else 1
                )
                seconds = inf if limit["acceptable_duration"] < 0 else limit["acceptable_duration"]
                if 0 < mva < 1e6:
                    by_seconds[seconds] = min(mva, by_seconds.get(seconds, inf))
        permanent = by_seconds.pop(inf, 0)
        temporary = [by_seconds[seconds] for seconds in sorted(by_seconds, reverse=True)]
        columns = ("rating_mw", "rating_b_mw", "rating_c_mw")
        return dict(zip(columns, (permanent, *temporary), strict=False))

    def _add_branch(
        self, element: Row, start: int, end: int, ohms: complex, ratio: float = 1, **more: Any
    ) -> None:
        """The voltage is multiplied by `ratio` at the start, and `ohms` lie beyond that."""
        if start == end:
            self.draft.remark("Branches from a bus to itself were left out", _title(element))
            return
        base_ohms = self._kv(end) ** 2 / self.draft.base_mva
        self.draft.branches.append(
            {
                "from_bus": start,
                "to_bus": end,
                "name": _title(element),
                "resistance_pu": ohms.real / base_ohms,
                "reactance_pu": ohms.imag / base_ohms,
                "charging_pu": more.pop("siemens", 0) * base_ohms,
                "tap": self._kv(end) / (ratio * self._kv(start)),
                "length_km": self.lengths_km.get(element["id"]) or nan,
                **more,
            }
        )

    def _add_winding(self, element: Row, side: str, start: int, end: int, **more: Any) -> None:
        ohms = complex(element[f"r{side}_at_current_tap"], element[f"x{side}_at_current_tap"])
        if element[f"g{side}_at_current_tap"] or element[f"b{side}_at_current_tap"]:
            self.draft.remark("Magnetising admittance was left out", _title(element))
        ratio, shift_deg = element[f"rho{side}"], -element[f"alpha{side}"]
        self._add_branch(
            element, start, end, ohms, ratio, shift_deg=shift_deg, transformer=True, **more
        )

    def add_branches(self) -> None:
        for kind in ("lines", "2_windings_transformers"):
            for branch in self._all(kind):
                ends = {side: self._bus(branch, side) for side in "12"}
                more = self._ratings(branch, ends)
                more["in_service"] = branch["connected1"] and branch["connected2"]
                if kind == "lines":
                    ohms, siemens = complex(branch["r"], branch["x"]), branch["b1"] + branch["b2"]
                    self._add_branch(branch, ends["1"], ends["2"], ohms, siemens=siemens, **more)
                else:
                    self._add_winding(branch, "", ends["1"], ends["2"], **more)
        for bank in self._all("3_windings_transformers"):
            star = self._add_bus(
                bank["voltage_level1_id"],
                name=f"Star point of {_title(bank)}",
                kv=bank["rated_u0"],
                in_service=any(bank[f"connected{side}"] for side in "123"),
                min_voltage_pu=0.5,
                max_voltage_pu=1.5,
            )
            self.draft.remark("Three-winding transformers got star buses", _title(bank))
            for side in "123":
                bus = self._bus(bank, side)
                more = self._ratings(bank, {side: bus}) | {"in_service": bank[f"connected{side}"]}
                self._add_winding(bank, side, bus, star, **more)

    def add_boundaries(self) -> None:
        """Lines to border nodes. Where the other side is missing, its exchange stands there."""
        plants = {plant["id"]: plant for plant in self._all("boundary_lines_generation")}
        nodes: dict[str, int] = {}
        for line in self._all("boundary_lines"):
            bus, key = self._bus(line), line["tie_line_id"] or line["id"]
            if line["pairing_key"] == _UNKNOWN_BORDER:  # the halves of a tie still name one node
                key = next(filter(None, map(line.get, _BORDER_NODES)), key)
            if key not in nodes:
                title = line["pairing_key"] or _title(line)
                nodes[key] = self._add_bus(
                    line["voltage_level_id"],
                    name=title,
                    substation=-1,
                    substation_name="",
                    in_service=False,
                )
            node = nodes[key]
            self.draft.buses[node]["in_service"] |= line["connected"]
            more = self._ratings(line, {"": bus}) | {"in_service": line["connected"]}
            self._add_branch(
                line, bus, node, complex(line["r"], line["x"]), siemens=line["b"], **more
            )
            if isfinite(self.draft.buses[node].get("latitude", nan)):
                self.draft.remark("Border nodes stand at their line's substation", _title(line))
            if line["paired"] or not line["connected"]:
                continue
            mw, mvar = np.nan_to_num([line["p0"], line["q0"]])
            if line["id"] in plants:
                mw -= np.nan_to_num(plants[line["id"]]["target_p"])
            self.draft.add_to_bus(node, load_mw=mw, load_mvar=mvar)
            if mw:
                self.draft.remark(
                    InputWarning(
                        "Scheduled exports count as load, and imports as negative load, on"
                    ),
                    _title(line),
                )

    def add_links(self) -> None:
        stations = {
            station["id"]: (station, kind)
            for kind in ("vsc", "lcc")
            for station in self._all(f"{kind}_converter_stations")
        }
        for link in self._all("hvdc_lines"):
            (start, kind), (end, _) = (stations[link[f"converter_station{k}_id"]] for k in "12")
            if link["converters_mode"].startswith("SIDE_1_INVERTER"):
                start, end = end, start
            most_mw = link["max_p"] if link["max_p"] < 1e6 else link["target_p"]
            self.draft.links.append(
                {
                    "from_bus": self._bus(start),
                    "to_bus": self._bus(end),
                    "name": _title(link),
                    "in_service": start["connected"] and end["connected"],
                    "min_mw": -most_mw if kind == "vsc" else 0,
                    "max_mw": most_mw,
                    "scheduled_mw": link["target_p"],
                }
            )
            self.draft.remark(
                InputWarning("CGMES may give a DC line no rating; check the limit taken for"),
                f"{_title(link)} ({most_mw:,.0f} MW)",
            )
