"""Least load shed in a batch of states, compiled.

Each island starts from a pro rata dispatch. Only the branch limits that a dispatch violates
enter the program. An answer stands only with proof: a power flow shows it feasible, and a
lower bound shows it optimal. States without proof are marked, and left to HiGHS.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.compiled import compiled, compiled_within
from engine.solver.load_shed.compiled.basis import Program, add_row, exchange
from engine.solver.load_shed.compiled.circuit import (
    TOLERANCE_MW,
    Circuit,
    add_limits,
    factorise_susceptance,
    power_flow,
)
from engine.solver.load_shed.compiled.duals import add_prices, mark_binding
from engine.solver.load_shed.compiled.islands import join_islands, label_islands
from engine.solver.load_shed.compiled.lanes import LANES
from engine.solver.load_shed.compiled.model import TOTAL, Model
from engine.solver.load_shed.compiled.sharing import share_evenly
from engine.solver.load_shed.compiled.simplex import (
    keep_optimal,
    optimality_gap,
    restore_feasibility,
    set_objective,
)
from engine.solver.load_shed.compiled.warm import (
    Warm,
    is_near,
    remember,
    resume_basis,
    resume_dispatch,
    warm_for,
)

UNPROVED, PROVED, UNEVEN = 0, 1, 2  # UNEVEN: optimal, but the tie-break did not settle
# When ties are broken: never; always; or only where load is shed, once its totals are taken.
NEVER, ALWAYS, AFTER_TOTALS = 0, 1, 2
SHED_EVENNESS = 100.0  # in the tie-break, uneven shed counts this much more than uneven output


class Answers(NamedTuple):
    """The arrays that the solver fills in, with a row for each state. Any of the last five can be
    given no rows, and is then skipped."""

    status: Ints
    islands: Ints
    shed_mw: Floats  # (states, tallies)
    columns: Floats
    flow_mw: Floats
    binding: Floats  # per component: weighted shed saved by one more MW of its limit
    price: Floats  # per bus: weighted shed saved by one more MW there
    critical_price: Floats  # the part of that at critical loads


@compiled
def solve_load_shed(
    model: Model,
    states: Bools,
    load_mw: Floats,
    capacity_mw: Floats,
    limits: bool,
    tie_break: int,
    lp: Program,
    warms: Warm,
    answers: Answers,
) -> None:
    """Fill in `answers` for each state.

    A state is solved from scratch, unless `warms` has columns. It then starts from its own row of
    `warms`, or from the state before it if there is only one row.

    If `load_mw` and `capacity_mw` have rows, each state's row is written into the model.
    """
    n, buses = len(model.column_bus), len(model.demand_mw)
    shed_columns = range(model.first_shed, model.first_transfer)
    costs, size = np.zeros((2, n)), np.empty(n)  # critical load first, then the rest
    first_stage = 1
    for j in shed_columns:
        stage = 0 if model.critical[model.column_bus[j]] else 1
        costs[stage, j] = model.weight[model.column_bus[j]]
        first_stage = min(first_stage, stage)

    for s in range(len(states)):
        for bus in range(buses if len(load_mw) else 0):
            model.demand_mw[bus] = max(load_mw[s, bus], 0.0)
            model.negative_load_mw[bus] = max(-load_mw[s, bus], 0.0)
        for unit in range(capacity_mw.shape[1] if len(load_mw) else 0):
            model.capacity_mw[unit] = capacity_mw[s, unit]
        up, closed, linked = _what_is_up(model, states[s])
        island = label_islands(buses, model.from_bus, model.to_bus, closed)
        group = join_islands(
            island, model.transfer_from, model.column_bus[model.first_transfer :], linked
        )
        answers.islands[s] = 0
        for bus in range(buses):
            answers.islands[s] += group[bus] == bus and up[model.first_bus + bus]
        if not limits:
            island = group
        _set_bounds(model, up, linked, limits, lp, size)
        row_of_island = np.full(buses, -1, np.int64)
        warm = warm_for(warms, s)
        resumes = limits and is_near(states[s], warm)
        m = _start_pro_rata(model, island, lp, row_of_island, warm, resumes)
        circuit = factorise_susceptance(model, closed, island, limits)
        if resumes and m >= 0:
            m = resume_basis(model, circuit, lp, m, warm)

        status = PROVED if m >= 0 else UNPROVED
        for stage in range(first_stage, 2 if tie_break == NEVER else 3):
            if status != PROVED:
                break
            if stage == 2 and tie_break == AFTER_TOTALS:
                _add_up(model, lp.x, answers.shed_mw[s])
                if answers.shed_mw[s, TOTAL] < TOLERANCE_MW:
                    break
            optimum = lp.x[:n].copy()
            if stage < 2:
                set_objective(lp, m, costs[stage])
            m, solved = _solve_within_limits(model, circuit, lp, m, limits, stage == 2, size)
            if stage == 2 and not solved:
                status = UNEVEN
                for j in range(n):
                    lp.x[j] = optimum[j]
                if limits:
                    power_flow(model, circuit, lp.x)
            elif stage < 2:
                if not (solved and optimality_gap(lp, m, costs[stage]) < 10 * TOLERANCE_MW):
                    status = UNPROVED
                    break
                if len(answers.binding):
                    mark_binding(model, circuit, lp, m, answers.binding[s])
                if len(answers.price):
                    add_prices(
                        model, circuit, lp, m, costs[stage], island, row_of_island, answers.price[s]
                    )
                    for bus in range(buses if stage == 0 else 0):
                        answers.critical_price[s, bus] = answers.price[s, bus]
                if stage == 1 and limits and len(warm.x):
                    remember(model, circuit, lp, m, states[s], warm)
                keep_optimal(lp, m)

        answers.status[s] = status
        if tie_break != AFTER_TOTALS:
            _add_up(model, lp.x, answers.shed_mw[s])
        for j in range(n if len(answers.columns) else 0):
            answers.columns[s, j] = lp.x[j]
        for branch in range(len(circuit.flow_mw) if len(answers.flow_mw) else 0):
            answers.flow_mw[s, branch] = circuit.flow_mw[branch]


@compiled_within
def _add_up(model: Model, x: Floats, shed_mw: Floats) -> None:
    """Set the shed of each tally."""
    for way in range(len(shed_mw)):
        shed_mw[way] = 0.0
        for j in range(model.first_shed, model.first_transfer):
            shed_mw[way] += x[j] * model.tally[model.column_bus[j], way]


@compiled_within
def _what_is_up(model: Model, state: Bools) -> tuple[Bools, Bools, Bools]:
    """Flags for what works in this state: per component, per branch and per transfer. A branch or a
    transfer works only if both its buses do."""
    up = np.empty(len(state), np.bool_)
    for slot in range(len(state)):
        up[slot] = model.in_service[slot] and not state[slot]
    bus_up = up[model.first_bus :]
    closed = np.empty(len(model.from_bus), np.bool_)
    for k in range(len(closed)):
        closed[k] = up[k] and bus_up[model.from_bus[k]] and bus_up[model.to_bus[k]]
    linked = np.empty(len(model.transfer_slot), np.bool_)
    for k in range(len(linked)):
        start, end = model.transfer_from[k], model.column_bus[model.first_transfer + k]
        linked[k] = up[model.transfer_slot[k]] and bus_up[start] and bus_up[end]
    return up, closed, linked


@compiled_within
def _set_bounds(
    model: Model, up: Bools, linked: Bools, limits: bool, lp: Program, size: Floats
) -> None:
    """Each column's range in this state, and its size for the tie-break."""
    low, high, bus_up = lp.low, lp.high, up[model.first_bus :]
    for j in range(len(size)):
        bus, k = model.column_bus[j], j - model.first_transfer
        low[j] = high[j] = 0.0
        if j < model.first_shed:
            high[j] = model.negative_load_mw[bus] * bus_up[bus]
        elif k < 0:
            high[j] = model.demand_mw[bus]
        elif limits and linked[k]:
            low[j], high[j] = model.transfer_min_mw[k], model.transfer_max_mw[k]
    for unit in range(len(model.capacity_mw)):
        j = model.generator_column[unit]
        if up[model.first_generator + unit] and bus_up[model.column_bus[j]]:
            high[j] += model.capacity_mw[unit]
    for j in range(len(size)):
        size[j] = max(high[j], -low[j])
        if model.first_shed <= j < model.first_transfer:
            size[j] /= SHED_EVENNESS


@compiled_within
def _start_pro_rata(
    model: Model, island: Ints, lp: Program, row_of_island: Ints, warm: Warm, resumes: bool
) -> int:
    """Find a first dispatch that balances each island pro rata, and add each island's balance as a
    row of the program. Returns the number of rows used, or -1 if that fails."""
    rows, _, _, _, x, low, high = lp
    n, buses = rows.shape[1], len(island)
    column_bus = model.column_bus
    # Three tiers meet an island's load in turn: supply, shed of plain load, of critical load.
    tier = np.empty(model.first_transfer, np.int64)
    room = np.zeros((buses, 3))
    for j in range(model.first_transfer):
        tier[j] = 0 if j < model.first_shed else 1 + model.critical[column_bus[j]]
        room[island[column_bus[j]], tier[j]] += high[j]
    trades = np.zeros(buses, np.bool_)
    for j in range(model.first_transfer, n):
        x[j] = 0.0
        if low[j] < high[j]:
            trades[island[column_bus[j]]] = True
            trades[island[model.transfer_from[j - model.first_transfer]]] = True

    marginal = np.full(buses, -1, np.int64)
    for j in range(model.first_transfer):
        home = island[column_bus[j]]
        unmet = room[home, 1] + room[home, 2]
        for earlier in range(tier[j]):
            unmet -= room[home, earlier]
        x[j] = high[j] * min(max(unmet / room[home, tier[j]], 0.0), 1.0) if high[j] > 0 else 0.0
        if not trades[home] and (room[home, 0] == 0 or room[home, 1] + room[home, 2] == 0):
            low[j] = high[j] = x[j]  # no supply, or no load: nothing to decide
        elif 0 < unmet <= room[home, tier[j]] + 1e-9 and (
            marginal[home] < 0 or high[j] > high[marginal[home]]
        ):
            marginal[home] = j

    if resumes:
        resume_dispatch(model, island, lp, warm)
    m = 0
    for home in range(buses):
        if marginal[home] < 0 and not trades[home]:
            continue
        if m == len(rows):
            return -1
        for j in range(n):
            rows[m, j] = island[column_bus[j]] == home
        for j in range(model.first_transfer, n):
            rows[m, j] -= island[model.transfer_from[j - model.first_transfer]] == home
        add_row(lp, m, 0.0, 0.0)
        row_of_island[home] = m
        m += 1
        if marginal[home] >= 0 and not (resumes and warm.held[0]):
            exchange(lp, m, m - 1, marginal[home])
    return m


@compiled_within
def _solve_within_limits(
    model: Model,
    circuit: Circuit,
    lp: Program,
    m: int,
    limits: bool,
    even: bool,
    size: Floats,
) -> tuple[int, bool]:
    """Solve, add the most overloaded branches, and repeat until none is overloaded."""
    flow_mw, limit_mw = circuit.flow_mw, model.limit_mw
    is_lean = model.lean and not even
    while share_evenly(lp, m, size) if even else restore_feasibility(lp, m):
        if not limits:
            return m, True
        if not power_flow(model, circuit, lp.x):
            break
        most = min(LANES * (1 if is_lean else 2 + m // 32), len(lp.rows) - m)
        worst, overloads, count, kept = np.empty(most + 1, np.int64), np.empty(most + 1), 0, True
        for branch in range(len(flow_mw)):
            excess = abs(flow_mw[branch]) - limit_mw[branch]
            if excess <= TOLERANCE_MW:
                continue
            if circuit.row_of_branch[branch] >= 0 or not most:
                kept = False
                continue
            if is_lean:  # by loading: the limit that is broken furthest often mends the rest
                excess /= max(limit_mw[branch], 1.0)
            at = count  # the list stays sorted, and its last place is spare
            while at > 0 and overloads[at - 1] < excess:
                worst[at], overloads[at] = worst[at - 1], overloads[at - 1]
                at -= 1
            worst[at], overloads[at], count = branch, excess, min(count + 1, most)
        if not count:
            return m, kept
        add_limits(model, circuit, lp, m, worst[:count])
        m += count
    return m, False
