"""What every footprint's hazard has in common, however its events are chosen."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from engine.consequence.damage import Conditions, Damage, Event, StaysSafe
from engine.grid.network import Network
from engine.hazards.drawn.exposure import Exposure
from engine.hazards.drawn.kinds.earthquake import Earthquake
from engine.hazards.drawn.kinds.fire import Fire
from engine.hazards.drawn.kinds.flood import Flood
from engine.hazards.drawn.kinds.ice import Ice
from engine.hazards.drawn.kinds.kind import Kind
from engine.hazards.drawn.kinds.temperature import Temperature
from engine.hazards.drawn.kinds.wind import Wind
from engine.hazards.drawn.settings import Settings
from engine.hazards.exposure.parts import LINE, PLANT, SUBSTATION
from engine.hazards.footprint import STUDY
from engine.hazards.fragility.states import Fragility
from engine.hazards.hazard import Assessment, Hazard
from engine.hazards.scales import KindName
from engine.results import Result, amount
from engine.sampling.runner import Runner
from engine.sampling.sequential import Sampling
from engine.scenario import Scenario
from engine.sizing import batch_size, is_quick, is_small, is_very_large

KINDS: dict[KindName, type[Kind]] = {
    "flood": Flood, "wind": Wind, "ice": Ice, "fire": Fire, "earthquake": Earthquake, "temperature": Temperature,
}  # fmt: skip
# The metric that counts each sort of asset that goes out.
COUNTED = {SUBSTATION: "substations_out", LINE: "expected_failures", PLANT: "units_lost"}


@dataclass(frozen=True)
class _Afterwards(StaysSafe):
    """An event's `safe_from`: no crew starts while it lasts."""

    hours: float

    def __call__(self, _: Damage, hour: float) -> float:
        return max(hour, self.hours)


class Effects(NamedTuple):
    """What one map does to the grid."""

    fragilities: list[Fragility]
    conditions: Conditions | None


class FootprintHazard(Hazard[Settings]):
    """A subclass chooses each event's map. The footprint's kind turns that into damage."""

    name, title, settings_type = STUDY, "Drawn hazard", Settings
    by_bus = worst_examples = False
    references = (
        "FEMA. Hazus 5.1 Technical Manuals: Earthquake, Flood and Hurricane Models. 2022",
    )

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        settings = settings.for_model(scenario).with_usual_crews(scenario).with_own_seed()
        super().__init__(scenario, settings)
        self.kind = KINDS[settings.kind](scenario, settings)

    @property
    def worst(self) -> Exposure:
        """The worst intensity that each bus meets in any event."""
        raise NotImplementedError

    @property
    def exposed(self) -> pd.DataFrame:
        """A row per asset that it reaches, from the likeliest to fail."""
        raise NotImplementedError

    @property
    def reach_words(self) -> str:
        """A sentence on what it reaches, which needs no run."""
        raise NotImplementedError

    @property
    def crew_words(self) -> str:
        """A sentence with a space before it, if its damage takes crews."""
        settings = self.settings
        if "crews" in settings.idle_groups():
            return ""
        aid = f", and {settings.aid_crews} more after {amount(settings.aid_hours, 'h')}"
        return f" Repair crews: {settings.crews}{aid if settings.aid_crews else ''}."

    def checks(self) -> list[str]:
        is_earthquake = self.settings.kind == "earthquake"
        return self.settings.damage_checks() if is_earthquake else super().checks()

    def _effects(self, exposure: Exposure) -> Effects:
        return Effects(self.kind.fragilities(exposure), self.kind.conditions(exposure))

    def _drawn_event(self, number: int, effects: Effects, weight: float) -> Event:
        damage = tuple(
            hit
            for one in effects.fragilities
            for hit in one.drawn_damage(self.settings.seed, "footprint", number).values()
        )
        return Event(damage, weight, effects.conditions, _Afterwards(self.settings.lasts_hours))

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
    def chosen_restorations(cls, settings: Settings, grid: Network) -> int | None:
        return settings.recovery_samples or settings.samples

    def complete(self, result: Result, assessment: Assessment, runner: Runner) -> None:
        settings = self.settings
        assert assessment.energy
        result.tables["assets"] = self.exposed.drop(columns="out", errors="ignore")
        result.settings |= {
            "maps": settings.plain_maps(), "name": settings.title, "hours": settings.lasts_hours,
            "per_year": self.stated_per_year, "intensity_unit": settings.scale.unit,
            "crews": settings.crews, "aid_crews": settings.aid_crews, "joined": [],
            "recovery_samples": assessment.energy.drawn,
        }  # fmt: skip
        if settings.uses_level:
            result.settings["intensity"] = settings.level
