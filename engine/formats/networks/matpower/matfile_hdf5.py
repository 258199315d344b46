"""MATLAB's version 7.3 files, which are HDF5.

The HDF5 library can crash or hang on a damaged file, so it reads in a process of its own.
"""

import io
import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.errors import InputError, excerpt
from engine.limits import MOST_NESTING, MOST_UNPACKED_BYTES

_DAMAGED = "this MAT file is damaged, or cut short"
_MOST_SECONDS = 300
_MOST_PARTS = 1_000_000  # matrices and texts; each name in a list is one
_FILTERS = {1, 2, 3}  # deflate, shuffle and checksum; any other would load a plug-in


def read_hdf5_matfile(data: bytes) -> dict[str, Any]:
    """Every variable by its full name (`mpc.bus`). Kinds that no case file needs are None."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=data,
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
    except subprocess.SubprocessError as error:
        raise InputError(_DAMAGED) from error
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise InputError(answer)
    return {
        name: np.array(value["numbers"], float).reshape(value["shape"])
        if isinstance(value, dict)
        else value
        for name, value in answer.items()
    }


def _answer(data: bytes) -> dict[str, Any] | str:
    """The variables as plain data, or why they cannot be read."""
    try:
        import h5py
    except ImportError:
        return "a version 7.3 MAT file needs the package h5py; install it, or use save -v7"
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            return dict(_Reader(h5py, file).variables(file, "", 0))
    except InputError as error:
        return str(error)


class _Reader:
    def __init__(self, h5py: Any, file: Any) -> None:
        self.h5py, self.file = h5py, file
        self.room, self.parts = MOST_UNPACKED_BYTES, 0

    def variables(self, group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
        if depth > MOST_NESTING:
            raise InputError(f"this file is nested more than {MOST_NESTING} deep")
        for key in group:
            if key.startswith("#"):  # MATLAB's own store of cells and objects
                continue
            if not isinstance(group.get(key, getlink=True), self.h5py.HardLink):
                raise InputError(f"{excerpt(prefix + key)} is a link, and links are not followed")
            self._spend(0)
            node = group[key]
            if isinstance(node, self.h5py.Group) and "MATLAB_sparse" not in node.attrs:
                yield from self.variables(node, f"{prefix}{key}.", depth + 1)
            else:
                yield prefix + key, self._value(node)

    def _value(self, node: Any) -> Any:
        if not isinstance(node, self.h5py.Dataset) or "MATLAB_object_decode" in node.attrs:
            return None
        if _class_of(node) == "char":
            return self._text(node)
        if node.attrs.get("MATLAB_empty"):
            return {"numbers": [], "shape": [0, 0]}
        if self.h5py.check_dtype(ref=node.dtype) is self.h5py.Reference:
            return [self._text(self.file[cell]) for cell in self._array(node).ravel()]
        if node.dtype.kind not in "fiu":
            return None
        numbers = np.atleast_2d(self._array(node))
        return {"numbers": numbers.ravel().tolist(), "shape": numbers.shape}

    def _text(self, node: Any) -> str:
        self._spend(0)
        if _class_of(node) != "char" or node.attrs.get("MATLAB_empty"):
            return ""
        if node.dtype.kind not in "iu":
            raise InputError(_DAMAGED)
        return str(self._array(node).astype("<u2").tobytes().decode("utf-16-le", "replace"))

    def _array(self, node: Any) -> Any:
        """In MATLAB's order of rows and columns, which is the reverse of HDF5's."""
        layout = node.id.get_create_plist()
        if node.is_virtual or layout.get_external_count():
            raise InputError(f"{excerpt(node.name)} is kept in another file, which is not opened")
        if {layout.get_filter(k)[0] for k in range(layout.get_nfilters())} - _FILTERS:
            raise InputError(f"{excerpt(node.name)} is packed in a way that MATLAB does not use")
        self._spend(max(node.size, math.prod(node.chunks or ())))
        return np.asarray(node[()]).T

    def _spend(self, values: int) -> None:
        self.room -= 32 * values  # what a number takes in a list
        self.parts += 1
        if self.room < 0 or self.parts > 2 * _MOST_PARTS:
            raise InputError(
                f"unpacked, this file is over the limit of {MOST_UNPACKED_BYTES >> 20} MB"
            )


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)


if __name__ == "__main__":
    sys.stdout.write(json.dumps(_answer(sys.stdin.buffer.read())))
