"""Random multiple outages, and the distribution of their proximity index."""

from functools import lru_cache
from math import sqrt

import numpy as np
from scipy.special import gammaln

from engine.arrays import Bools, Floats, Ints
from engine.sampling.draws import uniforms


@lru_cache(maxsize=64)  # a plan puts many scenarios through the same draws
def draw_outages(seed: int, ids: tuple[int, ...], corridors: int, fewest: int, most: int) -> Bools:
    """(draws, corridors): a uniform number of corridors, chosen uniformly."""
    numbers = np.array(ids)
    count = fewest + (uniforms(seed, "outage size", numbers)[:, 0] * (most - fewest + 1)).astype(
        int
    )
    corridor_draws = uniforms(seed, "corridors", numbers, corridors)
    lowest = np.sort(np.partition(corridor_draws, most - 1, axis=1)[:, :most], axis=1)
    return np.asarray(corridor_draws <= lowest[np.arange(len(count)), count - 1, None])


def index_distribution(near: Bools, fewest: int, most: int) -> Floats:
    """The exact probability that the proximity index is at least 0, 1, … `most`."""
    total, marked = len(near), int(near.sum())
    chances = np.zeros(most + 1)
    for size in range(fewest, most + 1):
        hits = np.arange(max(0, size - total + marked), min(size, marked) + 1)
        ways = _log_choose(marked, hits) + _log_choose(total - marked, size - hits)
        chances[hits] += np.exp(ways - _log_choose(total, size))
    return np.cumsum(chances[::-1])[::-1] / (most - fewest + 1)


def _log_choose(n: int, k: Ints | int) -> Floats:
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def usual_most(corridors: int) -> int:
    """The most corridors in one event: 14 of RTS-24's 29, growing with the square root."""
    return max(1, min(corridors // 2, round(2.6 * sqrt(corridors))))


def usual_threshold(near: Bools, fewest: int, most: int) -> int:
    """The highest threshold that keeps at least half of the events: 6 on RTS-24."""
    return int(np.flatnonzero(index_distribution(near, fewest, most) >= 0.5)[-1])
