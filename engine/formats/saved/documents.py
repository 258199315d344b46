"""JSON documents: reading them safely, and the version that each of our own carries."""

import json
import re
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.limits import MOST_NESTING

_STRINGS_AND_VALUES = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++')


def parse_json(text: str) -> Any:
    brackets = np.frombuffer(_STRINGS_AND_VALUES.sub("", text).encode(), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > MOST_NESTING:
        raise InputError(f"the JSON is nested more than {MOST_NESTING} deep")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg})") from error
    except ValueError as error:
        raise InputError("the JSON holds an endless number") from error


def check_version(document: Any, kind: str, newest: int) -> None:
    """Refuse anything but a `ridethrough-<kind>` document that this release can read."""
    if not isinstance(document, dict) or document.get("format") != f"ridethrough-{kind}":
        raise InputError(f"this is not a Ridethrough {kind} file")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"the {kind} file has no valid version number")
    if version > newest:
        raise InputError(
            f"this {kind} was saved by a newer Ridethrough (format {version}; this one reads "
            f"up to {newest}). Upgrade Ridethrough to open it"
        )
