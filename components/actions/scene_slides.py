"""Making a slide of each scene. The server makes those of charts. Only the browser can make a
drawing, so it shows each such scene in turn, and sends them all together."""

from components.actions import pinning, presenting
from components.pages import preparing
from components.pages.catalogue import PAGES, SCENES
from components.panels import room, tab_panel
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.project.report import Pin


@action
def ask_for_slides(session: Session) -> None:
    preparing.begin(session)
    if session.state.preparation.waiting:
        raise InputError(
            "some scenes are still being worked out. Make the slides once all are ready"
        )
    session.effect("draw_scenes", count=len(session.own_work.scenes))


@action
def save_slides(session: Session, drawings: list[str | None]) -> None:
    """For each scene its drawing as SVG, or None if its charts have the stage."""
    scenes = []
    for position, (scene, svg) in enumerate(zip(session.own_work.scenes, drawings, strict=True)):
        presenting.enter_scene(session, position)
        scenes.append(
            scene.changed(slide=pinning.drawing_pin(session, svg) if svg else _chart(session))
        )
    session.leave_scene()
    session.change_own(scenes=tuple(scenes))
    session.state.page = SCENES.path
    session.say("Each scene is now a slide in the report.")


def _chart(session: Session) -> Pin | None:
    """The chart or table that has the stage, or else the first of the open tab."""
    page, view = PAGES[session.state.page], current_view(session)
    if not (tab := tab_panel.chosen(tabs := page.tabs(view), session.focus)):
        return None
    position = room.enlarged_position(session.focus, tab) or 0
    return pinning.pin_in_tab(page, view, tab, tabs[tab]()[position])
