"""CGMES and UCTE-DEF, the exchange formats of European operators, read by pypowsybl.

The library gets only files that were inspected here, under names of our own, and no folder to
look in. An upload therefore cannot make it open another file or address.
"""

import io
import logging
import re
import tempfile
import zipfile
from collections.abc import Sequence
from typing import Any
from xml.parsers import expat

from engine.errors import InputError, InputWarning, excerpt, listing, located
from engine.formats.archives import Member
from engine.formats.networks.entsoe.network import network_from_powsybl
from engine.grid.network import Network
from engine.limits import MOST_NESTING

_UCTE = re.compile(r"\s*+##C.*^##N", re.S | re.M)
_EQUIPMENT = {
    "ACLineSegment", "SeriesCompensator", "EquivalentBranch", "PowerTransformer", "EnergyConsumer",
    "ConformLoad", "NonConformLoad", "SynchronousMachine", "AsynchronousMachine", "EnergySource",
    "ExternalNetworkInjection", "PowerElectronicsConnection", "VsConverter", "CsConverter",
}  # fmt: skip
_POWERS = ("EnergyConsumer.p", "RotatingMachine.p", "EquivalentInjection.p")
_WHOLE_MODEL = (
    "give one zip with its EQ, SSH and TP files, the boundary set, and GL for coordinates"
)


def is_cgmes(text: str) -> bool:
    """Whether this is one of a CIM model's RDF files."""
    start = text[:10_000]
    return start.lstrip().startswith("<") and "RDF" in start and "iec.ch/TC57" in start


def is_ucte(text: str) -> bool:
    """Whether this text starts with UCTE-DEF's comment block, and has a block of nodes."""
    return bool(_UCTE.match(text))


def read_cgmes(members: Sequence[Member], name: str) -> Network:
    """The network in a model's XML files: EQ, SSH and TP, with its boundary and GL if given."""
    contents = _Contents()
    for member in members:
        with located(member.name):
            contents.inspect(member.data)
    if not contents.equipment:
        raise InputError(f"this part of a CGMES model has no equipment (EQ); {_WHOLE_MODEL}")
    if not contents.has_powers:
        raise InputError(
            f"this part of a CGMES model has no loads or set points (SSH); {_WHOLE_MODEL}"
        )
    with tempfile.TemporaryDirectory() as nothing:
        model = _load(
            {f"case_{number}.xml": member.data for number, member in enumerate(members)},
            "CGMES",
            {"boundary-location": nothing, "post-processors": "cgmesGLImport"},
        )
    network = network_from_powsybl(model, name, contents.lengths_km)
    known = {*model.get_identifiables().index, *model.get_aliases()["alias"]}
    if lost := [title for key, title in contents.equipment.items() if key not in known]:
        note = InputWarning(
            f"This equipment could not be connected, and was left out: {listing(lost, 10)}. "
            "Does the zip hold the TP files and the boundary set?"
        )
        return network.replace(notes=(note, *network.notes))
    return network


def read_ucte(text: str, name: str) -> Network:
    """The network in a UCTE-DEF file. Its buses are numbered in order, and named by their codes."""
    return network_from_powsybl(_load({"case.uct": text.encode()}, "UCTE", {}), name, {})


def _load(files: dict[str, bytes], kind: str, options: dict[str, str]) -> Any:
    library = _library(kind)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    parameters = {f"iidm.import.cgmes.{option}": value for option, value in options.items()}
    try:
        return library.network.load_from_binary_buffers([packed], parameters)
    except library.PyPowsyblError as error:
        hint = f"; if a part is missing, {_WHOLE_MODEL}" if kind == "CGMES" else ""
        raise InputError(f"this {kind} cannot be read: {excerpt(error, 300)}{hint}") from error


def _library(kind: str) -> Any:
    logging.disable(logging.WARNING)  # on import it warns of its own optional parts
    try:
        import pypowsybl
    except ImportError as error:
        raise InputError(
            f'reading {kind} needs pypowsybl; install it with: pip install "ridethrough[entsoe]"'
        ) from error
    finally:
        logging.disable(logging.NOTSET)
    pypowsybl.set_config_read(False)
    return pypowsybl


class _Contents:
    """What the XML files define, to compare with what the library makes of them."""

    def __init__(self) -> None:
        self.equipment: dict[str, str] = {}  # by id, its class and name
        self.lengths_km: dict[str, float] = {}
        self.has_powers = False
        self._path: list[str] = []
        self._id, self._text = "", ""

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
            self._id = attributes.get("rdf:ID", "").removeprefix("_")
            if self._id and self._path[1] in _EQUIPMENT:
                self.equipment[self._id] = f"{self._path[1]} {self._id}"

    def _characters(self, text: str) -> None:
        self._text = (self._text + text)[:200]

    def _end(self, _: str) -> None:
        field, text = self._path.pop(), self._text.strip()
        self.has_powers |= field in _POWERS
        if len(self._path) != 2 or self._id not in self.equipment:
            return
        if field == "IdentifiedObject.name":
            self.equipment[self._id] = f"{self._path[1]} {text}"
        elif field == "Conductor.length":
            try:
                self.lengths_km[self._id] = float(text)
            except ValueError as error:
                raise InputError(f"the length {excerpt(text)} is not a number") from error
