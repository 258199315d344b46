"""The tabs of any result."""

from typing import Any

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.items import Tabs
from engine.results import Result


def tabs_of(result: Result, *choices: Any) -> Tabs:
    """`choices` go to the study's own `tabs`."""
    figures = figures_of(result)
    tabs = figures.tabs(result, *choices)
    first = {name: tab for name, tab in tabs.items() if name in figures.leading}
    if effect.changed(result):
        first["Before / after"] = lambda: effect.before_and_after(result)
    return dict(first | tabs)
