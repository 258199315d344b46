"""The part of a network that the two studies of structure look at."""

from math import comb

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, listing
from engine.grid.network import Network
from engine.grid.titles import area_names
from engine.settings import StudySettings, seed_setting, setting


class ScopeSettings(StudySettings):
    area: int | None = setting(
        None, "Area", "The number of the area that is studied.", place="", unset="All"
    )
    min_kv: float | None = setting(
        None, "From voltage", "Only buses at this voltage or higher.", unit="kV", ge=0
    )
    seed: int = seed_setting()

    @property
    def keeps_paper_rules(self) -> bool:
        return True


def area_words(network: Network, area: int | None) -> str:
    """For a sentence: "Coast (area 7)", or "area 7" if it has no name, or "the network"."""
    if area is None:
        return "the network"
    name = area_names(network)[area]
    return f"{name} (area {area})" if name else f"area {area}"


def buses_in(network: Network, area: int | None, min_kv: float) -> Bools:
    """Per bus, whether it is in service, in the area, and at `min_kv` or higher."""
    buses = network.buses
    if area is not None and area not in buses.area:
        raise InputError(
            f"there is no area {area}; there are {listing(np.unique(buses.area).tolist(), 12)}"
        )
    inside = buses.in_service & (True if area is None else buses.area == area)
    if not (inside & (buses.kv >= min_kv)).any():
        raise InputError(
            f"no bus there has {min_kv:g} kV or more; the highest is {buses.kv[inside].max(initial=0):g} kV"
        )
    return np.asarray(inside & (buses.kv >= min_kv))


def nth_sets(count: int, size: int, ranks: range | Ints) -> Ints:
    """Some of the sets of `size` among `count`, by their rank in colexicographic order."""
    left = np.array(ranks, dtype=np.int64)
    sets = np.empty((len(ranks), size), dtype=np.int64)
    for place in range(size, 0, -1):
        ways = np.array([min(comb(n, place), 2**62) for n in range(count)])
        sets[:, place - 1] = np.searchsorted(ways, left, side="right") - 1
        left -= ways[sets[:, place - 1]]
    return sets


def level_histogram(values: Floats, k: int, bins: int, margin: float) -> pd.DataFrame:
    """Of the sets with k out. `margin` gives equal values a bin of some width."""
    counts, edges = np.histogram(values, bins, (values.min() - margin, values.max() + margin))
    return pd.DataFrame(
        {"from": edges[:-1], "to": edges[1:], "share": counts / len(values), "k": k}
    )
