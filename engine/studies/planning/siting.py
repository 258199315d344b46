"""Where DERs go, and how large they are: an optimisation over sampled events, by cutting planes.

An event's least shed is convex in the DERs' sizes, and its nodal prices are a subgradient. So each
trial of sizes gives a plane under the risk, and a small LP over the planes gives a lower bound.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints
from engine.flow.highs import linear_program, solved
from engine.flow.shed import Flow, ShedSolver, distinct_rows
from engine.grid.network import Generators
from engine.sampling.batching import pieces
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import batch_size, is_small
from engine.studies.planning.trial import Shortfalls

_TAIL = 0.05
_CLOSE = 0.002


@dataclass(frozen=True, eq=False)
class _Solve:
    solver: ShedSolver
    sites: Ints
    critical: bool

    def __call__(self, work: tuple[Shortfalls, Floats]) -> Floats:
        """Per state its shed, then the saving per MW at each site."""
        (states, load_scale, capacity_mw, *_), sizes_mw = work
        grid = self.solver.grid
        states = np.insert(
            states, [grid.slots.generators.stop - len(self.sites)] * len(self.sites), False, axis=1
        )
        capacity_mw = np.hstack([capacity_mw, np.tile(sizes_mw, (len(states), 1))])
        shed = self.solver.solve_each(
            states, np.outer(load_scale, grid.buses.load_mw), capacity_mw, prices=True
        )
        return np.column_stack(
            [
                shed.critical_mw if self.critical else shed.total_mw,
                np.maximum(shed.price[:, self.sites], 0),
            ]
        )


class Siting:
    """Risks go by name: "expected", "critical" or "cvar". Planes found for one question serve the next."""

    def __init__(
        self,
        scenario: Scenario,
        shortfalls: Shortfalls,
        flow: Flow,
        sites: Ints,
        most_mw: float,
        runner: Runner,
    ) -> None:
        self.sites, self.most_mw, self.runner, self.shortfalls = sites, most_mw, runner, shortfalls
        self.rounds = 150 if is_small(scenario.grid) else 30
        self.planes: dict[str, list[Floats]] = {}  # rows of (value at 0, slope per site)
        grid = scenario.grid
        out = np.insert(scenario.state, [grid.slots.generators.stop] * len(sites), False)
        grid = grid.replace(
            generators=grid.generators.extended(
                Generators(bus=sites, capacity_mw=np.ones(len(sites)))
            )
        )
        critical = grid.buses.critical
        plain = grid.buses.replace(critical=np.zeros(len(critical)), weight=np.ones(len(critical)))
        weighted = grid.buses.replace(weight=np.where(critical, 1, 1e-7))
        self._solve = {
            only: _Solve(ShedSolver(grid.replace(buses=buses), flow, out), sites, only)
            for only, buses in ((False, plain), (True, weighted))
        }
        conditions = np.column_stack(
            [shortfalls.load_scale, shortfalls.capacity_mw.sum(axis=1)]
        ).view(np.uint8)
        first, self._inverse = distinct_rows(
            np.hstack([shortfalls.states, np.unpackbits(conditions, axis=1) > 0])
        )
        rows = pieces(first, batch_size(grid))
        self._work = [
            Shortfalls._make([*(column[part] for column in shortfalls[:3]), None, None, None])
            for part in rows
        ]

    def risk(self, name: str, sizes_mw: Floats) -> float:
        """The risk at these sizes. Its plane is kept."""
        shortfalls, solve = self.shortfalls, self._solve[name == "critical"]
        rows = np.vstack(
            [
                np.zeros((0, 1 + len(sizes_mw))),
                *self.runner.answers(solve, [(part, sizes_mw) for part in self._work]),
            ]
        )
        by_event = np.zeros((len(shortfalls.chances), rows.shape[1]))
        np.add.at(by_event, shortfalls.event, rows[self._inverse] * shortfalls.hours[:, None])
        weights = shortfalls.chances
        if name == "cvar":
            order = np.argsort(-by_event[:, 0], kind="stable")
            weights = np.zeros(len(weights))
            weights[order] = (
                np.diff(np.minimum(np.cumsum(shortfalls.chances[order]), _TAIL), prepend=0) / _TAIL
            )
        value, *saving = weights @ by_event
        self.planes.setdefault(name, []).append(
            np.r_[value + np.dot(saving, sizes_mw), np.negative(saving)]
        )
        return float(value)

    def _lowest(
        self, limits: Mapping[str, float], name: str | None, total_mw: float
    ) -> tuple[Floats, float] | None:
        """The LP over the planes: the least of one risk, or with no name the least MW, within limits."""
        count = len(self.sites)
        rows = [np.r_[np.ones(count), 0, total_mw]]
        rows += [np.r_[plane[1:], -1, -plane[0]] for plane in self.planes.get(name or "", [])]
        rows += [
            np.r_[plane[1:], 0, limit - plane[0]]
            for other, limit in limits.items()
            for plane in self.planes.get(other, [])
        ]
        table = np.array(rows)
        cost = np.r_[np.full(count, 1e-9), 1] if name else np.r_[np.ones(count), 0]
        high = np.r_[np.full(count, self.most_mw), np.inf]
        highs = linear_program(
            cost,
            np.zeros(count + 1),
            high,
            sparse.csr_array(table[:, :-1]),
            np.full(len(table), -np.inf),
            table[:, -1],
        )
        if not solved(highs):
            return None
        solution = np.array(highs.getSolution().col_value).clip(min=0)
        return solution[:-1], float(solution[-1])

    def within(self, name: str, total_mw: float, close: float = _CLOSE) -> tuple[Floats, float]:
        """The sizes that add up to at most `total_mw` with the least risk, and how far above the bound that is."""
        best_mw, bound = np.zeros(len(self.sites)), 0.0
        best = start = self.risk(name, best_mw)
        for turn in range(self.rounds):
            sizes_mw, bound = self._lowest({}, name, total_mw) or (best_mw, best)
            if best - bound <= close * min(start - bound, best + 0.005 * start) + 1e-9:
                break
            if turn % 4:  # staying near the best so far keeps the trials from swinging
                sizes_mw = 0.6 * best_mw + 0.4 * sizes_mw
            if (value := self.risk(name, sizes_mw)) < best:
                best, best_mw = value, sizes_mw
        return best_mw, max(best - bound, 0) / max(best, 1e-9)

    def meeting(self, limits: Mapping[str, float], total_mw: float) -> Floats | None:
        """The fewest MW that bring each risk down to its limit. None if that cannot be done."""
        for _ in range(2 * self.rounds):
            found = self._lowest(limits, None, total_mw)
            if found is None:
                break
            excess = [
                self.risk(name, found[0]) - limit * (1 + _CLOSE) for name, limit in limits.items()
            ]
            if max(excess) <= 1e-6:
                break
        return found[0] if found else None
