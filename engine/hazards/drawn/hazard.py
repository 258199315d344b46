"""A footprint's events, and what is said of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Bools, Ints
from engine.consequence.assets import Assets
from engine.consequence.damage import Conditions, Damage, Event
from engine.consequence.events import Unusual
from engine.consequence.workload import RANKING_STATES, Workload, of_restoration
from engine.errors import InputError, listing
from engine.hazards.drawn.expected_damage import damage_words, expected_damage
from engine.hazards.drawn.exposure import Exposure, at_least
from engine.hazards.drawn.input_warnings import coverage_warnings, intensity_warnings
from engine.hazards.drawn.kinds.earthquake import Earthquake
from engine.hazards.drawn.kinds.fire import Fire
from engine.hazards.drawn.kinds.flood import Flood
from engine.hazards.drawn.kinds.ice import Ice
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.drawn.kinds.temperature import Temperature
from engine.hazards.drawn.kinds.wind import Wind
from engine.hazards.drawn.levels import Point, extended, levels_of
from engine.hazards.drawn.regions import Regions
from engine.hazards.drawn.settings import Settings
from engine.hazards.exposure.parts import LINE, PLANT, SUBSTATION
from engine.hazards.footprint import FEWEST_POINTS, STUDY, Footprint, own_values
from engine.hazards.fragility.states import Fragility
from engine.hazards.hazard import Assessment, Hazard
from engine.hazards.scales import KindName
from engine.measures.measure import Measure
from engine.results import Result, amount, percent
from engine.rounding import estimated
from engine.sampling.draws import even_picks
from engine.sampling.estimates import Estimate
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import batch_size, is_quick, is_small, is_very_large, state_seconds

KINDS: dict[KindName, type[Kind]] = {
    "flood": Flood, "wind": Wind, "ice": Ice, "fire": Fire, "earthquake": Earthquake, "temperature": Temperature,
}  # fmt: skip
_COUNTED = {SUBSTATION: "substations_out", LINE: "expected_failures", PLANT: "units_lost"}
_COVERED_SHARE = 0.8
_FEWEST_ON_A_CURVE = 120  # events, on a large network


@dataclass(frozen=True)
class _Afterwards:
    """An event's `safe_from`: no crew starts while it lasts."""

    hours: float

    def __call__(self, _: Damage, hour: float) -> float:
        return max(hour, self.hours)


class DrawnHazard(Hazard[Settings]):
    name, title, settings_type = STUDY, "Drawn hazard", Settings
    by_bus = worst_examples = False
    references = (
        "FEMA. Hazus 5.1 Technical Manuals: Earthquake, Flood and Hurricane Models. 2022",
    )

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        super().__init__(
            scenario, settings := settings.for_model(scenario).with_usual_crews(scenario)
        )
        self.kind = KINDS[settings.kind](scenario, settings)
        if (settings.unit or settings.column) and not settings.maps:
            raise InputError(
                f"unit and column are for a file; give a shape's intensity in {settings.scale.unit}"
            )
        footprints = (settings, *settings.joined)
        given = [
            Point(
                layer.return_years or 0, Exposure(scenario, read, settings.scale, settings.together)
            )
            for one in footprints
            for layer, read in zip(one.layers(0), one.read_on(scenario), strict=True)
        ]
        self.periods, self._as_read = zip(*sorted(given, key=lambda one: one.years), strict=True)
        self.exposures = list(accumulate(self._as_read, at_least))
        self.curve = list(map(Point, self.periods, self.exposures))
        self._is_extended = settings.yearly and settings.has_curve
        if self._is_extended:
            self.curve = extended(self.curve, settings.slope_in_use, settings.kind == "earthquake")
        self.levels = levels_of(self.curve, self._is_extended)
        self._is_hazard_map = any(one.is_hazard_map for one in footprints)
        self.regions = None
        if self._is_hazard_map and scenario.grid.is_placed:
            self.regions = Regions.over(self.exposures[-1], settings.event_width_km)
        self._struck: dict[int, tuple[list[Fragility], Conditions | None]] = {}  # by level
        self.rarest = self.kind.fragilities(
            self.exposures[-1]
        )  # which reaches all that any map does
        self.season = self.kind.season(self.exposures[-1])
        number: dict[str, int] = {}
        of_component = np.full(scenario.grid.slots.size, -1)
        for parts in (one.parts for one in self.rarest):
            for name, slots in zip(parts.assets, parts.slots, strict=True):
                of_component[list(slots)] = number.setdefault(name, len(number))
        self.assets = Assets(tuple(number), of_component, "asset")

    @classmethod
    def variants(cls, values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        return Settings.each_footprint(values)

    @classmethod
    def identity(cls, values: Mapping[str, Any]) -> str:
        footprint = Footprint.checked(
            {k: values[k] for k in ("kind", *FEWEST_POINTS) if k in values}
        )
        return f"{footprint.kind} at {footprint.points}"

    @classmethod
    def unfinished(cls, values: Mapping[str, Any]) -> list[str]:
        kept = (Footprint.checked(own) for own in (own_values(values), *values.get("others", ())))
        return [
            f"“{one.title}” has a rate but no whole shape, and is left out."
            for one in kept
            if one.rate and not one.is_whole
        ]

    @property
    def in_words(self) -> str:
        settings, unit = self.settings, self.settings.scale.unit
        if self._is_extended:  # of the event as it was given, and then of its curve
            return DrawnHazard(
                self.scenario, settings.model_copy(update={"yearly": False})
            ).in_words
        size = {"circle": "in radius", "path": "wide"}.get(settings.shape or "")
        source = (
            listing(list(dict.fromkeys(one.file for one in settings.maps)))
            or f"a drawn {settings.shape}"
        )
        if size and not settings.maps:
            source += f" {amount(settings.size_km, 'km')} {size}"
        worst = self.exposed["intensity"].to_numpy(float)
        up_to = (
            f", with up to {amount(worst[settings.scale.severity(worst).argmax()], unit)} at an asset"
            if unit and len(worst)
            else ""
        )
        words = f"It is from {source}{up_to}, and takes out {self.exposure_words} on average."
        if "crews" not in settings.idle_groups():
            aid = f", and {settings.aid_crews} more after {amount(settings.aid_hours, 'h')}"
            words += f" Repair crews: {settings.crews}{aid if settings.aid_crews else ''}."
        if self.regions:
            words += (
                " The map gives each place's own hazard, and one event is taken to be "
                f"{amount(settings.event_width_km, 'km')} wide."
            )
        if settings.has_curve:
            words += (
                " Yearly figures also count milder and harder events: one that is ten times as rare "
                f"is taken to be {percent(settings.slope_in_use)} harder."
            )
        return words

    @property
    def also_counted(self) -> str:
        settings, parts = self.settings, []
        if settings.joined:
            names = listing([f"“{one.title}”" for one in settings.joined])
            parts.append(f"{names}, as the same hazard at another return period")
        if self._is_extended:
            parts.append(
                "its milder and harder events, taking one that is ten times as rare to be "
                f"{percent(settings.slope_in_use)} harder"
            )
        return f"“{settings.title}” includes {', and '.join(parts)}." if parts else ""

    @property
    def stated_per_year(self) -> float | None:
        return 1 / self.periods[0] if self.settings.joined else self.settings.rate

    @property
    def per_year(self) -> float | None:
        at_each_place = 1 / self.curve[0].years if self._is_extended else self.stated_per_year
        return at_each_place and at_each_place * self._events_per_place

    @property
    def _events_per_place(self) -> float:
        return self.regions.count if self.regions else 1

    @cached_property
    def _reached(self) -> Bools:
        """Per bus, and then per branch of the file."""
        rarest, own = self.exposures[-1], len(self.scenario.network.branches)
        return np.isfinite(np.r_[rarest.at_buses, rarest.on_branches[:own]])

    def overlaps(self, other: Hazard[Any]) -> bool:
        """Two that each have a yearly rate are two events. A return period speaks of a place."""
        if not isinstance(other, DrawnHazard) or other.settings.kind != self.settings.kind:
            return False
        own, its = self.settings, other.settings
        if own.separate or its.separate or not (own.periods or its.periods):
            return False
        is_alike = self.exposures[-1].is_cold == other.exposures[-1].is_cold
        return is_alike and bool((self._reached & other._reached).any())

    def joined_with(self, other: Hazard[Any]) -> "DrawnHazard | None":
        """They are return periods of one hazard if the rarer covers most of the more frequent.
        Two ShakeMaps are two earthquakes."""
        if not (isinstance(other, DrawnHazard) and self.overlaps(other)):
            return None
        own, its = self.settings, other.settings
        if not (own.periods and its.periods) or set(self.periods) & set(other.periods):
            return None
        if any(one.one_event for one in (own, its, *own.maps, *its.maps)):
            return None
        frequent = min(self, other, key=lambda one: one.periods[0])._reached
        if (self._reached & other._reached).sum() < _COVERED_SHARE * frequent.sum():
            return None
        joined = (*own.joined, Footprint.model_construct(**own_values(vars(its))), *its.joined)
        return DrawnHazard(self.scenario, own.model_copy(update={"joined": joined}))

    def sizes_for(self, kind: type[Measure], site: str) -> list[float]:
        """For the maps that were given, and on a curve for events up to ten times as rare."""
        rarer = [self.curve[-2].exposure] if self._is_extended else []
        return self.kind.sizes_for(kind, site, [*self.exposures, *rarer])

    def _effects(self, exposure: Exposure) -> tuple[list[Fragility], Conditions | None]:
        return self.kind.fragilities(exposure), self.kind.conditions(exposure)

    def _at_level(self, at: int) -> tuple[list[Fragility], Conditions | None]:
        if at not in self._struck:
            self._struck.setdefault(at, self._effects(self.levels[at].exposure))
        return self._struck[at]

    def _levels_at(self, numbers: Ints) -> Ints:
        shares = np.array([one.drawn for one in self.levels])
        return even_picks(self.settings.seed, "return period", numbers, shares)

    @cached_property
    def unusual(self) -> Unusual:
        if len(self.levels) > 1 or self.regions:
            return Unusual()
        # Per state and part, the chance of the less likely side. Under a millionth counts as none.
        doubts = [np.minimum(one.chances, 1 - one.chances) for one in self.rarest]
        outage, damage = sum(own[0].sum() for own in doubts), sum(own.sum() for own in doubts)
        return Unusual(*(min(float(chance), 1.0) * (chance > 1e-6) for chance in (outage, damage)))

    def occurrences(self, numbers: Ints) -> Ints:
        """Samples of one level are one event, unless each strikes a region of its own."""
        return numbers if self.regions else self._levels_at(numbers)

    def event(self, number: int) -> Event:
        seed, at = self.settings.seed, int(self._levels_at(np.array([number]))[0])
        level = self.levels[at]
        exposure, weight = (
            self.regions.struck(seed, number, level.exposure)
            if self.regions
            else (level.exposure, 1)
        )
        fragilities, conditions = (
            self._at_level(at) if exposure is level.exposure else self._effects(exposure)
        )
        damage = tuple(
            hit
            for one in fragilities
            for hit in one.drawn_damage(seed, "footprint", number).values()
        )
        weight *= level.chance / level.drawn
        return Event(damage, weight, conditions, _Afterwards(self.settings.lasts_hours))

    @classmethod
    def _usual_samples(cls, scenario: Scenario, settings: Settings) -> tuple[int, int]:
        """How many events are taken at their worst, and how many are followed through time."""
        grid = scenario.grid
        usual = (20, 6) if is_very_large(grid) else (200, 20)
        usual = (2000, 500) if is_quick(grid, settings.flow) else usual
        at_worst, followed = (settings.samples, settings.samples) if settings.samples else usual
        return at_worst, settings.recovery_samples or followed

    def peak_sampling(self) -> Sampling:
        grid, samples = self.scenario.grid, self._usual_samples(self.scenario, self.settings)[0]
        ranked = samples if is_small(grid) else max(samples // 5, 10)
        return Sampling(
            samples, batch_size(grid, self.settings.flow), self.settings.precision, ranked=ranked
        )

    def energy_sampling(self) -> Sampling:
        samples = self._usual_samples(self.scenario, self.settings)[1]
        ranked = samples if is_small(self.scenario.grid) else max(samples // 5, 10)
        return replace(super().energy_sampling(), samples=samples, ranked=ranked)

    @classmethod
    def planning_samples(cls, settings: Settings) -> tuple[int, int]:
        """Events differ more where each has a return period and a place of its own.

        A flood is quick to follow, since it damages few things.
        """
        large = 12 if settings.yearly or settings.is_hazard_map else 6
        return 200, large * (5 if settings.kind == "flood" else 1)

    @classmethod
    def yearly_samples(cls, settings: Settings) -> tuple[int, int]:
        """A curve or a hazard map spreads its events over many return periods or places."""
        small, large = super().yearly_samples(settings)
        is_spread = settings.has_curve or settings.is_hazard_map
        return small, max(large, _FEWEST_ON_A_CURVE * is_spread)

    @classmethod
    def workload(cls, scenario: Scenario, settings: Settings) -> Workload:
        settings = settings.with_usual_crews(scenario)
        usual = of_restoration(scenario, settings, cls._usual_samples(scenario, settings)[1], 12)
        runs = 2 if settings.has_curve else 1  # the yearly figures have events of their own
        one_state = state_seconds(scenario.grid, settings.flow)
        return usual._replace(
            event_seconds=runs * (usual.event_seconds + one_state),
            ranking_seconds=(usual.ranking_seconds + RANKING_STATES * one_state)
            / (1 if is_small(scenario.grid) else 5),
        )

    @cached_property
    def exposed(self) -> pd.DataFrame:
        return expected_damage(self.kind, self.levels)

    @property
    def expected_out(self) -> dict[str, float]:
        """By the sort of asset, how many substations, circuits or units an event takes out."""
        out = self.exposed.groupby("what")["out"].sum() / self._events_per_place
        return {one.parts.what: float(out.get(one.parts.what, 0)) for one in self.rarest}

    @property
    def exposure_words(self) -> str:
        return damage_words(self.expected_out)

    @property
    def warnings(self) -> list[str]:
        found = intensity_warnings(self.settings)
        if self._is_hazard_map and not self.regions:
            found.append(
                "Without the buses' coordinates, all places of this map are struck together. "
                "Give coordinates, or say that the map is of one event."
            )
        if not len(self.assets):
            acts_on = listing([f"{one.parts.what.lower()}" for one in self.rarest]).replace(
                " and ", " or "
            )
            found.append(f"The footprint reaches no {acts_on} of the grid.")
        found += coverage_warnings(self.settings, self.exposures)
        return found + self.kind.warnings(self.exposures[-1])

    def stages(self) -> tuple[float, float, float]:
        return (0, 0.1, 0.6) if self.settings.has_curve else super().stages()

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        settings, metrics = self.settings, result.metrics
        assert assessment.energy
        metrics |= {_COUNTED[what]: Estimate(count) for what, count in self.expected_out.items()}
        metrics["repair_cost"] = Estimate(
            float(self.exposed["repair_cost"].sum()) / self._events_per_place
        )
        result.tables["assets"] = self.exposed.drop(columns="out")
        result.summary = (
            f"“{settings.title}” is expected to take out {self.exposure_words}, and to shed "
            f"{estimated(metrics['expected_shed_mw'], 'MW')} on average. "
            f"In all, {estimated(metrics['ens_mwh'], 'MWh')} is not supplied."
        )
        if self.per_year:
            result.summary += f" {self._yearly_words(metrics['eens_mwh_per_year'])}"
        result.notes += [f"“{settings.title}”: {self.in_words}", self.kind.limits]
        if len(self.levels) > 1 or self.regions:
            spread = {"return periods": len(self.levels) > 1, "places": bool(self.regions)}
            over = listing([words for words, is_spread in spread.items() if is_spread])
            result.notes.append(f"Figures per event are means over its {over}.")
        if any(one is not read for one, read in zip(self.exposures, self._as_read, strict=True)):
            result.notes.append(
                "In places a rarer map is milder than a more frequent one. It is taken to be as bad there."
            )
        result.settings |= {
            "maps": settings.plain_maps(), "others": [], "name": settings.title, "hours": settings.lasts_hours,
            "per_year": self.stated_per_year, "intensity_unit": settings.scale.unit,
            "crews": settings.crews, "aid_crews": settings.aid_crews, "joined": [],
            "recovery_samples": assessment.energy.drawn,
        }  # fmt: skip
        if not settings.has_values and settings.scale.quantity and not settings.by_period:
            result.settings["intensity"] = settings.level
        if settings.has_curve:
            result.settings["slope"] = settings.slope_in_use
        if self.regions:
            result.settings["event_km"] = settings.event_width_km
        if settings.shape in ("path", "circle"):
            result.settings["width_km" if settings.shape == "path" else "radius_km"] = (
                settings.size_km
            )

    def _yearly_words(self, energy: Estimate) -> str:
        yearly, rate = estimated(energy, "MWh"), self.stated_per_year or 0
        if self.settings.has_curve or self.regions or len(self.levels) > 1:
            milder = ", milder and harder ones too," if self.settings.has_curve else ""
            return f"All of its events{milder} leave {yearly} a year."
        often = f"Once in {amount(1 / rate)} years" if rate < 1 else f"At {amount(rate)} a year"
        return f"{often}, that is {yearly} a year."
