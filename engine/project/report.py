"""What a project keeps of its report: the pinned items, and the changes to its layout."""

import base64
import hashlib
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from engine.limits import MOST_TEMPLATE_BYTES
from engine.printable import printable
from engine.strict import Strict

MOST_PINS = 60


class _Figure(Strict):
    data: list[dict[str, Any]]
    layout: dict[str, Any]


class _Table(Strict):
    columns: list[str]
    data: list[list[str | bool | int | float | None]]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if len(set(self.columns)) < len(self.columns) or any(
            len(row) != len(self.columns) for row in self.data
        ):
            raise ValueError("each row needs one value per column")
        return self


class Pin(Strict):
    """A chart, a table or a drawing, as it was when it was pinned to the report."""

    title: str = Field(max_length=500)
    caption: str = Field(default="", max_length=2000)
    study: str
    source: dict[str, Any]  # the scenario and the settings that it came from
    figure: _Figure | None = None
    table: _Table | None = None
    svg: Annotated[str, AfterValidator(printable)] | None = None

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()


class Layout(Strict):
    """What the planner has changed of the report. Its parts go by their keys."""

    title: str = Field(default="", max_length=200)
    author: str = Field(default="", max_length=200)
    logo: str = Field(
        default="", max_length=2_000_000, pattern=r"^[A-Za-z0-9+/=]*$"
    )  # a PNG, in base 64
    # The deck's own template: a .pptx without slides, in base 64, and the name of its file.
    template: str = Field(
        default="", max_length=4 * MOST_TEMPLATE_BYTES // 3 + 4, pattern=r"^[A-Za-z0-9+/=]*$"
    )
    template_name: str = Field(default="", max_length=200)
    order: tuple[str, ...] = Field(default=(), max_length=1000)
    dropped: tuple[str, ...] = Field(default=(), max_length=1000)
    captions: dict[str, Annotated[str, Field(max_length=2000)]] = Field(default={}, max_length=1000)

    def with_template(self, content: bytes, file_name: str) -> "Layout":
        template: dict[str, Any] = {
            "template": base64.b64encode(content).decode(),
            "template_name": file_name[-200:],
        }
        return Layout(**vars(self) | template)
