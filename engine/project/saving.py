"""A project as a scenario file, and back."""

import json
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from engine.errors import InputError, InputWarning, located
from engine.formats.bundled import bundled_network, is_bundled
from engine.formats.saved.documents import check_version, parse_json
from engine.formats.saved.migrations import VERSION, upgraded
from engine.formats.saved.network_json import network_from_plain, network_to_plain
from engine.formats.text import decode
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.hazards.catalogue import HAZARDS
from engine.hazards.footprint import STUDY
from engine.hazards.setups import HazardList, HazardSetup, known_hazard
from engine.limits import MOST_FOOTPRINTS
from engine.project.configuring import with_settings
from engine.project.former_defaults import with_former_defaults_noted
from engine.project.project import MOST_SCENARIOS, Project
from engine.project.report import MOST_PINS, Layout, Pin
from engine.project.scene import MOST_SCENES, Scene
from engine.scenario import Scenario
from engine.strict import Strict
from engine.studies.shared_settings import SharedSettings
from engine.validation import validating


class _Hazard(Strict):
    kind: Annotated[str, AfterValidator(known_hazard)]
    settings: dict[str, Any] = {}


class _Document(Strict):
    format: str
    version: int
    scenario: dict[str, Any]
    others: list[dict[str, Any]] = Field(default=[], max_length=MOST_SCENARIOS - 1)
    position: int = Field(default=0, ge=0)
    hazards: list[_Hazard] = []
    footprint_in_hand: int = Field(default=0, ge=0)
    shared: dict[str, Any] = {}
    studies: dict[str, dict[str, Any]] = {}
    moved: dict[int, tuple[float, float]] = {}
    pins: tuple[Pin, ...] = Field(default=(), max_length=MOST_PINS)
    scenes: tuple[Scene, ...] = Field(default=(), max_length=MOST_SCENES)
    report: Layout = Layout()
    former_defaults: dict[str, str | float] = {}
    opening_warnings: list[str] = []  # from a migration
    network: str | dict[str, Any]


def settings_to_plain(project: Project) -> dict[str, Any]:
    """The parts of a scenario file that hold settings. Defaults are left out."""
    return {
        "hazards": [
            {"kind": one.kind, "settings": one.settings.to_plain()}
            for one in project.hazards.entries
        ],
        "footprint_in_hand": project.hazards.footprint_in_hand,
        "shared": project.shared.to_plain(),
        "studies": {study: settings.to_plain() for study, settings in project.studies.items()},
    }


def project_to_plain(project: Project, network: str | dict[str, Any]) -> dict[str, Any]:
    scenes = [scene.model_dump(mode="json") for scene in project.scenes]
    return {
        "format": "ridethrough-scenario",
        "version": VERSION,
        "scenario": project.scenario.model_dump(mode="json", exclude_none=True),
        "others": [other.model_dump(mode="json", exclude_none=True) for other in project.others],
        "position": project.position,
        **settings_to_plain(project),
        "moved": project.moved,
        "pins": [pin.model_dump(mode="json") for pin in project.pins],
        **({"scenes": scenes} if scenes else {}),
        "report": project.report.model_dump(mode="json", exclude_defaults=True),
        **({"former_defaults": dict(project.former_defaults)} if project.former_defaults else {}),
        "network": network,
    }


def _scenario_from_plain(plain: dict[str, Any], network: Network) -> Scenario:
    if "network" in plain:
        raise InputError("scenario.network: there is no such field")
    with validating(Scenario):
        return Scenario.model_validate(plain | {"network": network})


def _hazards_of(document: _Document) -> HazardList:
    setups = []
    for one in document.hazards:
        with located(f"settings of {one.kind}"):
            settings = HAZARDS[one.kind].settings_type.checked(one.settings)
        setups.append(HazardSetup.of(one.kind, settings))
    if len({(one.kind, one.stream) for one in setups}) < len(setups):
        raise InputError("hazards: one is listed twice, or two footprints have the same stream")
    if sum(one.kind == STUDY for one in setups) > MOST_FOOTPRINTS:
        raise InputError(f"hazards: a project holds at most {MOST_FOOTPRINTS} footprints")
    return HazardList(tuple(setups), document.footprint_in_hand)


def project_from_plain(plain: Any, network: Network | None = None) -> Project:
    """From a document of any version. `network` stands in for the one that the document names."""
    check_version(plain, "scenario", VERSION)
    with validating(_Document):
        document = _Document(**upgraded(plain))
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
        _scenario_from_plain(one, network) for one in (document.scenario, *document.others)
    )
    if len({one.name for one in (scenario, *others)}) <= len(others):
        raise InputError("two scenarios have the same name")
    with located("shared settings"):
        shared = SharedSettings.checked(document.shared)
    project = Project(
        scenario,
        others=tuple(others),
        position=min(document.position, len(others)),
        hazards=_hazards_of(document),
        shared=shared,
        moved=document.moved,
        pins=document.pins,
        scenes=document.scenes,
        report=document.report,
        former_defaults=document.former_defaults,
        opening_warnings=tuple(map(InputWarning, document.opening_warnings)),
    )
    project = with_settings(project, document.studies)
    return project if plain["version"] == VERSION else with_former_defaults_noted(project)


def write_project(project: Project) -> str:
    """One JSON file. A bundled network goes by its name; any other is carried whole."""
    network = project.scenario.network
    plain = project_to_plain(
        project, network.name if is_bundled(network) else network_to_plain(network)
    )
    entries = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in plain.items()
    )
    return "{\n" + ",\n".join(entries) + "\n}\n"


def read_project(data: bytes, file_name: str) -> Project:
    with located(file_name):
        if b"ridethrough-scenario" not in data.replace(
            b"\0", b""
        ):  # UTF-16 has zeros between letters
            raise InputError(
                "this is not a project that Ridethrough saved. If it is a network, open it with "
                "Upload network, or on the command line with --case"
            )
        return project_from_plain(parse_json(decode(data)))
