"""How much room text takes. Word and PowerPoint set it only when a file is opened, so we estimate."""

import math
import re
import unicodedata
from functools import lru_cache

LINE_HEIGHT = 1.2  # of the type's size
# Arial's widths as shares of the type's size, rounded up in a few classes.
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijl'|’", 0.23), (" \u00a0.,:;!/Ift[]·", 0.28), ("r-()“”", 0.34), ("ckszvxyJ", 0.5),
        ("mM", 0.84), ("w", 0.73), ("%", 0.89), ("W@—…→", 1.0),
    )
    for letter in letters
}  # fmt: skip
_BOLD = 1.1


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.73 if letter.isupper() else 0.57


def text_width(text: str, size: float, bold: bool = False) -> float:
    """On one line, in the unit of `size`."""
    return size * sum(map(_letter_width, text)) * (_BOLD if bold else 1)


def words_of(text: str) -> list[str]:
    """The pieces between which a line may end. A no-break space joins two words."""
    return re.findall(r"[\S\u00a0]+", text)


def line_count(text: str, size: float, width: float, bold: bool = False) -> int:
    """How many lines the text takes when it is broken between words."""
    width = max(width, size)
    lines, used, space = 1, 0.0, text_width(" ", size, bold)
    for word in words_of(text):
        own = text_width(word, size, bold)
        if used and used + own > width:
            lines, used = lines + 1, 0.0
        further = max(math.ceil(own / width) - 1, 0)  # a word that is longer than a line
        lines, used = lines + further, used + own - further * width + space
    return lines


def shortened(text: str, size: float, width: float) -> str:
    """As much of the text as fits on one line."""
    if text_width(text, size) <= width:
        return text
    while text and text_width(f"{text}…", size) > width:
        text = text[:-1]
    return f"{text.rstrip()}…"
