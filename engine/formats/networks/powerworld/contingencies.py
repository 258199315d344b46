"""The contingencies of a PowerWorld auxiliary file, whether or not it holds the case too."""

import bisect
import re

from engine.errors import InputError, excerpt, listing
from engine.formats.inputs.contingency_cases import (
    Effect,
    Equipment,
    NamedContingency,
    OutageList,
    bound,
)
from engine.formats.networks.powerworld.fields import CONTINGENCY_KINDS
from engine.formats.networks.powerworld.records import Sections, values_of
from engine.grid.names import name_key
from engine.grid.network import Network

_SIGNATURE = re.compile(
    r"^[ \t]*(DATA[ \t\w]*\([ \t]*Contingency|Contingency\w*[ \t]*\()", re.I | re.M
)
_WORD = re.compile(r"""'(.{0,200}?)'(?=\s|$)|"(.{0,200}?)"(?=\s|$)|(\S+)""")
_OPENS = ("OPEN", "OPENCBS")  # the second opens the breakers around it
_MOVES = ("SET_", "CHANGE_", "MOVE_", "SETTO", "CHANGEBY")
_REACTIVE = re.compile(r"MVAR|(SET|CHANGE|MOVE)_(Q|VOLT)_.*")
_CHECKS = ("CHECK", "ALWAYS", "NEVER", "POSTCHECK", "TOPOLOGYCHECK", "SOLUTIONFAIL")
_IF = " if "  # between an action and its criteria


def has_contingencies(text: str) -> bool:
    return bool(_SIGNATURE.search(text))


def read_contingencies(text: str, network: Network, notes: list[str]) -> OutageList:
    """Elements may stand under their contingency, in a section of their own, or in both."""
    sections = Sections(text, CONTINGENCY_KINDS, subdata="CTGElement")
    records = sorted(sections["Contingency"], key=lambda record: record.line)
    cases = {name_key(one.text("Name")): NamedContingency(one.text("Name"), []) for one in records}

    def add(label: str, action: str, criteria: str, check: str) -> None:
        actions = cases.setdefault(name_key(label), NamedContingency(label, [])).actions
        action = " ".join(action.split())
        if check.upper() != "ALWAYS" and criteria:
            action += _IF + criteria
        if check.upper() != "NEVER" and action not in actions:
            actions.append(action)

    headed = sorted(sections.headed_by["Contingency"].items())
    for line, row in sections.subdata:
        if not (before := bisect.bisect(headed, (line,))):
            raise InputError(f"line {line}: this element stands under no contingency")
        add(headed[before - 1][1].text("Name"), *_parts(row))
    for element in sections["ContingencyElement"]:
        action = (
            element.text("ObjectAction") or f"{element.text('Object')} {element.text('Action')}"
        )
        add(element.text("Contingency"), action, element.text("Criteria"), element.text("Status"))

    if skipped := [one.text("Name") for one in records if one.flag("Skip", False)]:
        notes.append(f"Marked to be skipped, and so not tried: {listing(skipped, len(skipped))}.")
    keys = {name_key(label) for label in skipped}
    return bound((case for key, case in cases.items() if key not in keys), network, _effect, notes)


def _parts(row: str) -> tuple[str, str, str]:
    """Of a row of SUBDATA: the action, its criteria, and when those are checked."""
    values = values_of(row)
    if not row.startswith('"'):  # older files do not quote the action
        end = next((at for at, one in enumerate(values) if one.upper() in ("", *_CHECKS)), None)
        values = [" ".join(values[:end]), *(values[end:] if end else ())]
    check = next((one for one in values[1:3] if one.upper() in _CHECKS), "")
    return values[0], next((one for one in values[1:2] if one != check), ""), check


def _effect(action: str, equipment: Equipment) -> Effect:
    if _IF in action:
        raise InputError(f"{excerpt(action)} depends on criteria, which are not evaluated")
    kind, *words = [a or b or plain for a, b, plain in _WORD.findall(action)] or [""]
    keys = [word.upper() for word in words]
    if kind.upper() == "SOLVEPOWERFLOW":
        return Effect()
    if kind.upper() == "LINESHUNT" or any(map(_REACTIVE.fullmatch, keys)):
        return Effect(is_reactive=True)
    if kind.upper() == "SHUNT" and words and "MW" not in keys:
        return equipment.shunt(words[0])
    if kind.upper() == "LOAD" and words and not any(key.startswith("MOVE") for key in keys):
        return Effect(load_at=equipment.bus_row(words[0]))
    if any(key.startswith(_MOVES) for key in keys):
        raise InputError(f"{excerpt(action)} changes load or dispatch, which cannot be applied")
    return Effect(_outage(action, kind, words, equipment))


def _outage(action: str, kind: str, words: list[str], equipment: Equipment) -> list[int]:
    opens = next((at for at, word in enumerate(words) if word.upper() in _OPENS), None)
    match kind.upper(), words[:opens] if opens else None:
        case "BRANCH" | "LINE" | "TRANSFORMER", [start, end, circuit]:
            return equipment.branch(start, end, circuit)
        case "BRANCH" | "LINE" | "TRANSFORMER" | "3WXFORMER", [*buses, circuit] if len(buses) == 3:
            return equipment.windings(buses, circuit)[: 3 if kind.upper() == "3WXFORMER" else 1]
        case "BRANCH" | "LINE" | "TRANSFORMER", [label]:
            return equipment.labelled(label)
        case "GEN", [bus, unit]:
            return equipment.unit(bus, unit)
        case "GEN", [bus_or_label]:
            try:
                return equipment.unit(bus_or_label, "*")
            except InputError:
                return equipment.labelled(bus_or_label)
        case "BUS", [bus]:
            return equipment.bus(bus)
        case "SUBSTATION", [site]:
            return equipment.substation(site)
        case "DCLINE" | "DCTRANSMISSIONLINE", [start, end, circuit]:
            return equipment.link_between(start, end, circuit)
        case "DCLINE" | "DCTRANSMISSIONLINE" | "VSCDCLINE", [name]:
            return equipment.link(name)
    raise InputError(f"{excerpt(action)} is not an outage that can be applied")
