"""Maps for several return periods as one hazard."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.hazards.drawn.exposure import Exposure, between

# The most that return periods differ within one level. So the rate at which a barrier is
# overtopped is right to within 5 %.
_WIDEST_RATIO = 1.1


@dataclass(frozen=True, eq=False)
class Level:
    """Events of about one return period."""

    milder: Exposure
    harder: Exposure
    along: float  # the share of the way from the one map to the other
    chance: float  # among all of the footprint's events
    drawn: float  # the share of the samples that it gets

    @cached_property
    def exposure(self) -> Exposure:
        return self.harder if self.along == 1 else between(self.milder, self.harder, self.along)


def levels_of(exposures: Sequence[Exposure], return_years: Sequence[float | None]) -> list[Level]:
    """Between two maps, intensity rises with the logarithm of the return period. Events that are
    rarer than the last map are like it, and those more frequent than the first do no harm.

    Half of the samples are shared equally among the intervals, since the rare ones hold much of the risk.
    """
    rarest = exposures[-1]
    if len(exposures) == 1:
        return [Level(rarest, rarest, 1, 1.0, 1.0)]
    exceeded = (return_years[0] or 0) / np.array(return_years, dtype=float)
    levels, each = [], 1 / len(exposures)
    for at in range(len(exposures) - 1):
        span = math.log(exceeded[at] / exceeded[at + 1])
        bands = math.ceil(span / math.log(_WIDEST_RATIO))
        chances = -np.diff(np.geomspace(exceeded[at], exceeded[at + 1], bands + 1))
        # A band's mean place, since its first half is likelier.
        middle = bands / span - 1 / math.expm1(span / bands)
        for band, chance in enumerate(chances.tolist()):
            along, drawn = (band + middle) / bands, (chance + each / bands) / 2
            levels.append(Level(exposures[at], exposures[at + 1], along, chance, drawn))
    beyond = float(exceeded[-1])
    return [*levels, Level(rarest, rarest, 1, beyond, (beyond + each) / 2)]
