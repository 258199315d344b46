"""What each study takes from a project."""

from typing import Any

from engine.hazards.catalogue import HAZARDS
from engine.hazards.setups import HazardList, HazardSetup
from engine.project.project import Project
from engine.studies.compare import study as compare
from engine.studies.shared_settings import OwnYear, YearlySampling, YearlySettings
from engine.studies.study import Inputs


def inputs_of(project: Project, study: str) -> Inputs[Any]:
    """All that the study's result depends on, and nothing else."""
    settings, hazards = project.settings_of(study), project.hazards.with_seed(project.shared.seed)
    if study in HAZARDS:
        setup = hazards.as_studied(hazards.in_hand(study))
        year = OwnYear(
            project.scenario,
            setup,
            _alike(hazards, setup),
            YearlySampling.taken_from(project.shared),
        )
        return Inputs(project.scenario, setup.settings, year)
    if isinstance(settings, YearlySettings):
        settings = settings.with_hazards(hazards)
    if isinstance(settings, compare.Settings):
        settings = settings.model_copy(update={"scenarios": project.scenarios})
    return Inputs(project.scenario, settings)


def settings_in(project: Project, study: str) -> Any:
    """The settings that the study runs with, with the defaults that suit the network filled in."""
    return inputs_of(project, study).settings.on(project.scenario)


def _alike(hazards: HazardList, setup: HazardSetup) -> tuple[HazardSetup, ...]:
    """For a flood that has a rate, the other floods that have one; and so on for each kind."""
    if not (setup.footprint and setup.rate):
        return ()
    return tuple(
        one
        for one in hazards.studied([setup.kind])
        if one.footprint and one.footprint.kind == setup.footprint.kind
        if one.stream != setup.stream and one.is_whole and one.rate
    )
