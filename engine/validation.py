"""Says in a planner's words why pydantic has refused a value, from a form, a cell, a file or `--set`.

The same sentence serves everywhere. It names a setting by its label, and adds its key for those who
type keys; the dashboard leaves the key out (see `engine.errors.sentence`).
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from engine.errors import InputError, counted, excerpt

SHARE = "share"  # the unit of a setting from 0 to 1, which forms show in per cent
_MOST_FAULTS = 3
_BOUNDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}
# By the first word of pydantic's type of error, what the value has to be.
_KINDS = {
    "int": "a whole number", "float": "a number", "finite": "a finite number", "bool": "yes or no",
    "string": "text", "tuple": "a list", "list": "a list", "dict": "a list of names with their values",
    "model": "a list of names with their values",
}  # fmt: skip
# The units at the end of a field's key, for a field that has no label of its own.
_UNITS = {"km": "km", "m": "m", "ms": "m/s", "mw": "MW", "kv": "kV", "hpa": "hPa"}


class OutOfRange(InputError):
    """A number beyond its limits, for a caller that can say better where it stands."""

    limits: dict[str, float]  # by the keys of `_BOUNDS`
    given: float

    def requirement(self, unit: str) -> str:
        return f"must be {_range(self.limits, unit)}, not {with_unit(self.given, unit)}"


@contextmanager
def validating(model: type[BaseModel] | None = None) -> Iterator[None]:
    """Turn pydantic's report into an `InputError`. The `model` gives the labels, units and limits."""
    try:
        yield
    except ValidationError as error:
        faults = error.errors()
        message, first = _explained(faults, model), faults[0]
        if not (_is_out_of_range(first) and isinstance(first["input"], int | float)):
            raise InputError(message) from error
        refusal = OutOfRange(message)
        refusal.limits, refusal.given = _limits(first, _place_of(first, model)), first["input"]
        raise refusal from error


class _Place(NamedTuple):
    """Where in a model a value stands."""

    words: tuple[str, ...]  # from the outermost field inward
    unit: str
    rules: list[Any]  # among them its limits


def _explained(faults: list[ErrorDetails], model: type[BaseModel] | None) -> str:
    """A clause for the first faulty value of each field. Pydantic gives a value that may have several
    forms a fault for each form."""
    by_place: dict[tuple[str, ...], list[tuple[ErrorDetails, _Place]]] = {}
    for fault in faults[:100]:
        place = _place_of(fault, model)
        by_place.setdefault(place.words, []).append((fault, place))
    outer = {words[:depth] for words in by_place for depth in range(len(words))}
    first_of_field: dict[tuple[str, ...], str] = {}
    for words, own in by_place.items():
        if words not in outer:  # a fault within a list says more than one of the whole list
            first_of_field.setdefault(words[:1], _clause(own))
    return "; ".join(list(first_of_field.values())[:_MOST_FAULTS])


def _clause(faults: list[tuple[ErrorDetails, _Place]]) -> str:
    fault, place = faults[0]
    where = ", ".join(place.words)
    if ours := [one for one, _ in faults if one["type"] == "value_error"]:
        return ": ".join(filter(None, [where, str(ours[0]["ctx"]["error"])]))
    subject = (where or "this") + "," * (len(place.words) > 1)
    if fault["type"] == "missing":
        return f"{subject} is missing"
    if fault["type"] == "extra_forbidden":
        return f"{subject} is not known to this version of Ridethrough"
    if wanted := dict.fromkeys(filter(None, (_wanted(*one) for one in faults))):
        return f"{subject} must be {', or '.join(wanted)}{_given(fault, place.unit)}"
    return f"{subject} cannot be read"


def _wanted(fault: ErrorDetails, place: _Place) -> str:
    """What the value must be. Empty for a fault that only a damaged file can have."""
    kind, facts = fault["type"], fault.get("ctx", {})
    if _is_out_of_range(fault):
        return _range(_limits(fault, place), place.unit)
    if kind.endswith(("too_long", "too_short")):
        limit, count = ("most", "max_length") if "max_length" in facts else ("least", "min_length")
        if kind.startswith("string"):
            return f"at {limit} {counted(facts[count], 'character')} long"
        return f"a list of at {limit} {counted(facts[count], 'entry', 'entries')}"
    if kind == "literal_error":
        return str(facts["expected"])
    return _KINDS.get(kind.partition("_")[0], "")


def _is_out_of_range(fault: ErrorDetails) -> bool:
    return fault["type"].startswith(("greater_than", "less_than"))


def _limits(fault: ErrorDetails, place: _Place) -> dict[str, float]:
    """Both ends of the range, of which pydantic reports only the one that was passed."""
    ends = ((rule, name) for rule in place.rules for name in _BOUNDS if hasattr(rule, name))
    return {name: getattr(rule, name) for rule, name in ends} | fault.get("ctx", {})


def _range(limits: dict[str, float], unit: str) -> str:
    return " and ".join(
        f"{words} {with_unit(limits[name], unit)}"
        for name, words in _BOUNDS.items()
        if name in limits
    )


def _given(fault: ErrorDetails, unit: str) -> str:
    """The value that was refused, if it is short enough to repeat."""
    given = fault["input"]
    if _is_out_of_range(fault) and len(str(given)) < 30:
        return f", not {with_unit(float(given), unit)}"
    if type(given) is float and fault["type"] == "int_from_float":
        return f", not {given:g}"
    is_typed = isinstance(given, str) and not fault["type"].startswith("string")
    return f", not {excerpt(given)}" if is_typed else ""


def with_unit(value: float, unit: str) -> str:
    if unit == SHARE:
        value, unit = 100 * value, "%"
    digits = f"{value:,.0f}" if 1e9 < abs(value) < 1e16 else f"{value:,.10g}"
    return f"{digits} {unit}".rstrip().replace(" °", "°")


def _place_of(fault: ErrorDetails, model: type[BaseModel] | None) -> _Place:
    """Follow pydantic's path to a fault through the model's fields and their types."""
    words: list[str] = []
    types, rules = _alternatives(model)
    unit, names_a_form = "", False
    for step in fault["loc"]:
        if names_a_form or step == "[key]":  # these steps are pydantic's, and no part of the value
            names_a_form = False
            continue
        fields = [
            one.model_fields
            for one in types
            if isinstance(one, type) and issubclass(one, BaseModel)
        ]
        containers = {get_origin(one): get_args(one) for one in types}
        inner: Any = None
        if info := next((own[step] for own in fields if step in own), None):
            label, unit = _label_and_unit(str(step), info)
            words.append(f"“{label}”" if words else f"“{label}” (setting {step})")
            inner = Annotated[info.annotation, info]
        elif dict in containers:
            is_key = fault["loc"][-2:] == (step, "[key]")
            named = step if isinstance(step, int | float) else excerpt(step)
            words.append("before the colon" if is_key else f"for {named}")
            inner, unit = containers[dict][0 if is_key else 1], "" if is_key else unit
        elif isinstance(step, int):
            if words and words[-1].startswith("entry"):  # the values of one entry differ in unit
                words, unit = [*words, f"value {step + 1}"], ""
            else:
                words.append(f"entry {step + 1}")
            items = containers.get(tuple) or containers.get(list) or (None,)
            inner = items[0] if items[-1] is ... else items[min(step, len(items) - 1)]
        else:
            words.append(f"“{excerpt(step)[1:-1]}”")
        types, rules = _alternatives(inner)
        names_a_form = len(types) > 1
    return _Place(tuple(words), unit, rules)


def _label_and_unit(key: str, info: FieldInfo) -> tuple[str, str]:
    if isinstance(extra := info.json_schema_extra, dict):  # a study's setting
        return info.title or key, str(extra["unit"])
    stem, _, ending = key.rpartition("_")
    unit = _UNITS.get(ending, "") if stem else ""
    label = (stem if unit else key).replace("_", " ").capitalize().replace("Pv ", "PV ")
    return label, unit


def _alternatives(annotation: Any) -> tuple[list[Any], list[Any]]:
    """The types that a value may have, apart from None, and the rules that are attached to them."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        types, rules = _alternatives(parts[0])
        return types, rules + [
            rule for part in parts[1:] for rule in getattr(part, "metadata", [part])
        ]
    if origin in (Union, UnionType):
        each = [_alternatives(part) for part in parts if part is not NoneType]
        return [one for types, _ in each for one in types], [
            one for _, rules in each for one in rules
        ]
    return [annotation], []
