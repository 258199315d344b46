"""If nobody acts: branches that are far enough overloaded trip, round by round."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.scenario import Scenario
from engine.solver.power_flow.solution import OVERLOADED, PowerFlow, Solver

USUAL_TRIP_AT = 1.25  # of the normal rating, for a branch without an emergency rating; assumed


def trip_loadings(scenario: Scenario, trip_at: float | None = None) -> Floats:
    """Per branch, the loading above which it trips, as a share of the rating in use. NaN if it has
    no rating.

    `trip_at` is a share of every branch's normal rating. Without it, a branch trips above its
    highest emergency rating. Many files only repeat the normal rating there, which counts as having
    no emergency rating.
    """
    branches, in_use_mw = scenario.as_built.branches, scenario.grid.branches.rating_mw
    normal_mw = np.where(branches.rating_mw > 0, branches.rating_mw, in_use_mw)
    limit_mw = (trip_at or USUAL_TRIP_AT) * normal_mw
    if trip_at is None:
        emergency_mw = np.maximum(branches.rating_b_mw, branches.rating_c_mw)
        limit_mw = np.where(emergency_mw > branches.rating_mw, emergency_mw, limit_mw)
    return np.asarray(limit_mw / np.where(in_use_mw > 0, in_use_mw, np.nan))


def tripping(loading: Floats, trip_loading: Floats) -> Bools:
    """Whether each branch trips, for loadings of shape (..., branches)."""
    return np.asarray(loading > OVERLOADED * trip_loading)


def rounds_of_trips(solver: Solver, at_once: PowerFlow, trip_loading: Floats) -> list[PowerFlow]:
    """`at_once`, and then the flows after each round, in which all branches above their limit trip.

    What has gone dark stays so. The rounds end early where AC flow finds no solution.
    """
    rounds, slots = [at_once], at_once.grid.slots
    while (
        not (last := rounds[-1]).diverged and (over := tripping(last.loading, trip_loading)).any()
    ):
        state = ~last.topology.up
        state[slots.branches] |= over
        if last.grid.island_rule == "largest":  # or a dark island could become the largest
            state[slots.buses] |= last.topology.dark
        rounds.append(solver.solve(state, last.dispatch))
    return rounds
