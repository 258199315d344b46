"""Running a study on a project."""

from collections.abc import Mapping
from typing import Any

from engine.project.project import Project
from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.catalogue import run, settings_type


def values_in(study: str, work: Project) -> dict[str, Any]:
    """A study's settings in the work, with those that it takes from other parts of it."""
    return {**work.settings.get(study, {}), **settings_type(study).from_work(work)}


def run_work(study: str, work: Project, runner: Runner | None = None) -> Result:
    return run_study(study, work.scenario, values_in(study, work), runner)


def run_study(
    name: str,
    scenario: Scenario,
    values: Mapping[str, Any] | None = None,
    runner: Runner | None = None,
) -> Result:
    return run(name, scenario, values, runner)
