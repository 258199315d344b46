"""Named scenarios, and the plan."""

from typing import Any

import numpy as np
import pandas as pd

from components.actions import editing
from components.actions.moving import try_out
from components.figures.planning.budgets import cost_words, is_other_budget
from components.pages.plan import NO_GOAL, REMOVE, with_plan_added
from components.screen import current_view
from components.session import Session, action
from engine.errors import InputError
from engine.formats.inputs.service_years import read_year
from engine.formats.spreadsheet import to_csv
from engine.measures.catalogue import MEASURES, parse_measure
from engine.project.configuring import configured, each_hazard_configured
from engine.results import Result
from engine.studies.planning.candidates.candidate import Candidate
from engine.studies.planning.candidates.own import own_candidates
from engine.studies.planning.programme import shortfall
from engine.studies.planning.programme.calendar import Calendar


@action
def choose_scenario(session: Session, _: str, position: str) -> None:
    session.leave_preview()
    session.work = session.work.switched(int(position))


@action
def duplicate_scenario(session: Session) -> None:
    session.leave_preview()
    session.work = session.work.added(session.scenario, "Copy")
    session.say(f"You are now working on “{session.scenario.name}”.")


@action
def rename_scenario(session: Session, _: str, name: str) -> None:
    if name.strip() in [other.name for other in session.work.others]:
        raise InputError("another scenario has that name")
    session.change(name=name.strip())


@action
def delete_scenario(session: Session) -> None:
    shown = session.scenario.name
    session.leave_preview()
    if (work := session.work).scenario.name != shown:  # it was only previewed
        return
    if not work.others:
        raise InputError("this is the only scenario")
    session.work = work.replace(scenario=work.others[0], others=work.others[1:], position=0)


@action
def take_budget(session: Session) -> None:
    """The portfolio that the slider shows becomes the plan."""
    result = current_view(session).result
    if not (result and is_other_budget(result)):
        raise InputError("move the slider to another budget first")
    session.configure("plan", budget=result.metrics["cost"].value, spend_budget=True)
    session.focus.pop(
        "curve", None
    )  # the slider goes to the plan, even if the curve stays as it is
    portfolio, settings = f"the portfolio for {cost_words(result)}", session.settings("plan")
    reason = ""
    if settings.is_scheduled:
        wanted = _candidates_of(result, session)
        reason = shortfall.before_scheduling(wanted, settings, session.scenario.grid)
    session.run("plan", session.work)
    if reason:
        session.say(f"The plan keeps only what fits of {portfolio}: {reason}.", "error")
    else:
        session.say(f"The plan is now {portfolio}.")


def _candidates_of(portfolio: Result, session: Session) -> list[Candidate]:
    scenario, settings = session.scenario, session.settings("plan")
    own = {one.name: one for one in own_candidates(scenario, settings)}
    return [
        own.get(name) or settings.priced(list(map(parse_measure, texts.split("; "))), scenario.grid)
        for name, texts in portfolio.tables["projects"][["project", "measures"]].to_numpy()
    ]


@action
def set_budget(session: Session, key: str, value: Any) -> None:
    """A budget that is typed is only a limit."""
    editing.set_setting(session, key, value)
    session.configure("plan", spend_budget=None)


@action
def adopt_plan(session: Session) -> None:
    session.keep_preview()  # so that the report finds the plan that was asked for
    session.work = with_plan_added(current_view(session))
    session.state.page = "/compare"
    session.say(f"The plan is now the scenario “{session.scenario.name}”.")


@action
def judge_measures(session: Session, is_own: bool) -> None:
    """Previews whether the scenario's measures pay, or turns Plan back to its search."""
    if not is_own or session.scenario.measures == session.own_work.scenario.measures:
        session.leave_preview()  # or else it is of an example's measures, which stay in the preview
    aim = NO_GOAL | {"against": None} if is_own and not session.settings("plan").has_rate else {}
    work = configured(session.work, "plan", **aim, own_measures=is_own)
    if is_own:
        note = "Keep it to have this in the report, in place of a recommendation."
        session.show_preview(work, "Do they pay?", "/plan", note=note)
    else:
        session.work = work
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
    if column == "year":
        value = read_year(str(value or ""))
    projects = [one.model_dump() for one in session.settings("plan").projects]
    changed = [one | {column: value} if one["name"] == row["project"] else one for one in projects]
    session.configure("plan", projects=[one for one in changed if one["choice"] != REMOVE])


@action
def remove_projects(session: Session) -> None:
    session.configure("plan", projects=None)
    session.say("Your projects are removed. Undo brings them back.")


@action
def save_sample_projects(session: Session) -> None:
    """Made-up projects at the network's largest loads. The second is a bundle, at its usual cost and
    in any year."""
    grid = session.scenario.grid
    largest = np.argsort(-grid.demand_mw, kind="stable")[:2]
    (bus, mw), *others = (
        (grid.buses.id[row], f"{max(grid.demand_mw[row] / 4, 1):.0f}") for row in largest
    )
    other, other_mw = others[0] if others else (bus, mw)
    bundle = f"storage:{other}:{other_mw}:4; der:{other}:{other_mw}"
    year = Calendar.of(session.settings("plan")).years[:3][-1]
    rows = [
        (f"Generator at bus {bus}", f"der:{bus}:{mw}", float(mw), 2, 25, "free", year, 2),
        (f"Battery and generator at bus {other}", bundle, None, None, None, "free", None, None),
    ]
    currency = session.settings("plan").currency
    headings = [
        "project", "measures", f"cost (M {currency})", "upkeep (%)",
        "lifetime (years)", "force", "in service", "lead time (years)",
    ]  # fmt: skip
    session.download("sample-projects.csv", to_csv(pd.DataFrame(rows, columns=headings)))


@action
def edit_rate(session: Session, row: dict[str, Any], _: str, value: float | None) -> None:
    """An emptied cell leaves the hazard the rate that its own data gives, if any."""
    session.work = each_hazard_configured(
        session.work,
        lambda setup: {"events_per_year": value} if setup.is_titled(row["hazard"]) else {},
    )


@action
def set_against(session: Session, _: str, against: str) -> None:
    """The goal goes back to the one that suits those hazards. A target had the unit of the old ones."""
    session.configure("plan", against=against, goal=None, target=None, critical_target=None)
