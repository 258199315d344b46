"""The wind that each place of a grid meets in each storm of its set, and once in so many years."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints, sums
from engine.caching import recalled
from engine.grid.geography import EARTH_RADIUS_KM, unit_vectors
from engine.grid.network import Network
from engine.hazards.perils import NegligibleHereError, NoDataHereError, storm_word
from engine.hazards.typhoon.climate import originals, world_record
from engine.hazards.typhoon.climate.storm_set import StormSet, storm_set_of
from engine.hazards.typhoon.climate.world_record import NEAR_KM
from engine.hazards.typhoon.compiled.swaths import swaths_ms
from engine.hazards.typhoon.field.wind import FieldWind
from engine.hazards.typhoon.nearness import km_to_nearest, places_of
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.winds import land_factors

_SHAPING_THE_WIND = {"wind_scale", "land_factor", "profile"}  # of the settings
_MOST_PLACES = 300  # the buses of a larger grid are gathered into so many
_HURRICANE_MS = 33  # as a 1-minute wind
_GALE_MS, _GALE_YEARS = 17.2, 100  # force 8 on Beaufort's scale
_GALES_OF_AN_EDGE = 5  # recorded storms, from which a stronger one cannot be ruled out (assumed)


@dataclass(frozen=True, eq=False)
class SiteWinds:
    places: Floats  # (places, 3) unit vectors
    over_water_ms: np.ndarray  # (storms, places): the strongest 10-minute wind
    per_year: Floats  # per storm

    def nearest_place(self, points: Floats) -> Ints:
        return np.asarray((points @ self.places.T).argmax(axis=1))

    def at_buses(self, network: Network, land_factor: float, years: Sequence[float]) -> Floats:
        """(years, buses): the wind that is met or exceeded once in so many years, on average.

        A bus has the mean of its three nearest places, weighted by their inverse squared distances.
        """
        at_places = np.array([self._once_in(wind_ms, years) for wind_ms in self.over_water_ms.T])
        buses = network.buses
        squared = 2 - 2 * unit_vectors(buses.latitude, buses.longitude) @ self.places.T
        count = min(3, len(self.places))
        nearest = np.argpartition(squared, count - 1, axis=1)[:, :count]
        weights = 1 / np.take_along_axis(squared, nearest, axis=1).clip(min=1e-14)
        means = np.einsum("bn,bny->yb", weights, at_places[nearest]) / weights.sum(axis=1)
        return np.asarray(means * land_factors(buses, land_factor))

    def _once_in(self, wind_ms: Floats, years: Sequence[float]) -> Floats:
        """At one place. It is 0 if storms come less often than that."""
        felt = np.flatnonzero(wind_ms)
        strongest_first = felt[np.argsort(-wind_ms[felt])]
        per_year = np.cumsum(self.per_year[strongest_first])
        reached = np.searchsorted(per_year, (1 - 1e-9) / np.asarray(years))
        return np.asarray(np.r_[wind_ms[strongest_first], 0][reached], float)


def places_among(network: Network) -> Floats:
    """Unit vectors: those of its buses, or the middles of as many groups of them as is quick."""
    points = np.unique(unit_vectors(network.buses.latitude, network.buses.longitude), axis=0)
    group, cube_km = np.arange(len(points)), 5.0
    while group.max() >= _MOST_PLACES:
        cubes = np.floor(points * EARTH_RADIUS_KM / cube_km) @ [1e8, 1e4, 1]
        group, cube_km = np.unique(cubes, return_inverse=True)[1], 1.1 * cube_km
    middles = np.column_stack([sums(group, axis) for axis in points.T])
    return np.asarray(middles / np.linalg.norm(middles, axis=1, keepdims=True))


def site_winds(storms: StormSet, network: Network, settings: ExposureSettings) -> SiteWinds:
    """Of the network's own set."""
    shaping = settings.model_dump(include=_SHAPING_THE_WIND)
    return _site_winds(storms, places_among(network).tobytes(), **shaping)


@lru_cache(maxsize=4)
def _site_winds(storms: StormSet, places_bytes: bytes, **shaping: Any) -> SiteWinds:
    places = np.frombuffer(places_bytes).reshape(-1, 3)
    eye = FieldWind(storms.end_to_end, ExposureSettings().model_copy(update=shaping)).eye
    return SiteWinds(places, swaths_ms(places.T.copy(), eye, storms.starts), storms.per_year)


def refuse_if_negligible(network: Network, settings: ExposureSettings) -> None:
    """Storms are negligible if the record has no hurricane near the grid, and the set has no gale
    at any bus once in 100 years. Ordinary weather brings such wind far more often."""
    places = np.r_[network.buses.latitude, network.buses.longitude].tobytes().hex()
    shaping = settings.model_dump_json(include=_SHAPING_THE_WIND)
    if why := recalled(lambda: _why_negligible(network, settings), places, shaping):
        raise NegligibleHereError(f"in the world's record ({world_record.SOURCE}), {why}")


def _why_negligible(network: Network, settings: ExposureSettings) -> str:
    world, places, word = (
        world_record.record(),
        places_of(network),
        storm_word(network),
    )
    strong = world.places[(world.wind_ms >= _HURRICANE_MS) & originals.tropical_points()]
    if km_to_nearest(strong, places, NEAR_KM).min() <= NEAR_KM:
        return ""
    if not (storms := storm_set_of(network)):
        return f"no {word} or tropical storm comes near this grid"
    winds = site_winds(storms, network, settings)
    if winds.at_buses(network, settings.land_factor, [_GALE_YEARS]).max() >= _GALE_MS:
        return ""
    is_near = km_to_nearest(world.places, places, NEAR_KM) <= NEAR_KM
    gales = len(np.unique(world.storm_of_point[is_near & (world.wind_ms >= _GALE_MS)]))
    if gales >= _GALES_OF_AN_EDGE:
        raise NoDataHereError(
            f"this grid is at the edge of the {word}s' reach. The record has {gales} storms near it "
            "with a gale, and none that is strong enough to tell their risk from"
        )
    return (
        f"only weak remains of {word}s come near this grid. Their {_GALE_YEARS}-year wind is less "
        f"than a gale of {_GALE_MS:.0f} m/s at every bus"
    )
