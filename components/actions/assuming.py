"""The scenario's assumptions, and a result under the cautious ones."""

from typing import Any

from components.pages.catalogue import PAGES
from components.server.store import result_key
from components.session import Session, action
from components.view import cautious_twin
from engine.errors import InputError
from engine.grid.assumptions import Assumptions
from engine.project.configuring import each_hazard_configured
from engine.project.former_defaults import with_todays_defaults
from engine.project.inputs import settings_in
from engine.scenario import Scenario


@action
def assume(session: Session, key: str, value: str) -> None:
    """Choosing what is usual on this page leaves each study to its own usual choice."""
    study, unchosen = PAGES[session.state.page].study, _unchosen(key)
    usual = settings_in(session.work, study).usual_assumptions if study else Assumptions()
    session.change(**{key: unchosen if value == getattr(usual, key) else value})


@action
def drop_assumption(session: Session, key: str) -> None:
    session.change(**{key: _unchosen(key)})


def _unchosen(key: str) -> Any:
    if key not in Assumptions._fields:
        raise InputError(f"there is no assumption {key}")
    return Scenario.model_fields[key].default


@action
def take_todays_defaults(session: Session) -> None:
    session.work = with_todays_defaults(session.work)


@action
def drop_profiles(session: Session) -> None:
    """Every hazard goes back to the bundled year of load."""
    usual = dict.fromkeys(("load_profile", "profile_first_hour"))
    session.work = each_hazard_configured(
        session.work, lambda setup: usual if "load_profile" in setup.settings.non_defaults() else {}
    )


@action
def show_cautious(session: Session) -> None:
    """The same study, on the same events. Its result then stands beside the scenario's own."""
    page = PAGES[session.state.page]
    if page.answers_at_once:
        session.focus["cautious"] = not session.focus.get("cautious")
        return
    work = page.job_work(session.work)
    if result := session.store.result(result_key(page.study, work)):
        session.run_beside(page.study, cautious_twin(page.study, work, result), result)
