"""Several tables in one upload: sheets, files, or blocks of rows, each known by its headings."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from engine.errors import InputWarning, listing
from engine.formats.tables.headings import Matcher
from engine.formats.tables.reader import filled_cells, is_words, likeness, note_on_titles
from engine.formats.tables.sources import Rows, Source
from engine.formats.tables.workbooks import SheetRows


class Block(NamedTuple):
    """One table's rows, headings first."""

    table: str  # which table it is
    title: str  # the line above it, or else the name of its sheet or file
    source: Source
    separator: str
    rows: Rows


class Split(NamedTuple):
    """A source that may hold several tables below each other."""

    source: Source
    separator: str
    rows: Rows
    starts: dict[int, str]  # the table whose headings are at each position

    def title(self, position: int) -> str:
        """Of the table whose headings are there: its source's name, and a short line above it."""
        above = self.rows[position - 1][1] if position else [""]
        line = "".join(above) if _is_title(above) else ""
        if len(line.split()) > 4:  # a remark
            line = ""
        name = self.source.name.rpartition("/")[2]
        return line if line and position > min(self.starts, default=0) else f"{name} {line}".strip()


def split(source: Source, table_of: Callable[[list[str], str], str]) -> Split:
    """By the first separator that shows any table.

    `table_of` names the table that has these headings and this title, or gives "".
    """
    tried = []
    for separator in source.separators:
        part = Split(source, separator, list(source.rows(separator)), {})
        for position, (_, cells) in enumerate(part.rows):
            if is_words(cells) and (table := table_of(cells, part.title(position))):
                part.starts[position] = table
        if part.starts:
            return part
        tried.append(part)
    return tried[0]


def guess_starts(missing: Mapping[str, Matcher], parts: list[Split]) -> None:
    """Mark the likeliest headings of tables that lack a required column, so they can be shown."""
    for name, matcher in missing.items():
        guesses = []
        for part in parts:
            for position, (_, cells) in enumerate(part.rows[:-1]):
                if position in part.starts or filled_cells(cells) < 2 or not is_words(cells):
                    continue
                above = part.rows[position - 1][1][0] if position else ""
                named = name[:3] in f"{part.source.name} {above}".casefold()
                fit = likeness(cells, matcher)
                if position - 1 not in part.starts and (named or fit[0]):
                    guesses.append(((named, *fit), part, position))
        if guesses:
            _, part, position = max(guesses, key=lambda guess: guess[0])
            part.starts[position] = name


def blocks_of(part: Split, notes: list[str]) -> Iterator[Block]:
    """Each table. Titles between the tables are noted."""
    starts = sorted(part.starts)
    titles = part.rows[: starts[0]] if starts else []
    for first, end in zip(starts, [*starts[1:], len(part.rows)], strict=False):
        last = end
        while end < len(part.rows) and last > first + 1 and _is_title(part.rows[last - 1][1]):
            last -= 1
        titles += part.rows[last:end]
        rows = part.rows[first:last]
        _fill_merged(rows[1:], part.source, notes)
        yield Block(part.starts[first], part.title(first), part.source, part.separator, rows)
    notes += note_on_titles(titles)


def _fill_merged(body: Rows, source: Source, notes: list[str]) -> None:
    """A workbook holds the value of merged cells only in the first of them."""
    lines, filled = [line for line, _ in body], []
    for column, top, bottom in source.cells.merged if isinstance(source.cells, SheetRows) else ():
        rows = body[bisect_left(lines, top) : bisect_right(lines, bottom)]
        if len(rows) > 1 and rows[0][0] == top and all(column < len(row) for _, row in rows):
            for _, cells in rows:
                cells[column] = rows[0][1][column]
            filled.append(f"{top} to {bottom}")
    if filled:
        notes.append(
            InputWarning(
                f"Merged cells count in full in each of their rows, in {source.label}: rows "
                f"{listing(list(dict.fromkeys(filled)))}."
            )
        )


def _is_title(cells: list[str]) -> bool:
    return filled_cells(cells) == 1 and not cells[0].isdigit()
