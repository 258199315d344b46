"""A table on slides: in the largest type at which it fits, and no word broken."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn

from components.figures.text_size import LINE_HEIGHT, line_count
from components.report.columns import (
    CELL_MARGIN,
    column_widths,
    in_column_groups,
    indents,
    with_whole_units,
    words_fit,
)
from components.report.parts import Printed
from components.report.slides.arrangement import Paragraph, Words
from components.report.slides.colours import fill
from components.report.slides.look import Box, Look
from components.report.slides.shapes import PALE, add_words, drawing_element, write

_LARGEST, _SMALLEST = 20, 12
_ROW_MARGIN = 0.3  # above and below, as a share of the type's size
_NOTE_HEIGHT = 20
_MOST_LINES = 3  # in a cell, unless the type is the smallest
_LONGEST_CELL = 400  # characters
_PLAIN_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's "No Style, No Grid"


class TablePage(NamedTuple):
    table: Printed
    size: int
    widths: list[float]
    heights: list[float]  # the least that the headings and each row need


def _measured(table: Printed, size: int, box: Box, look: Look) -> TablePage:
    widths = column_widths(table, size * look.letter_width, box.width)
    inside = [
        (width - 2 * CELL_MARGIN * size - indent) / look.letter_width
        for width, indent in zip(widths, indents(table, size), strict=True)
    ]
    lines = [
        max(line_count(text, size, width, not at) for text, width in zip(row, inside, strict=True))
        for at, row in enumerate([table.headings, *table.rows])
    ]
    heights = [size * (LINE_HEIGHT * count + 2 * _ROW_MARGIN) for count in lines]
    return TablePage(table, size, widths, heights)


def table_pages(table: Printed, box: Box, look: Look, flows_on: bool) -> list[TablePage]:
    """Rows that do not fit go to further slides if the table `flows_on`, and are else only counted."""
    rows = [
        [one if len(one) <= _LONGEST_CELL else f"{one[:_LONGEST_CELL]}…" for one in row]
        for row in table.rows
    ]
    groups = in_column_groups(
        with_whole_units(table._replace(rows=rows)), _SMALLEST * look.letter_width, box.width
    )
    return [page for group in groups for page in _pages(group, box, look, flows_on)]


def _pages(table: Printed, box: Box, look: Look, flows_on: bool) -> list[TablePage]:
    for size in range(_LARGEST, _SMALLEST - 1, -1):
        whole = _measured(table, size, box, look)
        fits = sum(whole.heights) <= box.height - _NOTE_HEIGHT * bool(table.more)
        fits &= max(whole.heights) < size * LINE_HEIGHT * (_MOST_LINES + 1)
        if fits and words_fit(table, size * look.letter_width, box.width):
            return [whole]
    head, *heights = whole.heights
    room = box.height - _NOTE_HEIGHT - head
    runs = _runs(heights, room)
    if flows_on:  # as many slides, but evenly filled
        evenly = (_runs(heights, room * share / 20) for share in range(10, 21))
        runs = next(one for one in evenly if len(one) <= len(runs))
    else:
        runs = runs[:1]
    left_out = table.more + len(table.rows) - sum(map(len, runs))
    return [
        whole._replace(
            table=table._replace(
                rows=[table.rows[at] for at in run], more=left_out * (run is runs[-1])
            ),
            heights=[head, *(heights[at] for at in run)],
        )
        for run in runs
    ]


def _runs(heights: Sequence[float], room: float) -> list[list[int]]:
    """The rows of each slide."""
    runs: list[list[int]] = [[]]
    for at, height in enumerate(heights):
        if runs[-1] and sum(heights[row] for row in runs[-1]) + height > room:
            runs.append([])
        runs[-1].append(at)
    return runs


def _filling(least: Sequence[float], room: float, most: float) -> list[float]:
    """Heights that fill the room. The lowest rows grow first, and none beyond `most`."""
    level = int(most)
    while level and sum(max(one, level) for one in least) > room:
        level -= 1
    return [max(one, level) for one in least]


def add_table(slide: Any, page: TablePage, box: Box, look: Look) -> Any:
    shown, size = page.table, page.size
    if shown.more:
        box, below = box.cut_top(box.height - _NOTE_HEIGHT, 5)
        add_words(slide, Words([Paragraph(shown.rest, 11, "muted")], below), look)
    frame = slide.shapes.add_table(len(page.heights), len(page.widths), *look.in_emu(box))
    table = frame.table
    table.horz_banding = False
    table._tbl.tblPr.find(qn("a:tableStyleId")).text = _PLAIN_STYLE
    for column, width in zip(table.columns, page.widths, strict=True):
        column.width = look.emu(width)
    heights, extra = _filling(page.heights, box.height, 8 * size), indents(shown, size)
    for at, (row, texts) in enumerate(zip(table.rows, [shown.headings, *shown.rows], strict=True)):
        row.height = look.emu(heights[at])
        for cell, text, is_number, indent in zip(
            row.cells, texts, shown.numeric, extra, strict=True
        ):
            align = PP_ALIGN.RIGHT if is_number else PP_ALIGN.LEFT
            write(cell.text_frame, [Paragraph(text, size, bold=not at)], look, align)
            _style(cell, size, not at, look)
            cell.margin_left += look.emu(indent)
    return frame


def _style(cell: Any, size: int, is_heading: bool, look: Look) -> None:
    cell.vertical_anchor, colours = MSO_ANCHOR.MIDDLE, look.colours
    cell.margin_left = cell.margin_right = look.emu(CELL_MARGIN * size)
    cell.margin_top = cell.margin_bottom = look.emu(_ROW_MARGIN * size)
    width, paint = (2, fill(colours.accents[0])) if is_heading else (0.5, fill(colours.faint))
    parts = [f'<a:ln{side} w="0"><a:noFill/></a:ln{side}>' for side in "LR"]
    parts.append(f'<a:lnB w="{look.emu(width)}">{paint}</a:lnB>')
    parts.append(fill(colours.ink, PALE) if is_heading else "<a:noFill/>")
    cell._tc.tcPr.extend(map(drawing_element, parts))
