"""Every outage of one branch, two or more; or a list of outages."""

import itertools
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.errors import InputError, counted, located
from engine.flow.shed import (
    ANY_SHED_MW,
    NOT_CONVERGED,
    Flow,
    ShedSolver,
    solver_notes,
    solver_warnings,
)
from engine.formats.state_list import read_states
from engine.grid.names import find, labels, split_list
from engine.grid.titles import title_listing
from engine.results import Result, amount
from engine.sampling.batching import pieces
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import File, StudySettings, flow_setting, setting
from engine.sizing import batch_size
from engine.studies.study import Study

MOST_STATES = 6_000_000


class Settings(StudySettings):
    order: int = setting(
        1, "Branches out", "Every set of this many branches is tried.", ge=1, le=20
    )
    states: tuple[str, ...] | None = setting(None, "States", "Outages to try instead.", place="")
    state_names: tuple[str, ...] = setting((), "Names", "A label for each state.", place="")
    flow: Flow = flow_setting()

    FILES = ("states",)

    @classmethod
    def from_files(
        cls, files: dict[str, File], values: dict[str, Any], scenario: Scenario
    ) -> dict[str, Any]:
        file = files["states"]
        states, names, notes = read_states(file.content, file.name, scenario.grid)
        return {"states": states, "state_names": names, "notes": notes}

    def without_measures(self, scenario: Scenario) -> "Settings":
        states = self.states and tuple(
            ",".join(scenario.existing(split_list(s))) for s in self.states
        )
        return self.model_copy(update={"states": states})


@dataclass(frozen=True)
class _Task:
    solver: ShedSolver

    def __call__(self, outages: Ints) -> Floats:
        """`outages` is (states, components out), padded with -1."""
        states = np.zeros((len(outages), self.solver.grid.slots.size + 1), dtype=bool)
        np.put_along_axis(states, outages, True, axis=1)
        shed = self.solver.solve(states[:, :-1])
        return np.array([shed.total_mw, shed.critical_mw, shed.islands, shed.status])


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    grid = scenario.grid
    if settings.states is None:
        outages = _all_sets(scenario, settings)
        names = np.array(labels(grid), dtype=object)
        out = [", ".join(row) for row in names[outages]]
    else:
        outages = _listed(scenario, settings.states)
        out = list(settings.states)
    called = list(settings.state_names) if settings.states and settings.state_names else out
    if len(called) != len(out):
        raise InputError(f"state_names has {len(called):,} names for {counted(len(out), 'state')}")
    solver = ShedSolver(grid, settings.flow, scenario.state)
    shed_mw, critical_mw, islands, status = shed_of(solver, outages, runner)

    worst = int(shed_mw.argmax())
    shedding = int((shed_mw > ANY_SHED_MW).sum())
    summary = f"None of the {len(out):,} outages sheds load."
    if shedding:
        name = called[worst]
        if name in ("", out[worst]):
            name = title_listing(scenario.network, split_list(out[worst]), 5)
        summary = (
            f"Load is shed in {shedding:,} of {counted(len(out), 'outage')}. The worst, "
            f"{name or 'with nothing more out'}, sheds {amount(shed_mw[worst], 'MW')}."
        )
    table = {
        "out": out,
        "shed_mw": shed_mw,
        "critical_shed_mw": critical_mw,
        "islands": islands.astype(int),
    }
    if settings.states is not None:
        table["name"] = called
    if settings.flow == "ac":
        table["converged"] = status != NOT_CONVERGED
    result = Result(
        summary=summary,
        metrics={
            "worst_shed_mw": Estimate(float(shed_mw[worst])),
            "shedding_states": Estimate(shedding),
            "states": Estimate(len(out)),
        },
        tables={"states": pd.DataFrame(table)},
        notes=solver_notes(status),
    )
    result.qualify(solver_warnings(status))
    return result


def branches_in(scenario: Scenario) -> list[int]:
    standing = scenario.grid.in_service & ~scenario.state
    return list(np.flatnonzero(standing[scenario.grid.slots.branches]).tolist())


def shed_of(solver: ShedSolver, outages: Ints, runner: Runner) -> Floats:
    """Rows of shed, critical shed, islands and solver status; a column per outage."""
    work = pieces(outages, batch_size(solver.grid, solver.flow))
    return np.hstack(list(runner.map(_Task(solver), work, "Trying outages")))


def _all_sets(scenario: Scenario, settings: Settings) -> Ints:
    branches = branches_in(scenario)
    count = comb(len(branches), settings.order)
    if not count:
        raise InputError(
            f"order is {settings.order}, but there are only {len(branches)} branches to take out"
        )
    if count > MOST_STATES:
        raise InputError(
            f"N-{settings.order} of {len(branches):,} branches is {count:,} states, over the limit of "
            f"{MOST_STATES:,}. Lower the order, or list the outages in a `states` file"
        )
    sets = itertools.chain.from_iterable(itertools.combinations(branches, settings.order))
    return np.fromiter(sets, np.int64, count * settings.order).reshape(count, settings.order)


def _listed(scenario: Scenario, lines: tuple[str, ...]) -> Ints:
    if not lines:
        raise InputError("states: the list is empty")
    slots_of: dict[str, list[int]] = {}
    rows = []
    for number, line in enumerate(lines, 1):
        names = split_list(line)
        if unseen := [name for name in names if name not in slots_of]:
            with located(f"states, line {number}"):
                slots_of |= {name: find(scenario.grid, name) for name in unseen}
        rows.append([slot for name in names for slot in slots_of[name]])
    width = max(1, *map(len, rows))
    return np.array([row + [-1] * (width - len(row)) for row in rows], dtype=np.int64)


STUDY = Study("contingencies", "Contingencies", Settings, run)
