"""Presenting: with or without the controls, and from one scene to the next."""

import copy

from components.pages import preparing
from components.pages.catalogue import SCENES
from components.session import Session, action
from components.shown_scene import ShownScene, work_of
from engine.errors import InputError
from engine.project.scene import Scene


def scene_at(session: Session, position: int) -> Scene:
    scenes = session.own_work.scenes
    if position not in range(len(scenes)):
        raise InputError("that scene is no longer in the project")
    return scenes[position]


@action
def present(session: Session) -> None:
    """Hides the controls, or shows them again. A project that has scenes starts on the first."""
    if session.own_work.scenes and not (session.scene or session.state.presenting):
        show_scene(session, 0, is_presenting=True)
    else:
        session.state.presenting = not session.state.presenting


@action
def stop_presenting(session: Session) -> None:
    session.leave_scene()
    session.state.presenting = False


@action
def show_scene(session: Session, position: int, is_presenting: bool) -> None:
    scene = enter_scene(session, position)
    session.state.presenting = is_presenting
    session.effect("scene", view=scene.view, at_trouble=SCENES.page_of(scene).answers_at_once)


def enter_scene(session: Session, position: int) -> Scene:
    """As it was saved: whatever was tried on the scene before it is dropped."""
    state, scene = session.state, scene_at(session, position)
    page = SCENES.page_of(scene)
    work_of(scene, session.own_work)  # if it cannot be shown, the tab stays where it is
    if not (session.scene and state.scene):
        preparing.begin(session)
        state.scene = ShownScene(
            position=position, page=state.page, focus=state.focus, preview=session.preview
        )
    state.scene.position, state.scene.tried = position, []
    state.page, state.preview = page.path, None
    state.focus = copy.deepcopy({page.path: scene.focus, "drawing": scene.drawing})
    return scene


@action
def step_scene(session: Session, by: int) -> None:
    """At either end it stays where it is, since a clicker is easily pressed once too often."""
    if session.scene and (shown := session.state.scene):
        position = min(max(shown.position + by, 0), len(session.own_work.scenes) - 1)
        if position != shown.position:
            show_scene(session, position, session.state.presenting)
