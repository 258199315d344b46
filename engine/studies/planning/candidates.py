"""The measures that a plan may choose from, and their costs."""

from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError, located
from engine.flow.shed import ShedSolver
from engine.grid.corridors import corridors_of
from engine.grid.names import find_branches, find_bus
from engine.scenario import Scenario
from engine.sizing import is_small
from engine.studies.planning.settings import Settings
from engine.studies.planning.trial import Trial

STORAGE_HOURS, _USUAL_KM, _TRANSFORMER_KM = 3, 30.0, 8.0


class Candidate(NamedTuple):
    measure: str
    cost: float
    repeatable: bool = False


def candidates_of(
    scenario: Scenario, settings: Settings, trial: Trial
) -> tuple[Ints, list[Candidate]]:
    """The buses where a DER may go, and the other measures. Unless listed, sites go by their nodal prices."""
    grid, branches = scenario.grid, scenario.grid.branches
    kinds = [
        kind
        for kind in trial.measures
        if settings.option(kind).allowed and (kind == "der" or not settings.ders_only)
    ]
    if not kinds:
        raise InputError(
            f"no measure is allowed; against this hazard there are {', '.join(trial.measures)}"
        )
    states, load_scale, capacity_mw, hours, event, chances = trial.shortfalls(scenario)
    solver = ShedSolver(grid, trial.flow, scenario.state)
    shed = solver.solve_each(
        states, np.outer(load_scale, grid.buses.load_mw), capacity_mw, prices=True
    )
    weight = chances[event] * hours * (shed.total_mw > 0)
    price = shed.price.clip(0, None)
    at_bus = np.argsort(-(weight @ price + 1e-9 * grid.demand_mw), kind="stable")
    at_stake = (
        np.abs(price[:, branches.from_bus] - price[:, branches.to_bus])
        * (weight * shed.total_mw)[:, None]
    )
    corridors = corridors_of(grid, np.ones(len(branches), dtype=bool))
    out = states[:, grid.slots.branches]

    def buses(kind: str, count: int) -> Ints:
        with located(f"sites of {kind}"):
            return np.array(
                list(dict.fromkeys(find_bus(grid, bus) for bus in settings.option(kind).sites))
                or at_bus[:count],
                dtype=np.int64,
            )

    def lines(kind: str, helps: Any) -> list[tuple[str, float]]:
        worth = np.bincount(
            corridors.of_branch + 1, (at_stake * helps).sum(axis=0), len(corridors) + 1
        )[1:]
        best = [
            corridors.names[k]
            for k in np.argsort(-worth, kind="stable")[: settings.shortlist]
            if worth[k] > 0
        ]
        km = np.where(
            branches.transformer,
            _TRANSFORMER_KM,
            np.maximum(np.nan_to_num(grid.length_km, nan=_USUAL_KM), 1),
        )
        with located(f"sites of {kind}"):
            rows = {
                name: find_branches(scenario.network, name)
                for name in settings.option(kind).sites or best
            }
        return [
            (
                name,
                settings.option(kind).unit_cost
                * km[found if kind == "harden" else found[:1]].sum(),
            )
            for name, found in rows.items()
        ]

    found = []
    if "harden" in kinds:
        found += [
            Candidate(f"harden:{name}:{settings.option('harden').size:g}", cost)
            for name, cost in lines("harden", out)
        ]
    if "parallel" in kinds:  # in an extreme outage an added circuit falls with its corridor
        found += [
            Candidate(f"parallel:{name}", cost)
            for name, cost in lines("parallel", ~out if settings.against == "hilp" else True)
        ]
    if "storage" in kinds:
        store = settings.option("storage")
        found += [
            Candidate(f"storage:{bus}:{store.size:g}:{STORAGE_HOURS}", store.unit_cost * store.size)
            for bus in grid.buses.id[buses("storage", settings.shortlist)]
        ]
    if "crews" in kinds and trial.settings.crews:
        crews = settings.option("crews")
        found.append(
            Candidate(
                f"crews:{int(np.ceil(crews.size))}",
                crews.unit_cost * np.ceil(crews.size),
                repeatable=True,
            )
        )
    return buses("der", 40 if is_small(grid) else 15) if "der" in kinds else np.zeros(
        0, np.int64
    ), found
