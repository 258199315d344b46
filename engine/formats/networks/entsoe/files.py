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

from engine.errors import InputError, InputWarning, excerpt, listing, located
from engine.formats.archives import Member
from engine.formats.networks.entsoe.contents import Contents
from engine.formats.networks.entsoe.injections import restore_injections
from engine.formats.networks.entsoe.network import network_from_powsybl
from engine.grid.network import Network

_UCTE = re.compile(r"\s*+##C.*^##N", re.S | re.M)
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
    contents = Contents()
    for member in members:
        with located(member.name):
            contents.inspect(member.data)
    if not contents.equipment:
        raise InputError(f"this part of a CGMES model has no equipment (EQ); {_WHOLE_MODEL}")
    if not contents.mw:
        raise InputError(
            f"this part of a CGMES model has no loads or set points (SSH); {_WHOLE_MODEL}"
        )
    with tempfile.TemporaryDirectory() as nothing:
        model = _load(
            {f"case_{number}.xml": member.data for number, member in enumerate(members)},
            "CGMES",
            {"boundary-location": nothing, "post-processors": "cgmesGLImport"},
        )
    known = {*model.get_identifiables().index, *model.get_aliases()["alias"]}
    known |= restore_injections(model, contents, known)
    network = network_from_powsybl(model, name, contents.lengths_km)
    lost = [
        f"{title} ({abs(contents.mw[key]):,g} MW)" if contents.mw.get(key) else title
        for key, title in contents.equipment.items()
        if key not in known
    ]
    if lost:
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
