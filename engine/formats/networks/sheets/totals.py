"""Rows of a network's tables that add up other rows, in whatever language they are labelled."""

from collections.abc import Sequence

import numpy as np

from engine.errors import InputWarning, excerpt, listing
from engine.formats.networks.bus_numbers import as_number
from engine.formats.networks.sheets.columns import BUS_KEYS
from engine.formats.tables.layout import TOTAL
from engine.formats.tables.sheet import Sheet
from engine.grid.names import name_key

_ROUNDING = 0.005  # of a total against the sum of its rounded rows


def drop_bus_totals(sheet: Sheet, joining: Sequence[Sheet]) -> None:
    """Leave out rows named by text, with no branch or link in `joining`, that sum other rows."""
    ends = {
        name_key(cell)
        for table in joining
        for end in ("from_bus", "to_bus")
        for cell in table.cells(end)
    }
    labels = sheet.cells(next(key for key in BUS_KEYS if key in sheet.found))
    loose = np.array(
        [
            as_number(label) is None and not {name_key(label), name_key(name)} & ends
            for label, name in zip(labels, sheet.cells("name"), strict=True)
        ]
    )
    load = np.nan_to_num(sheet.readable_numbers("load_mw")[0])
    real = np.where(loose, 0, load)
    totals = np.zeros(len(sheet), dtype=bool)
    marks = [-1, *np.flatnonzero(loose).tolist(), len(sheet)]
    # Among buses that all go by name, a load that equals one other load is no sign of a total.
    fewest = 1 if any(as_number(label) is not None for label in labels) else 2
    whole = [real.sum()] if np.count_nonzero(real) >= fewest else []
    for before, row, after in zip(marks, marks[1:], marks[2:], strict=False):
        runs = (real[before + 1 : row], real[row:after])
        sums = whole + [run.sum() for run in runs if np.count_nonzero(run) >= fewest]
        totals[row] = load[row] != 0 and np.isclose(sums, load[row], rtol=_ROUNDING).any()
    if strays := [excerpt(labels[row]) for row in np.flatnonzero(loose & ~totals & (load != 0))]:
        sheet.notes.append(
            InputWarning(
                f"Read as buses with load but no branch: {listing(strays)}. Remove any total."
            )
        )
    sheet.drop(totals, "no branch ends there, and the load is the sum of other rows")


def drop_generator_totals(sheet: Sheet) -> None:
    """Leave out a row that is called a total and is one, although it seems to have a bus."""
    capacity = np.nan_to_num(sheet.readable_numbers("capacity_mw")[0])
    named = np.array([any(map(TOTAL.fullmatch, cells)) for _, cells in sheet.rows])
    if (~named).sum() > 1:
        is_sum = np.isclose(capacity, capacity[~named].sum(), rtol=_ROUNDING)
        sheet.drop(named & is_sum, "the capacity is the total of the other rows")
