"""Numbers in fields and editable cells. They are read the same in every locale.

Either mark can be the decimal one, so 1,000 and 1.000 are refused: each is 1 to some people and
1000 to others, and a browser's language does not say which of them is typing.
"""

import math
import re

import numpy as np

from engine.errors import InputError, excerpt
from engine.formats.tables.cells import parse_number, tidy

_AMBIGUOUS = re.compile(r"([-+−]?[1-9]\d{0,2})[.,](\d{3})")
_WITH_UNIT = re.compile(r"(.*\d[.,]?)\s*([^\d\s.,][^\d]*)")
_LONGEST = 100


def read_typed(text: str, unit: str = "") -> int | float | None:
    """The number meant, or None for an empty field. The field's own `unit` may follow it."""
    if not (number := tidy(text)):
        return None
    if len(number) > _LONGEST:
        raise InputError(f"{excerpt(text)} is not a number")
    if found := _WITH_UNIT.fullmatch(number):
        number, given = found[1], found[2].strip().casefold()
        if given not in (unit.casefold(), unit.partition(" ")[0].casefold()):
            wanted = f"a number in {unit}" if unit else "a plain number"
            raise InputError(f"this takes {wanted}, not {excerpt(text)}")
    number = re.sub("^[–‐‑]", "-", number)
    if found := _AMBIGUOUS.fullmatch(number):
        whole, rest = found.groups()
        if unit != "°":  # no angle has thousands
            decimal = typed_text(float(f"{whole}.{rest}".replace("−", "-")))
            raise InputError(
                f"{excerpt(text)} could be a decimal or a number of thousands. "
                f"Type {whole}{rest} or {decimal}"
            )
        number += "0"
    value = parse_number(number, None)
    if math.isnan(value):
        raise InputError(f"{excerpt(text)} is not a number")
    return int(value) if value.is_integer() else value


def typed_text(value: float | None) -> str:
    """What a field shows, which `read_typed` reads as the same number: 10 000, 85.5, 1.1250."""
    if value is None or math.isnan(value):
        return ""
    if 0 < abs(value) < 1e-6:
        return repr(float(value))
    text = np.format_float_positional(float(value) + 0.0, trim="-")
    if _AMBIGUOUS.fullmatch(text):
        return f"{text}0"
    whole, point, fraction = text.partition(".")
    if abs(value) >= 10_000:
        whole = f"{int(whole):,}".replace(",", "\N{NARROW NO-BREAK SPACE}")
    return f"{whole}{point}{fraction}"
