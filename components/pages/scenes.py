"""Scenes: the moments that the planner has saved, in the order in which they are presented."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import html

from components.pages.page import Page
from components.panels import scene_bar, widgets
from components.report.scene_status import SceneStatus, status_of_scene
from components.server.store import result_key
from components.shown_scene import work_of
from components.view import View
from components.words.settings import regional
from engine.errors import InputError, counted
from engine.project.inputs import settings_in
from engine.project.project import Project
from engine.project.scene import Scene
from engine.studies.catalogue import study_named

READY = "Ready"


class Needed(NamedTuple):
    """The result that a scene shows."""

    key: str
    study: str
    work: Project


class Scenes(Page):
    path, section, title, study = "/scenes", "Report", "Scenes", ""
    question = "What do you want to present?"

    def __init__(self, pages: Sequence[Page]) -> None:
        self._pages = {page.path: page for page in pages}
        self._job_works = {page.study: page.job_work for page in pages}

    def page_of(self, scene: Scene) -> Page:
        if scene.page not in self._pages:
            raise InputError(f"the scene “{scene.title}” is of a page that does not exist")
        return self._pages[scene.page]

    def status(self, scene: Scene, work: Project) -> SceneStatus:
        return status_of_scene(scene, work, self._job_works)

    def needed_by(self, scene: Scene, own: Project) -> Needed | None:
        """None if the scene can be shown as it is, or cannot be shown at all."""
        try:
            page, work = self.page_of(scene), work_of(scene, own)
            if not page.can_run(work) or page.is_instant(work):
                return None
            asked = page.job_work(work)
            is_short = study_named(page.study).starts_unasked
            if page.answers_at_once and not is_short(
                asked.scenario, settings_in(asked, page.study)
            ):
                return None
            return Needed(result_key(page.study, asked), page.study, asked)
        except InputError:
            return None

    def is_instant(self, work: Project) -> bool:
        """It has no study of its own, and so no button to run one."""
        return True

    def answer(self, view: View) -> Any:
        scenes = view.work.scenes
        if not scenes:
            words = "This project has no scenes yet. On any page, press “Save scene” at the top."
        elif waiting := [one for one in scenes if self._readiness(one, view) != READY]:
            words = (
                f"{counted(len(scenes), 'scene')}, of which {len(scenes) - len(waiting)} ready. "
                "Until the others are worked out, they show an early answer, or none yet."
            )
        else:
            words = (
                f"{counted(len(scenes), 'scene')}, with nothing left to compute. "
                "The arrow keys or a clicker go through them, and Esc brings you back."
            )
        return html.Div(words, className="summary")

    def controls(self, view: View) -> Any:
        scenes = view.work.scenes
        examples = [
            html.P("Example projects", className="muted"),
            *(html.Div(one, className="actions") for one in scene_bar.example_buttons()),
        ]
        if not scenes:
            return examples
        is_ready = all(self._readiness(one, view) == READY for one in scenes)
        buttons = [
            widgets.button("Present the scenes", "show_scene", 0, True, look="primary"),
            None if is_ready or view.job else widgets.button("Work out the rest", "prepare_scenes"),
            widgets.button(
                "Make slides of them", "ask_for_slides",
                hint="Adds a picture of each scene to the report, with its title and caption",
            ),
        ]  # fmt: skip
        return [
            *(html.Div(one, className="actions") for one in buttons if one),
            html.Br(),
            *examples,
        ]

    def body(self, view: View) -> Any:
        scenes = view.work.scenes
        if not scenes:
            words = (
                "A scene is a moment to present: a page, with its scenario, its view of the map, "
                "its chart and its time in the storm."
            )
            return html.P(words, className="empty")
        rows = [self._row(scene, position, view) for position, scene in enumerate(scenes)]
        return html.Ol(rows, className="scenes", tabIndex=0)

    def _readiness(self, scene: Scene, view: View) -> str:
        assert view.preparation
        needed, run = self.needed_by(scene, view.work), view.preparation.run
        if not needed or ((result := view.store.result(needed.key)) and not result.is_early):
            return READY
        if view.job and run and run.key == needed.key:
            return "Being worked out"
        return view.preparation.failed.get(needed.key, "Not yet worked out")

    def _row(self, scene: Scene, position: int, view: View) -> html.Li:
        number, is_last = position + 1, position == len(view.work.scenes) - 1
        fields = [
            widgets.text(
                "set_scene_title", str(position), scene.title, f"Title of scene {number}",
                className="scene-title",
            ),
            widgets.text(
                "set_scene_caption", str(position), scene.caption, f"Caption of scene {number}",
                placeholder="Add a caption",
            ),
            html.P(" · ".join(self._facts(scene, view)), className="muted"),
            self._notice(scene, position, view.work),
        ]  # fmt: skip
        tools = [
            widgets.button("Show", "show_scene", position, False, **_named("Show", number)),
            *(
                widgets.button(
                    sign, "move_scene", position, by, look="quiet", hint=f"Move scene {number} {way}", disabled=ends
                )
                for sign, by, way, ends in (("↑", -1, "up", not position), ("↓", 1, "down", is_last))
            ),
            widgets.button("×", "delete_scene", position, look="quiet", hint=f"Delete scene {number}"),
        ]  # fmt: skip
        return html.Li([html.B(number), html.Div(fields), html.Div(tools, className="scene-tools")])

    def _facts(self, scene: Scene, view: View) -> list[str]:
        try:
            page, scenario = self.page_of(scene), work_of(scene, view.work).scenario
        except InputError:
            return ["It cannot be shown"]
        return [
            regional(page.section, scenario.grid),
            f"Scenario: {scenario.name}",
            self._readiness(scene, view),
            *(["In the report"] if scene.slide else []),
        ]

    def _notice(self, scene: Scene, position: int, work: Project) -> html.Div | None:
        status = self.status(scene, work)
        if not status.why_out_of_date:
            return None
        buttons = [
            widgets.button(
                "Bring up to date", "update_scene", position, look="small",
                hint="The scene takes in the project's changes",
            )
            if status.can_follow else None,
            widgets.button(
                "Keep as it is", "keep_scene", position, look="small",
                hint="The scene is meant to differ from the project",
            ),
        ]  # fmt: skip
        words = html.Span(status.why_out_of_date, className="spacer")
        return html.Div([words, *buttons], className="stale-note")


def _named(label: str, number: int) -> dict[str, Any]:
    return widgets.attributes(aria_label=f"{label} scene {number}")
