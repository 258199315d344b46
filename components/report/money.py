"""Money as people say it: $13.5 million for the engine's 13.5 M USD."""

import re
from collections.abc import Sequence

from components.figures.items import Tile
from components.words.terms import millions
from engine.results import amount

_SYMBOLS = {"USD": "$", "US$": "$", "$": "$", "EUR": "€", "€": "€", "GBP": "£", "£": "£"}
_NUMBER = r"−?\d+(?:,\d{3})*(?:\.\d+)?(?:e-\d+)?"
_RANGE = rf"({_NUMBER})(?:–| to )({_NUMBER})"
_QUOTED = re.compile("(“[^”]*”)")  # a planner's own words, which stay as they are


def _value(number: str) -> float:
    return float(number.replace(",", "").replace("−", "-"))


def _with_currency(number: str, scale: str, currency: str) -> str:
    sign, digits = "−" * number.startswith("−"), number.removeprefix("−")
    symbol = _SYMBOLS.get(currency, "")
    return " ".join(filter(None, [f"{sign}{symbol}{digits}", scale, "" if symbol else currency]))


def _in_millions(number: str, currency: str) -> str:
    value = _value(number)
    if abs(value) >= 1000:
        return _with_currency(amount(value / 1000), "billion", currency)
    if abs(value) >= 1:
        return _with_currency(number, "million", currency)
    return _with_currency(f"{1e6 * value:,.0f}".replace("-", "−"), "", currency)


def _in_units(number: str, currency: str) -> str:
    value = _value(number)
    if 0 < value < 1 and _SYMBOLS.get(currency) in ("$", "€"):
        cents = f"{100 * value:g}"
        return f"{cents} cent{'s' * (cents != '1')}"
    has_one_decimal = re.search(r"\.\d$", number)
    return _with_currency(number + "0" * bool(has_one_decimal), "", currency)


def _span(ends: Sequence[str], currency: str) -> str:
    low, high = (_in_millions(end, currency) for end in ends)
    for scale in (" million", " billion"):
        if scale in low and scale in high:  # it is said once
            low = low.partition(scale)[0]
    return f"{low} to {high}"


def in_sentence(text: str, currency: str) -> str:
    unit, code = re.escape(millions(currency)), re.escape(currency)

    def said(words: str) -> str:
        words = re.sub(
            rf"({_NUMBER} {unit}) \(95 %: {_RANGE}\)",
            lambda found: f"{found[1]} (95 % interval: {_span(found.groups()[1:], currency)})",
            words,
        )
        words = re.sub(rf"{_RANGE} {unit}", lambda found: _span(found.groups(), currency), words)
        words = re.sub(
            rf"({_NUMBER}) {unit}", lambda found: _in_millions(found[1], currency), words
        )
        if currency not in _SYMBOLS:
            return words
        return re.sub(
            rf"({_NUMBER}) {code}(/MWh)?",
            lambda found: _in_units(found[1], currency) + " per MWh" * bool(found[2]),
            words,
        )

    pieces = _QUOTED.split(text)
    return "".join(one if at % 2 else said(one) for at, one in enumerate(pieces))


def in_label(text: str, currency: str) -> str:
    """For a chart or a table's heading, where all amounts stay in millions so that they compare."""
    unit = millions(currency)
    text = re.sub(
        rf"({_NUMBER}(?: [→|] {_NUMBER})*) {re.escape(unit)}",
        lambda found: _with_currency(found[1], "million", currency),
        text,
    )
    symbol = _SYMBOLS.get(currency)
    return text.replace(
        unit, f"{symbol}\N{NO-BREAK SPACE}million" if symbol else f"million {currency}".rstrip()
    )


def in_tile(tile: Tile, currency: str) -> Tile:
    """The lines under a tile's value have bare numbers, in the unit of that value."""
    unit = millions(currency)
    if not (tile.unit.startswith(unit) and re.fullmatch(_NUMBER, tile.value)):
        return tile

    def said(line: str) -> str:
        line = re.sub(rf"(?<=: ){_RANGE}$", lambda found: _span(found.groups(), currency), line)
        return re.sub(
            rf"(?:(?<=[▲▼≈] )|(?<=from )){_NUMBER}",
            lambda found: _in_millions(found[0], currency),
            line,
        )

    return tile._replace(
        value=_in_millions(tile.value, currency),
        unit=tile.unit.removeprefix(unit).strip(),
        small=said(tile.small),
        span=said(tile.span),
        change=said(tile.change),
    )
