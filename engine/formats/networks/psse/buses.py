"""PSS/E's buses, and what stands at one bus: loads, shunts and machines."""

from math import acos, tan

from engine.errors import InputError
from engine.formats.networks.psse.case import PsseDraft
from engine.formats.networks.psse.records import Record, number_in

_LOAD_BUS, _SLACK, _ISOLATED = 1, 3, 4  # values of IDE
_RENEWABLE_MODES = (1, 2, 3)  # values of WMOD
_NO_LIMIT = 9999.0  # PSS/E's default for a unit's MW and Mvar
_INDUCTION_POWER_FACTOR = 0.9  # assumed


def read_bus(case: PsseDraft, record: Record) -> None:
    """A bus. Up to version 30 its record holds its fixed shunt too."""
    number, bus_id = record.number, record.whole("ibus")
    if bus_id in case.row_of:
        raise InputError(f"bus {bus_id} appears more than once")
    # Entered first, so that a fault below is not reported again by everything at this bus.
    row = case.row_of[bus_id] = case.add_bus({"id": bus_id, "kv": 0.0})
    case.buses[row].update(
        name=record.text("name"),
        kv=number("baskv", 0),
        in_service=abs(number("ide", 1)) != _ISOLATED,
        slack=abs(number("ide", 1)) == _SLACK,
        area=record.whole("area", 1),
        zone=record.whole("zone", 1),
        min_voltage_pu=number("nvlo", 0.9),
        max_voltage_pu=number("nvhi", 1.1),
        shunt_mw=number("gl", 0),
        shunt_mvar=number("bl", 0),
    )
    case.solved_pu[row] = number_in(record.text("vm"))
    if number("ide", 1) == _LOAD_BUS:
        case.load_buses.add(row)


def read_load(case: PsseDraft, record: Record) -> None:
    """A load at nominal voltage, net of its distributed generation."""
    row, number = case.bus(record), record.number
    if not number("stat", 1):
        case.remark("Loads that are out of service do not count", case.at(row))
        return
    mw = number("pl", 0) + number("ip", 0) + number("yp", 0)
    mvar = number("ql", 0) + number("iq", 0) - number("yq", 0)  # YQ is negative if inductive
    if number("ip", 0) or number("yp", 0):
        case.remark(
            "Constant-current and constant-admittance loads count at nominal voltage", case.at(row)
        )
    if number("dgenm", 0) and (number("dgenp", 0) or number("dgenq", 0)):
        mw, mvar = mw - number("dgenp", 0), mvar - number("dgenq", 0)
        case.remark("Distributed generation was netted off its load", case.at(row))
    case.add_to_bus(row, load_mw=mw, load_mvar=mvar)


def read_fixed_shunt(case: PsseDraft, record: Record) -> None:
    """A fixed shunt."""
    row = case.bus(record)
    if record.number("stat", 1):
        case.add_to_bus(row, shunt_mw=record.number("gl", 0), shunt_mvar=record.number("bl", 0))


def read_switched_shunt(case: PsseDraft, record: Record) -> None:
    """A switched shunt's present setting and, unless it is locked, the range of its blocks."""
    row, number = case.bus(record), record.number
    if not number("stat", 1):
        return
    present = number("binit", 0)
    case.add_to_bus(row, shunt_mvar=present)
    if not number("modsw", 1):
        return
    blocks = []
    for k in range(1, 9):
        steps, step_mvar = number(f"n{k}", 0), number(f"b{k}", 0)
        if not steps or not step_mvar:  # the first empty block ends the list
            break
        if steps % 1 or steps < 0:
            case.warn(
                "Switched shunts whose steps are not whole numbers stay at their present setting",
                case.at(row),
            )
            return
        if number(f"s{k}", 1):
            blocks.append(steps * step_mvar)
    if blocks:
        case.add_to_bus(
            row,
            switched_min_mvar=min(sum(mvar for mvar in blocks if mvar < 0) - present, 0),
            switched_max_mvar=max(sum(mvar for mvar in blocks if mvar > 0) - present, 0),
        )
        case.remark("AC flow moves switched shunts over their range, without steps", case.at(row))


def read_unit(case: PsseDraft, record: Record) -> None:
    """A generator. One that can only draw power becomes load, and keeps its reactive range."""
    row, number = case.bus(record), record.number
    output_mw, most_mw = number("pg", 0), number("pt", _NO_LIMIT)
    unit = {
        "bus": row,
        "name": record.text("name"),
        "unit": record.text("machid") or "1",
        "fuel": "renewable" if number_in(record.text("wmod")) in _RENEWABLE_MODES else "",
        "in_service": number("stat", 1) > 0,
        "capacity_mw": max(most_mw, 0),
        "scheduled_mw": output_mw,
        "voltage_pu": number("vs", 1),
        "min_mvar": number("qb", -_NO_LIMIT),
        "max_mvar": number("qt", _NO_LIMIT),
    }
    drawn_mw = -output_mw if most_mw == number("pb", -_NO_LIMIT) == 0 else -most_mw
    case.generators.append(unit)
    if not unit["in_service"]:
        return
    name = f"{case.at(row)} unit {unit['unit']}"
    if number_in(record.text("ireg")) not in (None, 0, case.buses[row]["id"]):
        if (solved_pu := case.solved_pu.get(row)) and solved_pu > 0:
            unit["voltage_pu"] = solved_pu
        case.remark("Units that regulate another bus hold their own, at its stored voltage", name)
    # A file whose buses are all of type 1 has not given their types.
    if row in case.load_buses and len(case.load_buses) < len(case.row_of):
        unit["in_service"] = False
        case.warn(
            "Units at a load bus (type 1) were taken out of service, since PSS/E does not run "
            "them. To count them, make their buses type 2",
            f"{name} ({most_mw:,g} MW)",
        )
    elif drawn_mw > 0:
        unit["scheduled_mw"] = min(output_mw + drawn_mw, 0)
        case.add_to_bus(row, load_mw=drawn_mw)
        case.warn("Units with a fixed negative output count as load", f"{name} ({drawn_mw:,g} MW)")
    elif output_mw < 0:
        case.warn(
            "Units that draw power in the file, but can stop, do not count as load",
            f"{name} ({-output_mw:,g} MW)",
        )
    elif most_mw >= _NO_LIMIT:
        case.warn(
            "A maximum of 9,999 MW or more may be PSS/E's default and no real limit, but was kept",
            name,
        )
    elif output_mw > 1.01 * most_mw + 0.1:  # more than rounding
        case.warn("Units scheduled above their maximum are held to the maximum", name)


def read_induction_machine(case: PsseDraft, record: Record) -> None:
    """A motor, whose PSET is positive, as load. An induction generator as a unit."""
    row = case.bus(record)
    if not record.number("stat", 1):
        case.remark("Induction machines that are out of service do not count", case.at(row))
        return
    mw = record.number("pset")
    case.add_to_bus(row, load_mw=max(mw, 0), load_mvar=abs(mw) * tan(acos(_INDUCTION_POWER_FACTOR)))
    if mw < 0:
        case.generators.append({
            "bus": row, "unit": record.text("imid") or "1", "capacity_mw": -mw,
            "scheduled_mw": -mw, "min_mvar": 0, "max_mvar": 0,
        })  # fmt: skip
    case.warn(
        "Induction motors count as load and induction generators as units, at their scheduled MW, "
        f"without losses and at an assumed power factor of {_INDUCTION_POWER_FACTOR}",
        f"{case.at(row)} ({mw:,g} MW)",
    )
