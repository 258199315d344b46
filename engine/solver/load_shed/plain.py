"""Least load shed in one state, as a fresh linear program in HiGHS.

This is the plain form of the model: it answers what the compiled solver cannot prove, and the
compiled solver is tested and timed against it.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats
from engine.errors import SolverError
from engine.solver.load_shed.compiled.model import Model
from engine.solver.load_shed.highs import linear_program, solved


class PlainAnswer(NamedTuple):
    columns: Floats
    flow_mw: Floats
    binding: Floats
    price: Floats
    critical_price: Floats
    shifts_dropped: bool


def solve_plain(model: Model, state: Bools, limits: bool = True) -> PlainAnswer:
    """The least shed in one state. Without `limits`, branch ratings are ignored.

    Fixed phase shifts can overload a loop whatever the dispatch. If so, they are set to 0.
    """
    for dropped in (False, True):
        shift_mw = np.zeros_like(model.shift_mw) if dropped else model.shift_mw
        if answer := _solve(model, state, limits, shift_mw):
            return PlainAnswer(*answer, dropped)
    raise SolverError("HiGHS found no dispatch, not even with all load shed")


def _solve(
    model: Model, state: Bools, limits: bool, shift_mw: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats] | None:
    """The unknowns are the model's columns, then the flows, then the angles."""
    up = model.in_service & ~state
    bus_up = up[model.first_bus :]
    n = len(model.column_bus)
    branches = len(model.from_bus)
    buses = len(bus_up)
    closed = up[:branches] & bus_up[model.from_bus] & bus_up[model.to_bus]
    low, high = column_bounds(model, up, limits)
    limit_mw = np.where(closed, model.limit_mw if limits else np.inf, 0.0)

    incidence = branch_incidence(model)
    # Each flow equation is divided by the susceptance, and angles are in centiradians.
    ohm = sparse.hstack([sparse.diags_array(100 / model.susceptance), -incidence.T]).tocsr()
    obeys = closed & limits
    matrix = sparse.vstack([
        sparse.hstack([injection_matrix(model), -incidence, sparse.csr_array((buses, buses))]),
        sparse.hstack([sparse.csr_array((obeys.sum(), n)), ohm[obeys]]),
    ])  # fmt: skip
    target = np.concatenate([model.demand_mw, (100 * shift_mw / model.susceptance)[obeys]])
    low = np.concatenate([low, -limit_mw, np.full(buses, -np.inf)])
    high = np.concatenate([high, limit_mw, np.full(buses, np.inf)])
    highs = linear_program(np.zeros(len(low)), low, high, matrix, target, target)

    sheds = np.arange(model.first_shed, model.first_transfer, dtype=np.int32)
    critical = model.critical[model.column_bus[sheds]]
    weight = model.weight[model.column_bus[sheds]]
    priced, prices = np.zeros(len(low)), [np.zeros(buses)]
    for stage in [critical, ~critical] if critical.any() else [~critical]:
        unit = weight[stage].min(initial=1.0)  # HiGHS takes a cost under 1e-7 for none
        highs.changeColsCost(len(sheds), sheds, weight * stage / unit)
        if not solved(highs):
            return None
        solution = highs.getSolution()
        x = np.array(solution.col_value)
        reduced_cost = np.abs(solution.col_dual)
        prices.append(unit * np.array(solution.row_dual[:buses]))
        priced += unit * reduced_cost * (low < high)
        pinned = np.flatnonzero(reduced_cost > 1e-9).astype(np.int32)
        low[pinned] = high[pinned] = x[pinned]
        highs.changeColsBounds(len(pinned), pinned, x[pinned], x[pinned])

    binding = np.zeros(len(state))
    binding[:branches] = priced[n : n + branches]
    binding[model.transfer_slot] = priced[model.first_transfer : n]
    return x[:n], x[n : n + branches], binding, np.sum(prices, axis=0), prices[-2]


def column_bounds(model: Model, up: Bools, limits: bool = True) -> tuple[Floats, Floats]:
    """The range of each of the model's columns, given which components are `up`."""
    bus_up, supply_bus = up[model.first_bus :], model.column_bus[: model.first_shed]
    running = up[model.first_generator :][: len(model.capacity_mw)]
    supply_mw = np.bincount(model.generator_column, model.capacity_mw * running, model.first_shed)
    linked = up[model.transfer_slot] & bus_up[model.transfer_from]
    linked &= bus_up[model.column_bus[model.first_transfer :]]
    low = np.where(linked, model.transfer_min_mw if limits else -np.inf, 0.0)
    return np.concatenate([np.zeros(model.first_transfer), low]), np.concatenate([
        (supply_mw + model.negative_load_mw[supply_bus]) * bus_up[supply_bus],
        model.demand_mw[model.column_bus[model.first_shed : model.first_transfer]],
        np.where(linked, model.transfer_max_mw if limits else np.inf, 0.0),
    ])  # fmt: skip


def injection_matrix(model: Model) -> sparse.csr_array:
    """(buses, columns): the power that one MW of each column puts into each bus."""
    n = len(model.column_bus)
    transfers = np.arange(model.first_transfer, n)
    values = np.concatenate([np.ones(n), -np.ones(len(transfers))])
    places = np.r_[model.column_bus, model.transfer_from], np.r_[np.arange(n), transfers]
    return sparse.csr_array((values, places), shape=(len(model.demand_mw), n))


def branch_incidence(model: Model) -> sparse.csr_array:
    """(buses, branches): 1 where a branch starts, -1 where it ends."""
    count = len(model.from_bus)
    places = np.r_[model.from_bus, model.to_bus], np.tile(np.arange(count), 2)
    return sparse.csr_array((np.repeat([1.0, -1.0], count), places), (len(model.demand_mw), count))
