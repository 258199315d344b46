"""Running a study on a project."""

from collections.abc import Mapping
from typing import Any

from engine.project.inputs import inputs_of
from engine.project.project import Project
from engine.project.typed_settings import with_typed
from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.studies.catalogue import run
from engine.studies.early_answers import ShowEarly


def run_project(
    study: str, project: Project, runner: Runner | None = None, show_early: ShowEarly | None = None
) -> Result:
    return run(study, inputs_of(project, study), runner, show_early)


def run_study(
    name: str,
    scenario: Scenario,
    values: Mapping[str, Any] | None = None,
    runner: Runner | None = None,
) -> Result:
    """Run a study on a new project of this scenario, with settings as `--set` takes them."""
    project, notes = with_typed(Project(scenario), name, values or {})
    result = run_project(name, project, runner)
    result.add_notes(notes)
    return result
