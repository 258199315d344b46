"""Headings of a network's tables that mean one thing or another, by what stands around them."""

import re

import numpy as np

from engine.errors import InputWarning, excerpt, listing
from engine.formats.networks.bus_facts import settle_residential
from engine.formats.tables.headings import key_of, split_unit, words_of
from engine.formats.tables.sheet import Sheet
from engine.formats.tables.units import POWER, SHARE, VOLTAGE

_RUNNING = ("operating", "operational", "existing", "active", "online", "inservice")
_IDLE = (
    "retired", "decommissioned", "mothballed", "planned", "proposed", "underconstruction",
    "cancelled", "inactive", "offline",
)  # fmt: skip


def settle_headings(sheet: Sheet) -> None:
    """Correct the sheet's columns and units. A column that is given up is noted as left out."""
    _per_cent(sheet)
    _voltages(sheet)
    _storage(sheet)
    settle_residential(sheet)
    if "rating_mw" in sheet.found:
        _amperes(sheet)
    if "bus_type" not in sheet.columns:  # in the table of buses, an ID is the bus
        _own_id(sheet)
    if "in_service" in sheet.found:
        _status_words(sheet)


def _per_cent(sheet: Sheet) -> None:
    """`%X` is in per cent, and `Output (%)` is no power."""
    for name, at in list(sheet.found.items()):
        quantity = sheet.columns[name].quantity
        if quantity and "%" in sheet.headings[at]:
            if "%" in quantity.units:
                sheet.units[name] = "%"
            elif not split_unit(sheet.headings[at], quantity)[1]:
                del sheet.found[name]


def _voltages(sheet: Sheet) -> None:
    """`Voltage` may be a level in kV, or a magnitude in per unit."""
    if "voltage_pu" in sheet.found and split_unit(sheet.heading("voltage_pu"), VOLTAGE)[1]:
        del sheet.found["voltage_pu"]
    if "kv" in sheet.found and not split_unit(heading := sheet.heading("kv"), VOLTAGE)[1]:
        values = sheet.readable_numbers("kv")[0]
        values = values[values > 0]
        near_one = len(values) and (np.abs(values - 1) < 0.25).all()
        if split_unit(heading, SHARE)[1] or (near_one and key_of(heading) == "voltage"):
            del sheet.found["kv"]


def _storage(sheet: Sheet) -> None:
    """A bare `Storage` may be yes or no, MW, MWh or hours; and `Energy (GWh/yr)` is no store."""
    for name in ("storage_hours", "storage_mwh"):
        if name in sheet.found:
            bare, unit = split_unit(sheet.heading(name), sheet.columns[name].quantity)
            if unit is None or (not unit and key_of(bare) in ("storage", "battery")):
                del sheet.found[name]


def _amperes(sheet: Sheet) -> None:
    """The A of `Rating A` names the first of several ratings. That of `Rating (A)` may not."""
    heading = sheet.heading("rating_mw")
    name, unit = split_unit(heading, sheet.columns["rating_mw"].quantity)
    if key_of(name) == "ampacity":
        sheet.units["rating_mw"] = unit or "A"
    elif unit == "A" and key_of(heading) == f"{key_of(name)}a":
        if f"{key_of(name)}b" in map(key_of, sheet.headings):
            sheet.units["rating_mw"] = POWER.usual
        elif key_of(name) != "rate" and not heading.endswith((")", "]")):
            reason = f"the A of {excerpt(heading)} may name the first rating, or stand for amperes"
            sheet.ask_unit("rating_mw", "rating", reason, ("MVA", "A"))


def _own_id(sheet: Sheet) -> None:
    """The `ID` of a unit or a load is its bus only if no other column could be."""
    if key_of(sheet.heading("bus")) != "id":
        return
    others = [
        at
        for at, heading in enumerate(sheet.headings)
        if words_of(heading) & {"bus", "busbar", "node"} and at not in sheet.found.values()
    ]
    if len(others) > 1:
        del sheet.found["bus"]
        return
    if others:
        sheet.found["bus"] = others[0]
    sheet.notes.append(
        InputWarning(f"{excerpt(sheet.heading('bus'))} is taken as the bus of the {sheet.title}.")
    )


def _status_words(sheet: Sheet) -> None:
    """A register's stages of life become yes or no."""
    at, idle = sheet.found["in_service"], []
    for _, cells in sheet.rows:
        word = re.sub(r"[\s_-]", "", cells[at].casefold())
        if word in _IDLE:
            idle.append(excerpt(cells[at]))
        if word in (*_RUNNING, *_IDLE):
            cells[at] = "yes" if word in _RUNNING else "no"
    if idle:
        words = listing(list(dict.fromkeys(idle)))
        sheet.notes.append(f"Taken as out of service: {sheet.title} whose status is {words}.")
