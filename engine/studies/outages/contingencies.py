"""A list of outages: what each overloads, what is lost if that trips, and what it must shed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.errors import counted
from engine.formats.inputs.contingency_cases import unmatched_notes
from engine.grid.names import split_list
from engine.grid.network import Network
from engine.grid.titles import title_listing, titler
from engine.results import Result, amount
from engine.sampling.batching import pieces
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import batch_size, is_short_list
from engine.solver.load_shed.shed import (
    ANY_SHED_MW,
    NOT_CONVERGED,
    Flow,
    ShedSolver,
    solver_notes,
    solver_warnings,
)
from engine.solver.load_shed.states import States
from engine.solver.power_flow.outage import Outage, warm_up
from engine.solver.power_flow.solution import loading_words
from engine.studies.outages.list_flows import WORSENED, flows_table
from engine.studies.outages.lists import Listed, Rank, Settings, count_of, listed
from engine.studies.outages.powerflow import overloaded_already, unrated
from engine.studies.priority import priority_warnings_on_states, states_to_try
from engine.studies.study import Study

# Per ranking, its column and then those that break ties.
RANKED_BY: dict[Rank, list[str]] = {
    "overload": ["worst_loading", "cascade_mw", "shed_mw"],
    "cascade": ["cascade_mw", "shed_mw", "worst_loading"],
    "shed": ["shed_mw", "cascade_mw", "worst_loading"],
}
_RANKED = 100


@dataclass(frozen=True)
class _Task:
    solver: ShedSolver

    def __call__(self, outages: Ints) -> Floats:
        states = _states(self.solver.grid, outages)
        shed = self.solver.solve(states)
        # Only where load is shed can any be cut off.
        cut_off_mw, shedding = np.zeros(len(states)), shed.total_mw > 0
        dark = self.solver.survival.fates(States.of(states[shedding])).dark
        cut_off_mw[shedding] = (dark @ self.solver.grid.demand_mw).round(6)
        return np.array([shed.total_mw, shed.critical_mw, shed.islands, shed.status, cut_off_mw])


def _states(grid: Network, outages: Ints) -> Bools:
    """From (states, components out), padded with -1."""
    states = np.zeros((len(outages), grid.slots.size + 1), dtype=bool)
    np.put_along_axis(states, outages, True, axis=1)
    return states[:, :-1]


def shed_of(solver: ShedSolver, outages: Ints, runner: Runner) -> Floats:
    """Rows of shed, critical shed, islands, solver status and consequential loss; a column per
    outage."""
    work = pieces(outages, batch_size(solver.grid, solver.flow))
    return np.hstack(list(runner.map(_Task(solver), work, "Trying outages")))


def run(scenario: Scenario, settings: Settings, runner: Runner) -> Result:
    grid, tried = scenario.grid, listed(scenario, settings)
    if settings.most_outages:
        tried = _heaviest(scenario, tried, settings.most_outages)
    with runner.part(0, 0.4 if settings.with_flows else 1):
        found = shed_of(ShedSolver(grid, settings.flow, scenario.state), tried.outages, runner)
    shed_mw, critical_mw, islands, status, cut_off_mw = found
    table = pd.DataFrame({
        "out": tried.out, "shed_mw": shed_mw, "critical_shed_mw": critical_mw,
        "islands": islands.astype(int), "name": tried.names, "consequential_mw": cut_off_mw,
    })  # fmt: skip
    if settings.flow == "ac":
        table["converged"] = status != NOT_CONVERGED
    metrics = {
        "worst_shed_mw": Estimate(float(shed_mw.max())),
        "shedding_states": Estimate(int((shed_mw > ANY_SHED_MW).sum())),
        "states": Estimate(len(table)),
    }
    result = Result(_shed_sentence(table, grid), metrics, {"states": table}, solver_notes(status))
    if settings.with_flows:
        with runner.part(0.4, 1):
            _add_flows(result, scenario, settings, tried, runner)
    if left_out := settings.left_out:
        result.tables["unmatched"] = pd.DataFrame(left_out, columns=["entry", "cause"])
        result.warnings += unmatched_notes(left_out)[:1]
    result.qualify(solver_warnings(status))
    result.warnings += priority_warnings_on_outages(
        scenario, tried.outages, shed_mw, islands, settings.flow
    )
    return result


def priority_warnings_on_outages(
    scenario: Scenario, outages: Ints, shed_mw: Floats, islands: Floats, flow: Flow
) -> list[str]:
    """Judged on the outages that shed most, and on those that make most islands."""
    half = max(states_to_try(scenario.grid) // 2, 1)
    rows = np.union1d(*(np.argsort(-by, kind="stable")[:half] for by in (shed_mw, islands)))
    states = States.of(_states(scenario.grid, outages[rows]))
    return priority_warnings_on_states(scenario, states, flow)


def _name(row: pd.Series, grid: Network) -> str:
    if row["name"] in ("", row["out"]):
        return title_listing(grid, split_list(row["out"]), 5) or "with nothing more out"
    return str(row["name"])


def _shed_sentence(table: pd.DataFrame, grid: Network) -> str:
    if not (shedding := int((table["shed_mw"] > ANY_SHED_MW).sum())):
        return f"None of the {len(table):,} outages sheds load."
    worst = table.iloc[table["shed_mw"].argmax()]
    return (
        f"Load is shed in {shedding:,} of {counted(len(table), 'outage')}. The worst, "
        f"{_name(worst, grid)}, sheds {amount(worst['shed_mw'], 'MW')}."
    )


def _add_flows(
    result: Result, scenario: Scenario, settings: Settings, tried: Listed, runner: Runner
) -> None:
    grid, base = (
        scenario.grid,
        Outage(scenario, scenario.state, settings.flow, settings.rules),
    )
    flows = flows_table(scenario, tried.contingencies(), settings.flow, settings.rules, runner)
    table = result.tables["states"] = result.tables["states"].join(flows)
    if tried.firsts and any(tried.firsts):
        table["first_out"] = [
            ", ".join(split_list(out)[: len(first)])
            for out, first in zip(tried.out, tried.firsts, strict=True)
        ]
        result.notes.append("Between the two outages, operators clear any overload by redispatch.")
    result.tables["ranking"] = ranked(table, settings.rank or "shed").head(_RANKED)
    overloading = int((table["overloads"] > 0).sum())
    result.metrics |= {
        "overloading_states": Estimate(overloading),
        "worst_loading": Estimate(float(table["worst_loading"].max())),
        "worst_cascade_mw": Estimate(float(table["cascade_mw"].max())),
    }
    if overloading:
        worst = table.iloc[table["worst_loading"].argmax()]
        result.summary += (
            f" Before redispatch, {counted(overloading, 'overloads', 'overload')} a branch: "
            f"{_name(worst, grid)} takes {titler(grid)(worst['branch'])} to "
            f"{loading_words(worst['worst_loading'])}."
        )
    elif table["overloads"].notna().any() and not unrated(grid):
        result.summary += " None overloads a branch."
    if settings.flow == "ac":
        already = int(base.at_once.voltage_violated.sum())
        violating = int((table["voltage_violations"] > already).sum())
        result.metrics["voltage_states"] = Estimate(violating)
        who = counted(violating, "takes", "take") if violating else "None takes"
        result.summary += f" {who} {'a further' if already else 'a'} bus beyond its voltage limits."
    result.notes += base.schedule.notes
    result.warnings += [*base.schedule.warnings, *unrated(grid)]
    if overloaded := overloaded_already(base.at_once, base.trip_loading):
        rise = f"Only a rise of {100 * WORSENED:g} point or more counts as an overload there."
        result.warnings.append(f"{overloaded[0]} {rise}")
    if unknown := int(table["cascade_mw"].isna().sum()):
        result.warnings.append(
            f"Before redispatch, AC flow finds no solution in {counted(unknown, 'outage')}, which "
            "may mean a voltage collapse. Those rank first by cascade."
        )


def ranked(table: pd.DataFrame, rank: Rank) -> pd.DataFrame:
    """The worst first. What has no AC solution may be the worst of all."""
    columns = [column for column in RANKED_BY[rank] if column in table]
    return table.sort_values(
        columns, ascending=False, na_position="first", kind="stable", ignore_index=True
    )


def _heaviest(scenario: Scenario, tried: Listed, most: int) -> Listed:
    """Those whose components carry most beforehand, in the list's order."""
    grid, flow = scenario.grid, Outage(scenario, scenario.state).at_once
    starts, ends, carried_mw = *grid.ends, np.abs(np.r_[flow.flow_mw, flow.dispatch.link_mw])
    through_mw = np.bincount(np.r_[starts, ends], np.tile(carried_mw, 2), len(grid.buses))
    each_mw = np.abs(np.r_[flow.flow_mw, flow.output_mw, flow.dispatch.link_mw, through_mw, 0])
    heaviest = np.argsort(-each_mw[tried.outages].sum(axis=1), kind="stable")[:most]
    return tried.take(sorted(heaviest.tolist()))


def _is_short(scenario: Scenario, settings: Settings) -> bool:
    count = count_of(scenario, settings)
    return is_short_list(scenario.grid, min(count, settings.most_outages or count), settings.flow)


STUDY = Study(
    "contingencies",
    "Contingencies",
    Settings,
    run,
    warm_up=warm_up,
    starts_unasked=_is_short,
)
