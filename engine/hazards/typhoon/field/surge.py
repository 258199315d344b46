"""The water that comes with a storm: one more way for a substation to go out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Floats, Ints
from engine.caching import cached_property
from engine.consequence.damage import Damage
from engine.errors import InputError, counted, listing
from engine.formats.gis.lookup import from_table, intensities
from engine.formats.gis.maps import BySubstation, category_words
from engine.formats.gis.places import Places
from engine.grid.geography import distance_km, unit_vectors
from engine.grid.names import find_bus
from engine.grid.substations import substations
from engine.hazards.fragility.flood import FloodCurve, barrier_heights, flood_fragility, held_depths
from engine.hazards.fragility.states import DamageState, Fragility
from engine.hazards.perils import Coverage, Status
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.field.surge_reach import (
    WEAK_SIDE_SHARE,
    buses_near_the_sea,
    category_of,
    reached_by,
)
from engine.hazards.typhoon.field.surge_settings import Surge
from engine.hazards.typhoon.storms import NumberedStorms, Storm, distances_km
from engine.results import amount
from engine.sampling.draws import paired_uniforms

if TYPE_CHECKING:
    from engine.hazards.typhoon.exposure import Exposure

MISS_KM = 400  # a storm whose eye stays further away misses the grid
_DRAWS = "surge"
_USUALLY_MAPPED = (1, 2, 3, 4)  # NOAA has no map of category 5 where such storms are not expected


class Surging(ABC):
    """A surge on one scenario. A storm brings each substation one of a few levels of water, of
    which level 0 is dry. The substations are those of the exposure, in its order."""

    def __init__(self, exposure: "Exposure", curve: FloodCurve, lasts_hours: float) -> None:
        self.exposure, self.curve, self.lasts_hours = exposure, curve, lasts_hours
        self._rows = exposure.sites.substations.rows

    @property
    @abstractmethod
    def _at_buses_m(self) -> Floats:
        """(levels from 1, buses): the depth. NaN where it is not known."""

    @abstractmethod
    def flooding(self, storm: Storm) -> tuple[Ints, Floats]:
        """Per substation: its level in this storm, and the hour at which the water comes."""

    @property
    @abstractmethod
    def in_words(self) -> str:
        """A sentence on what is counted."""

    @property
    @abstractmethod
    def warnings(self) -> list[str]: ...

    @cached_property
    def _by_level_m(self) -> Floats:
        """(levels, all of the grid's substations). No level is shallower than a lower one."""
        sites = substations(self.exposure.scenario.grid)
        depths_m = [np.zeros(len(sites.head)), *map(sites.highest, self._at_buses_m)]
        return np.fmax.accumulate(depths_m)

    @property
    def depths_m(self) -> Floats:
        """(levels, substations)"""
        return self._by_level_m[:, self._rows]

    def depths_in(self, storm: Storm) -> Floats:
        """Per substation, before any barrier."""
        return self.depths_m[self.flooding(storm)[0], np.arange(len(self._rows))]

    @property
    def wet_count(self) -> int:
        """How many substations any storm could reach."""
        return int((self.depths_m[-1] > 0).sum())

    @property
    def held_m(self) -> Floats:
        """Per substation, the deepest water that its barrier keeps out."""
        return held_depths(self.exposure.scenario, self.curve)[self._rows]

    def barrier_heights_at(self, bus: str) -> list[float]:
        """Those that just keep out each level."""
        grid = self.exposure.scenario.grid
        site = substations(grid).of_bus[find_bus(grid, bus)]
        return barrier_heights(self._by_level_m[:, site], self.curve)

    def _by_level(self, with_barriers: bool) -> list[Fragility]:
        scenario, sites = self.exposure.scenario, self.exposure.sites.substations
        return [
            flood_fragility(scenario, sites, depth_m, self.curve, with_barriers)
            for depth_m in self._by_level_m
        ]

    @cached_property
    def _as_protected(self) -> list[Fragility]:
        return self._by_level(with_barriers=True)

    @cached_property
    def _chances(self) -> Floats:
        """(levels, substations): of going out, with the scenario's barriers."""
        return np.array([one.chance for one in self._as_protected])

    @cached_property
    def _chances_as_built(self) -> Floats:
        return np.array([one.chance for one in self._by_level(with_barriers=False)])

    @property
    def is_held_back(self) -> bool:
        """Whether a barrier makes any difference."""
        return bool((self._chances != self._chances_as_built).any())

    def levels_in(self, storms: Iterable[Storm]) -> Ints:
        """(storms, substations)"""
        return np.array([self.flooding(storm)[0] for storm in storms], dtype=np.int8)

    def levels_of(self, ensemble: NumberedStorms) -> Ints:
        """The same for all of its storms."""
        return self.levels_in(map(ensemble.storm, range(len(ensemble))))

    def rates(self, levels: Ints, with_barriers: bool) -> Floats:
        """(storms, parts of the exposure): the cumulative failure rate that the water adds."""
        chances = self._chances if with_barriers else self._chances_as_built
        by_level = -np.log(np.maximum(1 - chances, np.exp(-CERTAIN)))
        rates = np.zeros((len(levels), len(self.exposure.keys)))
        rates[:, self.exposure.is_substation] = np.take_along_axis(by_level, levels, axis=0)
        return rates

    def damage(self, storm: Storm, number: int) -> dict[int, Damage]:
        """What floods in the event of this number, by the exposure's parts."""
        (level, hour), exposure = self.flooding(storm), self.exposure
        each = level, np.arange(len(level))
        costs = np.array([one.costs[0] for one in self._as_protected])
        state: DamageState = self._as_protected[0].states[0]
        state = state._replace(chance=self._chances[each], cost=costs[each])
        fragility = Fragility(exposure.sites.substations, [state])
        flooded = fragility.drawn_damage(exposure.settings.seed, _DRAWS, number)
        return {
            exposure.line_count + site: hit._replace(hour=float(hour[site]))
            for site, hit in flooded.items()
        }

    def hours_out(self, storm: Storm, numbers: Ints) -> Floats:
        """(events, substations): until the water has gone and the repair is done; 0 where it holds."""
        level, exposure = self.flooding(storm)[0], self.exposure
        keys = exposure.sites.substations.keys
        draws = paired_uniforms(exposure.settings.seed, _DRAWS, numbers[:, None], keys)
        is_out = draws < self._chances[level, np.arange(len(level))]
        return np.asarray(is_out * (self.lasts_hours + self.curve.flood_repair_hours))

    @cached_property
    def _lacks_data(self) -> np.ndarray:
        """Per substation, whether its depth is not known at some level."""
        sites = substations(self.exposure.scenario.grid)
        depths_m = np.array([sites.highest(one)[self._rows] for one in self._at_buses_m])
        return np.asarray(np.isnan(depths_m).any(axis=0))


class OneFlood(Surging):
    """Its depths are the same whatever track the storm takes, unless the storm misses the grid."""

    def __init__(self, exposure: "Exposure", flood: Surge) -> None:
        if not exposure.settings.substations_can_fail:
            raise InputError("a surge needs the field model, with substations that can fail")
        super().__init__(exposure, flood, flood.lasts_hours)
        self.flood = flood

    @cached_property
    def _at_buses_m(self) -> Floats:
        return self.flood.read_on(self.exposure.scenario)[0].at_bus[None]

    def flooding(self, storm: Storm) -> tuple[Ints, Floats]:
        """A substation floods when the eye is nearest."""
        buses, own = self.exposure.scenario.grid.buses, self.exposure.substation_buses
        is_near = distances_km(storm, buses.latitude, buses.longitude).min() <= MISS_KM
        is_wet, hour = (self.depths_m[1] > 0) & is_near, np.zeros(len(own))
        north, east = buses.latitude[own[is_wet], None], buses.longitude[own[is_wet], None]
        away_km = distance_km(north, east, storm.latitude, storm.longitude)
        hour[is_wet] = np.floor(storm.hours[away_km.argmin(axis=1)])
        return is_wet.astype(np.int64), hour

    @property
    def in_words(self) -> str:
        return f"It has the surge “{self.flood.title}”."

    @property
    def warnings(self) -> list[str]:
        surge = f"The surge “{self.flood.title}”"
        found = [f"{surge} is made up."] if self.flood.made_up else []
        if blank := int(self._lacks_data.sum()):
            found.append(f"{surge} has no data for {counted(blank, 'substation')}, taken as dry.")
        return found


class ByCategory(Surging):
    """Level 1 is the map of the lowest category. A category without a map takes the next lower map."""

    def __init__(self, exposure: "Exposure") -> None:
        settings = exposure.settings
        super().__init__(exposure, settings, settings.surge_hours)
        self.maps = settings.surge_maps
        self.categories = [one.category for one in self.maps]

    @cached_property
    def _at_buses_m(self) -> Floats:
        places = Places.of(self.exposure.scenario, with_lines=False)
        read = (
            from_table(one, places) if isinstance(one, BySubstation) else intensities(one, places)
            for one in (own.depth for own in self.maps)
        )
        return np.array([one.at_bus for one in read])

    def level_of(self, category: Ints | int) -> Ints:
        return np.asarray(np.searchsorted(self.categories, category, side="right"))

    @cached_property
    def _wet_places(self) -> tuple[Ints, Floats]:
        """The substations that any map reaches, and their unit vectors."""
        buses, wet = self.exposure.scenario.grid.buses, np.flatnonzero(self.depths_m[-1] > 0)
        own = self.exposure.substation_buses[wet]
        return wet, unit_vectors(buses.latitude[own], buses.longitude[own])

    def flooding(self, storm: Storm) -> tuple[Ints, Floats]:
        (wet, places), settings = self._wet_places, self.exposure.settings
        reached = reached_by(storm, places, settings.surge_reach_km, settings.wind_scale)
        level, hour = np.zeros(len(self._rows), np.int64), np.zeros(len(self._rows))
        level[wet], hour[wet] = self.level_of(reached.category), reached.hour
        return level, hour

    def levels_of(self, ensemble: NumberedStorms) -> Ints:
        """They are kept, since each scenario with other measures asks for the same."""
        (wet, places), settings = self._wet_places, self.exposure.settings
        levels = np.zeros((len(ensemble), len(self._rows)), np.int64)
        levels[:, wet] = self.level_of(
            _categories_in(ensemble, places.tobytes(), settings.surge_reach_km, settings.wind_scale)
        )
        return levels

    def rates_under_the_eyewall(self, storm: Storm) -> Floats:
        """Per part, if the storm came ashore at each of them. It is for a guess at the harm."""
        category = category_of(self.exposure.settings.wind_scale * storm.peak_ms).max()
        levels = np.full((1, len(self._rows)), self.level_of(category))
        return np.asarray(self.rates(levels, with_barriers=False)[0])

    @cached_property
    def unassessed_count(self) -> int:
        """Of the substations behind a levee, or near the sea but outside of the maps."""
        if not self._lacks_data.any():
            return 0
        is_near = buses_near_the_sea(self.exposure.scenario.grid)[self.exposure.substation_buses]
        return int((self._lacks_data & is_near).sum())

    @property
    def _without_a_map(self) -> str:
        """Sentences on what each category takes that has no map of its own."""
        by_level: dict[int, list[int]] = {}
        for category in sorted({*_USUALLY_MAPPED, 5} - set(self.categories)):
            by_level.setdefault(int(self.level_of(category)), []).append(category)
        return " ".join(
            f"There is no map for {category_words(*own)}, so such storms "
            + (
                f"take that of {category_words(self.categories[level - 1])}."
                if level
                else "bring no surge."
            )
            for level, own in by_level.items()
        )

    @property
    def _lacks_a_usual_map(self) -> bool:
        return not set(_USUALLY_MAPPED) <= set(self.categories)

    @property
    def in_words(self) -> str:
        reach_km = self.exposure.settings.surge_reach_km
        return (
            f"The surge is from your maps for {category_words(*self.categories)}, which reach "
            f"{counted(self.wet_count, 'substation')}. A storm floods the coast within "
            f"{amount(reach_km, 'km')} on its strong side and "
            f"{amount(round(WEAK_SIDE_SHARE * reach_km), 'km')} on the other (assumed). "
            f"{'' if self._lacks_a_usual_map else self._without_a_map}"
        ).strip()

    @property
    def warnings(self) -> list[str]:
        found = [self._without_a_map] if self._lacks_a_usual_map else []
        if self.unassessed_count:
            found.append(
                f"The surge is not assessed at {counted(self.unassessed_count, 'substation')} "
                "behind a levee or outside of the maps, taken as dry."
            )
        return found

    @property
    def coverage(self) -> Coverage:
        status = Status.PARTLY_COUNTED if self.warnings else Status.COUNTED
        files = listing(
            list(dict.fromkeys(one.depth.file for one in self.maps if one.depth.file)), 2
        )
        source = [f"Read from {files}."] if files else []
        return Coverage(status, " ".join([self.in_words, *source, *self.warnings]))


@lru_cache(maxsize=4)
def _categories_in(
    ensemble: NumberedStorms, places: bytes, reach_km: float, wind_scale: float
) -> Ints:
    """(storms, places)"""
    points, storms = np.frombuffer(places).reshape(-1, 3), map(ensemble.storm, range(len(ensemble)))
    each = [reached_by(storm, points, reach_km, wind_scale).category for storm in storms]
    return np.array(each, dtype=np.int8)


def surging_on(exposure: "Exposure") -> Surging | None:
    """None without a surge. Maps are passed over if no substation can fail."""
    settings = exposure.settings
    if flood := settings.single_flood:
        return OneFlood(exposure, flood)
    return ByCategory(exposure) if settings.surge_maps and settings.substations_can_fail else None
