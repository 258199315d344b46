"""What a page has to show: the work, and the latest result that belongs to it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from components.keyed import Keyed
from components.server import jobs
from components.server.store import Store, result_key
from components.session import Session, settings_in
from engine.errors import InputError
from engine.formats.scenario_file import Work
from engine.results import Result
from engine.scenario import Scenario

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class View:
    store: Store
    work: Work
    focus: dict[str, Any]
    result: Result | None = None
    solved: Work | None = None  # what the result was computed on
    stale: bool = False
    job: jobs.Job | None = None
    ticket: str = ""

    @property
    def scenario(self) -> Scenario:
        return self.work.scenario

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


def view_of(session: Session, study: str, job_work: Callable[[Work], Work]) -> View:
    """The result for the work if it is known; else the last one on this network, marked stale."""
    store, state, work = session.store, session.state, session.work
    run = state.runs.get(study)
    ran = _on_this_network(session, run.work) if run else None
    job = jobs.status(store, run.ticket) if run and ran else None
    ticket = run.ticket if run else ""
    if result := store.result(result_key(study, asked := job_work(work))):
        state.seen[study] = state.work
        if not (job and job.active):
            state.runs.pop(study, None)
            job = None
        return View(store, work, session.focus, result, asked, False, job, ticket)
    for earlier in filter(None, (ran, _on_this_network(session, state.seen.get(study, "")))):
        if result := store.result(result_key(study, solved := job_work(earlier))):
            return View(store, work, session.focus, result, solved, True, job, ticket)
    return View(store, work, session.focus, job=job, ticket=ticket)


def _on_this_network(session: Session, token: str) -> Work | None:
    try:
        work = session.store.work(token)
    except InputError:
        return None
    same = work.scenario.network.fingerprint == session.scenario.network.fingerprint
    return work if same else None
