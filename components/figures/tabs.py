"""The tabs of any result."""

import dataclasses
from typing import Any

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.items import Item, Tabs
from components.figures.lost_load import lost_load
from components.figures.where import where_tab
from engine.consequence.by_bus import LOST_LOAD
from engine.results import Result


def tabs_of(result: Result, *choices: Any) -> Tabs:
    """`choices` go to the study's own `tabs`."""
    figures = figures_of(result)
    tabs = figures.tabs(result, *choices)
    first = {name: tab for name, tab in tabs.items() if name in figures.leading}
    if effect.changed(result):
        first["Before / after"] = lambda: effect.before_and_after(result)
    last = {name: tabs.pop(name) for name in ("Details",) if name in tabs}
    if LOST_LOAD in result.tables:
        tabs |= where_tab(lambda: lost_load(result))
    if cautious := result.cautious:
        own = next(iter(figures.tabs(cautious, *choices).values()))
        tabs |= {"Cautious": lambda: [_as_cautious(item) for item in own()]}
    return dict(first | tabs | last)


def _as_cautious(item: Item) -> Item:
    title = f"Cautious: {item.name[0].lower()}{item.name[1:]}"
    return dataclasses.replace(item, title=title)
