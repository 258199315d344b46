"""Where two versions of a project differ, down to single settings, and how to carry that over."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from engine.grid.network import Network
from engine.hazards.catalogue import HAZARDS
from engine.project.project import Project
from engine.project.saving import project_from_plain, project_to_plain
from engine.settings import StudySettings
from engine.studies.catalogue import settings_type
from engine.studies.shared_settings import SharedSettings

Outline = dict[str, Any]  # a project as in its file, less the network, the pins and the scenes
Path = tuple[str, ...]  # the keys that lead to a value in an outline
SetValues = dict[Path, tuple[str, Any]]  # each setting's label and value

OUT, MEASURES = ("scenario", "out"), ("scenario", "measures")
SCENARIOS: tuple[Path, ...] = (("scenario",), ("others",), ("position",))
# How many keys deep each part is looked into. Below that a value, such as a track, is one whole.
_DEPTHS = {"scenario": 2, "shared": 2, "studies": 3, "hazards": 4}


class Difference(NamedTuple):
    path: Path
    value: Any  # None where there is nothing


def outline_of(project: Project) -> Outline:
    """Each hazard has a key of its own, so that it is found again when others come and go."""
    plain = json.loads(json.dumps(project_to_plain(project.without_exhibits(), "")))
    keys = (f"{one.kind}/{one.stream}" for one in project.hazards.entries)
    return dict(plain, hazards=dict(zip(keys, plain["hazards"], strict=True)))


def project_of(outline: Outline, network: Network) -> Project:
    return project_from_plain(outline | {"hazards": list(outline["hazards"].values())}, network)


def value_at(outline: Outline, path: Path) -> Any:
    value: Any = outline
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def settings_of(outline: Outline) -> SetValues:
    """Each setting that is not left at its default, by its path."""
    groups: list[tuple[Path, type[StudySettings]]] = [(("shared",), SharedSettings)]
    groups += [(("studies", study), settings_type(study)) for study in outline["studies"]]
    groups += [
        (("hazards", key, "settings"), HAZARDS[hazard["kind"]].settings_type)
        for key, hazard in outline["hazards"].items()
    ]
    return {
        (*path, key): (str(settings.model_fields[key].title), value)
        for path, settings in groups
        for key, value in value_at(outline, path).items()
    }


def differences(before: Outline, after: Outline) -> list[Difference]:
    """With the values that they have afterwards. If the scenario in hand is another one, all the
    scenarios count as changed."""
    paths = list(_differing(before, after, ()))
    if any(path in paths for path in SCENARIOS):
        paths = [*SCENARIOS, *(path for path in paths if path[:1] not in SCENARIOS)]
    return [Difference(path, value_at(after, path)) for path in paths]


def _differing(before: Any, after: Any, path: Path) -> Iterator[Path]:
    if before == after:
        return
    if len(path) == 2 and path[0] == "studies":  # a study that is left out has every default
        before, after = before or {}, after or {}
    may_go_deeper = not path or len(path) < _DEPTHS.get(path[0], 0)
    if not (may_go_deeper and isinstance(before, dict) and isinstance(after, dict)):
        yield path
        return
    for key in before | after:
        yield from _differing(before.get(key), after.get(key), (*path, key))


def with_differences(outline: Outline, changes: Iterable[Difference]) -> Outline:
    changed = dict(outline)
    for (*parents, last), value in changes:
        holder = changed
        for key in parents:
            holder[key] = dict(holder.get(key, {}))
            holder = holder[key]
        if value is None:
            holder.pop(last, None)
        else:
            holder[last] = value
    return changed
