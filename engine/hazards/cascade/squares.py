"""The risk squares: expected energy not supplied, by the size and the length of events."""

from itertools import product

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.rounding import two_digits


def risk_squares(
    events: pd.DataFrame, samples: int, large_mw: float, long_hours: float
) -> pd.DataFrame:
    """The expected energy not supplied, split by the size and the length of events."""
    large, long = events["initial_shed_mw"] >= large_mw, events["duration_hours"] >= long_hours
    risk_mwh = events["ens_mwh"] * events["weight"] / samples
    rows = [
        (
            ("Small", "Large")[is_large],
            ("short", "long")[is_long],
            risk_mwh[(large == is_large) & (long == is_long)].sum(),
        )
        for is_large, is_long in product((False, True), repeat=2)
    ]
    return pd.DataFrame(rows, columns=["size", "length", "ens_mwh"])


def even_cutoffs(events: pd.DataFrame) -> tuple[float, float]:
    """The shed and the duration, to two digits, that make the four squares as alike as they can be."""
    losing = events[events["ens_mwh"] > 0]
    if losing.empty:
        raise InputError("no event loses any load, so the squares cannot be evened out")
    risk_mwh = (losing["ens_mwh"] * losing["weight"]).to_numpy()
    cutoffs, beyond = [], []
    for values in (losing["initial_shed_mw"].to_numpy(), losing["duration_hours"].to_numpy()):
        cutoffs.append(np.unique([two_digits(value) for value in np.unique(values)]))
        beyond.append(np.searchsorted(cutoffs[-1], values, side="right"))
    cells = np.zeros([len(one) + 1 for one in cutoffs])
    np.add.at(cells, tuple(beyond), risk_mwh)
    below = cells.cumsum(axis=0).cumsum(axis=1)
    both, small, short = below[:-1, :-1], below[:-1, -1:], below[-1:, :-1]
    squares = np.array([both, small - both, short - both, risk_mwh.sum() - small - short + both])
    large, long = np.unravel_index(squares.var(axis=0).argmin(), both.shape)
    return float(cutoffs[0][large]), float(cutoffs[1][long])
