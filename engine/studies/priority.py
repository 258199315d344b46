"""Whether putting critical load first is dear in a result, judged on some of its states."""

from itertools import islice
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.consequence.events import EventSet
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.grid.fuels import is_battery
from engine.grid.network import Network
from engine.results import percent
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import is_small, is_very_large
from engine.solver.load_shed.compiled.model import TOTAL
from engine.solver.load_shed.shed import Flow, ShedSolver
from engine.solver.load_shed.states import States

_TELLING_SHARE, _TELLING_MW = 0.1, 0.05
_TRADE = 100  # the weight that AC flow gives a critical load


def states_to_try(grid: Network) -> int:
    """So few that the check adds little to any study."""
    return 200 if is_small(grid) else 2 if is_very_large(grid) else 16


def priority_warnings_on_events(events: EventSet[Any], drawn: int, runner: Runner) -> list[str]:
    """On the first of the `drawn` events at their worst, and the likeliest of those listed."""
    grid = events.scenario.grid
    count = min(states_to_try(grid), drawn)

    def found() -> list[str]:
        _, sampled, weights = events.states(np.arange(count))
        listed, chances = events.listed()
        likeliest = np.argsort(-chances, kind="stable")[:count]
        states = States.joined([sampled, listed.take(likeliest)], grid)
        return _on_sample(events, states, np.r_[weights / count, chances[likeliest]])

    key = f"priority at the peak/{events.key()}/{count}"
    return runner.remembered(key, found) if grid.buses.critical.any() else []


def priority_warnings_on_rows(table: EventLossTable, runner: Runner) -> list[str]:
    """The same for the first events of a table."""
    events, grid = table.events, table.events.scenario.grid
    first = [row.event for row in islice(table.rows.values(), states_to_try(grid))]

    def found() -> list[str]:
        states = States.joined([event.worst_state(grid) for event in first], grid)
        return _on_sample(events, states, np.array([event.weight for event in first]))

    key = f"priority through time/{events.key()}/{len(first)}"
    return runner.remembered(key, found) if grid.buses.critical.any() else []


def _on_sample(events: EventSet[Any], states: States, weights: Floats) -> list[str]:
    grid = events.scenario.grid
    if not weights.any():
        return []
    if events.restoration_settings:  # no battery lasts through a restoration
        states.out[:, grid.slots.generators] |= is_battery(grid.generators)
    return _price_of_priority(events.scenario, states, events.settings.flow, weights)


def priority_warnings_on_states(scenario: Scenario, states: States, flow: Flow) -> list[str]:
    """On the least shed of one outage, or of some of a list."""
    return _price_of_priority(scenario, states, flow, np.ones(len(states.out)))


def _price_of_priority(
    scenario: Scenario, states: States, flow: Flow, weights: Floats
) -> list[str]:
    """A warning, if much other load is shed to save next to no critical load."""
    grid, flow = scenario.grid, "dc" if flow == "ac" else flow
    buses = grid.buses
    if not (buses.critical & (grid.demand_mw > 0)).any():
        return []
    strict_mw = ShedSolver(grid, flow, scenario.state).solve(states).mw
    if not strict_mw.any():
        return []
    traded = buses.replace(
        critical=np.zeros(len(buses)), weight=buses.weight * np.where(buses.critical, _TRADE, 1)
    )
    traded_mw = ShedSolver(grid.replace(buses=traded), flow, scenario.state).solve(states).total_mw
    now_mw, then_mw = (np.average(mw, weights=weights) for mw in (strict_mw[:, TOTAL], traded_mw))
    if now_mw - then_mw <= max(_TELLING_SHARE * now_mw, _TELLING_MW):
        return []
    return [
        f"Critical loads come first at any price. Here {percent(round(1 - then_mw / now_mw, 2))} of the shed "
        f"saves under 1 MW of them for each {_TRADE} MW. To trade the two, give them a weight instead."
    ]
