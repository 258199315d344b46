"""The rows of cells in a file: CSV in any dialect, a workbook's sheets, or an archive of either."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from engine.errors import InputError, InputWarning, located
from engine.formats.archives import unpacked
from engine.formats.tables.cells import tidy
from engine.formats.tables.workbooks import Cells, Percentage, is_workbook, workbook_sheets
from engine.formats.text import decode
from engine.limits import MOST_ROWS

Rows = list[tuple[int, list[str]]]  # with the line, or the sheet's row, that each came from

_SEPARATORS = ",;\t|"
_TABLE_FILE = re.compile(r"(?i).*\.(csv|tsv|txt|dat|tab|xls[xmb]?|ods)|[^.]*")


@dataclass
class Source:
    """A sheet of a workbook, or a text file."""

    name: str  # "" for a text file that came by itself
    text: str = ""
    cells: list[list[object]] | None = None
    notes: list[str] = field(default_factory=list)  # on its encoding

    @property
    def label(self) -> str:
        """How a note names it."""
        return f"{'file' if self.cells is None else 'sheet'} {self.name!r}"

    @cached_property
    def separators(self) -> list[str]:
        """Those that it may have, the likeliest first. A workbook's is ""."""
        if self.cells is not None:
            return [""]
        start = self.text[:20_000]
        present = [mark for mark in _SEPARATORS if mark in start]
        return [*sorted(present, key=start.count, reverse=True), " "]

    def rows(self, separator: str) -> Iterator[tuple[int, list[str]]]:
        """Its rows that are not blank, each with its number."""
        for line, cells in self._split(separator):
            if any(tidied := [tidy(cell) for cell in cells]):
                yield line, tidied

    def _split(self, separator: str) -> Iterable[tuple[int, Sequence[str]]]:
        if self.cells is not None:
            yield from enumerate(([_cell_text(cell) for cell in row] for row in self.cells), 1)
        elif separator == " ":
            yield from enumerate((line.split() for line in io.StringIO(self.text)), 1)
        else:
            reader = csv.reader(io.StringIO(self.text), delimiter=separator, skipinitialspace=True)
            try:
                yield from ((reader.line_num, cells) for cells in reader)
            except csv.Error as error:
                raise InputError(
                    f"line {reader.line_num}: {error}; is a quote left open?"
                ) from error


def sources_in(data: bytes, book: Cells | None = None) -> list[Source]:
    """Everything in the file. A member of a zip that cannot be a table has no rows."""
    if book and b"xl/workbook.bin" not in data:
        return [Source(name, cells=cells) for name, cells in book.items()]
    members = unpacked(data, "")
    sources: list[Source] = []
    for content, name in members:
        if len(members) == 1:
            sources += _opened(content, name)
        elif not _TABLE_FILE.fullmatch(name) or not content.strip():
            sources.append(Source(name))
        else:
            with located(name):
                sources += _opened(content, name)
    check_rows(sum(source.text.count("\n") for source in sources))
    return sources


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"it has {rows:,} rows, and the limit is {MOST_ROWS:,}")


def _opened(data: bytes, name: str) -> list[Source]:
    notes: list[str] = []
    if is_workbook(data):
        if b"xl/workbook.bin" in data:
            notes.append(
                InputWarning(
                    "In an .xlsb workbook, errors such as #REF! count as empty cells. "
                    "Save it as .xlsx to have them found."
                )
            )
        return [
            Source(f"{name}: {sheet}" if name else sheet, cells=cells, notes=notes)
            for sheet, cells in workbook_sheets(data).items()
        ]
    return [Source(name, decode(data, notes), notes=notes)]


def _cell_text(cell: object) -> str:
    """A workbook's numbers get an exponent where the decimal point could pass for a thousands mark."""
    if isinstance(cell, Percentage):
        return f"{100 * cell:.12f}".rstrip("0").rstrip(".") + "%"
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        return f"{cell!r}e0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", repr(cell)) else repr(cell)
    return "" if cell is None else str(cell)
