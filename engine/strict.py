"""The base of whatever is read from people's files and forms."""

from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, model_validator

from engine.printable import all_printable


class Strict(BaseModel):
    """Unknown fields and endless numbers are refused, text is made printable, and nothing changes afterwards."""

    # A model's validator is built on its first use, since a run uses few of them.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _with_printable_text(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return given | {key: all_printable(given[key]) for key in _text_fields(cls) if key in given}


@cache
def _text_fields(model: type[BaseModel]) -> list[str]:
    def holds_text(annotation: Any) -> bool:
        return annotation is str or any(map(holds_text, get_args(annotation)))

    return [key for key, field in model.model_fields.items() if holds_text(field.annotation)]


def build_validators(model: type[Strict] = Strict) -> None:
    """Of this model and all its subclasses, ahead of their first use."""
    model.model_rebuild()
    for subclass in model.__subclasses__():
        build_validators(subclass)
