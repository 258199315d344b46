"""Changes to a study's settings, each put where the project keeps it."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.errors import InputError, located
from engine.formats.bundled import bundled_examples
from engine.grid.network import Network
from engine.hazards.catalogue import HAZARDS
from engine.hazards.setups import HazardSetup
from engine.project.inputs import inputs_of
from engine.project.project import Project
from engine.scenario import Scenario
from engine.settings import Changes
from engine.studies.shared_settings import SharedSettings, YearlySettings

# Keys of Risk, Plan and Compare that are not kept with them: they set the rates of hazards.
RATE_KEYS = ("rates", "events_per_year")


def new_project(network: Network) -> Project:
    """A bundled network opens with its examples, such as a storm that hits it."""
    return with_settings(Project(Scenario(network=network)), bundled_examples(network, "settings"))


def with_settings(work: Project, by_study: Mapping[str, Changes]) -> Project:
    for study, changes in by_study.items():
        with located(f"settings of {study}"):
            work = configured(work, study, **changes)
    return work


def configured(work: Project, study: str, /, **changes: Any) -> Project:
    """The project with some of a study's settings changed. None puts a setting back to its default."""
    if study in HAZARDS:
        return _with_changed(work, work.hazards.in_hand(study), changes)
    settings = work.settings_of(study).changed(changes)
    own = settings.non_defaults()
    if not isinstance(settings, YearlySettings):
        return work.with_study(study, settings)
    for key in (*SharedSettings.model_fields, *RATE_KEYS):
        own.pop(key, None)
    work = work.with_study(study, type(settings).checked(own))
    work = work.replace(shared=SharedSettings.taken_from(settings))
    if "seed" in changes:  # the seed that was given last holds
        work = each_hazard_configured(work, lambda one: {"seed": None} if one.settings.seed else {})
    work = _with_rates(work, settings.rates)
    if "events_per_year" in changes:
        work = _with_rate_of_one(work, study, vars(settings)["events_per_year"])
    return work


def each_hazard_configured(work: Project, changes_for: Callable[[HazardSetup], Changes]) -> Project:
    """With each hazard's settings changed as the function says; also those of every footprint."""
    for setup in work.hazards:
        if changes := changes_for(setup):
            work = _with_changed(work, setup, changes)
    return work


def _with_changed(work: Project, setup: HazardSetup, changes: Changes) -> Project:
    return work.replace(hazards=work.hazards.with_entry(setup.changed(changes)))


def _with_rates(work: Project, rates: Mapping[str, float]) -> Project:
    """A rate under a hazard's title goes before one under the name of its study."""
    by_word = {word.casefold(): rate for word, rate in rates.items()}

    def changes_for(setup: HazardSetup) -> Changes:
        rate = by_word.get(setup.title.casefold(), by_word.get(setup.kind))
        return {"events_per_year": rate} if rate is not None and setup.is_whole else {}

    return each_hazard_configured(work, changes_for)


def _with_rate_of_one(work: Project, study: str, rate: float | None) -> Project:
    """The rate of the one hazard that the study is against."""
    settings: YearlySettings = inputs_of(work, study).settings
    if len(settings.hazard_kinds) > 1:
        if rate is None:
            return work
        raise InputError("events_per_year is for a plan against one hazard; set rates in its place")
    titles = {one.title for one in settings.hazard_setups}
    return each_hazard_configured(
        work, lambda setup: {"events_per_year": rate} if setup.title in titles else {}
    )
