"""From PSS/E's tables, whether a RAW or a RAWX file held them, to a network."""

from collections import Counter
from functools import partial

import numpy as np

from engine.errors import InputError, InputWarning, counted, excerpt, gravest_first, located
from engine.formats.networks.draft import as_table
from engine.formats.networks.psse import branches as psse_branches
from engine.formats.networks.psse import buses as psse_buses
from engine.formats.networks.psse import layouts as psse_layouts
from engine.formats.networks.psse import links as psse_links
from engine.formats.networks.psse import sites as psse_sites
from engine.formats.networks.psse.case import PsseDraft
from engine.formats.networks.psse.lengths import lengths_km
from engine.formats.networks.psse.records import Record, Tables, number_in
from engine.grid.branch_kinds import with_kinds
from engine.grid.network import Branches, Buses, Generators, Links, Network

_MOST_ERRORS_LISTED = 20
_LEFT_OUT = {
    "impcor": InputWarning("Impedance correction tables were left out: transformers keep their nominal impedance."),
    "interface": InputWarning("Interfaces were left out, and so were their limits."),
    "voltagedroop": "Voltage droop controls were left out: AC flow chooses the voltages.",
    "msline": "The sections of a multi-section line are separate lines, and fail separately.",
    "iatrans": "Scheduled transfers between areas were left out: the grid is dispatched as one.",
    "owner": "Owners were left out.",
}  # fmt: skip
_KNOWN = {
    *psse_layouts.sections(psse_layouts.VERSIONS[-1]),
    *psse_layouts.SUBSTATION_PARTS,
    *("caseid", "ntermdcconv", "ntermdcbus", "ntermdclink"),
    *("general", "gauss", "newton", "adjust", "tysl", "solver", "rating", "swdratnam"),  # settings
}


def network_from_tables(header: Record, tables: Tables, name: str, notes: list[str]) -> Network:
    """The network, with `notes` among its own. `tables` gives an empty list for a missing table."""
    with located(header.place):
        base_mva, hertz = header.number("sbase", 100), header.number("basfrq", 0)
        is_change_case = header.number("ic", 0) != 0
        if base_mva <= 0:
            raise InputError("the MVA base must be more than 0")
    case = PsseDraft(base_mva)
    _read_equipment(case, tables)
    if case.faults or not case.buses:
        raise _refusal(case.faults or ["the file has no buses"], is_change_case)
    if is_change_case:
        notes.append(
            InputWarning(
                "The file is marked as changes to another case (IC = 1). It was read as a whole "
                "case: check that its totals are those of the whole grid."
            )
        )
    psse_sites.share_coordinates(case)
    psse_sites.name_areas_and_zones(case, tables)
    _note_repeats(case, tables)
    _note_left_out(case, tables, notes)
    buses, branches = as_table(Buses, case.buses), as_table(Branches, case.branches)
    with np.errstate(all="ignore"):
        km = lengths_km(branches, buses, base_mva, hertz if hertz > 0 else 60, notes)
    branches = with_kinds(
        branches.replace(length_km=km), buses, base_mva, notes, may_be_transformer=False
    )
    return Network(
        name=name,
        base_mva=base_mva,
        buses=buses,
        branches=branches.replace(length_km=np.where(branches.switch, 0, km)),
        generators=as_table(Generators, case.generators),
        links=as_table(Links, case.links),
        notes=tuple(gravest_first([*notes, *case.remarks()])),
    )


def _read_equipment(case: PsseDraft, tables: Tables) -> None:
    rating_sets = {record.text("rsetnam"): record for record in tables["swdratset"]}
    case.read(tables["bus"], psse_buses.read_bus)
    psse_sites.read_substations(case, tables)
    case.read(tables["load"], psse_buses.read_load)
    case.read(tables["fixshunt"], psse_buses.read_fixed_shunt)
    case.read(tables["generator"], psse_buses.read_unit)
    case.read(tables["acline"], psse_branches.read_line)
    case.read(
        tables["sysswd"], partial(psse_branches.read_switching_device, rating_sets=rating_sets)
    )
    case.read(tables["transformer"], psse_branches.read_transformer)
    case.read(tables["twotermdc"], psse_links.read_two_terminal, "mdc")
    case.read(tables["vscdc"], psse_links.read_voltage_source, "mdc")
    case.read(tables["ntermdc"], psse_links.read_multi_terminal, "mdc")
    case.read(tables["facts"], psse_links.read_facts, "mode")
    case.read(tables["swshunt"], psse_buses.read_switched_shunt)
    case.read(tables["indmach"], psse_buses.read_induction_machine)


def _refusal(errors: list[str], is_change_case: bool) -> InputError:
    message = "; ".join(errors[:_MOST_ERRORS_LISTED])
    if len(errors) > _MOST_ERRORS_LISTED:
        message += f"; and {len(errors) - _MOST_ERRORS_LISTED:,} more"
    if len(errors) > 1:
        message = f"{counted(len(errors), 'record')} cannot be read: {message}"
    if is_change_case:
        message += ". This is a change case (IC = 1): apply it in PSS/E, and save the whole case"
    return InputError(message)


def _note_repeats(case: PsseDraft, tables: Tables) -> None:
    """PSS/E keeps only the last of records with one id, but other programs mean them all."""
    for table, what, label in (
        ("load", "load", "loadid"),
        ("generator", "unit", "machid"),
        ("acline", "circuit", "ckt"),
        ("transformer", "transformer", "ckt"),
    ):
        ids = Counter((_buses_of(record), record.text(label) or "1") for record in tables[table])
        for (buses, own_id), count in ids.items():
            if count > 1:
                case.warn(
                    "Records that repeat an id all count, although PSS/E keeps only the last",
                    f"{what} {own_id} at {buses}",
                )


def _buses_of(record: Record) -> str:
    numbers = (number_in(record.text(field)) for field in ("ibus", "jbus", "kbus"))
    return "-".join(map(str, sorted(abs(int(number)) for number in numbers if number)))


def _note_left_out(case: PsseDraft, tables: Tables, notes: list[str]) -> None:
    notes += [note for table, note in _LEFT_OUT.items() if tables[table]]
    for record in tables["gne"]:
        case.warn(
            "GNE devices were left out, since their models are not in the file",
            record.text("name") or record.place,
        )
    for table, records in tables.items():
        if records and table not in _KNOWN:
            case.warn("Tables of an unknown kind were left out", excerpt(table))
