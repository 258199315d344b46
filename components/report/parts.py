"""The parts that a report is made of, and their order as the planner has set it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import pandas as pd

from components.figures.items import Tile
from components.words.terms import said, term, word_for_false
from engine.errors import counted
from engine.printable import printable
from engine.project.report import Layout, Pin

_ROWS_PRINTED = 30


@dataclass(frozen=True)
class Part:
    """Words, a figure or a table. All of its text is plain, and is never read as markup."""

    key: str
    chapter: str
    title: str = ""
    text: Sequence[str] = ()
    tiles: Sequence[Tile] = ()
    warnings: Sequence[str] = ()
    pin: Pin | None = None  # its figure, drawing or table
    caption: str = ""
    in_deck: bool = True  # or else it is too detailed for a slide
    in_appendix: bool = False  # for the expert reader, after the main part
    is_early: bool = False  # whether it rests on an early answer
    subject: str = ""  # the study or the storm that it is about, if its title must name that

    @property
    def is_picture(self) -> bool:
        return bool(self.pin and (self.pin.figure or self.pin.svg))


class Outline(NamedTuple):
    """What every form of the report is written from."""

    title: str
    subtitle: str
    author: str
    logo: bytes  # a PNG, if there is one
    parts: Sequence[Part]
    network: str = ""
    scenario: str = ""
    template: bytes = b""  # the deck's, if the planner has one

    def footer(self, part: Part | None = None) -> str:
        """Names the network and the scenario. A pin or a scene may be of another scenario."""
        own = part.pin.source.get("scenario") if part and part.pin else None
        name = own.get("name") if isinstance(own, dict) else None
        return f"{self.network} · Scenario: {name or self.scenario}"


class Printed(NamedTuple):
    """A table's first rows, as text."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    more: int

    @property
    def rest(self) -> str:
        return f"And {counted(self.more, 'more row')}, in the workbook." if self.more else ""


def printed(pin: Pin, most: int = _ROWS_PRINTED) -> Printed:
    def text(key: str, value: Any) -> str:
        if isinstance(value, bool):
            return "Yes" if value else word_for_false(key)
        if pd.isna(value):
            return ""
        return term(key).number(value) if isinstance(value, float) else str(said(key, value))

    frame = frame_of(pin)
    keys = [str(key) for key in frame]
    return Printed(
        [term(key).heading for key in keys],
        [frame[key].dtype.kind in "if" for key in frame],
        [
            [text(key, value) for key, value in zip(keys, row, strict=True)]
            for row in frame.head(most).itertuples(index=False)
        ],
        max(len(frame) - most, 0),
    )


def figure_heading(part: Part) -> str:
    """What the part's figure or table shows, unless its title or its caption says that already."""
    title = part.pin.title if part.pin else ""
    return "" if title.lower() in f"{part.title} {part.caption}".lower() else title


def alt_text(part: Part) -> str:
    """For a reader who cannot see the part's figure or table."""
    sentences = (figure_heading(part), part.title, *part.text[:1], part.caption)
    return " ".join(f"{one.rstrip('.')}." for one in sentences if one)


def frame_of(pin: Pin) -> pd.DataFrame:
    return pd.DataFrame(pin.table.data, columns=pin.table.columns) if pin.table else pd.DataFrame()


def set_properties(properties: Any, outline: Outline) -> None:
    """Write the title and the author into a Word or PowerPoint file's core properties."""
    properties.title = printable(outline.title)[:255]
    properties.author = printable(outline.author)
    properties.comments = properties.last_modified_by = ""
    properties.created = properties.modified = datetime.now(UTC)


def in_order(parts: Sequence[Part], order: Sequence[str]) -> list[Part]:
    """The parts in the planner's order. A part that is not in `order` stays right after the part
    that it would usually follow."""
    place, keys, last = {key: at for at, key in enumerate(order)}, {}, -1
    for at, part in enumerate(parts):
        last = place.get(part.key, last)
        keys[part.key] = last, part.key not in place, at
    return sorted(parts, key=lambda part: keys[part.key])


def arranged(parts: Sequence[Part], layout: Layout) -> list[Part]:
    """The appendix stays at the end: a part that the planner puts before a main one leaves it."""
    kept = [part for part in in_order(parts, layout.order) if part.key not in layout.dropped]
    last_main = max((at for at, part in enumerate(kept) if not part.in_appendix), default=-1)
    return [
        replace(
            part, caption=layout.captions.get(part.key, part.caption), in_appendix=at > last_main
        )
        for at, part in enumerate(kept)
    ]
