"""The projects that a plan may choose from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.ranking import marginal_values
from engine.consequence.shortfalls import Shortfalls
from engine.errors import InputError, located
from engine.grid.corridors import corridors_of
from engine.grid.names import find_branches, find_bus
from engine.grid.network import Network
from engine.hazards.hazard import Hazard
from engine.measures.measure import CREWS, GRID, Measure
from engine.sampling.batching import pieces
from engine.sizing import batch_size, is_small
from engine.solver.load_shed.shed import ShedSolver
from engine.solver.load_shed.substations import substations
from engine.studies.planning.new_lines import new_lines_to
from engine.studies.planning.projects import Candidate
from engine.studies.planning.settings import Settings, plannable


class Candidates(NamedTuple):
    projects: list[Candidate]
    supply: type[Measure] | None  # the kind that can be built in any size, if it is allowed
    supply_buses: Ints  # the rows of the buses where it may go


class _Clues(NamedTuple):
    """Where a measure is likely to help, from the marginal values in the states that lose load."""

    supply: Floats  # per bus
    failed: Floats  # per component, over the states in which it is out
    working: Floats  # and over the others


def candidates_of(hazard: Hazard[Any], shortfalls: Shortfalls, settings: Settings) -> Candidates:
    """Every allowed kind at the sites listed for it, or else at the most promising ones."""
    useful = [kind for kind in plannable() if _can_help(kind, hazard)]
    allowed = [
        kind
        for kind in useful
        if settings.offer(kind).allowed and (kind.any_size or not settings.ders_only)
    ]
    if not allowed:
        names = ", ".join(kind.kind() for kind in useful)
        raise InputError(f"no measure is allowed; against this hazard there are {names}")
    grid, clues = hazard.given.grid, _clues(hazard, shortfalls)
    supply = next((kind for kind in allowed if kind.any_size), None)
    projects, rows = [], []
    for kind in allowed:
        offer = settings.offer(kind)
        count = (40 if is_small(grid) else 15) if kind is supply else settings.shortlist
        sites = listed_sites(kind, offer.sites, hazard.given.network) or _promising(
            kind, hazard, clues, count
        )
        if kind is supply:
            rows = list(dict.fromkeys(find_bus(grid, bus) for bus in sites))
            continue
        for site in sites:
            suited = [] if kind.kind() in settings.options else hazard.sizes_for(kind, site)
            with located(f"size of {kind.kind()}"):
                step = kind.step(kind.read_target(site), max(suited, default=offer.size), grid)
            projects += [settings.priced(step, grid)] if step else []
    return Candidates(projects, supply, np.array(rows, dtype=np.int64))


def listed_sites(kind: type[Measure], sites: Sequence[str], network: Network) -> list[str]:
    """The sites that the planner listed, each once. A kind that has no site has one candidate."""
    if not kind.site():
        return [""]
    with located(f"sites of {kind.kind()}"):
        for site in sites:
            for name in site.split("-") if kind.site() == "FROM" else [site]:
                (find_branches if kind.site() == "BRANCH" else find_bus)(network, name)
    return list(dict.fromkeys(sites))


def _can_help(kind: type[Measure], hazard: Hazard[Any]) -> bool:
    restoration = hazard.restoration_settings
    if kind.acts_on == CREWS:
        return bool(restoration and restoration.crews)
    return hazard.settings.feels(kind) and bool(restoration or not kind.needs_time)


def _clues(hazard: Hazard[Any], shortfalls: Shortfalls) -> _Clues:
    grid, weights = hazard.scenario.grid, shortfalls.weights
    solver = ShedSolver(grid, hazard.settings.flow, hazard.scenario.state)
    supply, (failed, working) = np.zeros(len(grid.buses)), np.zeros((2, grid.slots.size))
    for rows in pieces(np.arange(len(weights)), batch_size(grid)):
        states = shortfalls.states.take(rows)
        shed = solver.solve(states, prices=True)
        price = shed.price.clip(min=0)
        at_stake = marginal_values(grid, price) * (weights[rows] * shed.total_mw)[:, None]
        supply += weights[rows] @ price
        failed += (at_stake * states.out).sum(axis=0)
        working += (at_stake * ~states.out).sum(axis=0)
    return _Clues(supply, failed, working)


def _promising(kind: type[Measure], hazard: Hazard[Any], clues: _Clues, count: int) -> list[str]:
    """A measure that adds to the grid goes where more is worth most. Any other protects, and goes
    where failures cost most."""
    grid, protects = hazard.scenario.grid, kind.acts_on != GRID
    slots = grid.slots
    worth: np.ndarray
    if kind.site() == "FROM":
        return list(new_lines_to(grid, clues.supply, count).values())
    if kind.site() == "BRANCH":
        corridors = corridors_of(grid, np.ones(len(grid.branches), dtype=bool))
        by_component = clues.failed if protects else clues.working
        if not (protects or kind.raises_limit or hazard.added_circuits_fall_too):
            by_component = clues.failed + clues.working
        names = list(corridors.names)
        worth = np.bincount(corridors.of_branch + 1, by_component[slots.branches], len(names) + 1)[
            1:
        ]
    else:
        names = [str(bus) for bus in grid.buses.id]
        worth = clues.supply + 1e-9 * grid.demand_mw
        if protects:
            units = np.bincount(grid.generators.bus, clues.failed[slots.generators], len(names))
            sites = substations(grid)
            worth = np.zeros(len(names))
            worth[sites.head] = np.bincount(sites.of_bus, clues.failed[slots.buses] + units)
    return [names[k] for k in np.argsort(-worth, kind="stable")[:count] if worth[k] > 0]
