"""Text, tiles and pictures on a slide."""

import io
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Centipoints

from components.figures.items import Tile
from components.figures.text_size import text_width, words_of
from components.report.slides.arrangement import (
    GAP,
    PANEL_MARGIN,
    PARAGRAPH_GAP,
    Paragraph,
    Words,
    height_of,
    within_panel,
)
from components.report.slides.colours import fill
from components.report.slides.look import Box, Look
from engine.printable import printable

PALE = 0.06  # the opacity of the ink, as the ground of a panel


def drawing_element(xml: str) -> Any:
    """Of DrawingML that does not declare its prefix."""
    return parse_xml(f"<a:any {nsdecls('a')}>{xml}</a:any>")[0]


def one_line(text: str) -> str:
    return " ".join(words_of(printable(text)))


def place(shape: Any, box: Box, look: Look) -> None:
    shape.left, shape.top, shape.width, shape.height = look.in_emu(box)


def describe(shape: Any, name: str, alt_text: str) -> None:
    shape.name = name
    shape.element.xpath(".//p:cNvPr")[0].set("descr", one_line(alt_text))


def write(
    frame: Any, paragraphs: Sequence[Paragraph], look: Look, align: Any = PP_ALIGN.LEFT
) -> None:
    """Without any bullets and spacing of the template, so that it takes the room that we measured."""
    for at, one in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, paragraph.line_spacing = align, 1.0
        paragraph.space_before = Centipoints(look.font_size(PARAGRAPH_GAP * one.size) * bool(at))
        paragraph.space_after = Centipoints(0)
        paragraph._pPr.attrib.update({"marL": "0", "indent": "0"})
        paragraph._pPr.append(drawing_element("<a:buNone/>"))
        run = paragraph.add_run()
        run.text = one_line(one.text) or " "
        run.font.size, run.font.bold = Centipoints(look.font_size(one.size)), one.bold
        run.font._element.append(drawing_element(fill(getattr(look.colours, one.colour))))


def add_words(slide: Any, words: Words, look: Look, placeholder: Any = None) -> Any:
    """In the layout's placeholder, or else in a text box."""
    shape = placeholder or slide.shapes.add_textbox(0, 0, 0, 0)
    place(shape, words.box, look)
    frame, margin = shape.text_frame, look.emu(PANEL_MARGIN * words.on_panel)
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = margin
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE if words.on_panel else MSO_ANCHOR.TOP
    if words.on_panel:
        shape.fill.background()
        properties = shape.element.spPr
        properties.replace(properties[-1], drawing_element(fill(look.colours.ink, PALE)))
    write(frame, words.paragraphs, look)
    return shape


def _tile_size(tiles: Sequence[Tile], rows: int, box: Box, look: Look) -> tuple[int, Box]:
    """The largest type in which each number stays on one line, and the first tile's box."""
    across = -(-len(tiles) // rows)
    first = box._replace(
        width=(box.width + GAP) / across - GAP, height=(box.height + GAP) / rows - GAP
    )
    inside = within_panel(first)
    for size in range(66, 11, -2):
        texts = [_tile_text(tile, size) for tile in tiles]
        widest = max(
            text_width(own[1].text, size, bold=True) * (not tile.in_words)
            for tile, own in zip(tiles, texts, strict=True)
        )
        highest = max(height_of(own, inside.width, look) for own in texts)
        if look.letter_width * widest <= inside.width and highest <= inside.height + PANEL_MARGIN:
            break
    return size, first


def add_tiles(slide: Any, tiles: Sequence[Tile], box: Box, look: Look) -> None:
    """In one row or in two, whichever allows the larger type."""
    choices = (1, 2) if len(tiles) > 3 else (1,)
    size, first = max((_tile_size(tiles, rows, box, look) for rows in choices), key=itemgetter(0))
    width, height, across = (
        first.width,
        first.height,
        round((box.width + GAP) / (first.width + GAP)),
    )
    texts = [_tile_text(tile, size) for tile in tiles]
    highest = max(height_of(own, within_panel(first).width, look) for own in texts)
    for at, (tile, text) in enumerate(zip(tiles, texts, strict=True)):
        row, column = divmod(at, across)
        own = Box(box.left + column * (width + GAP), box.top + row * (height + GAP), width, height)
        shape = add_words(slide, Words(text, own, on_panel=True), look)
        shape.name = one_line(tile.label)
        # Their labels and numbers then stand in line, whatever is below them.
        shape.text_frame.vertical_anchor = MSO_ANCHOR.TOP
        shape.text_frame.margin_top = look.emu(max(height - highest, 0) / 2)
        shape.text_frame.margin_bottom = 0


def _tile_text(tile: Tile, size: int) -> list[Paragraph]:
    small = min(max(0.42 * size, 11), 17)
    value = f"{tile.value} {tile.unit}".strip()
    return [
        Paragraph(tile.label, min(1.15 * small, 20)),
        Paragraph(value, max(0.55 * size, small) if tile.in_words else size, "accent", bold=True),
        *(Paragraph(one, small, "muted") for one in (tile.small, tile.span, tile.change) if one),
    ]


def add_picture(slide: Any, png: bytes, box: Box, look: Look) -> Any:
    """As large as the box allows."""
    picture = slide.shapes.add_picture(io.BytesIO(png), 0, 0)
    place(picture, box.holding(*picture.image.size), look)
    return picture
