"""What a page has to show: the work, and the latest result that belongs to it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

from components.keyed import Keyed
from components.server import jobs
from components.server.database import StorageError
from components.server.last_results import Asked, LastResults
from components.server.store import Store, result_key
from components.session import Session
from components.tab_state import Preparation
from engine.errors import InputError
from engine.grid.assumptions import CAUTIOUS
from engine.project.configuring import configured
from engine.project.inputs import settings_in, subject_of, subjects_of
from engine.project.project import Project
from engine.results import Result
from engine.scenario import Scenario
from engine.studies.catalogue import study_named
from engine.studies.caution import set_beside

Value = TypeVar("Value")
OUT_OF_DATE = "Out of date: the scenario or its settings changed."


@dataclass(frozen=True, eq=False)
class View:
    store: Store
    work: Project
    focus: dict[str, Any]
    result: Result | None = None
    solved: Project | None = None  # what the result was computed on
    stale: bool = False
    job: jobs.Job | None = None
    ticket: str = ""
    is_held: bool = False  # whether an early answer stays as it is until the planner asks for more
    last: LastResults | None = None  # for the report, which says what is out of date
    preparation: Preparation | None = None  # for the list of scenes

    @property
    def scenario(self) -> Scenario:
        return self.work.scenario

    @property
    def in_full(self) -> bool:
        """Whether there is a result of the whole study, for the work as it is now."""
        return self.result is not None and not self.stale and not self.result.is_early

    @property
    def can_go_on(self) -> bool:
        """Whether there is an early answer for the work as it is now."""
        return self.result is not None and not self.stale and self.result.is_early

    @property
    def without_stale_result(self) -> "View":
        return replace(self, result=None, solved=None, stale=False) if self.stale else self

    def kept(self, name: str) -> Any:
        """Something that the page's focus holds by a token, if the cache still has it."""
        return self.store.held(self.focus[name]) if name in self.focus else None

    def settings(self, study: str) -> Any:
        return settings_in(self.work, study)


def by_work(study: str) -> Callable[[Callable[[View], Value]], Callable[[View], Value]]:
    """Remember a function's last few values by the scenario and the study's settings."""

    def decorate(function: Callable[[View], Value]) -> Callable[[View], Value]:
        remembered = lru_cache(maxsize=4)(lambda key: function(key.subject))
        return lambda view: remembered(Keyed(result_key(study, view.work), view))

    return decorate


def last_results(session: Session) -> LastResults:
    state = session.state
    return LastResults(session.store, first_version=[*state.undo, state.work][0])


def view_of(
    session: Session,
    study: str,
    job_work: Callable[[Project], Project],
    of_any_scenario: bool = False,
) -> View:
    """The result for the work; else the last one of the same scenario and subject, marked stale.

    A preview or a scene is no version of the project. It shows no last result, and replaces none.
    """
    store, state, work = session.store, session.state, session.work
    asked, subject, last = job_work(work), subject_of(work, study), last_results(session)
    key, run = result_key(study, asked), state.runs.get(study)
    if (ahead := state.preparation.run) and ahead.key == key and not (run and run.key == key):
        run = ahead
    result = known_result(store, study, asked)
    if session.is_own_work_shown:
        last.keep_only(study, subjects := subjects_of(work, study))
        if subject in subjects and (result or (run and run.key == key)):
            last.note(study, subject, Asked(state.work, key), is_answered=result is not None)
    elif result and session.preview and subject not in subjects_of(session.own_work, study):
        _note_previewed(session, last, study, key)
    job, ticket = (jobs.status(store, run.ticket), run.ticket) if run else (None, "")
    if run and job and not job.active:  # how it ended is no news of another subject
        ran = _version(store, run.work)
        job = job if ran and subject_of(ran, study) == subject else None
    if result:
        # It was stopped, or a cautious result was asked for that must keep to the same events.
        is_beside = run is not None and run.beside
        is_repriced = run is not None and run.repriced
        is_unfinished = job is not None and job.state != "done"
        is_held = result.is_early and (is_unfinished or is_beside or is_repriced)
        if not (is_held or (is_beside and is_unfinished) or (job and job.active)):
            state.runs.pop(study, None)
            job = None
        return View(store, work, session.focus, result, asked, False, job, ticket, is_held)
    versions = (_version(store, one.work) for one in last.of(study, subject))
    for solved in map(job_work, filter(None, versions)) if session.is_own_work_shown else []:
        is_its_own = of_any_scenario or _is_same_scenario(solved, asked)
        if is_its_own and (result := known_result(store, study, solved)):
            return View(store, work, session.focus, result, solved, True, job, ticket)
    return View(store, work, session.focus, job=job, ticket=ticket)


def answered_versions(store: Store, last: LastResults, study: str, work: Project) -> list[Project]:
    """The earlier versions of the scenario in hand for which the study has an answer."""
    asked = (one for one in last.of(study, subject_of(work, study)) if store.result(one.result))
    versions = filter(None, (_version(store, one.work) for one in asked))
    return [one for one in versions if _is_same_scenario(one, work)]


def _note_previewed(session: Session, last: LastResults, study: str, key: str) -> None:
    """An example's footprint has a last result, for when an edit keeps it. Else it is forgotten."""
    subject = subject_of(session.work, study)
    if key not in [one.result for one in last.of(study, subject)]:
        with suppress(StorageError):
            last.note(
                study, subject, Asked(session.store.keep(session.work), key), is_answered=True
            )


def _is_same_scenario(earlier: Project, now: Project) -> bool:
    """Whether the scenario in hand is the one that was in hand then, if under a new name."""
    name, names = earlier.scenario.name, [one.name for one in now.scenarios]
    if name in names:
        return name == now.scenario.name
    return (earlier.position, len(earlier.others)) == (now.position, len(now.others))


def known_result(store: Store, study: str, work: Project) -> Result | None:
    """The study's result for this work, or its latest early answer.

    If the same is known under the cautious assumptions, that stands beside it.
    """
    result = store.result(result_key(study, work))
    if result is None or all(one.assumptions == CAUTIOUS for one in work.scenarios):
        return result
    cautious = store.result(result_key(study, cautious_twin(study, work, result)))
    if cautious and cautious.is_as_sharp_as(result):
        figures = study_named(study).cautious_words
        set_beside(result, cautious, work.scenario, figures(cautious) if figures else "")
    return result


def cautious_twin(study: str, solved: Project, result: Result) -> Project:
    """The project on which the study gives this result's counterpart under cautious assumptions."""
    work, changes = solved.all_changed(**CAUTIOUS._asdict()), study_named(study).cautious_settings
    return configured(work, study, **changes(result)) if changes else work


def _version(store: Store, token: str) -> Project | None:
    """None once it is too old to be kept."""
    try:
        return store.work(token)
    except InputError:
        return None
