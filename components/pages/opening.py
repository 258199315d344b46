"""The runs that nobody asks for: on opening a page, and after a change of prices, rates or names."""

from typing import Any

from dash import html

from components.pages.page import Page
from components.server.store import result_key
from components.session import Session, settings_in
from components.view import View
from engine.compiled import COMPILING
from engine.errors import InputError
from engine.project.project import Project
from engine.project.repricing import is_only_repriced
from engine.studies.catalogue import study_named


def start(session: Session, page: Page) -> bool:
    """Start the page's study, and return whether it did. A long study that gives no early answers
    waits for its button."""
    if not (page.study and page.can_run(session.work)):
        return False
    if page.answers_at_once and COMPILING.is_set():  # a job would only compete with the compiler
        return False
    if not _starts_unasked(page.study, work := page.job_work(session.work)):
        return False
    session.run(page.study, work, automatic=True)
    return True


def _starts_unasked(study: str, work: Project) -> bool:
    try:
        return study_named(study).starts_unasked(work.scenario, settings_in(work, study))
    except InputError:  # the study refuses it at once, and its job says why
        return True


def reprice(session: Session, page: Page, view: View) -> bool:
    """Run a study again if only prices, rates or names have changed since its last result. That is
    quick, since the cache still has its events. An early answer that was stopped stays as early.

    If anything else changes meanwhile, that job is ended. Returns whether a job was started or ended.
    """
    if not (view.stale and view.result and view.solved):
        return False
    study, run = page.study, session.state.runs.get(page.study)
    for work in map(page.job_work, page.works_reported(session.work)):
        if not is_only_repriced(study, view.solved, work):
            continue
        key = result_key(study, work)
        is_busy = run and view.job and view.job.active and not run.repriced
        if is_busy or (run and run.key == key) or session.store.result(key):
            return False
        if view.result.is_early and not run and session.state.page == page.path:
            session.run(study, work, automatic=True)
        else:
            session.reprice(study, work, view.result)
        return True
    if is_obsolete := bool(run and run.repriced and view.job and view.job.active):
        session.forget([study])
    return is_obsolete


def stop_those_left(session: Session, page: Page) -> None:
    """End any job that only a visit started, unless it is for this page and these very inputs."""
    left = [
        study
        for study, run in session.state.runs.items()
        if run.automatic
        and (study != page.study or run.key != result_key(study, page.job_work(session.work)))
    ]
    session.forget([study for study in session.running() if study in left] if left else [])


def is_idle(view: View) -> bool:
    """Whether there is no result or only an early one, and nothing keeps a run from starting."""
    if view.can_go_on:
        return not view.is_held
    return view.result is None and (view.job is None or view.job.state == "done")


def answer(page: Page, view: View) -> Any:
    """The page's answer; or where nothing was started, what its button will do."""
    waits = page.study and not page.answers_at_once and page.can_run(view.work)
    if not (waits and view.result is None and is_idle(view)):
        return page.answer(view)
    return html.Div(
        f"There are many outages to try, which may take minutes. “{page.run_words(view)}” starts "
        "the study. It goes on while you use other pages, and you can stop it.",
        className="summary",
        role="note",
    )
