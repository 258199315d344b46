"""Standing shed: load that the grid cannot serve even with no event. No event is blamed for it."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.flow.shed import Flow, ShedSolver
from engine.grid.network import Network
from engine.scenario import Scenario


def standing_states(grid: Network, count: int = 1) -> Bools:
    """States with no event. Batteries are out in them, for none can cover a lasting shortage."""
    out = grid.intact(count)
    out[:, grid.slots.generators] = grid.generators.kind == "storage"
    return out


def standing_shed_mw(scenario: Scenario, flow: Flow = "dc") -> float:
    """What the scenario sheds at its usual load, with no event."""
    out = scenario.state | standing_states(scenario.grid)
    return float(ShedSolver(scenario.grid, flow).solve(out).total_mw[0])


def net_of(shed_mw: Floats, standing_mw: Floats | float) -> Floats:
    """What an event adds to the standing shed. One that happens to relieve a limit adds nothing."""
    added_mw = shed_mw - standing_mw
    return np.where(added_mw > 1e-5, added_mw, 0.0) if np.any(standing_mw) else shed_mw
