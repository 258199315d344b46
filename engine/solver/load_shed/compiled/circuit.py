"""The DC equations of one state: flows for a dispatch, and branch limits as rows."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled_when_ready, compiled_within
from engine.solver.load_shed.compiled.basis import Program, add_row
from engine.solver.load_shed.compiled.factor import factorise, substitute, substitute_many
from engine.solver.load_shed.compiled.lanes import LANES, empty_lanes
from engine.solver.load_shed.compiled.model import Model

TOLERANCE_MW = 1e-5


class Circuit(NamedTuple):
    """The electrical state of the network after the outages."""

    susceptance: Floats
    lower: Floats
    inverse_pivot: Floats
    flow_mw: Floats
    row_of_branch: Ints


@compiled_when_ready
def factorise_susceptance(model: Model, closed: Bools, island: Ints, limits: bool) -> Circuit:
    """Factorise the susceptance matrix of the closed branches, with a reference bus per island."""
    susceptance = np.zeros(len(closed))
    flow_mw = np.zeros(len(closed))
    row_of_branch = np.full(len(closed), -1, np.int64)
    if not limits:
        return Circuit(susceptance, flow_mw, flow_mw, flow_mw, row_of_branch)
    for branch in range(len(closed)):
        susceptance[branch] = model.susceptance[branch] * closed[branch]
    last = np.full(len(island), -1, np.int64)
    for bus in range(len(island)):
        last[island[bus]] = max(last[island[bus]], model.pattern.place[bus])
    reference = np.zeros(len(island), np.bool_)
    for turn in last:
        if turn >= 0:
            reference[turn] = True
    lower, inverse_pivot = factorise(model.pattern, susceptance, reference)
    return Circuit(susceptance, lower, inverse_pivot, flow_mw, row_of_branch)


@compiled_within
def power_flow(model: Model, circuit: Circuit, x: Floats) -> bool:
    """Set `circuit.flow_mw` for a dispatch. True if power then balances at every bus."""
    place, _, row, column, _, _, from_place, to_place = model.pattern
    susceptance, shift_mw, flow_mw = circuit.susceptance, model.shift_mw, circuit.flow_mw
    surplus = np.empty(len(place))  # buses go by their turn in the elimination
    for bus in range(len(place)):
        surplus[np.uint64(place[bus])] = -model.demand_mw[bus]
    for j, turn in enumerate(model.column_place):
        surplus[turn] += x[j]
    for k in range(len(model.transfer_from)):
        surplus[place[model.transfer_from[k]]] -= x[model.first_transfer + k]
    angle = surplus.copy()
    for k in range(len(flow_mw)):
        if shift_mw[k] != 0.0 and susceptance[k] != 0.0:
            angle[from_place[k]] -= shift_mw[k]
            angle[to_place[k]] += shift_mw[k]
    substitute(row, column, circuit.lower, circuit.inverse_pivot, angle)
    for k in range(len(flow_mw)):
        if susceptance[k] != 0.0:
            start, end = from_place[k], to_place[k]
            flow = flow_mw[k] = susceptance[k] * (angle[start] - angle[end]) + shift_mw[k]
            surplus[start] -= flow
            surplus[end] += flow
    balanced = True
    for bus in range(len(place)):
        balanced &= abs(surplus[bus]) < TOLERANCE_MW
    return balanced


@compiled_within
def add_limits(model: Model, circuit: Circuit, lp: Program, m: int, branches: Ints) -> None:
    """Make the rows from m on of these branches' distribution factors."""
    place, _, row, column, _, _, from_place, to_place = model.pattern
    first, room = 0, empty_lanes(len(place))
    while first < len(branches):
        lanes = 1 if len(branches) - first == 1 else LANES
        factors, own = room[: len(place) * lanes], branches[first : first + lanes]
        factors.fill(0.0)
        for lane, branch in enumerate(own):
            factors[lanes * np.int64(from_place[branch]) + lane] = circuit.susceptance[branch]
            factors[lanes * np.int64(to_place[branch]) + lane] = -circuit.susceptance[branch]
        if lanes == 1:
            substitute(row, column, circuit.lower, circuit.inverse_pivot, factors)
        else:
            substitute_many(row, column, circuit.lower, circuit.inverse_pivot, factors)
        for lane, branch in enumerate(own):
            coefficients, mine = lp.rows[m + first + lane], factors[lane::lanes]
            for j in range(len(coefficients)):
                coefficients[j] = mine[model.column_place[j]]
            for k in range(len(model.transfer_from)):
                coefficients[model.first_transfer + k] -= mine[place[model.transfer_from[k]]]
            limit, flow = model.limit_mw[branch], circuit.flow_mw[branch]
            add_row(lp, m + first + lane, -limit - flow, limit - flow)
            circuit.row_of_branch[branch] = m + first + lane
        first += lanes
