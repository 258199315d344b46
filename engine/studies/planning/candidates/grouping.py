"""Many small candidates of one kind, as a few projects that can each be simulated."""

from collections.abc import Sequence

import numpy as np
import scipy  # which loads `cluster` only when it is used

from engine.grid.geography import unit_vectors
from engine.grid.names import find_branches, find_bus
from engine.grid.network import Network
from engine.measures.measure import Measure
from engine.studies.planning.candidates.screening import Guess, Screen


def grouped(guesses: Sequence[Guess], count: int, screen: Screen) -> list[Guess]:
    """At most so many groups, each with its measures in the order of the `guesses`.

    Neighbours go together, since the same few events reach them all. Under a budget or a target
    the groups go by rank instead, so that a search can stop at any of them.
    """
    grid, settings = screen.grid, screen.settings
    labels = np.arange(len(guesses)) * count // len(guesses)
    if grid.is_placed and settings.budget is None and not settings.may_buy_at_a_loss:
        rows = [_bus_of(one.candidate.measures[0], grid) for one in guesses]
        places = unit_vectors(grid.buses.latitude[rows], grid.buses.longitude[rows])
        labels = scipy.cluster.hierarchy.fclusterdata(places, count, "maxclust", method="ward")
    groups: dict[int, list[Guess]] = {}
    for label, one in zip(labels.tolist(), guesses, strict=True):
        groups.setdefault(label, []).append(one)
    return [
        Guess(
            settings.priced([own for one in group for own in one.candidate.measures], grid),
            [np.sum(each, axis=0) for each in zip(*(one.by_event for one in group), strict=True)],
            sum(one.saving for one in group),
            sum(one.lifetime_cost for one in group),
        )
        for group in groups.values()
    ]


def _bus_of(measure: Measure, grid: Network) -> int:
    if measure.site() == "BRANCH":
        return int(grid.branches.from_bus[find_branches(grid, measure.target)[0]])
    return find_bus(grid, measure.target.numbers[0])
