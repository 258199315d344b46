"""The currency that a table's prices name, beside that of the study."""

import re
from collections.abc import Iterable

from engine.errors import InputError, InputWarning, listing

_SPELLINGS = {
    code: rf"{sign}|(?<![a-z])(?:[km]|bn|mio)?(?:{words})[km]?(?![a-z])"
    for code, sign, words in (
        ("USD", r"us\$", "usd"),
        ("EUR", "€", "eur|euros?"),
        ("GBP", "£", "gbp"),
        ("CNY", "¥", "cny|rmb|yuan"),
        ("AUD", r"au\$", "aud"),
        ("CAD", r"ca\$", "cad"),
    )
}
_DOLLARS = ("USD", "AUD", "CAD", "NZD", "SGD", "HKD", "TWD", "MXN", "$")


def currency_warnings(texts: Iterable[str], currency: str) -> list[str]:
    """From the heading and the cells that give prices. Nothing is converted, so two currencies are refused."""
    written = " ".join(texts).casefold()
    named = [code for code, spelled in _SPELLINGS.items() if re.search(spelled, written)]
    if "$" in written and set(named).isdisjoint(_DOLLARS):
        named.append("dollars")
    if len(named) > 1:
        raise InputError(f"its prices are in {listing(named)}; convert them to one currency")
    if not named:
        return []
    if named == ["dollars"]:
        is_own = currency.upper() in _DOLLARS
    else:
        is_own = bool(re.search(_SPELLINGS[named[0]], currency.casefold()))
    if is_own:
        return []
    return [
        InputWarning(
            f"The file's prices are in {named[0]}, and count as {currency} without conversion. "
            "Set the currency, the value of lost load and the other costs to match."
        )
    ]
