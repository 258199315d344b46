"""Random numbers that depend only on the seed, the sample and what is being drawn.

There is no generator state. Any sample can be drawn again by itself, on any worker, and a
component added to the network does not change the draws of the others.
"""

import hashlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.arrays import Floats, Ints

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def _scrambled(x: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The output function of SplitMix64."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def stream(seed: int, purpose: str) -> int:
    """A seed for events of their own, which no other purpose and no plain seed gives."""
    return int.from_bytes(hashlib.sha256(f"stream/{seed}/{purpose}".encode()).digest()[:6])


def paired_uniforms(seed: int, purpose: str, samples: ArrayLike, items: ArrayLike) -> Floats:
    """Uniform on (0, 1), one per (sample, item). The two broadcast, with at least one axis."""
    digest = hashlib.sha256(f"{seed}/{purpose}".encode()).digest()
    key = np.uint64(int.from_bytes(digest[:8], "little"))
    stream = _scrambled(key + np.atleast_1d(samples).astype(np.uint64) * _GOLDEN)
    bits = _scrambled(stream + (np.atleast_1d(items).astype(np.uint64) + np.uint64(1)) * _GOLDEN)
    return ((bits >> np.uint64(12)).astype(float) + 0.5) * 2.0**-52


def uniforms(seed: int, purpose: str, samples: ArrayLike, items: int = 1) -> Floats:
    """Uniform on (0, 1), shape (samples, items)."""
    return paired_uniforms(seed, purpose, np.reshape(samples, (-1, 1)), np.arange(items))


def weighted_picks(seed: int, purpose: str, samples: ArrayLike, chances: Floats) -> Ints:
    """Per sample, a position in `chances`, which sum to 1."""
    return np.searchsorted(np.cumsum(chances)[:-1], uniforms(seed, purpose, samples)[:, 0])
