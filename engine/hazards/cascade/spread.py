"""Cascading outages drawn from utility statistics.

After "Using Utility Outage Statistics to Quantify Improvements in Bulk Power System Resilience".
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from engine.arrays import Floats, Ints
from engine.grid.graph import connected_groups
from engine.grid.network import Network

# How often two lines of a cascade were 1 to 14 buses apart, from the authors' public repository.
HOP_COUNTS = (1767, 964, 971, 867, 720, 589, 374, 230, 100, 57, 20, 9, 1, 2)
_CASCADE_GAP_HOURS = 1.0
_FIT_ROUNDS, _FITTED_LINES = 300, 30  # only so many of a cascade's first lines enter the fit


def zipf(exponent: float, most: int) -> Floats:
    """The chance of 1, 2, … `most` lines out."""
    weights = np.arange(1.0, most + 1) ** -exponent
    return np.asarray(weights / weights.sum())


def geometric(rate: float, most: int) -> Floats:
    """The chance of 0, 1, … `most` generators out."""
    weights = np.exp(-rate * np.arange(most + 1))
    return np.asarray(weights / weights.sum())


def pick(weights: Floats, draw: float) -> int:
    """A position, with a chance in proportion to its weight, from one uniform draw."""
    cumulative = np.cumsum(weights)
    return int(np.searchsorted(cumulative[:-1], draw * cumulative[-1], side="right"))


class Course(NamedTuple):
    """One cascade's branches, and how it came to them."""

    branches: Ints  # rows, in the order in which they fell
    sources: Ints  # per jump, the one of `Spread.lines` that it came from
    chances: Floats  # (jumps, hops): the chance that the jump took any one line that far away


@dataclass(frozen=True, eq=False)
class Spread:
    """How a cascade moves over the lines and transformers in service.

    Switches do not fail, and the buses that they join count as one.
    """

    network: Network
    hop_counts: Sequence[float] = HOP_COUNTS

    @cached_property
    def lines(self) -> Ints:
        """The rows of the branches that can fail."""
        live = self.network.in_service[self.network.slots.branches]
        return np.flatnonzero(live & ~self.network.branches.switch)

    @cached_property
    def _node(self) -> Ints:
        """Per bus, its node in the graph. Buses that closed switches join are one node."""
        network, branches = self.network, self.network.branches
        closed = network.in_service[network.slots.branches] & branches.switch
        return connected_groups(
            len(network.buses), branches.from_bus[closed], branches.to_bus[closed]
        )

    @cached_property
    def _ends(self) -> Ints:
        branches = self.network.branches
        return self._node[np.array([branches.from_bus, branches.to_bus])[:, self.lines]]

    @cached_property
    def _graph(self) -> sparse.csr_array:
        return sparse.csr_array(
            (np.ones(self._ends.size), (self._ends.ravel(), self._ends[::-1].ravel())),
            (len(self.network.buses),) * 2,
        )

    @cached_property
    def _hops_from(self) -> Callable[[int], Floats]:
        return lru_cache(maxsize=400)(
            lambda bus: csgraph.dijkstra(self._graph, indices=bus, unweighted=True)
        )

    def distances(self, line: int) -> Floats:
        """From one of `lines` to each: the fewest buses on a path that joins them. 1 is a neighbour."""
        return self._distances_from(self._ends[:, line])

    def distances_between(self, start: int, end: int) -> Floats:
        """As `distances`, from a line that would join the buses in these rows."""
        return self._distances_from(self._node[[start, end]])

    def _distances_from(self, nodes: Ints) -> Floats:
        hops = np.minimum(*map(self._hops_from, nodes.tolist()))
        return np.asarray(hops[self._ends].min(axis=0) + 1)

    def _reachable(self, source: int, taken: Sequence[int], most_hops: int) -> tuple[Ints, Ints]:
        """Each line's distance from `source`, 0 if it is taken; and how many lie at 1, 2, … hops."""
        away = np.minimum(self.distances(source), most_hops + 1).astype(int)
        away[list(taken)] = 0
        return away, np.bincount(away, minlength=most_hops + 2)[1:-1]

    def cascade(self, draws: Floats) -> Course:
        """A cascade with one branch for each row of `draws`, or fewer if none is left within reach.

        A row's three uniform draws choose the earlier line that it spreads from, the distance of
        the jump, and the line among those at that distance.
        """
        chosen = [int(draws[0, 0] * len(self.lines))]
        sources, chances, counts = [], [], np.array(self.hop_counts, dtype=float)
        for source_draw, distance_draw, line_draw in draws[1:]:
            first = int(source_draw * len(chosen))
            for source in chosen[first:] + chosen[:first]:
                away, lines_at = self._reachable(source, chosen, len(self.hop_counts))
                weights = counts * (lines_at > 0)
                if weights.any():
                    there = np.flatnonzero(away == 1 + pick(weights, distance_draw))
                    chosen.append(int(there[int(line_draw * len(there))]))
                    sources.append(source)
                    # Where there is no line, it is the chance that a first one would have had.
                    chances.append(
                        counts / (weights.sum() + counts - weights) / lines_at.clip(min=1)
                    )
                    break
        by_hops = np.reshape(chances, (len(sources), len(counts)))
        return Course(self.lines[chosen], np.array(sources, dtype=np.int64), by_hops)

    def fitted_hop_counts(self, cascades: Sequence[Sequence[int]], most_hops: int) -> Floats:
        """The `hop_counts` under which `cascade` is likeliest to give these cascades.

        A log does not say from which earlier line each one spread, so that is estimated with
        them, by expectation maximisation. They add up to the number of jumps.
        """
        rows = []  # per line, and earlier line that it may have come from
        jumps = (
            (lines[:k], lines[k])
            for lines in cascades
            for k in range(1, min(len(lines), _FITTED_LINES))
        )
        for jump, (earlier, line) in enumerate(jumps):
            for source in earlier:
                away, lines_at = self._reachable(source, earlier, most_hops)
                if (hops := away[line]) <= most_hops:
                    rows.append((jump, hops - 1, lines_at[hops - 1], 1.0 * (lines_at > 0)))
        if not rows:
            return np.zeros(0)
        which, hop, equals, possible = map(np.array, zip(*rows, strict=True))
        chances = np.full(most_hops, 1 / most_hops)
        for _ in range(_FIT_ROUNDS):
            within_reach = np.maximum(possible @ chances, 1e-300)
            likelihood = chances[hop] / within_reach / equals
            belief = likelihood / np.bincount(which, likelihood)[which]
            offered = (belief / within_reach) @ possible
            chances = np.bincount(hop, belief, most_hops) / np.maximum(offered, 1e-300)
            chances /= chances.sum()
        return np.trim_zeros((len(np.unique(which)) * chances).round(1), "b")


def cascades_in(start_hours: Floats) -> list[Ints]:
    """The rows of each cascade: outages that start within an hour of the one before belong together."""
    order = np.argsort(start_hours, kind="stable")
    return np.split(
        order, np.flatnonzero(np.diff(start_hours[order]) > _CASCADE_GAP_HOURS + 1e-6) + 1
    )


def fitted_zipf_exponent(sizes: Ints, most: int) -> float:
    """By maximum likelihood, to the nearest 0.005."""
    exponents = np.arange(1.05, 8, 0.005)
    normalisers = np.log(
        (np.arange(1.0, max(most, sizes.max()) + 1) ** -exponents[:, None]).sum(axis=1)
    )
    return round(float(exponents[np.argmin(exponents * np.log(sizes).mean() + normalisers)]), 3)
