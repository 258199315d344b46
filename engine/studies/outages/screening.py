"""The worst outages of one branch and of two."""

from itertools import combinations

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError
from engine.flow.shed import ANY_SHED_MW, Flow, ShedSolver, solver_notes, solver_warnings
from engine.grid.names import labels
from engine.grid.network import Network
from engine.results import Result
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import StudySettings, flow_setting
from engine.sizing import is_small
from engine.studies.outages.contingencies import branches_in, shed_of
from engine.studies.study import Study

_LISTED = 200
_PAIRED_WORST = 30


class Settings(StudySettings):
    flow: Flow = flow_setting()


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    grid, branches = scenario.grid, branches_in(scenario)
    if not branches:
        raise InputError("there is no branch in service to take out")
    solver = ShedSolver(grid, settings.flow, scenario.state)
    with runner.part(0, 0.25):
        singles = shed_of(solver, np.array([[-1], *([branch] for branch in branches)]), runner)
    standing_mw, singles = singles[0, 0], singles[:, 1:]
    pairs = (
        list(combinations(branches, 2))
        if is_small(grid)
        else _likely_pairs(grid, branches, singles[0])
    )
    with runner.part(0.25, 1):
        doubles = shed_of(solver, np.array(pairs), runner) if pairs else singles[:, :0]

    outages = [(branch,) for branch in branches] + pairs
    names = labels(grid)
    shed_mw, critical_mw, islands, status = np.hstack([singles, doubles])
    # A pair is news only if it is worse than each of its branches alone.
    alone_mw = dict(zip(branches, singles[0], strict=True))
    known_mw = np.array(
        [standing_mw] * len(branches) + [max(alone_mw[a], alone_mw[b]) for a, b in pairs]
    )
    news = shed_mw > known_mw + ANY_SHED_MW
    order = np.array([len(outage) for outage in outages])
    ranked = np.argsort(-shed_mw, kind="stable")
    listed = np.concatenate([ranked[(news & (order == k))[ranked]][:_LISTED] for k in (1, 2)])
    listed = listed[np.argsort(-shed_mw[listed], kind="stable")]
    table = pd.DataFrame({
        "order": [f"N-{k}" for k in order[listed]],
        "out": [", ".join(names[branch] for branch in outages[row]) for row in listed],
        "shed_mw": shed_mw[listed],
        "critical_shed_mw": critical_mw[listed],
        "islands": islands[listed].astype(int),
    })  # fmt: skip
    which = "" if is_small(grid) else " likely ones"
    result = Result(
        summary=(
            f"Single outages that shed load: {news[order == 1].sum():,} of {len(branches):,}. "
            f"Pairs that shed more: {news[order == 2].sum():,} of {len(pairs):,}{which}."
        ),
        metrics={"worst_shed_mw": Estimate(float(shed_mw.max()))},
        tables={"worst": table},
        notes=solver_notes(status),
    )
    result.qualify(solver_warnings(status))
    return result


def _likely_pairs(grid: Network, branches: list[int], shed_mw: Floats) -> list[tuple[int, int]]:
    at_bus: dict[int, list[int]] = {}
    for branch in branches:
        for bus in (grid.branches.from_bus[branch], grid.branches.to_bus[branch]):
            at_bus.setdefault(int(bus), []).append(branch)
    worst = sorted(branches[k] for k in np.argsort(-shed_mw, kind="stable")[:_PAIRED_WORST])
    return sorted({pair for group in (*at_bus.values(), worst) for pair in combinations(group, 2)})


STUDY = Study("screening", "N-1 and N-2 screening", Settings, run, compared=False)
