"""All earthquakes: an event is one earthquake (`sampling.py`), its shaking, and the damage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.caching import cached_property, recalled
from engine.consequence.damage import Event
from engine.consequence.losses.event_loss_table import EventLossTable
from engine.grid.geography import unit_vectors
from engine.grid.substations import substations
from engine.hazards.earthquake.hazard_curves import MAP_YEARS, hazard_curves, shaking_once_in
from engine.hazards.earthquake.region import SOURCE, check_covered, coverage_of
from engine.hazards.earthquake.sampling import Quake, QuakeSampler
from engine.hazards.earthquake.settings import Settings
from engine.hazards.earthquake.sources import REACH_KM
from engine.hazards.exposure.parts import (
    assets_of,
    plant_parts,
    running_units,
    substation_parts,
    unit_parts,
)
from engine.hazards.fragility.earthquake import LIMITS, QuakeDamage
from engine.hazards.hazard import Assessment, Hazard
from engine.hazards.perils import Coverage, Peril, SiteIntensities, Status
from engine.hazards.shaking import ground_motion, scatter
from engine.results import Result, amount, descending, percent
from engine.rounding import estimated
from engine.sampling.estimates import Estimate, scaled
from engine.sampling.losses import Losses
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import is_small

_FEWEST_TO_BLAME = 100  # events, before the summary names a fault


class AllEarthquakes(Hazard[Settings]):
    name, title, settings_type = "earthquake-risk", "All earthquakes", Settings
    bundled_perils, by_bus = (Peril.EARTHQUAKE,), False
    is_about_a_year = True
    references = (
        "Petersen and others. The 2023 US 50-State National Seismic Hazard Model: overview and "
        "implications. Earthquake Spectra 40(1), 2024",
        ground_motion.CITATION,
        scatter.CITATION,
        "FEMA. Hazus 5.1 Technical Manuals: Earthquake, Flood and Hurricane Models. 2022",
    )

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        check_covered(scenario.grid)
        super().__init__(scenario, settings.for_model(scenario))
        grid = self.scenario.grid
        sites = substation_parts(grid, np.flatnonzero(substations(grid).can_fail))
        plants = plant_parts(grid, unit_parts(grid, np.flatnonzero(running_units(self.scenario))))
        self.damage = QuakeDamage(self.scenario, self.settings, sites, plants)
        self.assets = assets_of(self.scenario, [sites, plants])

    @property
    def sampler(self) -> QuakeSampler:
        """It is large, so each process keeps its own, and none is sent with the hazard."""
        scenario = self.scenario
        return recalled(
            lambda: QuakeSampler.around(scenario.without_measures().grid, scenario.counted_buses),
            self.name,
            scenario.fingerprint_without_measures,
        )

    @cached_property
    def _site_places(self) -> tuple[Floats, Floats]:
        """Per substation, its latitude and longitude."""
        grid = self.scenario.grid
        head = substations(grid).head
        return grid.buses.latitude[head], grid.buses.longitude[head]

    def prepare(self, runner: Runner) -> None:
        _ = self.sampler

    def shaking(self, number: int) -> tuple[Quake, Floats]:
        """One event's earthquake, and its PGA in g at each substation that has anything to damage."""
        seed, shaking_g = self.settings.seed, np.zeros(len(self._site_places[0]))
        quake, sites = self.sampler.quake(seed, number), self.damage.sites
        places = unit_vectors(*(values[sites] for values in self._site_places))
        km = quake.patches.distance_km(places).min(axis=0)
        near = km <= REACH_KM
        motion = ground_motion.ground_motion(
            quake.magnitude, quake.mechanism, km[near], self.settings.vs30
        )
        shaking_g[sites[near]] = scatter.sampled_shaking_g(
            motion, places[near], seed, number, quake.shared_term
        )
        return quake, shaking_g

    def event(self, number: int) -> Event:
        quake, shaking_g = self.shaking(number)
        damage = tuple(
            hit
            for one in self.damage.fragilities(shaking_g)
            for hit in one.drawn_damage(self.settings.seed, "earthquake damage", number).values()
        )
        return Event(damage, quake.weight)

    @property
    def own_per_year(self) -> float:
        return self.sampler.per_year

    @property
    def own_rate_source(self) -> str:
        return SOURCE

    @property
    def coverage(self) -> dict[Peril, Coverage]:
        status, why = coverage_of(self.scenario.grid)
        return {Peril.EARTHQUAKE: Coverage(status, f"{why} {self.settings.curves_in_words}")}

    def checks(self) -> list[str]:
        return [
            "Its 475-year shaking is within 15 % of USGS's 2018 model in four western cities.",
            *self.settings.damage_checks(),
        ]

    def site_intensities(self, return_years: Sequence[float]) -> SiteIntensities:
        scenario, vs30 = self.scenario, self.settings.vs30
        curves = recalled(
            lambda: hazard_curves(*self._site_places, vs30),
            f"{self.name}/{vs30}",
            scenario.fingerprint_without_measures,
        )
        stated = self.settings.events_per_year  # which makes every earthquake more or less frequent
        values = shaking_once_in(
            curves * (stated / self.own_per_year if stated else 1), return_years
        )
        return SiteIntensities(
            "Peak ground acceleration", "g", values[:, substations(scenario.grid).of_bus]
        )

    @property
    def in_words(self) -> str:
        settings = self.settings
        anchoring = (
            ""
            if settings.unanchored
            else " Every station counts as anchored, so plans propose no anchoring until you list "
            "those that are not."
        )
        return (
            f"The events are earthquakes of magnitude 5 or more within {REACH_KM} km of the grid, on "
            f"ground with a Vs30 of {amount(settings.vs30, 'm/s')}.{anchoring}"
        )

    @property
    def warnings(self) -> list[str]:
        return self.damage.warnings

    def peak_sampling(self) -> Sampling:
        usual, grid = super().peak_sampling(), self.scenario.grid
        return usual if is_small(grid) else replace(usual, ranked=min(usual.samples, 20))

    def energy_sampling(self) -> Sampling:
        usual, grid = super().energy_sampling(), self.scenario.grid
        return usual if is_small(grid) else replace(usual, ranked=min(usual.samples - 1, 20))

    @classmethod
    def planning_samples(cls, settings: Settings) -> tuple[int, int]:
        return 400, 24

    @classmethod
    def yearly_samples(cls, settings: Settings) -> tuple[int, int]:
        return 1000, 120

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        energy, grid, per_year = assessment.energy, self.scenario.grid, self.per_year
        assert energy
        (pga_g,) = self.site_intensities([MAP_YEARS]).values
        sites = pd.DataFrame({"bus": grid.buses.id, "pga_475_g": pga_g})
        result.tables["sites"] = descending(sites.dropna(), "pga_475_g")
        result.tables["faults"] = by_fault = self._by_fault(energy)
        result.tables["events"] = self._with_earthquakes(result.tables["events"])
        result.metrics["earthquakes_per_year"] = Estimate(per_year or 0)
        status, why = coverage_of(grid)
        result.notes += [f"{why} {self.in_words}", self.settings.curves_in_words, LIMITS]
        result.settings |= {"crews": self.settings.crews, "aid_crews": self.settings.aid_crews}
        if not per_year:
            return
        repairs = Losses(energy.repair_cost, energy.weights).mean()
        result.metrics["repair_cost_per_year"] = scaled(repairs, per_year)
        yearly = estimated(result.metrics["eens_mwh_per_year"], "MWh")
        result.summary = f"Earthquakes leave {yearly} a year not supplied."
        if len(by_fault) and len(energy) >= _FEWEST_TO_BLAME:
            fault, share = by_fault.iloc[0][["fault", "energy_share"]]
            result.summary += (
                f" The largest part, about {percent(round(share, 1) or share)}, is from “{fault}”."
            )
        if status is Status.PARTLY_COUNTED:
            result.summary += " Part of the grid is not fully counted: see Details."

    def _with_earthquakes(self, events: pd.DataFrame) -> pd.DataFrame:
        """With the fault and the magnitude of each `event`, which is counted from 1."""
        sampler, events = self.sampler, events.copy()
        quakes = [sampler.quake(self.settings.seed, event - 1) for event in events["event"]]
        events.insert(1, "fault", [one.fault for one in quakes])
        events.insert(2, "magnitude", [round(one.magnitude, 1) for one in quakes])
        return events

    def _by_fault(self, energy: EventLossTable) -> pd.DataFrame:
        """Each fault's share of the energy not supplied, and the mean magnitude behind that share."""
        lost_mwh = energy.weights * energy.losses().sampled
        rows = pd.DataFrame({"event": energy.numbers + 1, "lost": lost_mwh})[lost_mwh > 0]
        rows = self._with_earthquakes(rows)
        rows["magnitude"] *= rows["lost"]
        total = rows.groupby("fault", as_index=False)[["magnitude", "lost"]].sum()
        columns = {
            "fault": total["fault"],
            "energy_share": total["lost"] / total["lost"].sum(),
            "magnitude": (total["magnitude"] / total["lost"]).round(1),
        }
        return descending(pd.DataFrame(columns), "energy_share")
