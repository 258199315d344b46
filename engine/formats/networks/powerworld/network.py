"""A network from a PowerWorld auxiliary file (.aux): its buses, and what stands at them."""

from math import inf, nan

import numpy as np

from engine.errors import InputError, InputWarning, listing, refuse_all
from engine.formats.networks.draft import Draft
from engine.formats.networks.powerworld.branches import BranchReader
from engine.formats.networks.powerworld.fields import SHUNT_BLOCKS
from engine.formats.networks.powerworld.records import Record, Sections
from engine.grid.network import Buses, Network

_MOST_FIELDS_NAMED = 12
_CARRY_POWER = ("mtdc", "dfacts", "facts")  # how the names of such objects start


def read_powerworld(text: str, name: str) -> Network:
    """The network in an auxiliary file, in either form of heading."""
    sections = Sections(text)
    if not sections["Bus"]:
        raise InputError(
            "this auxiliary file has no Bus section; in PowerWorld, save the whole case with File, "
            "Save Case As, and the type Auxiliary File"
        )
    case = _Converter(sections)
    branches = BranchReader(case.draft, case.row_of)
    for kind, read in (
        ("Load", case.load),
        ("Gen", case.unit),
        ("Shunt", case.shunt),
        ("Branch", branches.branch),
        ("3WXFormer", branches.three_winding),
        ("LineShunt", branches.line_shunt),
        ("DCTransmissionLine", branches.dc_line),
        ("VSCDCLine", branches.vsc_line),
    ):
        for record in sections[kind]:
            with case.draft.collecting():
                read(record)
    case.draft.notes += _left_out(sections)
    return branches.finished(case.draft.network(name))


def read_buses(text: str) -> Buses:
    """Only the buses of an auxiliary file, with their substations and coordinates."""
    return _Converter(Sections(text)).draft.network("").buses


class _Converter:
    def __init__(self, sections: Sections) -> None:
        self.draft = Draft()
        self.row_of: dict[int, int] = {}
        self._groups = {
            kind: {record.whole("Number"): record for record in sections[kind]}
            for kind in ("Substation", "Area", "Zone")
        }
        options = sections["Sim_Solution_Options_Value"]
        if bases := [option for option in options if option.text("Option").lower() == "mvabase"]:
            self.draft.base_mva = bases[0].positive("Value")
        elif bases := [row for row in sections["Sim_Solution_Options"] if row.text("MVABase")]:
            self.draft.base_mva = bases[-1].positive("MVABase")
        else:
            self.draft.notes.append("The file gives no MVA base, so it is PowerWorld's usual 100.")
        for record in sections["Bus"]:
            with self.draft.collecting():
                self._bus(record)
        refuse_all(self.draft.faults)  # or else all that stands at a faulty bus would be listed too

    def _group(self, kind: str, number: int) -> Record:
        return self._groups[kind].get(number, Record(kind, 0, {}))

    def _bus(self, record: Record) -> None:
        number, substation = record.whole("Number"), record.whole("SubNumber", -1)
        area, zone = record.whole("AreaNumber", 1), record.whole("ZoneNumber", 1)
        site = self._group("Substation", substation)
        places = [
            (source.number(f"{prefix}Latitude", nan), source.number(f"{prefix}Longitude", nan))
            for source, prefix in ((record, ""), (site, ""), (record, "Sub"))
        ]
        latitude, longitude = next(
            (place for place in places if np.isfinite(place).all() and any(place)), (nan, nan)
        )
        bus = {
            "id": number,
            "name": record.text("Name"),
            "in_service": record.flag("Status"),
            "slack": record.flag("Slack", False),
            "kv": record.number("NomkV", 0),
            "area": area,
            "area_name": self._group("Area", area).text("Name") or record.text("AreaName"),
            "zone": zone,
            "zone_name": self._group("Zone", zone).text("Name") or record.text("ZoneName"),
            "substation": substation or -1,
            "substation_name": site.text("Name") or record.text("SubName"),
            "shunt_mw": record.number("NomG", 0),
            "shunt_mvar": record.number("NomB", 0),
            "latitude": latitude,
            "longitude": longitude,
        }
        if record.flag("UseSpecificLimits", False):
            bus["min_voltage_pu"] = record.number("LimitLowA", 0.9)
            bus["max_voltage_pu"] = record.number("LimitHighA", 1.1)
        self.row_of[number] = len(self.draft.buses)
        self.draft.buses.append(bus)

    def _at(self, record: Record) -> tuple[int, str]:
        """The row of the record's bus, and its name in a note."""
        return record.bus("BusNum", self.row_of), f"bus {record.text('BusNum')}"

    def load(self, record: Record) -> None:
        (bus, where), number = self._at(record), record.number
        if any(record.text(f"{part}MW") for part in "SIZ"):
            mw, mvar = (sum(number(part + unit, 0) for part in "SIZ") for unit in ("MW", "Mvar"))
        elif record.text("MW"):
            mw, mvar = number("MW"), number("Mvar", 0)
        else:
            raise record.fault("SMW is missing")
        if not record.flag("Status"):
            self.draft.remark("Loads that are open were left out, at", where)
            return
        if number("IMW", 0) or number("ZMW", 0):
            self.draft.remark(
                "Constant-current and constant-impedance loads count at nominal voltage, at", where
            )
        own_mw, own_mvar = number("DistMWInput", 0), number("DistMvarInput", 0)
        if (own_mw or own_mvar) and record.flag("DistStatus"):
            mw, mvar = mw - own_mw, mvar - own_mvar
            self.draft.remark("Distributed generation was netted off its load, at", where)
        self.draft.add_to_bus(bus, load_mw=mw, load_mvar=mvar)

    def unit(self, record: Record) -> None:
        (bus, where), number = self._at(record), record.number
        scheduled_mw, running = number("MWSetPoint", number("MW", nan)), record.flag("Status")
        if record.text("MWMax") or np.isnan(scheduled_mw):
            most_mw = number("MWMax")
        else:
            most_mw = scheduled_mw
            self.draft.remark(
                InputWarning("For lack of MWMax, capacity is the set point, at"), where
            )
        if most_mw < 0 and running:
            drawn_mw = -min(most_mw, np.nan_to_num(scheduled_mw))
            self.draft.add_to_bus(bus, load_mw=drawn_mw)
            self.draft.remark(
                InputWarning("Units that can only draw power count as load, at"), where
            )
            scheduled_mw = 0
        fuel = record.text("FuelType")
        self.draft.generators.append(
            {
                "bus": bus,
                "name": record.label(),
                "unit": record.text("ID"),
                "fuel": "" if "unknown" in fuel.lower() else fuel,
                "in_service": running,
                "capacity_mw": max(most_mw, 0),
                "scheduled_mw": scheduled_mw,
                "voltage_pu": number("VoltSet", 0) or nan,
                "min_mvar": number("MvarMin", -inf),
                "max_mvar": number("MvarMax", inf),
            }
        )

    def shunt(self, record: Record) -> None:
        (bus, where), number = self._at(record), record.number
        mvar = number("MvarNom")
        if not record.flag("Status"):
            self.draft.remark("Shunts that are open were left out, at", where)
            return
        self.draft.add_to_bus(bus, shunt_mvar=mvar, shunt_mw=abs(number("MWNom", 0)))
        if record.text("ShuntMode").lower() in ("", "fixed", "bus shunt"):
            return
        blocks = [
            number(f"BlockNumberStep{k}", 0) * number(f"BlockMvarPerStep{k}", 0)
            for k in SHUNT_BLOCKS
        ]
        least = sum(block for block in blocks if block < 0) or number("MvarNomMin", 0)
        most = sum(block for block in blocks if block > 0) or number("MvarNomMax", 0)
        if least == most == 0:
            self.draft.remark("Switched shunts without a range stay as they are set, at", where)
            return
        self.draft.add_to_bus(
            bus, switched_min_mvar=min(least - mvar, 0), switched_max_mvar=max(most - mvar, 0)
        )


def _left_out(sections: Sections) -> list[str]:
    notes: list[str] = []
    grave = [kind for kind in sections.other_kinds if kind.lower().startswith(_CARRY_POWER)]
    if grave:
        notes.append(
            InputWarning(
                f"These devices carry or steer power, and were left out: {listing(grave, 20)}. "
                "To keep them, save the case as PSS/E RAW."
            )
        )
    if sections.commands:
        commands = listing(list(dict.fromkeys(sections.commands)), 10)
        notes.append(
            InputWarning(f"Scripts are not run, so what they change is missing: {commands}.")
        )
    for kind, missing in (("Load", "loads"), ("Gen", "generators"), ("Branch", "branches")):
        if not sections[kind]:
            notes.append(InputWarning(f"The file has no {kind} section, and so no {missing}."))
    if others := [kind for kind in sections.other_kinds if kind not in grave]:
        notes.append(f"These sections were left out: {listing(others, 8)}.")
    unused = [field for fields in sections.other_fields.values() for field in dict.fromkeys(fields)]
    if len(unused) > _MOST_FIELDS_NAMED:
        kinds = [kind for kind, fields in sections.other_fields.items() if fields]
        notes.append(
            f"{len(unused):,} fields that no study uses were left out, of {listing(kinds)}."
        )
    elif unused:
        named = [
            f"of {kind}, {listing(list(dict.fromkeys(fields)), _MOST_FIELDS_NAMED)}"
            for kind, fields in sections.other_fields.items()
            if fields
        ]
        notes.append(f"These fields were left out: {'; '.join(named)}.")
    return notes
