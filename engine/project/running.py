"""Running a study on a project."""

from collections.abc import Mapping
from typing import Any

from engine.project.project import Project
from engine.results import Result
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.sizing import SHARPER, is_very_large
from engine.studies.catalogue import run, settings_for, settings_type, study_named


def values_in(study: str, work: Project) -> dict[str, Any]:
    """A study's settings in the work, with those that it takes from other parts of it."""
    return {**work.settings.get(study, {}), **settings_type(study).from_work(work)}


def first_estimate_of(study: str, work: Project, sharpness: float = 1) -> Project | None:
    """The work with settings under which the study answers in a second or two, times `sharpness`.

    That is `work` itself if the whole study is so quick, and None if no useful answer is.
    """
    declared = study_named(study).first_estimate
    if declared is None:
        return None
    settings = settings_for(study, values_in(study, work)).on(work.scenario)
    changes = declared(work.scenario, settings, sharpness)
    if changes is None:
        return None
    if not changes:
        return work
    return work.replace(
        settings={**work.settings, study: {**work.settings.get(study, {}), **changes}}
    )


def estimates_of(study: str, work: Project) -> list[Project]:
    """What may run unasked: the first estimate, and then a sharper one. The last may be `work` itself."""
    first = first_estimate_of(study, work)
    if first is None:
        return []
    if first is work or is_very_large(work.scenario.grid):
        return [first]
    sharper = first_estimate_of(study, work, SHARPER)
    return [first] if sharper is None or sharper.settings == first.settings else [first, sharper]


def rough_minutes(study: str, work: Project) -> float:
    """How long the whole study may take on two cores, from the network's size alone. 0 if it cannot say."""
    seconds, scenario = study_named(study).seconds, work.scenario
    return (
        seconds(scenario, settings_for(study, values_in(study, work)).on(scenario)) / 120
        if seconds
        else 0.0
    )


def run_work(study: str, work: Project, runner: Runner | None = None) -> Result:
    return run_study(study, work.scenario, values_in(study, work), runner)


def run_study(
    name: str,
    scenario: Scenario,
    values: Mapping[str, Any] | None = None,
    runner: Runner | None = None,
) -> Result:
    return run(name, scenario, values, runner)
