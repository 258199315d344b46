"""Many samples of a recovery, gathered into its metrics and tables."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from engine.flow.shed import ANY_SHED_MW, solver_notes
from engine.results import Result, descending
from engine.sampling import estimates
from engine.sampling.estimates import Moments
from engine.studies.recovery.crews import Episode, Recovery

_CURVES_KEPT = 2000


class Tally:
    """Gathers episodes into the metrics and tables of recovery."""

    def __init__(self, recovery: Recovery) -> None:
        self.recovery = recovery
        self.figures: list[list[float]] = []
        self.curves: list[Episode] = []
        self.gains = Moments.of(np.zeros((0, len(recovery.corridors))))
        self.status: list[np.ndarray] = []

    def add(self, episodes: Sequence[Episode]) -> None:
        self.figures += [list(episode.figures.values()) for episode in episodes]
        self.curves += episodes[: _CURVES_KEPT - len(self.curves)]
        self.gains += Moments.of(np.array([episode.gains_mwh for episode in episodes]))
        self.status += [
            episode.status[episode.status > 1] for episode in episodes if (episode.status > 1).any()
        ]

    @cached_property
    def samples(self) -> pd.DataFrame:
        return pd.DataFrame(self.figures, columns=list(self.curves[0].figures))

    @property
    def typical(self) -> int:
        """The sample in the middle of those that lose energy."""
        energy = self.samples["ens_mwh"]
        losing = energy[energy > 0].sort_values(kind="stable")
        return int(losing.index[len(losing) // 2]) if len(losing) else 0

    def result(self) -> Result:
        recovery = self.recovery
        energy_mwh = self.samples["ens_mwh"].to_numpy()
        metrics = {
            name: estimates.mean(column.to_numpy(float)) for name, column in self.samples.items()
        }
        last_hour = np.quantile([episode.hours[-1] for episode in self.curves], 0.98)
        hours = np.linspace(0, max(1.03 * last_hour, 1), 300)
        shed_mw = np.array(
            [
                episode.shed_mw[np.searchsorted(episode.hours, hours, side="right") - 1]
                for episode in self.curves
            ]
        )
        served = Moments.of(1 - shed_mw / max(recovery.scenario.grid.load_mw, 1e-9)).columns(
            "served", least=0
        )
        notes = solver_notes(np.concatenate([[1], *self.status]))
        if (left_mw := self.curves[0].shed_mw[-1]) > ANY_SHED_MW:
            notes.append(
                f"{left_mw:,.1f} MW is still off when all is repaired. Energy is counted up to the last repair."
            )
        if recovery.crews is None and any(
            measure.kind() == "crews" for measure in recovery.scenario.parsed_measures
        ):
            notes.append("Added crews have no effect while the number of crews has no limit.")
        lines = pd.DataFrame(
            {"branch": recovery.corridors.names, **self.gains.columns("index_mwh")}
        )
        tables = {
            "recovery": pd.DataFrame({"hour": hours, **served}).assign(
                high=np.minimum(served["high"], 1)
            ),
            "energy": estimates.exceedance(energy_mwh, "ens_mwh"),
            "lines": descending(lines, "index_mwh"),
        }
        return Result("", metrics | estimates.tail_risk(energy_mwh, "mwh"), tables, notes)
