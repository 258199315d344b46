"""The tabs of any result."""

import dataclasses
from typing import Any

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.items import Item, Tabs
from engine.results import Result


def tabs_of(result: Result, *choices: Any) -> Tabs:
    """`choices` go to the study's own `tabs`."""
    figures = figures_of(result)
    tabs = figures.tabs(result, *choices)
    first = {name: tab for name, tab in tabs.items() if name in figures.leading}
    if effect.changed(result):
        first["Before / after"] = lambda: effect.before_and_after(result)
    if cautious := result.cautious:
        last = {name: tabs.pop(name) for name in ("Details",) if name in tabs}
        own = next(iter(figures.tabs(cautious, *choices).values()))
        tabs |= {"Cautious": lambda: [_as_cautious(item) for item in own()]} | last
    return dict(first | tabs)


def _as_cautious(item: Item) -> Item:
    title = f"Cautious: {item.name[0].lower()}{item.name[1:]}"
    return dataclasses.replace(item, title=title)
