"""MATLAB's binary files, versions 5 to 7.3: their matrices, structs and lists of text.

scipy's reader trusts the sizes that a file declares and can crash the process on a damaged one,
which an upload must never do.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.formats.networks.matpower.matfile_hdf5 import read_hdf5_matfile
from engine.limits import MOST_NESTING, MOST_UNPACKED_BYTES

_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _TEXT = 1, 2, 4
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}


def read_matfile(data: bytes) -> dict[str, Any]:
    """Every variable by its full name (`mpc.bus`). Kinds that no case file needs are None."""
    if data.startswith(b"MATLAB 7.3"):
        return read_hdf5_matfile(data)
    reader = _Reader("<" if data[126:128] == b"IM" else ">")
    variables = dict[str, Any]()
    try:
        for kind, content in reader.elements(memoryview(data)[128:]):
            if kind == _COMPRESSED:
                kind, content = next(reader.elements(reader.unpacked(content)))
            if kind == _MATRIX:
                variables |= _flat(*reader.variable(content, 0))
    except InputError:
        raise
    except (
        struct.error,
        zlib.error,
        LookupError,
        ValueError,
        StopIteration,
        OverflowError,
    ) as error:
        raise InputError("this MAT file is damaged, or cut short") from error
    return variables


def _flat(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        return {name: value}
    return {
        key: inner
        for field, part in value.items()
        for key, inner in _flat(f"{name}.{field}", part).items()
    }


class _Reader:
    def __init__(self, order: str) -> None:
        self.order, self.room = order, MOST_UNPACKED_BYTES

    def unpacked(self, content: memoryview) -> memoryview:
        whole = zlib.decompressobj().decompress(content, self.room + 1)
        self.room -= len(whole)
        if self.room < 0:
            raise InputError(
                f"unpacked, this file is over the limit of {MOST_UNPACKED_BYTES >> 20} MB"
            )
        return memoryview(whole)

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # a small element, inside its own tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data) or not kind:
                raise ValueError("not an element")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, kind: int, content: memoryview) -> np.ndarray:
        if len(content) > 20_000_000 * np.dtype(_NUMBERS[kind]).itemsize:
            raise InputError("a matrix in this file has over 20 million values")
        return np.frombuffer(content, self.order + _NUMBERS[kind])

    def variable(self, content: memoryview, depth: int) -> tuple[str, Any]:
        if depth > MOST_NESTING:
            raise InputError(f"this file is nested more than {MOST_NESTING} deep")
        if not content:
            return "", np.zeros((0, 0))
        parts = self.elements(content)
        kind = int(self._numbers(*next(parts))[0]) & 0xFF
        if not 1 <= kind <= 15:
            return "", None
        shape = self._numbers(*next(parts)).tolist()
        name = bytes(next(parts)[1]).decode("latin-1")
        if kind == _STRUCT:
            width = int(self._numbers(*next(parts))[0])
            names = bytes(next(parts)[1]).decode("latin-1")
            fields = [names[at : at + width].rstrip("\0") for at in range(0, len(names), width)]
            return name, {
                field: self.variable(part, depth + 1)[1]
                for field, (_, part) in zip(fields, parts, strict=False)
            }
        if kind == _CELL:
            cells = [self.variable(part, depth + 1)[1] for _, part in parts]
            texts = np.array([cell if isinstance(cell, str) else "" for cell in cells], object)
            return name, texts.reshape([int(n) for n in shape], order="F").ravel().tolist()
        if kind == _TEXT:
            code, letters = next(parts, (2, memoryview(b"")))
            return name, bytes(letters).decode(
                f"utf-16-{'le' if self.order == '<' else 'be'}" if code in (4, 17) else "utf-8",
                "replace",
            )
        return name, self._numbers(*next(parts)).astype(float).reshape(
            [int(n) for n in shape], order="F"
        ) if kind > 5 else None
