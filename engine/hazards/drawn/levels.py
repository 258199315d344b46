"""Maps for several return periods as one hazard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.hazards.drawn.exposure import Exposure, between

_BANDS = 8  # between two return periods


class Level(NamedTuple):
    """Events of about one return period."""

    exposure: Exposure
    chance: float  # among all of the footprint's events
    drawn: float  # the share of the samples that it gets


def levels_of(exposures: Sequence[Exposure], return_years: Sequence[float | None]) -> list[Level]:
    """Between two maps, intensity rises with the logarithm of the return period. Events that are
    rarer than the last map are like it, and those more frequent than the first do no harm.

    Half of the samples are shared equally among the intervals, since the rare ones hold much of the risk.
    """
    if len(exposures) == 1:
        return [Level(exposures[0], 1.0, 1.0)]
    exceeded = (return_years[0] or 0) / np.array(return_years, dtype=float)
    levels, each = [], 1 / len(exposures)
    for at in range(len(exposures) - 1):
        chances = -np.diff(np.geomspace(exceeded[at], exceeded[at + 1], _BANDS + 1))
        step = np.log(exceeded[at] / exceeded[at + 1]) / _BANDS
        middle = 1 / step - 1 / np.expm1(
            step
        )  # a band's mean place, since its first half is likelier
        levels += [
            Level(
                between(exposures[at], exposures[at + 1], (band + middle) / _BANDS),
                chance,
                each / _BANDS,
            )
            for band, chance in enumerate(chances.tolist())
        ]
    levels.append(Level(exposures[-1], float(exceeded[-1]), each))
    return [one._replace(drawn=(one.chance + one.drawn) / 2) for one in levels]
