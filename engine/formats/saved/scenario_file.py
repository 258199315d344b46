"""A planner's saved work: the scenario, each study's settings, and the drawing."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from engine.errors import InputError, located, validating
from engine.formats.bundled import bundled_network, is_bundled
from engine.formats.inputs.coordinates import BusTable
from engine.formats.saved.documents import check_version, parse_json
from engine.formats.saved.earlier_settings import upgraded
from engine.formats.saved.network_json import network_from_plain, network_to_plain
from engine.formats.text import decode
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.printable import printable
from engine.scenario import Scenario
from engine.strict import Strict

# Version 1 has no assumptions, and so takes the usual ones. Version 2 has no routes, footprints
# or layout of the report. `earlier_settings` has what differs in the studies' settings.
VERSION = 4
MOST_SCENARIOS, MOST_PINS = 12, 60


class _Figure(Strict):
    data: list[dict[str, Any]]
    layout: dict[str, Any]


class _Table(Strict):
    columns: list[str]
    data: list[list[str | bool | int | float | None]]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if len(set(self.columns)) < len(self.columns) or any(
            len(row) != len(self.columns) for row in self.data
        ):
            raise ValueError("each row needs one value per column")
        return self


class Pin(Strict):
    """A chart, a table or a drawing, as it was when it was pinned to the report."""

    title: str = Field(max_length=500)
    caption: str = Field(default="", max_length=2000)
    study: str
    source: dict[str, Any]  # the scenario and the settings that it came from
    figure: _Figure | None = None
    table: _Table | None = None
    svg: Annotated[str, AfterValidator(printable)] | None = None

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()


class Layout(Strict):
    """What the planner has changed of the report. Its parts go by their keys."""

    title: str = Field(default="", max_length=200)
    author: str = Field(default="", max_length=200)
    logo: str = Field(
        default="", max_length=2_000_000, pattern=r"^[A-Za-z0-9+/=]*$"
    )  # a PNG, in base 64
    order: tuple[str, ...] = Field(default=(), max_length=1000)
    dropped: tuple[str, ...] = Field(default=(), max_length=1000)
    captions: dict[str, Annotated[str, Field(max_length=2000)]] = Field(default={}, max_length=1000)


@dataclass(frozen=True)
class Project:
    scenario: Scenario  # the one in hand
    settings: Mapping[str, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    moved: Mapping[int, tuple[float, float]] = dataclasses.field(default_factory=dict)
    others: tuple[Scenario, ...] = ()  # on the same network
    position: int = 0  # of the one in hand, among them all
    pins: tuple[Pin, ...] = ()
    report: Layout = dataclasses.field(default_factory=Layout)

    def replace(self, **parts: Any) -> "Project":
        return dataclasses.replace(self, **parts)

    def changed(self, **changes: Any) -> "Project":
        """The same work, with these changes to its scenario."""
        return self.replace(scenario=self.scenario.changed(**changes))

    def all_changed(self, **changes: Any) -> "Project":
        """The same work, with these changes to every scenario."""
        others = tuple(other.changed(**changes) for other in self.others)
        return self.changed(**changes).replace(others=others)

    def with_buses(self, table: BusTable) -> "Project":
        """Places go to the scenario in hand; junctions and customers, to the network of them all."""
        network = table.described(self.scenario.network)
        work = self if network is self.scenario.network else self.all_changed(network=network)
        return work.changed(coordinates=self.scenario.coordinates | table.places)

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
            scenario=scenario.changed(name=name),
            others=self.scenarios,
            position=len(self.scenarios),
        )


class _Document(Strict):
    format: str
    version: int
    scenario: dict[str, Any]
    others: list[dict[str, Any]] = Field(default=[], max_length=MOST_SCENARIOS - 1)
    position: int = Field(default=0, ge=0)
    settings: dict[str, dict[str, Any]] = {}
    moved: dict[int, tuple[float, float]] = {}
    pins: tuple[Pin, ...] = Field(default=(), max_length=MOST_PINS)
    report: Layout = Layout()
    network: str | dict[str, Any]


def work_to_plain(work: Project, network: str | dict[str, Any]) -> dict[str, Any]:
    return {
        "format": "ridethrough-scenario",
        "version": VERSION,
        "scenario": work.scenario.model_dump(mode="json", exclude_none=True),
        "others": [other.model_dump(mode="json", exclude_none=True) for other in work.others],
        "position": work.position,
        "settings": work.settings,
        "moved": work.moved,
        "pins": [pin.model_dump(mode="json") for pin in work.pins],
        "report": work.report.model_dump(mode="json", exclude_defaults=True),
        "network": network,
    }


def scenario_from_plain(plain: dict[str, Any], network: Network) -> Scenario:
    if "network" in plain:
        raise InputError("scenario.network: there is no such field")
    with validating():
        return Scenario.model_validate(plain | {"network": network})


def work_from_plain(plain: Any, network: Network | None = None) -> Project:
    """`network` stands in for the one that the document names."""
    check_version(plain, "scenario", VERSION)
    with validating():
        document = _Document(**plain)
    with located("network"):
        if network is None:
            named = document.network
            network = (
                bundled_network(named) if isinstance(named, str) else network_from_plain(named)
            )
    with located("moved"):
        for bus in document.moved:
            find_bus(network, bus)
    scenario, *others = (
        scenario_from_plain(one, network) for one in (document.scenario, *document.others)
    )
    if len({one.name for one in (scenario, *others)}) <= len(others):
        raise InputError("two scenarios have the same name")
    return Project(
        scenario,
        upgraded(document.settings, document.version),
        document.moved,
        tuple(others),
        min(document.position, len(others)),
        document.pins,
        document.report,
    )


def write_work(work: Project) -> str:
    """One JSON file. A bundled network goes by its name; any other is carried whole."""
    network = work.scenario.network
    plain = work_to_plain(work, network.name if is_bundled(network) else network_to_plain(network))
    entries = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in plain.items()
    )
    return "{\n" + ",\n".join(entries) + "\n}\n"


def read_work(data: bytes, file_name: str) -> Project:
    with located(file_name):
        return work_from_plain(parse_json(decode(data)))
