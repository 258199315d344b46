"""Saved work keeps what it stores, and that may be what an earlier release took by default."""

from engine.project.project import Project
from engine.scenario import Scenario

# Each value, with the words for it.
_OF_A_SCENARIO = {
    ("island_rule", "all"): "every island survives",
    ("renewables", "nameplate"): "wind and solar give their nameplate",
}
_OF_A_STUDY = {
    ("value_per_mwh", 10_000): "lost load has a flat value",
    ("value_per_mwh", 35_000): "lost load has a flat value",
    ("start", "steady"): "load stays at its peak",
    ("model", "paper"): "typhoons follow the paper's model",
}


def former_defaults_in(work: Project) -> list[str]:
    """In words, those that the work holds."""
    found = [
        words
        for (key, value), words in _OF_A_SCENARIO.items()
        if any(getattr(one, key) == value for one in work.scenarios)
    ] + [
        words
        for (key, value), words in _OF_A_STUDY.items()
        if any(own.get(key) == value for own in work.settings.values())
    ]
    return list(dict.fromkeys(found))


def with_todays_defaults(work: Project) -> Project:
    """Without any of those. Every other choice of the planner stays."""

    def updated(scenario: Scenario) -> Scenario:
        held = [key for key, value in _OF_A_SCENARIO if getattr(scenario, key) == value]
        return scenario.changed(**dict.fromkeys(held))

    former = list(_OF_A_STUDY)
    settings = {
        study: dict(item for item in own.items() if item not in former)
        for study, own in work.settings.items()
    }
    others = tuple(map(updated, work.others))
    return work.replace(scenario=updated(work.scenario), others=others, settings=settings)
