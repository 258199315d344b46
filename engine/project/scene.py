"""A scene: one moment of the dashboard, which the planner has saved in order to present it."""

import hashlib
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from engine.project.report import Pin
from engine.strict import Strict
from engine.validation import validating

MOST_SCENES = 40
LONGEST_TITLE, LONGEST_CAPTION = 100, 300


class Scene(Strict):
    """`scene_inputs.py` makes and reads its `project` and `changes`."""

    title: str = Field(min_length=1, max_length=LONGEST_TITLE)
    caption: str = Field(default="", max_length=LONGEST_CAPTION)
    page: str = Field(max_length=100)
    study: str = Field(max_length=100)  # the one whose answer the page gives
    # The page's tab, chart and time; and the look of the drawing, which all pages share.
    focus: dict[str, Any] = {}
    drawing: dict[str, Any] = {}
    # The left, top, right and bottom of the drawing that were in view. None leaves it to the page.
    view: tuple[float, float, float, float] | None = None
    # The project's scenarios and settings when the scene was saved, and its network's fingerprint.
    project: dict[str, Any]
    network: str = Field(max_length=200)
    # What the scene shows otherwise than that project: the keys that lead to a value, and the value.
    changes: list[tuple[Annotated[tuple[str, ...], Field(min_length=1)], Any]] = []
    slide: Pin | None = None  # its picture, if it is in the report

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def changed(self, **changes: Any) -> "Scene":
        """`model_copy` would keep the cached fingerprint, and check nothing."""
        with validating(Scene):
            return Scene(**{key: getattr(self, key) for key in Scene.model_fields} | changes)
