"""The tabs of any result."""

from typing import Any

from components.figures import effect
from components.figures.headlines import module_of
from components.figures.items import Tabs
from engine.results import Result

_ASKED_FOR = ("Experiment", "Comparison", "Winter night", "Summer day", "Areas")  # these stay first


def tabs_of(result: Result, *choices: Any) -> Tabs:
    """`choices` go to the study's own `tabs`."""
    tabs = module_of(result.study).tabs(result, *choices)
    first = {name: tab for name, tab in tabs.items() if name in _ASKED_FOR}
    if effect.changed(result):
        first["Before / after"] = lambda: effect.before_and_after(result)
    return dict(first | tabs)
