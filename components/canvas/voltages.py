"""The colour of each voltage."""

import numpy as np

from components.figures.theme import INK
from engine.arrays import Ints
from engine.grid.network import Network

LEVEL_COLOURS = (INK, "#1f6fa8", "#2a7f78", "#6b7690")


def _least_kv(network: Network) -> list[float]:
    """The voltages that get a colour of their own: up to four, from the highest down. The last
    colour also stands for all lower voltages."""
    return list(np.unique(network.buses.kv.round(1))[::-1][: len(LEVEL_COLOURS)].tolist())


def level_of_buses(network: Network) -> Ints:
    """Per bus, the position of its colour in `LEVEL_COLOURS`. It is 0 for the highest voltage."""
    least_kv = np.array(_least_kv(network)[:-1])
    return np.searchsorted(-least_kv, -network.buses.kv.round(1))


def level_words(network: Network) -> list[str]:
    least_kv = _least_kv(network)
    words = [f"{kv:g} kV" if kv else "kV not given" for kv in least_kv]
    if network.buses.kv.round(1).min() < least_kv[-1]:
        words[-1] = f"≤ {words[-1]}"
    return words
