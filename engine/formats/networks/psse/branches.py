"""PSS/E's lines, switching devices and transformers."""

from math import copysign, sqrt
from typing import Any

from engine.errors import InputError
from engine.formats.networks.draft import Row
from engine.formats.networks.psse.case import PsseDraft
from engine.formats.networks.psse.records import Record

_RATINGS = ("rating_mw", "rating_b_mw", "rating_c_mw")
_LARGEST_SWITCH_PU = 0.002  # on 100 MVA; assumed: a few km of line at 230 kV
_WINDING_PAIRS = ("1_2", "2_3", "3_1")
_STATUS_WITHOUT_WINDING = (4, 2, 3)  # a three-winding transformer's STAT when only this one is out


def add_branch(
    case: PsseDraft, record: Record, ends: tuple[int, int], impedance: complex, **columns: Any
) -> None:
    """Add a branch with the record's name and circuit."""
    if ends[0] == ends[1]:
        case.warn("Branches with both ends at one bus were left out", record.place)
        return
    own = {
        "from_bus": ends[0],
        "to_bus": ends[1],
        "name": record.text("name"),
        "circuit": record.text("ckt") or "1",
        "resistance_pu": impedance.real,
        "reactance_pu": impedance.imag,
    }
    case.branches.append(own | columns)


def _ratings(record: Record, prefix: str = "") -> Row:
    ratings = {name: record.number(f"{prefix}rate{k}", 0) for k, name in enumerate(_RATINGS, 1)}
    if ratings["rating_mw"] < 0:
        raise InputError(f"the rating is {ratings['rating_mw']:g}, but must be 0 or more")
    return {name: max(rating, 0) for name, rating in ratings.items()}


def read_line(case: PsseDraft, record: Record) -> None:
    """A line. Its length is still in the file's own unit."""
    number = record.number
    ends = case.bus(record), case.bus(record, "jbus")
    closed = number("stat", 1) > 0
    shunts = [complex(number(f"g{end}", 0), number(f"b{end}", 0)) * case.base_mva for end in "ij"]
    bypassed = number("bp", 0)
    marked = record.text("ckt").startswith(("@", "*"))  # PSS/E's marks for breakers and switches
    if marked and abs(number("xpu")) * 100 > _LARGEST_SWITCH_PU * case.base_mva:
        marked = False
        case.warn("Circuits marked @ or * with a line's reactance are lines", case.at(*ends))
    add_branch(
        case,
        record,
        ends,
        complex(number("rpu", 0), number("xpu")),
        in_service=closed,
        charging_pu=number("bpu", 0),
        switch=marked,
        length_km=number("len", 0),
        **_ratings(record),
    )
    if closed:
        for end, shunt in zip(ends, shunts, strict=True):
            case.add_to_bus(end, shunt_mw=shunt.real, shunt_mvar=shunt.imag)
        if bypassed:
            case.warn("Branches with the flag BP keep their impedance", case.at(*ends))


def read_switching_device(case: PsseDraft, record: Record, rating_sets: dict[str, Record]) -> None:
    """A breaker or a switch between two buses. From version 36 it names a set of ratings."""
    ends = case.bus(record), case.bus(record, "jbus")
    rating_set = record.text("rsetnam")
    if rating_set and rating_set not in rating_sets:
        case.warn("Switching devices whose rating set is missing are unlimited", case.at(*ends))
    add_branch(
        case,
        record,
        ends,
        1j * record.number("xpu", 1e-4),
        in_service=record.number("stat", 1) > 0,
        switch=True,
        **_ratings(rating_sets.get(rating_set, record) if rating_set else record),
    )


def read_transformer(case: PsseDraft, record: Record) -> None:
    """A transformer. One with three windings becomes three branches to a star bus."""
    fields = ("ibus", "jbus", "kbus") if record.number("kbus", 0) else ("ibus", "jbus")
    ends = [case.bus(record, field) for field in fields]
    status = record.number("stat", 1)
    windings = [
        {
            "transformer": True,
            "tap": _ratio(record, k, case.buses[end]["kv"]),
            "shift_deg": record.number(f"ang{k}", 0),
            **_ratings(record, f"wdg{k}"),
        }
        for k, end in enumerate(ends, 1)
    ]
    if record.number("mag1", 0) or record.number("mag2", 0):
        case.remark("Transformers' magnetising admittance was left out", case.at(*ends))
    if len(ends) == 2:
        first, second = windings
        first["tap"] /= second["tap"]
        impedance = _impedance(record, "1_2", case.base_mva) * second["tap"] ** 2
        add_branch(case, record, (ends[0], ends[1]), impedance, in_service=status > 0, **first)
        return
    between = [_impedance(record, pair, case.base_mva) for pair in _WINDING_PAIRS]
    star = add_inner_bus(
        case, f"Star point of {record.text('name') or case.at(*ends)}", ends[0], status > 0
    )
    case.remark(
        "Three-winding transformers got star buses, numbered after the last bus", case.at(*ends)
    )
    for k, winding in enumerate(windings):
        impedance = (between[k] + between[k - 1] - between[k - 2]) / 2
        # An arm that should be 0 must not be left as rounding error, which no solver can invert.
        impedance = complex(round(impedance.real, 12), round(impedance.imag, 12))
        closed = status not in (0, _STATUS_WITHOUT_WINDING[k])
        add_branch(case, record, (ends[k], star), impedance, in_service=closed, **winding)


def add_inner_bus(case: PsseDraft, name: str, beside: int, in_service: bool) -> int:
    """Add a bus that the file does not have, at the site of another, and return its row."""
    shared = ("kv", "area", "zone", "substation", "substation_name", "latitude", "longitude")
    bus = {column: value for column, value in case.buses[beside].items() if column in shared}
    return case.add_bus(
        bus | {"name": name, "in_service": in_service, "min_voltage_pu": 0.5, "max_voltage_pu": 1.5}
    )


def _ratio(record: Record, winding: int, bus_kv: float) -> float:
    """Per unit of the bus's voltage, whichever way the code CW gives it."""
    code, nominal_kv = record.number("cw", 1), record.number(f"nomv{winding}", 0)
    if code not in (1, 2, 3):
        raise InputError(f"CW is {code:g}, but must be 1, 2 or 3")
    if not bus_kv and (code == 2 or (code == 3 and nominal_kv)):
        raise InputError(f"winding {winding} is given in kV, but its bus has no base voltage")
    nominal = bus_kv if code == 2 else 1
    ratio = (record.number(f"windv{winding}", 0) or nominal) / nominal  # MATPOWER writes 0 for 1
    if code == 3 and nominal_kv:
        ratio *= nominal_kv / bus_kv
    if not 1e-6 < ratio < 1e6:
        raise InputError(f"winding {winding}'s ratio comes to {ratio:g}, but must be more than 0")
    return ratio


def _impedance(record: Record, pair: str, base_mva: float) -> complex:
    """Between two windings on the system's base, whichever way the code CZ gives it."""
    code = record.number("cz", 1)
    real, imaginary = record.number(f"r{pair}", 0), record.number(f"x{pair}")
    own_mva = record.number(f"sbase{pair}", 0) or base_mva
    if code not in (1, 2, 3):
        raise InputError(f"CZ is {code:g}, but must be 1, 2 or 3")
    if code == 3:  # load loss in watts, and the size of the impedance
        real /= 1e6 * own_mva
        if abs(real) > abs(imaginary):
            raise InputError("the load loss gives a resistance above the whole impedance")
        imaginary = copysign(sqrt(imaginary**2 - real**2), imaginary)
    return complex(real, imaginary) * (1 if code == 1 else base_mva / own_mva)
