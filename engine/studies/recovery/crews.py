"""One sample of a recovery: which repair comes when, and what is lost meanwhile."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.flow.over_time import Course, TimeSolver
from engine.flow.shed import ANY_SHED_MW, ShedSolver
from engine.grid.corridors import Corridors
from engine.grid.names import describe
from engine.hazards.repair import Fault, Repair, first_come, outages, schedule
from engine.sampling.draws import uniforms
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.ranking import gains_if_safe

_NEAR_WORST = 0.95


class Episode(NamedTuple):
    """One sample, kept small."""

    hours: Floats
    shed_mw: Floats
    figures: dict[str, float]
    gains_mwh: Floats  # per corridor
    status: np.ndarray


@dataclass(frozen=True, eq=False)
class Recovery:
    scenario: Scenario
    settings: Any  # RepairSettings, with a flow and a seed
    corridors: Corridors

    @cached_property
    def solver(self) -> TimeSolver:
        return TimeSolver(
            self.scenario.grid,
            self.settings.flow,
            self.scenario.state,
            self.scenario.system.storage_hours,
        )

    @cached_property
    def _lasting(self) -> ShedSolver:
        """Without storage, which is long gone by the time that a repair is done."""
        grid, out = self.scenario.grid, self.scenario.state.copy()
        out[grid.slots.generators] |= grid.generators.kind == "storage"
        return ShedSolver(grid, self.settings.flow, out)

    @property
    def crews(self) -> int | None:
        added = sum(int(m.amount) for m in self.scenario.parsed_measures if m.kind() == "crews")
        return self.settings.crews and self.settings.crews + added

    @property
    def repair_factor(self) -> float:
        return float(self.settings.repair_scale * self.scenario.system.repair_factor)

    def repairs(
        self, faults: Sequence[Fault], wind_ms: Floats, step_hours: float, order: str = ""
    ) -> list[Repair]:
        """`wind_ms` is (branches, steps)."""

        def safe_from(fault: Fault, hour: float) -> float:
            step = int(hour / step_hours + 1e-9)
            calm = np.r_[wind_ms[fault.branches[0], step:] <= self.settings.safe_wind_ms, True]
            return max(hour, (step + int(calm.argmax())) * step_hours) if not calm[0] else hour

        choose = (
            first_come
            if (order or self.settings.repair_order) == "first-come"
            else self._most_load_first
        )
        return schedule(
            faults, self.crews, choose, None if self.settings.safe_wind_ms is None else safe_from
        )

    def _most_load_first(self, ready: Sequence[Repair], blocked: Sequence[Repair]) -> Repair:
        """The repair, or pair, that restores most load per hour of work once those under way are done."""
        grid, solver = self.scenario.grid, self._lasting
        takes_out = np.zeros((len(ready) + 1, grid.slots.size), dtype=np.int8)
        for row, repair in enumerate([*ready, *blocked]):
            takes_out[min(row, len(ready)), list(repair.fault.branches)] = 1
        down = takes_out.sum(axis=0, dtype=np.int8)
        work = np.array([repair.fault.work_hours for repair in ready])
        now = solver.solve(down[None] > 0, prices=True)
        if now.total_mw[0] <= ANY_SHED_MW:
            return ready[int(work.argmin())]
        first = [repair.fault.branches[0] for repair in ready]
        gap = np.abs(
            now.price[0, grid.branches.from_bus[first]] - now.price[0, grid.branches.to_bus[first]]
        )
        promise = np.lexsort((work, -gap / work))
        singles, paired = (len(ready), 10) if is_small(grid) else (5, 0)
        options = [*((k,) for k in promise[:singles]), *combinations(promise[:paired], 2)]
        after = solver.solve(
            np.array([down > takes_out[list(option)].sum(axis=0) for option in options])
        )
        restored_mw = now.total_mw - after.total_mw + 100 * (now.critical_mw - after.critical_mw)
        rates = restored_mw.round(4) / [work[list(option)].sum() for option in options]
        best = options[int(rates.argmax())] if rates.max() > 0 else options[0]
        return ready[max(best, key=lambda k: (rates[options.index((k,))], -work[k]))]

    def follow(self, repairs: Sequence[Repair]) -> Course:
        return self.solver.follow(*outages(repairs, len(self.scenario.grid.branches)))

    def episode(
        self, sample: int, faults: Sequence[Fault], wind_ms: Floats, step_hours: float
    ) -> tuple[Episode, Course]:
        repairs = self.repairs(faults, wind_ms, step_hours)
        course = self.follow(repairs)
        figures = {
            "ens_mwh": course.energy_mwh.sum(),
            "critical_ens_mwh": course.total_critical_mwh,
        }
        if self.crews and self.settings.repair_order != "first-come":
            figures["first_come_ens_mwh"] = self.follow(
                self.repairs(faults, wind_ms, step_hours, "first-come")
            ).energy_mwh.sum()
        figures |= trapezoid(course) | {"faults": len(repairs)}
        return Episode(
            course.hours, course.shed_mw, figures, self._gains_mwh(sample, course), course.status
        ), course

    def _gains_mwh(self, sample: int, course: Course) -> Floats:
        """The energy saved if a corridor never failed, from moments picked in proportion to their shed."""
        grid = self.scenario.grid
        energy_mwh = np.cumsum(course.energy_mwh)
        if energy_mwh[-1] <= 0:
            return np.zeros(len(self.corridors))
        count = 8 if is_small(grid) else 2
        picks = (np.arange(count) + uniforms(self.settings.seed, "moments", [sample])[0]) / count
        states = grid.intact(count)
        states[:, grid.slots.branches] = course.states[
            np.searchsorted(energy_mwh, picks * energy_mwh[-1]), grid.slots.branches
        ]
        gains_mw = gains_if_safe(
            self._lasting,
            self.corridors,
            states,
            count * sample + np.arange(count),
            self.settings.seed,
        )
        return energy_mwh[-1] * (
            gains_mw / np.maximum(self._lasting.solve(states).total_mw, 1e-9)[:, None]
        ).mean(axis=0)

    def repair_table(self, repairs: Sequence[Repair]) -> pd.DataFrame:
        grid, rows = self.scenario.grid, []
        for turn, repair in enumerate(sorted(repairs, key=lambda repair: repair.start), 1):
            state = np.isin(np.arange(grid.slots.size), repair.fault.branches)
            damage = "Tower" if repair.fault.tower else "Line"
            rows.append(
                (
                    turn,
                    ", ".join(describe(grid, state)),
                    damage,
                    float(repair.fault.hour),
                    float(repair.start),
                    float(repair.end),
                )
            )
        return pd.DataFrame(
            rows, columns=["turn", "branch", "damage", "failed_hour", "start_hour", "repaired_hour"]
        )


def trapezoid(course: Course) -> dict[str, float]:
    """How fast service falls, how low, how long it stays within 5 % of that, and how fast it recovers."""
    lost_mw = course.shed_mw - course.shed_mw[-1]
    if lost_mw.max() <= ANY_SHED_MW:
        return dict.fromkeys(
            (
                "fall_mw_per_hour",
                "deepest_mw",
                "low_hours",
                "recovery_mw_per_hour",
                "outage_hours",
                "mean_loss_mw",
            ),
            0.0,
        )
    some = np.flatnonzero(lost_mw > ANY_SHED_MW)
    worst = np.flatnonzero(lost_mw >= _NEAR_WORST * lost_mw.max())
    begins, bottoms, turns, ends = course.hours[[some[0], worst[0], worst[-1] + 1, some[-1] + 1]]
    return {
        "fall_mw_per_hour": lost_mw.max() / max(bottoms - begins, 1),
        "deepest_mw": course.shed_mw.max(),
        "low_hours": turns - bottoms,
        "recovery_mw_per_hour": lost_mw.max() / max(ends - turns, 1),
        "outage_hours": ends - begins,
        # The resilience triangle's area over its length: equation (6) of the typhoon paper.
        "mean_loss_mw": lost_mw[:-1].clip(min=0) @ np.diff(course.hours) / (ends - begins),
    }
