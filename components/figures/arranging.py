"""Sorts and filters all the rows of a table, of which the screen then shows one page."""

import hashlib
import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from components.figures.items import Table
from components.figures.readable import readable
from components.keyed import Keyed
from engine.arrays import Ints
from engine.grid.network import Network

_NUMBER = re.compile(r"(^−?\d[\d,]*(?:\.\d+)?|\d+)")


class Arrangement(NamedTuple):
    """How the planner has asked to see a table."""

    sorted_by: str = ""  # a column's key; empty for the table's own order
    descending: bool = False
    words: str = ""  # a row is kept if its text holds each of them
    page: int = 0


def arranged(table: Table, network: Network | None, arrangement: Arrangement) -> Table:
    """The table with every row that passes the filter, in the order asked for."""
    sorted_by = arrangement.sorted_by if arrangement.sorted_by in table.frame else ""
    if not sorted_by and not arrangement.words:
        return table
    cells = pd.util.hash_pandas_object(table.frame, index=False, categorize=False)
    digest = hashlib.sha256(cells.to_numpy().tobytes()).digest()
    key = Keyed((digest, tuple(table.frame), table.hidden), table)
    rows = _rows(key, network, sorted_by, arrangement.descending, arrangement.words)
    return replace(table, frame=table.frame.iloc[rows])


@lru_cache(maxsize=8)  # the table is drawn again after every click on its page
def _rows(
    key: Keyed, network: Network | None, sorted_by: str, descending: bool, words: str
) -> Ints:
    """The positions of the rows that are kept, in order. Empty cells come last either way."""
    frame = key.subject.frame.reset_index(drop=True)
    rows = frame.index
    if sorted_by:
        cells = frame[sorted_by].infer_objects()
        if cells.dtype.kind not in "fiub" or _is_named(key, network, sorted_by):
            cells = _ranks(_texts(key, network).get(sorted_by, cells.astype(str)))
        rows = cells.sort_values(ascending=not descending, kind="stable").index
    if words:
        lines = [" ".join(row).casefold() for row in _texts(key, network).to_numpy().tolist()]
        wanted = words.casefold().split()
        rows = rows[np.array([all(word in line for word in wanted) for line in lines], bool)[rows]]
    return rows.to_numpy()


def _is_named(key: Keyed, network: Network | None, column: str) -> bool:
    """Whether a column of numbers, such as that of buses, is shown as names."""
    shown = readable(key.subject, network, 50)
    return column in shown and shown[column].dtype == object


@lru_cache(maxsize=2)
def _texts(key: Keyed, network: Network | None) -> pd.DataFrame:
    """Every row as it reads on the screen, less the columns of measured numbers."""
    table: Table = key.subject
    frame = table.frame.select_dtypes(exclude=["floating", "bool"]).reset_index(drop=True)
    return readable(replace(table, frame=frame), network, len(frame)).fillna("").astype(str)


def _ranks(texts: pd.Series) -> pd.Series:
    """Each text's place in an order that reads numbers as numbers: Bus 9 comes before Bus 10."""

    def parts(text: str) -> list[str | float]:
        return [
            float(part.replace(",", "").replace("−", "-")) if position % 2 else part
            for position, part in enumerate(_NUMBER.split(text.casefold()))
        ]

    order = sorted(filter(None, texts.unique()), key=parts)
    return texts.map({text: rank for rank, text in enumerate(order)})
