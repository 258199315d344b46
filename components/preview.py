"""A preview: an example or an event that is shown on top of the planner's work, and is not saved.

It is a few differences from that work. An edit that leaves those alone goes into the work itself,
and the preview stays. An edit of what is previewed keeps the preview first, as its button does.
"""

import hashlib
import json
from functools import lru_cache
from typing import Any, Self

from pydantic import BaseModel

from components.keyed import Keyed
from engine.errors import InputError, listing
from engine.hazards.footprint import STUDY as FOOTPRINTS
from engine.project.differences import (
    MEASURES,
    OUT,
    SCENARIOS,
    Difference,
    Outline,
    Path,
    SetValues,
    differences,
    outline_of,
    project_of,
    settings_of,
    value_at,
    with_differences,
)
from engine.project.project import Project

_LONGEST_NAME = 60  # of a scenario that is named after a preview


class Preview(BaseModel):
    title: str
    page: str  # it ends when the tab leaves this page
    came_from: str  # the page that Back returns to
    opened_on: str  # the token of the planner's work at that time
    changes: list[Difference]
    covered: str  # a digest of what the planner's work has in their places
    note: str = ""
    is_event: bool = False  # or else an example
    is_unasked: bool = False  # the example on the first screen

    @classmethod
    def of(cls, own: Project, shown: Project, **about: Any) -> Self | None:
        """None if it would show nothing but the planner's own work."""
        outline = outline_of(own)
        if not (changes := differences(outline, outline_of(shown))):
            return None
        return cls(changes=changes, covered=_digest(outline, changes), **about)

    @property
    def paths(self) -> list[Path]:
        return [change.path for change in self.changes]

    def shown_on(self, own: Project) -> Project | None:
        """None once it no longer fits, as after an undo or an edit in another tab."""
        return _shown(Keyed((id(own), self.covered, json.dumps(self.changes)), (self, own)))

    def beside(self, own: Project, shown: Project, edited: Project) -> Project | None:
        """The planner's work with an edit that was made of what is shown. None if the edit is of
        what is previewed."""
        before, after, mine = outline_of(shown), outline_of(edited), outline_of(own)
        if _out_in(shown) == _out_in(edited):  # however an edit may have spelled them anew
            after = with_differences(after, [Difference(OUT, value_at(before, OUT))])
        if any(value_at(before, path) != value_at(after, path) for path in self.paths):
            return None
        edits = differences(before, after)
        if any(self._describes_its_hazard(edit.path) for edit in edits):
            return None
        if OUT in self.paths and MEASURES in [edit.path for edit in edits]:
            still_out = own.scenario.with_only(edited.scenario.measures).out
            edits.append(Difference(OUT, list(still_out)))
        changed = project_of(with_differences(mine, edits), edited.scenario.network)
        return changed.with_exhibits_of(edited)

    def _describes_its_hazard(self, path: Path) -> bool:
        """Whether a setting would mean nothing, or something else, under the planner's own hazard:
        any setting of a footprint that is previewed, and how often a previewed storm comes."""
        if path[0] != "hazards" or path[:2] not in [own[:2] for own in self.paths]:
            return False
        return path[1].startswith(f"{FOOTPRINTS}/") or path[-1] == "events_per_year"

    def over(self, own: Project) -> Self:
        """The same preview, on work that was edited beside it."""
        return self.model_copy(update={"covered": _digest(outline_of(own), self.changes)})

    def makes_a_scenario(self, own: Project, shown: Project) -> bool:
        """An event is kept as a scenario of its own. So is an example that would else take the
        place of the planner's outages or measures."""
        if SCENARIOS[0] in self.paths:  # it is one already
            return False
        mine, its = own.scenario, shown.scenario
        drops = (OUT in self.paths and mine.out) or (MEASURES in self.paths and mine.measures)
        return bool(drops or (self.is_event and its.fingerprint != mine.fingerprint))

    def kept(self, own: Project, shown: Project, edited: Project) -> Project:
        """The planner's work once it has all of `edited`, which is what is shown after any edit."""
        if not self.makes_a_scenario(own, shown):
            return edited
        mine = own.scenario.changed(network=edited.scenario.network)
        return edited.replace(scenario=mine).added(edited.scenario, self.title[:_LONGEST_NAME])

    def side_effects(self, own: Project, shown: Project) -> list[str]:
        """What keeping it does to the planner's own work beyond adding to it, as clauses."""
        mine, its, clauses = settings_of(outline_of(own)), settings_of(outline_of(shown)), []
        if replaced := _replaced(mine, its):
            clauses.append(f"replaces your {listing(list(replaced.values()))}")
        shared = dict.fromkeys(f"“{its[path][0]}”" for path in its if path not in mine)
        is_of_a_study = any(path[0] == "studies" for path in self.paths)
        if shared and (self.makes_a_scenario(own, shown) or (own.others and is_of_a_study)):
            clauses.append(f"sets {listing(list(shared))} for all your scenarios")
        return clauses

    def refuse_to_replace(self, own: Project, shown: Project, edited: Project) -> None:
        """An edit keeps the preview unasked, so it may lose no setting but a value that it types over."""
        before, after = outline_of(shown), outline_of(edited)
        names = [
            label
            for path, label in _replaced(settings_of(outline_of(own)), settings_of(before)).items()
            if value_at(before, path) == value_at(after, path)
            or isinstance(value_at(after, path), list | dict)
        ]
        if names:
            raise InputError(
                f"that would change the preview, which stands in place of your {listing(names)}. "
                "Press Keep to replace them, or Back to go on with your own"
            )


def _replaced(mine: SetValues, its: SetValues) -> dict[Path, str]:
    """The labels of the planner's settings that are otherwise in the preview. A track or a table that is
    only put aside there is not lost."""
    aside = [value for _, value in its.values() if isinstance(value, list | dict)]
    return {
        path: label.lower()
        for path, (label, value) in mine.items()
        if its.get(path) != (label, value) and value not in ([], {}, *aside)
    }


def _out_in(work: Project) -> tuple[str, ...]:
    return work.scenario.still_built(work.scenario)


def _digest(outline: Outline, changes: list[Difference]) -> str:
    values = [value_at(outline, change.path) for change in changes]
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


@lru_cache(maxsize=8)
def _shown(keyed: Keyed) -> Project | None:
    """The key holds on to the work, so its id stays its own."""
    preview, own = keyed.subject
    outline = outline_of(own)
    if _digest(outline, preview.changes) != preview.covered:
        return None
    try:
        shown = project_of(with_differences(outline, preview.changes), own.scenario.network)
    except InputError:
        return None
    return shown.with_exhibits_of(own)
