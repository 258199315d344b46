"""The widths of a table's columns, such that no word is broken. All lengths are in points."""

import math
import re

from components.figures.text_size import text_width, words_of
from components.report.parts import Printed

CELL_MARGIN = 0.5  # on the left and on the right, as a share of the type's size
_SAFETY = 1.04  # another program may set the same word a little wider
_WIDEST_WORD = 0.48  # of the table's width. Any two columns then fit side by side


def with_whole_units(table: Printed) -> Printed:
    """No line of a heading then ends inside a short unit, such as “(M USD)”."""

    def joined(unit: re.Match[str]) -> str:
        return unit[0].replace(" ", "\u00a0")

    return table._replace(headings=[re.sub(r"\(.{1,10}\)$", joined, one) for one in table.headings])


def indents(table: Printed, size: float) -> list[float]:
    """Further room on the left of each column. Words would else touch the numbers before them."""
    before = [False, *table.numeric]
    return [size * (before[at] and not own) for at, own in enumerate(table.numeric)]


def _least_widths(table: Printed, size: float, width: float) -> list[float]:
    """What each column's longest word needs."""
    found, extra = [], indents(table, size)
    for at, heading in enumerate(table.headings):
        words = [text_width(word, size, bold=True) for word in words_of(heading)]
        words += [text_width(word, size) for row in table.rows for word in words_of(row[at])]
        needed = _SAFETY * max(words, default=size) + 2 * CELL_MARGIN * size + extra[at]
        found.append(min(needed, _WIDEST_WORD * width))
    return found


def words_fit(table: Printed, size: float, width: float) -> bool:
    return sum(_least_widths(table, size, width)) <= width


def column_widths(table: Printed, size: float, width: float) -> list[float]:
    """Each column gets its longest word. The rest goes first to those that then need no second line."""
    widths = _least_widths(table, size, width)
    lacking, extra = [], indents(table, size)
    for at, heading in enumerate(table.headings):
        cells = [text_width(row[at], size) for row in table.rows]
        whole = _SAFETY * max([*cells, 0.6 * text_width(heading, size, bold=True)])
        lacking.append(max(whole + 2 * CELL_MARGIN * size + extra[at] - widths[at], 0))
    waiting = sorted((at for at, own in enumerate(lacking) if own), key=lacking.__getitem__)
    while waiting:
        share = math.sqrt(lacking[waiting[0]]) / sum(math.sqrt(lacking[at]) for at in waiting)
        at = waiting.pop(0)
        widths[at] += min(lacking[at], share * max(width - sum(widths), 0))
    return [own * width / sum(widths) for own in widths]


def in_column_groups(table: Printed, size: float, width: float) -> list[Printed]:
    """The table itself if its words fit. Else several, which each repeat the first column."""
    least = _least_widths(table, size, width)
    if sum(least) <= width:
        return [table]
    even = sum(least[1:]) / math.ceil(sum(least[1:]) / (0.9 * width - least[0]))
    groups = [[0, 1]]
    for at in range(2, len(least)):
        used = sum(least[one] for one in groups[-1])
        if used + least[at] > width or used - least[0] >= even:
            groups.append([0])
        groups[-1].append(at)
    return [
        table._replace(
            headings=[table.headings[at] for at in group],
            numeric=[table.numeric[at] for at in group],
            rows=[[row[at] for at in group] for row in table.rows],
        )
        for group in groups
    ]
