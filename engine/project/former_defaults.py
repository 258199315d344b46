"""A saved project keeps what it stores, and that may be what an earlier release took by default."""

from collections.abc import Iterable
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


def _held_by(parts: Iterable[Strict]) -> list[tuple[str, Any]]:
    held = [vars(part) for part in parts]
    return [(key, value) for key, value in _FORMER if any(one.get(key) == value for one in held)]


def _resets(part: Strict) -> Changes:
    return {key: None for key, _ in _held_by([part])}


def former_defaults_in(project: Project) -> list[str]:
    """In words, those that the project holds."""
    parts = [*project.scenarios, project.shared, *(one.settings for one in project.hazards.entries)]
    return list(dict.fromkeys(_FORMER[held] for held in _held_by(parts)))


def with_todays_defaults(project: Project) -> Project:
    """Without any of those. Every other choice of the planner stays."""
    scenario, *others = (one.changed(**_resets(one)) for one in (project.scenario, *project.others))
    shared = project.shared.changed(_resets(project.shared))
    project = project.replace(scenario=scenario, others=tuple(others), shared=shared)
    return each_hazard_configured(project, lambda setup: _resets(setup.settings))
