"""Named scenarios, and the plan."""

from typing import Any

from components.actions import editing
from components.actions.moving import try_out
from components.pages.plan import NO_GOAL, planned
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.measures.catalogue import MEASURES, parse_measure
from engine.project.configuring import each_hazard_configured
from engine.studies.planning.goals import NET_BENEFIT
from engine.studies.shared_settings import ALL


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
def judge_measures(session: Session, is_own: bool) -> None:
    """Turns Plan to whether the scenario's measures pay, or back to its search."""
    in_money = session.settings("plan").aims[1] == NET_BENEFIT
    aim = NO_GOAL | {"against": None} if is_own and not in_money else {}
    session.configure("plan", **aim, own_measures=is_own)
    session.state.page = "/plan"
    session.focus.pop("tab", None)
    try_out(session)


@action
def pick_measure(session: Session, row: dict[str, Any]) -> None:
    editing.pick(session, {"component": str(parse_measure(row["measure"]).component or "")})


@action
def edit_option(session: Session, row: dict[str, Any], column: str, value: Any) -> None:
    settings = session.settings("plan")
    option = settings.offer(MEASURES[row["measure"]]).model_dump() | {
        column: (value or "") if column == "sites" else value
    }
    session.configure("plan", options=settings.options | {row["measure"]: option})


@action
def pick_project(session: Session, row: dict[str, Any]) -> None:
    places = (parse_measure(text).component for text in row["measures"].split("; "))
    editing.pick(session, {"component": ", ".join(str(place) for place in places if place)})


@action
def edit_project(session: Session, row: dict[str, Any], column: str, value: Any) -> None:
    projects = [one.model_dump() for one in session.settings("plan").projects]
    changed = [one | {column: value} if one["name"] == row["project"] else one for one in projects]
    session.configure("plan", projects=changed)


@action
def edit_rate(session: Session, row: dict[str, Any], _: str, value: float | None) -> None:
    """An emptied cell leaves the hazard the rate that its own data gives, if any."""
    session.work = each_hazard_configured(
        session.work,
        lambda setup: {"events_per_year": value} if setup.title == row["hazard"] else {},
    )


@action
def set_aim(session: Session, key: str, value: Any) -> None:
    """What the form shows stays as it is, unless it cannot go with the change."""
    settings, name = session.settings("plan"), key.partition("/")[2]
    aim = {
        "against": settings.against,
        "goal": settings.goal,
        name: editing.stored("plan", name, value),
    }
    if name == "against" and ALL in (value, settings.against):
        aim["goal"] = None
    if name == "goal" and value != NET_BENEFIT and settings.against == ALL:
        aim["against"] = None
    if settings.aims_in(aim | {"budget": 0})[1] == NET_BENEFIT:
        aim |= dict.fromkeys(("target", "critical_target", "der_budget_mw"))
    session.configure("plan", **aim)
