"""Projects for tests, from plain values."""

from engine.project.configuring import with_settings
from engine.project.footprints import with_footprint_in_hand, with_new_footprint
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.typed_settings import with_typed


def project_of(scenario, by_study, **parts):
    """With each study's settings. Those of `hazard` may be a list of footprints; the first is in hand."""
    by_study, work = dict(by_study), Project(scenario, **parts)
    drawn = by_study.pop("hazard", [])
    for at, values in enumerate([drawn] if isinstance(drawn, dict) else drawn):
        work = with_new_footprint(work, {"kind": "flood"} | values, keep_held=at > 0)
    return with_settings(with_footprint_in_hand(work, 0), by_study)


def risk_settings(scenario, typed):
    """As the study of yearly risk gets them, after these keys were typed."""
    return settings_in(with_typed(Project(scenario), "risk", typed)[0], "risk")


def set_in(work, study):
    """The study's settings that differ from their defaults, as plain values."""
    return work.settings_of(study).to_plain()
