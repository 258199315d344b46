"""Arrays as one piece of text, so that maps and routes can be saved with a scenario."""

import base64
import io
import zipfile
import zlib
from functools import lru_cache

import numpy as np

from engine.errors import InputError
from engine.limits import MOST_KEPT_POINTS, MOST_UNPACKED_BYTES

# The limit for polygons or routes. A point takes 16 bytes, and under 8 more for offsets and values.
MOST_SHAPE_BYTES = 24 * MOST_KEPT_POINTS


def pack(**arrays: np.ndarray) -> str:
    """NumPy's compressed `.npz`, in base 64. Equal arrays give equal text."""
    file = io.BytesIO()
    np.savez_compressed(file, allow_pickle=False, **arrays)
    return base64.b64encode(file.getvalue()).decode()


@lru_cache(maxsize=32)
def unpack(text: str, *names: str, most_bytes: int = MOST_UNPACKED_BYTES) -> tuple[np.ndarray, ...]:
    """The arrays with these names. They are shared, and so cannot be written to."""
    try:
        with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as file:
            entries = file.zip.infolist()
            if sum(entry.file_size for entry in entries) > most_bytes:
                raise InputError(
                    f"unpacked, a saved map or set of routes is over its limit of {most_bytes >> 20} MB"
                )
            if any(entry.compress_type != zipfile.ZIP_DEFLATED for entry in entries):
                raise ValueError("not packed by us")
            arrays = tuple(file[name] for name in names)
        if any(array.dtype.kind not in "if" for array in arrays):
            raise ValueError("not numbers")
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        OSError,
        EOFError,
        TypeError,
        MemoryError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError("the saved data is damaged; upload its file again") from error
    for array in arrays:
        array.flags.writeable = False
    return arrays
