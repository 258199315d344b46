"""The DC equations of one state: flows for a dispatch, and branch limits as rows."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled
from engine.flow.factor import factorise, substitute
from engine.flow.model import Model
from engine.flow.simplex import Program, add_row

TOLERANCE_MW = 1e-5


class Circuit(NamedTuple):
    """The electrical state of the network after the outages."""

    susceptance: Floats
    lower: Floats
    inverse_pivot: Floats
    flow_mw: Floats
    row_of_branch: Ints


@compiled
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
    lower, inverse_pivot = factorise(
        model.pattern, model.from_bus, model.to_bus, susceptance, reference
    )
    return Circuit(susceptance, lower, inverse_pivot, flow_mw, row_of_branch)


@compiled
def power_flow(model: Model, circuit: Circuit, x: Floats) -> bool:
    """Set `circuit.flow_mw` for a dispatch. True if power then balances at every bus."""
    place, from_bus, to_bus = model.pattern.place, model.from_bus, model.to_bus
    susceptance, shift_mw, flow_mw = circuit.susceptance, model.shift_mw, circuit.flow_mw
    surplus, angle = np.empty(len(place)), np.empty(len(place))
    for bus in range(len(place)):
        surplus[bus] = -model.demand_mw[bus]
    for j in range(len(model.column_bus)):
        surplus[model.column_bus[j]] += x[j]
    for k in range(len(model.transfer_from)):
        surplus[model.transfer_from[k]] -= x[model.first_transfer + k]
    for bus in range(len(place)):
        angle[place[bus]] = surplus[bus]
    for k in range(len(flow_mw)):
        if shift_mw[k] != 0.0 and susceptance[k] != 0.0:
            angle[place[from_bus[k]]] -= shift_mw[k]
            angle[place[to_bus[k]]] += shift_mw[k]
    substitute(model.pattern.row, model.pattern.column, circuit.lower, circuit.inverse_pivot, angle)
    for k in range(len(flow_mw)):
        if susceptance[k] != 0.0:
            difference = angle[place[from_bus[k]]] - angle[place[to_bus[k]]]
            flow_mw[k] = susceptance[k] * difference + shift_mw[k]
            surplus[from_bus[k]] -= flow_mw[k]
            surplus[to_bus[k]] += flow_mw[k]
    balanced = True
    for bus in range(len(place)):
        balanced &= abs(surplus[bus]) < TOLERANCE_MW
    return balanced


@compiled
def add_limit(model: Model, circuit: Circuit, lp: Program, m: int, branch: int) -> None:
    """Make row m of the branch's distribution factors."""
    place, row = model.pattern.place, lp.rows[m]
    factors = np.zeros(len(place))
    factors[place[model.from_bus[branch]]] = circuit.susceptance[branch]
    factors[place[model.to_bus[branch]]] = -circuit.susceptance[branch]
    substitute(
        model.pattern.row, model.pattern.column, circuit.lower, circuit.inverse_pivot, factors
    )
    for j in range(len(row)):
        row[j] = factors[place[model.column_bus[j]]]
    for k in range(len(model.transfer_from)):
        row[model.first_transfer + k] -= factors[place[model.transfer_from[k]]]
    limit, flow = model.limit_mw[branch], circuit.flow_mw[branch]
    add_row(lp, m, -limit - flow, limit - flow)
    circuit.row_of_branch[branch] = m
