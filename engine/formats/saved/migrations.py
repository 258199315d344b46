"""A scenario file of any earlier version, as today's version holds it. All of this is plain JSON.

Version 1 has no assumptions, and so takes the usual ones. Version 2 has no routes, footprints or
layout of the report. Up to version 4, `settings` holds a dictionary for each study.
"""

from typing import Any

from pydantic import BaseModel

from engine.formats.saved.earlier_settings import as_in_version_4
from engine.formats.saved.hazard_list import as_in_version_5
from engine.validation import validating

VERSION = 5


class _UpToVersion4(BaseModel):
    settings: dict[str, dict[str, Any]] = {}


def upgraded(document: dict[str, Any]) -> dict[str, Any]:
    if document["version"] == VERSION:
        return document
    with validating():
        settings = _UpToVersion4.model_validate(document).settings
        parts = as_in_version_5(as_in_version_4(settings, document["version"]))
    rest = {key: value for key, value in document.items() if key != "settings"}
    return rest | parts | {"version": VERSION}
