"""What has changed between two versions of a project, as far as one study can tell, in words."""

from collections.abc import Iterator
from typing import Any

from engine.hazards.catalogue import HAZARDS
from engine.hazards.setups import HazardSetup
from engine.project.inputs import inputs_of
from engine.project.project import Project
from engine.scenario import Scenario
from engine.settings import StudySettings
from engine.studies.study import Inputs

_PARTS = {
    "out": "outages", "measures": "measures", "load_scale": "load level", "pv_output": "PV output",
    "critical": "critical loads", "weights": "priorities of loads", "facilities": "critical facilities",
    "coordinates": "coordinates", "lines": "data of lines", "routes": "routes of lines",
    "rating": "assumptions", "island_rule": "assumptions", "renewables": "assumptions",
}  # fmt: skip


def changed_inputs(study: str, then: Project, now: Project) -> list[str]:
    """Such as "the scenario's outages" or "“Value of lost load”". Empty if the study's inputs are the same."""
    old, new = inputs_of(then, study), inputs_of(now, study)
    if old.fingerprint == new.fingerprint:
        return []
    found = []
    if old.scenario.territory != new.scenario.territory:
        found.append("the territory")
    elif _compared(old) != _compared(new):
        found.append("the scenarios")
    elif old.scenario.fingerprint != new.scenario.fingerprint:
        found += _changed_parts(old.scenario, new.scenario)
    were, are = _hazards(old), _hazards(new)
    found += [
        f"“{one.title}”" for key, one in (were | are).items() if were.get(key) != are.get(key)
    ]
    if study not in HAZARDS:
        found += _changed_settings(old.settings, new.settings)
    return found or ["the settings"]


def _changed_parts(old: Scenario, new: Scenario) -> list[str]:
    parts = (words for key, words in _PARTS.items() if getattr(old, key) != getattr(new, key))
    return [f"the scenario's {words}" for words in dict.fromkeys(parts)] or ["the scenario"]


def _compared(inputs: Inputs[Any]) -> list[tuple[str, str]]:
    return [(one.name, one.fingerprint) for one in vars(inputs.settings).get("scenarios", ())]


def _hazards(inputs: Inputs[Any]) -> dict[tuple[str, int], HazardSetup]:
    year = inputs.year
    setups = (year.setup, *year.alike) if year else vars(inputs.settings).get("hazard_setups", ())
    return {(one.kind, one.stream): one for one in setups}


def _changed_settings(old: StudySettings, new: StudySettings) -> Iterator[str]:
    for key, info in old.typed_fields().items():
        if getattr(old, key) != getattr(new, key):
            yield f"“{info.title}”"
