"""The report as a 16:9 PowerPoint deck, with real titles and tables."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pptx
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from components.figures.items import Tile
from components.figures.theme import BLUE, INK, MUTED
from components.report.outline import NO_PICTURE, picture_name
from components.report.parts import Outline, Part, Printed, printed, set_properties, tile_lines
from engine.printable import printable
from engine.sampling.batching import pieces

# In inches: the slide, and the room for what stands under its title.
_WIDTH, _HEIGHT, _LEFT, _TOP, _WIDE, _BOTTOM = 13.333, 7.5, 0.6, 1.3, 12.13, 7.05
_COVER, _TITLE_ONLY = 0, 5  # the template's layouts
_AMBER, _PALE, _ROWS = "#6b4700", "#f1f4f8", 11
Line = tuple[str, int, str]  # text, points, colour


def report_pptx(outline: Outline, images: Mapping[str, bytes]) -> bytes:
    deck = _Deck(outline)
    shown = [
        (part, images.get(f"{picture_name(at)}.png"))
        for at, part in enumerate(outline.parts)
        if part.in_deck
    ]
    while shown:
        part = shown[0][0]
        if len(brief := _sharing_a_slide([one for one, _ in shown])) > 1:
            deck.brief(brief)
            del shown[: len(brief)]
            continue
        is_pair = (
            len(shown) > 1
            and part.is_picture
            and shown[1][0].is_picture
            and shown[1][0].chapter == part.chapter
        )
        if part.is_picture:
            deck.pictures(shown[: 1 + is_pair])
        elif part.pin:
            deck.table(part, printed(part.pin, 3 * _ROWS))
        else:
            deck.words(part)
        del shown[: 1 + is_pair]
    deck.presentation.save(file := io.BytesIO())
    return file.getvalue()


def _sharing_a_slide(parts: Sequence[Part]) -> list[Part]:
    """The first parts that can share a slide: whole chapters that have only text, as many as fit."""
    found: list[Part] = []
    for part in parts:
        if part.title or part.pin or part.tiles:
            break
        if _TOP + _height(_under_headings([*found, part]), _WIDE) >= _BOTTOM:
            break
        found.append(part)
    return found


def _under_headings(parts: Sequence[Part]) -> list[Line]:
    return [
        line
        for part in parts
        for line in (
            (part.chapter, 17, BLUE),
            *((words, 14, INK) for words in part.text),
            *_below(part, 14),
        )
    ]


def _colour(code: str) -> RGBColor:
    return RGBColor.from_string(code[1:])


def _place(shape: Any, *box: float) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Inches, box)


def _write(
    frame: Any,
    lines: Sequence[Line],
    bold_above: int = 99,
    align: Any = PP_ALIGN.LEFT,
    gap: int = 6,
) -> None:
    frame.word_wrap = True
    for at, (text, points, colour) in enumerate(lines):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_after = align, Pt(gap)
        run = paragraph.add_run()
        run.text = " ".join(printable(text).split()) or " "
        run.font.name, run.font.size, run.font.bold = "Arial", Pt(points), points > bold_above
        run.font.color.rgb = _colour(colour)


def _height(lines: Sequence[Line], wide: float) -> float:
    """Roughly how much height these lines of text need, in inches."""
    return sum(
        (1.2 * points * math.ceil(len(text) * 0.5 * points / 72 / (wide - 0.2)) + 6) / 72
        for text, points, _ in lines
    )


def _below(part: Part, points: int) -> list[Line]:
    caption = [(part.caption, points, MUTED)] if part.caption else []
    return caption + [(f"⚠ {words}", points, _AMBER) for words in part.warnings]


def _table_sizes(shown: Printed) -> tuple[int, float]:
    """A table's font size in points, and the height of a row in inches. A small table is set larger."""
    if len(shown.headings) >= 10:
        return 9, 0.38
    is_small = len(shown.rows) <= 5 and len(shown.headings) <= 7
    return (15, 0.62) if is_small else (12, 0.38)


class _Deck:
    def __init__(self, outline: Outline) -> None:
        self.presentation: Any = pptx.Presentation()
        self.logo, presentation = outline.logo, self.presentation
        presentation.slide_width, presentation.slide_height = Inches(_WIDTH), Inches(_HEIGHT)
        properties = presentation.core_properties
        set_properties(properties, outline)
        for layout in (
            presentation.slide_master,
            *presentation.slide_layouts,
        ):  # the template is 4:3
            for shape in layout.placeholders:
                if shape._element.spPr.xfrm is not None:
                    shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3
        _place(
            presentation.slide_layouts[_TITLE_ONLY].placeholders[0],
            _LEFT,
            0.35,
            _WIDE - 1.9 * bool(self.logo),
            0.8,
        )
        slide = presentation.slides.add_slide(presentation.slide_layouts[_COVER])
        title, subtitle = slide.placeholders
        _place(title, 1, 2, 11.3, 2)
        _place(subtitle, 1, 4.3, 11.3, 1.8)
        title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
        _write(title.text_frame, [(outline.title, 38 if len(outline.title) < 80 else 26, INK)], 20)
        _write(
            subtitle.text_frame,
            [(words, 18, MUTED) for words in (outline.author, outline.subtitle) if words],
        )
        self._block(slide, BLUE, 1.1, 4.1, 2.2, 0.06)
        self._add_logo(slide, 1.1, 0.8, 4, 1)

    def _add_logo(self, slide: Any, *box: float) -> None:
        if self.logo:
            self._fit(slide, self.logo, "Logo", *box)

    def _slide(self, title: str) -> Any:
        slide = self.presentation.slides.add_slide(self.presentation.slide_layouts[_TITLE_ONLY])
        _write(
            slide.shapes.title.text_frame, [(title, 26 if len(title) < 56 else 18, INK)], 12, gap=0
        )
        self._add_logo(slide, _WIDTH - _LEFT - 1.6, 0.45, 1.6, 0.55)
        number = [(str(len(self.presentation.slides)), 10, MUTED)]
        _write(
            slide.shapes.add_textbox(*map(Inches, (_WIDTH - 1.2, 7.08, 0.7, 0.3))).text_frame,
            number,
            align=PP_ALIGN.RIGHT,
        )
        return slide

    def _text(
        self,
        slide: Any,
        lines: Sequence[Line],
        left: float,
        top: float,
        wide: float,
        bold_above: int = 99,
    ) -> float:
        """Add a text box to the slide, and return how far down it ends, in inches."""
        if lines:
            box = slide.shapes.add_textbox(
                *map(Inches, (left, top, wide, _height(lines, wide) + 0.1))
            )
            _write(box.text_frame, lines, bold_above)
        return top + _height(lines, wide) + 0.1 * bool(lines)

    def _block(self, slide: Any, colour: str, *box: float) -> Any:
        shape = slide.shapes.add_textbox(*map(Inches, box))
        shape.fill.solid()
        shape.fill.fore_color.rgb, shape.text_frame.auto_size = _colour(colour), MSO_AUTO_SIZE.NONE
        return shape

    def _fit(
        self, slide: Any, png: bytes, about: str, left: float, top: float, wide: float, high: float
    ) -> float:
        picture = slide.shapes.add_picture(io.BytesIO(png), Inches(left), Inches(top))
        scale = min(Inches(wide) / picture.width, Inches(high) / picture.height)
        picture.width, picture.height = round(picture.width * scale), round(picture.height * scale)
        picture._element.nvPicPr.cNvPr.set("descr", printable(about))
        return top + float(picture.height / Inches(1))

    def words(self, part: Part) -> None:
        """Add slides for a part that is only text. It is set in smaller type if it then fits on one
        slide."""
        title, top = part.title or part.chapter, _TOP + 1.75 * bool(part.tiles)
        sizes = ((20, 14), (18, 12), (16, 11)) if part.tiles or len(part.text) < 3 else ((14, 14),)
        for points, small_points in sizes:
            lines = [(words, points, INK) for words in part.text] + _below(part, small_points)
            if top + _height(lines, _WIDE) < _BOTTOM:
                break
        slide = self._slide(title)
        self._tiles(slide, part.tiles)
        while lines:
            count = next(
                (n for n in range(len(lines), 1, -1) if top + _height(lines[:n], _WIDE) < _BOTTOM),
                1,
            )
            self._text(slide, lines[:count], _LEFT, top, _WIDE)
            if lines := lines[count:]:
                slide, top = self._slide(f"{title}, continued"), _TOP

    def brief(self, parts: Sequence[Part]) -> None:
        slide = self._slide("What this rests on")
        self._text(slide, _under_headings(parts), _LEFT, _TOP, _WIDE, 16)

    def _tiles(self, slide: Any, tiles: Sequence[Tile]) -> None:
        for at, tile in enumerate(tiles):
            wide = (_WIDE - 0.1) / len(tiles)
            frame = self._block(
                slide, _PALE, _LEFT + 0.1 + at * wide, _TOP, wide - 0.15, 1.5
            ).text_frame
            frame.margin_top = frame.margin_left = Inches(0.2)
            lines = [
                (text, round(1.6 * points), INK if points > 10 else MUTED)
                for text, points in tile_lines(tile)
            ]
            _write(frame, lines, 17, gap=1)

    def pictures(self, shown: Sequence[tuple[Part, bytes | None]]) -> None:
        """Add a slide with two pictures side by side, or with one picture and its text."""
        slide = self._slide(shown[0][0].chapter)
        text = [(words, 16, INK) for part, _ in shown for words in part.text]
        top = _TOP if len(shown) == 1 else self._text(slide, text, _LEFT, _TOP - 0.1, _WIDE)
        for at, (part, png) in enumerate(shown):
            wide, below = 7.3 if len(shown) == 1 else _WIDE / 2 - 0.15, _below(part, 12)
            left = _LEFT + at * (wide + 0.3)
            under = self._text(slide, [(part.title, 15, INK)], left, top, wide, 14)
            room = max(_BOTTOM - under - _height(below, wide) * (len(shown) - 1), 2)
            if png:
                under = self._fit(slide, png, part.title, left + 0.1, under, wide - 0.1, room)
            else:
                below = [(NO_PICTURE, 12, MUTED), *below]
            if len(shown) == 1:
                self._text(slide, text + below, _LEFT + wide + 0.3, top + 0.45, _WIDE - wide - 0.3)
            else:
                self._text(slide, below, left, under + 0.05, wide)

    def table(self, part: Part, shown: Printed) -> None:
        pages, (points, row_height) = pieces(shown.rows, _ROWS) or [[]], _table_sizes(shown)
        for page, rows in enumerate(pages):
            slide = self._slide(f"{part.title}, continued" if page else part.title)
            box = (_LEFT + 0.1, _TOP, _WIDE - 0.1, row_height * (len(rows) + 1))
            table = slide.shapes.add_table(
                len(rows) + 1, len(shown.headings), *map(Inches, box)
            ).table
            for column, share in zip(table.columns, shown.shares, strict=True):
                column.width = Inches(box[2] * share)
            for at, (row, texts) in enumerate(
                zip(table.rows, [shown.headings, *rows], strict=True)
            ):
                for cell, text, is_number in zip(row.cells, texts, shown.numeric, strict=True):
                    cell.fill.solid()
                    cell.fill.fore_color.rgb = _colour(
                        BLUE if not at else "#ffffff" if at % 2 else _PALE
                    )
                    cell.vertical_anchor, line = (
                        MSO_ANCHOR.MIDDLE,
                        (text, points, INK if at else "#ffffff"),
                    )
                    _write(
                        cell.text_frame,
                        [line],
                        99 if at else 0,
                        PP_ALIGN.RIGHT if is_number else PP_ALIGN.LEFT,
                        0,
                    )
            if page == len(pages) - 1:
                below = [(shown.rest, 12, MUTED)] * bool(shown.more) + _below(part, 12)
                self._text(
                    slide,
                    below,
                    _LEFT,
                    max(_BOTTOM - _height(below, _WIDE), _TOP + box[3] + 0.3),
                    _WIDE,
                )
