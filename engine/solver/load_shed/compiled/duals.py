"""What the dual values of a solved program say: which limits bind, and where more supply would save
most."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import compiled_within
from engine.solver.load_shed.compiled.basis import Program
from engine.solver.load_shed.compiled.circuit import Circuit
from engine.solver.load_shed.compiled.factor import substitute
from engine.solver.load_shed.compiled.model import Model
from engine.solver.load_shed.compiled.simplex import FREE_COST


@compiled_within
def mark_binding(model: Model, circuit: Circuit, lp: Program, m: int, binding: Floats) -> None:
    n = len(model.column_bus)
    for v in range(n + m):
        worth = abs(lp.reduced_cost[v])
        if worth > FREE_COST and lp.low[v] < lp.high[v]:
            if model.first_transfer <= v < n:
                binding[model.transfer_slot[v - model.first_transfer]] += worth
            for branch in range(len(circuit.row_of_branch) if v >= n else 0):
                binding[branch] += worth * (circuit.row_of_branch[branch] == v - n)


@compiled_within
def add_prices(
    model: Model,
    circuit: Circuit,
    lp: Program,
    m: int,
    cost: Floats,
    island: Ints,
    row_of_island: Ints,
    price: Floats,
) -> None:
    """Add to `price` what one more MW at each bus would save, in one stage of the objective. In a
    dark island that is the weight of the load which would be served first."""
    n, place = len(cost), model.pattern.place
    multiplier, congestion = np.zeros(m + 1), np.zeros(len(place))  # the last is for "no row"
    for i in range(m):
        multiplier[i] = lp.reduced_cost[n + i]
    congested = False
    for branch in range(len(circuit.row_of_branch)):
        pull = multiplier[circuit.row_of_branch[branch]] * circuit.susceptance[branch]
        congestion[place[model.from_bus[branch]]] += pull
        congestion[place[model.to_bus[branch]]] -= pull
        congested |= pull != 0.0
    if congested:
        substitute(
            model.pattern.row,
            model.pattern.column,
            circuit.lower,
            circuit.inverse_pivot,
            congestion,
        )
    dearest = np.zeros(len(place))
    for j in range(model.first_shed, model.first_transfer):
        home = island[model.column_bus[j]]
        dearest[home] = max(dearest[home], cost[j])
    for bus in range(len(place)):
        row = row_of_island[island[bus]]
        if row < 0:
            price[bus] = price[bus] or dearest[island[bus]]
        else:
            price[bus] += multiplier[row] + congestion[place[bus]]
