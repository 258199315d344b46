"""A climate's continuous distributions: from four uniform numbers to a storm."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Floats
from engine.errors import InputError
from engine.grid.geography import Path, near_longitude
from engine.hazards.typhoon.climate.climate import TAIL, Climate, land_on_the_left
from engine.sampling.draws import uniforms

_SLOWEST_KMH, _FASTEST_KMH = 0.5, 150.0


@dataclass(frozen=True, eq=False)
class Distributions:
    """A climate's four distributions, cut to the storms that can be."""

    climate: Climate
    deepest_hpa: float

    def at_quantiles(
        self, strength: Floats, speed: Floats, place: Floats, heading: Floats
    ) -> Floats:
        """A row per storm with the fields of a `Landfall`, from a uniform number for each of the
        four distributions. Every storm is physically possible, and heads inland."""
        climate, coast = self.climate, self._coast
        speed_kmh = np.exp(
            climate.speed_mu + climate.speed_sigma * ndtri(TAIL + (1 - 2 * TAIL) * speed)
        )
        latitude, longitude, bearing = coast.at(place * coast.km[-1])
        heading_deg = np.empty(len(place))
        for leg, (degrees, cumulative) in self._inland.items():
            heading_deg[bearing == leg] = np.interp(heading[bearing == leg], cumulative, degrees)
        return np.column_stack([
            latitude, longitude, self._drop_hpa(strength),
            speed_kmh.clip(_SLOWEST_KMH, _FASTEST_KMH), near_longitude(heading_deg, 0), bearing,
        ])  # fmt: skip

    def check(self) -> None:
        """Refuses a coast that no storm can cross."""
        _ = self._inland

    def even_strengths(self, count: int) -> Floats:
        """The quantiles from 0 to 1 that cut the likely pressure drops into so many equal steps."""
        least_hpa, most_hpa = self._drop_hpa(np.array([1e-4, 1 - 1e-4]))
        inner = self._share_under(np.linspace(least_hpa, most_hpa, count + 1)[1:-1])
        return np.unique(np.r_[0, inner / max(self._share_under(self.deepest_hpa), 1e-300), 1])

    def _drop_hpa(self, strength: Floats) -> Floats:
        normal = ndtri(strength * self._share_under(self.deepest_hpa))
        drop_hpa = np.exp(self.climate.pressure_mu + self.climate.pressure_sigma * normal)
        return np.asarray(drop_hpa.clip(1e-3, self.deepest_hpa))

    def _share_under(self, drop_hpa: Any) -> Any:
        """Of the climate's storms, before any is left out as too deep."""
        return ndtr((np.log(drop_hpa) - self.climate.pressure_mu) / self.climate.pressure_sigma)

    @cached_property
    def _coast(self) -> Path:
        return land_on_the_left(self.climate.coast)

    @cached_property
    def _inland(self) -> dict[float, tuple[Floats, Floats]]:
        """By the bearing of each leg of the coast: the headings that cross it from the sea, and
        their cumulative distribution."""
        found = {}
        for bearing in self._coast.bearing[np.diff(self._coast.km) > 0].tolist():
            degrees = np.linspace(bearing - 180, bearing, 1801)
            cumulative = sum(
                self.climate.heading_cdf(degrees + 360 * turn) for turn in range(-3, 4)
            )
            cumulative = np.asarray(cumulative) - np.min(cumulative)
            if cumulative[-1] < 1e-9:
                raise InputError(
                    f"no storm with these headings crosses the coast from the sea where it runs at "
                    f"{bearing % 360:.0f}°; change the headings, or fit them to an archive"
                )
            found[bearing] = degrees, cumulative / cumulative[-1]
        return found

    def histograms(self, bins: int = 14) -> dict[str, tuple[Floats, Floats]]:
        """Per parameter, the edges of equal bins and the chance of each."""
        draws = uniforms(0, "histograms", np.arange(20_000), 4).T
        _, _, drop_hpa, speed_kmh, heading_deg, _ = self.at_quantiles(*draws).T
        heading_deg = near_longitude(heading_deg, self._coast.bearing.mean() - 90)
        found = {}
        for name, values in {
            "pressure_drop_hpa": drop_hpa,
            "speed_kmh": speed_kmh,
            "heading_deg": heading_deg,
        }.items():
            counts, edges = np.histogram(values, bins)
            found[name] = edges, counts / len(values)
        return found | {
            "coast_km": (np.linspace(0, self._coast.km[-1], bins + 1), np.full(bins, 1 / bins))
        }
