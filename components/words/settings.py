"""Settings as people read them, in forms, messages and reports."""

import operator
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic.fields import FieldInfo

from engine.errors import InputError
from engine.results import STUDY_WORDS, Result
from engine.settings import SHARE
from engine.studies.catalogue import study_module

_OPTION_WORDS = STUDY_WORDS | {
    "dc": "DC",
    "ac": "AC",
    "true": "Yes",
    "false": "No",
    "cvar": "Worst 5 % (CVaR)",
    "expected": "Expected loss",
    "critical": "Critical loss",
}
_BOUND_WORDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


def option_words(option: object) -> str:
    key = str(option).lower()
    return _OPTION_WORDS.get(key, key.replace("-", " ").capitalize())


def unit_of(info: FieldInfo) -> tuple[str, int]:
    """The unit that is shown, and the factor from the stored value to the one shown."""
    extra: Any = info.json_schema_extra
    return ("%", 100) if extra["unit"] == SHARE else (extra["unit"], 1)


def _number(info: FieldInfo, value: float) -> str:
    unit, factor = unit_of(info)
    return f"{value * factor:,.10g} {unit}".rstrip().replace(" °", "°")


def stored_number(info: FieldInfo, typed: float) -> float:
    """From a form's number to the setting's. One out of bounds is refused in the form's own words."""
    factor = unit_of(info)[1]
    value = typed if factor == 1 else typed / factor
    bounds = {
        name: getattr(rule, name)
        for rule in info.metadata
        for name in _BOUND_WORDS
        if hasattr(rule, name)
    }
    if not all(getattr(operator, name)(value, bound) for name, bound in bounds.items()):
        limits = " and ".join(
            f"{_BOUND_WORDS[name]} {_number(info, bound)}" for name, bound in bounds.items()
        )
        raise InputError(f"“{info.title}” must be {limits}")
    return value


def settings_used(result: Result) -> str:
    used = list(_said(result.study, result.settings))
    if "hazard" in result.settings:
        used += _said(result.settings["against"], result.settings["hazard"])
    return "; ".join(used)


def _said(study: str, values: Mapping[str, Any]) -> Iterator[str]:
    model = study_module(study).Settings
    idle = model.model_construct(**values).idle_groups()
    for name, info in model.model_fields.items():
        value = None if info.json_schema_extra["place"] in idle else values.get(name)
        if isinstance(value, bool | str):
            yield f"{info.title}: {option_words(value)}"
        elif isinstance(value, int | float):
            yield f"{info.title}: {_number(info, value)}"
        elif value and isinstance(value, list) and isinstance(value[0], str) and len(value) < 50:
            yield f"{info.title}: {', '.join(value)}"
