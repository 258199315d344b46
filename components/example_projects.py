"""The example projects that come with Ridethrough. `cases/projects.json` has their scenarios,
settings and scenes. It has no results: those are worked out when a project is opened."""

from typing import Any

from engine.formats.bundled import bundled_json, bundled_network
from engine.project.configuring import new_project, with_settings
from engine.project.project import Project
from engine.project.scene import Scene
from engine.project.scene_inputs import inputs_to_save


def example_titles() -> dict[str, str]:
    return {name: example["title"] for name, example in bundled_json("projects").items()}


def example_project(name: str) -> Project:
    example = bundled_json("projects")[name]
    work = with_settings(new_project(bundled_network(name)), example.get("settings", {}))
    for title, changes in example.get("scenarios", {}).items():
        work = work.added(work.scenario.changed(**changes), title).switched(0)
    return work.replace(scenes=tuple(_scene(work, **one) for one in example["scenes"]))


def _scene(
    work: Project,
    study: str,
    scenario: str = "",
    out: list[str] | None = None,
    settings: dict[str, Any] | None = None,
    **fields: Any,
) -> Scene:
    names = [one.name for one in work.scenarios]
    shown = work.switched(names.index(scenario)) if scenario else work
    shown = with_settings(shown.changed(out=out) if out else shown, {study: settings or {}})
    return Scene(study=study, **fields, **inputs_to_save(work, shown, study))
