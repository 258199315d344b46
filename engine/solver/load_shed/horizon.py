"""Dispatch with foresight, in HiGHS: the look-ahead program (1) to (9) of "Using Utility Outage
Statistics to Quantify Improvements in Bulk Power System Resilience"."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats
from engine.errors import SolverError
from engine.grid.batteries import usable_batteries
from engine.grid.network import Network
from engine.solver.load_shed.compiled.model import Model, with_conditions
from engine.solver.load_shed.highs import linear_program, solved
from engine.solver.load_shed.plain import branch_incidence, column_bounds, injection_matrix
from engine.solver.load_shed.states import Steps

_SCALE = 1e3  # lifts the discounted weights further above the solver's tolerance
_CRITICAL = 1e3
_FULL_STORAGE, _SPILL = 1e-4, 1e-7  # the tie-breaks, against 1 per MW shed


class Schedule(NamedTuple):
    shed_mw: Floats  # (steps, tallies)
    discharge_mw: Floats  # (steps, batteries); negative while charging
    stored_mwh: Floats  # (steps, batteries) at each step's end
    output_mw: Floats  # (steps, generators); only with ramp rates


@dataclass(frozen=True, eq=False)
class Horizon:
    """Dispatches a grid and its batteries over several steps of time at once."""

    grid: Network
    model: Model
    energy_mwh: Floats  # per battery

    def solve(
        self,
        steps: Steps,
        stored_mwh: Floats,
        ramp_mw_per_hour: Floats | None = None,
        before_mw: Floats | None = None,
    ) -> Schedule:
        """The best schedule over these steps, for batteries that start with `stored_mwh`.

        If ramp rates are given, each unit's output is an unknown too, and what the grid cannot take
        is spilled. `before_mw` is then each unit's output just before the first step.
        """
        # As in a single state, phase shifts that leave no solution are dropped.
        for shifts in (1.0, 0.0):
            if schedule := self._solve(steps, stored_mwh, ramp_mw_per_hour, before_mw, shifts):
                return schedule
        raise SolverError("HiGHS found no schedule, not even with all load shed")

    def _solve(
        self,
        steps: Steps,
        stored_mwh: Floats,
        ramps: Floats | None,
        before_mw: Floats | None,
        shifts: float,
    ) -> Schedule | None:
        """Per step the unknowns are the model's columns, flows, angles, discharge, charge held, and output."""
        model = self.model
        generators = self.grid.generators
        count = len(steps.start_hours)
        is_store = usable_batteries(self.grid)
        n = len(model.column_bus)
        branches = len(model.from_bus)
        buses = len(model.demand_mw)
        stores = int(is_store.sum())
        units = 0 if ramps is None else len(generators)
        incidence = branch_incidence(model)
        one = sparse.eye_array(count, format="csr")
        change = one - sparse.eye_array(count, k=-1)
        at_bus = sparse.csr_array(
            (np.ones(stores), (generators.bus[is_store], np.arange(stores))), (buses, stores)
        )

        def each(block: sparse.sparray) -> sparse.sparray:
            return sparse.kron(one, block, format="csr")

        up = self.grid.working(model.in_service & ~steps.states.out)
        closed = up[:, :branches]
        able_mw = steps.states.capacity_mw * up[:, self.grid.slots.generators]
        demand_mw, negative_mw = (
            steps.states.load_scale * values for values in (model.demand_mw, model.negative_load_mw)
        )
        bounds = np.array([
            column_bounds(with_conditions(model, demand_mw[k] - negative_mw[k], able_mw[k] * ~is_store), up[k])
            for k in range(count)
        ])  # fmt: skip
        limit_mw = np.where(closed, model.limit_mw * steps.states.ratings(self.grid), 0)
        power_mw = able_mw[:, is_store]
        free = np.full(count * buses, np.inf)
        shift = np.tile(100 * shifts * model.shift_mw / model.susceptance, count)
        first = np.r_[stored_mwh, np.zeros((count - 1) * stores)]
        blocks = [
            [each(injection_matrix(model)), each(-incidence), None, each(at_bus), None],
            [
                None,
                each(sparse.diags_array(100 / model.susceptance)),
                each(-incidence.T),
                None,
                None,
            ],
            [
                None,
                None,
                None,
                sparse.diags_array(
                    np.repeat(steps.length_hours, stores), shape=(count * stores,) * 2
                ),
                sparse.kron(change, sparse.eye_array(stores)),
            ],
        ]
        slack = np.where(closed, 0, np.inf).ravel()
        row_low, row_high = [demand_mw, shift - slack, first], [demand_mw, shift + slack, first]
        low = [bounds[:, 0], -limit_mw, -free, -power_mw, np.zeros(count * stores)]
        high = [bounds[:, 1], limit_mw, free, power_mw, np.tile(self.energy_mwh, count)]

        sheds = slice(model.first_shed, model.first_transfer)
        critical = model.critical[model.column_bus[sheds]]
        column_cost = np.zeros(n)
        column_cost[sheds] = (
            model.weight[model.column_bus[sheds]]
            / model.weight.min()
            * np.where(critical, _CRITICAL, 1)
        )
        column_cost[: model.first_shed] = -_SPILL * bool(units)
        weight = _SCALE * steps.length_hours * np.exp(steps.start_hours[0] - steps.start_hours)
        costs = [
            column_cost,
            np.zeros(branches),
            np.zeros(buses),
            np.zeros(stores),
            np.full(stores, -_FULL_STORAGE),
        ]
        if ramps is not None:
            gathers = sparse.csr_array(
                (np.ones(units), (model.generator_column, np.arange(units))),
                (model.first_shed, units),
            )
            blocks = [[*row, None] for row in blocks] + [
                [
                    each(sparse.eye_array(model.first_shed, n)),
                    None,
                    None,
                    None,
                    None,
                    each(-gathers),
                ],
                [None, None, None, None, None, sparse.kron(change, sparse.eye_array(units))],
            ]
            reach_mw = np.outer(steps.length_hours, ramps)
            last_mw = np.zeros((count, units))
            if before_mw is None:
                reach_mw[0] = np.inf
            else:
                last_mw[0] = before_mw
            row_low += [np.full(count * model.first_shed, -np.inf), last_mw - reach_mw]
            row_high += [negative_mw[:, model.column_bus[: model.first_shed]], last_mw + reach_mw]
            low = [*low, np.zeros(count * units)]
            high = [*high, able_mw * ~is_store]
            costs.append(np.full(units, _SPILL))

        def flat(parts: list[Floats]) -> Floats:
            return np.concatenate([np.ravel(part) for part in parts])

        cost = flat([np.outer(weight, part) for part in costs])
        highs = linear_program(
            cost, flat(low), flat(high), sparse.block_array(blocks), flat(row_low), flat(row_high)
        )
        if not solved(highs):
            return None
        parts = np.split(
            np.array(highs.getSolution().col_value),
            count * np.cumsum([n, branches, buses, stores, stores]),
        )
        shed_mw = parts[0].reshape(count, n)[:, sheds].clip(min=0)
        held_mwh = parts[4].reshape(count, stores)
        return Schedule(
            shed_mw @ model.tally[model.column_bus[sheds]],
            parts[3].reshape(count, stores),
            held_mwh.clip(0, self.energy_mwh),
            parts[5].reshape(count, units),
        )
