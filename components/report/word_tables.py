"""Tables and tiles in Word. No word in them is broken."""

from collections.abc import Sequence
from typing import Any

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt, RGBColor

from components.figures.items import Tile
from components.figures.text_size import text_width
from components.figures.theme import BLUE, MUTED
from components.report.columns import (
    CELL_MARGIN,
    column_widths,
    in_column_groups,
    indents,
    with_whole_units,
    words_fit,
)
from components.report.parts import Printed
from components.report.word_pages import TABLE_TEXT, TEXT_WIDTH, element
from engine.printable import printable

_SIZES = (9, 8.5, 8)  # a table that is too wide for the last is split into several
_LOOSE = 0.75  # of the width. If single words take more, smaller type saves many lines
_ROWS_KEPT_TOGETHER = 8
_TILES_IN_A_ROW, _TILE_MARGIN = 4, 9
_PALE, _RULE = "F1F4F8", "D5DBE5"


def add_table(document: Document, shown: Printed) -> None:
    shown = with_whole_units(shown)
    size = next((one for one in _SIZES if words_fit(shown, one, _LOOSE * TEXT_WIDTH)), _SIZES[-1])
    for at, group in enumerate(in_column_groups(shown, size, TEXT_WIDTH)):
        if at:
            caption = document.add_paragraph("Further columns of the same table", "Caption")
            caption.paragraph_format.keep_with_next = True
        _add_columns(document, group, size)
    if shown.more:
        document.add_paragraph(shown.rest, "Caption")
    else:
        _add_gap(document)


def _add_columns(document: Document, shown: Printed, size: float) -> None:
    rules = [element(side, val="single", sz=4, color=_RULE) for side in ("bottom", "insideH")]
    widths = column_widths(shown, size, TEXT_WIDTH)
    table = _empty_table(document, 1 + len(shown.rows), widths, CELL_MARGIN * size, rules)
    table.rows[0]._tr.trPr.append(element("tblHeader"))
    style, extra = document.styles[TABLE_TEXT].style_id, indents(shown, size)
    for at, (row, texts) in enumerate(zip(table.rows, [shown.headings, *shown.rows], strict=True)):
        for cell, text, is_number, indent in zip(
            row.cells, texts, shown.numeric, extra, strict=True
        ):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # by its name, python-docx would search for it each time
            if indent:
                paragraph.paragraph_format.left_indent = Pt(indent)
            if is_number:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if at < min(len(shown.rows), _ROWS_KEPT_TOGETHER):
                paragraph.paragraph_format.keep_with_next = True
            run = paragraph.add_run(printable(text))
            run.font.size = Pt(size)
            if not at:
                rule = element("bottom", val="single", sz=12, color=BLUE[1:])
                cell._tc.tcPr.extend([element("tcBorders", rule), _shading()])
                run.bold = True


def add_tiles(document: Document, tiles: Sequence[Tile]) -> None:
    rows = -(-len(tiles) // _TILES_IN_A_ROW)
    across = -(-len(tiles) // rows)
    gaps = [element(side, val="single", sz=36, color="FFFFFF") for side in ("insideH", "insideV")]
    table = _empty_table(document, rows, [TEXT_WIDTH / across] * across, _TILE_MARGIN, gaps)
    values = [f"{tile.value} {tile.unit}".strip() for tile in tiles]
    numbers = [value for value, tile in zip(values, tiles, strict=True) if not tile.in_words]
    widest = max((text_width(value, 1, bold=True) for value in numbers), default=1)
    size = min(max(int((TEXT_WIDTH / across - 2 * _TILE_MARGIN) / widest), 10), 22)
    for at, (tile, value) in enumerate(zip(tiles, values, strict=True)):
        cell = table.cell(*divmod(at, across))
        cell._tc.tcPr.append(_shading())
        first = cell.paragraphs[0]
        first.style, first.text = TABLE_TEXT, printable(tile.label)
        first.paragraph_format.space_before = Pt(_TILE_MARGIN)
        font = cell.add_paragraph(style=TABLE_TEXT).add_run(printable(value)).font
        font.size, font.bold = Pt(11 if tile.in_words else size), True
        font.color.rgb = RGBColor.from_string(BLUE[1:])
        for words in filter(None, (tile.small, tile.span, tile.change)):
            run = cell.add_paragraph(style=TABLE_TEXT).add_run(printable(words))
            run.font.color.rgb = RGBColor.from_string(MUTED[1:])
        cell.paragraphs[-1].paragraph_format.space_after = Pt(_TILE_MARGIN)
    _add_gap(document)


def _empty_table(
    document: Document, rows: int, widths: Sequence[float], margin: float, borders: Sequence[Any]
) -> Any:
    table = document.add_table(rows, len(widths))
    table.autofit = False
    properties = table._tbl.tblPr
    properties.insert_element_before(element("tblBorders", *borders), "w:tblLayout", "w:tblLook")
    sides = (element(side, w=int(20 * margin), type="dxa") for side in ("left", "right"))
    properties.insert_element_before(element("tblCellMar", *sides), "w:tblLook")
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for row in table.rows:
        row._tr.get_or_add_trPr().append(element("cantSplit"))
        for cell, width in zip(row.cells, widths, strict=True):
            cell.width = Pt(width)
    return table


def _shading() -> Any:
    return element("shd", val="clear", fill=_PALE)


def _add_gap(document: Document) -> None:
    """Word joins two tables that have no paragraph between them."""
    spacing = document.add_paragraph().paragraph_format
    spacing.space_after, spacing.line_spacing = Pt(0), Pt(6)
