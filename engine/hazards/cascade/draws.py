"""Random cascades: which branches and units go out, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.grid.network import Network
from engine.hazards.cascade.settings import Settings
from engine.hazards.cascade.spread import (
    Course,
    Spread,
    geometric,
    pick,
    zipf,
)
from engine.sampling.draws import uniforms


class _Tilt(NamedTuple):
    """One way to draw a cascade, in a mixture that samples the tail."""

    share: float  # of the draws
    size_factor: float  # on the Zipf exponent. Under 1, more lines go out
    unit_factor: float  # on the generators' rate. Under 1, more units go out
    repair_shift: float  # standard deviations by which the logarithm of one repair time is raised


_PLAIN = _Tilt(share=0.15, size_factor=1, unit_factor=1, repair_shift=0)
_MORE_UNITS = _Tilt(share=0.42, size_factor=0.9, unit_factor=0.5, repair_shift=2.2)
_MORE_LINES = _Tilt(share=0.43, size_factor=0.5, unit_factor=1, repair_shift=1.6)


class _Mixture(NamedTuple):
    """A row for each tilt. The first is the true distribution."""

    shares: Floats
    size_chances: Floats  # of 1, 2, … lines out
    unit_chances: Floats  # of 0, 1, … units out
    repair_shifts: Floats


class Cascade(NamedTuple):
    branches: Ints  # in the order in which they fell
    units: Ints
    repair_hours: Floats  # of the branches, then of the units
    weight: float  # its true likelihood over that with which it was drawn
    course: Course


@dataclass(frozen=True, eq=False)
class Draws:
    """Cascades among the network's own branches and units, so that no measure changes them."""

    network: Network
    settings: Settings

    @cached_property
    def spread(self) -> Spread:
        spread = Spread(self.network, self.settings.hop_counts)
        if not len(spread.lines):
            raise InputError("the network has no line or transformer in service")
        return spread

    @cached_property
    def units(self) -> Ints:
        """The rows of the generators that can go out."""
        network = self.network
        return np.flatnonzero(
            network.in_service[network.slots.generators] & (network.generators.capacity_mw > 0)
        )

    @cached_property
    def _mixture(self) -> _Mixture:
        settings, lines, units = self.settings, len(self.spread.lines), len(self.units)
        tilts = [_PLAIN, _MORE_UNITS, _MORE_LINES] if settings.sampling == "tail" else [_PLAIN]
        shares = np.array([one.share for one in tilts])
        return _Mixture(
            shares / shares.sum(),
            np.array([zipf(settings.size_exponent * one.size_factor, lines) for one in tilts]),
            np.array(
                [geometric(settings.generator_rate * one.unit_factor, units) for one in tilts]
            ),
            np.array([one.repair_shift for one in tilts], dtype=float),
        )

    @cached_property
    def cascade(self) -> Callable[[int], Cascade]:
        """The cascade of a number. A plan asks for the same ones many times, so they are kept."""
        return lru_cache(maxsize=5000)(self._drawn)

    def __getstate__(self) -> dict[str, object]:
        return {"network": self.network, "settings": self.settings}

    def _drawn(self, number: int) -> Cascade:
        settings, mixture, seed = self.settings, self._mixture, self.settings.seed
        tilt_draw, size_draw, unit_draw, slow_draw = uniforms(seed, "cascade", [number], 4).ravel()
        tilt = pick(mixture.shares, tilt_draw)
        size = 1 + pick(mixture.size_chances[tilt], size_draw)
        tripped = pick(mixture.unit_chances[tilt], unit_draw)

        *jump_draws, repair_draws = uniforms(seed, "spread", [number], 4 * size).reshape(-1, 4).T
        course = self.spread.cascade(np.column_stack(jump_draws))
        branches = course.branches
        unit_draws = uniforms(seed, "units", [number], 2 * len(self.units) * bool(tripped))
        order_draws, unit_repair_draws = unit_draws.reshape(-1, 2).T
        chosen = np.argsort(order_draws)[:tripped]

        normal = ndtri(np.r_[repair_draws[: len(branches)], unit_repair_draws[chosen]])
        shifts = mixture.repair_shifts
        normal[int(slow_draw * len(normal))] += shifts[tilt]
        # Any of the repairs may have been the slow one, so its likelihood is the mean over them.
        slower = np.exp(np.outer(shifts, normal)).mean(axis=1) * np.exp(-(shifts**2) / 2)
        likelihood = mixture.size_chances[:, size - 1] * mixture.unit_chances[:, tripped] * slower
        laws = [(settings.repair_mu, settings.repair_sigma), settings.unit_repair]
        mu, sigma = np.repeat(laws, [len(branches), len(chosen)], axis=0).T
        hours = np.minimum(np.exp(mu + sigma * normal) / 60, settings.longest_repair_hours)
        weight = float(likelihood[0] / (mixture.shares @ likelihood))
        return Cascade(branches, self.units[chosen], hours, weight, course)
