"""A typhoon through time: when each line fails, and how the grid comes back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.hazards.repair import Fault, work_hours
from engine.hazards.storms import Storm
from engine.hazards.wind import strongest_wind_ms
from engine.results import Result
from engine.sampling.draws import paired_uniforms
from engine.sampling.runner import Runner
from engine.sampling.sequential import Plan, sample
from engine.sizing import is_small
from engine.studies.recovery.crews import Episode, Recovery
from engine.studies.recovery.tally import Tally
from engine.studies.typhoon.exposure import Exposure


@dataclass(frozen=True, eq=False)
class TyphoonFaults:
    exposure: Exposure
    storm: Storm
    recovery: Recovery

    @cached_property
    def hazard(self) -> Floats:
        return self.exposure.by_step(self.storm)

    @cached_property
    def wind_ms(self) -> Floats:
        """(branches, steps): the most of the wind at a line's ends and its middle."""
        lines = self.exposure.lines
        eye = self.storm.eye(self.exposure.settings.profile)
        points = np.vstack([lines.start, (lines.start + lines.end) / 2, lines.end])
        wind_ms = np.array(
            [strongest_wind_ms(points, eye, step, step + 1) for step in range(len(self.storm))]
        )
        return wind_ms.T.reshape(3, -1, len(self.storm)).max(axis=0)[self.exposure.units.of_branch]

    def faults(self, number: int) -> list[Fault]:
        """A unit fails when its cumulative hazard reaches an exponential draw."""
        exposure, settings = self.exposure, self.recovery.settings
        endures, cause, repair = (
            paired_uniforms(settings.seed, purpose, number, exposure.first_branch)
            for purpose in ("typhoon", "cause", "repair")
        )
        endures, faults = -np.log1p(-endures), []
        for unit in np.flatnonzero(endures < self._totals):
            rate = self.hazard[:, unit].sum(axis=0)
            step = min(int(np.searchsorted(np.cumsum(rate), endures[unit])), len(rate) - 1)
            hour = (step + (endures[unit] - rate[:step].sum()) / rate[step]) * self.storm.step_hours
            tower = bool(cause[unit] * rate[step] < self.hazard[0, unit, step])
            mean_hours = self.recovery.repair_factor * (
                settings.tower_repair_hours if tower else settings.line_repair_hours
            )
            work = work_hours(
                mean_hours, self.wind_ms[exposure.first_branch[unit], step], repair[unit]
            )
            faults.append(
                Fault(
                    float(hour),
                    int(unit),
                    tuple(np.flatnonzero(exposure.units.of_branch == unit).tolist()),
                    tower,
                    float(work),
                )
            )
        return faults

    @cached_property
    def _totals(self) -> Floats:
        return self.hazard.sum(axis=(0, 2))

    def __call__(self, batch: range) -> list[Episode]:
        return [
            self.recovery.episode(k, self.faults(k), self.wind_ms, self.storm.step_hours)[0]
            for k in batch
        ]


def recovery_result(exposure: Exposure, storm: Storm, samples: int, runner: Runner) -> Result:
    recovery = Recovery(exposure.scenario, exposure.settings.without_ac(), exposure.corridors)
    task = TyphoonFaults(exposure, storm, recovery)
    tally = Tally(recovery)
    plan = Plan(samples, 50 if is_small(exposure.scenario.grid) else 2)
    for episodes in sample(
        runner, task, plan, lambda batch: np.array([e.figures["ens_mwh"] for e in batch]), "MWh"
    ):
        tally.add(episodes)
    result = tally.result()
    result.notes += ["The recovery uses DC flow."] * (exposure.settings.flow == "ac")
    result.tables["repairs"] = recovery.repair_table(
        recovery.repairs(task.faults(tally.typical), task.wind_ms, storm.step_hours)
    )
    return result
