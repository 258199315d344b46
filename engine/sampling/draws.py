"""Random numbers that depend only on the seed, the sample and what is being drawn.

There is no generator state. Any sample can be drawn again by itself, on any worker, and a
component added to the network does not change the draws of the others.
"""

import hashlib
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.arrays import Floats, Ints

_GOLDEN, _LAST_SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(31)
_ROUNDS = np.array([(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)], dtype=np.uint64).tolist()


def _scrambled(x: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The output function of SplitMix64. It overwrites its argument."""
    for shift, factor in _ROUNDS:
        x ^= x >> shift
        x *= factor
    x ^= x >> _LAST_SHIFT
    return x


@lru_cache(maxsize=64)
def _key(seed: int, purpose: str) -> np.uint64:
    digest = hashlib.sha256(f"{seed}/{purpose}".encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))


def stream(seed: int, purpose: str) -> int:
    """A seed for a separate set of events. No other purpose, and no seed that a user would type,
    gives the same events."""
    return int.from_bytes(hashlib.sha256(f"stream/{seed}/{purpose}".encode()).digest()[:6])


def key_of(name: str) -> int:
    """An item number for `paired_uniforms`, for something that has a name but no fixed row, such as
    a line that a measure added."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])


def paired_uniforms(seed: int, purpose: str, samples: ArrayLike, items: ArrayLike) -> Floats:
    """A random number from 0 to 1 for each pair of a sample's number and an item's. The two arrays
    are broadcast against each other, and the result has at least one axis."""
    start = _scrambled(_key(seed, purpose) + np.array(samples, np.uint64, ndmin=1) * _GOLDEN)
    bits = _scrambled(start + (np.array(items, np.uint64, ndmin=1) + 1) * _GOLDEN)
    return ((bits >> np.uint64(12)).astype(float) + 0.5) * 2.0**-52


def uniforms(seed: int, purpose: str, samples: ArrayLike, items: int = 1) -> Floats:
    """Uniform on (0, 1), shape (samples, items)."""
    return paired_uniforms(seed, purpose, np.reshape(samples, (-1, 1)), np.arange(items))


def weighted_picks(seed: int, purpose: str, samples: ArrayLike, chances: Floats) -> Ints:
    """For each sample, a random position in `chances`, picked with those chances. They must sum to
    1."""
    return np.searchsorted(np.cumsum(chances)[:-1], uniforms(seed, purpose, samples)[:, 0])


def even_picks(seed: int, purpose: str, samples: ArrayLike, chances: Floats) -> Ints:
    """Like `weighted_picks`, but in any run of consecutive samples each position is picked almost
    exactly as often as its chance says.

    The uniform numbers start at a random point, and each is the golden ratio further on, modulo 1.
    """
    along = (uniforms(seed, purpose, [0])[0, 0] + np.asarray(samples) * (5**0.5 - 1) / 2) % 1
    return np.searchsorted(np.cumsum(chances)[:-1], along)
