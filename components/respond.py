"""Answers one request of a tab: its actions are applied, and the screen is drawn."""

import importlib
import logging
import pkgutil
from typing import Any

import dash
from pydantic import ValidationError

from components import actions, screen
from components.actions import moving, saving
from components.regions import FORMS
from components.server.database import StorageError
from components.server.store import Store
from components.session import ACTIONS, Session
from components.shell import REGIONS
from components.tab_state import TabState
from engine.errors import InputError, SolverError, sentence
from engine.printable import all_printable

_MOST_ACTIONS = 100
_FOR_ANY_WORK = ("visit", "offer_link", "show_projects")
log = logging.getLogger("ridethrough")


for _module in pkgutil.iter_modules(actions.__path__):  # importing them registers their actions
    importlib.import_module(f"{actions.__name__}.{_module.name}")


def respond(store: Store, request: dict[str, Any]) -> list[Any]:
    """Apply a tab's actions in order. One that fails leaves the work as it was."""
    session = Session(store, _state_in(request), str(request.get("tab", ""))[:64])
    asked = request["actions"][:_MOST_ACTIONS]
    try:
        shows_other_work = saving.resume(session)
    except StorageError as error:  # the tab keeps its place, for when the disk is back
        session.say(sentence(error), "error")
        session.state.answered = max((number for number, *_ in asked), default=0)
        return _reply(session, [dash.no_update] * len(REGIONS))
    moving.visit(session, session.state.page)
    for number, name, *arguments in asked:
        before, drafts = session.state.model_copy(deep=True), dict(session.drafts)
        session.begin_action(number)
        try:
            # An edit that was meant for work which is gone must not land in another project.
            if not shows_other_work or name in _FOR_ANY_WORK:
                ACTIONS[name](session, *all_printable(arguments))
        except Exception as error:
            session.state, session.drafts = before, drafts
            session.state.shown = {k: v for k, v in before.shown.items() if k not in FORMS}
            session.say(_explained(error), "error")
        saving.save(session)
        session.state.answered = number
    return _reply(session, _drawn(session))


def _state_in(request: dict[str, Any]) -> TabState:
    try:
        return TabState.model_validate(request.get("state") or {})
    except ValidationError:
        log.warning("A tab's state cannot be read, so it opens on the latest project")
        return TabState()


def _reply(session: Session, regions: list[Any]) -> list[Any]:
    return [{"state": session.state.model_dump(), "effects": session.effects}, *regions]


def _drawn(session: Session) -> list[Any]:
    """If the page cannot be drawn, fall back to less and less, and say so. The work stays as it is."""
    state, effects = session.state, list(session.effects)
    for page in (state.page, state.page, "/report"):
        state.page = page
        try:
            return screen.draw(session)
        except Exception as error:
            state.shown = {}
            state.focus = {}
            session.effects = list(effects)
            session.say(_explained(error), "error")
    return [dash.no_update] * len(REGIONS)


def _explained(error: Exception) -> str:
    if isinstance(error, InputError | SolverError):
        return sentence(error)
    log.error("An action failed", exc_info=error)
    return "That did not work, and nothing was changed. The server's log has the details."
