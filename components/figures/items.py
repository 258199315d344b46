"""What a result is shown as: tabs that hold charts, tables and text."""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from components.words.settings import settings_used
from components.words.terms import displayed_metric, term
from engine.grid.network import Network
from engine.results import Result, amount
from engine.rounding import rounded

Figure = dict[str, Any]
MOST_ROWS = 400  # of a table, on the screen at a time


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
    options: Mapping[str, Sequence[str]] = field(
        default_factory=dict
    )  # of columns edited by choice
    switch: tuple[str, ...] = ()  # titles of the tables that can take its place, with its own
    units: Mapping[str, str] = field(default_factory=dict)  # where the glossary cannot know them
    labels: Mapping[str, str] = field(default_factory=dict)  # in place of the glossary's
    drawn: tuple[str, Any] | None = (
        None  # a column, and its value in the row that the drawing shows
    )


@dataclass(frozen=True)
class Text(_Titled):
    title: str
    lines: Sequence[str]
    width: float = 1.0


Item = Chart | Table | Text
Tabs = dict[str, Callable[[], Sequence[Item]]]  # built only when looked at


class Point(NamedTuple):
    """What a chart or a table shows, for a report."""

    title: str  # a short sentence with no full stop
    item: Item
    text: Sequence[str] = ()  # up to three more sentences
    key: str = ""  # what a report's layout knows it by, if not by the item's title


class Tile(NamedTuple):
    """One part of the answer, as text."""

    key: str
    label: str
    value: str
    unit: str = ""
    small: str = ""  # under the value: its interval
    change: str = ""
    verdict: str = "muted"  # of the change; or "better", or "worse"
    hint: str = ""
    span: str = ""  # how far the model's own uncertainty moves it
    cautious: str = ""  # its value under the cautious assumptions
    in_words: bool = False  # whether the value is words and not a number


@dataclass(frozen=True)
class Figures:
    """How one study's results are shown."""

    study: str
    headline: tuple[str, ...]  # the metrics that answer its question, the most important first
    tabs: Callable[..., Tabs]  # of the result, and any choices that its page passes on
    leading: tuple[str, ...] = ()  # tabs that are there only when asked for, and then come first
    unpaired: tuple[str, ...] = ()  # headline metrics that get no chart of before and after
    blame: tuple[tuple[str, str], ...] = ()  # (table, column): the first there ranks the drawing
    tiles: Callable[[Result], list[Tile]] | None = None  # in place of the headline metrics
    # For a report: the answer as a short sentence, and the charts or tables that back it.
    point: Callable[[Result], str] = lambda result: result.summary.partition(". ")[0].rstrip(".")
    reported: Callable[[Result, Network], Sequence[Point | None]] = lambda *_: ()


def metrics_table(result: Result) -> Table:
    rows = []
    for key, estimate in result.metrics.items():
        words = term(key, result)
        own = displayed_metric(result, key)
        row = {
            "metric": words._replace(unit=own.unit).heading,
            "value": own.number,
            "95 % interval": own.interval,
        }
        if result.without_measures and key in result.change:
            beside = rounded(estimate).value
            change = words.displayed(result.change[key], beside)
            was = words.displayed(result.without_measures.metrics[key], beside)
            row["without measures"] = was.number
            row["change"] = f"{change.number} ({change.interval})".removesuffix(" ()")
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
