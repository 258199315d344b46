"""PSS/E RAWX files: the RAW tables as JSON."""

from typing import Any

from engine.errors import InputError
from engine.grid.network import Network


def is_rawx(document: dict[str, Any]) -> bool:
    """Whether a JSON document is a RAWX case."""
    return isinstance(document.get("network"), dict) and "caseid" in document["network"]


def read_rawx(document: dict[str, Any], name: str) -> Network:
    """Refuse the case, and say what to export."""
    raise InputError("this is a PSS/E RAWX file; save it as RAW")
