"""A saved project keeps what it stores, and that may be what an earlier release took by default."""

from typing import Any

from engine.project.configuring import each_hazard_configured
from engine.project.project import Project
from engine.settings import Changes
from engine.strict import Strict

# Each field and its former default, with the words for it.
_FORMER = {
    ("island_rule", "all"): "every island survives",
    ("renewables", "nameplate"): "wind and solar give their nameplate",
    ("value_per_mwh", 10_000): "lost load has a flat value",
    ("value_per_mwh", 35_000): "lost load has a flat value",
    ("start", "steady"): "load stays at its peak",
    ("model", "paper"): "typhoons follow the paper's model",
}


def _held(project: Project) -> list[tuple[str, Any]]:
    """Those of `_FORMER` that any part of the project has."""
    parts = [*project.scenarios, project.shared, *(one.settings for one in project.hazards.entries)]
    return [(key, was) for key, was in _FORMER if any(vars(one).get(key) == was for one in parts)]


def with_former_defaults_noted(project: Project) -> Project:
    """For a project in an earlier format. The same values typed later are the planner's own."""
    return project.replace(former_defaults=dict(_held(project)))


def _still_held(project: Project) -> list[tuple[str, Any]]:
    return [(key, was) for key, was in _held(project) if project.former_defaults.get(key) == was]


def former_defaults_in(project: Project) -> list[str]:
    """In words, those that the project came with and still holds."""
    return [_FORMER[held] for held in _still_held(project)]


def with_todays_defaults(project: Project) -> Project:
    """Without any of those. Every other choice of the planner stays."""
    former = _still_held(project)

    def resets(part: Strict) -> Changes:
        return {key: None for key, was in former if vars(part).get(key) == was}

    scenario, *others = (one.changed(**resets(one)) for one in (project.scenario, *project.others))
    shared = project.shared.changed(resets(project.shared))
    project = project.replace(
        scenario=scenario, others=tuple(others), shared=shared, former_defaults={}
    )
    return each_hazard_configured(project, lambda setup: resets(setup.settings))
