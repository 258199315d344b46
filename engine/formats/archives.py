"""Zip and gzip files, unpacked within limits."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import NamedTuple

from engine.errors import InputError
from engine.limits import MOST_PACKED_FILES, MOST_UNPACKED_BYTES

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}  # of Excel's and of OpenDocument's
_PIECE_BYTES = 8192  # LZMA can make 60 MB of so many
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
)


class Member(NamedTuple):
    """One file, in the order of a reader's arguments."""

    data: bytes
    name: str


class LimitedZip(zipfile.ZipFile):
    """A zip file that never unpacks more than its directory declares, since those sizes can be
    false."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        _check_count(len(self.infolist()))
        # Python unpacks each piece of bzip2 whole, and a kilobyte of it can hold a gigabyte.
        if any(entry.compress_type == zipfile.ZIP_BZIP2 for entry in self.infolist()):
            raise InputError("this zip is packed with bzip2; unpack it, or zip it in the usual way")

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        with self.open(name) as part:
            return b"".join(iter(lambda: part.read(_PIECE_BYTES), b""))


def unpacked(data: bytes, file_name: str) -> list[Member]:
    """The files in a zip or a gzip. Any other file, a workbook too, is its own only member."""
    try:
        if data.startswith(_GZIP):
            with gzip.open(io.BytesIO(data)) as packed:
                content = packed.read(MOST_UNPACKED_BYTES + 1)
            check_unpacked_size(len(content))
            return [Member(content, re.sub(r"(?i)\.gz$", "", file_name))]
        if data.startswith(_ZIP):
            with LimitedZip(data) as archive:
                if not _WORKBOOK_PARTS & set(archive.namelist()):
                    return _zip_members(archive)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("this archive or workbook is damaged, or needs a password") from error
    return [Member(data, file_name)]


def unpacked_twice(data: bytes, file_name: str) -> list[Member]:
    """Like `unpacked`, but archives inside the archive are opened too. CGMES often zips each file
    once more."""
    members: list[Member] = []
    size = 0
    for outer in unpacked(data, file_name):
        inner = [outer] if outer.data is data else unpacked(*outer)
        if (
            outer.data is not data
            and outer.data.startswith(_ZIP)
            and inner[0].data is not outer.data
        ):
            inner = [Member(own, f"{outer.name}/{name}") for own, name in inner]  # names can repeat
        members += inner
        size += sum(len(member.data) for member in inner if member.data is not data)
        check_unpacked_size(size)
        _check_count(len(members))
    return members


def _zip_members(archive: zipfile.ZipFile) -> list[Member]:
    entries = [
        entry
        for entry in archive.infolist()
        if not entry.is_dir()
        and not entry.filename.startswith("__MACOSX")
        and not PurePosixPath(entry.filename).name.startswith(".")
    ]
    if not entries:
        raise InputError("this zip holds no files")
    check_unpacked_size(sum(entry.file_size for entry in entries))
    return [Member(archive.read(entry), entry.filename) for entry in entries]


def check_unpacked_size(size: int) -> None:
    """Refuse a file that unpacks to more bytes than the limit."""
    if size > MOST_UNPACKED_BYTES:
        raise InputError(f"unpacked, this file is over the limit of {MOST_UNPACKED_BYTES >> 20} MB")


def _check_count(files: int) -> None:
    if files > MOST_PACKED_FILES:
        raise InputError(f"this zip holds over {MOST_PACKED_FILES:,} files, which is the limit")
