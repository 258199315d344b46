"""Where a part's words, tiles and figure go on its slide, and in what size of type.

It is settled before any picture is drawn, so that each is drawn in the shape of its space.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from components.figures.text_size import LINE_HEIGHT, line_count
from components.report.parts import Part, figure_heading
from components.report.slides.look import Box, Look

GAP = 10
PANEL_MARGIN = 18
PARAGRAPH_GAP = 0.55  # of the type's size
_MORE = "More in the notes."
_SMALLEST, _SMALL_PRINT = 14, 12
_WIDE_SLIDE = 1.5  # width to height


class Paragraph(NamedTuple):
    text: str
    size: float
    colour: Literal["ink", "muted", "warning", "accent"] = "ink"
    bold: bool = False


class Words(NamedTuple):
    paragraphs: Sequence[Paragraph]
    box: Box
    on_panel: bool = False  # a pale ground, with the words in its middle


class Arrangement(NamedTuple):
    text: Words | None = None
    tiles: Box | None = None
    heading: Words | None = None  # what the figure or the table shows
    figure: Box | None = None  # or the table
    small_print: Words | None = None  # warnings, and a caption that is not the main text


def height_of(paragraphs: Iterable[Paragraph], width: float, look: Look) -> float:
    return sum(
        one.size
        * (LINE_HEIGHT * line_count(one.text, one.size, width / look.letter_width, one.bold))
        + one.size * PARAGRAPH_GAP * bool(at)
        for at, one in enumerate(paragraphs)
    )


def fitted(
    paragraphs: Sequence[Paragraph], box: Box, largest: int, smallest: int, look: Look
) -> list[Paragraph]:
    """In the largest type that fits. Sentences for which even the smallest leaves no room are left out."""
    for size in range(largest, smallest - 1, -1):
        sized = [one._replace(size=size) for one in paragraphs]
        if height_of(sized, box.width, look) <= box.height:
            return sized
    kept: list[Paragraph] = []

    def with_hint(shown: list[Paragraph]) -> list[Paragraph]:
        return [*shown[:-1], shown[-1]._replace(text=f"{shown[-1].text} {_MORE}")]

    for one in sized:
        sentences, before = re.split(r"(?<=[.!?]) (?=[A-Z“])", one.text), kept
        # A first sentence that is too long by itself is cut between its words.
        pieces = [*sentences[0].split(" "), *sentences[1:]] if not kept else sentences
        for count in range(1, len(pieces) + 1):
            text = " ".join(pieces[:count])
            longer = [*before, one._replace(text=text + " …" * (len(text) < len(sentences[0])))]
            if height_of(with_hint(longer), box.width, look) > box.height:
                return with_hint(kept) if kept else [one._replace(text=_MORE)]
            kept = longer
    return kept


def within_panel(box: Box) -> Box:
    return box._replace(width=box.width - 2 * PANEL_MARGIN, height=box.height - 2 * PANEL_MARGIN)


def warnings_of(part: Part) -> list[Paragraph]:
    return [Paragraph(f"Warning: {words}", _SMALL_PRINT, "warning") for words in part.warnings]


def arrangement_of(part: Part, look: Look) -> Arrangement:
    room, found = look.room, Arrangement()
    text = [Paragraph(words, 0) for words in part.text if words]
    caption = [Paragraph(part.caption, 0, "muted")] if part.caption else []
    if not text:
        text, caption = [one._replace(colour="ink") for one in caption], []
    if small := [*caption, *warnings_of(part)]:
        small = fitted(small, room._replace(height=0.2 * room.height), _SMALL_PRINT, 11, look)
        height = height_of(small, room.width, look)
        room, strip = room.cut_top(room.height - height - GAP, GAP)
        found = found._replace(small_print=Words(small, strip))
    if not part.pin:
        return _without_figure(found, part, text, room, look)
    if text and _has_text_beside(part, look.slide):
        room, column = room.cut_left(0.72 * room.width, 1.5 * GAP)
        text = fitted(text, within_panel(column), 20, _SMALL_PRINT, look)
        found = found._replace(text=Words(text, column, on_panel=True))
    elif text:
        text = [Paragraph(" ".join(one.text for one in text), 0)]  # one paragraph is less high
        text = fitted(text, room._replace(height=0.21 * room.height), 17, _SMALLEST, look)
        strip, room = room.cut_top(height_of(text, room.width, look), GAP)
        found = found._replace(text=Words(text, strip))
    if part.tiles:
        strip, room = room.cut_top(0.28 * room.height, GAP)
        found = found._replace(tiles=strip)
    if title := figure_heading(part):
        lines = [Paragraph(title, 0, "muted", bold=True)]
        lines = fitted(lines, room._replace(height=30), 14, _SMALL_PRINT, look)
        strip, room = room.cut_top(height_of(lines, room.width, look), GAP / 2)
        found = found._replace(heading=Words(lines, strip))
    return found._replace(figure=room)


def _has_text_beside(part: Part, slide: Box) -> bool:
    """On a wide slide a figure needs its height most. Tables need the width, and so do bars that lie
    and charts with a legend at their side."""
    figure = part.pin.figure if part.pin else None
    legend = figure and figure.layout.get("legend")
    needs_width = figure and (
        any(trace.get("orientation") == "h" for trace in figure.data)
        or (isinstance(legend, dict) and legend.get("orientation") == "v")
    )
    return part.is_picture and not needs_width and slide.width > _WIDE_SLIDE * slide.height


def _without_figure(
    found: Arrangement, part: Part, text: list[Paragraph], room: Box, look: Look
) -> Arrangement:
    if not text:
        return found._replace(tiles=room if part.tiles else None)
    if not part.tiles:
        text = fitted(text, within_panel(room), 24, _SMALLEST, look)
        return found._replace(text=Words(text, room, on_panel=True))
    text = fitted(text, room._replace(height=0.38 * room.height), 20, _SMALLEST, look)
    strip, tiles = room.cut_top(height_of(text, room.width, look), 2 * GAP)
    return found._replace(tiles=tiles, text=Words(text, strip))


def flowed(paragraphs: Sequence[Paragraph], look: Look) -> list[list[Paragraph]]:
    """The paragraphs of an appendix, shared evenly among as few slides as hold them."""
    room = within_panel(look.room)

    def pages_of(size: int, height: float) -> list[list[Paragraph]]:
        pages: list[list[Paragraph]] = [[]]
        for one in (one._replace(size=size) for one in paragraphs):
            if pages[-1] and height_of([*pages[-1], one], room.width, look) > height:
                is_heading = pages[-1][-1].bold and len(pages[-1]) > 1
                pages.append([pages[-1].pop()] if is_heading else [])
            pages[-1].append(one)
        return pages

    fewest = len(pages_of(_SMALL_PRINT + 1, room.height))
    ways = (pages_of(size, room.height) for size in range(22, _SMALL_PRINT, -1))
    pages = next(one for one in ways if len(one) <= fewest)
    size = int(pages[0][0].size)
    even = (pages_of(size, share / 20 * room.height) for share in range(10, 21))
    pages = next(one for one in even if len(one) <= fewest)
    return [fitted(page, room, size, 11, look) for page in pages]
