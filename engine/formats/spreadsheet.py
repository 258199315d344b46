"""Writes tables as CSV or as a workbook. Text stays text: no cell can become a formula."""

import io
import re
from collections.abc import Sequence

import pandas as pd

from engine.printable import printable

_MOST_ROWS = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Formula(str):
    """Marks text that is to be written as a formula. Any other text stays text."""


def _as_text(value: object) -> object:
    risky = isinstance(value, str) and (
        value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{value}" if risky else value


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to show names correctly."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(include=["object", "string"]):
        safe[name] = safe[name].map(_as_text)
    return safe.to_csv(index=False, float_format="%.10g").encode("utf-8-sig")


def to_workbook(tables: Sequence[tuple[str, pd.DataFrame]]) -> bytes:
    """One sheet per (title, table), with the title in its first row."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    book, file = Workbook(write_only=True), io.BytesIO()
    for number, (title, table) in enumerate(tables, 1):
        sheet = book.create_sheet(f"{number} {' '.join(re.findall(r'[A-Za-z0-9]+', title))}"[:31])
        sheet.column_dimensions["A"].width = 36
        for position, row in enumerate(
            [[title], list(table.columns), *table.head(_MOST_ROWS).itertuples(index=False)]
        ):
            cells = []
            for value in row:
                text = isinstance(value, str) and not isinstance(value, Formula)
                cells.append(
                    WriteOnlyCell(
                        sheet,
                        printable(value) if text else None if pd.isna(value) else value,
                    )
                )
                if isinstance(value, Formula):
                    cells[-1].number_format = "#,##0.00"
                if text:
                    cells[-1].data_type = "s"
                if position < 2:
                    cells[-1].font = Font(bold=True)
            sheet.append(cells)
        if len(table) > _MOST_ROWS:
            sheet.append(
                [f"Only the first {_MOST_ROWS:,} of {len(table):,} rows; the CSV has all."]
            )
    book.save(file)
    return file.getvalue()
