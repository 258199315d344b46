"""One browser tab's state while a request is handled.

The tab sends its `TabState` and the actions that have not been answered yet. The server applies
them in order and sends the state back, so a quick second click never loses the first.
"""

import base64
import hashlib
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel

from components.figures.summary import Review
from components.server import jobs
from components.server.database import StorageError
from components.server.documents import Document
from components.server.projects import HISTORY
from components.server.store import Store, result_key
from engine.errors import sentence
from engine.formats.bundled import bundled_network
from engine.grid.network import Network
from engine.project.configuring import configured, new_project
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.saving import write_project
from engine.results import Result
from engine.scenario import Scenario

Handler = TypeVar("Handler", bound=Callable[..., None])
ACTIONS: dict[str, Callable[..., None]] = {}


def action(handler: Handler) -> Handler:
    """Let the browser call this function by its name. Its first argument is the session."""
    ACTIONS[handler.__name__] = handler
    return handler


class Run(BaseModel):
    key: str = ""  # of its result
    work: str = ""  # its token
    ticket: str = ""
    automatic: bool = False  # started by a visit to its page
    beside: bool = False  # of the cautious assumptions, to stand beside the work's own result
    repriced: bool = False  # it brings a result up to date, on as many events as that had


class ProjectsDialog(BaseModel):
    renaming: str = ""  # the project whose name is being typed
    made: str = ""  # a link that was just made
    made_for: str = ""  # the name of the project that it gives a copy of
    offered: str = ""  # a link that was followed, and waits to be accepted
    confirming: str = ""  # an action that cannot be undone, and waits for a second click
    about: str = ""  # the project that it is for


class TabState(BaseModel):
    answered: int = 0  # the number of the last action applied
    page: str = "/"
    presenting: bool = False
    guest: bool = False  # whether it was last answered as a guest's
    project: str = ""  # its id. Work has none until it is changed or named
    name: str = ""  # the project's
    saved: str = ""  # the token that this tab last saved or opened
    unsaved: bool = False  # the disk has refused the work on screen
    notice: str = ""  # the last word of damage that this tab was given
    dialog: ProjectsDialog | None = None
    work: str = ""  # tokens of the store
    undo: list[str] = []
    redo: list[str] = []
    runs: dict[str, Run] = {}  # per study, the last one asked for
    preview: str | None = None  # None unless one is open
    focus: dict[str, dict[str, Any]] = {}  # per page: its tab, tool and selection
    review: str = ""  # the token of an upload that waits to be used or cancelled
    review_table: int = 0  # which of its tables is shown
    shown: dict[str, str] = {}  # per region of the screen, a digest of what it shows


def new_work(network: Network | None = None) -> Project:
    return new_project(network or bundled_network("rts24"))


class Session:
    def __init__(self, store: Store, state: TabState, tab: str = "") -> None:
        self._store, self.state = store, state
        # Together these name the action in hand, which stays the same if it is sent again.
        self.tab, self.action = tab or secrets.token_urlsafe(12), 0
        self.drafts: dict[str, Document] = {}  # by token, the versions that wait to be saved
        self.effects: list[dict[str, Any]] = []

    @property
    def store(self) -> Store:
        """For the open project; or else for the one that the action in hand may be about to make."""
        return replace(self._store, project=self.state.project or self.new_project_id())

    def new_project_id(self, purpose: str = "") -> str:
        """For a project that the action in hand makes. It is the same if the action is sent again."""
        origin = f"{self._store.workspace}/{self.tab}/{self.action}/{purpose}"
        return hashlib.sha256(origin.encode()).hexdigest()[:24]

    @property
    def work(self) -> Project:
        return self.store.work(self.state.work)

    @work.setter
    def work(self, work: Project) -> None:
        """One step that can be undone. It is saved once the action has succeeded."""
        document = self.store.draft(work)
        self.drafts[document.key] = document
        self.step_to(document.key)

    def step_to(self, token: str) -> None:
        state = self.state
        if state.work and state.work != token:
            state.undo, state.redo = [*state.undo, state.work][-HISTORY:], []
        state.work = token

    @property
    def scenario(self) -> Scenario:
        return self.work.scenario

    @property
    def focus(self) -> dict[str, Any]:
        return self.state.focus.setdefault(self.state.page, {})

    @property
    def review(self) -> Review | None:
        review = self.store.waiting(self.state.review) if self.state.review else None
        return review if isinstance(review, Review) else None

    def change(self, **changes: Any) -> None:
        self.work = self.work.changed(**changes)

    def settings(self, study: str) -> Any:
        return settings_in(self.work, study)

    def configure(self, study: str, **changes: Any) -> None:
        self.work = configured(self.work, study, **changes)

    def run(self, study: str, work: Project, automatic: bool = False) -> None:
        """Start a job, unless its result is known. It takes the place of any before it, and goes on
        from any early answer."""
        key = result_key(study, work)
        known = self.store.result(key)
        run = Run(key=key, automatic=automatic)
        is_needed = known is None or known.is_early
        self._start(study, work, run, is_needed, unasked=automatic, early_answers=int(bool(known)))

    def run_beside(self, study: str, twin: Project, result: Result) -> None:
        """Start the job whose answer is to stand beside this result, on as many events as it has."""
        key = result_key(study, twin)
        known = self.store.result(key)
        is_needed = known is None or not known.is_as_sharp_as(result)
        self._start(study, twin, Run(key=key, beside=True), is_needed, pass_size=result.pass_size)

    def reprice(self, study: str, work: Project, earlier: Result) -> None:
        """Start the job that gives an earlier result again, with this work's prices, rates and names."""
        run = Run(key=result_key(study, work), repriced=True)
        self._start(study, work, run, is_needed=True, pass_size=earlier.pass_size)

    def _start(self, study: str, work: Project, run: Run, is_needed: bool, **job: Any) -> None:
        self.cancel(study)
        try:
            run.work = self.store.keep(work)
            if is_needed:
                run.ticket = jobs.create(self.store, study, run.work, **job)
                self.effect("launch", study=study, ticket=run.ticket)
        except StorageError as error:  # the page can still be drawn, and the work exported
            self.say(f"The study cannot run. {sentence(error)}", "error")
            return
        self.state.runs[study] = run

    def cancel(self, study: str) -> None:
        if run := self.state.runs.get(study):
            jobs.cancel(self.store, run.ticket)

    def running(self) -> dict[str, jobs.Job]:
        found = {
            study: jobs.status(self.store, run.ticket) for study, run in self.state.runs.items()
        }
        return {study: job for study, job in found.items() if job and job.active}

    def forget(self, studies: list[str]) -> None:
        """End their jobs, as if they had never been asked for."""
        for study in studies:
            self.cancel(study)
            del self.state.runs[study]

    def start_on(self, work: Project, name: str = "") -> None:
        """Begin a new project. The one before stays in the list, as it is."""
        self.leave_project()
        self.work = work
        self.state.name = name

    def leave_project(self) -> None:
        """Nothing that ran or was shown for it carries over."""
        state = self.state
        if state.unsaved:  # the server could not keep it, so the browser must
            self.download("unsaved-project.json", write_project(self.work).encode())
        self.forget(list(state.runs))
        self.drafts = {}
        state.project = state.name = state.work = state.saved = ""
        state.undo, state.redo, state.focus = [], [], {}
        state.unsaved, state.dialog = False, None

    def effect(self, name: str, **details: Any) -> None:
        """Ask the browser to do something; see `effects` in assets/session.js."""
        self.effects.append({"name": name, **details})

    def say(self, text: str, kind: str = "info") -> None:
        self.effect("toast", text=text, kind=kind)

    def download(self, file_name: str, content: bytes) -> None:
        self.effect("download", file=file_name, content=base64.b64encode(content).decode())
