"""A project as a scenario file, and back."""

import json
from typing import Any

from pydantic import Field

from engine.errors import InputError, located, validating
from engine.formats.bundled import bundled_network, is_bundled
from engine.formats.saved.documents import check_version, parse_json
from engine.formats.saved.earlier_settings import upgraded
from engine.formats.saved.network_json import network_from_plain, network_to_plain
from engine.formats.text import decode
from engine.grid.names import find_bus
from engine.grid.network import Network
from engine.project.project import MOST_SCENARIOS, Project
from engine.project.report import MOST_PINS, Layout, Pin
from engine.scenario import Scenario
from engine.strict import Strict

# Version 1 has no assumptions, and so takes the usual ones. Version 2 has no routes, footprints
# or layout of the report. `earlier_settings` has what differs in the studies' settings.
VERSION = 4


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
