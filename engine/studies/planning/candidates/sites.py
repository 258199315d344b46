"""Where each kind of measure might go, and in what sizes."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.errors import located
from engine.grid.corridors import corridors_of
from engine.grid.names import find_branches, find_bus
from engine.grid.network import Network
from engine.measures.measure import GRID, Measure
from engine.sizing import is_small
from engine.solver.load_shed.substations import substations
from engine.studies.planning.candidates.clues import Clues
from engine.studies.planning.candidates.new_lines import new_lines_to
from engine.studies.planning.settings import Settings

_MOST_SIZES = 8  # of one measure at one site, on a small network
_CORRIDORS_PER_BUS = 15  # a guess for a corridor is quick, so more of them get one


def listed_sites(kind: type[Measure], sites: Sequence[str], network: Network) -> list[str]:
    """The sites that the planner listed, each once. A kind that has no site has one candidate."""
    if not kind.site():
        return [""]
    with located(f"sites of {kind.kind()}"):
        for site in sites:
            for name in site.split("-") if kind.site() == "FROM" else [site]:
                (find_branches if kind.site() == "BRANCH" else find_bus)(network, name)
    return list(dict.fromkeys(sites))


def likely_sites(
    kind: type[Measure], clues: Sequence[Clues], grid: Network, count: int
) -> list[str]:
    """A measure that adds to the grid goes where more is worth most. Any other protects, and goes
    where failures cost most."""
    if kind.site() == "FROM":
        return list(new_lines_to(grid, first_mw_worth(clues, grid), count).values())
    if kind.site() == "BUS" and kind.acts_on == GRID:
        rows = np.argsort(-first_mw_worth(clues, grid), kind="stable")
        loads = rows[grid.demand_mw[rows] > 0]
        return [str(bus) for bus in grid.buses.id[np.union1d(rows[:2], loads[:count])]]
    blame = sum((one.blame.shares for one in clues), np.zeros(grid.slots.size))
    if kind.site() == "BUS":
        sites = substations(grid)
        at_plants = np.bincount(grid.generators.bus, blame[grid.slots.generators], len(grid.buses))
        by_site = np.bincount(sites.of_bus, blame[grid.slots.buses] + at_plants)
        return [str(bus) for bus in grid.buses.id[sites.head[by_site > 0]]]
    by_branch = blame[grid.slots.branches] * (not kind.raises_limit)
    if kind.acts_on == GRID:
        for one in clues:
            by_branch += (one.moments.per_mw * one.moments.loss_mw) @ one.margins.binding
    corridors = corridors_of(grid, np.ones(len(grid.branches), dtype=bool))
    worth = np.bincount(corridors.of_branch + 1, by_branch, len(corridors) + 1)[1:]
    best = np.argsort(-worth, kind="stable")[: _CORRIDORS_PER_BUS * count]
    return [corridors.names[at] for at in best if worth[at] > 0]


def first_mw_worth(clues: Sequence[Clues], grid: Network) -> Floats:
    """Per bus, what the first MW of supply there saves. Of equal buses, the larger load leads."""
    worth = sum((one.of_first_mw for one in clues), np.zeros(len(grid.buses)))
    return np.asarray(worth * (1 + 1e-9 * grid.demand_mw))


def sizes_at(
    kind: type[Measure], site: str, clues: Sequence[Clues], grid: Network, settings: Settings
) -> list[float]:
    """The sizes that suit the hazards at a site, unless the planner has set one.

    A large network tries only the largest that the budget allows.
    """
    size = settings.offer(kind).size
    if kind.offer and size != kind.offer.size:
        return [size]

    def is_affordable(size: float) -> bool:
        step = () if settings.budget is None else kind.step(kind.read_target(site), size, grid)
        return not step or settings.priced(step, grid).cost <= settings.most_cost

    suited = sorted({one for own in clues for one in own.hazard.sizes_for(kind, site)})
    within = list(filter(is_affordable, suited)) or suited[:1]
    count = min(len(within), _MOST_SIZES if is_small(grid) else 1)
    largest_first = np.linspace(len(within) - 1, 0, count).round().astype(int)
    return [within[at] for at in largest_first[::-1]] or [size]
