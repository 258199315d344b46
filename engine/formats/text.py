"""From a path to bytes, and from bytes to text in the encoding that the planner chose."""

import codecs
import math
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import Any

from engine.errors import InputError, InputWarning, excerpt
from engine.formats.reading import Reading
from engine.limits import MOST_FILE_BYTES

ENCODING = "encoding"  # the subject of the review's question
_USUAL = "Windows-1252 (Western European)"
# Python's codec for each choice. The first word of a choice is the name that is typed.
_CODECS = {
    _USUAL: "cp1252",
    "Windows-1250 (Central European)": "cp1250",
    "Windows-1251 (Cyrillic)": "cp1251",
    "Windows-1253 (Greek)": "cp1253",
    "Windows-1254 (Turkish)": "cp1254",
    "Windows-1255 (Hebrew)": "cp1255",
    "Windows-1256 (Arabic)": "cp1256",
    "Windows-1257 (Baltic)": "cp1257",
    "CP874 (Thai)": "cp874",
    "GBK (simplified Chinese)": "gb18030",
    "Big5 (traditional Chinese)": "cp950",
    "Shift-JIS (Japanese)": "cp932",
    "EUC-JP (Japanese)": "euc_jp",
    "EUC-KR (Korean)": "cp949",
    "ISO-8859-1 (Western European)": "iso8859-1",
    "ISO-8859-2 (Central European)": "iso8859-2",
    "KOI8-R (Russian)": "koi8-r",
    "KOI8-U (Ukrainian)": "koi8-u",
    "CP850 (Western European, DOS)": "cp850",
    "CP866 (Cyrillic, DOS)": "cp866",
    "Mac-Roman (Western European)": "mac-roman",
    "UTF-8 (with broken characters)": "utf-8",
}
# The arguments of `from_bytes`. It scores samples by how much they look like prose, which numbers
# and short names do not. With a sample of one byte, it takes the first encoding that is valid.
_FIRST_VALID: dict[str, Any] = {
    "cp_isolation": ["utf_8", "utf_16", "cp1252"],
    "steps": 1,
    "chunk_size": 1,
}
# UTF-16 without a byte order mark is valid in either order, so there the scores are needed.
_EITHER_BYTE_ORDER: dict[str, Any] = {"cp_isolation": ["utf_16", "utf_16_le", "utf_16_be"]}
_UTF16_LINE_END = re.compile(b"\0\n|\n\0")
_HOW_TO_CHOOSE = "Say which it is, as with --encoding GBK, or in Python with encoding='GBK'"
_MAY_BE_THE_CAUSE = (
    "A file that is not Unicode was read as Windows-1252. "
    "If it has another encoding, choose that in the review or with --encoding"
)
_GARBLED = re.compile(r"[^\0-\x7f]{3}")  # Western words seldom have three such letters in a row
_reading: ContextVar[Reading] = ContextVar("reading")


def read_bytes(path: str | Path) -> bytes:
    """A file's content, within the limit on its size."""
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MOST_FILE_BYTES
            data = (
                b""
                if too_large
                else b"".join(
                    islice(iter(lambda: file.read(2**20), b""), (MOST_FILE_BYTES >> 20) + 1)
                )
            )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if too_large or len(data) > MOST_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_FILE_BYTES >> 20:,} MB")
    return data


def encoding_answer(name: str | None) -> dict[str, str]:
    """A reading's answers for a typed encoding, such as Windows-1251 or its alias cp1251."""
    if name is None:
        return {}
    names = {choice.split()[0]: choice for choice in _CODECS}
    with suppress(LookupError, ValueError):
        typed = codecs.lookup(str(name)).name
        for own, choice in names.items():
            if typed in (codecs.lookup(own).name, _CODECS[choice]):
                return {ENCODING: choice}
    raise InputError(
        f"the encoding must be one of {', '.join(names)}, not {excerpt(str(name))}. "
        "UTF-16 needs no setting"
    )


@contextmanager
def encoding_from(reading: Reading) -> Iterator[None]:
    """Inside this block, every reader's `decode` takes its encoding from `reading`, and asks there."""
    token = _reading.set(reading)
    try:
        yield
    except InputError as error:
        is_asking = any(question.is_open for question in reading.questions.values())
        if ENCODING in reading.questions and ENCODING not in reading.answers and not is_asking:
            error.args = (f"{str(error).rstrip('.')}. {_MAY_BE_THE_CAUSE}",)
        raise
    finally:
        _reading.reset(token)


def decode(data: bytes, notes: list[str] | None = None) -> str:
    """Text with plain newlines. A chosen encoding applies only to a file that is not Unicode."""
    from charset_normalizer import from_bytes

    options = _EITHER_BYTE_ORDER if _UTF16_LINE_END.search(data, 0, 100_000) else _FIRST_VALID
    match = from_bytes(data, threshold=math.inf, preemptive_behaviour=False, **options).best()
    if match and match.encoding != "cp1252":
        text = str(match)
    elif b"\0" in data:
        raise InputError("this is not a text file")
    else:
        text = _in_chosen_encoding(data, bool(match), [] if notes is None else notes)
    if "\0" in text:
        raise InputError("this is not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    return unicodedata.normalize("NFC", text)  # macOS can store an accent apart from its letter


def _in_chosen_encoding(data: bytes, fits_usual: bool, notes: list[str]) -> str:
    reading = _reading.get(Reading())
    if not fits_usual:
        reason = "its encoding is not UTF-8, UTF-16 or Windows-1252"
        reading.ask(ENCODING, "Encoding", reason, list(_CODECS), _HOW_TO_CHOOSE)
    choice = reading.offer(ENCODING, "Encoding", "", _USUAL, list(_CODECS))
    # A fixed-width field can cut a name within a character, which is then replaced.
    text = data.decode(_CODECS[choice], errors="replace")
    reason = f"The file is not Unicode. Check that these read as they should: {_examples(text)}"
    reading.questions[ENCODING] = reading.questions[ENCODING]._replace(reason=reason)
    note = f"The text was read as {choice}."
    if ENCODING not in reading.answers:
        note += " If names look wrong, choose another encoding in the review or with --encoding."
        note = InputWarning(note) if _GARBLED.search(text) else note
    notes.append(note)
    return text


def _examples(text: str) -> str:
    """The first few words that depend on the encoding."""
    start = first.start() if (first := re.search(r"[^\0-\x7f]", text)) else 0
    words = re.split(r"""[\s,;|'"<>]+""", text[max(start - 40, 0) : start + 20_000])
    examples = dict.fromkeys(word[:30] for word in words if not word.isascii())
    return ", ".join(islice(examples, 6))
