"""What a page starts when it opens with nothing to show: never a long job, and seldom none."""

from typing import Any

from dash import html

from components.pages.page import Page
from components.session import Session
from components.view import View, unasked_works
from engine.compiled import COMPILING
from engine.project.running import rough_minutes


def start(session: Session, page: Page) -> bool:
    """Run the page's study if that is brief, or else its estimates. False if none fits."""
    if not (page.study and page.can_run(session.work)):
        return False
    if page.answers_at_once and COMPILING.is_set():  # a job would only compete with the compiler
        return False
    if not (works := unasked_works(page.study, page.job_work(session.work))):
        return False
    session.run(page.study, works[-1], automatic=True, meanwhile=works[:-1])
    session.state.seen[page.study] = session.state.work
    return True


def run_whole(session: Session, page: Page) -> None:
    """With the first estimate to look at meanwhile; and the sharper one, if the wait is long."""
    work = page.job_work(session.work)
    estimates = [one for one in unasked_works(page.study, work) if one is not work]
    is_long = len(estimates) > 1 and rough_minutes(page.study, work) >= 1
    session.run(page.study, work, meanwhile=estimates if is_long else estimates[:1])


def is_idle(view: View) -> bool:
    """Whether there is no result, and no job that is under way or has something to report."""
    return view.result is None and (view.job is None or view.job.state == "done")


def answer(page: Page, view: View) -> Any:
    """The page's answer; or where nothing was started, what its button will do."""
    waits = page.study and not page.answers_at_once and page.can_run(view.work)
    if not (waits and is_idle(view)):
        return page.answer(view)
    return html.Div(
        f"No quick estimate is possible on this network with these settings. “{page.run_words(view)}” "
        "starts the full study, which may take many minutes. It goes on while you use other "
        "pages, and you can cancel it.",
        className="summary",
        role="note",
    )
