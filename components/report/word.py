"""The report as a Word document: its chapters, figures and captions."""

import io
from collections.abc import Mapping
from itertools import count
from typing import Any

from docx.document import Document
from docx.shared import Pt

from components.report.outline import NO_PICTURE, picture_name
from components.report.parts import Outline, Part, alt_text, figure_heading, printed
from components.report.word_pages import FIGURE, WARNING, add_field, describe, with_cover
from components.report.word_tables import add_table, add_tiles
from engine.printable import printable

_PICTURE_WIDTH, _DRAWING_WIDTH, _MOST_HEIGHT = 350, 480, 520  # in points
_MOST_KEPT_TOGETHER = 4  # paragraphs of text, with the figure that follows them


def report_docx(outline: Outline, images: Mapping[str, bytes]) -> bytes:
    document, numbers = with_cover(outline), {"Figure": count(1), "Table": count(1)}
    last: Part | None = None
    for at, part in enumerate(outline.parts):
        if not last or part.chapter != last.chapter:
            is_new_section = not last or part.in_appendix != last.in_appendix
            before = "Appendix: " if is_new_section and part.in_appendix else ""
            heading = document.add_heading(before + printable(part.chapter), 1)
            heading.paragraph_format.page_break_before = is_new_section or None
        _add_part(document, part, images.get(f"{picture_name(at)}.png"), numbers)
        last = part
    for number, drawing in enumerate(document.element.xpath(".//wp:docPr"), 2):
        drawing.set("id", str(number))  # 1 is the logo's, in the header
    document.save(file := io.BytesIO())
    return file.getvalue()


def _add_part(
    document: Document, part: Part, picture: bytes | None, numbers: Mapping[str, Any]
) -> None:
    if part.title:
        document.add_heading(printable(part.title), 2)
    for words in filter(None, part.text):
        paragraph = document.add_paragraph(printable(words))
        if (part.pin or part.tiles) and len(part.text) <= _MOST_KEPT_TOGETHER:
            paragraph.paragraph_format.keep_with_next = True
    if part.is_picture:
        _add_picture(document, part, picture)
        caption = _add_caption(document, "Figure", next(numbers["Figure"]), part)
        caption.paragraph_format.keep_with_next = bool(part.caption)
    elif part.pin:
        caption = _add_caption(document, "Table", next(numbers["Table"]), part)
        caption.paragraph_format.keep_with_next = True
        add_table(document, printed(part.pin))
    if part.tiles:
        add_tiles(document, part.tiles)
    if part.caption:
        document.add_paragraph(printable(part.caption), "Caption")
    for words in part.warnings:
        document.add_paragraph(printable(words), WARNING)


def _add_picture(document: Document, part: Part, picture: bytes | None) -> None:
    run = document.add_paragraph(style=FIGURE).add_run("" if picture else NO_PICTURE)
    if picture:
        shape = run.add_picture(io.BytesIO(picture))
        width = _DRAWING_WIDTH if part.pin and part.pin.svg else _PICTURE_WIDTH
        scale = min(Pt(width) / shape.width, Pt(_MOST_HEIGHT) / shape.height)
        shape.width, shape.height = Pt(scale * shape.width.pt), Pt(scale * shape.height.pt)
        describe(shape, alt_text(part))


def _add_caption(document: Document, kind: str, number: int, part: Part) -> Any:
    """Numbered as Word does it, so that it can be referred to and listed."""
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    add_field(paragraph, rf"SEQ {kind} \* ARABIC", str(number))
    paragraph.add_run(f". {printable(figure_heading(part) or part.title)}")
    return paragraph
