"""A set of storms, and the failure rates that each gives to each part."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.part_tables import PartTable, PartTables, rows_of
from engine.hazards.typhoon.sampling.redrawing import DrawnParts
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Storm
from engine.hazards.typhoon.winds import wind_of
from engine.sampling.batching import batches
from engine.sampling.runner import Runner


@dataclass(eq=False)
class Ensemble:
    """Following the wind is the slow part, so it keeps the rates of every piece that it has met."""

    storm_of: Callable[[Any], Storm]  # from one of `parameters`; must be picklable
    parameters: Sequence[Any] | Floats
    probability: Floats
    settings: ExposureSettings
    key: str = ""  # in the cache: equal for ensembles whose storms of each number are equal
    _known: dict[bytes, Floats] = field(default_factory=dict)  # (2, storms), by `_row_keys`
    drawn: DrawnParts = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.probability)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_known": {}, "drawn": {}}

    def storm(self, number: int) -> Storm:
        return self.storm_of(self.parameters[number])

    def meet(self, wanted: Sequence[PartTables], runner: Runner) -> None:
        """Follow the wind over all pieces of these parts that are new, in one pass over the storms."""
        columns = zip(*(parts.pieces for parts in wanted), strict=True)
        every = type(wanted[0].pieces)(*map(np.concatenate, columns))
        new = {key: row for row, key in enumerate(_row_keys(every)) if key not in self._known}
        if not new:
            return
        parts = PartTables.straight(rows_of(every, np.array(list(new.values()))))
        task = partial(rates_in, self.storm_of, parts, self.settings)
        storms = batches(len(self), max(4, min(250, 4000 // len(new))))
        work = [self.parameters[some.start : some.stop] for some in storms]
        key = f"winds/{self.key}/{hashlib.sha256(b''.join(new)).hexdigest()}"
        rates = []
        for some in runner.cached_answers(key, task, work, storms):
            rates.append(some)
            runner.report(len(rates) / len(work), "Following the wind")
        self._known |= dict(zip(new, np.vstack(rates).T, strict=True))

    def rates(self, parts: PartTables) -> Floats:
        """(storms, parts): the cumulative failure rates."""
        return both_kinds(self.by_kind(parts))

    def by_kind(self, parts: PartTables) -> Floats:
        """(storms, 2, parts): the rates of structures, and then those of spans or trips."""
        self.meet([parts], Runner(workers=1))
        rates = np.array([self._known[key] for key in _row_keys(parts.pieces)])
        return parts.summed(rates, axis=0).T


def _row_keys(table: PartTable) -> list[bytes]:
    """Two rows with the same key have the same rates in every storm."""
    rows = np.ascontiguousarray(np.column_stack(table))
    return list(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist())


def rates_in(
    storm_of: Callable[[Any], Storm], parts: PartTables, settings: ExposureSettings, parameters: Any
) -> Floats:
    """(storms, 2, parts): the cumulative failure rates in the storms with these parameters."""
    return np.array([parts.total_rates(wind_of(storm_of(one), settings)) for one in parameters])


def both_kinds(rates: Floats) -> Floats:
    """From rates (storms, 2, parts) to their sums (storms, parts)."""
    return np.ascontiguousarray(np.minimum(rates.sum(axis=1), CERTAIN))
