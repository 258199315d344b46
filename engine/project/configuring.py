"""Changes to a study's settings, put where saved work keeps them."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.project.project import Project
from engine.settings import File
from engine.studies.catalogue import settings_for, settings_type


def configured(work: Project, study: str, **changes: Any) -> Project:
    """The work with some of a study's settings changed. None puts a setting back to its default."""
    model = settings_type(study)
    for home in dict.fromkeys(model.home_of(key) for key in changes):
        if home and home != study:
            shared = {key: changes.pop(key) for key in list(changes) if model.home_of(key) == home}
            work = configured(work, home, **shared)
    given = {**work.settings.get(study, {}), **changes}
    settings = settings_for(
        study, {key: value for key, value in given.items() if value is not None}
    )
    return work.replace(
        settings={**work.settings, study: settings.model_dump(mode="json", exclude_defaults=True)}
    )


def with_typed(
    work: Project, study: str, typed: Mapping[str, Any], read: Callable[[Any], File]
) -> tuple[Project, list[str]]:
    """The work with settings as a person gives them, and any notes on the reading of their files.

    Some keys name a file, which `read` gives. Some belong to a study on which this one rests.
    """
    model, notes = settings_type(study), list[str]()
    if study in work.settings:
        notes += model.doubts_on(work.settings[study], typed)
        ready = model.ready_for(work.settings[study], typed)
        work = work.replace(settings={**work.settings, study: ready})
    files = {key: read(value) for key, value in typed.items() if key in model.FILES}
    own = {
        key: value for key, value in typed.items() if key in model.model_fields and key not in files
    }
    foreign = [key for key in typed if key not in own and key not in files]
    own |= model.implied_by({**work.settings.get(study, {}), **own, **files}, foreign)
    values = {**work.settings.get(study, {}), **own}
    if foreign:
        model.checked(values)
        if not (shared := model.shared_out(values | files, foreign)):
            model.checked(dict.fromkeys(foreign))  # which refuses them by name
        for other, keys in shared.items():
            work, more = with_typed(
                work, other, {key: typed[as_typed] for key, as_typed in keys.items()}, read
            )
            notes += more
    if files:
        own |= model.from_files(files, values, work.scenario)
        notes += own.pop("notes", [])
    return configured(work, study, **own), notes
