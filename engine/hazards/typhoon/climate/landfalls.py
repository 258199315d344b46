"""Storms drawn from a climate's continuous distributions, the harmful ones most often."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.grid.geography import KM_PER_DEGREE, Path, near_longitude
from engine.hazards.typhoon.climate.climate import TAIL, Climate, land_on_the_left
from engine.hazards.typhoon.compiled import wind
from engine.hazards.typhoon.compiled.paper_fragility import Curves, Lines
from engine.sampling.draws import uniforms

_CANDIDATES, _LINES_WATCHED = 32, 20
_PLAIN_SHARE = 0.1  # of the choice among candidates, so that a poor guess at the harm does little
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
        deepest = ndtr((np.log(self.deepest_hpa) - climate.pressure_mu) / climate.pressure_sigma)
        drop_hpa = np.exp(climate.pressure_mu + climate.pressure_sigma * ndtri(strength * deepest))
        speed_kmh = np.exp(
            climate.speed_mu + climate.speed_sigma * ndtri(TAIL + (1 - 2 * TAIL) * speed)
        )
        latitude, longitude, bearing = coast.at(place * coast.km[-1])
        heading_deg = np.empty(len(place))
        for leg, (degrees, cumulative) in self._inland.items():
            heading_deg[bearing == leg] = np.interp(heading[bearing == leg], cumulative, degrees)
        return np.column_stack([
            latitude, longitude, drop_hpa.clip(1e-3, self.deepest_hpa),
            speed_kmh.clip(_SLOWEST_KMH, _FASTEST_KMH), near_longitude(heading_deg, 0), bearing,
        ])  # fmt: skip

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


@dataclass(frozen=True, eq=False)
class Landfalls:
    """The lines and curves only guide the choice of storms. No choice biases an estimate."""

    distributions: Distributions
    seed: int
    lines: Lines
    curves: Curves

    def draw(self, ids: Ints) -> tuple[Floats, Floats]:
        """Per draw, the fields of a `Landfall`, and a weight whose mean is 1.

        Each draw makes a few candidates, deep ones more often than nature does, and keeps one of
        them with a chance that follows a guess at its harm.
        """
        shape = (len(ids), _CANDIDATES)
        strength, speed, place, heading = (
            uniforms(self.seed, f"landfall {name}", ids, _CANDIDATES)
            for name in ("strength", "speed", "place", "heading")
        )
        weakness = (np.arange(_CANDIDATES) + strength) / _CANDIDATES
        candidates = self.distributions.at_quantiles(
            *(u.ravel() for u in (1 - weakness**3, speed, place, heading))
        )
        likelihood = 3 * weakness**2
        harm = self._guessed_harm(candidates).reshape(shape) * likelihood + 1e-300
        chances = (1 - _PLAIN_SHARE) * harm / harm.sum(axis=1, keepdims=True)
        chances += _PLAIN_SHARE / _CANDIDATES
        kept = (chances.cumsum(axis=1)[:, :-1] < uniforms(self.seed, "landfall", ids)).sum(axis=1)
        rows = np.arange(len(ids))
        weights = likelihood[rows, kept] / (_CANDIDATES * chances[rows, kept])
        return candidates.reshape(*shape, -1)[rows, kept], weights

    def _guessed_harm(self, storms: Floats) -> Floats:
        """Per storm, a rough measure of its harm: from the wind at a few lines as the eye passes
        them, on a flat map."""
        watched = np.unique(np.linspace(0, len(self.lines.start) - 1, _LINES_WATCHED).astype(int))
        x, y, z = (self.lines.start + self.lines.end)[watched].T
        line_km, design_ms = self.lines.length_km[watched], self.lines.as_built_ms[watched]
        latitude, longitude, drop_hpa, speed_kmh, heading, bearing = storms.T[:, :, None]
        north_km = (np.degrees(np.arctan2(z, np.hypot(x, y))) - latitude) * KM_PER_DEGREE
        east_km = near_longitude(np.degrees(np.arctan2(y, x)) - longitude, 0)
        east_km *= KM_PER_DEGREE * np.cos(np.radians(latitude))
        sine, cosine = np.sin(np.radians(heading)), np.cos(np.radians(heading))
        along_km = np.maximum(east_km * sine + north_km * cosine, 0)
        away_km = np.hypot(east_km - along_km * sine, north_km - along_km * cosine) - line_km / 4
        filling = wind.filling_hpa_per_hour(bearing, heading)
        drop_hpa = np.maximum(drop_hpa - filling * along_km / speed_kmh, 0)
        radius_km = wind.radius_of_maximum_wind_km(drop_hpa, latitude).clip(min=1e-3)
        away_km = np.maximum(away_km, radius_km)
        wind_ms = wind.batts_peak_ms(drop_hpa, speed_kmh) * (radius_km / away_km) ** 0.6
        exponent = self.curves.span_slope * wind_ms / design_ms - self.curves.span_offset
        rates = line_km * np.exp(np.minimum(exponent, 20)) * away_km / speed_kmh
        return np.asarray((-np.expm1(-rates)).mean(axis=1) ** 1.5)
