"""Where one event strikes, on a map that gives each place's own hazard.

An event is a disc, whose centre is as likely anywhere as anywhere else. So every place is struck
at the map's rate, near places mostly together, and places that are further apart than the disc is
wide never together.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.formats.gis.places import Places
from engine.grid.geography import EARTH_RADIUS_KM, KM_PER_DEGREE, destination, unit_vectors
from engine.hazards.drawn.exposure import Exposure
from engine.sampling.draws import uniforms

_BETWEEN_BUSES = 0.2  # the share of the discs that are drawn near any point where a line could run
_COUNTING_DRAWS, _MOST_PAIRS = 2000, 2_000_000


@dataclass(frozen=True, eq=False)
class Regions:
    """Discs are drawn around anchors, so that few of them miss the grid. Their weights undo that.

    The anchors do not depend on the measures, so every scenario meets the same discs.
    """

    anchors: Floats  # rows of latitude and longitude
    shares: Floats  # of the draws, per anchor
    radius_km: float

    @classmethod
    def over(cls, exposure: Exposure, width_km: float) -> Self:
        """With an anchor at each bus that the map reaches. The hardest hit are drawn most often."""
        places, scale = Places.of(exposure.scenario, exposure.scale.on_lines), exposure.scale
        reached = np.isfinite(exposure.read.at_bus)
        shares = scale.severity(exposure.read.at_bus[reached])
        shares = shares + shares.mean() + 1e-9 if reached.any() else shares
        anchors, shares = places.at_buses[reached], shares / shares.sum()
        if scale.on_lines or not reached.any():
            lattice = _lattice(places, width_km / 4)
            anchors = np.vstack([anchors, lattice])
            each = np.full(len(lattice), _BETWEEN_BUSES / len(lattice))
            shares = np.r_[(1 - _BETWEEN_BUSES) * shares, each]
        return cls(anchors, shares / shares.sum(), width_km / 2)

    @cached_property
    def count(self) -> float:
        """How many events come for each one that strikes a given place. It is estimated, but only
        its product with the weights enters a yearly figure, and there it cancels."""
        pieces = 1 + _COUNTING_DRAWS * len(self.anchors) // _MOST_PAIRS
        numbers = np.array_split(np.arange(_COUNTING_DRAWS), min(pieces, _COUNTING_DRAWS))
        return float(np.mean(np.concatenate([self._drawn(0, own)[1] for own in numbers])))

    def struck(self, seed: int, number: int, exposure: Exposure) -> tuple[Exposure, float]:
        """The part of the map that lies in this event's disc, and the event's weight."""
        centre, weight = self._drawn(seed, np.array([number]))
        buses = exposure.scenario.grid.buses
        at_buses = self._holds(centre, unit_vectors(buses.latitude, buses.longitude))[0]
        on_lines = self._holds(centre, unit_vectors(*exposure.read.middle.T))[0]
        return exposure.only(at_buses, on_lines), float(weight[0]) / self.count

    def _drawn(self, seed: int, numbers: Ints) -> tuple[Floats, Floats]:
        """Each disc's centre as a unit vector, and the inverse of its chance of being drawn."""
        pick, turn, area = uniforms(seed, "region", numbers, 3).T
        anchor = self.anchors[np.searchsorted(np.cumsum(self.shares)[:-1], pick)]
        # A cap's area goes with the square of the sine of half its angle.
        half_angle = np.arcsin(np.sqrt(area) * np.sin(self.radius_km / EARTH_RADIUS_KM / 2))
        km = (1 - 1e-6) * 2 * half_angle * EARTH_RADIUS_KM
        centres = unit_vectors(*destination(anchor[:, 0], anchor[:, 1], 360 * turn, km))
        return centres, 1 / (self._holds(centres, self._anchor_vectors) @ self.shares)

    @cached_property
    def _anchor_vectors(self) -> Floats:
        return unit_vectors(*self.anchors.T)

    def _holds(self, centres: Floats, points: Floats) -> Bools:
        """(centres, points), of unit vectors."""
        return np.asarray(centres @ points.T >= np.cos(self.radius_km / EARTH_RADIUS_KM))


def _lattice(places: Places, step_km: float) -> Floats:
    """Points over all the ground between the buses and their lines, where a new line could run too."""
    first, last = places.points.min(axis=0), places.points.max(axis=0)
    counts = 1 + np.ceil((last - first) * KM_PER_DEGREE / step_km).astype(int)
    return np.stack(np.meshgrid(*map(np.linspace, first, last, counts)), axis=-1).reshape(-1, 2)
