"""A power flow as tables in the file's order, each beside the intact grid."""

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.grid.names import labels
from engine.grid.network import Network
from engine.grid.titles import has_names, slot_title
from engine.solver.power_flow.solution import PowerFlow


def tables(flow: PowerFlow, intact: PowerFlow) -> dict[str, pd.DataFrame]:
    found = {
        "branches": _branches(flow, intact),
        "buses": _buses(flow, intact),
        "units": units(flow.grid, intact.output_mw, flow.output_mw),
    }
    if len(flow.grid.links):
        found["links"] = pd.DataFrame({
            "branch": labels(flow.grid)[flow.grid.slots.links],
            "flow_mw": _tidy(flow.dispatch.link_mw),
            "intact_flow_mw": _tidy(intact.dispatch.link_mw),
        })  # fmt: skip
    return found


def _tidy(values: Floats) -> Floats:
    return np.round(values, 6) + 0.0


def _names(grid: Network, slots: slice) -> list[str]:
    named = has_names(grid)
    return [
        slot_title(grid, slot).words if named else "" for slot in range(slots.start, slots.stop)
    ]


def _branches(flow: PowerFlow, intact: PowerFlow) -> pd.DataFrame:
    grid, slots = flow.grid, flow.grid.slots.branches
    branches, out = grid.branches, ~flow.topology.up[slots]
    alike = np.where(flow.diverged == intact.diverged, 1, np.nan)  # or one is DC and the other AC
    return pd.DataFrame({
        "branch": labels(grid)[slots],
        "name": _names(grid, slots),
        "from_bus": grid.buses.id[branches.from_bus],
        "to_bus": grid.buses.id[branches.to_bus],
        "flow_mw": _tidy(flow.flow_mw),
        "rating_mw": np.where(branches.rating_mw > 0, branches.rating_mw, np.nan),
        "loading": _tidy(flow.loading),
        "intact_flow_mw": _tidy(intact.flow_mw * alike),
        "intact_loading": _tidy(intact.loading * alike),
        "change_mw": _tidy((flow.flow_mw - intact.flow_mw) * alike),
        "status": np.select([out, flow.overloaded], ["out", "overloaded"], "in service"),
    })  # fmt: skip


def _buses(flow: PowerFlow, intact: PowerFlow) -> pd.DataFrame:
    buses = flow.grid.buses
    table = pd.DataFrame(
        {
            "bus": buses.id,
            "name": buses.name,
            "load_mw": flow.grid.demand_mw,
            "shed_mw": flow.lost_mw,
        }
    )
    if flow.ac:
        table["voltage_pu"] = _tidy(flow.ac.voltage_pu)
        table["intact_voltage_pu"] = _tidy(intact.ac.voltage_pu) if intact.ac else np.nan
        table["min_voltage_pu"], table["max_voltage_pu"] = (
            buses.min_voltage_pu,
            buses.max_voltage_pu,
        )
    is_low = flow.ac.voltage_pu < buses.min_voltage_pu if flow.ac else False
    table["status"] = np.select(
        [flow.topology.dark, flow.voltage_violated & is_low, flow.voltage_violated],
        ["no supply", "low voltage", "high voltage"],
        "",
    )
    return table


def units(grid: Network, before_mw: Floats, output_mw: Floats) -> pd.DataFrame:
    """Each generator's output, and its change."""
    slots = grid.slots.generators
    return pd.DataFrame({
        "component": labels(grid)[slots],
        "fuel": grid.generators.fuel,
        "capacity_mw": grid.generators.capacity_mw * grid.in_service[slots],
        "before_mw": np.round(before_mw, 4) + 0.0,
        "output_mw": np.round(output_mw, 4) + 0.0,
        "change_mw": _tidy(output_mw - before_mw),
    })  # fmt: skip


def moved(table: pd.DataFrame, least_mw: float = 0.05) -> pd.DataFrame:
    """The rows of a table of units whose output changes, the largest change first."""
    changed = table[table["change_mw"].abs() >= least_mw]
    return changed.sort_values(
        "change_mw", key=abs, ascending=False, kind="stable", ignore_index=True
    )
