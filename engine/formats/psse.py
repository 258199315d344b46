"""PSS/E RAW files, versions 33 to 35."""

import re
from collections import defaultdict
from itertools import islice
from typing import Any

import numpy as np

from engine.errors import counted
from engine.formats.psse_records import Record, Records
from engine.grid.network import Branches, Buses, Generators, Links, Network

# The first line holds only numbers, any of which may be left out.
_HEADER = re.compile(
    r"(?:\s*@!.*\n)*+\s*+(?:[01][ \t]*[, \t]|,)[-+., \t]*+\d[-+.,\dEe \t]*+(?:/|\n)"
)


def is_psse(text: str) -> bool:
    """Whether the text begins as a RAW file does."""
    return bool(_HEADER.match(text[:5000]))


def read_psse(text: str, name: str) -> Network:
    records = Records(text)
    header = records.header
    if header.number(0, 0) != 0:
        raise header.fault("this is a change case, which needs the case that it changes")
    named = re.search(r"PSS\S{0,4}E[- ](\d+)", header.comment)  # older files say it only here
    if not header.text(2) and not named:
        raise header.fault("the file does not say its RAW version; save it as 33, 34 or 35")
    if (version := header.number(2, int(named[1]) if named else 0)) not in (33, 34, 35):
        raise header.fault(f"this is RAW version {version:g}; save it as 33, 34 or 35")
    if header.number(1, 100) <= 0:
        raise header.fault("the MVA base must be more than 0")
    reader = _Reader(records, int(version), header.number(1, 100))
    with np.errstate(all="ignore"):
        reader.read()
    return reader.network(name)


class _Reader:
    def __init__(self, records: Records, version: int, base_mva: float) -> None:
        self.records, self.version, self.base_mva = records, version, base_mva
        self.buses: list[dict[str, Any]] = []
        self.row: dict[float, int] = {}
        self.branches: list[dict[str, Any]] = []
        self.units: list[dict[str, Any]] = []
        self.links: list[dict[str, Any]] = []
        self.remarks: dict[str, int] = defaultdict(int)

    def network(self, name: str) -> Network:
        def columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
            return {key: [row[key] for row in rows] for key in (rows[0] if rows else ())}

        return Network(
            name=name,
            base_mva=self.base_mva,
            buses=Buses(**columns(self.buses)),
            branches=Branches(**columns(self.branches)),
            generators=Generators(**columns(self.units)),
            links=Links(**columns(self.links)),
            notes=tuple(
                f"{remark} ({counted(count, 'record')})." for remark, count in self.remarks.items()
            ),
        )

    def read(self) -> None:
        section, newer = self.records.section, self.version > 33
        first = self.records.peek()
        if newer and first and not (first.text(0).isdigit() and first.text(0) != "0"):
            list(section("system-wide"))
        for kind, read in (
            ("bus", self._bus),
            ("load", self._load),
            ("shunt", self._shunt),
            ("generator", self._unit),
            ("branch", self._line),
        ):
            for record in section(kind):
                read(record)
        # Version 34 has switching devices next, but some programs leave the section out.
        following = self.records.peek()
        if newer and self._has_switching_devices(following):
            for record in section():
                self._branch(
                    record,
                    self._at(record, 0),
                    self._at(record, 1),
                    1j * record.number(3, 1e-4),
                    record.number(4, 0),
                    record.number(16, 1) > 0,
                    length_km=0,
                )
        for record in section("transformer"):
            self._transformer(record)
        list(section())  # areas
        for record in section():
            self._two_terminal(record)
        for record in section():
            self._voltage_source(record)
        for _ in section():
            self.remarks["Impedance correction tables were left out"] += 1
        for record in section():
            self._multi_terminal(record)
        for _ in range(4):  # multi-section lines, zones, transfers, owners
            list(section())
        for record in section():
            if record.number(2, 0) and record.number(3, 1):
                raise record.fault("a series FACTS device carries power, and cannot be read yet")
            self.remarks["Shunt FACTS devices were left out"] += 1
        for record in section():
            shift = self.version == 35
            self.buses[self._at(record, 0)]["shunt_mvar"] += record.number(9 + 2 * shift, 0) * bool(
                record.number(3 + shift, 1)
            )
        for _ in (*section(), *section()):
            self.remarks["GNE devices and induction machines were left out"] += 1
        for _ in islice(section(), 1):
            self.remarks[
                "Substation data were left out, so each bus is one piece whatever its breakers"
            ] += 1

    def _has_switching_devices(self, record: Record | None) -> bool:
        """A transformer's fourth field is its circuit, a switch's is its reactance."""
        if record is None:
            return False
        if record.text(0) == "0":
            return "END OF TRANSFORMER" not in record.comment.upper()
        return not (
            record.text(4) in ("1", "2", "3", "")
            and record.text(2).lstrip("-").isdigit()
            and record.text(3).isalnum()
        )

    def _at(self, record: Record, field: int) -> int:
        if (bus := abs(record.number(field))) not in self.row:
            raise record.fault(f"there is no bus {bus:g}")
        return self.row[bus]

    def _add_bus(
        self,
        number: float,
        name: str,
        kv: float,
        area: float,
        in_service: bool,
        limits: tuple[float, float] = (0.9, 1.1),
    ) -> int:
        self.row[number] = len(self.buses)
        own = {
            "id": number,
            "name": name,
            "kv": kv,
            "area": area,
            "in_service": in_service,
            "min_voltage_pu": limits[0],
            "max_voltage_pu": limits[1],
        }
        self.buses.append(
            own | dict.fromkeys(("load_mw", "load_mvar", "shunt_mw", "shunt_mvar"), 0.0)
        )
        return self.row[number]

    def _bus(self, record: Record) -> None:
        if record.number(0) in self.row:
            raise record.fault(f"bus {record.text(0)} appears more than once")
        number = record.number
        self._add_bus(
            number(0),
            record.text(1),
            number(2, 0),
            number(4, 1),
            number(3, 1) != 4,
            (number(10, 0.9), number(9, 1.1)),
        )

    def _load(self, record: Record) -> None:
        bus, number = self.buses[self._at(record, 0)], record.number
        if number(2, 1):
            bus["load_mw"] += number(5, 0) + number(7, 0) + number(9, 0)
            bus["load_mvar"] += number(6, 0) + number(8, 0) - number(10, 0)
            if number(7, 0) or number(9, 0):
                self.remarks[
                    "Constant-current and constant-admittance loads count at nominal voltage"
                ] += 1
            if self.version > 33 and number(16, 0) and (number(14, 0) or number(15, 0)):
                bus["load_mw"] -= number(14, 0)
                bus["load_mvar"] -= number(15, 0)
                self.remarks["Distributed generation was netted off its load"] += 1

    def _shunt(self, record: Record) -> None:
        bus = self.buses[self._at(record, 0)]
        for key, field in (("shunt_mw", 3), ("shunt_mvar", 4)):
            bus[key] += record.number(field, 0) * bool(record.number(2, 1))

    def _unit(self, record: Record) -> None:
        number, shift = record.number, self.version == 35
        most_mw = number(16 + shift, 9999)
        if most_mw >= 9999:
            self.remarks[
                "A maximum of 9,999 MW is PSS/E's default, not a real limit, and was kept"
            ] += 1
        self.units.append({
            "bus": self._at(record, 0), "in_service": number(14 + shift, 1) > 0, "capacity_mw": max(most_mw, 0),
            "max_mvar": number(4, 9999), "min_mvar": number(5, -9999),
        })  # fmt: skip

    def _branch(
        self,
        record: Record,
        start: int,
        end: int,
        impedance: complex,
        rating_mw: float,
        closed: bool,
        **more: Any,
    ) -> None:
        if start == end:
            raise record.fault("both ends of this branch are at one bus")
        own = {
            "from_bus": start,
            "to_bus": end,
            "resistance_pu": impedance.real,
            "reactance_pu": impedance.imag,
            "rating_mw": rating_mw,
            "in_service": closed,
        }
        self.branches.append(
            own
            | {
                "charging_pu": 0,
                "tap": 1,
                "shift_deg": 0,
                "transformer": False,
                "length_km": np.nan,
            }
            | more
        )

    def _line(self, record: Record) -> None:
        number = record.number
        rating, shunts = (7, 19) if self.version > 33 else (6, 9)
        ends = (self._at(record, 0), self._at(record, 1))
        closed = number(shunts + 4, 1) > 0
        self._branch(
            record,
            *ends,
            complex(number(3, 0), number(4)),
            number(rating, 0),
            closed,
            charging_pu=number(5, 0),
        )
        for k, end in enumerate(ends):
            self.buses[end]["shunt_mw"] += number(shunts + 2 * k, 0) * self.base_mva * closed
            self.buses[end]["shunt_mvar"] += number(shunts + 2 * k + 1, 0) * self.base_mva * closed

    def _transformer(self, record: Record) -> None:
        three = record.number(2, 0) != 0
        impedances = self.records.following(record)
        windings = [self.records.following(record) for _ in range(2 + three)]
        ends = [self._at(record, k) for k in range(2 + three)]
        ratios = [
            self._ratio(record, winding, self.buses[end]["kv"])
            for winding, end in zip(windings, ends, strict=True)
        ]
        between = [self._impedance(record, impedances, 3 * k) for k in range(1 + 2 * three)]
        status = record.number(11, 1)
        if record.number(7, 0) or record.number(8, 0):
            self.remarks["Transformers' magnetising admittance was left out"] += 1
        if not three:
            first = windings[0]
            self._branch(
                record,
                ends[0],
                ends[1],
                between[0] * ratios[1] ** 2,
                first.number(3, 0),
                status > 0,
                tap=ratios[0] / ratios[1],
                shift_deg=first.number(2, 0),
                transformer=True,
            )
            return
        high = self.buses[ends[0]]
        star = self._add_bus(
            max(self.row) + 1,
            f"Star point of {record.text(10)}".strip(),
            high["kv"],
            high["area"],
            status > 0,
            (0.5, 1.5),
        )
        self.remarks["Three-winding transformers got star buses, numbered after the last bus"] += 1
        for k, winding in enumerate(windings):
            own = (between[k] + between[k - 1] - between[k - 2]) / 2
            self._branch(
                record,
                ends[k],
                star,
                own,
                winding.number(3, 0),
                status not in (0, (4, 2, 3)[k]),
                tap=ratios[k],
                shift_deg=winding.number(2, 0),
                transformer=True,
            )

    def _ratio(self, record: Record, winding: Record, bus_kv: float) -> float:
        """Per unit of the bus's voltage, whichever way the code CW gives it."""
        code, nominal_kv = record.number(4, 1), winding.number(1, 0)
        if code not in (1, 2, 3):
            raise record.fault(f"CW is {code:g}, but must be 1, 2 or 3")
        if not bus_kv and (code == 2 or (code == 3 and nominal_kv)):
            raise winding.fault("this winding is given in kV, but its bus has no base voltage")
        # MATPOWER writes a ratio of 0 for 1.
        ratio = winding.number(0, bus_kv) / bus_kv if code == 2 else winding.number(0, 1) or 1
        ratio *= nominal_kv / bus_kv if code == 3 and nominal_kv else 1
        if not 1e-6 < ratio < 1e6:
            raise winding.fault(f"the winding's ratio comes to {ratio:g}, but must be more than 0")
        return ratio

    def _impedance(self, record: Record, values: Record, at: int) -> complex:
        """On the system's base, whichever way the code CZ gives it."""
        code = record.number(5, 1)
        real = values.number(at, 0)
        imaginary = values.number(at + 1)
        own_mva = values.number(at + 2, 0) or self.base_mva
        if code not in (1, 2, 3):
            raise record.fault(f"CZ is {code:g}, but must be 1, 2 or 3")
        if code == 3:  # load loss in watts, and the size of the impedance
            real /= 1e6 * own_mva
            imaginary = float(
                np.copysign(np.sqrt(np.square(imaginary) - np.square(real)), imaginary)
            )
        return complex(real, imaginary) * (1 if code == 1 else self.base_mva / own_mva)

    def _link(self, ends: list[Record], most_mw: float, both_ways: bool, closed: bool) -> None:
        start, end = (self._at(record, 0) for record in ends)
        self.links.append(
            {
                "from_bus": start,
                "to_bus": end,
                "in_service": closed,
                "min_mw": -most_mw * both_ways,
                "max_mw": most_mw,
            }
        )

    def _two_terminal(self, record: Record) -> None:
        mode, setting = record.number(1, 0), abs(record.number(3, 0))
        ends = [self.records.following(record) for _ in range(2)]
        self._link(
            ends, setting * (record.number(4, 0) / 1000 if mode == 2 else 1), False, mode > 0
        )
        self.remarks[
            "A two-terminal DC line can carry up to its scheduled power, from rectifier to inverter"
        ] += 1

    def _multi_terminal(self, record: Record) -> None:
        if record.number(4, 0):
            raise record.fault("multi-terminal DC carries power, and cannot be read yet")
        for _ in range(int(sum(record.number(field) for field in (1, 2, 3)))):
            self.records.following(record)  # its converters, buses and links
        self.remarks["Blocked multi-terminal DC lines were left out"] += 1

    def _voltage_source(self, record: Record) -> None:
        ends = [self.records.following(record) for _ in range(2)]
        scheduled_mw = max(
            (abs(end.number(3, 0)) for end in ends if end.number(1, 0) == 2), default=0
        )
        self._link(
            ends,
            min(filter(None, (end.number(8, 0) for end in ends)), default=scheduled_mw),
            True,
            record.number(1, 1) > 0 and all(end.number(1, 0) for end in ends),
        )
        self.remarks[
            "A VSC line can carry its converters' rating either way, or its schedule if it has none"
        ] += 1
