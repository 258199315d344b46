"""The worst outages of one branch and of two."""

from itertools import combinations
from math import comb

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.grid.names import labels
from engine.grid.network import Network
from engine.results import Result
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import StudySettings, flow_setting, setting
from engine.sizing import is_short_list, is_small
from engine.solver.load_shed.shed import (
    ANY_SHED_MW,
    Flow,
    ShedSolver,
    solver_notes,
    solver_warnings,
)
from engine.studies.outages.contingencies import priority_warnings_on_outages, shed_of
from engine.studies.outages.likely import Pair, likeliest_pairs, likely_pairs, likely_singles
from engine.studies.outages.lists import branches_in
from engine.studies.study import Study

_LISTED = 200


class Settings(StudySettings):
    flow: Flow = flow_setting()
    most_outages: int | None = setting(
        None,
        "Most outages",
        "Try only this many single outages, choosing those most likely to shed load, and the same "
        "number of pairs.",
        place="",
        ge=1,
    )


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    grid, in_service, most = scenario.grid, branches_in(scenario), settings.most_outages
    if not in_service:
        raise InputError("there is no branch in service to take out")
    branches = in_service
    if most and most < len(in_service):
        branches = likely_singles(scenario, in_service, most)
    solver = ShedSolver(grid, settings.flow, scenario.state)
    with runner.part(0, 0.25):
        singles = shed_of(solver, np.array([[-1], *([branch] for branch in branches)]), runner)
    standing_mw, singles = singles[0, 0], singles[:, 1:]
    alone_mw = dict(zip(branches, singles[0], strict=True))
    pairs = _pairs(grid, in_service, alone_mw, most)
    with runner.part(0.25, 1):
        doubles = shed_of(solver, np.array(pairs), runner) if pairs else singles[:, :0]

    outages = [(branch,) for branch in branches] + pairs
    names = labels(grid)
    shed_mw, critical_mw, islands, status, cut_off_mw = np.hstack([singles, doubles])
    # A pair is news only if it is worse than each of its branches alone.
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
        "consequential_mw": cut_off_mw[listed],
        "critical_shed_mw": critical_mw[listed],
        "islands": islands[listed].astype(int),
    })  # fmt: skip
    some = "" if len(branches) == len(in_service) else " likely ones"
    which = "" if len(pairs) == comb(len(in_service), 2) else " likely ones"
    result = Result(
        summary=(
            f"Single outages that shed load: {news[order == 1].sum():,} of {len(branches):,}{some}. "
            f"Pairs that shed more: {news[order == 2].sum():,} of {len(pairs):,}{which}."
        ),
        metrics={"worst_shed_mw": Estimate(float(shed_mw.max()))},
        tables={"worst": table},
        notes=solver_notes(status),
    )
    result.qualify(solver_warnings(status))
    padded = np.array([(*outage, -1)[:2] for outage in outages])
    result.warnings += priority_warnings_on_outages(
        scenario, padded, shed_mw, islands, settings.flow
    )
    return result


def _pairs(
    grid: Network, in_service: list[int], alone_mw: dict[int, float], most: int | None
) -> list[Pair]:
    """`alone_mw` is the shed of each single outage that was tried."""
    if is_small(grid) and comb(len(in_service), 2) <= (most or np.inf):
        return list(combinations(alone_mw, 2))
    if most:
        return likeliest_pairs(grid, in_service, alone_mw, most)
    return likely_pairs(grid, in_service, np.array(list(alone_mw.values())))


def _is_short(scenario: Scenario, settings: Settings) -> bool:
    grid, count = scenario.grid, len(scenario.grid.branches)
    outages = count + (comb(count, 2) if is_small(grid) else 3 * count)
    return is_short_list(grid, min(outages, 2 * (settings.most_outages or outages)), settings.flow)


STUDY = Study(
    "screening",
    "N-1 and N-2 screening",
    Settings,
    run,
    compared=False,
    starts_unasked=_is_short,
)
