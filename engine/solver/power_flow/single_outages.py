"""The DC flows after each single branch outage, from one factorisation.

A branch's flow moves onto the others by the line outage distribution factors. One that splits the
grid has none; its two sides are balanced anew, and the intact grid's equations then still hold.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled
from engine.solver.load_shed.compiled.factor import Indices
from engine.solver.power_flow.dc import DcSolver
from engine.solver.power_flow.solution import PowerFlow

_SPLITS = 1e-9  # a branch that carries all but this share of a transfer between its ends
_TOO_CLOSE = 1e-4  # nearer to 1 than this, the factors lose digits
_AT_ONCE = 16  # outages that are solved side by side


def single_outage_flows(solver: DcSolver, base: PowerFlow, branches: Ints) -> tuple[Floats, Floats]:
    """What `solver.solve` gives with each of these out besides, from `base`: the flows, shape
    (outages, branches), and the load lost."""
    model, equations = solver.model, solver.equations(base.topology)
    pattern, circuit = model.pattern, equations.circuit
    flow_mw, bypass = np.empty((len(branches), len(base.flow_mw))), np.empty(len(branches))
    _redistribute(
        pattern.row, pattern.column, circuit.lower, circuit.inverse_pivot,
        pattern.place[model.from_bus], pattern.place[model.to_bus], circuit.susceptance,
        base.flow_mw, np.array(branches, dtype=np.int64), flow_mw, bypass,
    )  # fmt: skip
    balancer, out = solver.balancer, ~base.topology.up
    lost_mw = np.full(len(branches), base.lost_mw.sum())
    for position in np.flatnonzero(~(np.abs(bypass) > _TOO_CLOSE)):
        state = out.copy()
        state[branches[position]] = True
        if abs(bypass[position]) < _SPLITS and not equations.shift_mw.any():
            topology = balancer.topology(state)
            if not np.array_equal(topology.island, base.topology.island):
                dispatch = balancer.balanced(base.dispatch, topology)
                found_mw = equations.flow_mw(balancer.injection_mw(dispatch))
                flow_mw[position] = found_mw * topology.live[: len(found_mw)]
                lost_mw[position] = solver.grid.demand_mw @ (1 - dispatch.served)
                continue
        plain = solver.solve(state, base.dispatch)
        flow_mw[position], lost_mw[position] = plain.flow_mw, plain.lost_mw.sum()
    return flow_mw, lost_mw


@compiled
def _redistribute(
    row: Indices,
    column: Indices,
    lower: Floats,
    inverse_pivot: Floats,
    start: Ints,
    end: Ints,
    susceptance: Floats,
    before_mw: Floats,
    outages: Ints,
    flow_mw: Floats,
    bypass: Floats,
) -> None:
    """Fill in the last two. `bypass` is the share of a transfer between an outage's ends that
    takes other paths. Buses go by their turn in the elimination."""
    angles = np.empty((len(inverse_pivot), _AT_ONCE))
    for first in range(0, len(outages), _AT_ONCE):
        count = min(_AT_ONCE, len(outages) - first)
        angles[:] = 0.0
        for k in range(count):
            closed = susceptance[outages[first + k]] != 0.0
            angles[start[outages[first + k]], k] += closed
            angles[end[outages[first + k]], k] -= closed
        for p in range(len(row)):
            for k in range(_AT_ONCE):
                angles[row[p], k] -= lower[p] * angles[column[p], k]
        for bus in range(len(inverse_pivot)):
            for k in range(_AT_ONCE):
                angles[bus, k] *= inverse_pivot[bus]
        for p in range(len(row) - 1, -1, -1):
            for k in range(_AT_ONCE):
                angles[column[p], k] -= lower[p] * angles[row[p], k]
        for k in range(count):
            out, found_mw = outages[first + k], flow_mw[first + k]
            bypass[first + k] = 1 - susceptance[out] * (angles[start[out], k] - angles[end[out], k])
            moved_mw = before_mw[out] / bypass[first + k]
            for branch in range(len(before_mw)):
                share = susceptance[branch] * (angles[start[branch], k] - angles[end[branch], k])
                found_mw[branch] = before_mw[branch] + share * moved_mw
            found_mw[out] = 0.0
