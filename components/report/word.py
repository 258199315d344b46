"""The report as a Word document, with real headings and tables."""

import io
from collections.abc import Mapping, Sequence

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Cm, Pt, RGBColor

from components.figures.items import Tile
from components.figures.theme import BLUE, INK, MUTED
from components.report.outline import NO_PICTURE, picture_name
from components.report.parts import Outline, Part, Printed, printed, set_properties, tile_lines
from components.report.story import SUMMARY
from engine.printable import printable

_TEXT_CM, _PICTURE_CM, _HIGHEST_CM = 17.0, 14.0, 20.0
_STYLES = {  # points, and colour
    "Normal": (10, INK), "Title": (24, INK), "Subtitle": (10, MUTED), "Heading 1": (15, BLUE),
    "Heading 2": (11, INK), "Caption": (9, MUTED), "Quote": (9, "#6b4700"),
}  # fmt: skip


def report_docx(outline: Outline, images: Mapping[str, bytes]) -> bytes:
    document = _blank(outline)
    if outline.logo:
        document.add_picture(io.BytesIO(outline.logo), height=Cm(1.4))
    document.add_heading(printable(outline.title), 0)
    document.add_paragraph(
        printable(" · ".join(filter(None, [outline.author, outline.subtitle]))), "Subtitle"
    )
    chapter = ""
    for number, part in enumerate(outline.parts):
        if part.chapter != chapter:
            heading = document.add_heading(printable(part.chapter), 1)
            heading.paragraph_format.page_break_before, chapter = chapter == SUMMARY, part.chapter
        _add_part(document, part, images.get(f"{picture_name(number)}.png"))
    document.save(file := io.BytesIO())
    return file.getvalue()


def _blank(outline: Outline) -> Document:
    document = docx.Document()
    section, properties = document.sections[0], document.core_properties
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(2)
    set_properties(properties, outline)
    for name, (points, colour) in _STYLES.items():
        style = document.styles[name]
        for fonts in style.element.xpath(".//w:rFonts"):  # the theme's would overrule ours
            fonts.getparent().remove(fonts)
        style.font.name, style.font.size, style.font.italic = "Arial", Pt(points), False
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        style.paragraph_format.space_after = Pt(5)
    document.styles["Caption"].font.bold = False
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    footer._p.append(_element("w:fldSimple", instr="PAGE"))
    return document


def _element(tag: str, **attributes: str) -> BaseOxmlElement:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _add_part(document: Document, part: Part, picture: bytes | None) -> None:
    if part.title:
        document.add_heading(printable(part.title), 2)
    for words in part.text:
        document.add_paragraph(printable(words)).paragraph_format.keep_with_next = bool(
            part.pin or part.tiles
        )
    if part.tiles:
        _add_tiles(document, part.tiles)
    if picture:
        shape = document.add_picture(io.BytesIO(picture), width=Cm(_PICTURE_CM))
        shrink = min(Cm(_HIGHEST_CM) / shape.height, 1)
        shape.width, shape.height = Cm(_PICTURE_CM * shrink), Cm(shape.height.cm * shrink)
        shape._inline.docPr.set("descr", printable(part.title))
        document.paragraphs[-1].paragraph_format.keep_with_next = bool(part.caption)
    elif part.is_picture:
        document.add_paragraph(NO_PICTURE, "Caption")
    elif part.pin:
        _add_table(document, printed(part.pin))
    if part.caption:
        document.add_paragraph(printable(part.caption), "Caption")
    for words in part.warnings:
        paragraph = document.add_paragraph(style="Quote")
        borders = _element("w:pBdr")
        borders.append(_element("w:left", val="single", sz="18", space="6", color="E69F00"))
        paragraph._p.get_or_add_pPr().append(borders)
        paragraph.add_run(printable(words))


def _add_tiles(document: Document, tiles: Sequence[Tile]) -> None:
    for cell, tile in zip(document.add_table(1, len(tiles)).rows[0].cells, tiles, strict=True):
        cell._tc.get_or_add_tcPr().append(_element("w:shd", val="clear", fill="F1F4F8"))
        paragraph = cell.paragraphs[0]
        paragraph.paragraph_format.space_before = Pt(5)
        for text, points in tile_lines(tile):
            run = paragraph.add_run(("\n" if paragraph.runs else "") + printable(text))
            run.font.size, run.bold = Pt(points), points > 10
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _add_table(document: Document, shown: Printed) -> None:
    table = document.add_table(1 + len(shown.rows), len(shown.headings))
    table.autofit = False
    borders = _element("w:tblBorders")
    for side in ("bottom", "insideH"):
        borders.append(_element(f"w:{side}", val="single", sz="4", color="D5DBE5"))
    table._tbl.tblPr.insert_element_before(borders, "w:tblLayout", "w:tblLook")
    table.rows[0]._tr.get_or_add_trPr().append(_element("w:tblHeader"))
    widths = [Cm(_TEXT_CM * share) for share in shown.shares]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for at, (row, texts) in enumerate(zip(table.rows, [shown.headings, *shown.rows], strict=True)):
        row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
        for cell, text, is_number, width in zip(
            row.cells, texts, shown.numeric, widths, strict=True
        ):
            cell.width, paragraph = width, cell.paragraphs[0]
            if not at:
                cell._tc.get_or_add_tcPr().append(_element("w:shd", val="clear", fill="F1F4F8"))
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = at < min(len(shown.rows), 6)
            run = paragraph.add_run(printable(text))
            run.font.size, run.bold = Pt(8), not at
    document.add_paragraph(shown.rest, "Caption")
