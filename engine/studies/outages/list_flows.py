"""For each contingency of a list: what it overloads at once, and what is lost if that trips."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats
from engine.grid.categories import Contingency
from engine.grid.names import labels
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import batch_size
from engine.solver.load_shed.shed import Flow
from engine.solver.power_flow.outage import Outage, dc_solver
from engine.solver.power_flow.rules import FlowRules
from engine.solver.power_flow.single_outages import single_outage_flows
from engine.solver.power_flow.solution import OVERLOADED, PowerFlow, loading_of
from engine.solver.power_flow.trips import tripping

WORSENED = 0.01  # a branch that is overloaded already counts only if its loading rises by this
_COLUMNS = ("worst_loading", "branch", "overloads", "cascade_mw", "voltage_violations")


def outage_of(base: Outage, contingency: Contingency, firsts: dict | None = None) -> Outage:
    """On top of what `base` has out. `firsts` keeps the first outages that were solved already."""

    def state(slots: Sequence[int]) -> Bools:
        out = base.state.copy()
        out[list(slots)] = True
        return out

    def at_once(slots: Sequence[int]) -> Outage:
        return Outage(base.scenario, state(slots), base.flow, base.rules, base.lossless.dispatch)

    if not contingency.first:
        return at_once(contingency.slots)
    firsts = {} if firsts is None else firsts
    if contingency.first not in firsts:
        firsts[contingency.first] = at_once(contingency.first)
    first: Outage = firsts[contingency.first]
    return first.then(state(contingency.slots))


@dataclass(frozen=True)
class _Task:
    scenario: Scenario
    flow: Flow
    rules: FlowRules

    def __call__(self, listed: list[Contingency]) -> Floats:
        """A row of `_COLUMNS` for each. NaN where AC flow finds no solution."""
        base = Outage(self.scenario, self.scenario.state, self.flow, self.rules)
        rows, firsts = np.full((len(listed), len(_COLUMNS)), np.nan), dict[tuple, Outage]()
        if self.flow != "ac":
            _fill_in_harmless(rows, listed, base.at_once, base.trip_loading)
        for at in np.flatnonzero(np.isnan(rows[:, 0])):
            rounds = outage_of(base, listed[at], firsts).rounds
            if not rounds[0].diverged:
                lost_mw = np.nan if rounds[-1].diverged else rounds[-1].lost_mw.sum()
                worst = _worst(rounds[0].loading[None], base.at_once)[0]
                rows[at] = [*worst, lost_mw, rounds[0].voltage_violated.sum()]
        return rows


def _fill_in_harmless(
    rows: Floats, listed: list[Contingency], base: PowerFlow, trip_loading: Floats
) -> None:
    """The quick way, for single branches whose loss trips nothing."""
    grid = base.grid
    alone = [len(one.slots) == 1 and one.slots[0] < len(grid.branches) for one in listed]
    if not any(alone) or tripping(base.loading, trip_loading).any():
        return
    singles = np.flatnonzero(alone)
    branches = np.array([listed[at].slots[0] for at in singles])
    flow_mw, lost_mw = single_outage_flows(dc_solver(grid), base, branches)
    loading = loading_of(grid, flow_mw)
    found = np.column_stack([_worst(loading, base), lost_mw, 0 * lost_mw])
    harmless = ~tripping(loading, trip_loading).any(axis=1)
    rows[singles[harmless]] = found[harmless]


def _worst(loading: Floats, base: PowerFlow) -> Floats:
    """Per row of loadings: the highest, its branch or else -1, and how many are overloaded."""
    loading = np.nan_to_num(loading)
    if base.overloaded.any():
        loading = loading * ~(base.overloaded & (loading < base.loading + WORSENED))
    highest = loading.max(axis=1, initial=0)
    branch = np.where(highest > 0, loading.argmax(axis=1), -1) if loading.size else highest - 1
    return np.column_stack([highest, branch, (loading > OVERLOADED).sum(axis=1)])


def flows_table(
    scenario: Scenario, listed: list[Contingency], flow: Flow, rules: FlowRules, runner: Runner
) -> pd.DataFrame:
    size = 8 if flow == "ac" else min(400, 4 * batch_size(scenario.grid))
    work = [listed[first : first + size] for first in range(0, len(listed), size)]
    rows = np.vstack(list(runner.map(_Task(scenario, flow, rules), work, "Solving power flows")))
    table = pd.DataFrame(rows.round(6), columns=_COLUMNS)
    names = np.array([*labels(scenario.grid), ""], dtype=object)
    table["branch"] = names[table["branch"].fillna(-1).astype(int)]
    return table if flow == "ac" else table.drop(columns="voltage_violations")
