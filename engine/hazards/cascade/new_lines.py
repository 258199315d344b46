"""The branches that measures add, in the cascades that the network has without them."""

from collections import Counter

import numpy as np
from scipy.special import ndtri

from engine.arrays import Floats, Ints
from engine.grid.network import Network
from engine.hazards.cascade.draws import Draws
from engine.hazards.cascade.spread import Course
from engine.sampling.draws import key_of, paired_uniforms


class NewLines:
    """At a cascade's start and at each jump, a new branch is as likely to fail as any other that far away.

    It fails in addition to the others, and never instead of one. Otherwise a line that carries
    nothing would make all the others fail less often, and so seem worth building.
    """

    def __init__(self, draws: Draws, grid: Network) -> None:
        self._settings, self._lines = draws.settings, len(draws.spread.lines)
        branches, own = grid.branches, len(draws.network.branches)
        can_fail = grid.in_service[grid.slots.branches] & ~branches.switch
        self.rows: Ints = own + np.flatnonzero(can_fail[own:])
        ends = np.sort(
            [branches.from_bus[self.rows], branches.to_bus[self.rows]], axis=0
        ).T.tolist()
        self._distances = np.array([draws.spread.distances_between(*pair) for pair in ends])
        # A branch's draws go by its buses, so that no other measure changes them.
        seen, self._keys = Counter[tuple[int, int]](), []
        for start, end in ends:
            seen[start, end] += 1
            self._keys.append(key_of(f"{start}-{end}/{seen[start, end]}"))

    def taken_by(self, number: int, course: Course) -> tuple[Ints, Floats]:
        """The rows of those that the cascade of this number takes, and the hours of their repairs."""
        if not len(self.rows):
            return self.rows, np.zeros(0)
        settings, (jumps, most_hops) = self._settings, course.chances.shape
        hops = np.minimum(self._distances[:, course.sources], most_hops + 1).astype(int)
        by_jump = np.pad(course.chances, ((0, 0), (0, 1)))[np.arange(jumps), hops - 1]
        spared = (1 - 1 / self._lines) * (1 - by_jump).prod(axis=1)
        taken = paired_uniforms(settings.seed, "new lines", number, self._keys) > spared
        normal = ndtri(paired_uniforms(settings.seed, "new lines' repair", number, self._keys))
        hours = np.exp(settings.repair_mu + settings.repair_sigma * normal[taken]) / 60
        return self.rows[taken], np.minimum(hours, settings.longest_repair_hours)
