"""DC on all events, corrected by AC on a few."""

from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.flow.shed import NOT_CONVERGED, ShedSolver, solver_notes
from engine.results import Result, amount
from engine.sampling import estimates
from engine.sampling.batching import pieces
from engine.sampling.draws import weighted_picks
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import SampledSettings
from engine.studies.planning.hazard_trials import trial_of


def _gaps(solvers: tuple[ShedSolver, ShedSolver], states: Bools) -> Floats:
    rough, ac = (solver.solve(states) for solver in solvers)
    return np.array([ac.total_mw - rough.total_mw, ac.status])


def add_correction(
    study: str, scenario: Scenario, settings: SampledSettings, result: Result, runner: Runner
) -> None:
    """The mean of AC less DC, on other events than the study's, so that the two variances add."""
    values: dict[str, Any] = settings.model_dump() | (
        {"recovery": False} if study == "typhoon" else {}
    )
    count, seed = values["ac_samples"], (settings.seed + 2**51) % 2**53
    with runner.quietly(0, "Drawing events for AC"):
        events = trial_of(study, scenario, values, seed, max(1, count / 100), runner).shortfalls(
            scenario
        )
    chosen_by = events.chances * (0.02 + events.states.sum(axis=1))
    chosen_by /= chosen_by.sum()
    picks = weighted_picks(seed, "ac", range(count), chosen_by)
    solvers = (
        ShedSolver(scenario.grid, values["flow"], scenario.state),
        ShedSolver(scenario.grid, "ac", scenario.state),
    )
    work = pieces(events.states[picks], 10)
    gap_mw, status = np.hstack(list(runner.map(partial(_gaps, solvers), work, "Checking with AC")))
    gap = estimates.mean(gap_mw * (events.chances / chosen_by)[picks], least=-np.inf)
    rough = result.metrics.get("elc_mw") or result.metrics["expected_shed_mw"]
    value = rough.value + gap.value
    margin = np.hypot((rough.high or 0) - rough.value, (gap.high or 0) - gap.value)
    result.metrics["ac_corrected_mw"] = Estimate(
        value, max(value - margin, 0), value + margin, count
    )
    result.summary += f" Corrected by AC on {count:,} events, it is {amount(value, 'MW')}."
    result.notes += solver_notes(status[status == NOT_CONVERGED])
