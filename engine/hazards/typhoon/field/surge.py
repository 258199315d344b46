"""A flood that comes with the typhoon: one more way for a substation to go out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.consequence.damage import Damage, Event
from engine.errors import InputError, counted
from engine.formats.gis.scales import Asked
from engine.grid.geography import distance_km
from engine.grid.names import find_bus
from engine.hazards.footprint import STUDY, Footprint, footprints_in
from engine.hazards.fragility.flood import FLOODED, FloodCurve, Flooded, barrier_heights, flooded
from engine.hazards.scales import SCALES
from engine.hazards.typhoon.compiled.paper_fragility import CERTAIN
from engine.hazards.typhoon.exposure import Exposure
from engine.hazards.typhoon.field.damage import AfterTheStorm
from engine.hazards.typhoon.storms import Storm
from engine.measures.measure import Measure
from engine.project.project import Project
from engine.sampling.draws import paired_uniforms
from engine.scenario import Scenario
from engine.settings import File
from engine.solver.load_shed.substations import substations


class Surge(Footprint, FloodCurve):
    """The flood's footprint, with its curve."""


def attached(work: Project) -> dict[str, Any]:
    """The setting for the work's flood that is marked as the surge, if one is."""
    curve = {
        key: value
        for key, value in work.settings.get(STUDY, {}).items()
        if key in FloodCurve.model_fields
    }
    surges = [
        own for own in footprints_in(work) if own.get("surge") and Footprint.checked(own).is_whole
    ]
    return {"surge": surges[0] | curve} if surges else {}


def from_file(file: File, scenario: Scenario) -> tuple[Surge, list[str]]:
    from engine.formats.gis.footprints import read_footprint

    maps, notes = read_footprint(
        file.content, file.name, scenario, Asked(SCALES["flood"], file.reading)
    )
    surge = Surge.checked({"name": file.name[:80], "maps": maps, "surge": True})
    if not surge.has_values:
        raise InputError(f"{file.name}: a surge needs its depth in metres, in a property intensity")
    return surge, notes


@dataclass(frozen=True, eq=False)
class Surging:
    """The same depths whatever track the storm takes."""

    exposure: Exposure
    surge: Surge

    @cached_property
    def _parts(self) -> Ints:
        """Those of the exposure that are substations."""
        settings = self.exposure.settings
        if not (settings.is_field and settings.substations):
            raise InputError("a surge needs the field model, with substations that can fail")
        return np.flatnonzero(self.exposure.is_substation)

    @cached_property
    def _buses(self) -> Ints:
        return self.exposure.sites.bus[self._parts - len(self.exposure.units)]

    @cached_property
    def _depth_m(self) -> Floats:
        scenario = self.exposure.scenario
        return substations(scenario.grid).highest(self.surge.read_on(scenario)[0].at_bus)

    def _flooded(self, with_barriers: bool) -> Flooded:
        """Per part that is a substation."""
        scenario = self.exposure.scenario
        found = flooded(scenario, self._depth_m, self.surge, with_barriers)
        return Flooded._make(
            values[substations(scenario.grid).of_bus[self._buses]] for values in found
        )

    def sizes_for(self, kind: type[Measure], site: str) -> list[float]:
        grid = self.exposure.scenario.grid
        return barrier_heights(
            kind, [self._depth_m[substations(grid).of_bus[find_bus(grid, site)]]], self.surge
        )

    def rates(self, with_barriers: bool) -> Floats:
        """Per part of the exposure, the cumulative failure rate that the water adds."""
        rates = np.zeros(len(self.exposure.keys))
        rates[self._parts] = -np.log(
            np.maximum(1 - self._flooded(with_barriers).chance, np.exp(-CERTAIN))
        )
        return rates

    def added_to(self, event: Event, number: int, storm: Storm) -> Event:
        """A substation floods when the eye is nearest, and no crew gets in until the water has gone."""
        exposure, found, surge = self.exposure, self._flooded(with_barriers=True), self.surge
        buses = exposure.scenario.grid.buses
        assert isinstance(event.safe_from, AfterTheStorm)
        damage, calm_hour = list(event.damage), dict(event.safe_from.calm_hour)
        draws = paired_uniforms(exposure.settings.seed, "surge", number, exposure.keys[self._parts])
        for at in np.flatnonzero(draws < found.chance).tolist():
            bus, slots = self._buses[at], exposure.slots[self._parts[at]]
            away_km = distance_km(
                buses.latitude[bus], buses.longitude[bus], storm.latitude, storm.longitude
            )
            hour = float(np.floor(storm.hours[away_km.argmin()]))
            damage.append(
                Damage(slots, hour, surge.flood_repair_hours, FLOODED, cost=float(found.cost[at]))
            )
            calm_hour[slots[0]] = max(calm_hour.get(slots[0], 0.0), hour + surge.lasts_hours)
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
