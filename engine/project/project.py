"""A project: its scenarios, its hazards, the studies' settings, the report, the scenes and the drawing."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.formats.inputs.coordinates import BusTable
from engine.hazards.catalogue import HAZARDS
from engine.hazards.setups import HazardList
from engine.project.report import Layout, Pin
from engine.project.scene import Scene
from engine.scenario import Scenario
from engine.settings import StudySettings
from engine.studies.catalogue import settings_type
from engine.studies.shared_settings import SharedSettings

MOST_SCENARIOS = 12


@dataclass(frozen=True)
class Project:
    scenario: Scenario  # the one in hand
    _: dataclasses.KW_ONLY
    others: tuple[Scenario, ...] = ()  # on the same network
    position: int = 0  # of the one in hand, among them all
    hazards: HazardList = dataclasses.field(default_factory=HazardList)
    shared: SharedSettings = dataclasses.field(default_factory=SharedSettings)
    # By name, the studies that are not of one hazard and whose settings have been changed.
    # The plan's hold the planner's own candidates.
    studies: Mapping[str, StudySettings] = dataclasses.field(default_factory=dict)
    pins: tuple[Pin, ...] = ()
    scenes: tuple[Scene, ...] = ()
    report: Layout = dataclasses.field(default_factory=Layout)
    moved: Mapping[int, tuple[float, float]] = dataclasses.field(default_factory=dict)  # by bus
    # By field, the defaults of an earlier release that it came with. See former_defaults.py.
    former_defaults: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    # What had to be chosen to open it from an earlier format. They are not saved.
    opening_warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)

    def __post_init__(self) -> None:
        common = self._common
        if any(vars(other)[key] != own for other in self.others for key, own in common.items()):
            others = tuple(other.changed(**common) for other in self.others)
            object.__setattr__(self, "others", others)

    @property
    def _common(self) -> dict[str, Any]:
        """What all scenarios take from the one in hand, so that they can be compared."""
        return {"territory": self.scenario.territory, "facilities": self.scenario.facilities}

    def settings_of(self, study: str) -> Any:
        """As the planner has set them. inputs.py adds what the study takes from other parts."""
        if study in HAZARDS:
            return self.hazards.in_hand(study).settings
        own = self.studies.get(study) or settings_type(study)()
        if isinstance(own, SharedSettings):
            return own.model_copy(update=self.shared.non_defaults())
        return own

    def with_study(self, study: str, settings: StudySettings) -> "Project":
        studies = {**self.studies, study: settings}
        return self.replace(
            studies={name: one for name, one in studies.items() if one.non_defaults()}
        )

    def replace(self, **parts: Any) -> "Project":
        return dataclasses.replace(self, **parts)

    def without_exhibits(self) -> "Project":
        """Its exhibits are its pins and its scenes. They are large, and no study depends on them."""
        return self.replace(pins=(), scenes=())

    def with_exhibits_of(self, other: "Project") -> "Project":
        return self.replace(pins=other.pins, scenes=other.scenes)

    def changed(self, **changes: Any) -> "Project":
        """The same project, with these changes to its scenario."""
        return self.replace(scenario=self.scenario.changed(**changes))

    def all_changed(self, **changes: Any) -> "Project":
        """The same project, with these changes to every scenario."""
        others = tuple(other.changed(**changes) for other in self.others)
        return self.changed(**changes).replace(others=others)

    def with_buses(self, table: BusTable) -> "Project":
        """Places go to the scenario in hand; junctions and customers, to the network of them all."""
        network = table.described(self.scenario.network)
        project = self if network is self.scenario.network else self.all_changed(network=network)
        return project.changed(coordinates=self.scenario.coordinates | table.places)

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return (*self.others[: self.position], self.scenario, *self.others[self.position :])

    def switched(self, position: int) -> "Project":
        others = list(self.scenarios)
        return self.replace(scenario=others.pop(position), others=tuple(others), position=position)

    def added(self, scenario: Scenario, name: str) -> "Project":
        """With one more scenario, which is then in hand. A name that is taken gets a number."""
        if len(self.scenarios) >= MOST_SCENARIOS:
            raise InputError(f"one file holds at most {MOST_SCENARIOS} scenarios")
        taken = {one.name for one in self.scenarios}
        name = next(
            free for free in (name, *(f"{name} {k}" for k in range(2, 99))) if free not in taken
        )
        return self.replace(
            scenario=scenario.changed(name=name, **self._common),
            others=self.scenarios,
            position=len(self.scenarios),
        )
