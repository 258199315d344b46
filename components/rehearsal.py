"""Draws a scene before it is asked for, and throws the drawing away.

What is slow to draw the first time, such as a storm's wind or a restoration, is remembered by the
functions that make it. So the scene then appears at once.
"""

from contextlib import suppress

from components import regions, screen, stage
from components.actions.presenting import enter_scene
from components.pages.catalogue import PAGES
from components.server.store import Store
from components.session import Session
from components.tab_state import TabState
from engine.errors import InputError


def rehearse(store: Store, project: str, work: str, position: int) -> None:
    """It starts no job, and changes nothing of the project. `work` is the token of its version."""
    session = Session(store, TabState(project=project, work=work, presenting=True))
    with suppress(InputError):  # the planner is told when the scene is shown
        enter_scene(session, position)
        page, view = PAGES[session.state.page], screen.current_view(session)
        overlay = screen.overlay_of(page, view)
        dict(regions.contents(session, page, view, overlay))
        if overlay:
            stage.regions(session, page, view, overlay)
