"""Saving scenes, putting them in order, and bringing them up to date."""

from collections.abc import Sequence
from typing import Any

from components import stage
from components.actions import presenting
from components.example_projects import example_project, example_titles
from components.pages import preparing
from components.pages.catalogue import PAGES, SCENES
from components.panels.toolbar import LINE_START
from components.session import Session, action
from engine.errors import InputError
from engine.project.scene import MOST_SCENES, Scene
from engine.project.scene_inputs import inputs_to_save, kept_as_it_is, updated
from engine.validation import validating

_NOT_PRESENTED = ("tool", LINE_START, "selection")  # of a focus


def _on_screen(session: Session, title: str, caption: str, view: Any) -> Scene:
    page = PAGES[session.state.page]
    if not page.study:
        raise InputError("open the page that the scene is to show, and save it there")
    focus, drawing = (
        {key: value for key, value in one.items() if key not in _NOT_PRESENTED}
        for one in (session.focus, stage.drawing_focus(session))
    )
    inputs = inputs_to_save(session.own_work, session.work, page.shown_study)
    with validating(Scene):
        return Scene(
            title=" ".join(title.split()), caption=" ".join(caption.split()), page=page.path,
            study=page.shown_study, focus=focus, drawing=drawing, view=view, **inputs,
        )  # fmt: skip


@action
def save_scene(session: Session, title: str, caption: str = "", view: Any = None) -> None:
    """It comes after the scene that is shown, or else last. The browser says what is in `view`."""
    scenes, shown = list(session.own_work.scenes), session.scene and session.state.scene
    if len(scenes) >= MOST_SCENES:
        raise InputError(f"a project holds at most {MOST_SCENES} scenes")
    position = shown.position + 1 if shown else len(scenes)
    scenes.insert(position, _on_screen(session, title, caption, view))
    _set_scenes(session, scenes)
    if shown:
        shown.position, shown.tried = position, []
    session.say(f"Saved as scene {position + 1}. The scenes are listed under Report.")


@action
def save_over_scene(session: Session, view: Any = None) -> None:
    if (scene := session.scene) and (shown := session.state.scene):
        _replace(session, shown.position, _on_screen(session, scene.title, scene.caption, view))
        shown.tried = []
        session.say(f"Scene {shown.position + 1} now shows this.")


def _set_scenes(session: Session, scenes: Sequence[Scene]) -> None:
    session.change_own(scenes=tuple(scenes))


def _replace(session: Session, position: int, scene: Scene) -> None:
    scenes = list(session.own_work.scenes)
    scenes[position] = scene
    _set_scenes(session, scenes)


@action
def set_scene_title(session: Session, position: str, title: str) -> None:
    if not title.strip():
        raise InputError("a scene needs a title")
    scene = presenting.scene_at(session, int(position))
    _replace(session, int(position), scene.changed(title=" ".join(title.split())))


@action
def set_scene_caption(session: Session, position: str, caption: str) -> None:
    scene = presenting.scene_at(session, int(position))
    _replace(session, int(position), scene.changed(caption=" ".join(caption.split())))


@action
def move_scene(session: Session, position: int, by: int) -> None:
    scene, scenes = presenting.scene_at(session, position), list(session.own_work.scenes)
    del scenes[position]
    scenes.insert(max(position + by, 0), scene)
    _set_scenes(session, scenes)


@action
def delete_scene(session: Session, position: int) -> None:
    scene, scenes = presenting.scene_at(session, position), list(session.own_work.scenes)
    del scenes[position]
    _set_scenes(session, scenes)
    session.say(f"“{scene.title}” is deleted. Undo brings it back.")


@action
def update_scene(session: Session, position: int) -> None:
    scene = presenting.scene_at(session, position)
    _replace(session, position, updated(scene, session.own_work))
    preparing.begin(session)
    slide = (
        " Its slide is out of the report until you make the slides again." if scene.slide else ""
    )
    session.say(f"The scene is up to date. Check that its title and caption still hold.{slide}")


@action
def keep_scene(session: Session, position: int) -> None:
    scene = presenting.scene_at(session, position)
    _replace(session, position, kept_as_it_is(scene, session.own_work))


@action
def prepare_scenes(session: Session) -> None:
    preparing.begin(session)


@action
def open_example_project(session: Session, name: str) -> None:
    """As a project of the planner's own, on its first scene."""
    session.start_on(example_project(name), example_titles()[name])
    session.state.page = SCENES.path
    presenting.show_scene(session, 0, is_presenting=True)
