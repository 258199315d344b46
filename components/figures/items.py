"""What a result is shown as: tabs that hold charts, tables and text."""

import base64
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from components.words.settings import settings_used
from components.words.terms import term
from engine.results import Result, amount

Figure = dict[str, Any]
MOST_ROWS = 400  # of a table, on the screen


class _Titled:
    title: str

    @property
    def name(self) -> str:
        """The title without what only the dashboard can offer."""
        return re.split(r"\.? \(?[Cc]lick|^Click", self.title)[0].rstrip(":") or "Table"


@dataclass(frozen=True)
class Chart(_Titled):
    title: str
    figure: Figure
    width: float = 1.0  # relative to its neighbours in the tab


@dataclass(frozen=True)
class Table(_Titled):
    title: str
    frame: pd.DataFrame
    click: str = ""  # the action that a click on a row sends
    width: float = 1.0
    empty: str = "Nothing to list."
    hidden: tuple[str, ...] = ()  # columns that are left to the CSV
    editable: tuple[str, ...] = ()  # columns whose edits go to the action `edit`
    edit: str = ""
    switch: tuple[str, ...] = ()  # titles of the tables that can take its place, with its own


@dataclass(frozen=True)
class Text(_Titled):
    title: str
    lines: Sequence[str]
    width: float = 1.0


Item = Chart | Table | Text
Tabs = dict[str, Callable[[], Sequence[Item]]]  # built only when looked at


@dataclass(frozen=True)
class Figures:
    """How one study's results are shown."""

    study: str
    headline: tuple[str, ...]  # the metrics that answer its question, the most important first
    tabs: Callable[..., Tabs]  # of the result, and any choices that its page passes on
    leading: tuple[str, ...] = ()  # tabs that are there only when asked for, and then come first
    unpaired: tuple[str, ...] = ()  # headline metrics that get no chart of before and after
    overview: Callable[[Result], pd.DataFrame] | None = None  # for the report, in place of tiles
    section: Callable[[Result], pd.DataFrame] | None = None  # a table with a section of its own


def metrics_table(result: Result) -> Table:
    rows = []
    for key, estimate in result.metrics.items():
        words = term(key, result)
        row = {
            "metric": words.heading,
            "value": words.number(estimate.value),
            "95 % interval": words.interval(estimate),
        }
        if result.without_measures and key in result.change:
            change = result.change[key]
            row["without measures"] = words.number(result.without_measures.metrics[key].value)
            row["change"] = f"{words.number(change.value)} ({words.interval(change)})".removesuffix(
                " ()"
            )
        rows.append(row | {"meaning": words.explanation})
    return Table(
        "All metrics",
        pd.DataFrame(rows).fillna(""),
        width=3.8 if result.without_measures else 2,
        hidden=("meaning", "without measures"),
    )


def details(result: Result) -> list[Item]:
    """The last tab of every study."""
    lines = [
        *result.warnings,
        *result.notes,
        f"{settings_used(result)}.",
        f"Computed in {amount(result.seconds, 's')}.",
    ]
    return [metrics_table(result), Text("Notes and settings", lines, 1.3)]


def svg_address(svg: str) -> str:
    """Shown as an image, an SVG can run no script and fetch nothing."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
