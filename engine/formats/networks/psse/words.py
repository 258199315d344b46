"""The words of a line in PSS/E's contingency and subsystem files."""

import re
from collections.abc import Iterator

# A quote closes a word only before a space, for a label may hold an apostrophe.
_WORD = re.compile(r"""'(.{0,200}?)'(?=[\s/,]|$)|"(.{0,200}?)"(?=[\s/,]|$)|([/!].*)|([^\s,]+)""")


def words_of(line: str) -> list[str]:
    """Without quotes, commas, and the comment that / or ! starts."""
    return [a or b or plain for a, b, comment, plain in _WORD.findall(line) if not comment]


def statements(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each line that is no comment: its number, its text and its words."""
    for number, line in enumerate(text.split("\n"), 1):
        words = words_of(line)
        if words and words[0].upper() != "COM" and not line.lstrip().startswith(("!", "#", "@!")):
            yield number, line.strip(), words
