"""What the XML files of a CGMES model define, to compare with what pypowsybl makes of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from engine.errors import InputError, excerpt
from engine.limits import MOST_NESTING

_EQUIPMENT = {
    "ACLineSegment", "SeriesCompensator", "EquivalentBranch", "PowerTransformer", "EnergyConsumer",
    "ConformLoad", "NonConformLoad", "StationSupply", "SynchronousMachine", "AsynchronousMachine",
    "EnergySource", "EquivalentInjection", "ExternalNetworkInjection", "PowerElectronicsConnection",
    "VsConverter", "CsConverter",
}  # fmt: skip
_INJECTORS = (
    "EnergyConsumer", "RotatingMachine", "EquivalentInjection", "ExternalNetworkInjection",
    "PowerElectronicsConnection",
)  # fmt: skip
_MW = {"EnergySource.activePower", *(f"{kind}.p" for kind in _INJECTORS)}
_MVAR = {"EnergySource.reactivePower", *(f"{kind}.q" for kind in _INJECTORS)}
_NODES = ("Terminal.TopologicalNode", "Terminal.ConnectivityNode")


class Injection(NamedTuple):
    """Equipment that is connected, with the power that it draws. Generation is negative."""

    id: str
    title: str
    nodes: frozenset[str]
    mw: float
    mvar: float


class Contents:
    """Every table is by id."""

    def __init__(self) -> None:
        self.equipment: dict[str, str] = {}  # its class and name
        self.lengths_km: dict[str, float] = {}
        self.mw: dict[str, float] = {}
        self.nodes: dict[str, set[str]] = defaultdict(set)  # of a terminal
        self._mvar: dict[str, float] = {}
        self._terminal: dict[str, str] = {}  # of equipment
        self._open: set[str] = set()  # terminals, and equipment that is out of service
        self._path: list[str] = []
        self._id, self._text = "", ""

    def injections(self) -> Iterator[Injection]:
        for key, mw in self.mw.items():
            terminal = self._terminal.get(key, "")
            if key in self.equipment and not {key, terminal} & self._open:
                nodes = frozenset(self.nodes[terminal])
                yield Injection(key, self.equipment[key], nodes, mw, self._mvar.get(key, 0))

    def inspect(self, data: bytes) -> None:
        """Read one file, and refuse it if it is not plain, well-formed XML."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        try:
            parser.Parse(data, True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"this is not valid XML ({error})") from error

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError("it has a DOCTYPE, which CGMES never has, and which can name other files")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(tag.rpartition(":")[2])
        self._text = ""
        if len(self._path) > MOST_NESTING:
            raise InputError(f"the XML is nested more than {MOST_NESTING} deep")
        if len(self._path) == 1 and self._path[0] != "RDF":
            raise InputError("this XML is not RDF, as CGMES is")
        if len(self._path) == 2:
            self._id = _bare(attributes.get("rdf:ID") or attributes.get("rdf:about", ""))
            if "rdf:ID" in attributes and self._path[1] in _EQUIPMENT:
                self.equipment[self._id] = f"{self._path[1]} {self._id}"
        elif self._path[-1] in _NODES:
            self.nodes[self._id].add(_bare(attributes.get("rdf:resource", "")))
        elif self._path[-1] == "Terminal.ConductingEquipment":
            self._terminal[_bare(attributes.get("rdf:resource", ""))] = self._id

    def _characters(self, text: str) -> None:
        self._text = (self._text + text)[:200]

    def _end(self, _: str) -> None:
        field, text = self._path.pop(), self._text.strip()
        if len(self._path) != 2:
            return
        if field in _MW:
            self.mw[self._id] = _number("power", text)
        elif field in _MVAR:
            self._mvar[self._id] = _number("power", text)
        elif field.endswith(("Terminal.connected", "Equipment.inService")) and text == "false":
            self._open.add(self._id)
        elif field == "IdentifiedObject.name" and self._id in self.equipment:
            self.equipment[self._id] = f"{self._path[1]} {text}"
        elif field == "Conductor.length":
            self.lengths_km[self._id] = _number("length", text)


def _bare(reference: str) -> str:
    """An id as pypowsybl gives it."""
    return reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_")


def _number(what: str, text: str) -> float:
    try:
        return float(text)
    except ValueError as error:
        raise InputError(f"the {what} {excerpt(text)} is not a number") from error
