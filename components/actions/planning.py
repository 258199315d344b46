"""Named scenarios, and the plan."""

from typing import Any

from components.actions import editing
from components.pages.plan import planned
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.measures.catalogue import MEASURES, parse_measure


@action
def choose_scenario(session: Session, _: str, position: str) -> None:
    session.work = session.work.switched(int(position))


@action
def duplicate_scenario(session: Session) -> None:
    session.work = session.work.added(session.scenario, "Copy")
    session.say(f"You are now working on “{session.scenario.name}”.")


@action
def rename_scenario(session: Session, _: str, name: str) -> None:
    if name.strip() in [other.name for other in session.work.others]:
        raise InputError("another scenario has that name")
    session.change(name=name.strip())


@action
def delete_scenario(session: Session) -> None:
    work = session.work
    if not work.others:
        raise InputError("this is the only scenario")
    session.work = work.replace(scenario=work.others[0], others=work.others[1:], position=0)


@action
def adopt_plan(session: Session) -> None:
    session.work = session.work.added(planned(current_view(session)).scenario, "Plan")
    session.state.page = "/compare"
    session.say(f"The plan is now the scenario “{session.scenario.name}”.")


@action
def pick_measure(session: Session, row: dict[str, Any]) -> None:
    editing.pick(session, {"component": parse_measure(row["measure"]).component})


@action
def edit_option(session: Session, row: dict[str, Any], column: str, value: Any) -> None:
    settings = session.settings("plan")
    option = settings.offer(MEASURES[row["measure"]]).model_dump() | {
        column: (value or "") if column == "sites" else value
    }
    session.configure("plan", options=settings.options | {row["measure"]: option})
