"""A flood that comes with the typhoon: one more way for a substation to go out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.consequence.damage import Event
from engine.errors import InputError, counted
from engine.formats.gis.asked import Asked
from engine.formats.reading import Reading
from engine.grid.geography import distance_km
from engine.grid.names import find_bus
from engine.grid.substations import substations
from engine.hazards.footprint import Footprint
from engine.hazards.fragility.flood import FloodCurve, barrier_heights, flood_fragility
from engine.hazards.fragility.states import Fragility
from engine.hazards.scales import SCALES
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field.damage import AfterTheStorm
from engine.hazards.typhoon.storms import Storm
from engine.measures.measure import Measure
from engine.measures.sites import Barrier
from engine.scenario import Scenario
from engine.settings import File, StudySettings


class Surge(Footprint, FloodCurve):
    """The flood's footprint, with its curve."""


def surge_among(hazards: Sequence[StudySettings]) -> Surge | None:
    """From the settings of a project's hazards: the flood that is marked as the surge, if one is."""
    marked = (one for one in hazards if isinstance(one, Footprint) and one.surge and one.is_whole)
    return next(map(Surge.taken_from, marked), None)


def from_file(file: File, scenario: Scenario) -> tuple[Surge, list[str]]:
    from engine.formats.gis.footprints import read_footprint

    maps, notes = read_footprint(
        file.content, file.name, scenario, Asked(SCALES["flood"], file.reading or Reading())
    )
    surge = Surge.checked({"name": file.name[:80], "maps": maps, "surge": True})
    if surge.uses_level:
        raise InputError(
            f"{file.name}: a surge needs a depth for every shape, in a property such as depth_m. "
            "To give all one depth, make it a flood footprint, and mark that as the surge"
        )
    return surge, notes


@dataclass(frozen=True, eq=False)
class Surging:
    """A surge on one scenario. Its depths are the same whatever track the storm takes."""

    exposure: Exposure
    surge: Surge

    @cached_property
    def _depth_m(self) -> Floats:
        """Per substation of the grid."""
        scenario = self.exposure.scenario
        return substations(scenario.grid).highest(self.surge.read_on(scenario)[0].at_bus)

    def _fragility(self, with_barriers: bool) -> Fragility:
        exposure = self.exposure
        if not exposure.settings.substations_can_fail:
            raise InputError("a surge needs the field model, with substations that can fail")
        sites = exposure.sites.substations
        return flood_fragility(exposure.scenario, sites, self._depth_m, self.surge, with_barriers)

    @cached_property
    def _with_barriers(self) -> Fragility:
        return self._fragility(with_barriers=True)

    def sizes_for(self, kind: type[Measure], site: str) -> list[float]:
        if kind is not Barrier:
            return []
        grid = self.exposure.scenario.grid
        depth_m = self._depth_m[substations(grid).of_bus[find_bus(grid, site)]]
        return barrier_heights([depth_m], self.surge)

    def rates(self, with_barriers: bool) -> Floats:
        """Per part of the exposure, the cumulative failure rate that the water adds."""
        survives = np.maximum(1 - self._fragility(with_barriers).chance, np.exp(-CERTAIN))
        rates = np.zeros(len(self.exposure.keys))
        rates[self.exposure.is_substation] = -np.log(survives)
        return rates

    def added_to(self, event: Event, number: int, storm: Storm) -> Event:
        """A substation floods when the eye is nearest, and no crew gets in until the water has gone."""
        exposure, buses = self.exposure, self.exposure.scenario.grid.buses
        flooded = self._with_barriers.drawn_damage(exposure.settings.seed, "surge", number)
        assert isinstance(event.safe_from, AfterTheStorm)
        damage, calm_hour = list(event.damage), dict(event.safe_from.calm_hour)
        for site, hit in flooded.items():
            bus, slot = exposure.substation_buses[site], hit.components[0]
            away_km = distance_km(
                buses.latitude[bus], buses.longitude[bus], storm.latitude, storm.longitude
            )
            hour = float(np.floor(storm.hours[away_km.argmin()]))
            damage.append(hit._replace(hour=hour))
            calm_hour[slot] = max(calm_hour.get(slot, 0.0), hour + self.surge.lasts_hours)
        return event._replace(damage=tuple(damage), safe_from=AfterTheStorm(calm_hour))

    @property
    def _depth_at_substations_m(self) -> Floats:
        return self._depth_m[substations(self.exposure.scenario.grid).can_fail]

    @property
    def in_words(self) -> str:
        wet = counted(int((self._depth_at_substations_m > 0).sum()), "substation")
        return f"That is with the surge “{self.surge.title}”, which reaches {wet}."

    @property
    def warnings(self) -> list[str]:
        surge = f"The surge “{self.surge.title}”"
        found = [f"{surge} is made up."] if self.surge.made_up else []
        if blank := int(np.isnan(self._depth_at_substations_m).sum()):
            found.append(f"{surge} has no data for {counted(blank, 'substation')}, taken as dry.")
        return found
