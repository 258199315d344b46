"""Numbers for buses, areas and substations that a file knows only by text."""

import re
from collections.abc import Sequence
from itertools import count

_WHOLE = re.compile(r"\+?([0-9]{1,15})(?:[.,]0{1,2})?")


def as_number(text: str) -> int | None:
    """The whole number that `text` spells, if it does."""
    found = _WHOLE.fullmatch(text.strip())
    return int(found[1]) if found else None


def numbered(keys: Sequence[str]) -> dict[str, int]:
    """A number for each distinct key. A key that is a number keeps it; the rest follow the last."""
    numbers: dict[str, int] = {}
    taken: set[int] = set()
    for key in keys:
        if (number := as_number(key)) is not None and number not in taken:
            numbers[key] = number
            taken.add(number)
    free = count(max(taken, default=0) + 1)
    return numbers | {key: next(free) for key in dict.fromkeys(keys) if key not in numbers}
