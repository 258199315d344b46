"""Sampled numbers for people to read, with no more digits than their intervals support."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.results import amount, readable_unit
from engine.sampling.estimates import Estimate

_NOISE = 1e-9  # what is smaller is the solver's zero
_EXACT_DIGITS = 9


class Rounded(NamedTuple):
    """An estimate as text. The number and the interval are both in `unit`."""

    number: str
    unit: str
    interval: str  # empty if there is none

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".rstrip()

    @property
    def with_interval(self) -> str:
        return f"{self} (95 %: {self.interval})" if self.interval else str(self)


def _place(value: float) -> int:
    """The power of ten of the first digit."""
    return math.floor(math.log10(abs(value)))


def last_place(estimate: Estimate) -> int | None:
    """The power of ten of the last digit that is worth showing. None if there is no interval.

    That digit is in the place of the margin's first digit, so 313 ± 25 is shown as 310. One more
    digit is shown if the margin starts with a 1 (136 ± 12), or if the value would be left with only
    one digit (14 ± 25).
    """
    value, low, high = estimate.value, estimate.low, estimate.high
    if low is None or high is None or not math.isfinite(value) or not high - low > _NOISE:
        return None
    second = _place(value) - 1 if abs(value) > _NOISE else None
    if math.isinf(high - low):
        return second
    margin = (high - low) / 2
    if second is None:
        return _place(margin / 2)
    return max(min(_place(margin / 2), second), _place(margin) - 1)


def to_place(value: float, place: int | None) -> float:
    """Rounded to that power of ten. A number that is not zero keeps its first digit."""
    if abs(value) < _NOISE:
        return 0.0
    if place is None or not math.isfinite(value):
        return value
    return round(value, -min(place, _place(value)))


def two_digits(value: float) -> float:
    """For a rough figure, or a sampled one that has no interval."""
    return float(f"{value:.2g}")


def rounded(estimate: Estimate) -> Estimate:
    """The value and the ends of its interval, to the last digit that is worth showing.

    The interval holds the value both as it is and as rounded. A value that can hardly be lower
    keeps two digits, however much higher it may be: 372, from 360 to 2,800, is 370.
    """
    value, place = estimate.value, last_place(estimate)
    high = None if estimate.high is None else 0 - _low_end(-estimate.high, -value, place)
    if place is not None and 0 < 0.9 * value <= (estimate.low or 0):
        place = min(place, _place(value) - 1)
    low = None if estimate.low is None else _low_end(estimate.low, value, place)
    return Estimate(to_place(value, place), low, high, estimate.samples)


def rounded_in_order(estimates: Sequence[Estimate]) -> list[Estimate]:
    """The rows of a ranking, rounded so that a larger value never reads as less than a smaller one.

    Rounded alone, 3.8 ± 0.5 and 3.7 ± 12 would read 3.8 and 4. Where two neighbours cross like that,
    the one with more digits gives one up, and its interval is widened to hold what is left.
    """
    shown = [rounded(one) for one in estimates]
    rows = [row for row, one in enumerate(estimates) if _NOISE < abs(one.value) < math.inf]
    rows.sort(key=lambda row: estimates[row].value)
    exact = [estimates[row].value for row in rows]
    places = [_shown_place(estimates[row]) for row in rows]
    values, at = [shown[row].value for row in rows], 1
    while at < len(rows):
        if values[at - 1] <= values[at] or places[at - 1] == places[at]:
            at += 1
            continue
        finer = at if places[at] < places[at - 1] else at - 1
        places[finer] += 1
        values[finer] = to_place(exact[finer], places[finer])
        at = max(at - 1, 1)
    for row, value in zip(rows, values, strict=True):
        one = shown[row]
        if value != one.value:
            low = None if one.low is None else min(one.low, value)
            high = None if one.high is None else max(one.high, value)
            shown[row] = Estimate(value, low, high, one.samples)
    return shown


def _shown_place(estimate: Estimate) -> int:
    """The power of ten of the last digit of the value as `rounded` gives it."""
    value, place = estimate.value, last_place(estimate)
    if place is None:
        return _place(value) - _EXACT_DIGITS
    return min(place, _place(value) - (0 < 0.9 * value <= (estimate.low or 0)))


def _low_end(low: float, value: float, place: int | None) -> float:
    """The low end of an interval, rounded to the nearest. It is rounded down instead if it would
    otherwise lie above the value."""
    nearest = to_place(low, place)
    if place is None or nearest <= max(value, low) + _NOISE:
        return nearest
    place = min(place, _place(low))
    return round(nearest - 10.0**place, -place)


def two_digit_range(low: float, high: float, around: Estimate) -> tuple[float, float]:
    """The ends of a rough range to two digits, widened if need be to hold the rounded estimate."""
    shown = rounded(around).value
    return min(two_digits(low), shown), max(two_digits(high), shown)


def displayed(estimate: Estimate, unit: str = "", beside: float | None = None) -> Rounded:
    """An estimate as it is shown to people: rounded, as text, and in a readable unit.

    With the unit "%", a share from 0 to 1 is given in per cent. A number that stands `beside`
    another is given in the other's unit, so that both are in MWh or both in GWh.
    """
    if math.isnan(estimate.value):
        return Rounded("?", unit, "")
    shown = rounded(estimate)
    if unit == "%" and estimate.value < 1 <= shown.value:  # nearly certain is not certain
        shown = estimate
    said_in, factor = readable_unit(shown.value if beside is None else beside, unit)

    def number(value: float) -> str:
        if unit == "%":
            return amount(100 * value, "%").removesuffix(" %")
        return amount(value / factor)

    low, high = shown.low, shown.high
    if low is None or high is None or low == -math.inf or number(low) == number(high):
        interval = ""
    elif high == math.inf:
        interval = f"from {number(low)}"
    else:
        interval = f"{number(low)}{' to ' if low < 0 else '–'}{number(high)}"
    return Rounded(number(shown.value), said_in, interval)


def estimated(estimate: Estimate, unit: str = "") -> str:
    """For a sentence: 136 GWh, where 135,914 MWh is known to ± 12,000."""
    return str(displayed(estimate, unit))


def size_of(change: Estimate) -> Estimate:
    """A change without its sign, for words such as "falls by"."""
    if change.value >= 0:
        return change
    if change.low is None or change.high is None:
        return Estimate(-change.value)
    return Estimate(-change.value, -change.high, -change.low, change.samples)


def change_that_adds_up(
    before: Estimate, after: Estimate, change: Estimate, unit: str
) -> Estimate | None:
    """The change as the difference of the two sides as they are shown, so that all three make a
    true sum: from 570 to 470 is a saving of 100, where it was found to be 98 ± 8.

    None if that would misstate it. A change on the same events is known far better than either
    side, and from 120 to 110 is no saving of 3.1. Only two of the three may then stand together.
    """
    factor = readable_unit(rounded(after).value, unit)[1]

    def as_shown(estimate: Estimate) -> float:
        text = amount(rounded(estimate).value / factor)
        return factor * float(text.replace(",", "").replace("−", "-"))

    shown = replace(change, value=as_shown(after) - as_shown(before))
    if change.low is None or change.high is None or change.low == change.high:
        is_near = math.isclose(shown.value, change.value, rel_tol=0.01)
        shown = Estimate(shown.value)
    else:
        is_within = change.low <= shown.value <= change.high
        is_near = is_within and math.isclose(shown.value, change.value, rel_tol=0.1)
    return shown if is_near and math.isclose(as_shown(shown), shown.value) else None


def from_to(before: Estimate, after: Estimate, unit: str) -> str:
    """'from 573 to 473 MW', or 'at about 570 MW' if their digits do not tell them apart."""
    was, now = displayed(before, unit), displayed(after, unit)
    if str(was) == str(now):
        return f"at about {now}"
    return f"from {was.number if was.unit == now.unit else was} to {now}"
