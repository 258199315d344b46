"""A set of storms, and what each does to each line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.exposure import Exposed, total_rates
from engine.hazards.typhoon.sampling.redrawing import Drawn
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm
from engine.sampling.batching import pieces
from engine.sampling.runner import Runner


@dataclass(eq=False)
class Ensemble:
    """Following the wind is the slow part, so it remembers every line that it has met."""

    storm_of: Callable[[Any], Storm]  # from one of `parameters`; must be picklable
    parameters: Sequence[Any] | Floats
    probability: Floats
    settings: ExposureSettings
    _known: dict[bytes, Floats] = field(default_factory=dict)
    drawn: Drawn = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.probability)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_known": {}, "drawn": {}}

    def storm(self, number: int) -> Storm:
        return self.storm_of(self.parameters[number])

    def meet(self, wanted: Sequence[Exposed], runner: Runner) -> None:
        """Follow the wind over all of these lines that are new, in one pass over the storms."""
        rows = {row.tobytes(): row for lines in wanted for row in np.column_stack(lines.pieces)}
        new = np.array([row for key, row in rows.items() if key not in self._known])
        if not len(new):
            return
        start, end = (np.ascontiguousarray(part) for part in (new[:, :3], new[:, 3:6]))
        parts = Exposed.straight(type(wanted[0].pieces)(start, end, *new[:, 6:].T.copy()))
        task = partial(rates_in, self.storm_of, parts, self.settings)
        work = pieces(self.parameters, max(4, min(250, 4000 // len(new))))
        rates = np.vstack(list(runner.map(task, work, "Following the wind")))
        self._known |= {row.tobytes(): column for row, column in zip(new, rates.T, strict=True)}

    def rates(self, lines: Exposed) -> Floats:
        """(storms, parts): the cumulative failure rates."""
        return in_all(self.by_kind(lines))

    def by_kind(self, lines: Exposed) -> Floats:
        """(storms, 2, parts): those of structures, then of spans or trips."""
        self.meet([lines], Runner(workers=1))
        rates = np.array([self._known[row.tobytes()] for row in np.column_stack(lines.pieces)])
        return lines.summed(rates, axis=0).T


def rates_in(
    storm_of: Callable[[Any], Storm], lines: Exposed, settings: ExposureSettings, parameters: Any
) -> Floats:
    """(storms, 2, parts): the cumulative failure rates in the storms with these parameters."""
    return total_rates(lines, [storm_of(one) for one in parameters], settings)


def in_all(rates: Floats) -> Floats:
    """Both kinds of rate together."""
    return np.ascontiguousarray(np.minimum(rates.sum(axis=1), CERTAIN))
