"""What a page starts when it opens with nothing to show: never a long job, and seldom none."""

from typing import Any

from dash import html

from components.pages.page import Page
from components.session import Session
from components.view import View, unasked_work


def start(session: Session, page: Page) -> bool:
    """Run the page's study if that is brief, or else its first estimate. False if neither fits."""
    if not (page.study and page.can_run(session.work)):
        return False
    work = unasked_work(page.study, page.job_work(session.work))
    if work is None:
        return False
    session.run(page.study, work, automatic=True)
    session.state.seen[page.study] = session.state.work
    return True


def is_idle(view: View) -> bool:
    """Whether there is no result, and no job that is under way or has something to report."""
    return view.result is None and (view.job is None or view.job.state == "done")


def answer(page: Page, view: View) -> Any:
    """The page's answer; or where nothing was started, what its button will do."""
    waits = page.study and not page.answers_at_once and page.can_run(view.work)
    if not (waits and is_idle(view)):
        return page.answer(view)
    return html.Div(
        f"No quick estimate is possible on this network with these settings. “{page.run_label}” "
        "starts the full study, which may take many minutes. It goes on while you use other "
        "pages, and you can cancel it.",
        className="summary",
        role="note",
    )
