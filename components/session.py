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

from components.figures.summary import Review
from components.preview import Preview
from components.server import jobs
from components.server.database import StorageError
from components.server.documents import Document
from components.server.projects import HISTORY
from components.server.store import Store, result_key
from components.shown_scene import ShownScene
from components.tab_state import Preparation, Run, TabState
from engine.errors import sentence
from engine.formats.bundled import bundled_examples, bundled_network
from engine.grid.network import Network
from engine.project.configuring import configured, new_project
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.saving import write_project
from engine.project.scene import Scene
from engine.results import Result
from engine.scenario import Scenario

Handler = TypeVar("Handler", bound=Callable[..., None])
ACTIONS: dict[str, Callable[..., None]] = {}


def action(handler: Handler) -> Handler:
    """Let the browser call this function by its name. Its first argument is the session."""
    ACTIONS[handler.__name__] = handler
    return handler


def new_work(network: Network | None = None) -> Project:
    return new_project(network or bundled_network("rts24"))


class Session:
    def __init__(self, store: Store, state: TabState, tab: str = "") -> None:
        self._store, self.state = store, state
        # Together these name the action in hand, which stays the same if it is sent again.
        self.tab, self.action = tab or secrets.token_urlsafe(12), 0
        self.drafts: dict[str, Document] = {}  # by token, the versions that wait to be saved
        self.effects: list[dict[str, Any]] = []
        self._has_stepped = False  # in the action in hand

    def begin_action(self, number: int) -> None:
        self.action, self._has_stepped = number, False

    @property
    def store(self) -> Store:
        """For the open project; or else for the one that the action in hand may be about to make."""
        return replace(self._store, project=self.state.project or self.new_project_id())

    def new_project_id(self, purpose: str = "") -> str:
        """For a project that the action in hand makes. It is the same if the action is sent again."""
        origin = f"{self._store.workspace}/{self.tab}/{self.action}/{purpose}"
        return hashlib.sha256(origin.encode()).hexdigest()[:24]

    @property
    def own_work(self) -> Project:
        """As it is saved, without any preview."""
        return self.store.work(self.state.work)

    @property
    def work(self) -> Project:
        """As it is shown: a scene's, or else the planner's own, under any preview."""
        own, preview = self.own_work, self.preview
        if (scene := self.scene) and (shown := self.state.scene):
            return shown.work(scene, own, self.store)
        return (preview and preview.shown_on(own)) or own

    @work.setter
    def work(self, edited: Project) -> None:
        """One step that can be undone. It is saved once the action has succeeded."""
        if self.scene and self.state.scene:
            self._try_on_scene(self.state.scene, edited)
        elif not (preview := self.preview):
            self._step_to_draft(edited)
        elif beside := preview.beside(self.own_work, self.work, edited):
            self._step_to_draft(beside)
            self.state.preview = preview.over(self.own_work)
        else:
            preview.refuse_to_replace(self.own_work, self.work, edited)
            self.keep_preview(edited)

    def _try_on_scene(self, shown: ShownScene, edited: Project) -> None:
        """Only what is pinned goes into the planner's own work."""
        if edited.pins != self.own_work.pins:
            self.change_own(pins=edited.pins)
        else:
            shown.tried = [*shown.tried, self.store.keep(edited.without_exhibits())][-HISTORY:]

    def change_own(self, **parts: Any) -> None:
        """Replace the pins or the scenes of the planner's own work, whatever is shown."""
        self._step_to_draft(self.own_work.replace(**parts))

    def _step_to_draft(self, work: Project) -> None:
        document = self.store.draft(work)
        self.drafts[document.key] = document
        if self._has_stepped:  # one action is one step to undo, however many changes it makes
            self.state.work = document.key
        else:
            self._has_stepped = document.key != self.state.work
            self.step_to(document.key)

    @property
    def scene(self) -> Scene | None:
        """The one that is shown. It ends by itself once the project no longer has it."""
        if not (shown := self.state.scene):
            return None
        if not (scene := shown.scene_in(self.own_work)):
            self.leave_scene()
        return scene

    def leave_scene(self) -> None:
        """The tab goes back to what it showed before the first scene."""
        state = self.state
        if shown := state.scene:
            state.page, state.focus, state.preview = shown.page, shown.focus, shown.preview
            state.scene, state.presenting = None, False

    @property
    def is_own_work_shown(self) -> bool:
        return not (self.scene or self.preview)

    @property
    def preview(self) -> Preview | None:
        """It ends by itself once the tab is on another page, or the work under it has changed."""
        state = self.state
        if state.preview and not (
            state.preview.page == state.page and state.preview.shown_on(self.own_work)
        ):
            state.preview = None
        return state.preview

    def show_preview(self, shown: Project, title: str, page: str = "", **about: Any) -> None:
        """On this page, unless another is named. `about` are further fields of the `Preview`."""
        state, came_from = self.state, self.state.page
        state.page = page or state.page
        if self.scene:  # nothing that is tried on a scene changes the work anyway
            self.work = shown
            return
        state.preview = Preview.of(
            self.own_work, shown, title=title, page=state.page, came_from=came_from,
            opened_on=state.work, **about,
        )  # fmt: skip

    def keep_preview(self, edited: Project | None = None) -> None:
        if not (preview := self.preview):
            return
        own, shown = self.own_work, self.work
        self._step_to_draft(preview.kept(own, shown, edited or shown))
        self.state.preview = None
        words = f"“{preview.title}” is now part of your project."
        if preview.makes_a_scenario(own, shown):
            words = f"You are now working on the new scenario “{self.scenario.name}”."
        if effects := preview.side_effects(own, shown):
            words += f" That {', and '.join(effects)}. Undo takes it back."
        self.say(words)

    def leave_preview(self) -> None:
        self.state.preview = None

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

    def start_on_an_example(self, network: Network | None = None) -> None:
        """Begin on a bundled network. What if then opens on a loss, and not on the intact grid."""
        self.start_on(work := new_work(network))
        outages = bundled_examples(work.scenario.network, "outages")
        if outages and self.state.page == "/":
            name = list(outages)[-1]
            self.show_preview(work.changed(out=outages[name]), name, is_unasked=True)

    def leave_project(self) -> None:
        """Nothing that ran or was shown for it carries over."""
        state = self.state
        if state.unsaved:  # the server could not keep it, so the browser must
            self.download("unsaved-project.json", write_project(self.own_work).encode())
        self.forget(list(state.runs))
        if state.preparation.run:
            jobs.cancel(self.store, state.preparation.run.ticket)
        state.scene, state.preparation = None, Preparation()
        self.drafts = {}
        state.project = state.name = state.work = state.saved = ""
        state.undo, state.redo, state.focus = [], [], {}
        state.unsaved, state.dialog, state.preview = False, None, None

    def effect(self, name: str, **details: Any) -> None:
        """Ask the browser to do something; see `effects` in assets/session.js."""
        self.effects.append({"name": name, **details})

    def say(self, text: str, kind: str = "info") -> None:
        self.effect("toast", text=text, kind=kind)

    def download(self, file_name: str, content: bytes) -> None:
        self.effect("download", file=file_name, content=base64.b64encode(content).decode())
