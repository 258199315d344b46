"""Names for the kinds of array that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]


def sums(groups: Ints, values: np.ndarray, count: int = 0) -> Floats:
    """Per group number, the sum of its values. There are at least `count` sums."""
    return np.bincount(groups, values, count).astype(float, copy=False)
