"""The bar above a presentation: the scene's words, its network and scenario, and the way to the next."""

from typing import Any

from dash import html

from components.example_projects import example_titles
from components.panels import widgets
from components.session import Session
from engine.formats.bundled import title_of
from engine.project.scene import Scene


def bar(session: Session, why_out_of_date: str) -> list[Any]:
    """Empty unless the tab shows a scene."""
    scene, shown, state = session.scene, session.state.scene, session.state
    if not (scene and shown):
        return []
    last = len(session.own_work.scenes) - 1
    is_tried_on = bool(shown.tried) or state.page != scene.page
    steps = [
        widgets.button("‹", "step_scene", -1, look="quiet step", hint="The scene before", disabled=not shown.position),
        html.Span(f"{shown.position + 1} of {last + 1}", id="scene-number"),
        widgets.button("›", "step_scene", 1, look="quiet step", hint="The next scene", disabled=shown.position == last),
    ]  # fmt: skip
    leave = "Stop presenting" if state.presenting else "Back to my work"
    buttons = [
        *steps,
        widgets.button(
            "Show controls" if state.presenting else "Hide controls", "present", look="quiet",
            hint="To try something on this scene, without changing it",
        ),
        widgets.button(leave, "stop_presenting", look="quiet"),
    ]  # fmt: skip
    return [
        html.Div(
            _words(scene, shown.position, is_tried_on, state.presenting), className="scene-words"
        ),
        html.Div(
            [html.Div(buttons, className="scene-tools"), subject(session)], className="scene-side"
        ),
        html.P(f"Shown as it was saved. {why_out_of_date}", className="stale-note", role="note")
        if why_out_of_date
        else None,
    ]


def _words(scene: Scene, position: int, is_tried_on: bool, is_presenting: bool) -> list[Any]:
    """A caption may not hold for what is tried on its scene, so it then gives way."""
    if not is_tried_on:
        return [html.H2(scene.title), html.P(scene.caption)]
    back = widgets.button("Back to the scene", "show_scene", position, is_presenting)
    words = f"It starts from “{scene.title}”. The scene and the project stay as they are. "
    return [html.H2("What if?"), html.P([words, back])]


def subject(session: Session) -> html.P:
    scenario = session.scenario
    return html.P(f"{title_of(scenario.network)} · Scenario: {scenario.name}", className="subject")


def saving_buttons(session: Session, question: str) -> list[Any]:
    """assets/scenes.js asks for the scene's words, and adds what is in view."""
    new = html.Button(
        "Save scene",
        id="save-scene",
        className="button quiet",
        title="Keep this moment, to present it later",
        **widgets.attributes(data_title=question),
    )
    over = html.Button(
        "Save over",
        id="save-over-scene",
        className="button quiet",
        title="The scene shows this from now on",
    )
    return [over, new] if session.scene else [new]


def example_buttons() -> list[html.Button]:
    titles = example_titles().items()
    return [widgets.button(title, "open_example_project", name) for name, title in titles]
