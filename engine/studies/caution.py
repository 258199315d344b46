"""Whether the assumptions that flatter a grid matter to a result, judged on some of its states."""

import re
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.consequence.events import EventSet
from engine.flow.shed import Flow, ShedSolver
from engine.flow.states import States
from engine.grid.assumptions import CAUTIOUS
from engine.grid.network import Network
from engine.results import Result, amount
from engine.scenario import Scenario
from engine.sizing import is_small, is_very_large

MAY_BE_OPTIMISTIC = "The assumptions matter"  # how the warning begins
_TELLING_SHARE, _TELLING_MW = 0.1, 0.05


def states_to_try(grid: Network) -> int:
    """So few that the check adds little to any study."""
    return 200 if is_small(grid) else 2 if is_very_large(grid) else 16


def caution_on_events(events: EventSet[Any], drawn: int) -> list[str]:
    """On the first of the `drawn` events at their worst, and the likeliest of those listed."""
    grid = events.scenario.grid
    count = min(states_to_try(grid), drawn)
    _, sampled, weights = events.states(np.arange(count))
    listed, chances = events.listed()
    likeliest = np.argsort(-chances, kind="stable")[:count]
    states = States.joined([sampled, listed.take(likeliest)], grid)
    weights = np.r_[weights / count, chances[likeliest]]
    return caution(events.scenario, states, weights, events.settings.flow, "a few of these events")


def caution(
    scenario: Scenario, states: States, weights: Floats, flow: Flow, what: str = ""
) -> list[str]:
    """A warning, if a cautious choice raises the shed by over a tenth. DC stands in for AC.

    `what` says in words which states these are, unless there is just the one.
    """
    own, cautious = scenario.assumptions, CAUTIOUS.applied_to(scenario.as_built)
    if own == CAUTIOUS or not weights.any():
        return []

    def shed_mw(grid: Network) -> float:
        solver = ShedSolver(grid, "dc" if flow == "ac" else flow, scenario.state)
        found_mw = solver.solve(_with_capacity_of(grid, states, scenario.grid)).total_mw
        return float(np.average(found_mw, weights=weights))

    now_mw, then_mw = shed_mw(scenario.grid), shed_mw(cautious)
    if then_mw - now_mw <= max(_TELLING_SHARE * now_mw, _TELLING_MW):
        return []
    each = [own._replace(**{name: value}) for name, value in CAUTIOUS._asdict().items()]
    alone = [
        one.differences(own)[0]
        for one in each
        if one != own
        and shed_mw(one.applied_to(scenario.as_built)) > now_mw + (then_mw - now_mw) / 10
    ]
    choices = " and ".join(alone or CAUTIOUS.differences(own))
    if not what:
        outcome = f"{amount(then_mw, 'MW')} is shed"
    elif then_mw > 10 * now_mw:
        outcome = f"{what} shed {'over ten times as much' if now_mw else 'load where now none do'}"
    else:
        outcome = f"{what} shed {then_mw / now_mw:.2g} times as much"
    return [f"{MAY_BE_OPTIMISTIC}: with {choices}, {outcome}."]


def _with_capacity_of(grid: Network, states: States, drawn_on: Network) -> States:
    """Where the states give capacities, each unit keeps the share that it had."""
    if not states.has_conditions:
        return states
    share = grid.generators.capacity_mw / np.maximum(drawn_on.generators.capacity_mw, 1e-300)
    return states._replace(capacity_mw=states.capacity_mw * share)


def set_beside(result: Result, cautious: Result, scenario: Scenario) -> None:
    """Put the same study under the cautious assumptions beside a result, in place of the hint."""
    choices = " and ".join(CAUTIOUS.differences(scenario.assumptions))
    said = f"Cautious, with {choices}" if choices else "Cautious in every scenario"
    sentences = re.split(r"(?<=\.) (?=[A-Z\d])", cautious.summary)
    news = " ".join(one for one in sentences if one not in result.summary) or "the same."
    if news.split()[0].rstrip(",").istitle():
        news = news[0].lower() + news[1:]
    kept = [words for words in result.warnings if not words.startswith(MAY_BE_OPTIMISTIC)]
    result.cautious, result.warnings = cautious, [*kept, f"{said}: {news}"]
