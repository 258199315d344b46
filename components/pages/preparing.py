"""Works out the results of a project's scenes ahead of time, one after another and in their order."""

from contextlib import suppress

from components.pages.catalogue import SCENES
from components.pages.scenes import Needed
from components.server import jobs
from components.server.database import StorageError
from components.session import Session
from components.shown_scene import SCENES_CHANNEL
from components.tab_state import Run


def begin(session: Session) -> None:
    """Any job that is under way goes on. What failed before is tried again."""
    preparation = session.state.preparation
    preparation.waiting = [key for key in _needed(session) if not _is_known(session, key)]
    preparation.failed = {}
    if not active_job(session):
        preparation.run = None


def stop(session: Session) -> None:
    preparation = session.state.preparation
    preparation.waiting = []
    if preparation.run:
        jobs.cancel(session.store, preparation.run.ticket)


def active_job(session: Session) -> jobs.Job | None:
    run = session.state.preparation.run
    job = run and jobs.status(session.store, run.ticket)
    return job if job and job.active else None


def go_on(session: Session) -> None:
    """Start the next job, once the one before it has ended. A page's own job is not done twice."""
    state, preparation = session.state, session.state.preparation
    if not preparation.waiting or active_job(session):
        return
    if run := preparation.run:
        job = jobs.status(session.store, run.ticket)
        if job and job.state == "failed":
            preparation.failed[run.key] = job.message
        preparation.run = None
    needed = _needed(session)
    preparation.waiting = [
        key
        for key in preparation.waiting
        if key in needed and key not in preparation.failed and not _is_known(session, key)
    ]
    under_way = [state.runs[study].key for study in session.running()]
    if key := next((key for key in preparation.waiting if key not in under_way), None):
        _start(session, needed[key])


def _needed(session: Session) -> dict[str, Needed]:
    own = session.own_work
    found = (SCENES.needed_by(scene, own) for scene in own.scenes)
    return {one.key: one for one in found if one}


def _is_known(session: Session, key: str) -> bool:
    result = session.store.result(key)
    return result is not None and not result.is_early


def _start(session: Session, needed: Needed) -> None:
    store = session.store
    with suppress(StorageError):  # the scene's own page says so
        token = store.keep(needed.work)
        ticket = jobs.create(store, needed.study, token, unasked=True)
        session.state.preparation.run = Run(key=needed.key, work=token, ticket=ticket)
        session.effect("launch", study=SCENES_CHANNEL, ticket=ticket)
