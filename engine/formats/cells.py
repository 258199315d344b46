"""Numbers and dates as people write them. What could mean two things is refused."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime

import numpy as np
from dateutil import parser as dates

from engine.arrays import Floats
from engine.errors import InputError, excerpt

_EMPTY = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–"}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = {
    mark: re.compile(rf"[-+]?[\d{other} ']*\{mark}\d+(?:[eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2\d{2,4}\b")
_EXCEL_1970 = 25_569


def tidy(cell: str) -> str:
    """Without surrounding space, invisible characters, or Excel's ="…" wrapper."""
    cell = cell.strip().strip("\ufeff\u200b").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _spaced(text: str) -> str:
    return re.sub("[\xa0\u202f\u2009’]", " ", text).replace("−", "-")


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark that some cell shows beyond doubt. None if only cells like 1,234 could tell."""
    shown = set()
    for cell in cells:
        for mark in ".,":
            if (
                mark in cell
                and _DECIMAL[mark].fullmatch(_spaced(cell))
                and not _GROUPED[mark].fullmatch(_spaced(cell))
            ):
                shown.add(mark)
    if len(shown) == 1:
        return shown.pop()
    return None if shown or separator == ";" else "?"


def parse_number(text: str, mark: str | None) -> float:
    """NaN for an empty cell. `mark` is from `decimal_mark`; "?" doubts a comma but not a point."""
    if text.casefold() in _EMPTY:
        return math.nan
    plain = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", _spaced(text).removeprefix("'"))
    for group, decimal in (".,", ",."):
        whole, point, fraction = plain.partition(decimal)
        if _GROUPED[group].fullmatch(whole):
            if point or whole.count(group) > 1 or mark == decimal:
                plain = whole.replace(group, "") + point + fraction
                break
            if mark is None or (mark, group) == ("?", ","):
                raise InputError(
                    f"{excerpt(text)} could be a decimal or a number of thousands. "
                    "Write it without a thousands mark, or with one more decimal"
                )
    try:
        number = float(plain.replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e15 or "_" in plain:
        raise InputError(f"{excerpt(text)} is not a number")
    return number


def parse_times(
    texts: Sequence[str], fault: Callable[[int, str], InputError], as_written: bool = False
) -> Floats:
    """Hours since 1970. A time without a zone is taken as UTC; with `as_written`, every time is."""
    day_first = _day_first(texts, fault)
    hours = np.empty(len(texts))
    for row, text in enumerate(texts):
        try:
            hours[row] = _hours(text, day_first, as_written)
        except (ValueError, ArithmeticError, OSError, Warning):
            raise fault(
                row, f"{excerpt(text)} is not a date and time; write 2018-09-16 09:00"
            ) from None
    return hours


def _day_first(texts: Sequence[str], fault: Callable[[int, str], InputError]) -> bool:
    numeric = [
        (row, found) for row, text in enumerate(texts) if (found := _NUMERIC_DATE.match(text))
    ]
    orders = {int(found[1]) > 12 for _, found in numeric if max(int(found[1]), int(found[3])) > 12}
    if len(orders) == 1:
        return orders.pop()
    for row, found in numeric:
        if orders or (found[2] != "." and int(found[1]) != int(found[3])):
            raise fault(
                row,
                f"{excerpt(texts[row])} could have the day or the month first; write 2018-09-16",
            )
    return True


def _zone(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError("a zone's name does not say its offset")
    return offset


def _hours(text: str, day_first: bool, as_written: bool) -> float:
    if re.fullmatch(r"\d{10}(\d\d)?", text):
        moment = datetime.strptime(text.ljust(12, "0"), "%Y%m%d%H%M")
    elif re.fullmatch(r"[1-7]\d{4}([.,]\d+)?(e0)?", text):  # a spreadsheet's serial number of days
        return round((float(text.replace(",", ".")) - _EXCEL_1970) * 86_400) / 3600
    else:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            first = day_first and bool(_NUMERIC_DATE.match(text))
            moment, other = (
                dates.parse(
                    text, default=datetime(year, month, month), dayfirst=first, tzinfos=_zone
                )
                for year, month in ((2000, 1), (2004, 3))
            )
            if moment != other:
                raise ValueError("part of the date is missing") from None
    return (
        moment if moment.tzinfo and not as_written else moment.replace(tzinfo=UTC)
    ).timestamp() / 3600
