"""The scenarios and settings that a scene shows, and how they follow the project.

A scene keeps the project as it was, and its own changes to that, such as an example's outage. So it
goes on showing what its caption speaks of, and can tell an edit of the project from its own changes.
"""

from typing import Any

from engine.errors import InputError
from engine.grid.network import Network
from engine.project.changes import changed_inputs
from engine.project.differences import (
    OUT,
    SCENARIOS,
    Difference,
    Outline,
    differences,
    outline_of,
    project_of,
    value_at,
    with_differences,
)
from engine.project.footprints import with_footprint_in_hand
from engine.project.project import Project
from engine.project.report import Layout
from engine.project.scene import Scene

_WHAT_IF = "outage"


def inputs_to_save(own: Project, shown: Project, study: str) -> dict[str, Any]:
    """The fields of a scene that shows a study of `shown`, while the planner's project is `own`."""
    names = [one.name for one in own.scenarios]
    if shown.scenario.name in names:
        own = own.switched(names.index(shown.scenario.name))
        among_own = shown.replace(others=own.others, position=own.position)
        if not changed_inputs(study, shown, among_own):  # the study looks at no other scenario
            shown = among_own
    project = _outline(own)
    return {
        "project": project,
        "network": own.scenario.network.fingerprint,
        "changes": differences(project, _outline(shown)),
    }


def _outline(work: Project) -> Outline:
    return outline_of(work.replace(report=Layout()))


def shown_by(scene: Scene, network: Network) -> Project:
    return _project(scene, network, [Difference(*change) for change in scene.changes])


def _project(scene: Scene, network: Network, changes: list[Difference]) -> Project:
    try:
        return project_of(with_differences(scene.project, changes), network)
    except InputError as error:
        raise InputError(f"the scene “{scene.title}” cannot be shown: {error}") from error
    except (KeyError, TypeError, ValueError, AttributeError) as error:  # it came from a file
        raise InputError(f"the scene “{scene.title}” is damaged") from error


def as_it_would_be_now(scene: Scene, work: Project) -> Project:
    """What the scene shows once it takes in the project's later edits. Its own changes stay.

    Raises `InputError`, with the reason, if it cannot follow them.
    """
    network = work.scenario.network
    then, now = _project(scene, network, []), _with_its_scenario(scene, work)
    shown = _outline(shown_by(scene, network))
    own_changes = differences(_outline(then), shown)
    if (
        scene.study == _WHAT_IF
    ):  # a story goes from one outage to the next, so each scene has its own
        own_changes.append(Difference(OUT, value_at(shown, OUT)))
    has_own_scenarios = any(change.path in SCENARIOS for change in own_changes)
    if has_own_scenarios and then.scenario.fingerprint != now.scenario.fingerprint:
        raise InputError(f"the scenario “{now.scenario.name}” has changed since")
    return project_of(with_differences(_outline(now), own_changes), network)


def _with_its_scenario(scene: Scene, work: Project) -> Project:
    """With the scenario and the footprint in hand that the scene was saved from. A scenario that
    was renamed is known by its place."""
    then = _project(scene, work.scenario.network, [])
    names, other_names = [one.name for one in work.scenarios], [one.name for one in then.others]
    if then.scenario.name in names:
        position = names.index(then.scenario.name)
    elif then.position < len(names) and names[then.position] not in other_names:
        position = then.position
    else:
        raise InputError(f"the project no longer has the scenario “{then.scenario.name}”")
    return with_footprint_in_hand(work.switched(position), then.hazards.footprint_in_hand)


def updated(scene: Scene, work: Project) -> Scene:
    """It follows the project. Its slide is of what it showed before, and so is dropped."""
    shown = as_it_would_be_now(scene, work)
    inputs = inputs_to_save(_with_its_scenario(scene, work), shown, scene.study)
    return scene.changed(**inputs, slide=None)


def kept_as_it_is(scene: Scene, work: Project) -> Scene:
    """Whatever it shows otherwise than the project becomes its own change."""
    return scene.changed(
        **inputs_to_save(work, shown_by(scene, work.scenario.network), scene.study)
    )
