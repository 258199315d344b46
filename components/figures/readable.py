"""A table as people read it: with the file's names, and only the digits that are known."""

from collections.abc import Iterator

import pandas as pd

from components.figures.items import Table
from components.words.naming import COMPONENT_KEYS, LIST_KEYS, cell_in_words
from components.words.terms import Term, said, term
from engine.grid.network import Network
from engine.rounding import displayed, last_place, rounded_in_order, to_place
from engine.sampling.estimates import Estimate

INTERVAL = "95 % interval"


def readable(table: Table, network: Network | None, rows: int) -> pd.DataFrame:
    """The table's first `rows`, less its hidden columns. Numbers stay numbers."""
    frame = table.frame.head(rows)
    shown = honest(frame)
    has_own_names = "name" in frame and "name" not in table.hidden and frame["name"].any()
    has_own_names = has_own_names and "out" not in frame  # or else they name what is out
    for key in frame:
        if key in table.editable:
            shown[key] = frame[key]
            continue
        if frame[key].dtype == object:
            shown[key] = frame[key].map(lambda cell, key=key: said(key, cell))
        # A plan's "build" says in words what its "measure" spells.
        source = "measure" if key == "build" and "measure" in frame else key
        is_single = key in ("bus", "generator_bus", "build", *COMPONENT_KEYS)
        if network is not None and (key in LIST_KEYS or (is_single and not has_own_names)):
            names = [cell_in_words(source, cell, network) for cell in frame[source]]
            if any(names):
                shown[key] = [name or str(was) for name, was in zip(names, shown[key], strict=True)]
    is_blank = "name" in frame and len(frame) > 0 and not frame["name"].any()
    left_out = [*table.hidden, "name"] if is_blank else list(table.hidden)
    return shown.drop(columns=left_out, errors="ignore")


def with_interval(frame: pd.DataFrame, key: str, low: str, high: str) -> pd.DataFrame:
    """With the intervals of one column beside it, as text."""
    rows = frame[[key, low, high]].to_numpy(float).tolist()
    shown = frame.copy()
    at = list(frame).index(key) + 1
    shown.insert(at, INTERVAL, [displayed(Estimate(*row)).interval for row in rows])
    return shown


def column_term(table: Table, key: str) -> Term:
    """The words for a column, in the unit that the table gives it if it does."""
    words = term(key)
    return words._replace(
        label=table.labels.get(key, words.label), unit=table.units.get(key, words.unit)
    )


def honest(frame: pd.DataFrame) -> pd.DataFrame:
    """Each number that has an interval in its row, rounded to the digits that this supports,
    and so that a sorted column reads as sorted."""
    shown = frame.copy()
    for key, low, high, others in _intervals(frame):
        estimates = [Estimate(*row) for row in zip(frame[key], low, high, strict=True)]
        if len(others) == 1:  # a margin
            cells = zip(frame[others[0]], map(last_place, estimates), strict=True)
            shown[others[0]] = pd.Series([to_place(*cell) for cell in cells], frame.index, float)
            others = []
        rows = rounded_in_order(estimates)
        for column, part in zip((key, *others), ("value", "low", "high"), strict=False):
            shown[column] = pd.Series([getattr(one, part) for one in rows], frame.index, float)
    return shown


def _intervals(frame: pd.DataFrame) -> Iterator[tuple[str, pd.Series, pd.Series, list[str]]]:
    """Each sampled column, the ends of its intervals, and the columns that hold those.

    `x` has `x_low` and `x_high`, or `x_mw` has `x_margin_mw`. A bare `low` and `high` belong to
    the nearest column before them that lies between the two.
    """
    numbers = [str(key) for key in frame if frame[key].dtype.kind == "f"]
    for key in numbers:
        low, high, margin = f"{key}_low", f"{key}_high", key.replace("_mw", "_margin_mw")
        if low in numbers and high in numbers:
            yield key, frame[low], frame[high], [low, high]
        elif margin != key and margin in numbers:
            yield key, frame[key] - frame[margin], frame[key] + frame[margin], [margin]
    if "low" in numbers and "high" in numbers:
        for key in reversed(numbers[: numbers.index("low")]):
            if not ((frame[key] < frame["low"] - 1e-6) | (frame[key] > frame["high"] + 1e-6)).any():
                yield key, frame["low"], frame["high"], ["low", "high"]
                break
