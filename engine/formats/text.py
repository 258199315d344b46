"""From a path to bytes, and from bytes to text, however the file was saved."""

import codecs
import os
import unicodedata
from itertools import islice
from pathlib import Path

from engine.errors import InputError
from engine.formats.code_pages import likeliest_code_page
from engine.limits import MOST_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def decode(data: bytes, notes: list[str] | None = None) -> str:
    """Text with plain newlines. A code page can only be estimated, so `notes` says which was taken."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:400]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"the file is damaged at byte {error.start} ({encoding})") from error
        if b"\0" in data:
            raise InputError("this is not a text file") from None
        page = likeliest_code_page(data)
        text = data.decode(page.codec, errors="replace")
        if notes is not None:
            notes.append(
                f"The text was read as {page.title}. "
                "Numbers are not affected; if names look wrong, save the file as UTF-8."
            )
    if "\0" in text:
        raise InputError("this is not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    return unicodedata.normalize("NFC", text)  # macOS can store an accent apart from its letter
